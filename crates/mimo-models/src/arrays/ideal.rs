//! Arrays of identical, uncoupled elements.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Complex64, Result, check};

use super::element::Slant;
use super::{ArrayResponse, Direction, Element, Field};

/// In wavelengths. The work of a correlation grows with the aperture.
pub(super) const MAX_COORDINATE: f64 = 1e4;

pub(super) fn check_positions(positions: &[[f64; 3]]) -> Result<()> {
    check::each("an element's position in wavelengths", positions.as_flattened(), |name, x| {
        check::within(name, x, -MAX_COORDINATE, MAX_COORDINATE)
    })
}

/// Of the box around one or more `positions`.
pub(super) fn diagonal(positions: &[[f64; 3]]) -> f64 {
    let extent = |axis: usize| {
        let coordinates = positions.iter().map(|position| position[axis]);
        coordinates.clone().fold(f64::MIN, f64::max) - coordinates.fold(f64::MAX, f64::min)
    };
    (0..3).map(extent).fold(0.0, f64::hypot)
}

/// Identical antennas at given positions; isotropic and vertically polarised unless told otherwise.
///
/// ```
/// use fadekit_mimo_models::{ArrayResponse, Element, IdealArray};
///
/// assert!((IdealArray::linear(4, 0.5)?.steering(&[30f64.to_radians()])?[(1, 0)].im - 1.0).abs() < 1e-14);
/// let crossed = [45f64, -45.0].map(f64::to_radians);
/// let panel = IdealArray::rectangular(2, 4, 0.5)?.with_element(Element::Tr38901).with_slants(&crossed)?;
/// assert_eq!(panel.elements(), 16);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct IdealArray {
    positions: Vec<[f64; 3]>,
    /// The azimuth that each antenna faces.
    boresights: Vec<f64>,
    element: Element,
    slants: Vec<Slant>,
}

impl IdealArray {
    /// At `positions` (x, y, z) within ±10⁴ wavelengths, facing +x.
    pub fn new(positions: &[[f64; 3]]) -> Result<Self> {
        check::antennas(positions.len(), 1)?;
        check_positions(positions)?;
        Ok(Self {
            positions: positions.to_vec(),
            boresights: vec![0.0; positions.len()],
            element: Element::Isotropic,
            slants: vec![Slant::new(0.0)],
        })
    }

    /// From the origin along +y, `spacing` > 0 wavelengths apart: a_m = exp(j2π m d sin φ).
    pub fn linear(antennas: usize, spacing: f64) -> Result<Self> {
        Self::rectangular(1, antennas, spacing)
    }

    /// `rows` of such linear arrays, stacked along +z at the same `spacing`; numbered row by row.
    pub fn rectangular(rows: usize, columns: usize, spacing: f64) -> Result<Self> {
        check::antennas(rows.saturating_mul(columns), 1)?;
        let spacing = check::positive("the element spacing", spacing)?;
        Self::new(&Vec::from_iter(
            (0..rows * columns)
                .map(|m| [0.0, (m % columns) as f64 * spacing, (m / columns) as f64 * spacing]),
        ))
    }

    /// On a horizontal circle of `radius` > 0 wavelengths, from +x towards +y, facing outwards.
    pub fn circular(antennas: usize, radius: f64) -> Result<Self> {
        check::antennas(antennas, 1)?;
        let radius = check::positive("the radius", radius)?;
        let boresights = Vec::from_iter((0..antennas).map(|m| TAU * m as f64 / antennas as f64));
        let positions = Vec::from_iter(
            boresights.iter().map(|angle| [radius * angle.cos(), radius * angle.sin(), 0.0]),
        );
        Ok(Self { boresights, ..Self::new(&positions)? })
    }

    /// With this pattern.
    pub fn with_element(self, element: Element) -> Self {
        Self { element, ..self }
    }

    /// With an element for each of the `slants` from the vertical at every position, the slants running
    /// fastest: `[0, π/2]` or `[π/4, −π/4]` for dual polarisation.
    pub fn with_slants(self, slants: &[f64]) -> Result<Self> {
        check::antennas(self.positions.len().saturating_mul(slants.len()), 1)?;
        check::each("a slant", slants, check::finite)?;
        Ok(Self { slants: slants.iter().copied().map(Slant::new).collect(), ..self })
    }

    /// The position of each antenna, in wavelengths.
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }
}

impl ArrayResponse for IdealArray {
    fn elements(&self) -> usize {
        self.positions.len() * self.slants.len()
    }

    /// The diagonal of the box around the positions.
    fn aperture(&self) -> f64 {
        diagonal(&self.positions)
    }

    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        let for_each_slant = |&position| std::iter::repeat_n(position, self.slants.len());
        Some(self.positions.iter().flat_map(for_each_slant).collect())
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        let antennas = self.positions.iter().zip(&self.boresights);
        for ((&position, &boresight), out) in antennas.zip(out.chunks_mut(self.slants.len())) {
            let phase = Complex64::cis(TAU * dot(direction.unit(), position));
            let local = if boresight == 0.0 {
                direction
            } else {
                Direction::at(direction.azimuth() - boresight, direction.zenith())
            };
            for (field, &slant) in out.iter_mut().zip(&self.slants) {
                *field = self.element.field(local, slant).map(|component| component * phase);
            }
        }
    }
}
