//! MATLAB's level 5 format, whose first axis runs fastest and whose imaginary parts follow all real ones.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::array::formats::mat5::{
    COMPLEX_FLAG, DOUBLE, DOUBLE_CLASS, INT8, INT32, MATRIX, TAG_BYTES, UINT32,
};
use crate::error::{Outcome, unsupported};

/// MATLAB loads no larger variable from this format.
const MAX_BYTES: usize = (1 << 31) - 1024;
/// The elements that are read, or written, in one run.
const RUN: usize = 1024;
/// MATLAB's `namelengthmax`.
const MAX_NAME_LENGTH: usize = 63;
const DOUBLE_BYTES: usize = size_of::<f64>();

fn tag(kind: u32, bytes: usize) -> Vec<u8> {
    [kind, bytes as u32].map(u32::to_le_bytes).concat()
}

/// A tag and its `content`, padded to the next tag.
fn element(kind: u32, content: &[u8]) -> Vec<u8> {
    let mut element = [&tag(kind, content.len()), content].concat();
    element.resize(element.len().next_multiple_of(TAG_BYTES), 0);
    element
}

/// All that comes before the real parts.
pub(super) fn header(name: &str, shape: &[usize], complex: bool) -> Outcome<Vec<u8>> {
    let bytes = DOUBLE_BYTES * shape.iter().product::<usize>();
    let parts = 1 + usize::from(complex);
    if parts * bytes > MAX_BYTES || shape.iter().any(|&length| length > MAX_BYTES) {
        return unsupported(format!(
            "the array has {} bytes, above the limit of 2 GiB for a MATLAB file; write .npy",
            parts * bytes
        ));
    } else if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || name.len() > MAX_NAME_LENGTH
        || name.contains(|c: char| !c.is_ascii_alphanumeric() && c != '_')
    {
        return unsupported(format!("'{name}' is not a name that MATLAB takes"));
    }
    let lengths =
        (0..shape.len().max(2)).flat_map(|k| (*shape.get(k).unwrap_or(&1) as u32).to_le_bytes());
    let flags = DOUBLE_CLASS | if complex { COMPLEX_FLAG } else { 0 };
    let fields = [
        // The second word is for sparse arrays.
        element(UINT32, [flags, 0].map(u32::to_le_bytes).as_flattened()),
        element(INT32, &Vec::from_iter(lengths)),
        element(INT8, name.as_bytes()),
    ]
    .concat();
    // A description, the offset of a store of objects (none), the version and the byte order.
    let text = format!("{:116}\0\0\0\0\0\0\0\0\0\x01IM", "MATLAB 5.0 MAT-file, written by fadekit");
    Ok([
        text.into_bytes(),
        tag(MATRIX, fields.len() + parts * (TAG_BYTES + bytes)),
        fields,
        tag(DOUBLE, bytes),
    ]
    .concat())
}

/// The values as they come, until all are there.
#[derive(Debug)]
pub(super) struct Spool {
    file: File,
    shape: Vec<usize>,
    parts: usize,
    /// Of the real parts in the output.
    offset: usize,
}

/// Sets `index` to the next one below `lengths`, with these `axes` running in turn; false after the last.
fn advance(index: &mut [usize], lengths: &[usize], axes: &[usize]) -> bool {
    for &k in axes {
        index[k] = (index[k] + 1) % lengths[k];
        if index[k] > 0 {
            return true;
        }
    }
    false
}

/// The sides of a tile that gives runs of about [`RUN`] elements in each of the `orders` of axes.
fn tile_sides(shape: &[usize], orders: [&[usize]; 2]) -> Vec<usize> {
    let mut tile = vec![1; shape.len()];
    for order in orders {
        let mut run = 1;
        for &k in order {
            tile[k] = tile[k].max(RUN.div_ceil(run).min(shape[k]));
            run *= shape[k];
        }
    }
    tile
}

/// The place of the element whose index along the axis k is `index(k)`.
fn place(index: impl Fn(usize) -> usize, lengths: &[usize], fastest_first: &[usize]) -> usize {
    fastest_first.iter().rev().fold(0, |place, &k| place * lengths[k] + index(k))
}

impl Spool {
    pub fn beside(path: &Path, shape: &[usize], complex: bool, offset: usize) -> io::Result<Self> {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Ok(Self {
            file: tempfile::tempfile_in(folder)?,
            shape: [shape, &[1]].concat(),
            parts: 1 + usize::from(complex),
            offset,
        })
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)
    }

    /// Tile by tile. A tile is long in the first axes and in the last, so that both files are taken in long runs.
    pub fn transpose_into(&mut self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let shape = &self.shape;
        let bytes = DOUBLE_BYTES * shape.iter().product::<usize>();
        let element_bytes = DOUBLE_BYTES * self.parts;
        if self.parts == 2 {
            out.seek(SeekFrom::Start((self.offset + bytes) as u64))?;
            out.write_all(&tag(DOUBLE, bytes))?;
        }
        if bytes == 0 {
            return Ok(());
        }
        // The axes, fastest first, of MATLAB's file and of the spool.
        let columns = Vec::from_iter(0..shape.len());
        let rows = Vec::from_iter((0..shape.len()).rev());
        let tile = tile_sides(shape, [&columns, &rows]);
        let counts =
            Vec::from_iter(shape.iter().zip(&tile).map(|(length, side)| length.div_ceil(*side)));
        let mut which = vec![0; shape.len()];
        let mut values = Vec::new();
        let mut run = Vec::new();
        loop {
            let sides =
                Vec::from_iter(columns.iter().map(|&k| tile[k].min(shape[k] - which[k] * tile[k])));
            // A run covers the whole axes that come first in a file's order, and the tile's part of the next.
            let in_a_run = |order: &[usize]| {
                order.iter().position(|&k| sides[k] < shape[k]).map_or(order.len(), |k| k + 1)
            };
            let mut index = vec![0; shape.len()];
            let (inner, outer) = rows.split_at(in_a_run(&rows));
            values.resize(element_bytes * sides.iter().product::<usize>(), 0);
            for run in values.chunks_exact_mut(
                element_bytes * inner.iter().map(|&k| sides[k]).product::<usize>(),
            ) {
                let first = place(|k| which[k] * tile[k] + index[k], shape, &rows);
                self.file.seek(SeekFrom::Start((element_bytes * first) as u64))?;
                self.file.read_exact(run)?;
                advance(&mut index, &sides, outer);
            }
            let (doubles, _) = values.as_chunks::<DOUBLE_BYTES>();
            let (inner, outer) = columns.split_at(in_a_run(&columns));
            for part in 0..self.parts {
                loop {
                    let first = place(|k| which[k] * tile[k] + index[k], shape, &columns);
                    run.clear();
                    loop {
                        let number = self.parts * place(|k| index[k], &sides, &rows) + part;
                        run.push(doubles[number]);
                        if !advance(&mut index, &sides, inner) {
                            break;
                        }
                    }
                    let start = self.offset + part * (bytes + TAG_BYTES) + DOUBLE_BYTES * first;
                    out.seek(SeekFrom::Start(start as u64))?;
                    out.write_all(run.as_flattened())?;
                    if !advance(&mut index, &sides, outer) {
                        break;
                    }
                }
            }
            if !advance(&mut which, &counts, &rows) {
                return Ok(());
            }
        }
    }
}
