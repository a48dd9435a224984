//! Streams of IQ samples: raw, NPY and SigMF.

mod archive;
mod container;
mod format;
mod reader;
mod sigmf;
mod stretches;
mod writer;

use std::path::Path;

pub use container::IqContainer;
pub use format::SampleFormat;
pub use reader::IqReader;
pub use writer::IqWriter;

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The files that `path` stands for: the metadata and the data of a SigMF recording, or itself.
pub fn iq_files(path: &Path) -> Vec<std::path::PathBuf> {
    sigmf::files(path).map_or_else(|| vec![path.to_owned()], Vec::from)
}
