//! The number of scatterers that complies with a measured mutual information.

use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Draws, Realisations, Result, check};
use fadekit_info_theory::mutual_information_statistics;
use fadekit_mimo_models::{Knowledge, Link, MaxEntropy};

/// The work of a draw grows with the square of their number.
const MOST: usize = 128;
/// A measured value within this many standard errors of the simulated range is within reach.
const ALLOWANCE: f64 = 3.0;

/// The result of [`matching_scatterers`].
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct ScattererCount {
    /// The number at each end.
    pub scatterers: usize,
    /// What that many give. Many numbers fit where it changes by less than its standard error.
    pub mutual_information: Summary,
}

/// The number of equal scatterers at random azimuths, the same at both ends of the maximum-entropy model,
/// whose mean mutual information is nearest to the `measured` one at the linear `snr` (Debbah and Müller).
///
/// A value that 1 to 128 scatterers cannot reach is refused.
///
/// ```
/// let link = fadekit_mimo_models::Link::half_wave(4, 4)?;
/// let found = fadekit_estimation::mimo::matching_scatterers(8.5, &link, 100.0, fadekit_core_math::Draws::new(500))?;
/// assert_eq!(found.scatterers, 1);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn matching_scatterers(
    measured: f64,
    link: &Link,
    snr: f64,
    draws: Draws,
) -> Result<ScattererCount> {
    check::positive("the measured mutual information", measured)?;
    let simulate = |scatterers: usize| {
        let known = Knowledge::Powers(vec![1.0; scatterers]);
        let model = MaxEntropy::new(link.clone(), known.clone(), known)?;
        let mutual_information =
            mutual_information_statistics(Realisations::drawn(&model, draws), &[snr], &[])?
                .remove(0);
        Ok(ScattererCount { scatterers, mutual_information })
    };
    let excess = |count: &ScattererCount| count.mutual_information.mean - measured;
    let mut low: ScattererCount = simulate(1)?;
    let mut high = low.clone();
    // The mutual information rises with the number, so doubling brackets it and bisection finds it.
    while excess(&high) < 0.0 && high.scatterers < MOST {
        low = high;
        high = simulate(2 * low.scatterers)?;
    }
    let allowance = |count: &ScattererCount| {
        ALLOWANCE * count.mutual_information.standard_error().unwrap_or(0.0)
    };
    let within_reach = excess(&low) <= allowance(&low) && excess(&high) >= -allowance(&high);
    let edge = format!(
        "within reach of 1 to {MOST} scatterers; {} give {:.3}",
        high.scatterers, high.mutual_information.mean
    );
    check::that("the measured mutual information", measured, within_reach, &edge)?;
    while high.scatterers > low.scatterers + 1 {
        let middle = simulate(low.scatterers.midpoint(high.scatterers))?;
        if excess(&middle) < 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    Ok(if excess(&low).abs() <= excess(&high).abs() { low } else { high })
}
