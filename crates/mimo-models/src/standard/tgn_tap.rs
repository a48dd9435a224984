//! The scattered part of one 802.11n tap.

use fadekit_core_math::linalg::{hermitian_sqrt, kronecker_product, product, trace};
use fadekit_core_math::{Complex64, Mat, RandomMatrix, Result, Stream, db_to_power};
use fadekit_propagation::small_scale::AngularDensity;

use super::polarisation;
use super::tables::Angle;
use crate::ArrayResponse;
use crate::arrays::{POLARISATION_PAIRS, POLARISATIONS, VERTICAL, correlation_over, horizon_rays};
use crate::variates::gaussian;

const XPD_DB: f64 = 3.0;
/// An array with less power in a polarisation has only rounding there, as from cos(π/2).
const LEAST_POWER: f64 = 1e-20;

/// An array's correlation in each polarisation.
pub(super) type Polarised = [Mat<Complex64>; 2];

/// For a cluster that is Laplacian in `azimuth`.
pub(super) fn cluster_correlation(array: &dyn ArrayResponse, azimuth: Angle) -> Result<Polarised> {
    let density = AngularDensity::laplacian(
        azimuth.centre_deg.to_radians(),
        azimuth.spread_deg.to_radians(),
    )?;
    let rays = horizon_rays(&density, array.aperture())?;
    Ok(POLARISATIONS.map(|polarisation| correlation_over(array, &rays, polarisation)))
}

/// A Kronecker model, `left` G `right`.
struct Term {
    /// R_rx^½, with the amplitude of its pair of polarisations.
    left: Mat<Complex64>,
    /// R_tx^(T/2).
    right: Mat<Complex64>,
}

/// A Kronecker model for each pair of polarisations that the arrays can see.
pub(super) struct TgnTap {
    shape: (usize, usize),
    terms: Vec<Term>,
}

impl TgnTap {
    pub fn new(rx: &Polarised, tx: &Polarised) -> Result<Self> {
        let amplitudes = polarisation(db_to_power(XPD_DB));
        let mut terms = Vec::new();
        for (row, column) in POLARISATION_PAIRS {
            if trace(rx[row].as_ref()).min(trace(tx[column].as_ref())) > LEAST_POWER {
                terms.push(Term {
                    left: hermitian_sqrt(rx[row].as_ref())? * amplitudes[row][column],
                    right: hermitian_sqrt(tx[column].as_ref())?.transpose().to_owned(),
                });
            }
        }
        Ok(Self { shape: (rx[VERTICAL].nrows(), tx[VERTICAL].nrows()), terms })
    }

    /// Adds its R_H, times `power`, to `sum`.
    pub fn add_correlation(&self, sum: &mut Mat<Complex64>, power: f64) -> Result<()> {
        for Term { left, right } in &self.terms {
            let rx = product(left.as_ref(), left.as_ref());
            let tx_transposed = product(right.as_ref(), right.as_ref());
            *sum += kronecker_product(tx_transposed.transpose(), rx.as_ref())? * power;
        }
        Ok(())
    }
}

impl RandomMatrix for TgnTap {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let (n_rx, n_tx) = self.shape;
        let terms = self.terms.iter().map(|Term { left, right }| {
            let white = gaussian(n_rx, n_tx, stream);
            product(product(left.as_ref(), white.as_ref()).as_ref(), right.as_ref())
        });
        terms.reduce(|sum, term| sum + term).unwrap_or_else(|| Mat::zeros(n_rx, n_tx))
    }
}
