//! The particle filter, after Yin et al., with Pitt and Shephard's look-ahead and the rates integrated out.
//!
//! Each rate walks at random, by steps whose size each particle learns for itself. Now and then there is a turn,
//! in which any parameter and its rate may jump.
//!
//! The likelihood is often far narrower than the prediction, so that particles drawn blindly would all
//! miss it. An update therefore takes the Gaussian at the likelihood's peak as its guide:
//!
//! 1. Each particle is weighed by how well it expects that peak, and they are resampled if need be.
//! 2. Each draws its new position from its prediction times the Gaussian. Given the positions, a
//!    rate is Gaussian, and only its mean and variance are kept.
//! 3. Each is weighed by the true likelihood over the Gaussian.

use std::f64::consts::TAU;

use fadekit_core_math::{Error, Result, Stream};
use rand::RngExt;

use super::filter::{BIRTH_VARIANCE, Belief, Filter, Measurement, Observation, Position};
use crate::sounding::parameters::Parameter;

/// The sizes of a rate's step: about fivefold apart, from next to nothing up to a main lobe.
const STEPS: [f64; 7] = [2e-4, 1e-3, 5e-3, 0.025, 0.125, 0.6, 3.0];
/// A new particle takes one of the first so many; the rest are for jumps.
const SIZES_AT_BIRTH: usize = 5;
/// The probabilities, for each snapshot, of moving to the next size up or down, and of a turn.
const DRIFT: f64 = 0.05;
const TURN: f64 = 0.01;
/// After the longest fade, a turn is no likelier than none.
const LIKELIEST_TURN: f64 = 0.5;
/// A step that carries a path further than this during a fade takes it off its course.
const OFF_COURSE: f64 = 1.0;
/// So many particles judge whether a peak is the track's.
const JURY: usize = 32;
/// They are resampled once their effective number is below this share.
const LEAST_EFFECTIVE: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
enum Motion {
    Steady,
    Turn,
}

/// The densities of a peak under each [`Motion`], times the probability of that.
#[derive(Clone, Copy)]
struct Densities {
    steady: f64,
    turn: f64,
}

impl Densities {
    fn total(self) -> f64 {
        self.steady + self.turn
    }

    fn draw(self, stream: &mut Stream) -> Motion {
        if stream.random::<f64>() * self.total() < self.turn {
            Motion::Turn
        } else {
            Motion::Steady
        }
    }
}

/// Of one parameter's new position and its new rate.
#[derive(Clone, Copy, Default)]
struct Covariance {
    position: f64,
    cross: f64,
    rate: f64,
}

/// One way in which a parameter may have moved.
#[derive(Clone, Copy, Default)]
struct Move {
    /// Its probability, times the density that it gives the peak.
    weight: f64,
    /// In [`STEPS`].
    size: usize,
    covariance: Covariance,
}

fn total_weight(moves: &[Move]) -> f64 {
    moves.iter().map(|way| way.weight).sum()
}

/// The one of the `moves` that a `uniform` number in [0, 1) falls on; `None` if none is possible.
fn pick_by_weight(moves: &[Move], uniform: f64) -> Option<&Move> {
    let mut left = uniform * total_weight(moves);
    let mut picked = None;
    for way in moves.iter().filter(|way| way.weight > 0.0) {
        picked = Some(way);
        left -= way.weight;
        if left <= 0.0 {
            break;
        }
    }
    picked
}

/// The probability of a step of this `size`, this `gap` after one of the `last` size; `None` if it is ruled out.
fn step_probability(last: usize, size: usize, gap: f64, motion: Motion) -> Option<f64> {
    // A path that comes back after a fade, and far from its course, is more likely another.
    let is_bolder = motion == Motion::Turn || size > last;
    if gap > 1.0 && is_bolder && STEPS[size] * gap > OFF_COURSE {
        return None;
    }
    let neighbours = if last == 0 || last == STEPS.len() - 1 { 1.0 } else { 2.0 };
    match (motion, size.abs_diff(last)) {
        (Motion::Turn, _) => Some(1.0 / STEPS.len() as f64),
        (Motion::Steady, 0) => Some(1.0 - DRIFT * neighbours),
        (Motion::Steady, 1) => Some(DRIFT),
        (Motion::Steady, _) => None,
    }
}

