//! The log of the Linux 802.11n CSI Tool, for the Intel 5300.
//!
//! A record is a big-endian length, a code and a body. The body of an estimate is little-endian.

use std::fs::File;
use std::sync::Arc;

use fadekit_core_math::{Complex64, db_to_power};

use super::bytes::{Bits, Fields, Records};
use super::link::{Address, Link};
use super::log::{Log, Packet, View, WrappingClock};
use super::packets::Coding;
use crate::array::Variable;
use crate::array::listing::Listing;
use crate::error::Outcome;

const LENGTH_BYTES: usize = 2;
/// The logger's buffer holds no more.
const MAX_RECORD_BYTES: usize = 4096;

// The codes of a channel estimate, and of the frame that may be logged before it.
const ESTIMATE: u8 = 0xbb;
const FRAME: u8 = 0xc1;

// Offsets in the body of an estimate.
const TIME_US: usize = 0;
const N_RX: usize = 8;
const N_TX: usize = 9;
const RSSI_DB: std::ops::Range<usize> = 10..13;
const NOISE_DBM: usize = 13;
const AGC_DB: usize = 14;
const ANTENNA_SELECTION: usize = 15;
const MATRIX_LENGTH: usize = 16;
const RATE_FLAGS: usize = 18;
const MATRIX: usize = 20;

const FLAG_40_MHZ: u16 = 0x800;
const MAX_ANTENNAS: usize = 3;
const TONES: usize = 30;
const UNUSED_BITS_A_TONE: usize = 3;
const PART_BITS: u32 = 8;

/// RSSI less AGC is this far above the level in dBm.
const RSSI_OFFSET_DB: f64 = 44.0;
/// The card reports this noise when it has measured none, as in monitor mode.
const UNKNOWN_NOISE_DBM: i8 = -127;
const USUAL_NOISE_DBM: i8 = -92;

/// Whether the `start` of a file leads, record by record, to an estimate.
pub(crate) fn begins(mut start: &[u8]) -> bool {
    while let Some((length, rest)) = start.split_first_chunk() {
        let length = usize::from(u16::from_be_bytes(*length));
        match rest.get(..length).filter(|_| length <= MAX_RECORD_BYTES) {
            Some([ESTIMATE, body @ ..]) if link(body).is_some() => return true,
            Some([_, ..]) => start = &rest[length..],
            _ => break,
        }
    }
    false
}

pub(crate) fn list(file: &File, file_length: u64) -> Outcome<Listing> {
    let mut records = Records::new(file, file_length)?;
    let mut log = Log::default();
    let mut clock = WrappingClock::default();
    let mut last_sender = None;
    while records.remaining() > 0 {
        let start = records.position();
        let Some(length) = records.take(LENGTH_BYTES)? else {
            log.cut_off();
            break;
        };
        let length = usize::from(Fields::big_endian(length).u16(0));
        if !(1..=MAX_RECORD_BYTES).contains(&length) {
            log.lose_track(start, file_length);
            break;
        }
        let Some([code, body @ ..]) = records.take(length)? else {
            log.cut_off();
            break;
        };
        if *code == FRAME {
            last_sender = Address::of_frame(body);
        } else if *code == ESTIMATE {
            let sender = last_sender.take();
            let Some(link) = link(body) else {
                log.skip(format!("the one at byte {start} does not have the size that it claims"));
                continue;
            };
            let packet = Packet {
                time_ns: clock.read(Fields::little_endian(body).u32(TIME_US)),
                offsets: vec![start + (LENGTH_BYTES + size_of_val(code)) as u64],
                is_high_throughput: true,
            };
            log.add(Link { sender, ..link }, packet);
        }
    }
    log.forget_idle_senders();
    log.into_listing(views)
}

fn matrix_bytes(link: &Link) -> usize {
    let bits_a_tone = UNUSED_BITS_A_TONE + 2 * PART_BITS as usize * link.n_rx * link.n_tx;
    (TONES * bits_a_tone).div_ceil(8)
}

/// `None` unless the `body` is that of a sound estimate.
fn link(body: &[u8]) -> Option<Link> {
    let header = Fields::little_endian(body.get(..MATRIX)?);
    let width_mhz = if header.u16(RATE_FLAGS) & FLAG_40_MHZ == 0 { 20 } else { 40 };
    let link = Link::new(body[N_RX].into(), body[N_TX].into(), width_mhz);
    let is_sound = [link.n_rx, link.n_tx].iter().all(|count| (1..=MAX_ANTENNAS).contains(count))
        && usize::from(header.u16(MATRIX_LENGTH)) == matrix_bytes(&link)
        && body.len() >= MATRIX + matrix_bytes(&link);
    is_sound.then(|| Link { antennas: antenna_mask(body, link.n_rx), ..link })
}

