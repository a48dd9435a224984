//! Channels that pass through a few scatterers: products of Gaussian matrices.

use fadekit_core_math::linalg::{
    Eigenmodes, hermitian_sqrt, kronecker_product, product, unit_correlation,
};
use fadekit_core_math::{Complex64, Mat, MatRef, RandomMatrix, Result, Stream, check};

use super::powers::shares;
use crate::variates::gaussian;

/// H = R_rx^½ G_rx R_S^½ G_tx R_tx^(T/2) (Gesbert et al.), of unit mean power an entry.
///
/// Its correlation is Kronecker's, but the rank of each draw is at most that of the scatterers'
/// correlation R_S. Matrices may have any scale.
///
/// ```
/// use fadekit_core_math::{Mat, RandomMatrix, Stream};
///
/// let white = Mat::identity(2, 2);
/// let h = fadekit_mimo_models::Pinhole::keyhole(white.as_ref(), white.as_ref())?.draw(&mut Stream::new(0, 0));
/// assert!(h.determinant().norm() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pinhole {
    rx_root: Mat<Complex64>,
    tx_root: Mat<Complex64>,
    /// The eigenvalues of R_S, which add up to 1. Its eigenvectors change nothing.
    powers: Vec<f64>,
    leakage: f64,
}

impl Pinhole {
    /// With the correlation of the receive antennas, of the scatterers and of the transmit antennas.
    pub fn new(
        rx: MatRef<'_, Complex64>,
        scatterers: MatRef<'_, Complex64>,
        tx: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        Self::product(
            rx,
            Eigenmodes::new("the scatterers' correlation matrix", scatterers)?.values(),
            tx,
        )
    }

    /// One scatterer (Chizhik et al.): every draw has rank one, and double-Rayleigh entries.
    pub fn keyhole(rx: MatRef<'_, Complex64>, tx: MatRef<'_, Complex64>) -> Result<Self> {
        Self::product(rx, &[1.0], tx)
    }

    /// Up to 4096 uncorrelated scatterers of these `powers` ≥ 0. With uncorrelated antennas it is Müller's model Φ A Θ.
    pub fn product(
        rx: MatRef<'_, Complex64>,
        powers: &[f64],
        tx: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        check::antennas(rx.nrows(), tx.nrows())?;
        let root = |name, matrix| hermitian_sqrt(unit_correlation(name, matrix)?.as_ref());
        Ok(Self {
            rx_root: root("the receive correlation matrix", rx)?,
            tx_root: root("the transmit correlation matrix", tx)?,
            powers: shares(powers)?,
            leakage: 0.0,
        })
    }

    /// A leaky one: this `share` of the power, from 0 to 1, goes around it as Rayleigh fading with the same correlation.
    pub fn with_leakage(self, share: f64) -> Result<Self> {
        Ok(Self { leakage: check::within("the leakage", share, 0.0, 1.0)?, ..self })
    }

    /// R_H = R_tx ⊗ R_rx.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        let [rx, tx] =
            [&self.rx_root, &self.tx_root].map(|root| product(root.as_ref(), root.as_ref()));
        kronecker_product(tx.as_ref(), rx.as_ref())
    }
}

impl RandomMatrix for Pinhole {
    fn shape(&self) -> (usize, usize) {
        (self.rx_root.nrows(), self.tx_root.nrows())
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let (n_rx, n_tx) = self.shape();
        let mut arriving = gaussian(n_rx, self.powers.len(), stream);
        for (mut column, power) in arriving.col_iter_mut().zip(&self.powers) {
            column *= (power * (1.0 - self.leakage)).sqrt();
        }
        let leaving = gaussian(self.powers.len(), n_tx, stream);
        let mut white = product(arriving.as_ref(), leaving.as_ref());
        if self.leakage > 0.0 {
            white += gaussian(n_rx, n_tx, stream) * self.leakage.sqrt();
        }
        product(product(self.rx_root.as_ref(), white.as_ref()).as_ref(), self.tx_root.transpose())
    }
}
