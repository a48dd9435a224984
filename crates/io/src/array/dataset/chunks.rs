//! A dataset one chunk at a time. The HDF5 reader takes whole rows of chunks, and MATLAB's may be the whole array.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use fadekit_core_math::check;
use flate2::bufread::ZlibDecoder;
use hdf5_pure::{Chunk, Dataset};

use crate::error::{Outcome, damaged};

// HDF5's numbers for the usual filters.
const DEFLATE: u16 = 1;
const SHUFFLE: u16 = 2;
const FLETCHER: u16 = 3;

/// A chunk's mask has one bit for each filter, which is set if the chunk skipped it.
const MAX_FILTERS: usize = 32;
const CHECKSUM_BYTES: usize = 4;

pub(super) struct Chunks {
    chunks: Vec<Chunk>,
    filters: Vec<u16>,
    shape: Vec<usize>,
    /// The shape of a chunk.
    sides: Vec<usize>,
    /// Of an element.
    bytes: usize,
}

/// Fletcher's checksum over big-endian pairs of bytes, in which 65535 stands for a multiple of itself.
fn fletcher(bytes: &[u8]) -> u32 {
    let fold = |sum: u32| if sum > 0xffff { sum - 0xffff } else { sum };
    let (mut low, mut high) = (0, 0);
    for pair in bytes.chunks(2) {
        let word = u16::from_be_bytes([pair[0], *pair.get(1).unwrap_or(&0)]);
        low = fold(low + u32::from(word));
        high = fold(high + low);
    }
    high << 16 | low
}

/// Undoes the shuffle filter, which stores the first byte of every element, then the second of every one, and so on.
fn unshuffled(data: &[u8], element_bytes: usize) -> Outcome<Vec<u8>> {
    let mut plain = check::allocate(data.len(), 1, 0)?;
    let count = data.len() / element_bytes;
    let (shuffled, rest) = data.split_at(count * element_bytes);
    for (place, bytes) in shuffled.chunks_exact(count).enumerate() {
        plain[place..]
            .iter_mut()
            .step_by(element_bytes)
            .zip(bytes)
            .for_each(|(byte, value)| *byte = *value);
    }
    plain[shuffled.len()..].copy_from_slice(rest);
    Ok(plain)
}

impl Chunks {
    /// If the `dataset`, whose index has been checked, has all of its chunks, and only the usual filters.
    pub fn of(dataset: &Dataset, bytes: usize) -> Option<Self> {
        let [shape, sides] = [dataset.shape().ok()?, dataset.chunk_shape().ok()??]
            .map(|lengths| Vec::from_iter(lengths.into_iter().map(|length| length as usize)));
        let chunks = dataset.chunks().ok()?;
        let filters = dataset.filters();
        let regular = shape.len() == sides.len()
            && !sides.contains(&0)
            && !sides.is_empty()
            && chunks.iter().all(|chunk| chunk.offset.len() >= sides.len());
        if !regular {
            return None;
        }
        let needed: usize =
            shape.iter().zip(&sides).map(|(length, side)| length.div_ceil(*side)).product();
        let usual = filters.len() <= MAX_FILTERS
            && filters.iter().all(|id| [DEFLATE, SHUFFLE, FLETCHER].contains(id));
        (chunks.len() == needed && usual).then_some(Self { chunks, filters, shape, sides, bytes })
    }

    /// The bytes of a `chunk`, with its filters undone from the last to the first.
    fn decoded(&self, mut file: &File, chunk: &Chunk) -> Outcome<Vec<u8>> {
        let size = self.sides.iter().product::<usize>() * self.bytes;
        let mut data = check::allocate(chunk.storage_size as usize, 1, 0)?;
        file.seek(SeekFrom::Start(chunk.address))?;
        file.read_exact(&mut data)?;
        for (_, &filter) in
            self.filters.iter().enumerate().rev().filter(|(k, _)| chunk.filter_mask >> k & 1 == 0)
        {
            if filter == FLETCHER {
                let stated = data.split_off(data.len().saturating_sub(CHECKSUM_BYTES));
                if stated != fletcher(&data).to_le_bytes() {
                    return damaged("a chunk's checksum is wrong");
                }
            } else if filter == DEFLATE {
                // With room for a checksum that was taken before, and for a byte that shows a chunk to be too long.
                let room = size + CHECKSUM_BYTES + 1;
                let mut inflated = check::allocate(room, 1, 0)?;
                inflated.clear();
                ZlibDecoder::new(&data[..]).take(room as u64).read_to_end(&mut inflated)?;
                data = inflated;
            } else if filter == SHUFFLE && data.len() >= self.bytes {
                data = unshuffled(&data, self.bytes)?;
            }
        }
        if data.len() == size {
            Ok(data)
        } else {
            damaged("a chunk does not have the size that it claims")
        }
    }

    /// Hands `sink(first element, bytes)` each run of elements that follow each other in the dataset.
    pub fn stream(&self, file: &File, mut sink: impl FnMut(usize, &[u8])) -> Outcome<()> {
        let shape = &self.shape;
        let sides = &self.sides;
        // A run covers the last axes that a chunk spans exactly, and its part of the one before.
        let axis = (0..shape.len()).rfind(|&k| sides[k] != shape[k]).unwrap_or(0);
        let inner: usize = shape[axis + 1..].iter().product();
        for chunk in &self.chunks {
            let start = chunk.offset[axis] as usize;
            let used = sides[axis].min(shape[axis] - start) * inner * self.bytes;
            let data = self.decoded(file, chunk)?;
            for (number, run) in data.chunks_exact(sides[axis] * inner * self.bytes).enumerate() {
                if let Some(outer) = self.outer_index(chunk, axis, number) {
                    sink((outer * shape[axis] + start) * inner, &run[..used]);
                }
            }
        }
        Ok(())
    }

    /// The place of a chunk's `run` among the dataset's axes before `axis`, the last running fastest.
    /// `None` where the chunk juts out of the dataset.
    fn outer_index(&self, chunk: &Chunk, axis: usize, mut run: usize) -> Option<usize> {
        let mut place = 0;
        let mut stride = 1;
        for k in (0..axis).rev() {
            let index = chunk.offset[k] as usize + run % self.sides[k];
            if index >= self.shape[k] {
                return None;
            }
            place += index * stride;
            stride *= self.shape[k];
            run /= self.sides[k];
        }
        Some(place)
    }
}
