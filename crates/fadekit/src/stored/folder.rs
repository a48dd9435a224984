//! The other files that a stored file names.

use std::path::{Path, PathBuf};

use fadekit_io::Table;

use crate::error::Result;
use crate::job::Job;

/// Finds the files that a stored file names, beside it, and tells the job of them.
pub struct Folder<'a> {
    pub path: &'a Path,
    pub job: &'a mut Job,
}

impl Folder<'_> {
    pub fn open(&mut self, name: &Path) -> Result<(PathBuf, Table)> {
        let path = self.path.join(name);
        let table = Table::open(self.job.input(&path)?, None)?;
        Ok((path, table))
    }
}
