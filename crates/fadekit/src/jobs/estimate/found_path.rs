//! An estimated path in the units of results.

use fadekit_core_math::{Complex64, power_to_db};
use fadekit_estimation::paths::{Ellipse, EstimatedPath, cross_polar_discrimination};
use fadekit_mimo_models::Path;
use serde::Serialize;

use super::coordinates::Coordinates;
use crate::units::DEGREES_PER_RADIAN;

/// A path that [`estimate_paths`](crate::estimate_paths) or
/// [`estimate_tracks`](crate::estimate_tracks) found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FoundPath {
    /// Its delay, angles and Doppler shift: in JSON `delay_ns` and so on.
    #[serde(flatten)]
    pub at: Coordinates,
    /// Their standard deviations, which hold if the sounder file is exact: `delay_sd_ns` and so on.
    #[serde(flatten, serialize_with = "Coordinates::as_sd")]
    pub sd: Coordinates,
    /// Its power, on the data's scale.
    pub power_db: f64,
    /// The root of the summed variances of its complex gains.
    pub gain_sd: f64,
    /// Those gains; JSON has their keys in this one's place.
    #[serde(flatten)]
    pub gains: PathGains,
    /// With a dual-polarised receiver; likewise.
    #[serde(flatten)]
    pub polarisation: Option<Polarisation>,
    /// The same path for a generator, in seconds and radians. What the sounder does not show is
    /// zero, or on the horizon. It is not in JSON.
    #[serde(skip)]
    pub path: Path,
}

/// The complex gains of a path. One that the sounder does not show is `None`.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum PathGains {
    /// With one polarisation at each end.
    Single {
        /// From vertical to vertical.
        gain: Option<Gain>,
    },
    /// With two at either end.
    Dual {
        /// Received vertical, sent vertical.
        gain_vv: Option<Gain>,
        /// Received vertical, sent horizontal.
        gain_vh: Option<Gain>,
        /// Received horizontal, sent vertical.
        gain_hv: Option<Gain>,
        /// Received horizontal, sent horizontal.
        gain_hh: Option<Gain>,
    },
}

/// A complex amplitude gain.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Gain {
    /// Its real part.
    pub re: f64,
    /// Its imaginary part.
    pub im: f64,
}

/// What arrives on a path from a vertical, and from a horizontal, transmitter.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Polarisation {
    /// The co-polar over the cross-polar power; `None` where no cross-polar power arrives.
    pub xpd_db: [Option<f64>; 2],
    /// The ellipse of the field; `None` where nothing arrives.
    pub ellipses: [Option<PolarisationEllipse>; 2],
}

/// An [`Ellipse`] in degrees.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct PolarisationEllipse {
    /// The major axis, from the vertical towards the horizontal, within ±90.
    pub tilt_deg: f64,
    /// The arctangent of the minor over the major axis, within ±45.
    pub ellipticity_deg: f64,
}

impl FoundPath {
    /// `dual` tells whether the receiver, and the transmitter, has two polarisations.
    pub(super) fn new(found: &EstimatedPath, [dual_rx, dual_tx]: [bool; 2]) -> Self {
        let EstimatedPath { path, power, deviations, .. } = found;
        let shown =
            |gain: Complex64| (gain.norm() > 0.0).then_some(Gain { re: gain.re, im: gain.im });
        let [[gain_vv, gain_vh], [gain_hv, gain_hh]] = path.gain.map(|row| row.map(shown));
        let gains = if dual_rx || dual_tx {
            PathGains::Dual { gain_vv, gain_vh, gain_hv, gain_hh }
        } else {
            PathGains::Single { gain: gain_vv }
        };
        Self {
            at: Coordinates::from_fn(|dimension| {
                deviations.of(dimension).map(|_| dimension.of(path))
            }),
            sd: Coordinates::from_fn(|dimension| deviations.of(dimension)),
            power_db: power_to_db(*power),
            gain_sd: deviations.gain,
            gains,
            polarisation: dual_rx.then(|| Polarisation::of(path)),
            path: *path,
        }
    }
}

impl Polarisation {
    fn of(path: &Path) -> Self {
        let [[vv, vh], [hv, hh]] = path.gain;
        let ellipse = |field: [Complex64; 2]| {
            let Ellipse { tilt, ellipticity, .. } = Ellipse::of(field).ok()?;
            Some(PolarisationEllipse {
                tilt_deg: DEGREES_PER_RADIAN * tilt,
                ellipticity_deg: DEGREES_PER_RADIAN * ellipticity,
            })
        };
        Self {
            xpd_db: cross_polar_discrimination(path).map(|ratio| ratio.map(power_to_db)),
            ellipses: [[vv, hv], [vh, hh]].map(ellipse),
        }
    }
}
