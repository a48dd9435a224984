//! An estimated path in the units of results.

use fadekit_core_math::{Complex64, power_to_db};
use fadekit_estimation::paths::{Course, EstimatedPath, PathGeometry};
use fadekit_mimo_models::Path;
use serde::Serialize;

use super::coordinates::Coordinates;
use super::placement::Placement;
use super::polarisation::Polarisation;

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
    /// From the receive array's origin to the centre of the wavefront; `None` for a plane wave.
    pub rx_distance_m: Option<f64>,
    /// The same from the transmit array's origin.
    pub tx_distance_m: Option<f64>,
    /// The standard deviation of the first, where there is one.
    pub rx_distance_sd_m: Option<f64>,
    /// That of the second.
    pub tx_distance_sd_m: Option<f64>,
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
    /// If the terminals' positions are given; likewise.
    #[serde(flatten)]
    pub placement: Option<Placement>,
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
            rx_distance_m: path.rx_distance,
            tx_distance_m: path.tx_distance,
            rx_distance_sd_m: deviations.rx_distance,
            tx_distance_sd_m: deviations.tx_distance,
            power_db: power_to_db(*power),
            gain_sd: deviations.gain,
            gains,
            polarisation: dual_rx.then(|| Polarisation::of(path, deviations.gain, dual_tx)),
            placement: None,
            path: *path,
        }
    }

    pub(super) fn has_distance(&self) -> bool {
        self.rx_distance_m.or(self.tx_distance_m).is_some()
    }

    pub(super) fn place(&mut self, geometry: &PathGeometry) {
        self.placement = Some(Placement::new(geometry));
        // A line of sight met nothing, whatever its polarisation looks like.
        if let (Course::LineOfSight, Some(figures)) = (geometry.course, &mut self.polarisation) {
            figures.xpd_matches = None;
        }
    }
}
