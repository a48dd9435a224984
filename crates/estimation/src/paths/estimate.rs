//! What an estimate of paths holds.

use fadekit_mimo_models::{Dimension, Path};

use super::DenseMultipath;

/// The Cramér–Rao standard deviation of each parameter of a path, in seconds, Hz and radians.
///
/// It is `None` for what the sounder cannot show, and infinite for what this scene does not.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Deviations {
    /// Of the delay.
    pub delay: Option<f64>,
    /// Of the Doppler shift.
    pub doppler: Option<f64>,
    /// Of the azimuth of arrival.
    pub arrival_azimuth: Option<f64>,
    /// Of the zenith angle of arrival.
    pub arrival_zenith: Option<f64>,
    /// Of the azimuth of departure.
    pub departure_azimuth: Option<f64>,
    /// Of the zenith angle of departure.
    pub departure_zenith: Option<f64>,
    /// The root of the summed variances of the complex gains.
    pub gain: f64,
}

impl Deviations {
    pub(crate) fn new(parameters: [Option<f64>; 6], gain: f64) -> Self {
        let [delay, doppler, arrival_azimuth, arrival_zenith, departure_azimuth, departure_zenith] =
            parameters;
        Self {
            delay,
            doppler,
            arrival_azimuth,
            arrival_zenith,
            departure_azimuth,
            departure_zenith,
            gain,
        }
    }

    /// The one of this `dimension`.
    pub fn of(&self, dimension: Dimension) -> Option<f64> {
        [
            self.delay,
            self.doppler,
            self.arrival_azimuth,
            self.arrival_zenith,
            self.departure_azimuth,
            self.departure_zenith,
        ][dimension as usize]
    }
}

/// One path that was found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct EstimatedPath {
    /// The path. What the sounder cannot show is zero, or on the horizon.
    pub path: Path,
    /// |α|², or [`Path::power`] if both ends are dual-polarised.
    pub power: f64,
    /// The bound at the estimate.
    pub deviations: Deviations,
}

/// The result of [`Sage::estimate_paths`](super::Sage::estimate_paths).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct PathEstimate {
    /// Strongest first.
    pub paths: Vec<EstimatedPath>,
    /// The power of the white noise in one entry.
    pub noise_power: f64,
    /// The diffuse tail, if one was looked for and found.
    pub dense_multipath: Option<DenseMultipath>,
    /// The share of the snapshot's energy that the paths explain.
    pub explained: f64,
    /// The snapshot less the paths, in its layout; zero on tones that were left out.
    pub residual: Vec<fadekit_core_math::Complex64>,
    /// The number of tones that were left out for values that are not finite, or all zero.
    pub dropped_tones: usize,
    /// Whether the last joint refinement came to rest.
    pub converged: bool,
    /// Whether the search stopped at the most paths allowed, rather than at the noise.
    pub at_path_limit: bool,
}
