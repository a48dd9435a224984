//! The options that say how to read a table.

use fadekit_io::DecimalMark;
use serde::{Deserialize, Serialize};

use super::conditions::Condition;
use super::placeholders::Stated;
use crate::choice::choice;
use crate::error::{Result, usage};
use crate::require;

choice! {
    /// The decimal mark of a table whose numbers do not show it.
    pub enum Decimal {
        /// 1,234.5
        Point = "point",
        /// 1.234,5
        Comma = "comma",
    }
}

impl Decimal {
    pub(super) fn mark(self) -> DecimalMark {
        match self {
            Self::Point => DecimalMark::Point,
            Self::Comma => DecimalMark::Comma,
        }
    }
}

/// What the columns of a table are called, and which of its rows and values count.
///
/// ```
/// let mut options = fadekit::options::FitPathLossOptions::default();
/// options.table.rename = vec!["d=distance_km".into()];
/// options.table.r#where = vec!["cell=a".into(), "distance>0.1".into()];
/// options.table.placeholder = vec!["rsrp=-140".into()];
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TableOptions {
    /// The decimal mark, where the numbers do not show it.
    pub decimal: Option<Decimal>,
    /// The sheet of a workbook, by its name or its number from 1; by default the first with numbers.
    /// In a file of arrays, a matrix, or one of the vectors that are the columns.
    pub sheet: Option<String>,
    /// New headers, as `d=distance_km`. They hold before any column is looked up, so their unit
    /// counts.
    pub rename: Vec<String>,
    /// Conditions that a row must all meet, as `cell=a`; also with `!=`, `<`, `>`, `<=` and `>=`.
    /// Numbers are in the column's own unit, and text is compared in any letter case.
    pub r#where: Vec<String>,
    /// Values that stand for a missing reading: `-140` in every column that is read, or `rsrp=-140`.
    pub placeholder: Vec<String>,
    /// Take values such as −999, and a ray tracer's padding, as readings unless `placeholder` names
    /// them.
    pub keep_placeholders: bool,
    /// Take rows of totals or means as readings.
    pub keep_totals: bool,
}

impl TableOptions {
    /// Refuses an entry that is not written as it should be.
    pub(crate) fn check(&self) -> Result<()> {
        self.new_headers()?;
        self.conditions()?;
        self.stated_placeholders().map(drop)
    }

    /// The flag of the first option that is given, such as `--where`.
    pub(crate) fn first_given(&self) -> Option<String> {
        require::first_flag(self)
    }

    /// Each column to rename, and its new header.
    pub(super) fn new_headers(&self) -> Result<Vec<(&str, &str)>> {
        let mut pairs = Vec::new();
        for text in &self.rename {
            let (column, header) = text.rsplit_once('=').unwrap_or_default();
            if column.trim().is_empty() || header.trim().is_empty() {
                return Err(usage(format!("--rename has '{text}'; write it as d=distance_km")));
            }
            pairs.push((column, header));
        }
        Ok(pairs)
    }

    pub(super) fn conditions(&self) -> Result<Vec<Condition<'_>>> {
        self.r#where.iter().map(|text| Condition::parse(text)).collect()
    }

    pub(super) fn stated_placeholders(&self) -> Result<Vec<Stated>> {
        self.placeholder.iter().map(|text| Stated::parse(text)).collect()
    }
}
