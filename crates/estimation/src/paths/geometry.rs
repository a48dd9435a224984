//! Where a path went, and by what mechanism. Delays here are absolute, and directions are in the frame of the positions.

use fadekit_core_math::{Result, SPEED_OF_LIGHT, check};
use fadekit_mimo_models::{Direction, Path};

use fadekit_core_math::linalg::dot;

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
        check::within(name, x, -1e12, 1e12)
    })?;
    let (baseline, unit) = (std::array::from_fn(|k| tx[k] - rx[k]), path.arrival.unit());
    let (length, direct) = (
        check::within("the delay", path.delay, -1e3, 1e3)? * SPEED_OF_LIGHT,
        dot(baseline, baseline).sqrt(),
    );
    check::that(
        "the path's length",
        length,
        length > direct,
        &format!("above the {direct} m between the terminals"),
    )?;
    let range = (length - direct) * (length + direct) / (2.0 * (length - dot(unit, baseline)));
    let from_tx = std::array::from_fn(|k| range * unit[k] - baseline[k]);
    Ok((
        std::array::from_fn(|k| rx[k] + range * unit[k]),
        (dot(from_tx, path.departure.unit()) / (length - range)).clamp(-1.0, 1.0).acos(),
    ))
}

/// The height at which a wave would end if it left a base station at `base_height` in this `direction`
/// and went straight for its whole `delay` (Medbo et al.). [`Mechanism`] has an example.
pub fn projected_height(base_height: f64, direction: Direction, delay: f64) -> Result<f64> {
    Ok(check::finite("the base station's height", base_height)?
        + check::within("the delay", delay, 0.0, 1e3)? * SPEED_OF_LIGHT * direction.unit()[2])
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
        Ok(
            match check::positive("the size", size)?
                / check::positive("the wavelength", wavelength)?
            {
                ..0.1 => Self::Scattering,
                10.0.. => Self::Reflection,
                _ => Self::Diffraction,
            },
        )
    }

    /// Reflections on walls keep a path's slope, so it ends near the ground. One whose [`projected_height`]
    /// is above half that of the building in its way was diffracted.
    pub fn by_projected_height(height: f64, building_height: f64) -> Result<Self> {
        let diffracted = check::finite("the projected height", height)?
            > check::positive("the building's height", building_height)? / 2.0;
        Ok(if diffracted { Self::Diffraction } else { Self::Reflection })
    }
}
