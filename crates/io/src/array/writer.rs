//! Writes arrays of any size in constant memory.

use std::io::Write;
use std::path::{Path, PathBuf};

use fadekit_core_math::Complex64;

use super::npy;
use crate::error::{at, mismatch, unsupported};
use crate::{OutputFile, Result};

/// Streams an array of doubles to an NPY file, the last axis running fastest.
///
/// The [crate's front page](crate) has an example.
#[derive(Debug)]
pub struct ArrayWriter {
    path: PathBuf,
    file: OutputFile,
    complex: bool,
    /// Real numbers still to come.
    remaining: u64,
}

impl ArrayWriter {
    /// Starts a complex array of `shape` at `path`, whose extension chooses the format.
    pub fn complex(path: &Path, shape: &[usize]) -> Result<Self> {
        Self::new(path, shape, true)
    }

    /// Starts a real array of `shape` at `path`, whose extension chooses the format.
    pub fn real(path: &Path, shape: &[usize]) -> Result<Self> {
        Self::new(path, shape, false)
    }

    fn new(path: &Path, shape: &[usize], complex: bool) -> Result<Self> {
        let remaining = at(path, || {
            if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("npy")) {
                return unsupported("arrays are written as .npy");
            }
            Ok(super::variable::count_elements(shape)? as u64 * (1 + u64::from(complex)))
        })?;
        let file = OutputFile::with_content(path, &npy::header(shape, complex))?;
        Ok(Self { path: path.to_owned(), file, complex, remaining })
    }

    /// Appends elements to a complex array.
    pub fn write_complex(&mut self, values: &[Complex64]) -> Result<()> {
        values
            .chunks(4096)
            .try_for_each(|chunk| self.write(true, &Vec::from_iter(chunk.iter().flat_map(|z| [z.re, z.im]))))
    }

    /// Appends elements to a real array.
    pub fn write_real(&mut self, values: &[f64]) -> Result<()> {
        values.chunks(8192).try_for_each(|chunk| self.write(false, chunk))
    }

    fn write(&mut self, complex: bool, numbers: &[f64]) -> Result<()> {
        at(&self.path, || {
            if complex != self.complex || numbers.len() as u64 > self.remaining {
                return mismatch("the values do not fit the array that was announced");
            }
            self.remaining -= numbers.len() as u64;
            Ok(self.file.write_all(Vec::from_iter(numbers.iter().map(|x| x.to_le_bytes())).as_flattened())?)
        })
    }

    /// The complete file, still to be [committed](OutputFile::commit).
    pub fn finish(mut self) -> Result<OutputFile> {
        at(&self.path, || {
            if self.remaining > 0 {
                return mismatch(format!("{} numbers of the array were never written", self.remaining));
            }
            Ok(self.file.flush()?)
        })?;
        Ok(self.file)
    }
}
