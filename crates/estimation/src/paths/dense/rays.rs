//! The single rays of a diffuse tail.
//!
//! A real tail is many weak rays. Where it thins out, late or at the edge of its directions, they
//! stand alone, and the search finds them. They are fitted like paths, since that cleans the data,
//! but count towards the tail.

use std::f64::consts::FRAC_PI_2;

use fadekit_core_math::{Result, wrap_angle};

use super::profile::Profile;
use super::{Background, DenseMultipath, Sector};
use crate::sounding::fit::{Fit, Wave};
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::{Angle, End, Parameter, Parameters};
use crate::sounding::signal::Signal;

/// Fewer weak paths than this show no such thing.
const LEAST_RAYS: usize = 3;
/// A ray has less than this share of the tail's energy in its strongest resolution cell.
const WEAK: f64 = 0.5;
/// It lies within so many decay times of the onset, beyond which a tail has under 10⁻⁵ of its power.
const DECAYS: f64 = 12.0;
/// It lies within so many spreads of the mean azimuth, which a Laplacian passes once in 1000 times.
const SPREADS: f64 = 5.0;
/// In radians: how far it may spill past one end of a linear array.
const SPILL: f64 = 0.5;
/// The first cell may have this many times its expected energy, and the threshold.
const MARGINAL: f64 = 3.0;
/// So many rays may fall together.
const TOGETHER: f64 = 2.0;

/// Whether the tail of this `sector` reaches a `path` at one `end`.
fn is_within(signal: &Signal, end: End, sector: Option<Sector>, path: &Parameters) -> bool {
    let Some(Sector { azimuth, spread }) = sector else { return true };
    let centre = path.with(Parameter::Angle(end, Angle::Azimuth), azimuth);
    // What spills over one end of a linear array comes in at the other.
    let reach = (SPREADS * spread).min(FRAC_PI_2);
    let spills = signal.near_mirror(&centre, end, reach) && signal.near_mirror(path, end, SPILL);
    spills || wrap_angle(path.angles[end].azimuth - azimuth).abs() < SPREADS * spread
}

/// That of one of the `waves`; or of its sum with another, if they mostly cancel.
fn net_energy(waves: &[Wave], k: usize) -> f64 {
    let sums = waves.iter().filter_map(|other| waves[k].energy_if_cancelled_by(other));
    sums.fold(waves[k].energy, f64::min)
}

impl DenseMultipath {
    /// Fitted anew to the residual of a `fit` in `plain` data, which has got so many `rays` back.
    pub(in crate::paths) fn with_rays(
        self,
        plain: Problem<'_>,
        fit: &Fit,
        rays: usize,
    ) -> Result<Self> {
        let profile = Profile::new(plain.tones, fit.residual.as_ref(), plain.signal.live_rows());
        let levels = profile.map(|profile| profile.fit()).transpose()?.flatten();
        let Self { power, onset, decay, .. } = levels.map_or(self, |levels| levels.tail);
        Ok(Self { power, onset, decay, rays, ..self })
    }
}

impl Background {
    /// The indices of the paths of a `fit` in `plain` data that are its own rays. Each path has
    /// one of the log-likelihood `ratios`, of which this `threshold` counts.
    pub fn rays(
        &self,
        plain: Problem<'_>,
        fit: &Fit,
        ratios: &[f64],
        threshold: f64,
    ) -> Vec<usize> {
        let Problem { signal, tones, .. } = plain;
        let energies = Vec::from_iter((0..fit.paths.len()).map(|k| net_energy(&fit.waves, k)));
        let ratio = |k: usize| ratios[k] * energies[k] / fit.waves[k].energy;
        let strongest_cell = signal.sounder.timing().cycles as f64 * self.whitening.strongest;
        let cell = tones.band().recip();
        let since_onset = |k: usize| {
            (fit.paths[k].delay - self.tail.onset + cell).rem_euclid(tones.delay_span()) - cell
        };
        let is_in_tail = |&k: &usize| {
            since_onset(k) < DECAYS * self.tail.decay
                && is_within(signal, End::Rx, self.tail.arrival, &fit.paths[k])
                && is_within(signal, End::Tx, self.tail.departure, &fit.paths[k])
        };
        let in_tail = (0..fit.paths.len()).filter(is_in_tail);

        let mut weak = Vec::from_iter(in_tail.clone().map(|k| energies[k]));
        weak.retain(|&energy| energy < WEAK * strongest_cell);
        weak.sort_by(f64::total_cmp);
        let usual = if weak.len() < LEAST_RAYS { 0.0 } else { weak[weak.len() / 2] };
        // A path must stand out even without the amplitude that usual rays could have given it.
        let is_ray = |k: usize| {
            let own_share = (1.0 - TOGETHER * (usual / energies[k]).sqrt()).max(0.0);
            usual > 0.0
                && energies[k] < WEAK * strongest_cell
                && ratio(k) * own_share.powi(2) < threshold
        };
        // The onset is fitted to what the paths leave. So it yields to the tail's own first cell,
        // once that has passed for a path.
        let is_first_cell = |k: usize| {
            since_onset(k) < cell / 2.0
                && energies[k] < MARGINAL * strongest_cell
                && ratio(k) < MARGINAL * threshold
        };
        in_tail.filter(|&k| is_ray(k) || is_first_cell(k)).collect()
    }
}
