//! The captures of Nexmon CSI, for Broadcom's chips.
//!
//! The firmware sends one UDP datagram for each core (rx) and stream (tx) of a frame: a little-endian
//! header, and then one sample for each bin of the FFT.

mod chip;
mod pcap;

use std::fs::File;
use std::sync::Arc;

pub use chip::NexmonChip;
pub(super) use chip::Packing;
use chip::SAMPLE_BYTES;
use fadekit_core_math::Complex64;
pub(crate) use pcap::begins;
use pcap::{Payload, Pcap};

use super::bytes::Fields;
use super::link::{Address, Link};
use super::log::{Log, Packet, View};
use super::packets::Coding;
use super::sub_bands::SubBands;
use super::tones::{self, SUB_BAND_BINS, SUB_BAND_MHZ};
use crate::array::listing::Listing;
use crate::array::{Remark, RemarkKind, Variable};
use crate::error::Outcome;

const MAGIC: [u8; 2] = [0x11; 2];

// Offsets in a datagram.
const SENDER: usize = 4;
const SEQUENCE: usize = 10;
const CORE_AND_STREAM: usize = 12;
const CHANSPEC: usize = 14;
const CHIP_WORD: usize = 16;
const SAMPLES: usize = 18;

/// The bits of a chanspec that are both set in the band at 5 GHz.
const HIGH_BAND: u16 = 0xc000;
/// The chip is judged on so many datagrams.
const JUDGED_DATAGRAMS: usize = 32;
/// The tones that legacy frames leave empty are read if this share of the frames seems to fill them.
const HIGH_THROUGHPUT_SHARE: f64 = 0.95;

struct Datagram {
    frame: FrameHeader,
    core: u8,
    stream: u8,
    chip_word: u16,
    time_ns: i128,
    /// Of the samples in the file.
    offset: u64,
    samples: Vec<u8>,
}

/// What the datagrams of one frame share.
#[derive(Clone, Copy, PartialEq)]
struct FrameHeader {
    sender: Option<Address>,
    sequence: u16,
    carrier_mhz: u16,
    bins: usize,
}

impl Datagram {
    /// The error completes "the one at byte 82 …".
    fn parse(payload: &Payload<'_>) -> Result<Self, String> {
        let bytes = payload.bytes;
        if bytes.len() < SAMPLES || !bytes.starts_with(&MAGIC) {
            return Err("does not begin as Nexmon's datagrams do".into());
        }
        let bins = (bytes.len() - SAMPLES) / SAMPLE_BYTES;
        if ![64, 128, 256].contains(&bins) {
            return Err(format!("has {bins} samples, but 64, 128 or 256 are read"));
        }
        let fields = Fields::little_endian(bytes);
        let chanspec = fields.u16(CHANSPEC);
        let channel = chanspec as u8;
        let carrier_mhz = match chanspec & HIGH_BAND {
            HIGH_BAND => tones::high_band_carrier_mhz(channel),
            _ => tones::low_band_carrier_mhz(channel),
        };
        // Three bits each, which some firmware puts into the other byte.
        let core_and_stream = match fields.u16(CORE_AND_STREAM) {
            word @ ..64 => word as u8,
            word => word.swap_bytes() as u8,
        };
        let sender = Address::at(bytes, SENDER);
        Ok(Self {
            frame: FrameHeader { sender, sequence: fields.u16(SEQUENCE), carrier_mhz, bins },
            core: core_and_stream & 7,
            stream: core_and_stream >> 3 & 7,
            chip_word: fields.u16(CHIP_WORD),
            time_ns: payload.time_ns,
            offset: payload.offset + SAMPLES as u64,
            samples: bytes[SAMPLES..][..bins * SAMPLE_BYTES].to_vec(),
        })
    }

    fn entry(&self) -> (u8, u8) {
        (self.core, self.stream)
    }
}

fn next_datagram(pcap: &mut Pcap<'_>, log: &mut Log) -> Outcome<Option<Datagram>> {
    while let Some(payload) = pcap.next(log)? {
        match Datagram::parse(&payload) {
            Ok(datagram) => return Ok(Some(datagram)),
            Err(fault) => log.skip(format!("the one at byte {} {fault}", payload.offset)),
        }
    }
    Ok(None)
}

/// The `chip` overrides that which the datagrams name.
pub(crate) fn list(file: &File, length: u64, chip: Option<NexmonChip>) -> Outcome<Listing> {
    let mut log = Log::default();
    let (chip, doubt) = choose_chip(Pcap::open(file, length)?, chip)?;
    log.remarks.extend(doubt);
    let packing = chip.packing();

    let mut pcap = Pcap::open(file, length)?;
    let mut pending: Vec<Datagram> = Vec::new();
    while let Some(datagram) = next_datagram(&mut pcap, &mut log)? {
        let finished = finished_count(&pending, &datagram);
        add_frame(pending.drain(..finished).collect(), packing, &mut log);
        pending.push(datagram);
    }
    add_frame(pending, packing, &mut log);
    log.into_listing(|link, packets| views(link, packets, packing))
}

fn choose_chip(
    mut pcap: Pcap<'_>,
    given: Option<NexmonChip>,
) -> Outcome<(NexmonChip, Option<Remark>)> {
    let mut log = Log::default();
    let mut datagrams = Vec::new();
    while datagrams.len() < JUDGED_DATAGRAMS
        && let Some(datagram) = next_datagram(&mut pcap, &mut log)?
    {
        datagrams.push(datagram);
    }
    let Some(word) = datagrams.first().map(|first| first.chip_word) else {
        return log
            .refuse("this pcap file has none of Nexmon's datagrams, which go to UDP port 5500");
    };
    let samples = Vec::from_iter(datagrams.into_iter().map(|datagram| datagram.samples));
    Ok(NexmonChip::choose(given, word, &samples))
}

