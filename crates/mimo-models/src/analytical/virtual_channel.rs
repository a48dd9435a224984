//! The virtual channel representation.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, GaussianForm, Mat, MatRef, Result, check};

/// Sayeed's virtual channel representation, H = A_rx (√Ω ∘ G) A_txᵀ, on the fixed beams of
/// [`basis`](Self::basis).
///
/// It suits uniform linear arrays. A path between two beams becomes several that fade
/// independently, so it tends to overestimate mutual information and diversity.
///
/// ```
/// use fadekit_core_math::{GaussianMatrix, Mat};
///
/// let broadside_only = Mat::from_fn(2, 2, |i, k| f64::from(i + k == 0));
/// let model = fadekit_mimo_models::VirtualChannel::new(broadside_only.as_ref())?;
/// assert!((model.correlation()?[(0, 3)] - 1.0).norm() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct VirtualChannel {
    coupling: Mat<f64>,
    form: GaussianForm,
}

impl VirtualChannel {
    /// The model with an n_rx × n_tx power `coupling` ≥ 0, which is scaled to unit mean power an entry.
    pub fn new(coupling: MatRef<'_, f64>) -> Result<Self> {
        let coupling = super::powers::unit_coupling(coupling)?;
        let rx = Self::basis(coupling.nrows())?;
        let tx = Self::basis(coupling.ncols())?;
        Ok(Self {
            form: GaussianForm::eigenmodes(rx.as_ref(), coupling.as_ref(), tx.as_ref())?,
            coupling,
        })
    }

    /// The beams of `n` elements: A_mk = exp(j2π mk/n)/√n. Beam 0 points to broadside.
    pub fn basis(n: usize) -> Result<Mat<Complex64>> {
        check::antennas(n, 1)?;
        let gain = (n as f64).sqrt().recip();
        Ok(Mat::from_fn(n, n, |m, k| {
            Complex64::from_polar(gain, TAU * (m * k % n) as f64 / n as f64)
        }))
    }

    /// Ω, whose entries have the mean 1.
    pub fn coupling(&self) -> MatRef<'_, f64> {
        self.coupling.as_ref()
    }
}

gaussian_model!(VirtualChannel);
