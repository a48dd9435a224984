//! NumPy's NPZ: a zip archive of NPY files.

use std::fs::File;
use std::io::BufReader;

use fadekit_core_math::check;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::npy;
use crate::ErrorKind;
use crate::array::extent::{Codec, Extent, ExtentReader, check_inflation};
use crate::array::listing::Listing;
use crate::error::{Outcome, damaged, unsupported};
use crate::limits::MAX_ARRAYS;

pub(super) fn list(file: &File, length: u64) -> Outcome<Listing> {
    let fault = |error: ZipError| match error {
        ZipError::Io(error) => error.into(),
        other => ErrorKind::Damaged(format!(
            "its zip directory is cut off (truncated) or invalid: {other}"
        )),
    };
    let mut members = Vec::new();
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(fault)?;
    check::at_most("the number of arrays in the file", archive.len(), MAX_ARRAYS)?;
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(fault)?;
        let name = member.name().map_err(fault)?.into_owned();
        let size = member.size();
        let stored = member.compressed_size();
        let deflated = member.compression() != CompressionMethod::Stored;
        let offset = member.data_start().filter(|offset| {
            offset.saturating_add(stored) <= length && (deflated || size == stored)
        });
        let is_foreign =
            member.encrypted() || deflated && member.compression() != CompressionMethod::Deflated;
        let codec = Codec::Zip { deflated, size, checksum: member.crc32() };
        let extent = match offset {
            _ if is_foreign => unsupported(format!(
                "'{name}' is encrypted, or not compressed as NumPy does; save it with numpy.savez_compressed"
            )),
            None => damaged(format!("'{name}' does not have the size that it claims")),
            Some(offset) => {
                check_inflation(size, stored).map(|()| Extent { offset, length: stored, codec })
            }
        };
        members.push((name, size, extent));
    }
    let mut listing = Listing::default();
    for (name, size, extent) in members {
        let Some(stem) = name.strip_suffix(".npy") else {
            listing.others.push(name);
            continue;
        };
        let found = extent.and_then(|extent| {
            match npy::list(&mut ExtentReader::new(file, extent)?, String::new(), size) {
                Err(ErrorKind::Unsupported(_)) => Ok(Vec::new()),
                variable => Ok(vec![variable?]),
            }
        });
        listing.add(stem.into(), found);
    }
    Ok(listing)
}
