//! Measured patterns.

mod centre;
mod grid;
mod interpolant;
mod polynomial;
mod scheme;
mod series;

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use fadekit_core_math::{Result, check, parallel};

use self::centre::FittedCentre;
use self::grid::Grid;
use self::interpolant::Interpolant;
use super::ideal::{check_positions, diagonal};
use super::{ArrayResponse, Direction, Field};
use crate::wavefronts::check_centres;

/// Far above real use; it keeps powers finite.
const MAX_VALUE: f64 = 1e30;
/// A table that interpolates worse than this may be aliased, and then fits wrong centres well.
const MAX_ERROR_FOR_CENTRES: f64 = 0.05;
/// In radians. A single cut cannot show heights, which give no delay so near the horizon.
const NEAR_HORIZON: f64 = 0.02;

/// One element's response to one direction, the phase of its position included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct PatternSample {
    /// The element's index, from 0.
    pub element: usize,
    /// The direction.
    pub direction: Direction,
    /// The response.
    pub field: Field,
}

impl PatternSample {
    /// From its three parts.
    pub fn new(element: usize, direction: Direction, field: Field) -> Self {
        Self { element, direction, field }
    }
}

/// An array known by samples on a grid of azimuths and zenith angles.
///
/// Between them it is interpolated by polynomials through eight points. That is good to 10⁻⁴ while no phase
/// turns by more than 0.7 radians from one sample to the next: steps of 5° serve up to 1.25 wavelengths
/// from the origin. For a coarser table, two cures are taken where they clearly do better:
///
/// - Each element's phase is referred to its own phase centre, which leaves a pattern that changes slowly.
/// - Evenly spaced samples are joined by their Fourier series, the effective aperture distribution
///   function of Landmann and Del Galdo. In zenith that needs cuts from pole to pole. A series rings on kinks and
///   noise, so it serves only if the harmonics die out before the sampling limit.
///
/// [`interpolation_error`](Self::interpolation_error) tells what remains. Beyond its highest or lowest cut a
/// pattern keeps that cut's values, so a single cut describes only waves near it.
///
/// ```
/// use fadekit_mimo_models::{ArrayResponse, Direction, MeasuredArray, PatternSample};
///
/// let sample = |azimuth: f64| {
///     Ok(PatternSample::new(0, Direction::horizontal(azimuth)?, [azimuth.cos().into(), 0.0.into()]))
/// };
/// let samples = (0..36).map(|k| sample(f64::from(10 * k).to_radians())).collect::<fadekit_core_math::Result<Vec<_>>>()?;
/// assert!((MeasuredArray::new(&samples)?.steering(&[1.0])?[(0, 0)] - 1f64.cos()).norm() < 1e-8);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MeasuredArray {
    grid: Grid,
    /// As they were measured, by zenith, azimuth and element.
    fields: Arc<[Field]>,
    /// The best fit for each element, good or not.
    fitted: Vec<[f64; 3]>,
    centres: Option<Vec<[f64; 3]>>,
    interpolant: Interpolant,
}

impl MeasuredArray {
    /// From `samples` in any order. They cover every element at every point of the grid, all around in
    /// azimuth. Of samples at one point, as at 0 and 2π, the mean is taken, unless they clearly differ.
    pub fn new(samples: &[PatternSample]) -> Result<Self> {
        check::at_least("samples of the pattern", samples.len(), 1)?;
        let elements =
            samples.iter().map(|sample| sample.element).fold(0, usize::max).saturating_add(1);
        check::antennas(elements, 1)?;
        let sizes = samples
            .iter()
            .flat_map(|sample| sample.field)
            .map(|z| z.l1_norm())
            .filter(|size| size.is_finite());
        check::within(
            "the largest value of the pattern",
            sizes.fold(0.0, f64::max),
            0.0,
            MAX_VALUE,
        )?;
        let grid = Grid::new(samples, elements)?;
        let fields: Arc<[Field]> = grid.fields(samples)?.into();
        let fits = parallel::map(elements, |m| FittedCentre::of(&grid, &grid.pattern(&fields, m)));
        let fitted = Vec::from_iter(fits.iter().map(|fit| fit.position));
        let interpolant = Interpolant::best(&grid, &fields, &[&fitted]);

        let shows_delays = match grid.zeniths[..] {
            [only] => (only - FRAC_PI_2).abs() < NEAR_HORIZON,
            _ => true,
        };
        let is_trusted = shows_delays
            && fits.iter().all(|fit| fit.is_good)
            && interpolant.error <= MAX_ERROR_FOR_CENTRES;
        let centres = is_trusted.then(|| fitted.clone());
        Ok(Self { grid, fields, fitted, centres, interpolant })
    }

    /// With these phase `centres`: one for each element, within ±10⁴ wavelengths of the point about which the
    /// array was turned. They give the elements their delays, and may help to interpolate; the samples
    /// still hold the phases of the positions.
    ///
    /// Without them, the array has the centres that its phases show, if those of every element are a
    /// point's to 13° RMS and place it within a quarter of a wavelength.
    pub fn with_phase_centres(self, centres: &[[f64; 3]]) -> Result<Self> {
        check_centres(centres, self.grid.elements)?;
        check_positions(centres)?;
        let interpolant = Interpolant::best(&self.grid, &self.fields, &[&self.fitted, centres]);
        Ok(Self { centres: Some(centres.to_vec()), interpolant, ..self })
    }

    /// The RMS error midway between samples, over the RMS of the patterns, as the table itself suggests it
    /// to within a factor of about three. Steps that are too coarse raise it, and so does noise.
    pub fn interpolation_error(&self) -> f64 {
        self.interpolant.error
    }
}

impl ArrayResponse for MeasuredArray {
    fn elements(&self) -> usize {
        self.grid.elements
    }

    /// The most that the samples can resolve around the points that their phases are referred to, and no
    /// less than the phase centres span.
    fn aperture(&self) -> f64 {
        let resolved = (self.grid.azimuths.len() + polynomial::POINTS) as f64 / TAU;
        let references = self.interpolant.references.as_deref().map_or(0.0, diagonal);
        (resolved + references).max(self.centres.as_deref().map_or(0.0, diagonal))
    }

    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        self.centres.clone()
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        self.interpolant.respond(direction, out);
    }
}
