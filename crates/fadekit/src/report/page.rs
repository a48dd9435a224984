//! The file of a report.

use std::io::Write;
use std::path::Path;

use fadekit_io::OutputFile;

use super::content::Report;
use crate::error::{Context, Result, ensure_usage, fault};

/// A page that is open, and waits for its report.
pub struct Page(OutputFile);

impl Page {
    pub fn create(path: &Path) -> Result<Self> {
        ensure_usage!(cfg!(feature = "report"), "a report's page needs the feature `report`");
        Ok(Self(OutputFile::create(path)?))
    }

    /// The complete file, still to be committed.
    #[cfg_attr(not(feature = "report"), allow(unused_variables))]
    pub fn write(self, report: &Report) -> Result<OutputFile> {
        let Self(mut file) = self;
        #[cfg(feature = "report")]
        let html = report.html()?;
        #[cfg(not(feature = "report"))]
        let html = String::new();
        let written = file.write_all(html.as_bytes()).and_then(|()| file.flush());
        written.map_err(fault).within(file.path().display())?;
        Ok(file)
    }
}
