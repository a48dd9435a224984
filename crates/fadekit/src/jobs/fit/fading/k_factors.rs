//! A measurement's noise in the laws that have a K factor.
//!
//! Gaussian noise only adds to their Gaussian part, so the noisy record follows the same law with
//! a lower K. The other laws do not keep their form, and stay as they were fitted.

use fadekit_core_math::{Complex64, MatrixBatch, db_to_power};
use fadekit_estimation::mimo::{Grid, MeasurementNoise};
use fadekit_estimation::small_scale::k_factor_without_noise;

use super::result::FittedLaw;
use super::series::Series;
use super::windows::FadingWindow;
use crate::error::Result;
use crate::job::Job;
use crate::jobs::noise::Noise;

const K_FACTOR: &str = "k";
const MEAN_POWER: &str = "omega";

/// What the complex `gains` show as a series over time, once they have the `powers` that are fitted.
pub fn estimate_noise(
    gains: &Series<Complex64>,
    powers: &Series<f64>,
) -> Result<Option<MeasurementNoise>> {
    // The estimate takes a zero as missing.
    let entry = |(gain, &power): (&Complex64, &f64)| {
        if power > 0.0 { gain.scale(power.sqrt() / gain.norm()) } else { Complex64::ZERO }
    };
    let series =
        MatrixBatch::new((1, 1), gains.values().zip(powers.values()).map(entry).collect())?;
    Ok(MeasurementNoise::estimate(&series, &Grid::new(series.count(), 1)?)?)
}

/// Takes the `noise` out of the `fits`, or gives notice of it. Where it explains all of the fading,
/// K is infinite, which JSON writes as null.
pub fn allow_for(noise: &Noise, fits: &mut [FittedLaw], job: &mut Job) -> Result<()> {
    let Some(&of_best) = fits.iter().find_map(|fit| fit.parameters.get(K_FACTOR)) else {
        return Ok(());
    };
    // For its notices, of which one is enough.
    noise.k_factor(of_best, job)?;
    if !noise.removed {
        return Ok(());
    }
    let snr = db_to_power(noise.snr_db);
    for fit in fits.iter_mut().filter(|fit| fit.parameters.contains_key(K_FACTOR)) {
        let bounds = fit.intervals.iter_mut().flatten();
        let bounds =
            bounds.flat_map(|(name, interval)| interval.iter_mut().map(move |end| (name, end)));
        for (&name, value) in fit.parameters.iter_mut().chain(bounds) {
            match name {
                K_FACTOR => *value = k_factor_without_noise(*value, snr)?.unwrap_or(f64::INFINITY),
                MEAN_POWER => *value *= snr / (1.0 + snr),
                _ => {}
            }
        }
    }
    Ok(())
}

/// Likewise for `windows`, each at the whole record's SNR.
pub fn allow_for_in_windows(noise: &Noise, windows: &mut [FadingWindow]) -> Result<()> {
    if noise.removed {
        for k in windows.iter_mut().filter_map(|window| window.k.as_mut()) {
            *k = k_factor_without_noise(*k, db_to_power(noise.snr_db))?.unwrap_or(f64::INFINITY);
        }
    }
    Ok(())
}
