//! Where IQ samples come from and go to.

use std::fmt;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use fadekit_io::SampleFormat;

use crate::choice::choice;

choice! {
    /// How raw IQ samples are stored: little-endian, with I before Q.
    pub enum IqFormat {
        /// 32-bit floats
        Cf32 = "cf32",
        /// 16-bit integers
        Ci16 = "ci16",
        /// 8-bit integers, as from a HackRF
        Ci8 = "ci8",
        /// Another name of ci8
        Cs8 = "cs8",
        /// Unsigned bytes, as from an RTL-SDR
        Cu8 = "cu8",
    }
}

impl IqFormat {
    pub(super) fn stored(self) -> SampleFormat {
        match self {
            Self::Cf32 => SampleFormat::Cf32,
            Self::Ci16 => SampleFormat::Ci16,
            Self::Ci8 | Self::Cs8 => SampleFormat::Ci8,
            Self::Cu8 => SampleFormat::Cu8,
        }
    }
}

/// The samples that [`apply`](crate::apply) sends; it has an example. A path converts to it.
#[non_exhaustive]
pub enum IqInput {
    /// Raw samples, NPY or SigMF, by the extension.
    File(PathBuf),
    /// Raw samples, with the antennas interleaved.
    Stream {
        /// What messages call it.
        name: String,
        /// It is read to its end.
        reader: Box<dyn Read + Send>,
    },
}

/// Where [`apply`](crate::apply) puts the received samples, likewise.
#[non_exhaustive]
pub enum IqOutput {
    /// Raw samples, NPY or SigMF, by the extension. The file appears whole or not at all.
    File(PathBuf),
    /// Raw samples, with the antennas interleaved.
    Stream {
        /// What messages call it.
        name: String,
        /// If it reports a broken pipe, the job ends without an error.
        writer: Box<dyn Write + Send>,
    },
}

impl IqInput {
    pub(super) fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Stream { name, .. } => name.clone(),
        }
    }
}

impl IqOutput {
    pub(super) fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Stream { name, .. } => name.clone(),
        }
    }
}

impl<P: AsRef<Path>> From<P> for IqInput {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().into())
    }
}

impl<P: AsRef<Path>> From<P> for IqOutput {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().into())
    }
}

impl fmt::Debug for IqInput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("IqInput").field(&self.name()).finish()
    }
}

impl fmt::Debug for IqOutput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("IqOutput").field(&self.name()).finish()
    }
}
