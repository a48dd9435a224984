//! The Kronecker model.

use fadekit_core_math::linalg::Eigenmodes;
use fadekit_core_math::{Complex64, GaussianForm, Mat, MatRef, Result};

/// Separable correlation, R_H = R_tx ⊗ R_rx (Kermoal et al.): H has the law of R_rx^½ G R_tx^(T/2).
///
/// Every departure direction couples to every arrival direction alike, so the model cannot show
/// single-bounce paths, and tends to underestimate the mutual information of larger arrays.
///
/// ```
/// use fadekit_core_math::GaussianMatrix;
/// use fadekit_mimo_models::{Kronecker, exponential_correlation};
///
/// let rx = exponential_correlation(2, 0.9)?;
/// let tx = exponential_correlation(2, 0.5)?;
/// let model = Kronecker::new(rx.as_ref(), tx.as_ref())?;
/// assert!((model.correlation()?[(0, 3)] - 0.45).norm() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Kronecker {
    rx: Mat<Complex64>,
    tx: Mat<Complex64>,
    form: GaussianForm,
}

impl Kronecker {
    /// The model with E\[HHᴴ\] ∝ `rx_correlation` and E\[HᵀH*\] ∝ `tx_correlation`.
    ///
    /// Both are positive semidefinite, at any scale: the model has unit mean power an entry.
    pub fn new(
        rx_correlation: MatRef<'_, Complex64>,
        tx_correlation: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        let decompose = |name, matrix| {
            let matrix = fadekit_core_math::linalg::unit_correlation(name, matrix)?;
            Eigenmodes::new(name, matrix.as_ref()).map(|modes| (matrix, modes))
        };
        let (rx, rx_modes) = decompose("the receive correlation matrix", rx_correlation)?;
        let (tx, tx_modes) = decompose("the transmit correlation matrix", tx_correlation)?;
        Ok(Self { rx, tx, form: GaussianForm::separable(&rx_modes, &tx_modes)? })
    }

    /// The receive factor of R_H, with a diagonal of mean 1: E\[HHᴴ\]/n_tx.
    pub fn rx_factor(&self) -> MatRef<'_, Complex64> {
        self.rx.as_ref()
    }

    /// The transmit factor, with a diagonal of mean 1: E\[HᵀH*\]/n_rx.
    pub fn tx_factor(&self) -> MatRef<'_, Complex64> {
        self.tx.as_ref()
    }
}

gaussian_model!(Kronecker);
