//! Measured matrices, normalised and ready to fit.

use fadekit_core_math::linalg::Eigenmodes;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, MatrixBatch, Result, check};

/// The checks on an ensemble compare its quarters, each of which then has two matrices or more.
const MIN_REALISATIONS: usize = 10;

/// The matrices of one location at unit mean power an entry, with their sample correlations.
///
/// ```
/// use fadekit_estimation::mimo::Ensemble;
///
/// let ensemble = Ensemble::new(fadekit_mimo_models::IndoorScene::default().measure(0)?)?;
/// assert_eq!(ensemble.correlation().shape(), (64, 64));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ensemble {
    matrices: MatrixBatch,
    correlation: Mat<Complex64>,
    pub(super) rx_modes: Eigenmodes,
    pub(super) tx_modes: Eigenmodes,
}

impl Ensemble {
    /// Normalises `matrices` by one factor.
    ///
    /// It takes at least 10 matrices, and twice as many as the larger array has antennas;
    /// n_rx·n_tx may be up to 4096.
    pub fn new(mut matrices: MatrixBatch) -> Result<Self> {
        let (n_rx, n_tx) = matrices.shape();
        check::at_least(
            "realisations",
            matrices.count(),
            (2 * n_rx.max(n_tx)).max(MIN_REALISATIONS),
        )?;
        matrices.normalise()?;
        let correlation = matrices.correlation()?;
        let (rx, tx) = super::metrics::link_ends(correlation.as_ref(), (n_rx, n_tx));
        let rx_modes = Eigenmodes::new("the receive correlation", rx.as_ref())?;
        let tx_modes = Eigenmodes::new("the transmit correlation", tx.as_ref())?;
        Ok(Self { matrices, correlation, rx_modes, tx_modes })
    }

    /// The normalised matrices.
    pub fn matrices(&self) -> &MatrixBatch {
        &self.matrices
    }

    /// Their sample correlation R_H.
    pub fn correlation(&self) -> MatRef<'_, Complex64> {
        self.correlation.as_ref()
    }
}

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
