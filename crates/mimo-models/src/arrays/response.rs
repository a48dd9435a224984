//! The trait of every array.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, Result, check};
use fadekit_propagation::small_scale::AngularDensity;

use super::Direction;

/// An element's response to the vertical (θ) and the horizontal (φ) component of a wave.
pub type Field = [Complex64; 2];

/// The places of the two components in a [`Field`], and in a row or a column of a polarisation matrix.
pub(crate) const VERTICAL: usize = 0;
pub(crate) const HORIZONTAL: usize = 1;
pub(crate) const POLARISATIONS: [usize; 2] = [VERTICAL, HORIZONTAL];
/// The entries of a polarisation matrix, as (on arrival, on departure).
pub(crate) const POLARISATION_PAIRS: [(usize, usize); 4] = [
    (VERTICAL, VERTICAL),
    (VERTICAL, HORIZONTAL),
    (HORIZONTAL, VERTICAL),
    (HORIZONTAL, HORIZONTAL),
];

/// The phases across an aperture D have harmonics in azimuth up to 2πD. This many more allow for their
/// tail, and for the elements' patterns.
const SPARE_HARMONICS: f64 = 64.0;
/// So many rays go into one matrix product, which bounds the memory.
const RAYS_PER_PRODUCT: usize = 256;

/// How each element of an array responds to a plane wave: its pattern times exp(j2π Ω·x/λ).
///
/// ```
/// use fadekit_mimo_models::{ArrayResponse, IdealArray};
/// use fadekit_propagation::small_scale::AngularDensity;
///
/// let correlation = IdealArray::linear(2, 0.5)?.correlation(&AngularDensity::isotropic())?;
/// assert!((correlation[(0, 1)].re + 0.30424).abs() < 1e-5); // J₀(π)
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub trait ArrayResponse: Send + Sync {
    /// The number of elements; each polarisation of an antenna is one.
    fn elements(&self) -> usize;

    /// The largest distance between two elements, in wavelengths, or more. It sets how finely angles are sampled.
    fn aperture(&self) -> f64;

    /// The unit vector that it faces; by default +x. Of two sides that look alike, estimators report this one.
    fn front(&self) -> [f64; 3] {
        [1.0, 0.0, 0.0]
    }

    /// Where each element is, in wavelengths from the array's own origin and along the global axes.
    /// By default that is not known, and only the narrowband [`ArrayModel`](super::ArrayModel) applies.
    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        None
    }

    /// Writes the response of each element to `direction` into `out`, which has that many places.
    fn respond(&self, direction: Direction, out: &mut [Field]);

    /// The vertical responses to horizontal directions, one column for each of the `azimuths`.
    fn steering(&self, azimuths: &[f64]) -> Result<Mat<Complex64>> {
        check::antennas(self.elements(), 1)?;
        check::each("an azimuth", azimuths, check::finite)?;
        Ok(responses(self, azimuths.iter().map(|&azimuth| Direction::level(azimuth)), VERTICAL))
    }

    /// The spatial correlation ∫ a aᴴ p dφ, for waves in the horizontal plane with this `density` p and a
    /// power of 1 in each polarisation.
    fn correlation(&self, density: &AngularDensity) -> Result<Mat<Complex64>> {
        check::antennas(self.elements(), 1)?;
        let rays = horizon_rays(density, self.aperture())?;
        Ok(correlation_over(self, &rays, VERTICAL) + correlation_over(self, &rays, HORIZONTAL))
    }
}

/// Pairs of (direction, weight) that average over `density`, finely enough for an array of this `aperture`.
pub(crate) fn horizon_rays(
    density: &AngularDensity,
    aperture: f64,
) -> Result<Vec<(Direction, f64)>> {
    let nodes = density.quadrature(TAU * aperture + SPARE_HARMONICS)?;
    Ok(nodes.into_iter().map(|(azimuth, weight)| (Direction::level(azimuth), weight)).collect())
}

/// One column for each direction, of the response to one `polarisation`.
pub(crate) fn responses(
    array: &(impl ArrayResponse + ?Sized),
    directions: impl ExactSizeIterator<Item = Direction>,
    polarisation: usize,
) -> Mat<Complex64> {
    let mut out = Mat::zeros(array.elements(), directions.len());
    let mut fields = vec![Field::default(); array.elements()];
    for (k, direction) in directions.enumerate() {
        array.respond(direction, &mut fields);
        out.col_as_slice_mut(k)
            .iter_mut()
            .zip(&fields)
            .for_each(|(a, field)| *a = field[polarisation]);
    }
    out
}

/// Σ w a aᴴ over `rays` of (direction, w), for one `polarisation`.
pub(crate) fn correlation_over(
    array: &(impl ArrayResponse + ?Sized),
    rays: &[(Direction, f64)],
    polarisation: usize,
) -> Mat<Complex64> {
    let mut sum = Mat::zeros(array.elements(), array.elements());
    for rays in rays.chunks(RAYS_PER_PRODUCT) {
        let a = responses(array, rays.iter().map(|&(direction, _)| direction), polarisation);
        let weighted = Mat::from_fn(a.nrows(), a.ncols(), |i, k| {
            let (_, weight) = rays[k];
            a[(i, k)] * weight
        });
        sum += product(weighted.as_ref(), a.adjoint());
    }
    sum
}

fadekit_core_math::for_pointers!(ArrayResponse {
    fn elements(&self) -> usize {
        (**self).elements()
    }

    fn aperture(&self) -> f64 {
        (**self).aperture()
    }

    fn front(&self) -> [f64; 3] {
        (**self).front()
    }

    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        (**self).phase_centres()
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        (**self).respond(direction, out);
    }
});
