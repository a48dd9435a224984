//! The values of one link's packets, decoded as they are read.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::sync::Arc;

use fadekit_core_math::Complex64;

use super::link::Link;
use super::nexmon::Packing;
use super::{atheros, esp32, intel, nexmon};
use crate::error::Outcome;

/// How the bytes of a packet become its values.
#[derive(Clone, Debug)]
pub(super) enum Coding {
    Intel {
        scaled_to_snr: bool,
    },
    Atheros,
    Nexmon(Packing),
    /// The records are in these numbers of a text, and not in the file.
    Esp32(Arc<Vec<u8>>),
}

#[derive(Debug)]
pub(crate) struct Packets {
    pub(super) link: Link,
    pub(super) coding: Coding,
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
        match self.coding {
            Coding::Intel { .. } => "int8",
            Coding::Atheros => "int10",
            Coding::Nexmon(Packing::Integers) => "int16",
            Coding::Nexmon(_) => "packed float",
            Coding::Esp32(_) => "text",
        }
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
                if let Coding::Esp32(parsed) = &self.coding {
                    record.copy_from_slice(&parsed[offset as usize..][..self.record_bytes]);
                } else {
                    file.seek_relative(offset as i64 - position)?;
                    file.read_exact(record)?;
                    position = offset as i64 + self.record_bytes as i64;
                }
            }
            let values = self.decode(&bytes);
            let kept = self.bins.iter().flat_map(|bin| &values[bin * entries..][..entries]);
            numbers.clear();
            numbers.extend(kept.flat_map(|z| [z.re, z.im]));
            sink(index * self.bins.len() * entries, &numbers);
        }
        Ok(())
    }

    /// The matrix of each stored tone, with tx running fastest.
    fn decode(&self, bytes: &[u8]) -> Vec<Complex64> {
        match self.coding {
            Coding::Intel { scaled_to_snr } => intel::decode(bytes, &self.link, scaled_to_snr),
            Coding::Atheros => atheros::decode(bytes, &self.link),
            Coding::Nexmon(packing) => nexmon::decode(bytes, self.record_bytes, packing),
            Coding::Esp32(_) => esp32::decode(bytes),
        }
    }
}
