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
    /// Numbers that are parsed already.
    Text(Arc<Vec<f64>>),
    /// The packets of a Wi-Fi capture.
    Packets(Arc<Packets>),
    #[cfg(feature = "hdf5")]
    Hdf5(Arc<Elements>),
}

impl Source {
    pub fn describe(&self) -> String {
        let scalar = match self {
            Self::Bytes { scalar, .. } => scalar,
            Self::Text(_) => return "text".into(),
            Self::Packets(packets) => return packets.describe().into(),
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

/// Hands `sink(part, first element, numbers)` all numbers of `pieces`, a few thousand at a time.
pub(crate) fn stream(
    file: &File,
    pieces: &[Piece],
    mut sink: impl FnMut(Part, usize, &[f64]),
) -> Outcome<()> {
    const ELEMENTS: usize = 1 << 14;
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
