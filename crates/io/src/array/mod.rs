//! Numeric arrays in files.
//!
//! Opening a file only lists its variables and where their bytes are. Reading one streams those
//! bytes straight to their place in the result, so the file is never in memory beside it.

mod file;
mod layout;
mod mat5;
mod npy;
mod scatter;
mod storage;
mod values;
mod variable;
mod writer;

pub use file::ArrayFile;
pub use layout::{Axis, Layout};
pub(crate) use npy::{header as npy_header, samples as npy_samples};
pub(crate) use storage::Scalar;
pub use values::Array;
pub use variable::Variable;
pub use writer::ArrayWriter;
