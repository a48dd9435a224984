//! The error of a job.

use std::fmt;

use fadekit_io::Unstated;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a job was refused. It prints as a sentence with the file, the cause and any flag that helps.
///
/// ```
/// let error = fadekit::Model::load("absent.toml").unwrap_err();
/// assert_eq!(error.kind(), fadekit::ErrorKind::Data);
/// assert!(error.to_string().starts_with("absent.toml: "));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// Where the fault of an [`Error`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// In the data, or in a file. The program exits with 1.
    Data,
    /// In the options. The program exits with 2.
    Usage,
}

impl Error {
    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// A fault in the data.
pub(crate) fn fault(message: impl fmt::Display) -> Error {
    Error { kind: ErrorKind::Data, message: message.to_string() }
}

/// A fault in the options.
pub(crate) fn usage(message: impl fmt::Display) -> Error {
    Error { kind: ErrorKind::Usage, message: message.to_string() }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The sentence again, since this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

// The crates below know nothing of flags, so the flag that cures a fault is added here.

impl From<fadekit_core_math::Error> for Error {
    fn from(error: fadekit_core_math::Error) -> Self {
        match error {
            fadekit_core_math::Error::OutsideValidity { .. } => {
                fault(format!("{error} (with --extrapolate)"))
            }
            _ => fault(error),
        }
    }
}

impl From<fadekit_io::Error> for Error {
    fn from(error: fadekit_io::Error) -> Self {
        match error.unstated {
            Some(Unstated::DecimalMark) => {
                fault(format!("{error} (with --decimal point or --decimal comma)"))
            }
            Some(Unstated::SampleFormat) => {
                fault(format!("{error} (with --format cf32, ci16, ci8 or cu8)"))
            }
            _ => fault(error),
        }
    }
}

impl From<fadekit_io::ErrorKind> for Error {
    fn from(error: fadekit_io::ErrorKind) -> Self {
        fault(error)
    }
}

/// Says where an error arose.
pub(crate) trait Context<T> {
    /// Puts the `place`, such as a file's name, before the message.
    fn within(self, place: impl fmt::Display) -> Result<T>;
}

impl<T, E: Into<Error>> Context<T> for std::result::Result<T, E> {
    fn within(self, place: impl fmt::Display) -> Result<T> {
        self.map_err(|error| {
            let Error { kind, message } = error.into();
            Error { kind, message: format!("{place}: {message}") }
        })
    }
}

/// Returns a [`fault`] with a formatted message.
macro_rules! bail {
    ($($message:tt)+) => {
        return Err($crate::error::fault(format!($($message)+)))
    };
}

/// Returns a [`fault`] unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::fault(format!($($message)+)));
        }
    }};
}

/// Returns a [`usage`] error unless the condition holds.
macro_rules! ensure_usage {
    ($holds:expr, $($message:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::usage(format!($($message)+)));
        }
    }};
}

pub(crate) use {bail, ensure, ensure_usage};
