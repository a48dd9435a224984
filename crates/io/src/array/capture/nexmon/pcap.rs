//! Nexmon's datagrams in a classic pcap file of Ethernet frames.

use std::fs::File;

use crate::ErrorKind;
use crate::array::capture::bytes::{Fields, Records};
use crate::array::capture::log::Log;
use crate::error::{Outcome, unsupported};

// The first word of a file, which also tells the unit of its times and its byte order.
const MICROSECOND_MAGIC: u32 = 0xa1b2_c3d4;
const NANOSECOND_MAGIC: u32 = 0xa1b2_3c4d;

const FILE_HEADER_BYTES: usize = 24;
const LINK_TYPE: usize = 20;
const ETHERNET: u32 = 1;

// The header of a record.
const SECONDS: usize = 0;
const FRACTION: usize = 4;
const STORED_LENGTH: usize = 8;
const RECORD_HEADER_BYTES: usize = 16;
/// tcpdump stores no more of a frame.
const MAX_RECORD_BYTES: usize = 1 << 18;

// Offsets in a frame: 14 bytes of Ethernet, 20 of IPv4 and 8 of UDP, all big-endian.
const ETHER_TYPE: usize = 12;
const IP_PROTOCOL: usize = 23;
const UDP_HEADER: usize = 34;
const DESTINATION_PORT: usize = 36;
const UDP_LENGTH: usize = 38;
const PAYLOAD: usize = 42;

const IPV4: u16 = 0x0800;
const UDP: u8 = 17;
const NEXMON_PORT: u16 = 5500;

/// The payload of a UDP datagram to Nexmon's port.
pub(super) struct Payload<'a> {
    pub bytes: &'a [u8],
    /// In the file.
    pub offset: u64,
    pub time_ns: i128,
}

#[derive(Clone, Copy)]
struct Magic {
    big_endian: bool,
    ns_a_tick: i128,
}

impl Magic {
    fn of(start: &[u8]) -> Option<Self> {
        let bytes = start.get(..size_of::<u32>())?;
        [false, true].into_iter().find_map(|big_endian| {
            match (Fields { bytes, big_endian }).u32(0) {
                MICROSECOND_MAGIC => Some(Self { big_endian, ns_a_tick: 1000 }),
                NANOSECOND_MAGIC => Some(Self { big_endian, ns_a_tick: 1 }),
                _ => None,
            }
        })
    }
}

/// Whether a file has this `start`.
pub(crate) fn begins(start: &[u8]) -> bool {
    Magic::of(start).is_some()
}

pub(super) struct Pcap<'a> {
    records: Records<'a>,
    magic: Magic,
    /// The frame that was read last.
    frame: Vec<u8>,
}

impl<'a> Pcap<'a> {
    pub fn open(file: &'a File, length: u64) -> Outcome<Self> {
        let mut records = Records::new(file, length)?;
        let header = records.take(FILE_HEADER_BYTES)?;
        let Some((bytes, magic)) = header.zip(header.and_then(Magic::of)) else {
            return Err(ErrorKind::CutOff("it ends within the pcap header".into()));
        };
        let link_type = Fields { bytes, big_endian: magic.big_endian }.u32(LINK_TYPE);
        if link_type != ETHERNET {
            return unsupported(format!(
                "this pcap file has the link type {link_type}, but Nexmon's channel state comes as \
                 Ethernet; record it with tcpdump -i wlan0 dst port {NEXMON_PORT}"
            ));
        }
        Ok(Self { records, magic, frame: Vec::new() })
    }

    /// Passes over other traffic, and tells the `log` what is lost. It must not be called after `None`.
    pub fn next(&mut self, log: &mut Log) -> Outcome<Option<Payload<'_>>> {
        while self.records.remaining() > 0 {
            let start = self.records.position();
            let file_length = start + self.records.remaining();
            let Some(bytes) = self.records.take(RECORD_HEADER_BYTES)? else {
                log.cut_off();
                break;
            };
            let header = Fields { bytes, big_endian: self.magic.big_endian };
            let time_ns = 1_000_000_000 * i128::from(header.u32(SECONDS))
                + self.magic.ns_a_tick * i128::from(header.u32(FRACTION));
            let length = header.u32(STORED_LENGTH) as usize;
            if !(1..=MAX_RECORD_BYTES).contains(&length) {
                log.lose_track(start, file_length);
                break;
            }
            let Some(frame) = self.records.take(length)? else {
                log.cut_off();
                break;
            };
            if !is_for_nexmon(frame) {
                continue;
            }
            // Spare bytes may follow the datagram.
            let end = UDP_HEADER + usize::from(Fields::big_endian(frame).u16(UDP_LENGTH));
            if !(PAYLOAD..=frame.len()).contains(&end) {
                log.skip(format!("the one at byte {start} was not stored whole"));
                continue;
            }
            frame.clone_into(&mut self.frame);
            let offset = start + (RECORD_HEADER_BYTES + PAYLOAD) as u64;
            return Ok(Some(Payload { bytes: &self.frame[PAYLOAD..end], offset, time_ns }));
        }
        Ok(None)
    }
}

fn is_for_nexmon(frame: &[u8]) -> bool {
    let fields = Fields::big_endian(frame);
    frame.len() >= PAYLOAD
        && fields.u16(ETHER_TYPE) == IPV4
        && frame[IP_PROTOCOL] == UDP
        && fields.u16(DESTINATION_PORT) == NEXMON_PORT
}
