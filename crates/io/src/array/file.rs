//! A file of arrays, whatever its format.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use fadekit_core_math::{Complex64, check};

use super::scatter::Scatter;
use super::storage::{self, Codec, Extent, ExtentReader};
use super::variable::describe_shape;
use super::{Array, Layout, Variable, mat5, npy};
use crate::error::{at, mismatch, unsupported};
use crate::{ErrorKind, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Npy,
    Mat5,
}

/// An open file of numeric arrays: NPY, or MATLAB v5 to v7. Its content tells the format, not its name.
///
/// The [crate's front page](crate) has an example.
#[derive(Debug)]
pub struct ArrayFile {
    path: PathBuf,
    format: Format,
    variables: Vec<Variable>,
    others: Vec<String>,
}

impl ArrayFile {
    /// Lists the file's variables, and makes sure that their data are all there.
    pub fn open(path: &Path) -> Result<Self> {
        at(path, || {
            let metadata = std::fs::metadata(path)?;
            if !metadata.is_file() {
                return unsupported("this is a folder, a pipe or a device, not a file");
            }
            let (file, length) = (File::open(path)?, metadata.len());
            let mut start = Vec::new();
            (&file).take(4096).read_to_end(&mut start)?;
            let begins_as = |magic: &[u8]| start.iter().zip(magic).all(|(a, b)| a == b);
            let (format, (variables, others)) = if start.is_empty() {
                return Err(ErrorKind::Empty);
            } else if begins_as(npy::MAGIC) {
                let mut reader = ExtentReader::new(&file, Extent { offset: 0, length, codec: Codec::Plain })?;
                (Format::Npy, (vec![npy::list(&mut reader, "array".into())?], Vec::new()))
            } else if let Some(big_endian) = mat5::byte_order(&start) {
                (Format::Mat5, mat5::list(&file, length, big_endian)?)
            } else if begins_as(b"MATLAB") && start.len() < mat5::HEADER_BYTES {
                return Err(ErrorKind::CutOff("it ends within the MATLAB header".into()));
            } else {
                return unsupported("the format is not recognised; NPY and MATLAB v5 to v7 files are read");
            };
            Ok(Self { path: path.to_owned(), format, variables, others })
        })
    }

    /// The format's name, for people.
    pub fn format(&self) -> &'static str {
        match self.format {
            Format::Npy => "NumPy NPY",
            Format::Mat5 => "MATLAB v5/v7",
        }
    }

    /// The numeric arrays, in the file's order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The names of what holds no full numeric array: text, sparse matrices, objects.
    pub fn other_names(&self) -> &[String] {
        &self.others
    }

    /// The variable called `name`. Without a name: the only one, or else the only one that is
    /// neither a scalar nor a vector.
    pub fn variable(&self, name: Option<&str>) -> Result<&Variable> {
        let with_axes = |least: usize| {
            let enough =
                |variable: &&Variable| variable.shape.iter().filter(|&&length| length > 1).count() >= least;
            only(self.variables.iter().filter(enough))
        };
        let found = match name {
            Some(name) => self.variables.iter().find(|variable| variable.name == name),
            None => (0..=2).find_map(with_axes),
        };
        at(&self.path, || {
            let describe =
                |variable: &Variable| format!("{} ({})", variable.name, describe_shape(&variable.shape));
            let list = || {
                let more = if self.variables.len() > 20 { ", …" } else { "" };
                Vec::from_iter(self.variables.iter().take(20).map(describe)).join(", ") + more
            };
            match (found, name) {
                (Some(variable), _) => Ok(variable),
                _ if self.variables.is_empty() => mismatch("it holds no numeric array"),
                (_, Some(name)) => {
                    mismatch(format!("it has no numeric variable '{name}', but has: {}", list()))
                }
                (_, None) => mismatch(format!("it holds several arrays; name one of: {}", list())),
            }
        })
    }

    /// Reads one of this file's variables. Memory is taken for the selected values only, 16 bytes each.
    pub fn read(&self, variable: &Variable, layout: &Layout) -> Result<Array> {
        at(&self.path, || {
            if variable.elements() == 0 {
                return mismatch(format!(
                    "the array is empty: its shape is {}",
                    describe_shape(&variable.shape)
                ));
            }
            let scatter = Scatter::new(
                layout.resolve(&variable.shape, self.format == Format::Mat5)?,
                variable.column_major,
            );
            let mut values = check::allocate(scatter.lengths.iter().product(), 1, Complex64::ZERO)?;
            let file = File::open(&self.path)?;
            storage::stream(&file, &variable.pieces, |part, first, numbers| {
                scatter.place(part, first, numbers, &mut values)
            })?;
            Ok(Array {
                path: self.path.clone(),
                lengths: scatter.lengths,
                complex: variable.is_complex(),
                values,
            })
        })
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
