//! What every job returns.

use std::ops::Deref;

use serde::{Serialize, Serializer};

use crate::notice::Notice;
use crate::report::Report;

/// A job's result, with its notices and its report.
///
/// The result's fields can be read from it directly. Its serialisation is the program's `--json`
/// output: the result's keys, `notices`, and their messages again as `warnings`.
///
/// ```
/// use fadekit::options::CoverageOptions;
///
/// let mut options = CoverageOptions::default();
/// options.sigma_db = Some(8.0);
/// options.edge_reliability = Some(0.5);
/// options.path_loss.exponent = vec![4.0];
/// let outcome = fadekit::coverage(&options)?;
/// assert_eq!(outcome.fade_margin_db, Some(0.0));
/// assert_eq!(serde_json::to_value(&outcome).unwrap()["warnings"], serde_json::json!([]));
/// # Ok::<(), fadekit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// The figures.
    pub result: T,
    /// What should be known before the figures are used; clean data give none.
    pub notices: Vec<Notice>,
    /// The same for people: notes, tables and any plots.
    pub report: Report,
}

impl<T> Deref for Outcome<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl<T: Serialize> Serialize for Outcome<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Keys<'a, T> {
            #[serde(flatten)]
            result: &'a T,
            warnings: Vec<&'a str>,
            notices: &'a [Notice],
        }
        let warnings = self.notices.iter().map(|notice| notice.message.as_str()).collect();
        Keys { result: &self.result, warnings, notices: &self.notices }.serialize(serializer)
    }
}
