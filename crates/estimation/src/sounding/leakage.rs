//! What a Fourier transform leaves correlated of a diffuse tail.
//!
//! At each edge of the band, and of a gap in it, the tail leaks into all delays. That is one and the
//! same wave in all of them, which a path between two bins would explain. So a few directions keep far
//! more than unit power after the bins are weighted. They are found by subspace iteration, and scaled down.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par, Side};
use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, Stream};

/// Their powers fall so fast that two passes find them.
const PASSES: usize = 2;
/// Less power than this is left as it is.
const HARMLESS: f64 = 1.1;

pub(super) struct Leakage {
    /// Orthonormal columns, and what each one's amplitude must change by.
    directions: Mat<Complex64>,
    changes: Vec<f64>,
}

impl Leakage {
    /// Up to so many `directions` among vectors of this `length`. `covariance` multiplies one by
    /// their covariance, which is the identity but for the leakage.
    pub fn find(
        length: usize,
        directions: usize,
        covariance: impl Fn(&[Complex64]) -> Vec<Complex64>,
    ) -> Self {
        let times = |basis: &Mat<Complex64>| {
            let mut products = Mat::zeros(length, basis.ncols());
            for k in 0..basis.ncols() {
                products.col_as_slice_mut(k).copy_from_slice(&covariance(basis.col_as_slice(k)));
            }
            products
        };
        // Any start serves, and a fixed one keeps the result the same from run to run.
        let mut stream = Stream::new(0, 0);
        let mut basis = Mat::from_fn(length, directions, |_, _| stream.complex_normal());
        for _ in 0..PASSES {
            basis = (times(&basis) - &basis).qr().compute_thin_Q();
        }
        let within = product(basis.adjoint(), times(&basis).as_ref());
        let Ok(eigen) = within.self_adjoint_eigen(Side::Lower) else {
            return Self { directions: Mat::zeros(length, 0), changes: Vec::new() };
        };
        // The eigenvalues ascend.
        let powers = (0..directions).map(|k| eigen.S()[k].re).filter(|&power| power > HARMLESS);
        let changes = Vec::from_iter(powers.map(|power| power.sqrt().recip() - 1.0));
        let harmful = eigen.U().subcols(directions - changes.len(), changes.len());
        Self { directions: product(basis.as_ref(), harmful), changes }
    }

    /// Brings them to unit power in each of the `vectors`. That is its own adjoint.
    pub fn remove(&self, vectors: MatMut<'_, Complex64>) {
        let mut along = product(self.directions.adjoint(), vectors.as_ref());
        for (mut row, &change) in along.row_iter_mut().zip(&self.changes) {
            row *= change;
        }
        matmul(vectors, Accum::Add, &self.directions, along, Complex64::ONE, Par::Seq);
    }
}
