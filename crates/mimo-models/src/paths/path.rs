//! One propagation path.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Stream};

use crate::Direction;
use crate::variates::any_angle;

/// A plane wave that adds C_rx A C_txᵀ exp(j2πνt) exp(−j2πfτ), each C holding an array's two responses.
/// [`Multipath`](super::Multipath) has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Path {
    /// The polarisation matrix A: rows are the vertical and the horizontal component on arrival, columns on departure.
    pub gain: [[Complex64; 2]; 2],
    /// Away from the transmitter.
    pub departure: Direction,
    /// Away from the receiver, towards where the wave comes from.
    pub arrival: Direction,
    /// τ in seconds, from whatever zero its model or sounder has: seldom the moment of transmission.
    #[cfg_attr(feature = "serde", serde(default))]
    pub delay: f64,
    /// ν in Hz.
    #[cfg_attr(feature = "serde", serde(default))]
    pub doppler: f64,
    /// In metres, from the receive array's origin to the centre of the wavefront: the last scatterer, or
    /// the transmitter's image. `None` is a plane wave. Only the spherical [`ArrayModel`](crate::ArrayModel) uses it.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub rx_distance: Option<f64>,
    /// The same from the transmit array's origin.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub tx_distance: Option<f64>,
    /// Whether it runs straight from one array to the other, over `rx_distance`. The spherical model then
    /// takes the distance of each pair of elements, which does not split into a factor for each end.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "std::ops::Not::not"))]
    pub is_line_of_sight: bool,
}

impl Path {
    /// A path without delay or Doppler shift that keeps its polarisation: A = diag(α, −α), since the two
    /// ends look at each other.
    pub fn new(gain: Complex64, arrival: Direction, departure: Direction) -> Self {
        Self {
            gain: [[gain, Complex64::ZERO], [Complex64::ZERO, -gain]],
            departure,
            arrival,
            delay: 0.0,
            doppler: 0.0,
            rx_distance: None,
            tx_distance: None,
            is_line_of_sight: false,
        }
    }

    /// The same path with this delay.
    pub fn with_delay(self, delay: f64) -> Self {
        Self { delay, ..self }
    }

    /// The same path with this Doppler shift.
    pub fn with_doppler(self, doppler: f64) -> Self {
        Self { doppler, ..self }
    }

    /// The same path `time` seconds later, when its Doppler shift has turned its phase.
    pub fn after(self, time: f64) -> Self {
        self.scaled(Complex64::cis(TAU * self.doppler * time))
    }

    /// ‖A‖²/2, which is |α|² for a path that keeps its polarisation.
    pub fn power(&self) -> f64 {
        self.gain.as_flattened().iter().map(Complex64::norm_sqr).sum::<f64>() / 2.0
    }

    pub(crate) fn scaled(self, factor: Complex64) -> Self {
        Self { gain: self.gain.map(|row| row.map(|entry| entry * factor)), ..self }
    }

    /// With a phase drawn evenly.
    pub(crate) fn turned(self, stream: &mut Stream) -> Self {
        self.scaled(Complex64::cis(any_angle(stream)))
    }
}
