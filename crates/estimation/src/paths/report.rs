//! A solution in the terms and the units of its snapshot, with what casts doubt on it.

use std::borrow::Cow;
use std::f64::consts::FRAC_PI_2;

use fadekit_core_math::{Result, check, db_to_power};

use super::dense::DenseMultipath;
use super::detection::{ROUNDING, threshold};
use super::estimate::{Deviations, EstimatedPath, PathEstimate};
use super::residual::flaws;
use super::sage::Sage;
use super::selection::{Ending, Selected};
use super::solution::Solution;
use crate::sounding::fit::{Fit, Wave};
use crate::sounding::form::Feature;
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::End;
use crate::sounding::tones::Tones;

/// A satellite is so much weaker than the strongest path, and within this share of a resolution
/// cell and so many of its own deviations of that one's delay. Chance seldom gives so many.
const SATELLITE_DB: f64 = -12.0;
const SATELLITE_CELLS: f64 = 0.1;
const SATELLITE_DEVIATIONS: f64 = 4.0;
const SATELLITES: usize = 2;

impl Sage {
    pub(super) fn report(&self, selected: Selected) -> Result<PathEstimate> {
        let plain = selected.problem();
        let Selected { signal, prepared, ending: Ending::Solved { solution, .. } } = &selected
        else {
            unreachable!("only a survey stops at errors, and it looks again")
        };
        let rms = prepared.rms;
        let has_noise = solution.outcome.fit.cost > ROUNDING * plain.energy();
        let (residual_flaws, rays) = solution.in_white(plain, |white, fit| {
            let flaws = if has_noise { flaws(white, fit) } else { Vec::new() };
            (flaws, self.rays(plain, white, fit, solution))
        });
        let mut fit = Cow::Borrowed(&solution.outcome.fit);
        if !rays.is_empty() {
            plain.release(fit.to_mut(), &rays);
        }

        let mut found = Vec::new();
        let bounds = solution.deviations.iter().enumerate().filter(|(k, _)| !rays.contains(k));
        for (k, (_, &deviations)) in bounds.enumerate() {
            let gains = Vec::from_iter(plain.gains_of(&fit.gains, k).iter().map(|gain| gain * rms));
            let mut deviations = Deviations { gain: deviations.gain * rms, ..deviations };
            for (end, zenith) in [
                (End::Rx, &mut deviations.arrival_zenith),
                (End::Tx, &mut deviations.departure_zenith),
            ] {
                if signal.aperture(end).is_level() {
                    *zenith =
                        zenith.map(|bound| near_horizon(bound, fit.paths[k].angles[end].zenith));
                }
            }
            // The last live element of an array shows no direction.
            if signal.live_elements(End::Rx) == 1 {
                (deviations.arrival_azimuth, deviations.arrival_zenith) = (None, None);
            }
            if signal.live_elements(End::Tx) == 1 {
                (deviations.departure_azimuth, deviations.departure_zenith) = (None, None);
            }
            let path = EstimatedPath::new(signal, &fit.paths[k], &gains, deviations);
            found.push((path, &fit.waves[k]));
        }
        found.sort_by(|(a, _), (b, _)| b.power.total_cmp(&a.power));
        let (paths, waves): (Vec<_>, Vec<_>) = found.into_iter().unzip();

        let background = solution.background.as_ref();
        let noise = background.map_or(plain.noise_power(&fit), |own| own.whitening.noise);
        let tail = match background {
            Some(own) if !rays.is_empty() => Some(own.tail.with_rays(plain, &fit, rays.len())?),
            _ => background.map(|own| own.tail),
        };
        Ok(PathEstimate {
            noise_power: check::representable("the noise power", rms * rms * noise)?,
            dense_multipath: tail
                .map(|tail| DenseMultipath { power: tail.power * rms * rms, ..tail }),
            explained: 1.0 - fit.cost / plain.energy(),
            residual: prepared.restore(signal, &fit.residual),
            dropped_tones: self.tones.count() - prepared.tones.count(),
            converged: solution.outcome.converged,
            at_path_limit: solution.outcome.at_limit,
            at_range_limit: solution.outcome.at_range,
            array_model: signal.form.array_model(),
            spreading_loss: signal.form.has(Feature::Spreading),
            dead_elements: End::BOTH.map(|end| signal.hardware.dead(end)),
            calibration: self.calibration.clone(),
            has_satellites: has_satellites(&paths, &prepared.tones),
            cancelling_pairs: cancelling_pairs(&waves),
            residual_flaws,
            paths,
        })
    }

    /// Those paths of a `solution` that belong to its tail, by their `fit` in the `white` problem.
    fn rays(
        &self,
        plain: Problem<'_>,
        white: Problem<'_>,
        fit: &Fit,
        solution: &Solution,
    ) -> Vec<usize> {
        let Some(background) =
            solution.background.as_ref().filter(|_| self.options.paths.is_none())
        else {
            return Vec::new();
        };
        let ratios =
            Vec::from_iter(fit.waves.iter().map(|wave| wave.energy / white.noise_power(fit)));
        background.rays(
            plain,
            &solution.outcome.fit,
            &ratios,
            threshold(white, self.options.false_alarm),
        )
    }
}

/// The deviation of a `zenith` over a level array. That sees only its sine, which is flat at the
/// horizon, so the `bound` grows without end there while the error does not.
fn near_horizon(bound: f64, zenith: f64) -> f64 {
    let elevation = (FRAC_PI_2 - zenith).abs();
    let of_sine = bound * elevation.sin();
    if of_sine.is_normal() { bound.min((2.0 * of_sine).sqrt()) } else { bound }
}

fn cancelling_pairs(waves: &[&Wave]) -> Vec<[usize; 2]> {
    let pairs = (0..waves.len())
        .flat_map(|first| (first + 1..waves.len()).map(move |second| [first, second]));
    pairs
        .filter(|&[first, second]| waves[first].energy_if_cancelled_by(waves[second]).is_some())
        .collect()
}

/// Among `paths` that come strongest first.
fn has_satellites(paths: &[EstimatedPath], tones: &Tones) -> bool {
    let [strongest, others @ ..] = paths else { return false };
    let is_satellite = |other: &&EstimatedPath| {
        let Some(deviation) = other.deviations.delay else { return false };
        let near = (SATELLITE_DEVIATIONS * deviation).min(SATELLITE_CELLS / tones.band());
        other.power < db_to_power(SATELLITE_DB) * strongest.power
            && (other.path.delay - strongest.path.delay).abs() < near
    };
    others.iter().filter(is_satellite).count() >= SATELLITES
}
