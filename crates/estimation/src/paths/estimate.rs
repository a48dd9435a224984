//! What an estimate of paths holds.

use fadekit_core_math::Complex64;
use fadekit_mimo_models::{ArrayModel, Dimension, Direction, Path};

use super::calibration::Calibration;
use super::dense::DenseMultipath;
use super::residual::ResidualFlaw;
use crate::sounding::parameters::{Angles, End, Parameters};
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
    /// Of the distance from the receiver, in metres; `None` unless the wavefront's curvature is three
    /// of its own deviations above zero.
    #[cfg_attr(feature = "serde", serde(default))]
    pub rx_distance: Option<f64>,
    /// Of the distance from the transmitter, likewise.
    #[cfg_attr(feature = "serde", serde(default))]
    pub tx_distance: Option<f64>,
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
            rx_distance: None,
            tx_distance: None,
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
    /// The other arrival that would give the same data, if the receive array is flat and has no face:
    /// the image in its plane.
    #[cfg_attr(feature = "serde", serde(default))]
    pub mirror_arrival: Option<Direction>,
    /// The other departure, likewise.
    #[cfg_attr(feature = "serde", serde(default))]
    pub mirror_departure: Option<Direction>,
}

impl EstimatedPath {
    pub(crate) fn new(
        signal: &Signal,
        parameters: &Parameters,
        gains: &[Complex64],
        deviations: Deviations,
    ) -> Self {
        let power = signal.power(gains.iter().map(Complex64::norm_sqr));
        let distance = |end: End| signal.wavelength() / parameters.curvatures[end];
        let mut path = signal.path(parameters, gains);
        path.rx_distance = deviations.rx_distance.map(|_| distance(End::Rx));
        path.tx_distance = deviations.tx_distance.map(|_| distance(End::Tx));
        let [mirror_arrival, mirror_departure] = End::BOTH
            .map(|end| signal.aperture(end).image(parameters.angles[end]).map(Angles::direction));
        Self { path, power, deviations, mirror_arrival, mirror_departure }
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
    /// The snapshot less the paths, in its layout; zero on tones and elements that were left out.
    pub residual: Vec<Complex64>,
    /// The number of tones that were left out for values that are not finite, or all zero.
    pub dropped_tones: usize,
    /// Whether the last joint refinement came to rest.
    pub converged: bool,
    /// Whether the search stopped at the most paths allowed, rather than at the noise.
    pub at_path_limit: bool,
    /// Whether it stopped at the end of the dynamic range.
    #[cfg_attr(feature = "serde", serde(default))]
    pub at_range_limit: bool,
    /// The model that the paths are in. In the narrowband one, delays count from the arrays' centroids
    /// if the data do have squint; in the others, from their origins.
    #[cfg_attr(feature = "serde", serde(default))]
    pub array_model: ArrayModel,
    /// Whether the amplitudes of spherical waves fall with the distance across the arrays.
    #[cfg_attr(feature = "serde", serde(default))]
    pub spreading_loss: bool,
    /// The receive and the transmit elements that were left out, since they have none of the paths.
    #[cfg_attr(feature = "serde", serde(default))]
    pub dead_elements: [Vec<usize>; 2],
    /// The errors of the elements that the paths were fitted with, if any.
    #[cfg_attr(feature = "serde", serde(default))]
    pub calibration: Option<Calibration>,
    /// Whether weak paths sit at the very delay of the strongest, as errors of the elements would put them.
    #[cfg_attr(feature = "serde", serde(default))]
    pub has_satellites: bool,
    /// Pairs of indices among the paths whose sum has under a quarter of the energy of the two. Such a
    /// pair stands for something else, and its powers mean nothing.
    #[cfg_attr(feature = "serde", serde(default))]
    pub cancelling_pairs: Vec<[usize; 2]>,
    /// How the residual differs from the noise that was assumed.
    #[cfg_attr(feature = "serde", serde(default))]
    pub residual_flaws: Vec<ResidualFlaw>,
}
