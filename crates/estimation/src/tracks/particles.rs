//! The particle filter, after Yin et al., with Pitt and Shephard's look-ahead and the rates integrated out.
//!
//! Each rate walks at random, by steps whose size each particle learns for itself. Now and then there is a turn,
//! in which any parameter and its rate may jump.

use std::f64::consts::TAU;

use fadekit_core_math::{Error, Result, Stream};
use rand::RngExt;

use super::filter::{BIRTH_VARIANCE, Belief, Filter, Measurement, Observation, Position};

/// The sizes of step.
const STEPS: [f64; 7] = [2e-4, 1e-3, 5e-3, 0.025, 0.125, 0.6, 3.0];
/// The probabilities, for each snapshot, of moving to the next size up or down, and of a turn.
const DRIFT: f64 = 0.05;
const TURN: f64 = 0.01;
/// So many particles judge whether a peak is the track's.
const JURY: usize = 32;

#[derive(Clone, Copy)]
struct Particle {
    position: Position,
    /// The mean and the variance of each rate, given the positions so far.
    rate: Position,
    rate_variance: Position,
    steps: [usize; 6],
    ln_weight: f64,
}

/// One way in which a parameter may have moved.
#[derive(Clone, Copy, Default)]
struct Move {
    /// Its probability, times the density that it gives the peak.
    weight: f64,
    step: usize,
    /// The variance of the new position, its covariance with the new rate, and that rate's variance.
    covariance: [f64; 3],
}

impl Particle {
    fn covariance(&self, k: usize, gap: f64, step: usize, turn: bool) -> [f64; 3] {
        let (known, added) = (self.rate_variance[k], STEPS[step].powi(2));
        let shape = if turn {
            [gap * gap, gap / 2.0, 1.0]
        } else {
            [gap.powi(3) / 3.0, gap * gap / 2.0, gap]
        };
        [
            gap * gap * known + added * shape[0],
            gap * known + added * shape[1],
            known + added * shape[2],
        ]
    }

    fn miss(&self, k: usize, gap: f64, peak: &Measurement) -> f64 {
        peak.position[k] - self.position[k] - gap * self.rate[k]
    }

    fn moves(&self, k: usize, gap: f64, peak: &Measurement, turn: bool) -> [Move; STEPS.len()] {
        let (own, miss) = (self.steps[k], self.miss(k, gap, peak));
        std::array::from_fn(|step| {
            let probability = match step.abs_diff(own) {
                // A path that comes back after a fade, and far from its course, is more likely another.
                _ if gap > 1.0 && STEPS[step] * gap > 1.0 && (turn || step > own) => {
                    return Move::default();
                }
                _ if turn => 1.0 / STEPS.len() as f64,
                0 => 1.0 - DRIFT * if own == 0 || own == STEPS.len() - 1 { 1.0 } else { 2.0 },
                1 => DRIFT,
                _ => return Move::default(),
            };
            let covariance = self.covariance(k, gap, step, turn);
            let variance = covariance[0] + peak.covariance[(k, k)];
            Move {
                weight: probability * (-0.5 * miss * miss / variance).exp()
                    / (TAU * variance).sqrt(),
                step,
                covariance,
            }
        })
    }

    /// The density of the `peak` without a turn, and with one, each times its probability.
    fn densities(&self, gap: f64, peak: &Measurement) -> [f64; 2] {
        let turned = (TURN * gap).min(0.5);
        [(false, 1.0 - turned), (true, turned)].map(|(turn, probability)| {
            let each = |k| self.moves(k, gap, peak, turn).iter().map(|way| way.weight).sum::<f64>();
            probability * (0..peak.covariance.nrows()).map(each).product::<f64>()
        })
    }

    /// Draws the move and the position, given the Gaussian at the `peak`, and takes that Gaussian out of the weight.
    fn propose(&mut self, gap: f64, peak: &Measurement, turn: bool, stream: &mut Stream) {
        for k in 0..peak.covariance.nrows() {
            let moves = self.moves(k, gap, peak, turn);
            let mut left = stream.random::<f64>() * moves.iter().map(|way| way.weight).sum::<f64>();
            let mut possible = moves.iter().filter(|way| way.weight > 0.0);
            let Some(way) = possible
                .clone()
                .find(|way| (left -= way.weight, left <= 0.0).1)
                .or(possible.next_back())
            else {
                self.ln_weight = f64::NEG_INFINITY;
                return;
            };
            let ([ahead, cross, rate], seen) = (way.covariance, peak.covariance[(k, k)]);
            let gain = ahead / (ahead + seen);
            let surprise = gain * self.miss(k, gap, peak) + (gain * seen).sqrt() * stream.normal();
            self.position[k] += gap * self.rate[k] + surprise;
            self.rate[k] += cross / ahead * surprise;
            self.rate_variance[k] = (rate - cross * cross / ahead).max(0.0);
            self.steps[k] = if turn { self.steps[k] } else { way.step };
            self.ln_weight += 0.5 * (self.position[k] - peak.position[k]).powi(2) / seen;
        }
    }
}

