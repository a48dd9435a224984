//! The other files that a stored file names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fadekit_io::Table;

use crate::error::Result;
use crate::job::Job;

/// Tables as they were when they were first read.
pub type Tables = BTreeMap<PathBuf, Arc<Table>>;

/// Finds the files that a stored file names, beside it, and tells the job of them.
pub struct Folder<'a> {
    pub path: &'a Path,
    pub tables: &'a mut Tables,
    pub job: &'a mut Job,
}

impl Folder<'_> {
    pub fn open(&mut self, name: &Path) -> Result<(PathBuf, Arc<Table>)> {
        let path = self.path.join(name);
        let table = match self.tables.get(&path) {
            Some(table) => table.clone(),
            None => Arc::new(Table::open(self.job.input(&path)?, None)?),
        };
        self.tables.insert(path.clone(), table.clone());
        Ok((path, table))
    }
}
