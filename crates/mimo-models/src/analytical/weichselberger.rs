//! The Weichselberger model.

use fadekit_core_math::{Complex64, GaussianForm, Mat, MatRef, Result};

/// H = U_rx (√Ω ∘ G) U_txᵀ (Weichselberger, Herdin, Özcelik and Bonek).
///
/// Ω_ik is the mean power that transmit eigenmode k couples into receive eigenmode i. A coupling of
/// rank one gives the Kronecker model.
///
/// ```
/// use fadekit_core_math::Mat;
///
/// let basis = Mat::identity(2, 2);
/// let coupling = Mat::from_fn(2, 2, |i, k| if i == k { 3.0 } else { 1.0 });
/// let model = fadekit_mimo_models::Weichselberger::new(basis.as_ref(), coupling.as_ref(), basis.as_ref())?;
/// assert_eq!(model.coupling()[(0, 0)], 1.5);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Weichselberger {
    rx_basis: Mat<Complex64>,
    coupling: Mat<f64>,
    tx_basis: Mat<Complex64>,
    form: GaussianForm,
}

impl Weichselberger {
    /// The model with bases that are unitary to 10⁻⁸ and an n_rx × n_tx power `coupling` ≥ 0, which is
    /// scaled to unit mean power an entry.
    pub fn new(
        rx_basis: MatRef<'_, Complex64>,
        coupling: MatRef<'_, f64>,
        tx_basis: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        let coupling = super::powers::unit_coupling(coupling)?;
        let form = GaussianForm::eigenmodes(rx_basis, coupling.as_ref(), tx_basis)?;
        Ok(Self { rx_basis: rx_basis.to_owned(), coupling, tx_basis: tx_basis.to_owned(), form })
    }

    /// U_rx, the eigenvectors of E\[HHᴴ\].
    pub fn rx_basis(&self) -> MatRef<'_, Complex64> {
        self.rx_basis.as_ref()
    }

    /// Ω, whose entries have the mean 1.
    pub fn coupling(&self) -> MatRef<'_, f64> {
        self.coupling.as_ref()
    }

    /// U_tx, the eigenvectors of E\[HᵀH*\].
    pub fn tx_basis(&self) -> MatRef<'_, Complex64> {
        self.tx_basis.as_ref()
    }
}

gaussian_model!(Weichselberger);