pub(super) struct Particles {
    /// Their weights add up to 1.
    particles: Vec<Particle>,
    count: usize,
    stream: Stream,
}

impl Particles {
    pub fn new(peak: &Measurement, particles: usize, mut stream: Stream) -> Self {
        let count = peak.covariance.nrows();
        let particle = |_| Particle {
            position: std::array::from_fn(|k| {
                if k < count {
                    peak.position[k] + peak.covariance[(k, k)].sqrt() * stream.normal()
                } else {
                    0.0
                }
            }),
            rate: [0.0; 6],
            rate_variance: [BIRTH_VARIANCE; 6],
            steps: std::array::from_fn(|_| stream.random_range(0..STEPS.len() - 2)),
            ln_weight: -(particles as f64).ln(),
        };
        Self { particles: (0..particles).map(particle).collect(), count, stream }
    }

    /// The particles to go on with: all, or a systematic sample once the effective size is below half.
    fn survivors(&mut self) -> Vec<usize> {
        let (size, weights) = (
            self.particles.len(),
            Vec::from_iter(self.particles.iter().map(|p| p.ln_weight.exp())),
        );
        if weights.iter().map(|w| w * w).sum::<f64>() * size as f64 <= 2.0 {
            return (0..size).collect();
        }
        self.particles.iter_mut().for_each(|particle| particle.ln_weight = -(size as f64).ln());
        let (offset, mut index, mut reached) = (self.stream.random::<f64>(), 0, weights[0]);
        let pick = |k: usize| {
            while reached < (k as f64 + offset) / size as f64 && index + 1 < size {
                index += 1;
                reached += weights[index];
            }
            index
        };
        (0..size).map(pick).collect()
    }
}

fn normalise(particles: &mut [Particle]) -> Result<()> {
    let top = particles.iter().map(|particle| particle.ln_weight).fold(f64::NEG_INFINITY, f64::max);
    let total =
        top + particles.iter().map(|particle| (particle.ln_weight - top).exp()).sum::<f64>().ln();
    particles.iter_mut().for_each(|particle| particle.ln_weight -= total);
    if total.is_finite() {
        Ok(())
    } else {
        Err(Error::NoConvergence { name: "the particle filter" })
    }
}

impl Filter for Particles {
    fn predict(&self, gap: f64) -> Belief {
        let (mut belief, weights) =
            (Belief::default(), Vec::from_iter(self.particles.iter().map(|p| p.ln_weight.exp())));
        let mean = |value: &dyn Fn(&Particle) -> f64| {
            self.particles.iter().zip(&weights).map(|(p, w)| w * value(p)).sum::<f64>()
        };
        for k in 0..self.count {
            let ahead = |p: &Particle| p.position[k] + gap * p.rate[k];
            let centre = mean(&ahead);
            belief.variance[k] =
                mean(&|p| (ahead(p) - centre).powi(2) + p.covariance(k, gap, p.steps[k], false)[0]);
            (belief.position[k], belief.rate[k]) = (centre, mean(&|p| p.rate[k]));
        }
        belief
    }

    fn ln_plausibility(&self, gap: f64, peak: &Measurement) -> f64 {
        let jury = self.particles.iter().step_by(self.particles.len().div_ceil(JURY));
        let (density, weight) =
            jury.fold((0.0, f64::MIN_POSITIVE), |(density, weight), particle| {
                let share = particle.ln_weight.exp();
                (
                    density + share * particle.densities(gap, peak).iter().sum::<f64>(),
                    weight + share,
                )
            });
        (density / weight).ln()
    }

    fn update(
        &mut self,
        gap: f64,
        observation: &Observation<'_>,
        peak: &Measurement,
    ) -> Result<()> {
        let densities =
            Vec::from_iter(self.particles.iter().map(|particle| particle.densities(gap, peak)));
        self.particles
            .iter_mut()
            .zip(&densities)
            .for_each(|(particle, [steady, turned])| particle.ln_weight += (steady + turned).ln());
        normalise(&mut self.particles)?;
        let mut next = Vec::with_capacity(self.particles.len());
        for k in self.survivors() {
            let (mut particle, [steady, turned]) = (self.particles[k], densities[k]);
            particle.propose(
                gap,
                peak,
                self.stream.random::<f64>() * (steady + turned) < turned,
                &mut self.stream,
            );
            next.push(particle);
        }
        let likelihoods = observation.ln_likelihoods(next.iter().map(|particle| particle.position));
        next.iter_mut()
            .zip(likelihoods)
            .for_each(|(particle, likelihood)| particle.ln_weight += likelihood);
        self.particles = next;
        normalise(&mut self.particles)
    }
}
