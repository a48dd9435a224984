//! The one place where bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Outcome, at, damaged, unsupported};
use crate::limits::MAX_TEXT_BYTES;
use crate::{ErrorKind, Result};

/// Whether a file is text is judged on this much of it.
pub(crate) const TEXT_PROBE_BYTES: usize = 4096;
/// Whether it is UTF-16 is judged on this many pairs of bytes.
const PROBE_PAIRS: usize = 512;

/// Reads a text file as people save it, with every line end turned into `\n`.
///
/// A byte-order mark decides the encoding. Without one it is UTF-16 if every other byte is zero,
/// UTF-8 if that is valid, and Windows-1252 otherwise. Digits read alike in all code pages.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("note.txt");
/// std::fs::write(&path, b"20 \xb0C\r\n")?;
/// assert_eq!(fadekit_io::read_text(&path)?, "20 °C\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_text(path: &Path) -> Result<String> {
    at(path, || text_of(path))
}

/// The first 64 KiB of a text file, to tell what it holds. Only digits and Latin letters are sure
/// to be right, and line ends are as the file has them.
#[doc(hidden)]
pub fn read_text_start(path: &Path) -> Result<String> {
    const BYTES: u64 = 1 << 16;
    at(path, || {
        let mut start = Vec::new();
        File::open(path)?.take(BYTES).read_to_end(&mut start)?;
        Ok(decoded_start(&start))
    })
}

pub(crate) fn text_of(path: &Path) -> Outcome<String> {
    text_if(path, looks_like_text)
}

/// The log of a serial console, in which a device that starts up leaves bytes that are no text.
pub(crate) fn console_text_of(path: &Path) -> Outcome<String> {
    text_if(path, |_| true)
}

/// The text of a file whose first bytes pass `is_text`.
fn text_if(path: &Path, is_text: fn(&[u8]) -> bool) -> Outcome<String> {
    let file = File::open(path)?;
    let too_large = |found| fadekit_core_math::Error::TooLarge {
        name: "the size of a text file in bytes",
        found,
        limit: MAX_TEXT_BYTES,
    };
    let length = file.metadata()?.len();
    if length > MAX_TEXT_BYTES {
        return Err(too_large(length).into());
    }
    let mut bytes = Vec::new();
    // A look at the start refuses a large binary file without reading it.
    (&file).take(TEXT_PROBE_BYTES as u64).read_to_end(&mut bytes)?;
    if !is_text(&bytes) {
        return unsupported("this is not a text file");
    }
    bytes
        .try_reserve_exact(length as usize)
        .map_err(|_| fadekit_core_math::Error::OutOfMemory { bytes: length.into() })?;
    file.take(MAX_TEXT_BYTES).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(too_large(bytes.len() as u64).into());
    }
    decode(bytes)
}

/// The first bytes of a text, as far as their digits and Latin letters go.
pub(crate) fn decoded_start(start: &[u8]) -> String {
    let (encoding, mark) = marked_encoding(start).unwrap_or((UTF_8, 0));
    encoding.decode_without_bom_handling(&start[mark..]).0.replace('\u{feff}', "")
}

/// The encoding that a byte-order mark or the pattern of zeros shows, and the mark's length.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let pairs = &bytes.as_chunks::<2>().0[..(bytes.len() / 2).min(PROBE_PAIRS)];
    let mostly_zero = |side: usize| {
        2 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len()
    };
    Encoding::for_bom(bytes)
        .or(mostly_zero(1).then_some((UTF_16LE, 0)))
        .or(mostly_zero(0).then_some((UTF_16BE, 0)))
}

/// Whether the first bytes of a file are free of control characters that no text has.
pub(crate) fn looks_like_text(start: &[u8]) -> bool {
    let (encoding, mark) = marked_encoding(start).unwrap_or((WINDOWS_1252, 0));
    !encoding.decode_without_bom_handling(&start[mark..]).0.chars().any(|c| c < '\t')
}

/// Turns CR LF, CR CR LF and a lone CR into LF, in place.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    let mut kept = 0;
    for k in 0..bytes.len() {
        if !matches!(bytes[k..], [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..]) {
            bytes[kept] = if bytes[k] == b'\r' { b'\n' } else { bytes[k] };
            kept += 1;
        }
    }
    bytes.truncate(kept);
}

/// A large file is UTF-8, and is not copied.
fn decode(mut bytes: Vec<u8>) -> Outcome<String> {
    let marked = marked_encoding(&bytes);
    if let Some((encoding, mark)) = marked.filter(|&(encoding, _)| encoding != UTF_8) {
        bytes = match encoding.decode_without_bom_handling(&bytes[mark..]) {
            (_, true) => return damaged(format!("it is not valid {}", encoding.name())),
            (text, _) => text.into_owned().into_bytes(),
        };
    }
    if bytes.contains(&b'\r') {
        unify_line_ends(&mut bytes);
    }
    let mut text = String::from_utf8(bytes).unwrap_or_else(|error| {
        let encoding = if marked.is_some() { UTF_8 } else { WINDOWS_1252 };
        let (text, _) = encoding.decode_without_bom_handling(error.as_bytes());
        text.into_owned()
    });
    // A second mark comes from joining or re-saving files, and Ctrl-Z from old Windows programs.
    if text.contains(['\u{feff}', '\u{1a}']) {
        text.retain(|c| !matches!(c, '\u{feff}' | '\u{1a}'));
    }
    if text.trim().is_empty() { Err(ErrorKind::Empty) } else { Ok(text) }
}
