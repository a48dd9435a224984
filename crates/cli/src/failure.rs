//! Why the program ends badly, and with which exit code.

use std::fmt::Display;

use fadekit::ErrorKind;

const BAD_DATA: u8 = 1;
const BAD_USAGE: u8 = 2;

pub type Result<T> = std::result::Result<T, Failure>;

pub struct Failure {
    pub message: String,
    pub code: u8,
}

impl Failure {
    pub fn of_usage(message: impl Display) -> Self {
        Self { message: message.to_string(), code: BAD_USAGE }
    }

    pub fn of_system(message: impl Display) -> Self {
        Self { message: message.to_string(), code: BAD_DATA }
    }
}

impl From<fadekit::Error> for Failure {
    fn from(error: fadekit::Error) -> Self {
        let code = if error.kind() == ErrorKind::Usage { BAD_USAGE } else { BAD_DATA };
        Self { message: error.to_string(), code }
    }
}