#[derive(Clone, Copy)]
struct Particle {
    position: Position,
    /// The mean and the variance of each rate, given the positions so far.
    rate: Position,
    rate_variance: Position,
    /// Of each rate's steps, in [`STEPS`].
    sizes: [usize; Parameter::COUNT],
    ln_weight: f64,
}

impl Particle {
    fn new(peak: &Measurement, ln_weight: f64, stream: &mut Stream) -> Self {
        let mut position = Position::default();
        for (k, position) in position.iter_mut().enumerate().take(peak.dimensions()) {
            *position = peak.position[k] + peak.covariance[(k, k)].sqrt() * stream.normal();
        }
        Self {
            position,
            rate: Position::default(),
            rate_variance: [BIRTH_VARIANCE; Parameter::COUNT],
            // A number is drawn for every place, free or not, so seeded runs depend on how many there are.
            sizes: std::array::from_fn(|_| stream.random_range(0..SIZES_AT_BIRTH)),
            ln_weight,
        }
    }

    /// Of parameter `k` after this `gap`: what the doubt about its rate brings, and steps of this `size`.
    fn covariance(&self, k: usize, gap: f64, size: usize, motion: Motion) -> Covariance {
        let of_unit_step = match motion {
            // A random walk and its integral.
            Motion::Steady => {
                Covariance { position: gap.powi(3) / 3.0, cross: gap * gap / 2.0, rate: gap }
            }
            // One jump of the rate, and one of the position that is correlated with it by a half.
            Motion::Turn => Covariance { position: gap * gap, cross: gap / 2.0, rate: 1.0 },
        };
        let doubt = self.rate_variance[k];
        let step = STEPS[size].powi(2);
        Covariance {
            position: gap * gap * doubt + step * of_unit_step.position,
            cross: gap * doubt + step * of_unit_step.cross,
            rate: doubt + step * of_unit_step.rate,
        }
    }

    /// From its prediction of parameter `k` to the `peak`.
    fn miss(&self, k: usize, gap: f64, peak: &Measurement) -> f64 {
        peak.position[k] - self.position[k] - gap * self.rate[k]
    }

    /// One for each size of step.
    fn moves(&self, k: usize, gap: f64, peak: &Measurement, motion: Motion) -> [Move; STEPS.len()] {
        let miss = self.miss(k, gap, peak);
        std::array::from_fn(|size| {
            let Some(probability) = step_probability(self.sizes[k], size, gap, motion) else {
                return Move::default();
            };
            let covariance = self.covariance(k, gap, size, motion);
            let variance = covariance.position + peak.covariance[(k, k)];
            let weight =
                probability * (-0.5 * miss * miss / variance).exp() / (TAU * variance).sqrt();
            Move { weight, size, covariance }
        })
    }

    fn densities(&self, gap: f64, peak: &Measurement) -> Densities {
        let given = |motion: Motion| {
            let of_parameter = |k| total_weight(&self.moves(k, gap, peak, motion));
            (0..peak.dimensions()).map(of_parameter).product::<f64>()
        };
        let turn = (TURN * gap).min(LIKELIEST_TURN);
        Densities { steady: (1.0 - turn) * given(Motion::Steady), turn: turn * given(Motion::Turn) }
    }

    /// Draws the move and the position, given the Gaussian at the `peak`, and takes that Gaussian out of the weight.
    fn propose(&mut self, gap: f64, peak: &Measurement, motion: Motion, stream: &mut Stream) {
        for k in 0..peak.dimensions() {
            let moves = self.moves(k, gap, peak, motion);
            let Some(&Move { size, covariance: prior, .. }) =
                pick_by_weight(&moves, stream.random())
            else {
                self.ln_weight = f64::NEG_INFINITY;
                return;
            };
            let peak_variance = peak.covariance[(k, k)];
            let gain = prior.position / (prior.position + peak_variance);
            let surprise =
                gain * self.miss(k, gap, peak) + (gain * peak_variance).sqrt() * stream.normal();
            self.position[k] += gap * self.rate[k] + surprise;
            self.rate[k] += prior.cross / prior.position * surprise;
            self.rate_variance[k] =
                (prior.rate - prior.cross * prior.cross / prior.position).max(0.0);
            if motion == Motion::Steady {
                self.sizes[k] = size;
            }
            self.ln_weight += 0.5 * (self.position[k] - peak.position[k]).powi(2) / peak_variance;
        }
    }
}

pub(super) struct Particles {
    /// Their weights add up to 1.
    particles: Vec<Particle>,
    dimensions: usize,
    stream: Stream,
}

