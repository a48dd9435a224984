//! How the numbers of IQ samples are stored.

use std::path::Path;

use crate::array::Scalar;

/// How raw samples are stored: I then Q, little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleFormat {
    /// 32-bit floats, as GNU Radio writes them.
    Cf32,
    /// 16-bit integers; 32768 stands for 1.
    Ci16,
    /// 8-bit integers, as a HackRF writes them; 128 stands for 1.
    Ci8,
    /// Unsigned bytes, as an RTL-SDR writes them; 0 stands for −1 and 255 for 1.
    Cu8,
}

impl SampleFormat {
    /// The format that a file's extension names: `cf32`, `fc32` or `cfile`; `ci16`, `sc16` or `cs16`;
    /// `ci8`, `sc8` or `cs8`; `cu8`.
    pub fn of(path: &Path) -> Option<Self> {
        match super::extension(path).as_str() {
            "cf32" | "fc32" | "cfile" => Some(Self::Cf32),
            "ci16" | "sc16" | "cs16" => Some(Self::Ci16),
            "ci8" | "sc8" | "cs8" => Some(Self::Ci8),
            "cu8" => Some(Self::Cu8),
            _ => None,
        }
    }

    /// The step of an integer format, against full scale.
    pub fn step(self) -> Option<f64> {
        (self != Self::Cf32).then(|| Scale::of(self.scalar()).full.recip())
    }

    pub(super) fn scalar(self) -> Scalar {
        match self {
            Self::Cf32 => Scalar::Float(4),
            Self::Ci16 => Scalar::Signed(2),
            Self::Ci8 => Scalar::Signed(1),
            Self::Cu8 => Scalar::Unsigned(1),
        }
    }
}

/// The stored number `zero + full·x` stands for x.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub zero: f64,
    pub full: f64,
}

impl Scale {
    pub fn of(scalar: Scalar) -> Self {
        let half_range = 2f64.powi(8 * scalar.bytes() as i32 - 1);
        match scalar {
            Scalar::Float(_) => Self { zero: 0.0, full: 1.0 },
            Scalar::Signed(_) => Self { zero: 0.0, full: half_range },
            // Zero lies between the two middle numbers; either of them would leave a DC offset.
            Scalar::Unsigned(_) => Self { zero: half_range - 0.5, full: half_range - 0.5 },
        }
    }
}
