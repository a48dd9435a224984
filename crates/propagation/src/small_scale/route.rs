//! Path loss, shadowing and fading together.

use fadekit_core_math::{Complex64, Result, check, db_to_power};

use super::Fading;
use crate::large_scale::path_loss::PathLoss;
use crate::large_scale::shadowing::LineProcess;

/// The gain of a mobile that moves about a base station at the origin.
///
/// Shadowing follows the distance travelled, which is exact on a straight route; for one that comes
/// back on itself, use a map.
///
/// ```
/// use fadekit_core_math::Stream;
/// use fadekit_propagation::large_scale::{path_loss::LogDistance, shadowing::{Gudmundson, Shadowing}};
/// use fadekit_propagation::small_scale::{FadingPlan, FadingMethod, Route, doppler::Jakes};
///
/// // 20 m/s at a wavelength of 0.2 m, sampled every millisecond.
/// let fading = FadingPlan::new(&Jakes::new(100.0)?, 1e3, FadingMethod::Spectral)?.start(&mut Stream::new(0, 0));
/// let shadowing = Shadowing::new(8.0, Gudmundson::new(50.0)?)?.along_line(Stream::new(0, 1));
/// let model = LogDistance::new(40.0, 3.5)?;
/// let mut route = Route::new(&model, shadowing, fading);
/// for k in 0..1000 {
///     assert!(route.sample([0.02 * f64::from(k), 100.0])?.gain.norm() < 1e-3);
/// }
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub struct Route<'a> {
    path_loss: &'a dyn PathLoss,
    shadowing: LineProcess,
    fading: Fading,
    place: Option<[f64; 2]>,
}

fadekit_core_math::opaque_debug!(Route<'a>);

/// One sample of a [`Route`], with its three parts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct RouteSample {
    /// `fading` times 10^((`shadowing_db` − `loss_db`)/20).
    pub gain: Complex64,
    /// The median loss.
    pub loss_db: f64,
    /// The shadowing, as a gain.
    pub shadowing_db: f64,
    /// The small-scale gain, of unit mean power.
    pub fading: Complex64,
}

impl<'a> Route<'a> {
    /// The `fading` should have the Doppler shift of the mobile's speed.
    pub fn new(path_loss: &'a dyn PathLoss, shadowing: LineProcess, fading: Fading) -> Self {
        Self { path_loss, shadowing, fading, place: None }
    }

    /// The next sample, taken at `place` = (x, y) in metres.
    pub fn sample(&mut self, place: [f64; 2]) -> Result<RouteSample> {
        let loss_db = self.path_loss.loss_db(place[0].hypot(place[1]))?;
        let before = self.place.replace(place).unwrap_or(place);
        let shadowing_db =
            self.shadowing.advance((place[0] - before[0]).hypot(place[1] - before[1]))?;
        let mut fading = [Complex64::ZERO];
        self.fading.fill(&mut fading);
        let amplitude =
            check::representable("the gain", db_to_power((shadowing_db - loss_db) / 2.0))?;
        Ok(RouteSample { gain: fading[0] * amplitude, loss_db, shadowing_db, fading: fading[0] })
    }
}
