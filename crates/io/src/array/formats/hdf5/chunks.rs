//! A dataset one chunk at a time. The HDF5 reader takes whole rows of chunks, and MATLAB's may be the whole array.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use fadekit_core_math::check;
use flate2::bufread::ZlibDecoder;
use hdf5_pure::{Chunk, Dataset};

use crate::error::{Outcome, damaged};

const DEFLATE: u16 = 1;
const SHUFFLE: u16 = 2;
const FLETCHER: u16 = 3;

pub(super) struct Chunks {
    chunks: Vec<Chunk>,
    filters: Vec<u16>,
    shape: Vec<usize>,
    sides: Vec<usize>,
    /// Of an element.
    bytes: usize,
}

/// Fletcher's checksum over big-endian pairs of bytes, in which 65535 stands for a multiple of itself.
fn fletcher(bytes: &[u8]) -> u32 {
    let fold = |sum: u32| if sum > 0xffff { sum - 0xffff } else { sum };
    let (low, high) = bytes.chunks(2).fold((0, 0), |(low, high), pair| {
        let low = fold(low + u32::from(u16::from_be_bytes([pair[0], *pair.get(1).unwrap_or(&0)])));
        (low, fold(high + low))
    });
    high << 16 | low
}

impl Chunks {
    /// If the `dataset`, whose index has been checked, has all of its chunks, and only the usual filters.
    pub fn of(dataset: &Dataset, bytes: usize) -> Option<Self> {
        let [shape, sides] = [dataset.shape().ok()?, dataset.chunk_shape().ok()??]
            .map(|lengths| Vec::from_iter(lengths.into_iter().map(|length| length as usize)));
        let (chunks, filters) = (dataset.chunks().ok()?, dataset.filters());
        let regular = shape.len() == sides.len()
            && !sides.contains(&0)
            && !sides.is_empty()
            && chunks.iter().all(|chunk| chunk.offset.len() >= sides.len());
        let all = regular
            && chunks.len()
                == shape
                    .iter()
                    .zip(&sides)
                    .map(|(length, side)| length.div_ceil(*side))
                    .product::<usize>();
        (all && filters.len() <= 32 && filters.iter().all(|id| (DEFLATE..=FLETCHER).contains(id)))
            .then_some(Self { chunks, filters, shape, sides, bytes })
    }

    fn decoded(&self, mut file: &File, chunk: &Chunk) -> Outcome<Vec<u8>> {
        let (size, mut data) = (
            self.sides.iter().product::<usize>() * self.bytes,
            check::allocate(chunk.storage_size as usize, 1, 0)?,
        );
        file.seek(SeekFrom::Start(chunk.address))?;
        file.read_exact(&mut data)?;
        for (_, &filter) in
            self.filters.iter().enumerate().rev().filter(|(k, _)| chunk.filter_mask >> k & 1 == 0)
        {
            if filter == FLETCHER {
                let stated = data.split_off(data.len().saturating_sub(4));
                if stated != fletcher(&data).to_le_bytes() {
                    return damaged("a chunk's checksum is wrong");
                }
            } else if filter == DEFLATE {
                // With room for a checksum that was taken before.
                let mut inflated = check::allocate(size + 5, 1, 0)?;
                inflated.clear();
                ZlibDecoder::new(&data[..]).take(size as u64 + 5).read_to_end(&mut inflated)?;
                data = inflated;
            } else if filter == SHUFFLE && data.len() >= self.bytes {
                let (mut plain, count) =
                    (check::allocate(data.len(), 1, 0)?, data.len() / self.bytes);
                for (place, bytes) in data[..count * self.bytes].chunks_exact(count).enumerate() {
                    plain[place..]
                        .iter_mut()
                        .step_by(self.bytes)
                        .zip(bytes)
                        .for_each(|(byte, value)| *byte = *value);
                }
                plain[count * self.bytes..].copy_from_slice(&data[count * self.bytes..]);
                data = plain;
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
        let (shape, sides) = (&self.shape, &self.sides);
        // A run covers the last axes that a chunk spans exactly, and its part of the one before.
        let axis = (0..shape.len()).rfind(|&k| sides[k] != shape[k]).unwrap_or(0);
        let inner: usize = shape[axis + 1..].iter().product();
        for chunk in &self.chunks {
            let start = |k: usize| chunk.offset[k] as usize;
            let used = sides[axis].min(shape[axis] - start(axis)) * inner * self.bytes;
            for (number, run) in self
                .decoded(file, chunk)?
                .chunks_exact(sides[axis] * inner * self.bytes)
                .enumerate()
            {
                let place = (0..axis).rev().try_fold(
                    (start(axis) * inner, shape[axis] * inner, number),
                    |(first, stride, rest), k| {
                        Some(start(k) + rest % sides[k]).filter(|&index| index < shape[k]).map(
                            |index| (first + index * stride, stride * shape[k], rest / sides[k]),
                        )
                    },
                );
                place.inspect(|(first, ..)| sink(*first, &run[..used]));
            }
        }
        Ok(())
    }
}
