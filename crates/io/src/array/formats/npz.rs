//! NumPy's NPZ: a zip archive of NPY files.

use std::fs::File;
use std::io::BufReader;

use fadekit_core_math::check;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::{Listing, npy};
use crate::ErrorKind;
use crate::array::extent::{Codec, Extent, ExtentReader, check_inflation};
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
        if member.encrypted() || deflated && member.compression() != CompressionMethod::Deflated {
            return unsupported(format!("'{name}' is encrypted, or not compressed as NumPy does"));
        }
        let Some(offset) = member.data_start().filter(|offset| {
            offset.saturating_add(stored) <= length && (deflated || size == stored)
        }) else {
            return damaged(format!("'{name}' does not have the size that it claims"));
        };
        check_inflation(size, stored)?;
        let codec = Codec::Zip { deflated, size, checksum: member.crc32() };
        members.push((name, size, Extent { offset, length: stored, codec }));
    }
    let Listing { mut variables, mut others, .. } = Listing::default();
    for (name, size, extent) in members {
        let Some(stem) = name.strip_suffix(".npy") else {
            others.push(name);
            continue;
        };
        match npy::list(&mut ExtentReader::new(file, extent)?, stem.into(), size) {
            Err(ErrorKind::Unsupported(_)) => others.push(stem.into()),
            variable => variables.push(variable?),
        }
    }
    Ok(Listing { variables, others, channel_first: false })
}
