//! Why one variable of a file cannot be read, while the others can.

use super::Variable;
use crate::ErrorKind;

/// An [`ErrorKind`] that is kept until someone asks for the variable.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    CutOff(String),
    Damaged(String),
    Unsupported(String),
    Values(fadekit_core_math::Error),
    Other(String),
}

impl Fault {
    pub fn error(&self) -> ErrorKind {
        match self.clone() {
            Self::CutOff(reason) => ErrorKind::CutOff(reason),
            Self::Damaged(reason) => ErrorKind::Damaged(reason),
            Self::Unsupported(reason) => ErrorKind::Unsupported(reason),
            Self::Values(error) => ErrorKind::Values(error),
            Self::Other(reason) => ErrorKind::Mismatch(reason),
        }
    }
}

impl Variable {
    /// Stands in a listing for the variable `name`, which gave this `error`.
    pub(crate) fn unreadable(name: &str, error: ErrorKind) -> Self {
        let fault = match error {
            ErrorKind::CutOff(reason) => Fault::CutOff(reason),
            ErrorKind::Damaged(reason) => Fault::Damaged(reason),
            ErrorKind::Unsupported(reason) => Fault::Unsupported(reason),
            ErrorKind::Values(error) => Fault::Values(error),
            other => Fault::Other(other.to_string()),
        };
        Self { fault: Some(Box::new(fault)), ..Self::new(name.into(), vec![0], false, Vec::new()) }
    }
}
