//! The numbers in an HDF5 dataset.

mod chunks;
mod errors;

use std::collections::HashSet;
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use chunks::Chunks;
pub(super) use errors::{check_layout, refuse_unread_numbers};
use hdf5_pure::{Chunk, Dataset, Datatype, DatatypeByteOrder, Filter};

use super::extent::check_inflation;
use super::scalar::Scalar;
use crate::error::{Outcome, damaged};

/// Of one read, unless a row of chunks is larger.
const WINDOW_BYTES: u64 = 1 << 22;
/// The elements that are decoded at a time.
const RUN: usize = 1 << 14;
/// Two doubles need 16; this leaves room for padding.
const MAX_ELEMENT_BYTES: usize = 64;
/// The bytes, and the bits of the mantissa, of IEEE 754's floats.
const FLOATS: [(u32, u8); 3] = [(2, 10), (4, 23), (8, 52)];
/// HDF5's number for that filter.
const SCALE_OFFSET: u16 = 6;

/// The HDF5 reader is not ours, so a file that trips it must not take the caller down.
pub(super) fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| damaged("its HDF5 structure is invalid"))
}

/// How to take the numbers out of a dataset's elements.
#[derive(Clone, Debug)]
pub(crate) struct Elements {
    dataset: Dataset,
    pub scalar: Scalar,
    pub(super) big_endian: bool,
    pub(super) bytes: usize,
    /// Of the real part, and perhaps of the imaginary one.
    pub(super) offsets: Vec<usize>,
    /// Of the whole file.
    file_length: u64,
}

/// The type of a plain number, and whether it is big-endian.
fn number(datatype: &Datatype) -> Option<(Scalar, bool)> {
    let (scalar, order) = match datatype {
        Datatype::FixedPoint { size, byte_order, layout }
            if layout.bit_offset == 0
                && u32::from(layout.bit_precision) == size.saturating_mul(8) =>
        {
            let kind = if layout.signed { Scalar::Signed } else { Scalar::Unsigned };
            (kind(*size as usize), byte_order)
        }
        Datatype::FloatingPoint { size, byte_order, layout }
            if FLOATS.contains(&(*size, layout.mantissa_size)) =>
        {
            (Scalar::Float(*size as usize), byte_order)
        }
        // NumPy's booleans.
        Datatype::Enumeration { base_type, .. } => return number(base_type),
        _ => return None,
    };
    let big_endian = *order == DatatypeByteOrder::BigEndian;
    (scalar.is_supported() && (big_endian || *order == DatatypeByteOrder::LittleEndian))
        .then_some((scalar, big_endian))
}

impl Elements {
    /// `None` unless the elements are numbers, or records of a real and an imaginary part.
    pub(super) fn of(dataset: &Dataset, datatype: &Datatype, file_length: u64) -> Option<Self> {
        let ((scalar, big_endian), bytes, offsets) = match datatype {
            Datatype::Compound { size, members } if members.len() == 2 => {
                let names = [["r", "i"], ["re", "im"], ["real", "imag"], ["i", "q"]];
                let member = |name: &str| {
                    members.iter().find(|member| member.name.eq_ignore_ascii_case(name))
                };
                let (re, im) = names.into_iter().find_map(|[re, im]| member(re).zip(member(im)))?;
                let kind = number(&re.datatype).filter(|_| re.datatype == im.datatype)?;
                (kind, *size as usize, vec![re.byte_offset as usize, im.byte_offset as usize])
            }
            other => {
                let (scalar, big_endian) = number(other)?;
                ((scalar, big_endian), scalar.bytes(), vec![0])
            }
        };
        let fits = bytes <= MAX_ELEMENT_BYTES
            && offsets.iter().all(|offset| offset.saturating_add(scalar.bytes()) <= bytes);
        fits.then(|| Self {
            dataset: dataset.clone(),
            scalar,
            big_endian,
            bytes,
            offsets,
            file_length,
        })
    }

    /// Refuses a dataset that is far larger than the file could hold. Chunks that were never written cost it nothing.
    pub fn check_size(&self) -> Outcome<()> {
        guarded(|| check_size(&self.dataset, self.bytes, self.file_length))
    }

