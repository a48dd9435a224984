//! How the bytes of a number become a double.

/// A number type of a file, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    Float(usize),
    Signed(usize),
    Unsigned(usize),
}

impl Scalar {
    pub fn bytes(self) -> usize {
        let (Self::Float(bytes) | Self::Signed(bytes) | Self::Unsigned(bytes)) = self;
        bytes
    }

    pub fn is_supported(self) -> bool {
        matches!(
            self,
            Self::Float(2 | 4 | 8) | Self::Signed(1 | 2 | 4 | 8) | Self::Unsigned(1 | 2 | 4 | 8)
        )
    }

    /// Appends the numbers in `bytes` to `out`.
    pub fn decode(self, big_endian: bool, bytes: &[u8], out: &mut Vec<f64>) {
        macro_rules! read {
            ($type:ty) => {
                out.extend(bytes.as_chunks().0.iter().map(|&word| {
                    (if big_endian {
                        <$type>::from_be_bytes(word)
                    } else {
                        <$type>::from_le_bytes(word)
                    }) as f64
                }))
            };
        }
        match self {
            Self::Float(2) => {
                let word = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                out.extend(bytes.as_chunks().0.iter().map(|&bits| half(word(bits))));
            }
            Self::Float(4) => read!(f32),
            Self::Float(_) => read!(f64),
            Self::Signed(1) => read!(i8),
            Self::Signed(2) => read!(i16),
            Self::Signed(4) => read!(i32),
            Self::Signed(_) => read!(i64),
            Self::Unsigned(1) => read!(u8),
            Self::Unsigned(2) => read!(u16),
            Self::Unsigned(4) => read!(u32),
            Self::Unsigned(_) => read!(u64),
        }
    }
}

/// IEEE 754's 16-bit float: a sign, 5 bits of exponent with a bias of 15, and 10 bits of fraction.
fn half(bits: u16) -> f64 {
    let exponent = i32::from(bits >> 10 & 31);
    let fraction = f64::from(bits & 1023) / 1024.0;
    let size = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}
