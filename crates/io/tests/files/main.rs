//! Reading and writing files.

mod analysers;
mod arrays;
mod awkward;
mod captures;
mod damage;
mod exercise;
mod netcdf;
mod samples;
mod table_blemishes;
mod table_formats;
mod tables;
mod text_arrays;
mod writing;

use std::path::{Path, PathBuf};

/// Synthetic files; `make_data.py` wrote the binary ones with other programs, except for the captures.
fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// The shape of a file's variable, and its values with the last axis running fastest.
fn read_plainly(
    path: &Path,
    name: Option<&str>,
) -> fadekit_io::Result<(Vec<usize>, Vec<fadekit_core_math::Complex64>)> {
    let file = fadekit_io::ArrayFile::open(path)?;
    let variable = file.variable(name)?;
    let layout =
        fadekit_io::Layout::new(&vec![fadekit_io::Axis::Sample; variable.shape().len()]).unwrap();
    Ok((variable.shape().to_vec(), fadekit_io::Array::read(&[variable], &layout)?.into_values()))
}
