//! The other files that a stored file names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::input::{TableOptions, UserTable, open_table};
use crate::job::Job;

/// Tables as they were when they were first read, with the options of each reading.
pub type Tables = BTreeMap<PathBuf, Vec<(TableOptions, UserTable)>>;

/// Finds the files that a stored file names, beside it, and tells the job of them.
pub struct Folder<'a> {
    pub path: &'a Path,
    pub tables: &'a mut Tables,
    pub job: &'a mut Job,
}

impl Folder<'_> {
    pub fn open(&mut self, name: &Path, options: &TableOptions) -> Result<UserTable> {
        let path = self.path.join(name);
        let readings = self.tables.entry(path.clone()).or_default();
        if let Some((_, table)) = readings.iter().find(|(own, _)| own == options) {
            return Ok(table.clone());
        }
        let table = open_table(&path, options, self.job)?;
        readings.push((options.clone(), table.clone()));
        Ok(table)
    }
}
