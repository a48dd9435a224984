//! Writes arrays of any size in constant memory.

mod mat;

use std::fmt::Write as _;
use std::io::Write;
use std::path::{Path, PathBuf};

use fadekit_core_math::{Complex64, MatrixBatch};

use super::formats::{csv, npy};
use super::variable::count_elements;
use crate::error::{at, mismatch, unsupported};
use crate::{OutputFile, Result};

/// The complex values that are encoded at a time: 64 KiB.
const RUN: usize = 4096;

#[derive(Debug)]
enum Encoding {
    Npy,
    /// With so many values to a row.
    Csv(u64),
    Mat(mat::Spool),
}

/// Streams an array of doubles, given with the last axis running fastest, to the format that its extension names.
///
/// | Extension | Content |
/// | --- | --- |
/// | `npy`, or none | A C-ordered array |
/// | `mat` | One variable of up to 2 GiB with the same axes; a vector is a column. It passes through a temporary file of its size |
/// | `csv` | The line `# shape: 10 2 3`, then values such as `1.5-2.0j`. A row has the last two axes of a complex array of three or more, and otherwise the last of two or more |
///
/// The [crate's front page](crate) has an example.
#[derive(Debug)]
pub struct ArrayWriter {
    path: PathBuf,
    file: OutputFile,
    encoding: Encoding,
    shape: Vec<usize>,
    complex: bool,
    /// Elements still to come.
    remaining: u64,
}

impl ArrayWriter {
    /// Starts a complex array of `shape` at `path`. In a MATLAB file it has this `name`.
    pub fn complex(path: &Path, name: &str, shape: &[usize]) -> Result<Self> {
        Self::new(path, name, shape, true)
    }

    /// Likewise, a real one.
    pub fn real(path: &Path, name: &str, shape: &[usize]) -> Result<Self> {
        Self::new(path, name, shape, false)
    }

    fn new(path: &Path, name: &str, shape: &[usize], complex: bool) -> Result<Self> {
        let (remaining, encoding, header) = at(path, || {
            let count = count_elements(shape)? as u64;
            let extension =
                path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
            match extension.as_deref() {
                None | Some("npy") => Ok((count, Encoding::Npy, npy::header(shape, complex))),
                Some("csv") => {
                    let in_a_row =
                        if complex && shape.len() > 2 { 2 } else { usize::from(shape.len() > 1) };
                    let row = shape[shape.len() - in_a_row..].iter().product::<usize>() as u64;
                    Ok((count, Encoding::Csv(row), csv::shape_line(shape).into_bytes()))
                }
                Some("mat") => {
                    let header = mat::header(name, shape, complex)?;
                    let spool = mat::Spool::beside(path, shape, complex, header.len())?;
                    Ok((count, Encoding::Mat(spool), header))
                }
                Some(_) => unsupported("arrays are written as .npy, .mat or .csv"),
            }
        })?;
        Ok(Self {
            path: path.to_owned(),
            file: OutputFile::with_content(path, &header)?,
            encoding,
            shape: shape.to_vec(),
            complex,
            remaining,
        })
    }

    /// Appends matrices to a complex array whose last two axes are their rx and tx.
    pub fn write_matrices(&mut self, batch: &MatrixBatch) -> Result<()> {
        let (n_rx, n_tx) = batch.shape();
        if !self.shape.ends_with(&[n_rx, n_tx]) {
            return at(&self.path, || {
                mismatch(format!(
                    "matrices of {n_rx}×{n_tx} do not fit the array that was announced"
                ))
            });
        }
        let size = n_rx * n_tx;
        batch.entries().chunks(RUN.next_multiple_of(size)).try_for_each(|run| {
            let mut rows = Vec::with_capacity(run.len());
            for matrix in run.chunks_exact(size) {
                (0..n_rx).for_each(|rx| rows.extend(matrix[rx..].iter().step_by(n_rx)));
            }
            self.write_complex(&rows)
        })
    }

    /// Appends elements to a complex array. Those of a [`MatrixBatch`] are in another order, and
    /// need [`write_matrices`](Self::write_matrices).
    pub fn write_complex(&mut self, values: &[Complex64]) -> Result<()> {
        values.chunks(RUN).try_for_each(|chunk| {
            self.write(true, &Vec::from_iter(chunk.iter().flat_map(|z| [z.re, z.im])))
        })
    }

    /// Appends elements to a real array.
    pub fn write_real(&mut self, values: &[f64]) -> Result<()> {
        values.chunks(2 * RUN).try_for_each(|chunk| self.write(false, chunk))
    }

    fn write(&mut self, complex: bool, numbers: &[f64]) -> Result<()> {
        at(&self.path, || {
            let elements = numbers.chunks_exact(1 + usize::from(complex));
            if complex != self.complex || elements.len() as u64 > self.remaining {
                return mismatch("the values do not fit the array that was announced");
            }
            let before = self.remaining;
            let bytes = || Vec::from_iter(numbers.iter().map(|x| x.to_le_bytes()));
            self.remaining -= elements.len() as u64;
            match &mut self.encoding {
                Encoding::Npy => self.file.write_all(bytes().as_flattened())?,
                Encoding::Mat(spool) => spool.append(bytes().as_flattened())?,
                Encoding::Csv(row) => {
                    let mut text = String::new();
                    for (element, left) in elements.zip((0..before).rev()) {
                        // The shortest digits that read back exactly.
                        let _ = match element {
                            [re, im] => write!(
                                text,
                                "{re:?}{}{:?}j",
                                if im.is_sign_negative() { '-' } else { '+' },
                                im.abs()
                            ),
                            _ => write!(text, "{:?}", element[0]),
                        };
                        text.push(if left % *row == 0 { '\n' } else { ',' });
                    }
                    self.file.write_all(text.as_bytes())?;
                }
            }
            Ok(())
        })
    }

    /// The complete file, still to be [committed](OutputFile::commit).
    pub fn finish(mut self) -> Result<OutputFile> {
        at(&self.path, || {
            if self.remaining > 0 {
                return mismatch(format!(
                    "{} elements of the array were never written",
                    self.remaining
                ));
            } else if let Encoding::Mat(spool) = &mut self.encoding {
                spool.transpose_into(&mut self.file)?;
            }
            Ok(self.file.flush()?)
        })?;
        Ok(self.file)
    }
}
