//! The log of the Atheros CSI Tool.
//!
//! A record is a length, a header, the estimate and the frame. The length and the header have the
//! byte order of the machine that logged them; the estimate's bits are the same in both.

use std::fs::File;
use std::sync::Arc;

use fadekit_core_math::Complex64;

use super::bytes::{Bits, Fields, Records};
use super::link::{Address, Link};
use super::log::{Log, Packet, View};
use super::packets::Coding;
use super::tones;
use crate::array::Variable;
use crate::array::listing::Listing;
use crate::error::{Outcome, damaged};

const LENGTH_BYTES: usize = 2;

// Offsets in a record, after its length.
const TIME_US: usize = 0;
const ESTIMATE_LENGTH: usize = 8;
const CARRIER_MHZ: usize = 10;
const TONE_COUNT: usize = 16;
const N_RX: usize = 17;
const N_TX: usize = 18;
const FRAME_LENGTH: usize = 23;
const ESTIMATE: usize = 25;

const MAX_ANTENNAS: usize = 4;
const PART_BITS: u32 = 10;

// Some loggers begin the file with one of these bytes.
const BIG_ENDIAN_MARKER: u8 = 0xff;
const LITTLE_ENDIAN_MARKER: u8 = 0;

/// So many records whose lengths add up are no chance, even if none has an estimate.
const CONVINCING_RECORDS: usize = 8;
/// The bytes on which the framing is judged: several of the longest records.
const PROBE_BYTES: u64 = 1 << 18;

#[derive(Clone, Copy)]
struct Framing {
    marker_bytes: usize,
    big_endian: bool,
}

impl Framing {
    /// The one under which most records at the `start` of a file are sound. A first byte that looks
    /// like a marker may as well belong to a length.
    fn of(start: &[u8]) -> Option<Self> {
        let mut candidates =
            Vec::from([false, true].map(|big_endian| Self { marker_bytes: 0, big_endian }));
        if let Some(&marker @ (BIG_ENDIAN_MARKER | LITTLE_ENDIAN_MARKER)) = start.first() {
            candidates.push(Self { marker_bytes: 1, big_endian: marker == BIG_ENDIAN_MARKER });
        }
        let judged = candidates.into_iter().filter_map(|framing| {
            let records = framing.sound_records(start);
            let has_estimate = records.iter().any(|&record| link(record).is_some());
            let convinces = has_estimate || records.len() >= CONVINCING_RECORDS;
            convinces.then_some((framing, records.len()))
        });
        judged.max_by_key(|&(_, count)| count).map(|(framing, _)| framing)
    }

    fn fields(self, bytes: &[u8]) -> Fields<'_> {
        Fields { bytes, big_endian: self.big_endian }
    }

    fn sound_records(self, start: &[u8]) -> Vec<Fields<'_>> {
        let mut records = Vec::new();
        let mut rest = &start[self.marker_bytes..];
        while let Some((length, after)) = rest.split_at_checked(LENGTH_BYTES)
            && let Some((record, after)) = after.split_at_checked(self.fields(length).u16(0).into())
            && adds_up(self.fields(record))
        {
            records.push(self.fields(record));
            rest = after;
        }
        records
    }
}

/// Whether the header, the estimate and the frame make the length of the `record`.
fn adds_up(record: Fields<'_>) -> bool {
    let length = |offset| usize::from(record.u16(offset));
    record.bytes.len() >= ESTIMATE
        && record.bytes.len() == ESTIMATE + length(ESTIMATE_LENGTH) + length(FRAME_LENGTH)
}

/// Whether a file has this `start`.
pub(crate) fn begins(start: &[u8]) -> bool {
    Framing::of(start).is_some()
}

pub(crate) fn list(file: &File, file_length: u64) -> Outcome<Listing> {
    let probe_bytes = file_length.min(PROBE_BYTES) as usize;
    let framing = Records::new(file, file_length)?.take(probe_bytes)?.and_then(Framing::of);
    let Some(framing) = framing else {
        return damaged("its first record does not have the size that it claims");
    };
    let mut records = Records::new(file, file_length)?;
    records.take(framing.marker_bytes)?;
    let mut log = Log::default();
    while records.remaining() > 0 {
        let start = records.position();
        let length = records.take(LENGTH_BYTES)?.map(|length| framing.fields(length).u16(0));
        let record = match length {
            Some(length) => records.take(length.into())?,
            None => None,
        };
        let Some(record) = record.map(|record| framing.fields(record)) else {
            log.cut_off();
            break;
        };
        if !adds_up(record) {
            log.lose_track(start, file_length);
            break;
        }
        if let Some(link) = link(record) {
            let packet = Packet {
                time_ns: 1000 * i128::from(record.u64(TIME_US)),
                offsets: vec![start + (LENGTH_BYTES + ESTIMATE) as u64],
                is_high_throughput: true,
            };
            log.add(link, packet);
        } else if record.u16(ESTIMATE_LENGTH) > 0 {
            log.skip(format!("the one at byte {start} does not have the size that it claims"));
        }
    }
    log.forget_idle_senders();
    log.into_listing(views)
}

fn estimate_bytes(link: &Link) -> usize {
    let entries = tones::high_throughput(link.width_mhz).len() * link.n_rx * link.n_tx;
    (entries * 2 * PART_BITS as usize).div_ceil(8)
}

/// `None` unless the `record`, whose lengths add up, has a sound estimate.
fn link(record: Fields<'_>) -> Option<Link> {
    let width_mhz = match record.bytes[TONE_COUNT] {
        56 => 20,
        114 => 40,
        _ => return None,
    };
    let estimate_length = usize::from(record.u16(ESTIMATE_LENGTH));
    let link = Link {
        sender: Address::of_frame(&record.bytes[ESTIMATE + estimate_length..]),
        carrier_mhz: Some(record.u16(CARRIER_MHZ)),
        ..Link::new(record.bytes[N_RX].into(), record.bytes[N_TX].into(), width_mhz)
    };
    let is_sound = [link.n_rx, link.n_tx].iter().all(|count| (1..=MAX_ANTENNAS).contains(count))
        && estimate_length >= estimate_bytes(&link);
    is_sound.then_some(link)
}

fn views(link: Link, packets: &[Packet]) -> Outcome<Vec<Variable>> {
    let tones = tones::high_throughput(link.width_mhz);
    let view = View {
        name: "H",
        meaning: "raw values",
        link,
        packets,
        coding: Arc::new(TenBits),
        record_bytes: estimate_bytes(&link),
        stored_tones: &tones,
        tones: &tones,
    };
    Ok(vec![view.variable()?])
}

#[derive(Debug)]
struct TenBits;

impl Coding for TenBits {
    fn storage(&self) -> &'static str {
        "int10"
    }

    fn decode(&self, estimate: &[u8], _: usize, link: &Link) -> Vec<Complex64> {
        decode(estimate, link)
    }
}

/// The matrix of each tone, with tx running fastest. In the `estimate` it is rx that does.
fn decode(estimate: &[u8], link: &Link) -> Vec<Complex64> {
    let &Link { n_rx, n_tx, width_mhz, .. } = link;
    let mut bits = Bits::new(estimate);
    let mut values = vec![Complex64::ZERO; tones::high_throughput(width_mhz).len() * n_rx * n_tx];
    for matrix in values.chunks_mut(n_rx * n_tx) {
        for tx in 0..n_tx {
            for rx in 0..n_rx {
                let entry = &mut matrix[rx * n_tx + tx];
                entry.im = bits.signed(PART_BITS);
                entry.re = bits.signed(PART_BITS);
            }
        }
    }
    values
}