/// How many of the `pending` datagrams belong to an earlier frame than the `next` one.
fn finished_count(pending: &[Datagram], next: &Datagram) -> usize {
    let Some(last) = pending.last() else { return 0 };
    if last.frame != next.frame {
        return pending.len();
    }
    // The sequence may be constant, so that only a repeated entry shows a new frame.
    let Some(repeated) = pending.iter().position(|each| each.entry() == next.entry()) else {
        return 0;
    };
    // A lost datagram would then pair the halves of different frames from there on. The true start
    // is the first entry, after a longer pause than there is now.
    let is_start = |&k: &usize| {
        let pause_ns = pending[k].time_ns - pending[k - 1].time_ns;
        pending[k].entry() == (0, 0) && pause_ns > next.time_ns - last.time_ns
    };
    (repeated + 1..pending.len()).find(is_start).unwrap_or(pending.len())
}

fn add_frame(mut datagrams: Vec<Datagram>, packing: Packing, log: &mut Log) {
    let Some(&Datagram { frame, time_ns, offset, .. }) = datagrams.first() else { return };
    let cores = datagrams.iter().fold(0u8, |mask, each| mask | 1 << each.core);
    let streams = datagrams.iter().fold(0u8, |mask, each| mask | 1 << each.stream);
    let n_rx = cores.count_ones() as usize;
    let n_tx = streams.count_ones() as usize;
    if datagrams.len() != n_rx * n_tx {
        return log.skip(format!("the frame at byte {offset} lacks a core or a stream"));
    }
    datagrams.sort_by_key(Datagram::entry);
    let responses = Vec::from_iter(datagrams.iter().map(|each| packing.unpack(&each.samples)));
    let filled = SubBands::filled_by(&responses);
    let link = Link {
        sender: frame.sender,
        carrier_mhz: Some(frame.carrier_mhz),
        antennas: Some(cores),
        streams: Some(streams),
        filled: Some(filled),
        ..Link::new(n_rx, n_tx, SubBands::whole(frame.bins).width_mhz())
    };
    let packet = Packet {
        time_ns,
        offsets: datagrams.iter().map(|each| each.offset).collect(),
        is_high_throughput: filled.has_high_throughput_tones(&responses),
    };
    log.add(link, packet);
}

fn views(link: Link, packets: &[Packet], packing: Packing) -> Outcome<Vec<Variable>> {
    let stored_tones = tones::fft_order(SUB_BAND_BINS * i32::from(link.width_mhz / SUB_BAND_MHZ));
    let whole = SubBands::whole(stored_tones.len());
    let filled = link.filled.unwrap_or(whole);
    // Every frame fills the tones of a legacy one, so those are safe for a mixture.
    let high_throughput = packets.iter().filter(|packet| packet.is_high_throughput).count();
    let is_legacy = (high_throughput as f64) < HIGH_THROUGHPUT_SHARE * packets.len() as f64;
    let filled_tones =
        if is_legacy { filled.legacy_tones() } else { filled.high_throughput_tones() };

    let view = |name, meaning, tones: &[i32]| {
        let coding: Arc<dyn Coding> = Arc::new(packing);
        let record_bytes = stored_tones.len() * SAMPLE_BYTES;
        let stored_tones = &stored_tones;
        View { name, meaning, link, packets, coding, record_bytes, stored_tones, tones }.variable()
    };
    let mut channel = view("H", "raw values of the tones that the frames fill", &filled_tones)?;
    if filled != whole {
        let seen = format!(
            "the frames fill {} of the {} MHz that were captured, so only their {} tones, from {} \
             to {}, are read",
            filled.width_mhz(),
            link.width_mhz,
            filled_tones.len(),
            filled_tones[0],
            filled_tones[filled_tones.len() - 1]
        );
        channel.stated.remarks.push(Remark::new(RemarkKind::NarrowFrames, seen));
    }
    if is_legacy && filled.count > 1 {
        let seen = format!(
            "the frames are legacy frames in {} sub-bands of 52 tones, each with its own phase and timing",
            filled.count
        );
        channel.stated.remarks.push(Remark::new(RemarkKind::DuplicateFrames, seen));
    }
    let band_tones = whole.high_throughput_tones();
    Ok(vec![
        channel,
        view("H_band", "all usable tones of the captured band, filled or not", &band_tones)?,
        view("H_bins", "all bins in the file's FFT order, with the junk in some", &stored_tones)?,
    ])
}

impl Coding for Packing {
    fn storage(&self) -> &'static str {
        if matches!(self, Self::Integers) { "int16" } else { "packed float" }
    }

    fn decode(&self, samples: &[u8], entry_bytes: usize, _: &Link) -> Vec<Complex64> {
        decode(samples, entry_bytes, *self)
    }
}

/// The matrix of each bin, from the `samples` of one entry after another, each of `entry_bytes`.
fn decode(samples: &[u8], entry_bytes: usize, packing: Packing) -> Vec<Complex64> {
    let responses = Vec::from_iter(samples.chunks(entry_bytes).map(|each| packing.unpack(each)));
    let matrix = |bin: usize| responses.iter().map(move |response| response[bin]);
    (0..entry_bytes / SAMPLE_BYTES).flat_map(matrix).collect()
}