    /// Hands `sink(first element, numbers)` all `count` elements.
    pub fn stream(
        &self,
        file: &File,
        count: usize,
        mut sink: impl FnMut(usize, &[f64]),
    ) -> Outcome<()> {
        guarded(|| {
            let mut packed = Vec::new();
            let mut numbers = Vec::new();
            let decode = |first: usize, bytes: &[u8]| {
                for (k, run) in bytes.chunks(self.bytes * RUN).enumerate() {
                    packed.clear();
                    numbers.clear();
                    for element in run.chunks_exact(self.bytes) {
                        self.offsets.iter().for_each(|&offset| {
                            packed.extend_from_slice(&element[offset..][..self.scalar.bytes()])
                        });
                    }
                    self.scalar.decode(self.big_endian, &packed, &mut numbers);
                    sink(first + k * RUN, &numbers);
                }
            };
            match Chunks::of(&self.dataset, self.bytes) {
                Some(chunks) => chunks.stream(file, decode),
                None => self.stream_rows(count, decode),
            }
        })
    }

    /// Hands `sink(first element, bytes)` all `count` elements through the HDF5 reader, in whole rows of chunks.
    fn stream_rows(&self, count: usize, mut sink: impl FnMut(usize, &[u8])) -> Outcome<()> {
        let rows = self.dataset.shape()?.first().map_or(1, |&rows| rows.max(1));
        let chunk_rows = self
            .dataset
            .chunk_shape()?
            .and_then(|shape| shape.first().copied())
            .unwrap_or(1)
            .max(1);
        let row_length = count as u64 / rows;
        let row_bytes = (row_length * self.bytes as u64).max(1);
        let step = (WINDOW_BYTES / row_bytes / chunk_rows).max(1) * chunk_rows;
        for row in (0..rows).step_by(step as usize) {
            let expected = (step.min(rows - row) * row_length) as usize * self.bytes;
            // The reader would abort if this much could not be had.
            Vec::<u8>::new()
                .try_reserve_exact(expected)
                .map_err(|_| fadekit_core_math::Error::OutOfMemory { bytes: expected as u128 })?;
            let bytes = self.dataset.read_raw_rows(row, step)?;
            if bytes.len() != expected {
                return damaged("a dataset does not have the size that it claims");
            }
            sink((row * row_length) as usize, &bytes);
        }
        Ok(())
    }
}

pub(super) fn check_size(dataset: &Dataset, element: usize, file_length: u64) -> Outcome<()> {
    let bytes = |shape: Vec<u64>| shape.into_iter().fold(element as u64, u64::saturating_mul);
    let shape = dataset.shape()?;
    let Some(chunk) = dataset.chunk_shape()? else {
        return check_inflation(bytes(shape), file_length);
    };
    check_inflation(bytes(shape.clone()).max(bytes(chunk.clone())), file_length)?;
    // The reader trusts the index of the chunks, and the sizes that a scale-offset filter states.
    let chunks = dataset.chunks().unwrap_or_default();
    let on_the_grid = |offset: &[u64]| {
        offset
            .iter()
            .zip(&chunk)
            .zip(&shape)
            .all(|((at, side), length)| at.is_multiple_of(*side) && at < length)
    };
    let in_place = |own: &Chunk| {
        own.address.saturating_add(own.storage_size) <= file_length && on_the_grid(&own.offset)
    };
    let distinct: HashSet<_> = chunks.iter().map(|own| &own.offset).collect();
    let sound = chunks.iter().all(in_place) && distinct.len() == chunks.len();
    let stated = |filter: &Filter| match filter.client_data[..] {
        [_, _, count, _, size, ..] if filter.id == SCALE_OFFSET => {
            u64::from(count) * u64::from(size) == bytes(chunk.clone())
        }
        _ => true,
    };
    if sound && dataset.filter_pipeline().iter().all(stated) {
        Ok(())
    } else {
        damaged("the index of a dataset's chunks is invalid")
    }
}
