//! Patterns of single antennas.

use std::f64::consts::FRAC_PI_2;

use fadekit_core_math::db_to_power;

use fadekit_core_math::linalg::dot;

use super::Direction;

const DIPOLE_DIRECTIVITY: f64 = 1.640_922_376_984_585;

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
    pub(super) fn field(self, direction: Direction, (sine, cosine): (f64, f64)) -> [f64; 2] {
        let amplitude = match self {
            Self::Isotropic => 1.0,
            Self::Tr38901 => {
                let loss = |angle: f64| 12.0 * (angle.to_degrees() / 65.0).powi(2);
                let azimuth = fadekit_core_math::wrap_angle(direction.azimuth());
                db_to_power(
                    (8.0 - (loss(direction.zenith() - FRAC_PI_2) + loss(azimuth)).min(30.0)) / 2.0,
                )
            }
            Self::Dipole => {
                let axis = [0.0, sine, -cosine];
                // cos(½πc)/(1 − c²), in a form that holds on the axis too.
                let gap = (1.0 - dot(axis, direction.unit()).abs()).max(1e-20);
                let scale =
                    DIPOLE_DIRECTIVITY.sqrt() * (FRAC_PI_2 * gap).sin() / (gap * (2.0 - gap));
                return direction.basis().map(|unit| scale * dot(axis, unit));
            }
        };
        [amplitude * cosine, amplitude * sine]
    }
}
