//! The console log of the ESP32-CSI-Tool.
//!
//! A packet is a line that begins `CSI_DATA` and ends with signed bytes in square brackets. The first
//! 64 pairs are the estimate from the legacy training field, and any others that from the HT field.

use std::collections::BTreeMap;
use std::sync::Arc;

use fadekit_core_math::Complex64;

use super::link::{Address, Link};
use super::log::{Log, Packet, View, WrappingClock};
use super::packets::Coding;
use super::tones::{self, SUB_BAND_BINS, SUB_BAND_MHZ};
use crate::array::listing::Listing;
use crate::array::{Remark, RemarkKind, Variable};
use crate::error::{Outcome, mismatch};

const MARK: &str = "CSI_DATA";
const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// The columns before the brackets, for a log that has no header.
const USUAL_HEADER: &str = "type,role,mac,rssi,rate,sig_mode,mcs,bandwidth,smoothing,not_sounding,\
    aggregation,stbc,fec_coding,sgi,noise_floor,ampdu_cnt,channel,secondary_channel,local_timestamp,\
    ant,sig_len,rx_state,real_time_set,real_timestamp,len";
const NEEDED_COLUMNS: [&str; 4] = ["mac", "channel", "secondary_channel", "local_timestamp"];

/// Those of one training field in 20 MHz.
const FIELD_NUMBERS: usize = 2 * SUB_BAND_BINS as usize;
/// The hardware spoils the first pairs of a packet.
const INVALID_PAIRS: usize = 2;

// The values of the column secondary_channel, which is 0 where there is none.
const SECONDARY_ABOVE: u8 = 1;
const SECONDARY_BELOW: u8 = 2;

/// If a line's neighbours are less than a minute apart and it is not between them, it has lost a digit.
const NEIGHBOURS_US: u32 = 60_000_000;

/// Whether the `start` of a text has a packet, perhaps among other console output.
pub(crate) fn begins(start: &str) -> bool {
    start.lines().flat_map(records).any(|record| record.contains('['))
}

/// What follows each mark on a `line`, from the separator on. There are two if a line end was lost.
fn records(line: &str) -> impl Iterator<Item = &str> {
    let after_marks = line.split(MARK).skip(1);
    let unquoted = after_marks.map(|rest| rest.trim_start_matches(['"', '\'', ' ']));
    unquoted.filter(|rest| rest.starts_with(SEPARATORS))
}

fn bare(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '\'')
}

/// The names of the columns between the mark and the brackets.
struct Header(Vec<String>);

impl Header {
    fn of(line: &str) -> Option<Self> {
        let names = line.split(SEPARATORS).map(|name| bare(name).to_lowercase());
        let after_type = names.skip_while(|name| name != "type").skip(1);
        let names = Vec::from_iter(after_type.take_while(|name| !name.ends_with("data")));
        names.iter().any(|name| name == "mac").then_some(Self(names))
    }

    fn place(&self, column: &str) -> Option<usize> {
        self.0.iter().position(|name| name == column)
    }
}

/// One packet.
struct Line {
    number: usize,
    link: Link,
    time_us: u32,
    /// In two's complement.
    numbers: Vec<u8>,
    /// The band of the HT field, if the line has exactly one.
    high_throughput: Option<Link>,
}

