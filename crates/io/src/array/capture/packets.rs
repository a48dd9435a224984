//! The values of one link's packets, decoded as they are read.

use std::fmt::Debug;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use fadekit_core_math::Complex64;

use super::link::Link;
use crate::error::Outcome;

/// How the bytes of a packet become its values; each tool has its own way.
pub(super) trait Coding: Debug + Send + Sync + RefUnwindSafe {
    /// How each number is stored.
    fn storage(&self) -> &'static str;

    /// The matrix of each stored tone, with tx running fastest, from a packet's `records`.
    fn decode(&self, records: &[u8], record_bytes: usize, link: &Link) -> Vec<Complex64>;

    /// The numbers of a text, if the records are in those and not in the file.
    fn parsed(&self) -> Option<&[u8]> {
        None
    }
}

#[derive(Debug)]
pub(crate) struct Packets {
    pub(super) link: Link,
    pub(super) coding: Arc<dyn Coding>,
    /// Where each record begins. The records of a packet follow each other here.
    pub(super) offsets: Vec<u64>,
    pub(super) records_a_packet: usize,
    pub(super) record_bytes: usize,
    /// Which of a packet's stored tones make the axis freq.
    pub(super) bins: Vec<usize>,
}

impl Packets {
    /// How each number is stored.
    pub fn describe(&self) -> &'static str {
        self.coding.storage()
    }

    /// Hands `sink(first element, numbers)` each packet, with real and imaginary parts in turn.
    pub fn stream(&self, mut file: &File, mut sink: impl FnMut(usize, &[f64])) -> Outcome<()> {
        let entries = self.link.n_rx * self.link.n_tx;
        file.rewind()?;
        let mut file = BufReader::new(file);
        let mut position = 0;
        let mut bytes = vec![0; self.records_a_packet * self.record_bytes];
        let mut numbers = Vec::new();
        for (index, offsets) in self.offsets.chunks(self.records_a_packet).enumerate() {
            for (record, &offset) in bytes.chunks_mut(self.record_bytes).zip(offsets) {
                if let Some(parsed) = self.coding.parsed() {
                    record.copy_from_slice(&parsed[offset as usize..][..self.record_bytes]);
                } else {
                    file.seek_relative(offset as i64 - position)?;
                    file.read_exact(record)?;
                    position = offset as i64 + self.record_bytes as i64;
                }
            }
            let values = self.coding.decode(&bytes, self.record_bytes, &self.link);
            let kept = self.bins.iter().flat_map(|bin| &values[bin * entries..][..entries]);
            numbers.clear();
            numbers.extend(kept.flat_map(|z| [z.re, z.im]));
            sink(index * self.bins.len() * entries, &numbers);
        }
        Ok(())
    }
}
