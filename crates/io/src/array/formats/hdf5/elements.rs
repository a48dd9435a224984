//! The numbers in a dataset.

use std::collections::HashSet;
use std::fs::File;

use hdf5_pure::{Chunk, Dataset, Datatype, DatatypeByteOrder, Filter};

use super::chunks::Chunks;
use super::guarded;
use crate::array::storage::{Scalar, check_inflation};
use crate::error::{Outcome, damaged};

/// Of one read, unless a row of chunks is larger.
const WINDOW_BYTES: u64 = 1 << 22;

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

fn number(datatype: &Datatype) -> Option<(Scalar, bool)> {
    let (scalar, order) = match datatype {
        Datatype::FixedPoint { size, byte_order, layout }
            if layout.bit_offset == 0
                && u32::from(layout.bit_precision) == size.saturating_mul(8) =>
        {
            (
                if layout.signed { Scalar::Signed } else { Scalar::Unsigned }(*size as usize),
                byte_order,
            )
        }
        Datatype::FloatingPoint { size, byte_order, layout }
            if [(2, 10), (4, 23), (8, 52)].contains(&(*size, layout.mantissa_size)) =>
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
            other => number(other).map(|kind| (kind, kind.0.bytes(), vec![0]))?,
        };
        let fits = bytes <= 64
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
            let (mut packed, mut numbers) = (Vec::new(), Vec::new());
            let mut decode = |first: usize, bytes: &[u8]| {
                for (k, run) in bytes.chunks(self.bytes << 14).enumerate() {
                    packed.clear();
                    numbers.clear();
                    for element in run.chunks_exact(self.bytes) {
                        self.offsets.iter().for_each(|&offset| {
                            packed.extend_from_slice(&element[offset..][..self.scalar.bytes()])
                        });
                    }
                    self.scalar.decode(self.big_endian, &packed, &mut numbers);
                    sink(first + (k << 14), &numbers);
                }
            };
            if let Some(chunks) = Chunks::of(&self.dataset, self.bytes) {
                return chunks.stream(file, decode);
            }
            let rows = self.dataset.shape()?.first().map_or(1, |&rows| rows.max(1));
            let chunk = self
                .dataset
                .chunk_shape()?
                .and_then(|shape| shape.first().copied())
                .unwrap_or(1)
                .max(1);
            let each = count as u64 / rows;
            let step = (WINDOW_BYTES / (each * self.bytes as u64).max(1) / chunk).max(1) * chunk;
            for row in (0..rows).step_by(step as usize) {
                let expected = (step.min(rows - row) * each) as usize * self.bytes;
                // The reader would abort if this much could not be had.
                Vec::<u8>::new().try_reserve_exact(expected).map_err(|_| {
                    fadekit_core_math::Error::OutOfMemory { bytes: expected as u128 }
                })?;
                let bytes = self.dataset.read_raw_rows(row, step)?;
                if bytes.len() != expected {
                    return damaged("a dataset does not have the size that it claims");
                }
                decode((row * each) as usize, &bytes);
            }
            Ok(())
        })
    }
}

pub(super) fn check_size(dataset: &Dataset, element: usize, file_length: u64) -> Outcome<()> {
    let bytes = |shape: Vec<u64>| shape.into_iter().fold(element as u64, u64::saturating_mul);
    let (shape, Some(chunk)) = (dataset.shape()?, dataset.chunk_shape()?) else {
        return check_inflation(bytes(dataset.shape()?), file_length);
    };
    check_inflation(bytes(shape.clone()).max(bytes(chunk.clone())), file_length)?;
    // The reader trusts the index of the chunks, and the sizes that a scale-offset filter states.
    let (chunks, mut seen) = (dataset.chunks().unwrap_or_default(), HashSet::new());
    let on_the_grid = |offset: &[u64]| {
        offset
            .iter()
            .zip(&chunk)
            .zip(&shape)
            .all(|((at, side), length)| at.is_multiple_of(*side) && at < length)
    };
    let sound = |own: &Chunk| {
        own.address.saturating_add(own.storage_size) <= file_length
            && on_the_grid(&own.offset)
            && seen.insert(own.offset.clone())
    };
    let stated = |filter: &Filter| match filter.client_data[..] {
        [_, _, count, _, size, ..] if filter.id == 6 => {
            u64::from(count) * u64::from(size) == bytes(chunk.clone())
        }
        _ => true,
    };
    if chunks.iter().all(sound) && dataset.filter_pipeline().iter().all(stated) {
        Ok(())
    } else {
        damaged("the index of a dataset's chunks is invalid")
    }
}
