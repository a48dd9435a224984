//! Measurements in the files that researchers keep them in.
//!
//! ```
//! use fadekit_core_math::Complex64;
//! use fadekit_io::{Array, ArrayFile, ArrayWriter, Layout};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("channels.mat");
//! let mut writer = ArrayWriter::complex(&path, "H", &[10, 2, 3])?;
//! writer.write_complex(&[Complex64::I; 60])?;
//! writer.finish()?.commit()?;
//!
//! let file = ArrayFile::open(&path)?;
//! let array = Array::read(&[file.variable(None)?], &Layout::parse("sample,rx,tx")?)?;
//! let (matrices, dropped) = array.into_matrices()?;
//! assert_eq!((matrices.count(), matrices.shape(), dropped), (10, (2, 3), 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod error;
mod iq;
pub mod limits;
mod output;
mod table;
mod text;

pub use array::{
    Array, ArrayFile, ArrayWriter, Axis, Format, Layout, NexmonChip, PortPair, Remark, RemarkKind,
    Variable,
};
pub use error::{Error, ErrorKind, Result, Unstated};
pub use iq::{IqContainer, IqReader, IqWriter, SampleFormat, iq_files};
pub use output::{OutputFile, discard_unfinished_outputs};
pub use table::{Column, DecimalMark, Quantity, Table, TableFormat, placeholders};
pub use text::{read_text, read_text_start};
