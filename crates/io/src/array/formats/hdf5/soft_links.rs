//! Hides the soft links in groups of the oldest layout, which is h5py's default.
//!
//! The HDF5 reader passes over soft links in newer groups, but cannot list an old group that has
//! one. So their entries are taken out of each symbol table node as it is read. What a soft link
//! leads to is still found under its own name.

use hdf5_pure::{FormatError, Source};

/// A node begins with its signature, its version 1, a spare byte, and the number of its entries.
const SIGNATURE: &[u8; 5] = b"SNOD\x01";
const COUNT: std::ops::Range<usize> = 6..8;
const HEADER_BYTES: usize = 8;
/// With addresses and lengths of 8 bytes, as all current writers have.
const ENTRY_BYTES: usize = 40;
/// An entry's cache type follows the offset of its name and its address.
const CACHE_TYPE: std::ops::Range<usize> = 16..20;
const SOFT_LINK: [u8; 4] = 2_u32.to_le_bytes();

pub(super) struct WithoutSoftLinks<S>(pub S);

impl<S: Source> Source for WithoutSoftLinks<S> {
    fn len(&self) -> u64 {
        self.0.len()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<(), FormatError> {
        self.0.read_at(offset, bytes)?;
        if bytes.len() > HEADER_BYTES && bytes.starts_with(SIGNATURE) {
            remove_soft_links(bytes);
        }
        Ok(())
    }
}

/// If the `node` is whole, and no more than that.
fn remove_soft_links(node: &mut [u8]) {
    let (header, entries) = node.split_at_mut(HEADER_BYTES);
    let count = u16::from_le_bytes([header[COUNT.start], header[COUNT.start + 1]]);
    if entries.len() != usize::from(count) * ENTRY_BYTES {
        return;
    }
    let (entries, _) = entries.as_chunks_mut::<ENTRY_BYTES>();
    let mut kept: u16 = 0;
    for index in 0..entries.len() {
        if entries[index][CACHE_TYPE] != SOFT_LINK {
            entries[usize::from(kept)] = entries[index];
            kept += 1;
        }
    }
    header[COUNT].copy_from_slice(&kept.to_le_bytes());
}
