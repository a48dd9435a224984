//! Streams of IQ samples: raw, NPY and SigMF.

mod reader;
mod sigmf;
mod writer;

use std::path::Path;

pub use reader::IqReader;
pub use writer::IqWriter;

use crate::array::Scalar;

/// How raw samples are stored: I then Q, little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleFormat {
    /// 32-bit floats, as GNU Radio writes them.
    Cf32,
    /// 16-bit integers; 32768 stands for 1.
    Ci16,
}

impl SampleFormat {
    /// The format that a file's extension names: `cf32`, `fc32` or `cfile`; `ci16`, `sc16` or `cs16`.
    pub fn of(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "cf32" | "fc32" | "cfile" => Some(Self::Cf32),
            "ci16" | "sc16" | "cs16" => Some(Self::Ci16),
            _ => None,
        }
    }

    fn scalar(self) -> Scalar {
        if self == Self::Cf32 { Scalar::Float(4) } else { Scalar::Signed(2) }
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The files that `path` stands for: the metadata and the data of a SigMF recording, or itself.
pub fn iq_files(path: &Path) -> Vec<std::path::PathBuf> {
    sigmf::files(path).map_or_else(|| vec![path.to_owned()], Vec::from)
}
