//! Angular power spectra from a full correlation matrix.

use fadekit_core_math::linalg::{self, Eigenmodes};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check};

const NAME: &str = "the correlation matrix";
/// Within this range, squares and inverses are normal doubles.
const MIN_SIZE: f64 = 1e-150;
const MAX_SIZE: f64 = 1e150;
/// At each end; the joint spectrum then takes 128 MB.
const MAX_DIRECTIONS: usize = 4096;
/// An eigenvalue this far below the largest is rounding, and its inverse would rule Capon's spectrum.
const SINGULAR: f64 = 1e-12;

/// How a correlation matrix R is turned into power against direction, for a unit steering vector a.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Beamformer {
    /// P = aᴴ R a.
    Bartlett,
    /// Capon's minimum-variance spectrum P = 1 / (aᴴ (R + δI)⁻¹ a), which resolves closer paths.
    Capon {
        /// The diagonal loading δ ≥ 0, as a share of the mean diagonal of R. A singular R needs some.
        loading: f64,
    },
}

/// Power against arrival and departure direction, jointly and for each end.
///
/// ```
/// use fadekit_core_math::Mat;
/// use fadekit_estimation::mimo::{AngularSpectrum, Beamformer};
/// use fadekit_mimo_models::{ArrayResponse, IdealArray};
///
/// let steering = IdealArray::linear(2, 0.5)?.steering(&[-0.5, 0.0, 0.5])?;
/// let white = Mat::identity(4, 4);
/// let capon = Beamformer::Capon { loading: 0.0 };
/// let spectrum = AngularSpectrum::new(white.as_ref(), steering.as_ref(), steering.as_ref(), capon)?;
/// assert!((spectrum.joint[(0, 2)] - 1.0).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AngularSpectrum {
    /// From R_H and a = a_tx ⊗ a_rx: a row for each arrival direction, a column for each departure direction.
    pub joint: Mat<f64>,
    /// From R_rx, for each arrival direction.
    pub arrival: Vec<f64>,
    /// From R_tx, for each departure direction.
    pub departure: Vec<f64>,
}

impl AngularSpectrum {
    /// The spectra of `correlation` = R_H. Each column of `rx_steering` and `tx_steering` is that
    /// array's response to one direction, at any scale; there may be up to 4096 of each.
    pub fn new(
        correlation: MatRef<'_, Complex64>,
        rx_steering: MatRef<'_, Complex64>,
        tx_steering: MatRef<'_, Complex64>,
        beamformer: Beamformer,
    ) -> Result<Self> {
        let shape = (rx_steering.nrows(), tx_steering.nrows());
        let order = check::correlation_order(shape.0, shape.1)?;
        check::matrix(NAME, correlation, (order, order))?;
        check::within(
            "the largest entry of the correlation matrix",
            correlation.norm_max(),
            MIN_SIZE,
            MAX_SIZE,
        )?;
        let rx = unit_columns(rx_steering)?;
        let tx = unit_columns(tx_steering)?;
        let one = Mat::identity(1, 1);
        let (rx_correlation, tx_correlation) = super::metrics::link_ends(correlation, shape);
        // One end alone is a link whose other end has a single antenna.
        let marginal = |r: Mat<Complex64>, a| {
            Ok(beamformer.scan(r.as_ref(), a, &one)?.col_as_slice(0).to_vec())
        };
        Ok(Self {
            joint: beamformer.scan(correlation, &rx, &tx)?,
            arrival: marginal(rx_correlation, &rx)?,
            departure: marginal(tx_correlation, &tx)?,
        })
    }
}

impl Beamformer {
    /// The power in each pair of directions, for steering vectors `rx` and `tx` of unit norm.
    fn scan(
        self,
        r: MatRef<'_, Complex64>,
        rx: &Mat<Complex64>,
        tx: &Mat<Complex64>,
    ) -> Result<Mat<f64>> {
        let Self::Capon { loading } = self else {
            return Ok(quadratic_forms(r, rx, tx, |power| power.max(0.0)));
        };
        let delta = check::non_negative("the diagonal loading", loading)? * linalg::trace(r)
            / r.nrows() as f64;
        let modes = Eigenmodes::new(NAME, r)?;
        if modes.values()[r.nrows() - 1] + delta <= SINGULAR * modes.values()[0] {
            return Err(Error::Singular {
                name: "without more diagonal loading, the correlation matrix",
            });
        }
        Ok(quadratic_forms(modes.map(|value| (value + delta).recip()).as_ref(), rx, tx, f64::recip))
    }
}

/// f(aᴴ M a) for every a = a_tx ⊗ a_rx. The transmit side is contracted once for all arrival directions.
fn quadratic_forms(
    m: MatRef<'_, Complex64>,
    rx: &Mat<Complex64>,
    tx: &Mat<Complex64>,
    f: fn(f64) -> f64,
) -> Mat<f64> {
    let n_rx = rx.nrows();
    let n_tx = tx.nrows();
    let mut out = Mat::zeros(rx.ncols(), tx.ncols());
    for (departure, a) in tx.col_iter().enumerate() {
        let mut reduced = Mat::<Complex64>::zeros(n_rx, n_rx);
        for s in 0..n_tx {
            for t in 0..n_tx {
                let weight = a[s].conj() * a[t];
                for k in 0..n_rx {
                    let block = m.col(t * n_rx + k).subrows(s * n_rx, n_rx);
                    reduced
                        .col_mut(k)
                        .iter_mut()
                        .zip(block.iter())
                        .for_each(|(sum, z)| *sum += weight * z);
                }
            }
        }
        let steered = reduced * rx;
        for arrival in 0..rx.ncols() {
            out[(arrival, departure)] = f((rx.col(arrival).adjoint() * steered.col(arrival)).re);
        }
    }
    out
}

fn unit_columns(steering: MatRef<'_, Complex64>) -> Result<Mat<Complex64>> {
    check::at_most("the number of directions", steering.ncols(), MAX_DIRECTIONS)?;
    check::matrix("the steering matrix", steering, steering.shape())?;
    let norms = steering
        .col_iter()
        .map(|a| check::within("the norm of a steering vector", a.norm_l2(), MIN_SIZE, MAX_SIZE));
    let norms = norms.collect::<Result<Vec<_>>>()?;
    Ok(Mat::from_fn(steering.nrows(), steering.ncols(), |i, k| steering[(i, k)] / norms[k]))
}
