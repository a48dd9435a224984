//! The beam of a horn.

use std::f64::consts::{LN_2, PI};

use fadekit_core_math::{Complex64, Result, check};

use super::{ArrayResponse, Direction, Field};

/// In radians, 0.1°; a dish of 700 wavelengths has it.
const MIN_BEAMWIDTH: f64 = 0.1 * PI / 180.0;
/// From −100 to 100 dBi.
const MIN_GAIN: f64 = 1e-10;
const MAX_GAIN: f64 = 1e10;
/// A floor at half the peak would leave no beamwidth; this one is 6 dB down.
const MAX_FLOOR: f64 = 0.252;
/// 30 dB down, as TR 38.901's element has it.
const DEFAULT_FLOOR: f64 = 1e-3;
/// A tapered aperture of D wavelengths has a beam of up to this over D radians.
pub(super) const APERTURE_TIMES_BEAMWIDTH: f64 = 1.5;

/// One vertically polarised antenna that faces +x, with a Gaussian beam over a floor of side lobes.
///
/// At the angle ψ off its axis, its gain is G·(s + (1 − s)·exp(−4 ln 2·(ψ/β)²)), with the peak gain G, the
/// floor s and the beamwidth β. Between the two main planes, 1/β² follows an ellipse. Its phase is the same in
/// all directions. [`Turntable`](super::Turntable) turns it.
///
/// ```
/// use fadekit_mimo_models::{ArrayResponse, GaussianBeam};
///
/// let horn = GaussianBeam::new(100.0, 0.3, 0.3)?.with_floor(0.0)?;
/// assert!((horn.steering(&[0.15])?[(0, 0)].norm_sqr() - 50.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct GaussianBeam {
    gain: f64,
    azimuth_width: f64,
    elevation_width: f64,
    floor: f64,
}

impl GaussianBeam {
    /// With a peak power `gain` over an isotropic antenna, from 10⁻¹⁰ to 10¹⁰, and the full widths at half
    /// power in radians, from 0.1° to 180°. The floor is 30 dB down.
    pub fn new(gain: f64, azimuth_width: f64, elevation_width: f64) -> Result<Self> {
        check::within("the antenna's gain", gain, MIN_GAIN, MAX_GAIN)?;
        check::each("a beamwidth in radians", &[azimuth_width, elevation_width], |name, width| {
            check::within(name, width, MIN_BEAMWIDTH, PI)
        })?;
        Ok(Self { gain, azimuth_width, elevation_width, floor: DEFAULT_FLOOR })
    }

    /// With the side lobes at this share of the peak's power, from 0 to a quarter.
    pub fn with_floor(self, floor: f64) -> Result<Self> {
        check::within("the side lobes' share of the peak", floor, 0.0, MAX_FLOOR)?;
        Ok(Self { floor, ..self })
    }
}

impl ArrayResponse for GaussianBeam {
    fn elements(&self) -> usize {
        1
    }

    /// That of a horn with such a beam.
    fn aperture(&self) -> f64 {
        APERTURE_TIMES_BEAMWIDTH / self.azimuth_width.min(self.elevation_width)
    }

    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        Some(vec![[0.0; 3]])
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        let [ahead, left, up] = direction.unit();
        let off_axis = left.hypot(up).atan2(ahead);
        let (sine, cosine) = up.atan2(left).sin_cos();
        let in_widths = off_axis * (cosine / self.azimuth_width).hypot(sine / self.elevation_width);
        let beam = (-4.0 * LN_2 * in_widths.powi(2)).exp();
        let gain = self.gain * (self.floor + (1.0 - self.floor) * beam);
        out.fill([gain.sqrt().into(), Complex64::ZERO]);
    }
}
