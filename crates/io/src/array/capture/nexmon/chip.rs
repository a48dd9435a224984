//! Broadcom's chips, and how each packs a sample into four bytes.

use std::fmt;

use fadekit_core_math::Complex64;

use crate::array::capture::bytes::sign_extended;
use crate::array::capture::sub_bands::best_smoothness;
use crate::array::{Remark, RemarkKind};

pub(super) const SAMPLE_BYTES: usize = 4;

// Rightly unpacked channels have a smoothness of about 0.9, and wrongly unpacked ones of 0.1 to 0.45.
const CLEARLY_SMOOTH: f64 = 0.7;
const ROUGH: f64 = 0.55;

/// The chip that made a Nexmon capture, which decides how its samples are packed.
///
/// [`ArrayFile::open_nexmon`](crate::ArrayFile::open_nexmon) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NexmonChip {
    /// As in the Nexus 5: 16-bit integers.
    Bcm4339,
    /// As in the Raspberry Pi 3B+ and 4: 16-bit integers.
    Bcm43455c0,
    /// As in the Nexus 6P: floats with 9 bits of mantissa and 5 of exponent.
    Bcm4358,
    /// As in the Asus RT-AC86U: floats with 12 bits of mantissa and 6 of exponent.
    Bcm4366c0,
}

/// As `43455c0`.
impl fmt::Display for NexmonChip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bcm4339 => "4339",
            Self::Bcm43455c0 => "43455c0",
            Self::Bcm4358 => "4358",
            Self::Bcm4366c0 => "4366c0",
        })
    }
}

impl NexmonChip {
    /// By the `word` in a datagram, which depends on the firmware.
    fn of_word(word: u16) -> Option<Self> {
        match word {
            0x0001 => Some(Self::Bcm4339),
            0x0065 | 0xa6dc => Some(Self::Bcm43455c0),
            0x0003 | 0xdead => Some(Self::Bcm4358),
            0x006a | 0xe834 => Some(Self::Bcm4366c0),
            _ => None,
        }
    }

    pub(super) fn packing(self) -> Packing {
        match self {
            Self::Bcm4339 | Self::Bcm43455c0 => Packing::Integers,
            Self::Bcm4358 => Packing::Floats { mantissa_bits: 9, exponent_bits: 5 },
            Self::Bcm4366c0 => Packing::Floats { mantissa_bits: 12, exponent_bits: 6 },
        }
    }

    /// The chip that is `given`, or else that of the `word`, or else the one under which the samples
    /// of some `datagrams` look most like a channel. There is a remark if that is in doubt.
    pub(super) fn choose(
        given: Option<Self>,
        word: u16,
        datagrams: &[Vec<u8>],
    ) -> (Self, Option<Remark>) {
        let smoothness = |chip: Self| {
            let each = datagrams.iter().map(|bytes| best_smoothness(&chip.packing().unpack(bytes)));
            each.sum::<f64>() / datagrams.len() as f64
        };
        let mut likeliest = Self::Bcm43455c0;
        for other in [Self::Bcm4358, Self::Bcm4366c0] {
            if smoothness(other) > smoothness(likeliest) {
                likeliest = other;
            }
        }
        let is_clear = smoothness(likeliest) > CLEARLY_SMOOTH;

        let named = given.or(Self::of_word(word));
        let doubt = match named {
            Some(chip) if is_clear && smoothness(chip) < ROUGH => Some(format!(
                "the samples are read as those of the chip {chip}, and look like noise, \
                 but as those of the {likeliest} they look like a channel"
            )),
            Some(_) => None,
            None => Some(format!(
                "the chip word {word:#06x} is not known; the samples are read as those of the \
                 {likeliest}, {}",
                if is_clear {
                    "which makes them look like a channel"
                } else {
                    "but look like noise under every chip"
                }
            )),
        };
        (named.unwrap_or(likeliest), doubt.map(|seen| Remark::new(RemarkKind::DoubtfulChip, seen)))
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::array::capture) enum Packing {
    /// The real part, then the imaginary one.
    Integers,
    /// From the lowest bit: a signed exponent that both parts share, the imaginary part, and the real
    /// one. The mantissa of each is a magnitude with its sign above it.
    Floats { mantissa_bits: u32, exponent_bits: u32 },
}

impl Packing {
    pub(super) fn unpack(self, bytes: &[u8]) -> Vec<Complex64> {
        let words = bytes.as_chunks::<SAMPLE_BYTES>().0.iter();
        words.map(|&word| self.sample(u32::from_le_bytes(word))).collect()
    }

    fn sample(self, word: u32) -> Complex64 {
        let Self::Floats { mantissa_bits, exponent_bits } = self else {
            let part = |bits| f64::from(sign_extended(bits, i16::BITS));
            return Complex64::new(part(word), part(word >> i16::BITS));
        };
        let sign_bit = 1 << (mantissa_bits - 1);
        let part = |bits: u32| {
            let magnitude = f64::from(bits & (sign_bit - 1));
            if bits & sign_bit == 0 { magnitude } else { -magnitude }
        };
        let im = part(word >> exponent_bits);
        let re = part(word >> (exponent_bits + mantissa_bits));
        Complex64::new(re, im) * 2f64.powi(sign_extended(word, exponent_bits))
    }
}
