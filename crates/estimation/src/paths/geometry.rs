//! Where a path went, and by what mechanism. Delays here are absolute, and directions are in the frame of the positions.

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Result, SPEED_OF_LIGHT, check};
use fadekit_mimo_models::{Direction, Path};

/// In metres and seconds: beyond any real link, and far from overflow.
pub(super) const FARTHEST: f64 = 1e12;
pub(super) const LATEST: f64 = 1e3;
/// In wavelengths: a decade to either side of one.
const SMALL_OBJECT: f64 = 0.1;
const LARGE_OBJECT: f64 = 10.0;

/// The point in the direction of arrival that gives a path its length, between terminals at `rx` and `tx`
/// in metres; and the angle by which the departure misses it, which is small only for a single bounce. Its delay
/// must be the whole time of flight: to an excess delay, such as the models give, add the direct path's.
///
/// ```
/// use fadekit_mimo_models::{Direction, Path};
///
/// let path = Path::new(1.0.into(), Direction::horizontal(90f64.to_radians())?, Direction::horizontal(4f64.atan2(-3.0))?);
/// let (point, miss) = fadekit_estimation::paths::single_bounce_position(&path.with_delay(9.0 / 299_792_458.0), [0.0; 3], [3.0, 0.0, 0.0])?;
/// assert!((point[1] - 4.0).abs() < 1e-12 && miss < 1e-7);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn single_bounce_position(path: &Path, rx: [f64; 3], tx: [f64; 3]) -> Result<([f64; 3], f64)> {
    check::each("a coordinate", [rx, tx].as_flattened(), |name, x| {
        check::within(name, x, -FARTHEST, FARTHEST)
    })?;
    let length = check::within("the delay", path.delay, -LATEST, LATEST)? * SPEED_OF_LIGHT;
    let baseline = std::array::from_fn(|k| tx[k] - rx[k]);
    let direct = dot(baseline, baseline).sqrt();
    check::that(
        "the path's length",
        length,
        length > direct,
        &format!("above the {direct} m between the terminals"),
    )?;
    // The point lies on the ellipsoid with the terminals as foci: r + |r Ω − baseline| = length.
    let arrival = path.arrival.unit();
    let range = (length - direct) * (length + direct) / (2.0 * (length - dot(arrival, baseline)));
    let point = std::array::from_fn(|k| rx[k] + range * arrival[k]);
    let from_tx = std::array::from_fn(|k| range * arrival[k] - baseline[k]);
    let cosine = dot(from_tx, path.departure.unit()) / (length - range);
    Ok((point, cosine.clamp(-1.0, 1.0).acos()))
}

/// The height at which a wave would end if it left a base station at `base_height` in this `direction`
/// and went straight for its whole `delay` (Medbo et al.). [`Mechanism`] has an example.
pub fn projected_height(base_height: f64, direction: Direction, delay: f64) -> Result<f64> {
    check::finite("the base station's height", base_height)?;
    let length = check::within("the delay", delay, 0.0, LATEST)? * SPEED_OF_LIGHT;
    let [_, _, rise] = direction.unit();
    Ok(base_height + length * rise)
}

/// How a wave gets past an object.
///
/// ```
/// use fadekit_estimation::paths::{Mechanism, projected_height};
///
/// let over_the_roofs = projected_height(30.0, fadekit_mimo_models::Direction::new(0.0, 91f64.to_radians())?, 1e-6)?;
/// assert_eq!(Mechanism::by_projected_height(over_the_roofs, 20.0)?, Mechanism::Diffraction);
/// assert_eq!(Mechanism::by_size(5.0, 0.06)?, Mechanism::Reflection);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Mechanism {
    /// Specular.
    Reflection,
    /// Around an edge.
    Diffraction,
    /// Into all directions.
    Scattering,
}

impl Mechanism {
    /// For an object of this `size` > 0: reflection above ten wavelengths, scattering below a tenth of one. The two limits are ours.
    pub fn by_size(size: f64, wavelength: f64) -> Result<Self> {
        check::positive("the size", size)?;
        check::positive("the wavelength", wavelength)?;
        Ok(match size / wavelength {
            ..SMALL_OBJECT => Self::Scattering,
            LARGE_OBJECT.. => Self::Reflection,
            _ => Self::Diffraction,
        })
    }

    /// Reflections on walls keep a path's slope, so it ends near the ground. One whose [`projected_height`]
    /// is above half that of the building in its way was diffracted.
    pub fn by_projected_height(height: f64, building_height: f64) -> Result<Self> {
        check::finite("the projected height", height)?;
        check::positive("the building's height", building_height)?;
        Ok(if height > building_height / 2.0 { Self::Diffraction } else { Self::Reflection })
    }
}
