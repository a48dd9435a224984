//! What an estimate of paths holds.

use fadekit_core_math::Complex64;
use fadekit_mimo_models::{Dimension, Path};

use super::dense::DenseMultipath;
use crate::sounding::parameters::Parameters;
use crate::sounding::signal::Signal;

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
    pub(crate) fn new(of: impl Fn(Dimension) -> Option<f64>, gain: f64) -> Self {
        Self {
            delay: of(Dimension::Delay),
            doppler: of(Dimension::Doppler),
            arrival_azimuth: of(Dimension::ArrivalAzimuth),
            arrival_zenith: of(Dimension::ArrivalZenith),
            departure_azimuth: of(Dimension::DepartureAzimuth),
            departure_zenith: of(Dimension::DepartureZenith),
            gain,
        }
    }

    /// The one of this `dimension`.
    pub fn of(&self, dimension: Dimension) -> Option<f64> {
        match dimension {
            Dimension::Delay => self.delay,
            Dimension::Doppler => self.doppler,
            Dimension::ArrivalAzimuth => self.arrival_azimuth,
            Dimension::ArrivalZenith => self.arrival_zenith,
            Dimension::DepartureAzimuth => self.departure_azimuth,
            Dimension::DepartureZenith => self.departure_zenith,
            _ => None,
        }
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

impl EstimatedPath {
    pub(crate) fn new(
        signal: &Signal,
        parameters: &Parameters,
        gains: &[Complex64],
        deviations: Deviations,
    ) -> Self {
        let power = signal.power(gains.iter().map(Complex64::norm_sqr));
        Self { path: signal.path(parameters, gains), power, deviations }
    }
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
    pub residual: Vec<Complex64>,
    /// The number of tones that were left out for values that are not finite, or all zero.
    pub dropped_tones: usize,
    /// Whether the last joint refinement came to rest.
    pub converged: bool,
    /// Whether the search stopped at the most paths allowed, rather than at the noise.
    pub at_path_limit: bool,
}
