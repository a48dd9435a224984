//! The scattered part of one 802.11n tap.

use fadekit_core_math::linalg::{hermitian_sqrt, kronecker_product, product, trace};
use fadekit_core_math::{Complex64, Mat, RandomMatrix, Result, Stream, db_to_power};
use fadekit_propagation::small_scale::AngularDensity;

use super::polarisation;
use crate::ArrayResponse;
use crate::analytical::gaussian;
use crate::arrays::{correlation_over, horizon_rays};

const XPD_DB: f64 = 3.0;

/// An array's correlation in each polarisation.
pub(super) type Polarised = [Mat<Complex64>; 2];

/// For a Laplacian cluster at an `azimuth` with an RMS `spread`, in degrees.
pub(super) fn cluster_correlation(
    array: &dyn ArrayResponse,
    azimuth: f64,
    spread: f64,
) -> Result<Polarised> {
    let density = AngularDensity::laplacian(azimuth.to_radians(), spread.to_radians())?;
    let rays = horizon_rays(&density, array.aperture())?;
    Ok([0, 1].map(|polarisation| correlation_over(array, &rays, polarisation)))
}

/// A Kronecker model for each pair of polarisations that the arrays can see: the roots of its two correlations.
pub(super) struct TgnTap {
    shape: (usize, usize),
    terms: Vec<[Mat<Complex64>; 2]>,
}

impl TgnTap {
    pub fn new(rx: &Polarised, tx: &Polarised) -> Result<Self> {
        let mut terms = Vec::new();
        for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if trace(rx[row].as_ref()).min(trace(tx[column].as_ref())) > 1e-20 {
                let amplitude = polarisation(db_to_power(XPD_DB))[row][column];
                terms.push([
                    hermitian_sqrt(rx[row].as_ref())? * amplitude,
                    hermitian_sqrt(tx[column].as_ref())?.transpose().to_owned(),
                ]);
            }
        }
        Ok(Self { shape: (rx[0].nrows(), tx[0].nrows()), terms })
    }

    pub fn add_correlation(&self, sum: &mut Mat<Complex64>, power: f64) -> Result<()> {
        for term in &self.terms {
            let [rx, tx] = term.each_ref().map(|root| product(root.as_ref(), root.as_ref()));
            *sum += kronecker_product(tx.transpose(), rx.as_ref())? * power;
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
        let terms = self.terms.iter().map(|[rx, tx]| {
            product(
                product(rx.as_ref(), gaussian(n_rx, n_tx, stream).as_ref()).as_ref(),
                tx.as_ref(),
            )
        });
        terms.reduce(|sum, term| sum + term).unwrap_or_else(|| Mat::zeros(n_rx, n_tx))
    }
}
