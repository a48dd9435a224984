//! Where a variable's numbers are, and how their bytes become doubles.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use flate2::bufread::{DeflateDecoder, ZlibDecoder};

use crate::error::Outcome;
use crate::limits::{MAX_INFLATED_BYTES, MAX_INFLATION};

/// Refuses data that claim so many `bytes`, if those `stored` for them cannot be enough.
pub(crate) fn check_inflation(bytes: u64, stored: u64) -> Outcome<()> {
    // Small arrays of fill values need no storage at all.
    let (name, limit) = match stored.saturating_mul(MAX_INFLATION).saturating_add(1 << 26) {
        limit @ ..MAX_INFLATED_BYTES => {
            ("the number of bytes that so small a file claims to hold", limit)
        }
        _ => ("the decompressed size in bytes", MAX_INFLATED_BYTES),
    };
    if bytes > limit {
        Err(fadekit_core_math::Error::TooLarge { name, found: bytes, limit }.into())
    } else {
        Ok(())
    }
}

/// IEEE 754's 16-bit float.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023) / 1024.0);
    let size = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// A number type of a file.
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

/// Which half of each complex number a piece holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Real,
    Imaginary,
    Interleaved,
}

impl Part {
    pub fn numbers(self) -> usize {
        if self == Self::Interleaved { 2 } else { 1 }
    }
}

/// A stretch of the file, and how it is compressed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    pub offset: u64,
    pub length: u64,
    pub codec: Codec,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Codec {
    Plain,
    Zlib,
    /// A member of an archive, with its own size and CRC.
    Zip {
        deflated: bool,
        size: u64,
        checksum: u32,
    },
}

/// The origin of a piece's numbers.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// Bytes that begin at `position` of the decompressed extent.
    Bytes { extent: Extent, position: u64, scalar: Scalar, big_endian: bool },
    /// Numbers that are parsed already.
    Text(Arc<Vec<f64>>),
    #[cfg(feature = "hdf5")]
    Hdf5(Arc<super::formats::hdf5::Elements>),
}

impl Source {
    pub fn describe(&self) -> String {
        let scalar = match self {
            Self::Bytes { scalar, .. } => scalar,
            Self::Text(_) => return "text".into(),
            #[cfg(feature = "hdf5")]
            Self::Hdf5(elements) => &elements.scalar,
        };
        let kind = match scalar {
            Scalar::Float(_) => "float",
            Scalar::Signed(_) => "int",
            Scalar::Unsigned(_) => "uint",
        };
        format!("{kind}{}", 8 * scalar.bytes())
    }

    /// What could not be checked when the file was listed.
    pub fn check(&self) -> Outcome<()> {
        match self {
            #[cfg(feature = "hdf5")]
            Self::Hdf5(elements) => elements.check_size(),
            _ => Ok(()),
        }
    }
}

/// `count` consecutive elements of a variable, from element `first` in the file's order.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub source: Source,
    pub part: Part,
    pub first: usize,
    pub count: usize,
}

/// Reads an extent forwards, and knows how far it has come.
pub(crate) struct ExtentReader<'a> {
    pub extent: Extent,
    pub position: u64,
    stream: Stream<'a>,
}

enum Stream<'a> {
    Plain(BufReader<&'a File>),
    Compressed(Box<dyn BufRead + 'a>),
}

/// Compares the CRC with the last byte.
struct Checked<R> {
    inner: io::Take<flate2::CrcReader<R>>,
    checksum: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        if self.inner.limit() == 0 && self.inner.get_ref().crc().sum() != self.checksum {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "an array's checksum is wrong"));
        }
        Ok(length)
    }
}

impl<'a> ExtentReader<'a> {
    /// The extent must lie within the file.
    pub fn new(mut file: &'a File, extent: Extent) -> io::Result<Self> {
        file.seek(SeekFrom::Start(extent.offset))?;
        let buffered = BufReader::new(file);
        let stream = match extent.codec {
            Codec::Plain => Stream::Plain(buffered),
            Codec::Zlib => Stream::Compressed(Box::new(BufReader::new(ZlibDecoder::new(
                buffered.take(extent.length),
            )))),
            Codec::Zip { deflated, size, checksum } => {
                let stored = buffered.take(extent.length);
                let inner: Box<dyn Read> =
                    if deflated { Box::new(DeflateDecoder::new(stored)) } else { Box::new(stored) };
                Stream::Compressed(Box::new(BufReader::new(Checked {
                    inner: flate2::CrcReader::new(inner).take(size),
                    checksum,
                })))
            }
        };
        Ok(Self { extent, position: 0, stream })
    }

    /// Moves forwards to `position`; an error if the data end first.
    pub fn skip_to(&mut self, position: u64) -> io::Result<()> {
        let distance = position.saturating_sub(self.position);
        let reached = match &mut self.stream {
            Stream::Plain(file) => {
                position <= self.extent.length && file.seek_relative(distance as i64).is_ok()
            }
            Stream::Compressed(stream) => {
                io::copy(&mut stream.take(distance), &mut io::sink())? == distance
            }
        };
        self.position += distance;
        if reached { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    pub fn fixed<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes).map(|()| bytes)
    }

    /// `length` bytes of header, which the caller has bounded.
    pub fn header(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.read_exact(&mut bytes).map(|()| bytes)
    }
}

impl Read for ExtentReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match &mut self.stream {
            Stream::Plain(file) => {
                file.take(self.extent.length.saturating_sub(self.position)).read(buffer)?
            }
            Stream::Compressed(stream) => stream.read(buffer)?,
        };
        self.position += length as u64;
        Ok(length)
    }
}

/// Hands `sink(part, first element, numbers)` all numbers of `pieces`, a few thousand at a time.
pub(crate) fn stream(
    file: &File,
    pieces: &[Piece],
    mut sink: impl FnMut(Part, usize, &[f64]),
) -> Outcome<()> {
    const ELEMENTS: usize = 1 << 14;
    let (mut bytes, mut numbers) = (Vec::new(), Vec::new());
    // Kept from piece to piece, so that the cells of one compressed variable are inflated once.
    let mut open: Option<ExtentReader<'_>> = None;
    for piece in pieces {
        let (extent, position, scalar, big_endian) = match &piece.source {
            &Source::Bytes { extent, position, scalar, big_endian } => {
                (extent, position, scalar, big_endian)
            }
            Source::Text(numbers) => {
                sink(piece.part, piece.first, numbers);
                continue;
            }
            #[cfg(feature = "hdf5")]
            Source::Hdf5(elements) => {
                elements.stream(file, piece.count, |first, numbers| {
                    sink(piece.part, piece.first + first, numbers)
                })?;
                continue;
            }
        };
        let reader = match open.take() {
            Some(reader) if reader.extent == extent && reader.position <= position => {
                open.insert(reader)
            }
            _ => open.insert(ExtentReader::new(file, extent)?),
        };
        reader.skip_to(position)?;
        for done in (0..piece.count).step_by(ELEMENTS) {
            bytes.resize(
                ELEMENTS.min(piece.count - done) * piece.part.numbers() * scalar.bytes(),
                0,
            );
            reader.read_exact(&mut bytes)?;
            numbers.clear();
            scalar.decode(big_endian, &bytes, &mut numbers);
            sink(piece.part, piece.first + done, &numbers);
        }
        if let Codec::Zip { size, .. } = extent.codec {
            reader.skip_to(size)?;
        }
    }
    Ok(())
}
