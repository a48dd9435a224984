//! A measurement's noise in the laws that have a K factor.
//!
//! Gaussian noise only adds to their Gaussian part, so the noisy record follows the same law with
//! a lower K. The other laws do not keep their form, and stay as they were fitted.

use fadekit_core_math::db_to_power;
use fadekit_estimation::small_scale::k_factor_without_noise;

use super::result::FittedLaw;
use crate::error::Result;
use crate::job::Job;
use crate::jobs::noise::Noise;

const K_FACTOR: &str = "k";
const MEAN_POWER: &str = "omega";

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
