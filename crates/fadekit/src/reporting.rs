//! How a job reports, beside its result.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::notice::Notice;

/// How a job reports, beside its result. None of it changes a figure.
///
/// ```
/// let mut options = fadekit::options::ValidateOptions::default();
/// options.reporting.report = Some("validation.html".into());
/// ```
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reporting {
    /// Write the report, with its plots, as a self-contained page. This needs the feature `report`.
    pub report: Option<PathBuf>,
    /// Compute the report's plots even if no page is written.
    pub plots: bool,
    /// Is told of notices and progress while the job runs. It is not serialised.
    #[serde(skip)]
    pub observer: Option<Arc<dyn Observer>>,
}

/// Follows a job while it runs, perhaps from several threads.
///
/// ```
/// struct Print;
///
/// impl fadekit::Observer for Print {
///     fn notice(&self, notice: &fadekit::Notice) {
///         eprintln!("{notice}");
///     }
/// }
///
/// let mut options = fadekit::options::ValidateOptions::default();
/// options.reporting.observer = Some(std::sync::Arc::new(Print));
/// ```
pub trait Observer: Send + Sync {
    /// Is given each notice as it arises, and so also those of a job that then fails.
    fn notice(&self, _notice: &Notice) {}

    /// So many `things` are `done`, of a `total` if that is known. A stage begins with none done.
    fn progress(&self, _things: &'static str, _done: u64, _total: Option<u64>) {}
}

impl fmt::Debug for dyn Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer")
    }
}