impl Particles {
    pub fn new(peak: &Measurement, count: usize, mut stream: Stream) -> Self {
        let ln_weight = -(count as f64).ln();
        let particles = (0..count).map(|_| Particle::new(peak, ln_weight, &mut stream)).collect();
        Self { particles, dimensions: peak.dimensions(), stream }
    }

    fn weights(&self) -> Vec<f64> {
        self.particles.iter().map(|particle| particle.ln_weight.exp()).collect()
    }

    /// The particles to go on with: all, or a systematic sample of equal weights.
    fn survivors(&mut self) -> Vec<usize> {
        let count = self.particles.len();
        let weights = self.weights();
        // The effective number is 1/Σw².
        if weights.iter().map(|w| w * w).sum::<f64>() * count as f64 <= LEAST_EFFECTIVE.recip() {
            return (0..count).collect();
        }
        self.particles.iter_mut().for_each(|particle| particle.ln_weight = -(count as f64).ln());
        systematic_sample(&weights, self.stream.random())
    }

    fn normalise(&mut self) -> Result<()> {
        let ln_weights = || self.particles.iter().map(|particle| particle.ln_weight);
        let top = ln_weights().fold(f64::NEG_INFINITY, f64::max);
        let ln_total =
            top + ln_weights().map(|ln_weight| (ln_weight - top).exp()).sum::<f64>().ln();
        self.particles.iter_mut().for_each(|particle| particle.ln_weight -= ln_total);
        if ln_total.is_finite() {
            Ok(())
        } else {
            Err(Error::NoConvergence { name: "the particle filter" })
        }
    }
}

/// The indices at which the running sum of n `weights` reaches (k + `offset`)/n, for each k < n.
fn systematic_sample(weights: &[f64], offset: f64) -> Vec<usize> {
    let count = weights.len();
    let mut sample = Vec::with_capacity(count);
    let mut index = 0;
    let mut reached = weights[0];
    for k in 0..count {
        while reached < (k as f64 + offset) / count as f64 && index + 1 < count {
            index += 1;
            reached += weights[index];
        }
        sample.push(index);
    }
    sample
}

impl Filter for Particles {
    fn predict(&self, gap: f64) -> Belief {
        let weights = self.weights();
        let mean = |value: &dyn Fn(&Particle) -> f64| {
            self.particles.iter().zip(&weights).map(|(p, w)| w * value(p)).sum::<f64>()
        };
        let mut belief = Belief::default();
        for k in 0..self.dimensions {
            let ahead = |p: &Particle| p.position[k] + gap * p.rate[k];
            let own_variance =
                |p: &Particle| p.covariance(k, gap, p.sizes[k], Motion::Steady).position;
            let centre = mean(&ahead);
            belief.position[k] = centre;
            belief.variance[k] = mean(&|p| (ahead(p) - centre).powi(2) + own_variance(p));
            belief.rate[k] = mean(&|p| p.rate[k]);
        }
        belief
    }

    fn ln_plausibility(&self, gap: f64, peak: &Measurement) -> f64 {
        let mut density = 0.0;
        let mut jury_weight = f64::MIN_POSITIVE;
        for particle in self.particles.iter().step_by(self.particles.len().div_ceil(JURY)) {
            let weight = particle.ln_weight.exp();
            density += weight * particle.densities(gap, peak).total();
            jury_weight += weight;
        }
        (density / jury_weight).ln()
    }

    fn update(
        &mut self,
        gap: f64,
        observation: &Observation<'_>,
        peak: &Measurement,
    ) -> Result<()> {
        let densities =
            Vec::from_iter(self.particles.iter().map(|particle| particle.densities(gap, peak)));
        for (particle, densities) in self.particles.iter_mut().zip(&densities) {
            particle.ln_weight += densities.total().ln();
        }
        self.normalise()?;

        let mut next = Vec::with_capacity(self.particles.len());
        for k in self.survivors() {
            let mut particle = self.particles[k];
            let motion = densities[k].draw(&mut self.stream);
            particle.propose(gap, peak, motion, &mut self.stream);
            next.push(particle);
        }

        let ln_likelihoods =
            observation.ln_likelihoods(next.iter().map(|particle| particle.position));
        for (particle, ln_likelihood) in next.iter_mut().zip(ln_likelihoods) {
            particle.ln_weight += ln_likelihood;
        }
        self.particles = next;
        self.normalise()
    }
}
