//! MATLAB's level 5 format, whose first axis runs fastest and whose imaginary parts follow all real ones.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::error::{Outcome, unsupported};

/// MATLAB loads no larger variable from this format.
const MAX_BYTES: usize = (1 << 31) - 1024;
/// The elements that are read, or written, in one run.
const RUN: usize = 1024;
const DOUBLES: u32 = 9;

fn tag(kind: u32, bytes: usize) -> Vec<u8> {
    [kind, bytes as u32].map(u32::to_le_bytes).concat()
}

/// All that comes before the real parts.
pub(super) fn header(name: &str, shape: &[usize], complex: bool) -> Outcome<Vec<u8>> {
    let (bytes, parts) = (8 * shape.iter().product::<usize>(), 1 + usize::from(complex));
    if parts * bytes > MAX_BYTES || shape.iter().any(|&length| length > MAX_BYTES) {
        return unsupported(format!(
            "the array has {} bytes, above the limit of 2 GiB for a MATLAB file; write .npy",
            parts * bytes
        ));
    } else if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || name.len() > 63
        || name.contains(|c: char| !c.is_ascii_alphanumeric() && c != '_')
    {
        return unsupported(format!("'{name}' is not a name that MATLAB takes"));
    }
    let element = |kind: u32, content: &[u8]| {
        [&tag(kind, content.len()), content, &[0; 8][..content.len().wrapping_neg() % 8]].concat()
    };
    let lengths =
        (0..shape.len().max(2)).flat_map(|k| (*shape.get(k).unwrap_or(&1) as u32).to_le_bytes());
    let class = 6 | if complex { 0x800 } else { 0 };
    let fields = [
        element(6, &tag(class, 0)),
        element(5, &Vec::from_iter(lengths)),
        element(1, name.as_bytes()),
    ]
    .concat();
    let text = format!("{:116}\0\0\0\0\0\0\0\0\0\x01IM", "MATLAB 5.0 MAT-file, written by fadekit");
    Ok([
        text.into_bytes(),
        tag(14, fields.len() + parts * (8 + bytes)),
        fields,
        tag(DOUBLES, bytes),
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
fn advance(index: &mut [usize], lengths: &[usize], mut axes: impl Iterator<Item = usize>) -> bool {
    axes.any(|k| {
        index[k] = (index[k] + 1) % lengths[k];
        index[k] > 0
    })
}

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
        let (shape, bytes) = (&self.shape, 8 * self.shape.iter().product::<usize>());
        if self.parts == 2 {
            out.seek(SeekFrom::Start((self.offset + bytes) as u64))?;
            out.write_all(&tag(DOUBLES, bytes))?;
        }
        if bytes == 0 {
            return Ok(());
        }
        let (columns, rows) =
            (Vec::from_iter(0..shape.len()), Vec::from_iter((0..shape.len()).rev()));
        let mut tile = vec![1; shape.len()];
        for order in [&columns, &rows] {
            order.iter().fold(1, |run: usize, &k| {
                tile[k] = tile[k].max(RUN.div_ceil(run).min(shape[k]));
                run * shape[k]
            });
        }
        let (counts, mut which) = (
            Vec::from_iter(shape.iter().zip(&tile).map(|(length, side)| length.div_ceil(*side))),
            vec![0; shape.len()],
        );
        let (mut values, mut run) = (Vec::new(), Vec::new());
        loop {
            let sides =
                Vec::from_iter(columns.iter().map(|&k| tile[k].min(shape[k] - which[k] * tile[k])));
            // A run covers the whole axes that come first in a file's order, and the tile's part of the next.
            let in_a_run = |order: &[usize]| {
                order.iter().position(|&k| sides[k] < shape[k]).map_or(order.len(), |k| k + 1)
            };
            let mut index = vec![0; shape.len()];
            let (inner, outer) = rows.split_at(in_a_run(&rows));
            values.resize(8 * self.parts * sides.iter().product::<usize>(), 0);
            for run in values.chunks_exact_mut(
                8 * self.parts * inner.iter().map(|&k| sides[k]).product::<usize>(),
            ) {
                let first = place(|k| which[k] * tile[k] + index[k], shape, &rows);
                self.file.seek(SeekFrom::Start((8 * self.parts * first) as u64))?;
                self.file.read_exact(run)?;
                advance(&mut index, &sides, outer.iter().copied());
            }
            let (inner, outer) = columns.split_at(in_a_run(&columns));
            for part in 0..self.parts {
                loop {
                    let first = place(|k| which[k] * tile[k] + index[k], shape, &columns);
                    run.clear();
                    loop {
                        run.extend_from_slice(
                            &values[8 * (self.parts * place(|k| index[k], &sides, &rows) + part)..]
                                [..8],
                        );
                        if !advance(&mut index, &sides, inner.iter().copied()) {
                            break;
                        }
                    }
                    out.seek(SeekFrom::Start(
                        (self.offset + part * (bytes + 8) + 8 * first) as u64,
                    ))?;
                    out.write_all(&run)?;
                    if !advance(&mut index, &sides, outer.iter().copied()) {
                        break;
                    }
                }
            }
            if !advance(&mut which, &counts, rows.iter().copied()) {
                return Ok(());
            }
        }
    }
}