impl Line {
    /// The error completes "line 19 …".
    fn parse(number: usize, record: &str, header: &Header) -> Result<Self, String> {
        let bracketed = record.split_once('[').and_then(|(cells, rest)| {
            let (list, _) = rest.split_once(']')?;
            Some((cells, list))
        });
        let (cells, list) = bracketed.ok_or("is cut off")?;
        let separator = &record[..1];
        let mut cells = Vec::from_iter(cells.split(separator).skip(1).map(bare));
        cells.pop();
        if cells.len() != header.0.len() {
            // With the mark and the brackets.
            let [found, named] = [cells.len(), header.0.len()].map(|between| between + 2);
            return Err(format!("has {found} columns instead of {named}"));
        }
        let cell = |column: &str| header.place(column).map_or("", |place| cells[place]);
        let unreadable = |column: &str| format!("has no valid {column}");
        let byte = |column: &str| cell(column).parse::<u8>().map_err(|_| unreadable(column));

        let words = list.split([' ', ',']).filter(|word| !word.is_empty());
        let numbers = words.map(|word| word.parse::<i8>().map(i8::cast_unsigned));
        let numbers: Vec<u8> = numbers
            .collect::<Result<_, _>>()
            .map_err(|_| "has a value that is no signed byte, as amplitudes or phases would be")?;
        // The stated length may count fields that were not printed.
        let count = numbers.len();
        let is_whole = count.is_multiple_of(FIELD_NUMBERS) || cell("len").parse() == Ok(count);
        if count < FIELD_NUMBERS || !is_whole {
            return Err(format!("has {count} numbers, where a training field has {FIELD_NUMBERS}"));
        }

        let secondary = byte("secondary_channel")?;
        let link = Link {
            sender: Some(Address::parse(cell("mac")).ok_or_else(|| unreadable("mac"))?),
            carrier_mhz: Some(tones::low_band_carrier_mhz(byte("channel")?)),
            has_secondary: secondary != 0,
            ..Link::new(1, 1, SUB_BAND_MHZ)
        };
        let wide = |shift_mhz: i16| Link {
            width_mhz: 2 * SUB_BAND_MHZ,
            carrier_mhz: link.carrier_mhz.map(|mhz| mhz.saturating_add_signed(shift_mhz)),
            ..link
        };
        // Frames with a space-time code have a further field, and other lengths.
        let high_throughput = match (cell("stbc"), cell("bandwidth"), secondary) {
            ("0", "0", _) if count == 2 * FIELD_NUMBERS => Some(link),
            ("0", "1", SECONDARY_ABOVE) if count == 3 * FIELD_NUMBERS => Some(wide(10)),
            ("0", "1", SECONDARY_BELOW) if count == 3 * FIELD_NUMBERS => Some(wide(-10)),
            _ => None,
        };
        // Some firmware prints the count as a signed number.
        let time_us =
            cell("local_timestamp").parse::<i64>().map_err(|_| unreadable("local_timestamp"))?;
        Ok(Self { number, link, time_us: time_us as u32, numbers, high_throughput })
    }

    fn is_out_of_turn(&self, before_us: u32, after_us: u32) -> bool {
        let gap_us = after_us.wrapping_sub(before_us);
        gap_us < NEIGHBOURS_US && self.time_us.wrapping_sub(before_us) > gap_us
    }
}

fn parse_lines(text: &str, log: &mut Log) -> Outcome<Vec<Line>> {
    let mut header = Header(USUAL_HEADER.split(',').skip(1).map(String::from).collect());
    let mut lines = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        if !line.contains('[')
            && let Some(own) = Header::of(line)
        {
            if let Some(column) = NEEDED_COLUMNS.iter().find(|column| own.place(column).is_none()) {
                return mismatch(format!(
                    "the header on line {number} has no column '{column}', which an ESP32 capture needs"
                ));
            }
            header = own;
            continue;
        }
        if records(line).next().is_none() && line.split_whitespace().count() >= FIELD_NUMBERS {
            log.skip(format!("line {number} has lost its start"));
        }
        for record in records(line) {
            match Line::parse(number, record, &header) {
                Ok(line) => lines.push(line),
                Err(fault) => log.skip(format!("line {number} {fault}")),
            }
        }
    }
    Ok(lines)
}

pub(crate) fn list(text: &str) -> Outcome<Listing> {
    let mut log = Log::default();
    let lines = parse_lines(text, &mut log)?;
    let mut clock = WrappingClock::default();
    let mut last_us = None;
    let mut numbers = Vec::new();
    // The band of each HT field, by the offset of its packet.
    let mut bands = BTreeMap::new();
    for (index, line) in lines.iter().enumerate() {
        if let (Some(before_us), Some(after)) = (last_us, lines.get(index + 1))
            && line.is_out_of_turn(before_us, after.time_us)
        {
            log.skip(format!("line {} has a time that is out of turn", line.number));
            continue;
        }
        last_us = Some(line.time_us);
        let offset = numbers.len() as u64;
        numbers.extend(&line.numbers);
        bands.extend(line.high_throughput.map(|band| (offset, band)));
        let packet = Packet {
            time_ns: clock.read(line.time_us),
            offsets: vec![offset],
            is_high_throughput: line.high_throughput.is_some(),
        };
        log.add(line.link, packet);
    }
    let coding: Arc<dyn Coding> = Arc::new(Numbers(numbers));
    log.into_listing(|link, packets| {
        let mut variables = legacy_views(link, packets, &coding)?;
        variables.extend(high_throughput_view(packets, &bands, &coding)?);
        Ok(variables)
    })
}

