//! What kind of file holds the samples, and the kinds that must not be taken for raw ones.

use std::path::Path;

use super::{SampleFormat, extension};
use crate::error::{Outcome, mismatch, unsupported};

/// Enough of a file to know its kind.
pub(super) const PROBE_BYTES: usize = 512;

/// Extensions that promise another format than any that is written.
const FOREIGN_EXTENSIONS: &[&str] = &[
    "wav", "wave", "rf64", "w64", "flac", "mat", "h5", "hdf5", "nc", "npz", "csv", "tsv", "txt",
    "json", "toml", "html", "xlsx", "ods", "zip", "tar", "gz", "xz", "bz2", "zst", "cf64", "fc64",
    "ci32", "sc32", "cs32", "cu16", "cu32", "ci12", "sc12", "cs12",
];

/// How files of other kinds begin.
const SIGNATURES: &[(&[u8], &str)] = &[
    (b"RIFF", "a WAV file"),
    (b"RF64", "a WAV file"),
    (b"fLaC", "a FLAC file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"MATLAB ", "a MATLAB file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"CDF\x01", "a netCDF file"),
    (b"CDF\x02", "a netCDF file"),
    (b"BLUE", "a Midas BLUE file"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x1f\x8b\x08", "compressed by gzip"),
    (b"\xfd7zXZ", "compressed by xz"),
    (b"BZh9", "compressed by bzip2"),
    (b"\x28\xb5\x2f\xfd", "compressed by zstd"),
];

/// The kind of a file of IQ samples.
///
/// ```
/// use fadekit_io::IqContainer;
///
/// assert_eq!(IqContainer::of("walk.sigmf".as_ref()), Some(IqContainer::SigmfArchive));
/// assert_eq!(IqContainer::of("walk.cu8".as_ref()), Some(IqContainer::Raw));
/// assert_eq!(IqContainer::of("walk.wav".as_ref()), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IqContainer {
    /// Nothing but samples: the extension of a [`SampleFormat`], or `bin`, `dat`, `iq`, `raw` or none.
    Raw,
    /// A NumPy array: `npy`.
    Npy,
    /// The two files of a SigMF recording: `sigmf-meta` or `sigmf-data`.
    Sigmf,
    /// Those two in a tar archive: `sigmf`.
    SigmfArchive,
}

impl IqContainer {
    /// The kind that the extension of `path` names.
    pub fn of(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "npy" => Some(Self::Npy),
            "sigmf-meta" | "sigmf-data" => Some(Self::Sigmf),
            "sigmf" => Some(Self::SigmfArchive),
            "" | "bin" | "dat" | "iq" | "raw" => Some(Self::Raw),
            _ => SampleFormat::of(path).map(|_| Self::Raw),
        }
    }

    /// As [`of`](Self::of), for a file to be written. An unknown extension gets raw samples, but
    /// one that promises another format, such as `wav` or `mat`, is an error.
    pub fn for_writing(path: &Path) -> crate::Result<Self> {
        let extension = extension(path);
        crate::error::at(path, || {
            if FOREIGN_EXTENSIONS.contains(&extension.as_str()) {
                return unsupported(format!(
                    "IQ samples are not written as .{extension}; \
                     name the file .npy, .sigmf, .cf32, .ci16, .ci8 or .cu8"
                ));
            }
            Ok(Self::of(path).unwrap_or(Self::Raw))
        })
    }
}

pub(super) fn is_tar(start: &[u8]) -> bool {
    const SIGNATURE: std::ops::Range<usize> = 257..262;
    start.get(SIGNATURE) == Some(b"ustar")
}

/// Fails if what is to be read as raw samples has the `start` of something else.
pub(super) fn refuse_other_kinds(start: &[u8]) -> Outcome<()> {
    let start = &start[..start.len().min(PROBE_BYTES)];
    let kind = match SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)) {
        Some((_, kind)) => kind,
        None if is_tar(start) => "a tar archive",
        None if is_text(start) => "text",
        None => return Ok(()),
    };
    mismatch(format!(
        "this is {kind}, not raw samples; unpack or convert it, and give a file of raw, NPY or \
         SigMF samples by its name"
    ))
}

/// Samples of 8 bits may all be printable, so this also asks for the digits and lines of a table.
fn is_text(start: &[u8]) -> bool {
    /// Fewer bytes may be all that by chance.
    const SHORTEST: usize = 16;

    let start = start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(start);
    start.len() >= SHORTEST
        && start.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
        && start.iter().any(u8::is_ascii_digit)
        && start.iter().any(|byte| b"\n\r,".contains(byte))
}
