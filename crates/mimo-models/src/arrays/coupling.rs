//! Mutual coupling.

use std::f64::consts::TAU;

use fadekit_core_math::faer::linalg::solvers::DenseSolveCore;
use fadekit_core_math::quadrature::GaussRule;
use fadekit_core_math::{Complex64, Mat, MatRef, Result, check};

use super::{ArrayResponse, Direction, Field, POLARISATIONS};

// These two lie far above real use, and keep powers finite.
const MAX_COUPLING: f64 = 1e30;
const MAX_LOAD_OHMS: f64 = 1e12;
/// In wavelengths. Closer dipoles are no longer thin beside their distance.
const MIN_DISTANCE: f64 = 0.01;
const MAX_DISTANCE: f64 = 1e6;
/// Enough nodes for the peak that the integrand has at the least distance.
const NODES: usize = 100;
/// In wavelengths.
const ARM: f64 = 0.25;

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
        check::within(
            "the largest entry of the coupling matrix",
            coupling.norm_max(),
            0.0,
            MAX_COUPLING,
        )?;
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

    /// A port counts as where its own element is, also for what it takes from the others.
    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        self.array.phase_centres()
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        let mut alone = vec![Field::default(); self.elements()];
        self.array.respond(direction, &mut alone);
        for (field, row) in out.iter_mut().zip(self.coupling.row_iter()) {
            *field = POLARISATIONS
                .map(|component| row.iter().zip(&alone).map(|(c, a)| c * a[component]).sum());
        }
    }
}

/// The coupling matrix (Z₁₁ + Z_L)(Z + Z_L I)⁻¹ of thin, vertical half-wave dipoles side by side (Gupta and
/// Ksienski), each ending in a `load` Z_L in ohms. Z comes from the induced-EMF method.
///
/// The `positions` share one height and are at least 0.01 wavelengths apart. [`Coupled`] has an example.
pub fn dipole_coupling(positions: &[[f64; 3]], load: Complex64) -> Result<Mat<Complex64>> {
    check::antennas(positions.len(), 1)?;
    check::non_negative("the load's resistance", load.re)?;
    check::within("the load in ohms", load.norm(), 0.0, MAX_LOAD_OHMS)?;
    let rule = GaussRule::legendre(NODES)?;
    let own = mutual_impedance(0.0, &rule) + load;
    let mut impedance = Mat::full(positions.len(), positions.len(), own);
    for (i, &[x, y, z]) in positions.iter().enumerate() {
        for (k, &[other_x, other_y, other_z]) in positions[..i].iter().enumerate() {
            check::that("the difference in height of two dipoles", z - other_z, z == other_z, "0")?;
            let distance = (x - other_x).hypot(y - other_y);
            check::within(
                "the distance of two dipoles in wavelengths",
                distance,
                MIN_DISTANCE,
                MAX_DISTANCE,
            )?;
            let mutual = mutual_impedance(distance, &rule);
            impedance[(i, k)] = mutual;
            impedance[(k, i)] = mutual;
        }
    }
    let coupling = impedance.partial_piv_lu().inverse() * fadekit_core_math::faer::Scale(own);
    check::matrix("the coupling matrix", coupling.as_ref(), coupling.shape())?;
    Ok(coupling)
}

/// Z = j30 Ω ∫ cos(2πz) (exp(−j2πr₁)/r₁ + exp(−j2πr₂)/r₂) dz along one dipole, with r₁ and r₂ the distances to the
/// tips of the other. At the `distance` 0 it is the self-impedance.
fn mutual_impedance(distance: f64, rule: &GaussRule) -> Complex64 {
    let wave = |height: f64| {
        let r = distance.hypot(height);
        Complex64::cis(-TAU * r) / r
    };
    let mut integral = Complex64::ZERO;
    for (x, ln_weight) in rule.nodes().iter().zip(rule.ln_weights()) {
        // The rule's [−1, 1] is mapped onto one arm, and the other arm gives as much.
        let z = (1.0 + x) * ARM / 2.0;
        integral += ln_weight.exp() * ARM * (TAU * z).cos() * (wave(ARM - z) + wave(ARM + z));
    }
    30.0 * Complex64::I * integral
}
