//! What a path does to the polarisation.

use fadekit_core_math::{Error, Result, check};
use fadekit_mimo_models::{Field, Path};

/// The co-polar over the cross-polar power, linear, for a vertical and for a horizontal transmitter; `None`
/// where no cross-polar power arrives. [`Ellipse`] has an example.
pub fn cross_polar_discrimination(path: &Path) -> [Option<f64>; 2] {
    [0, 1].map(|sent| {
        let co_polar = path.gain[sent][sent].norm_sqr();
        let cross_polar = path.gain[1 - sent][sent].norm_sqr();
        Some(co_polar / cross_polar).filter(|ratio| ratio.is_finite())
    })
}

/// The curve that a field's tip traces.
///
/// ```
/// use fadekit_core_math::Complex64;
/// use fadekit_estimation::paths::{Ellipse, cross_polar_discrimination};
/// use fadekit_mimo_models::{Direction, Path};
///
/// let mut path = Path::new(Complex64::ONE, Direction::horizontal(1.0)?, Direction::horizontal(0.0)?);
/// path.gain[1][0] = Complex64::new(0.0, 0.5);
/// assert_eq!(cross_polar_discrimination(&path), [Some(4.0), None]);
/// let ellipse = Ellipse::of([path.gain[0][0], path.gain[1][0]])?;
/// assert!(ellipse.tilt == 0.0 && (ellipse.ellipticity.tan() - 0.5).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Ellipse {
    /// The major axis, from the vertical component towards the horizontal one, within ±π/2.
    pub tilt: f64,
    /// The arctangent of the minor over the major axis, within ±π/4; positive if the horizontal component leads.
    pub ellipticity: f64,
}

impl Ellipse {
    /// Of a finite `field` that is not zero, such as a column of a path's polarisation matrix.
    pub fn of([vertical, horizontal]: Field) -> Result<Self> {
        // Stokes's parameters: S₀, S₁, and S₂ + jS₃.
        let total = vertical.norm_sqr() + horizontal.norm_sqr();
        let difference = vertical.norm_sqr() - horizontal.norm_sqr();
        let cross = 2.0 * vertical.conj() * horizontal;
        if check::finite("the field's power", total)? == 0.0 {
            return Err(Error::AllZero { name: "the field" });
        }
        Ok(Self {
            tilt: cross.re.atan2(difference) / 2.0,
            ellipticity: (cross.im / total).clamp(-1.0, 1.0).asin() / 2.0,
        })
    }
}
