//! Where a variable's numbers are, and how they are fetched.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use super::capture::Packets;
#[cfg(feature = "hdf5")]
use super::dataset::Elements;
use super::extent::{Codec, Extent, ExtentReader};
use super::scalar::Scalar;
use crate::error::Outcome;

/// The elements that are decoded at a time.
const ELEMENTS: usize = 1 << 14;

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

/// The origin of a piece's numbers.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// Bytes that begin at `position` of the decompressed extent.
    Bytes { extent: Extent, position: u64, scalar: Scalar, big_endian: bool },
    /// Numbers with gaps between them.
    Runs(Runs),
    /// Numbers that are parsed already.
    Text(Arc<Vec<f64>>),
    /// The packets of a Wi-Fi capture.
    Packets(Arc<Packets>),
    #[cfg(feature = "hdf5")]
    Hdf5(Arc<Elements>),
}

impl Source {
    /// The type of each number, if it is a plain one.
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Bytes { scalar, .. } | Self::Runs(Runs { scalar, .. }) => Some(*scalar),
            Self::Text(_) | Self::Packets(_) => None,
            #[cfg(feature = "hdf5")]
            Self::Hdf5(elements) => Some(elements.scalar),
        }
    }

    pub fn describe(&self) -> String {
        let scalar = match (self, self.scalar()) {
            (Self::Packets(packets), _) => return packets.describe().into(),
            (_, None) => return "text".into(),
            (_, Some(scalar)) => scalar,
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

/// Real, big-endian numbers in runs of equal length, which begin at equal distances.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Runs {
    /// Of the first run in the file.
    pub offset: u64,
    /// The elements of one run, at least 1.
    pub run: usize,
    /// The bytes from the start of one run to that of the next.
    pub stride: u64,
    pub scalar: Scalar,
}

impl Runs {
    /// Where `count` elements end, which make whole runs.
    pub fn end(&self, count: usize) -> u64 {
        let Some(last) = (count / self.run).checked_sub(1) else { return 0 };
        let start = self.offset.saturating_add(self.stride.saturating_mul(last as u64));
        start.saturating_add(self.run as u64 * self.scalar.bytes() as u64)
    }

    fn stream(
        &self,
        file: &File,
        count: usize,
        mut sink: impl FnMut(usize, &[f64]),
    ) -> Outcome<()> {
        let mut reader = ExtentReader::new(file, Extent::whole(self.end(count)))?;
        let mut numbers = Vec::new();
        for index in 0..count / self.run {
            reader.skip_to(self.offset + index as u64 * self.stride)?;
            for done in (0..self.run).step_by(ELEMENTS) {
                let bytes = reader.header(ELEMENTS.min(self.run - done) * self.scalar.bytes())?;
                numbers.clear();
                self.scalar.decode(true, &bytes, &mut numbers);
                sink(index * self.run + done, &numbers);
            }
        }
        Ok(())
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

/// Hands `sink(part, first element, numbers)` all numbers of `pieces`, a few thousand at a time.
pub(crate) fn stream(
    file: &File,
    pieces: &[Piece],
    mut sink: impl FnMut(Part, usize, &[f64]),
) -> Outcome<()> {
    let mut bytes = Vec::new();
    let mut numbers = Vec::new();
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
            Source::Runs(runs) => {
                runs.stream(file, piece.count, |first, numbers| {
                    sink(piece.part, piece.first + first, numbers)
                })?;
                continue;
            }
            Source::Packets(packets) => {
                packets.stream(file, |first, numbers| {
                    sink(piece.part, piece.first + first, numbers)
                })?;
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
