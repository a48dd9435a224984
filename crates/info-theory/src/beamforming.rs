//! The gain of sending one stream through the best pair of beams.

use fadekit_core_math::linalg::{Eigenmodes, singular_values, unit_correlation};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check};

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
    const NAME: &str = "the full correlation matrix";
    let order = check::correlation_order(n_rx, n_tx)?;
    check::shape(NAME, correlation, (order, order))?;
    let r = unit_correlation(NAME, correlation)?;
    let (rx_eye, tx_eye) =
        (Mat::<Complex64>::identity(n_rx, n_rx), Mat::<Complex64>::identity(n_tx, n_tx));
    let seen_through = |beams: Mat<Complex64>| beams.adjoint() * &r * &beams;
    let tx_correlation = rx_eye
        .col_iter()
        .fold(Mat::zeros(n_tx, n_tx), |sum, antenna| sum + seen_through(tx_eye.kron(antenna)));
    let mut best: f64 = 0.0;
    for start in Eigenmodes::new(NAME, tx_correlation.as_ref())?.vectors().col_iter() {
        let (mut tx_beam, mut gain, mut rounds) = (start.as_mat().to_owned(), -1.0, 0..10_000);
        loop {
            rounds.next().ok_or(Error::NoConvergence { name: "the search for the best beams" })?;
            let rx = Eigenmodes::new(NAME, seen_through(tx_beam.kron(&rx_eye)).as_ref())?;
            let tx =
                Eigenmodes::new(NAME, seen_through(tx_eye.kron(rx.vectors().col(0))).as_ref())?;
            if tx.values()[0] - gain < 1e-12 * order as f64 {
                break;
            }
            (tx_beam, gain) = (tx.vectors().subcols(0, 1).to_owned(), tx.values()[0]);
        }
        best = best.max(gain);
    }
    Ok(best)
}
