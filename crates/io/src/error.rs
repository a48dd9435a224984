//! Errors that name the file and the cause.

use std::io;
use std::path::{Path, PathBuf};

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// A fault, and the file it concerns.
///
/// ```
/// let error = fadekit_io::ArrayFile::open("absent.mat".as_ref()).unwrap_err();
/// assert!(error.to_string().starts_with("absent.mat: "));
/// ```
#[derive(Debug, thiserror::Error)]
#[error("{}: {kind}", path.display())]
#[non_exhaustive]
pub struct Error {
    /// The file.
    pub path: PathBuf,
    /// What is wrong.
    pub kind: ErrorKind,
    /// What the caller can state to cure a [`Mismatch`](ErrorKind::Mismatch), where the file does not show it.
    pub unstated: Option<Unstated>,
}

/// What a file does not show and the caller has not stated. A program can match on it to name its own option.
///
/// ```
/// use fadekit_io::{Table, Unstated};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("walk.csv");
/// std::fs::write(&path, "distance;loss\n950;80\n1,234;90\n")?;
/// let error = Table::open(&path, None)?.column("distance").unwrap_err();
/// assert_eq!(error.unstated, Some(Unstated::DecimalMark));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unstated {
    /// The [`DecimalMark`](crate::DecimalMark) of a table whose numbers can be read in two ways.
    DecimalMark,
    /// The [`SampleFormat`](crate::SampleFormat) of raw IQ samples.
    SampleFormat,
}

impl Unstated {
    /// The error that says why the file at `path` leaves this open, and asks for it.
    pub(crate) fn error(self, path: &Path, reason: &str) -> Error {
        let name = match self {
            Self::DecimalMark => "decimal mark",
            Self::SampleFormat => "sample format",
        };
        let kind = ErrorKind::Mismatch(format!("{reason}; state the {name}"));
        Error { path: path.to_owned(), kind, unstated: Some(self) }
    }
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system refused to read or write.
    #[error("{0}")]
    System(io::Error),
    /// The file has no content.
    #[error("the file is empty")]
    Empty,
    /// The file ends before its data do.
    #[error("the file is cut off (truncated): {0}")]
    CutOff(String),
    /// The content breaks its format.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The content is valid, but of a kind that is not read or written.
    #[error("{0}")]
    Unsupported(String),
    /// The content does not have what was asked for.
    #[error("{0}")]
    Mismatch(String),
    /// The values are unusable, or beyond a [limit](crate::limits).
    #[error(transparent)]
    Values(#[from] fadekit_core_math::Error),
}

impl From<io::Error> for ErrorKind {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => {
                Self::CutOff("it ends in the middle of its data".into())
            }
            // How a decompressor reports a bad stream or checksum.
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData
                if error.raw_os_error().is_none() =>
            {
                Self::Damaged(error.to_string())
            }
            _ => Self::System(error),
        }
    }
}

/// A result that does not know its file yet.
pub(crate) type Outcome<T> = std::result::Result<T, ErrorKind>;

/// Runs `work`, and names `path` in its error.
pub(crate) fn at<T>(path: &Path, work: impl FnOnce() -> Outcome<T>) -> Result<T> {
    work().map_err(|kind| Error { path: path.to_owned(), kind, unstated: None })
}

pub(crate) fn damaged<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(ErrorKind::Damaged(reason.into()))
}

pub(crate) fn mismatch<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(ErrorKind::Mismatch(reason.into()))
}

pub(crate) fn unsupported<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(ErrorKind::Unsupported(reason.into()))
}

/// For whatever the readers of a workbook's parts report.
#[cfg(feature = "spreadsheets")]
pub(crate) fn bad_workbook(error: impl std::fmt::Display) -> ErrorKind {
    ErrorKind::Damaged(format!("it is no valid workbook: {error}"))
}