/// The tone of each pair in a training field.
fn stored_tones(link: &Link) -> Vec<i32> {
    let bins = SUB_BAND_BINS * i32::from(link.width_mhz / SUB_BAND_MHZ);
    let is_half_of_the_band = link.has_secondary && link.width_mhz == SUB_BAND_MHZ;
    if is_half_of_the_band { (-bins / 2..bins / 2).collect() } else { tones::fft_order(bins) }
}

fn legacy_views(
    link: Link,
    packets: &[Packet],
    coding: &Arc<dyn Coding>,
) -> Outcome<Vec<Variable>> {
    let stored_tones = stored_tones(&link);
    let mut valid_tones = tones::legacy();
    valid_tones.retain(|tone| !stored_tones[..INVALID_PAIRS].contains(tone));
    let valid = View {
        name: "H",
        meaning: "raw values of the valid tones of the legacy field",
        link,
        packets,
        coding: coding.clone(),
        record_bytes: FIELD_NUMBERS,
        stored_tones: &stored_tones,
        tones: &valid_tones,
    };
    let bins = View {
        name: "H_bins",
        meaning: "all bins of the legacy field in the file's order, with the invalid ones",
        coding: coding.clone(),
        tones: &stored_tones,
        ..valid
    };
    Ok(vec![valid.variable()?, bins.variable()?])
}

/// Of those `packets` that have an HT field in the commonest of their `bands`.
fn high_throughput_view(
    packets: &[Packet],
    bands: &BTreeMap<u64, Link>,
    coding: &Arc<dyn Coding>,
) -> Outcome<Option<Variable>> {
    let mut fields: BTreeMap<Link, Vec<Packet>> = BTreeMap::new();
    for packet in packets.iter().filter(|packet| packet.is_high_throughput) {
        let offset = packet.offsets[0];
        let field = Packet { offsets: vec![offset + FIELD_NUMBERS as u64], ..*packet };
        fields.entry(bands[&offset]).or_default().push(field);
    }
    let Some((link, kept)) = fields.into_iter().max_by_key(|(_, fields)| fields.len()) else {
        return Ok(None);
    };
    let stored_tones = stored_tones(&link);
    let view = View {
        name: "H_ht",
        meaning: "raw values of the valid tones of the HT field",
        link,
        packets: &kept,
        coding: coding.clone(),
        record_bytes: 2 * stored_tones.len(),
        stored_tones: &stored_tones,
        tones: &tones::high_throughput(link.width_mhz),
    };
    let mut variable = view.variable()?;
    if let others @ 1.. = packets.len() - kept.len() {
        let seen = format!(
            "left out {others} of {} packets, which have no HT field of {} MHz",
            packets.len(),
            link.width_mhz
        );
        variable.stated.remarks.push(Remark::new(RemarkKind::MixedRecords, seen));
    }
    Ok(Some(variable))
}

/// Those of all lines, one byte each.
#[derive(Debug)]
struct Numbers(Vec<u8>);

impl Coding for Numbers {
    fn storage(&self) -> &'static str {
        "text"
    }

    fn decode(&self, numbers: &[u8], _: usize, _: &Link) -> Vec<Complex64> {
        decode(numbers)
    }

    fn parsed(&self) -> Option<&[u8]> {
        Some(&self.0)
    }
}

/// Each pair has its imaginary part first.
fn decode(numbers: &[u8]) -> Vec<Complex64> {
    let part = |byte: u8| f64::from(byte.cast_signed());
    numbers.as_chunks().0.iter().map(|&[im, re]| Complex64::new(part(re), part(im))).collect()
}
