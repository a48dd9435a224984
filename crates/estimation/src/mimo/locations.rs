//! A common SNR for measurements from several locations.

use fadekit_core_math::{Error, MatrixBatch, Result, check};

/// How measurements from several locations are brought to a common SNR.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Normalisation {
    /// Each location gets unit mean power, as under power control.
    PerLocation,
    /// One factor gives all matrices together unit mean power, as at a fixed transmit power:
    /// differences in path loss remain.
    Common,
}

/// Scales the ensembles of `locations` and returns the amplitude factor of each. On an error none is changed.
///
/// ```
/// use fadekit_core_math::{Complex64, MatrixBatch};
/// use fadekit_estimation::mimo::{Normalisation, normalise_locations};
///
/// let level = |amplitude: f64| MatrixBatch::from_fn(5, (2, 2), |_, _, _| Complex64::from(amplitude));
/// let mut locations = [level(1.0)?, level(7.0)?];
/// let factors = normalise_locations(&mut locations, Normalisation::Common)?;
/// assert!((factors[1] - 0.2).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn normalise_locations(
    locations: &mut [MatrixBatch],
    normalisation: Normalisation,
) -> Result<Vec<f64>> {
    check::at_least("locations", locations.len(), 1)?;
    let mut levels: Vec<f64> = locations.iter().map(MatrixBatch::rms).collect();
    if normalisation == Normalisation::Common {
        // The RMS of all entries, through `hypot` so that no square overflows.
        let total: usize = locations.iter().map(|batch| batch.entries().len()).sum();
        let share = |batch: &MatrixBatch| (batch.entries().len() as f64 / total as f64).sqrt();
        let common = locations
            .iter()
            .zip(&levels)
            .fold(0.0, |sum: f64, (batch, rms)| sum.hypot(rms * share(batch)));
        levels.fill(common);
    }
    if !levels.iter().all(|level| level.is_normal()) {
        return Err(Error::AllZero { name: "the ensemble of a location" });
    }
    let factors: Vec<f64> = levels.into_iter().map(f64::recip).collect();
    for (batch, &factor) in locations.iter_mut().zip(&factors) {
        batch.scale(factor)?;
    }
    Ok(factors)
}
