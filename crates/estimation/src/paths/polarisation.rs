//! What a path does to the polarisation.

use std::ops::RangeInclusive;

use fadekit_core_math::{Error, Result, check, power_to_db};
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

/// The least and the greatest [`cross_polar_discrimination`] that noise leaves possible, linear, for a vertical
/// and for a horizontal transmitter. Each gain's size is taken to be right within twice `gain_sd`, the root of
/// the summed variances of the gains.
///
/// A range ends at infinity if the cross-polar gain is lost in noise, and begins at 0 if the co-polar one is.
/// [`Interaction`] has an example.
pub fn cross_polar_bounds(path: &Path, gain_sd: f64) -> Result<[RangeInclusive<f64>; 2]> {
    /// Even if one gain has all the variance, its error is larger only with the probability e⁻⁴, or 2 %.
    const DEVIATIONS: f64 = 2.0;

    check::that("the gains' deviation", gain_sd, gain_sd >= 0.0, "at least 0")?;
    for gain in path.gain.as_flattened() {
        check::finite("a gain", gain.norm())?;
    }
    let margin = DEVIATIONS * gain_sd;
    Ok([0, 1].map(|sent| {
        let co_polar = path.gain[sent][sent].norm();
        let cross_polar = path.gain[1 - sent][sent].norm();
        let mut least = 0.0;
        if co_polar > margin {
            least = (co_polar - margin) / (cross_polar + margin);
        }
        let mut greatest = f64::INFINITY;
        if cross_polar > margin {
            greatest = (co_polar + margin) / (cross_polar - margin);
        }
        least.powi(2)..=greatest.powi(2)
    }))
}

/// What a path met, in the three groups whose cross-polar discriminations Tongji University's course on channel
/// characterisation lists for one outdoor measurement.
///
/// ```
/// use fadekit_estimation::paths::{Interaction, cross_polar_bounds};
/// use fadekit_mimo_models::{Direction, Path};
///
/// let mut path = Path::new(1.0.into(), Direction::horizontal(1.0)?, Direction::horizontal(0.0)?);
/// path.gain[1][0] = 0.1.into();
/// path.gain[0][1] = 0.1.into();
/// assert_eq!(Interaction::by_cross_polarisation(&path, 0.001)?, [Interaction::RoofEdge]);
/// // In more noise, the same 20 dB could be anything above 8.5 dB.
/// assert_eq!(*cross_polar_bounds(&path, 0.1)?[0].end(), f64::INFINITY);
/// assert_eq!(Interaction::by_cross_polarisation(&path, 0.1)?.len(), 3);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Interaction {
    /// Diffraction around the edge of a roof: 15 to 28 dB if sent vertical, and 16 to 30 dB if horizontal.
    RoofEdge,
    /// Reflection or scattering by at least one tree: −10 to 17 dB, and −6 to 16 dB.
    Trees,
    /// Reflection or scattering by man-made structures only: 5 to 22 dB, and −6 to 16 dB.
    Structures,
}

impl Interaction {
    /// Every group whose two ranges meet the path's [`cross_polar_bounds`]; there may be none, or several.
    ///
    /// The horizontal transmitter parts diffraction from the rest. The vertical one parts trees from structures
    /// only below 5 dB and above 17 dB. Nothing parts reflection from scattering, and a line of sight may
    /// pass for a roof's edge. The ranges are what one site showed, so a match is a hint and no proof.
    pub fn by_cross_polarisation(path: &Path, gain_sd: f64) -> Result<Vec<Self>> {
        let bounds = cross_polar_bounds(path, gain_sd)?;
        let meets = |(range_db, bounds): (&RangeInclusive<f64>, &RangeInclusive<f64>)| {
            power_to_db(*bounds.start()) <= *range_db.end()
                && power_to_db(*bounds.end()) >= *range_db.start()
        };
        let groups = [Self::RoofEdge, Self::Trees, Self::Structures].into_iter();
        Ok(groups.filter(|group| group.ranges_db().iter().zip(&bounds).all(meets)).collect())
    }

    /// For a vertical and for a horizontal transmitter.
    fn ranges_db(self) -> [RangeInclusive<f64>; 2] {
        match self {
            Self::RoofEdge => [15.0..=28.0, 16.0..=30.0],
            Self::Trees => [-10.0..=17.0, -6.0..=16.0],
            Self::Structures => [5.0..=22.0, -6.0..=16.0],
        }
    }
}