/// The card stores the strongest antenna's row first, so the order changes from packet to packet.
fn antenna_of(row: usize, body: &[u8]) -> u8 {
    body[ANTENNA_SELECTION] >> (2 * row) & 3
}

/// One bit for each antenna in use; `None` if the selection names one twice.
fn antenna_mask(body: &[u8], n_rx: usize) -> Option<u8> {
    let mask = (0..n_rx).fold(0u8, |mask, row| mask | 1 << antenna_of(row, body));
    (mask.count_ones() as usize == n_rx).then_some(mask)
}

/// The card reports one of each two tones in 20 MHz, and one of each four in 40 MHz.
fn tones(width_mhz: u16) -> Vec<i32> {
    if width_mhz == 20 {
        (-28..=-2).step_by(2).chain((-1..=27).step_by(2)).chain([28]).collect()
    } else {
        (-58..=58).step_by(4).collect()
    }
}

fn views(link: Link, packets: &[Packet]) -> Outcome<Vec<Variable>> {
    let tones = tones(link.width_mhz);
    let raw = View {
        name: "H",
        meaning: "raw values, not scaled to SNR as in H_snr",
        link,
        packets,
        coding: Arc::new(Estimate { scaled_to_snr: false }),
        record_bytes: MATRIX + matrix_bytes(&link),
        stored_tones: &tones,
        tones: &tones,
    };
    let scaled = View {
        name: "H_snr",
        meaning: "each packet scaled to its SNR",
        coding: Arc::new(Estimate { scaled_to_snr: true }),
        ..raw
    };
    Ok(vec![raw.variable()?, scaled.variable()?])
}

#[derive(Debug)]
struct Estimate {
    scaled_to_snr: bool,
}

impl Coding for Estimate {
    fn storage(&self) -> &'static str {
        "int8"
    }

    fn decode(&self, body: &[u8], _: usize, link: &Link) -> Vec<Complex64> {
        decode(body, link, self.scaled_to_snr)
    }
}

/// The matrix of each tone in the `body` of an estimate, with its rows in the order of the antennas.
fn decode(body: &[u8], link: &Link, scaled_to_snr: bool) -> Vec<Complex64> {
    let &Link { n_rx, n_tx, .. } = link;
    // With fewer than three rows, the antennas' numbers may have gaps.
    let rank = |row: usize| {
        (0..n_rx).filter(|&other| antenna_of(other, body) < antenna_of(row, body)).count()
    };
    let is_ordered = link.antennas.is_some();
    let places = Vec::from_iter((0..n_rx).map(|row| if is_ordered { rank(row) } else { row }));

    let mut bits = Bits::new(&body[MATRIX..]);
    let mut values = vec![Complex64::ZERO; TONES * n_rx * n_tx];
    for matrix in values.chunks_mut(n_rx * n_tx) {
        bits.skip(UNUSED_BITS_A_TONE);
        for &rx in &places {
            for entry in &mut matrix[rx * n_tx..][..n_tx] {
                entry.re = bits.signed(PART_BITS);
                entry.im = bits.signed(PART_BITS);
            }
        }
    }
    if scaled_to_snr {
        let factor = snr_factor(body, link, &values);
        values.iter_mut().for_each(|z| *z *= factor);
    }
    values
}

/// What makes |h|² the SNR, with the noise of the receiver and of the rounding to 8 bits.
fn snr_factor(body: &[u8], link: &Link, values: &[Complex64]) -> f64 {
    let levels = body[RSSI_DB].iter().filter(|&&rssi_db| rssi_db != 0);
    let rssi: f64 = levels.map(|&rssi_db| db_to_power(rssi_db.into())).sum();
    let received_mw = rssi * db_to_power(-RSSI_OFFSET_DB - f64::from(body[AGC_DB]));
    let power_a_tone = values.iter().map(Complex64::norm_sqr).sum::<f64>() / TONES as f64;
    if power_a_tone == 0.0 {
        return 0.0;
    }
    let mw_a_unit = received_mw / power_a_tone;

    let noise_dbm = match body[NOISE_DBM] as i8 {
        UNKNOWN_NOISE_DBM => USUAL_NOISE_DBM,
        measured => measured,
    };
    let noise_mw = db_to_power(noise_dbm.into()) + mw_a_unit * (link.n_rx * link.n_tx) as f64;
    // The sender splits its power among the streams, and takes 4.5 dB for a factor of three.
    let split = if link.n_tx == 3 { db_to_power(4.5) } else { link.n_tx as f64 };
    (split * mw_a_unit / noise_mw).sqrt()
}
