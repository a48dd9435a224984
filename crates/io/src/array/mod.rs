//! Numeric arrays in files.
//!
//! Opening a binary file only lists its variables and where their bytes are. Reading one streams those
//! bytes straight to their place in the result, so the file is never in memory beside it.

mod capture;
#[cfg(feature = "hdf5")]
mod dataset;
mod extent;
mod fault;
mod file;
mod formats;
mod gather;
mod layout;
mod listing;
mod remark;
mod scalar;
mod scatter;
mod stated;
mod storage;
mod units;
mod values;
mod variable;
mod write;

pub use capture::NexmonChip;
#[cfg(feature = "spreadsheets")]
pub(crate) use extent::check_inflation;
pub use file::ArrayFile;
pub use formats::Format;
pub(crate) use formats::npy::{header as npy_header, samples as npy_samples};
pub use layout::{Axis, Layout};
pub use remark::{Remark, RemarkKind};
pub(crate) use scalar::Scalar;
pub use stated::PortPair;
pub use values::Array;
pub use variable::Variable;
pub use write::ArrayWriter;
