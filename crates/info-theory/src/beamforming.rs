//! The gain of sending one stream through the best pair of beams.

use fadekit_core_math::linalg::{Eigenmodes, singular_values, unit_correlation};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check};

const NAME: &str = "the full correlation matrix";

/// The beams have settled when a round adds less than this share of the largest possible gain.
const TOLERANCE: f64 = 1e-12;
/// Like a power iteration, the search is slow where two pairs of beams are nearly as good.
const MAX_ROUNDS: usize = 10_000;

/// The largest eigenvalue of HHᴴ: the linear SNR gain over one antenna pair of unit gain, when both ends know H.
///
/// ```
/// let h = fadekit_core_math::Mat::full(4, 2, fadekit_core_math::Complex64::I);
/// assert!((fadekit_info_theory::beamforming_gain(h.as_ref())? - 8.0).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn beamforming_gain(h: MatRef<'_, Complex64>) -> Result<f64> {
    check::representable("the beamforming gain", singular_values(h)?[0].powi(2))
}

/// The mean gain of the best fixed beams, max E|uᴴ H v|² over unit u and v, relative to the mean power of an entry.
///
/// It runs from 1 for a white channel to n_rx n_tx for a single path. `correlation` is R_H of a link
/// of `shape` = (n_rx, n_tx). The beams are improved in turn, starting from each transmit eigenmode;
/// that is exact for Kronecker and Weichselberger channels, and could miss a better pair otherwise.
///
/// ```
/// let white = fadekit_core_math::Mat::identity(6, 6);
/// assert!((fadekit_info_theory::statistical_beamforming_gain(white.as_ref(), (3, 2))? - 1.0).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn statistical_beamforming_gain(
    correlation: MatRef<'_, Complex64>,
    (n_rx, n_tx): (usize, usize),
) -> Result<f64> {
    let order = check::correlation_order(n_rx, n_tx)?;
    check::shape(NAME, correlation, (order, order))?;
    let search = BeamSearch {
        correlation: unit_correlation(NAME, correlation)?,
        rx_antennas: Mat::identity(n_rx, n_rx),
        tx_antennas: Mat::identity(n_tx, n_tx),
    };
    let mut tx_correlation = Mat::zeros(n_tx, n_tx);
    for antenna in search.rx_antennas.col_iter() {
        tx_correlation += search.seen_through(search.tx_antennas.kron(antenna));
    }
    let mut best: f64 = 0.0;
    for start in Eigenmodes::new(NAME, tx_correlation.as_ref())?.vectors().col_iter() {
        best = best.max(search.climb(start.as_mat().to_owned())?);
    }
    Ok(best)
}

/// With the beam of one end fixed, the best beam of the other is the strongest eigenmode that it sees.
struct BeamSearch {
    correlation: Mat<Complex64>,
    /// Identity matrices: each antenna as a beam of its own.
    rx_antennas: Mat<Complex64>,
    tx_antennas: Mat<Complex64>,
}

impl BeamSearch {
    /// The correlation between the outputs of these pairs of beams, each a column tx ⊗ rx.
    fn seen_through(&self, beams: Mat<Complex64>) -> Mat<Complex64> {
        beams.adjoint() * &self.correlation * &beams
    }

    /// The gain at which the turns of the two ends settle, from this `tx_beam`.
    fn climb(&self, mut tx_beam: Mat<Complex64>) -> Result<f64> {
        let modes = |beams| Eigenmodes::new(NAME, self.seen_through(beams).as_ref());
        let least_progress = TOLERANCE * self.correlation.nrows() as f64;
        let mut gain = f64::NEG_INFINITY;
        for _ in 0..MAX_ROUNDS {
            let rx = modes(tx_beam.kron(&self.rx_antennas))?;
            let tx = modes(self.tx_antennas.kron(rx.vectors().col(0)))?;
            if tx.values()[0] - gain < least_progress {
                return Ok(gain);
            }
            tx_beam = tx.vectors().subcols(0, 1).to_owned();
            gain = tx.values()[0];
        }
        Err(Error::NoConvergence { name: "the search for the best beams" })
    }
}
