//! Mutual coupling.

use std::f64::consts::TAU;

use fadekit_core_math::faer::linalg::solvers::DenseSolveCore;
use fadekit_core_math::quadrature::GaussRule;
use fadekit_core_math::{Complex64, Mat, MatRef, Result, check};

use super::{ArrayResponse, Direction, Field};

/// Any array whose elements leak into each other: its response is C a.
///
/// ```
/// use fadekit_mimo_models::{ArrayResponse, Coupled, Element, IdealArray, dipole_coupling};
///
/// let pair = IdealArray::linear(2, 0.2)?.with_element(Element::Dipole);
/// let coupling = dipole_coupling(pair.positions(), 50.0.into())?;
/// assert!(Coupled::new(pair, coupling.as_ref())?.steering(&[0.0])?[(0, 0)].norm() < 1.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coupled<A> {
    array: A,
    coupling: Mat<Complex64>,
}

impl<A: ArrayResponse> Coupled<A> {
    /// With the square matrix C, whose entry (i, k) carries element k's signal to port i.
    pub fn new(array: A, coupling: MatRef<'_, Complex64>) -> Result<Self> {
        check::matrix("the coupling matrix", coupling, (array.elements(), array.elements()))?;
        check::within("the largest entry of the coupling matrix", coupling.norm_max(), 0.0, 1e30)?;
        Ok(Self { array, coupling: coupling.to_owned() })
    }
}

impl<A: ArrayResponse> ArrayResponse for Coupled<A> {
    fn elements(&self) -> usize {
        self.array.elements()
    }

    fn aperture(&self) -> f64 {
        self.array.aperture()
    }

    fn front(&self) -> [f64; 3] {
        self.array.front()
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        let mut alone = vec![Field::default(); self.elements()];
        self.array.respond(direction, &mut alone);
        for (field, row) in out.iter_mut().zip(self.coupling.row_iter()) {
            *field =
                [0, 1].map(|component| row.iter().zip(&alone).map(|(c, a)| c * a[component]).sum());
        }
    }
}

/// The coupling matrix (Z₁₁ + Z_L)(Z + Z_L I)⁻¹ of thin, vertical half-wave dipoles side by side (Gupta and
/// Ksienski), each ending in a `load` Z_L in ohms. Z comes from the induced-EMF method.
///
/// The `positions` share one height and are at least 0.01 wavelengths apart. [`Coupled`] has an example.
pub fn dipole_coupling(positions: &[[f64; 3]], load: Complex64) -> Result<Mat<Complex64>> {
    check::antennas(positions.len(), 1)?;
    check::non_negative("the load's resistance", load.re).and(check::within(
        "the load in ohms",
        load.norm(),
        0.0,
        1e12,
    ))?;
    let rule = GaussRule::legendre(100)?;
    let mutual = |distance: f64| -> Complex64 {
        let wave =
            |height: f64| Complex64::cis(-TAU * distance.hypot(height)) / distance.hypot(height);
        let node = |(x, ln_weight): (&f64, &f64)| {
            let z = (1.0 + x) / 8.0;
            ln_weight.exp() / 4.0 * (TAU * z).cos() * (wave(0.25 - z) + wave(0.25 + z))
        };
        30.0 * Complex64::I
            * rule.nodes().iter().zip(rule.ln_weights()).map(node).sum::<Complex64>()
    };
    let own = mutual(0.0) + load;
    let mut impedance = Mat::full(positions.len(), positions.len(), own);
    for (i, a) in positions.iter().enumerate() {
        for (k, b) in positions[..i].iter().enumerate() {
            check::that("the difference in height of two dipoles", a[2] - b[2], a[2] == b[2], "0")?;
            let z = mutual(check::within(
                "the distance of two dipoles in wavelengths",
                (a[0] - b[0]).hypot(a[1] - b[1]),
                0.01,
                1e6,
            )?);
            (impedance[(i, k)], impedance[(k, i)]) = (z, z);
        }
    }
    let coupling = impedance.partial_piv_lu().inverse() * fadekit_core_math::faer::Scale(own);
    check::matrix("the coupling matrix", coupling.as_ref(), coupling.shape()).map(|()| coupling)
}
