//! Tells sound HDF5 that our reader does not know from damaged HDF5.

use hdf5_pure::{ChunkIndex, Dataset, Datatype, Error, FormatError, Layout};

use crate::ErrorKind;
use crate::error::{Outcome, unsupported};

/// What copies a dataset into the layout that every reader knows.
const SAVE_AGAIN: &str = "copy it into a new file, as h5py does with new['H'] = old['H'][...]";

impl From<Error> for ErrorKind {
    fn from(error: Error) -> Self {
        match unread_feature(&error) {
            Some(reason) => Self::Unsupported(reason),
            None => Self::Damaged(format!(
                "its HDF5 structure is cut off (truncated) or invalid ({error})"
            )),
        }
    }
}

fn not_read(feature: &str, cure: &str) -> String {
    format!("it uses {feature}, which is not supported; {cure}")
}

/// What a sound file with this `error` uses, and what to do.
fn unread_feature(error: &Error) -> Option<String> {
    let error = match error {
        Error::Format(error) => error,
        Error::FileMarkedInUse(_) => {
            return Some(
                "it is marked as being written; close the program that writes it, or run h5clear -s on it".into(),
            );
        }
        _ => return None,
    };
    Some(match error {
        FormatError::InvalidLayoutVersion(1 | 2) => {
            not_read("the layout of HDF5 1.6 and MATLAB 7.4", "load it, and save it again")
        }
        FormatError::InvalidLayoutVersion(5) => {
            not_read("the compressed layout of HDF5 2.0 (h5py's libver='latest')", SAVE_AGAIN)
        }
        FormatError::UnsupportedVirtualLayout => not_read("a virtual dataset", SAVE_AGAIN),
        FormatError::UnsupportedExternalStorage => not_read("storage in other files", SAVE_AGAIN),
        FormatError::UnsupportedFilter(id) => not_read(
            &format!("the compression filter {id}"),
            "compress it with gzip, as h5repack -f GZIP=4 does",
        ),
        // In the oldest kind of group, a soft link has this in place of an address.
        FormatError::OffsetOverflow { offset: u64::MAX, .. } => not_read(
            "a soft link in a group of the oldest layout",
            "delete the link, or copy the dataset into a new file",
        ),
        FormatError::UnsupportedMessage(_)
        | FormatError::UnsupportedSohmReference
        | FormatError::UnsupportedFilteredHeapObject
        | FormatError::UnsupportedZfp(_) => {
            not_read(&format!("a rare feature ({error})"), SAVE_AGAIN)
        }
        _ => return None,
    })
}

/// The layout of a `dataset`, if it is one that is read.
pub(in crate::array) fn check_layout(dataset: &Dataset) -> Outcome<Layout> {
    match dataset.layout()? {
        Layout::Virtual => Err(Error::from(FormatError::UnsupportedVirtualLayout).into()),
        Layout::Chunked { index: ChunkIndex::BTreeV2, .. } => {
            unsupported(not_read("the newer index for several unlimited axes", SAVE_AGAIN))
        }
        // Storage in other files looks like none at all, until the reader is asked for some rows.
        layout @ Layout::Contiguous { address: None, .. } => {
            dataset.read_raw_rows(0, 0)?;
            Ok(layout)
        }
        layout => Ok(layout),
    }
}

/// An error if a `datatype` that is not read holds numbers all the same, unlike text or references.
pub(in crate::array) fn refuse_unread_numbers(datatype: &Datatype) -> Outcome<()> {
    let is_number = |datatype: &Datatype| {
        matches!(datatype, Datatype::FixedPoint { .. } | Datatype::FloatingPoint { .. })
    };
    let holds_numbers = match datatype {
        // This is what the reader makes of the complex types of HDF5 2.0.
        Datatype::Compound { members, size: 8 | 16 } if members.len() == 1 => true,
        Datatype::Compound { members, .. } => {
            members.len() == 2 && members.iter().all(|member| is_number(&member.datatype))
        }
        Datatype::Array { base_type, .. } => is_number(base_type),
        other => is_number(other),
    };
    if holds_numbers {
        let cure = "save plain integers or floats of up to 64 bits, or pairs of them named r and i";
        return unsupported(not_read("an unusual type of number", cure));
    }
    Ok(())
}
