//! Converts a variable of any file to NPY, MAT or CSV: `convert IN OUT [VARIABLE]`.
//!
//! Without arguments it converts a small synthetic file of the tests, and shows the result.

use std::path::Path;

use fadekit_io::{Array, ArrayFile, ArrayWriter, Axis, Layout};

fn convert(
    input: &Path,
    output: &Path,
    name: Option<&str>,
) -> Result<(), Box<dyn std::error::Error>> {
    let file = ArrayFile::open(input)?;
    let variable = file.variable(name)?;
    // With every axis a sample, the values come with the last axis running fastest, as the writer takes them.
    let array =
        Array::read(&[variable], &Layout::new(&vec![Axis::Sample; variable.shape().len()])?)?;
    let mut writer = ArrayWriter::complex(output, "H", variable.shape())?;
    writer.write_complex(array.values())?;
    Ok(writer.finish()?.commit()?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if let [input, output, name @ ..] = &Vec::from_iter(std::env::args().skip(1))[..] {
        return convert(input.as_ref(), output.as_ref(), name.first().map(String::as_str));
    }
    let folder = tempfile::tempdir()?;
    let output = folder.path().join("cells.csv");
    convert(
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/nested.mat").as_ref(),
        &output,
        Some("cells"),
    )?;
    print!("{}", std::fs::read_to_string(output)?);
    Ok(())
}
