//! Patterns of single antennas.

use std::f64::consts::FRAC_PI_2;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{db_to_power, wrap_angle};

use super::Direction;

/// Of a half-wave dipole: 4/Cin(2π).
const DIPOLE_DIRECTIVITY: f64 = 1.640_922_376_984_585;

// TR 38.901's element.
const SECTOR_GAIN_DB: f64 = 8.0;
const SECTOR_BEAMWIDTH_DEG: f64 = 65.0;
const SECTOR_MAX_LOSS_DB: f64 = 30.0;

/// The turn of an antenna about +x, from the vertical.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Slant {
    sine: f64,
    cosine: f64,
}

impl Slant {
    pub fn new(angle: f64) -> Self {
        let (sine, cosine) = angle.sin_cos();
        Self { sine, cosine }
    }
}

/// An antenna that faces +x. Its gain is against an isotropic one. [`IdealArray`](super::IdealArray) has an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Element {
    /// A gain of 1 in every direction.
    #[default]
    Isotropic,
    /// A half-wave dipole: the field is √1.64 cos(½π cos ψ)/sin ψ at the angle ψ to its axis.
    Dipole,
    /// TR 38.901's sector element: 8 dBi, 65° wide in both planes, and at most 30 dB down.
    Tr38901,
}

impl Element {
    /// The two components of the field, for an antenna turned by `slant` about +x. A dipole is really
    /// turned; the others split their field as cos and sin of the slant (TR 38.901's model 2).
    pub(super) fn field(self, direction: Direction, slant: Slant) -> [f64; 2] {
        let amplitude = match self {
            Self::Isotropic => 1.0,
            Self::Tr38901 => sector_amplitude(direction),
            Self::Dipole => return dipole_field(direction, slant),
        };
        [amplitude * slant.cosine, amplitude * slant.sine]
    }
}

/// In each plane the loss is 12 (angle/beamwidth)² dB, which is 3 dB at half the beamwidth.
fn sector_amplitude(direction: Direction) -> f64 {
    let loss_db = |angle: f64| 12.0 * (angle.to_degrees() / SECTOR_BEAMWIDTH_DEG).powi(2);
    let total_db =
        loss_db(direction.zenith() - FRAC_PI_2) + loss_db(wrap_angle(direction.azimuth()));
    db_to_power((SECTOR_GAIN_DB - total_db.min(SECTOR_MAX_LOSS_DB)) / 2.0)
}

/// The field lies along the projection of the axis, whose length is sin ψ. That leaves the factor
/// cos(½π cos ψ)/sin² ψ, written in the gap 1 − |cos ψ| so that it holds near the axis too.
fn dipole_field(direction: Direction, slant: Slant) -> [f64; 2] {
    /// Below rounding; it only avoids 0/0 on the axis.
    const LEAST_GAP: f64 = 1e-20;
    let axis = [0.0, slant.sine, -slant.cosine];
    let gap = (1.0 - dot(axis, direction.unit()).abs()).max(LEAST_GAP);
    let scale = DIPOLE_DIRECTIVITY.sqrt() * (FRAC_PI_2 * gap).sin() / (gap * (2.0 - gap));
    direction.basis().map(|unit| scale * dot(axis, unit))
}
