//! The packets of a capture, sorted by their link, and the variables that they make.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::link::Link;
use super::packets::{Coding, Packets};
use super::tones::SPACING_HZ;
use crate::array::gather::prefixed;
use crate::array::listing::Listing;
use crate::array::storage::{Part, Piece, Source};
use crate::array::variable::count_elements;
use crate::array::{Axis, Remark, RemarkKind, Variable};
use crate::error::{Outcome, mismatch};

/// A receiver that listens to all traffic hears hundreds of senders. Only so many links get variables.
const MOST_LINKS: usize = 64;
/// A remark names no more of the other links.
const MOST_NAMED: usize = 3;

#[derive(Clone)]
pub(super) struct Packet {
    /// On the receiver's clock.
    pub time_ns: i128,
    /// Where its records begin.
    pub offsets: Vec<u64>,
    /// Whether it has more than the estimate from a legacy frame's tones.
    pub is_high_throughput: bool,
}

/// Adds up the steps of a 32-bit count of microseconds, which wraps every 71.6 minutes.
#[derive(Default)]
pub(super) struct WrappingClock {
    last_us: Option<u32>,
    elapsed_us: i128,
}

impl WrappingClock {
    /// The nanoseconds since its first reading.
    pub fn read(&mut self, count_us: u32) -> i128 {
        let last_us = self.last_us.replace(count_us).unwrap_or(count_us);
        self.elapsed_us += i128::from(count_us.wrapping_sub(last_us));
        1000 * self.elapsed_us
    }
}

/// One way to read the packets of a link.
pub(super) struct View<'a> {
    pub name: &'static str,
    /// What sets it apart from the link's other views.
    pub meaning: &'static str,
    pub link: Link,
    pub packets: &'a [Packet],
    pub coding: Arc<dyn Coding>,
    pub record_bytes: usize,
    /// The tones of a packet in the order in which they are stored.
    pub stored_tones: &'a [i32],
    /// Those of them that are read, in that order.
    pub tones: &'a [i32],
}

impl View<'_> {
    pub fn variable(&self) -> Outcome<Variable> {
        let Self { link, packets, tones, .. } = *self;
        let bin = |tone: &i32| self.stored_tones.iter().position(|stored| stored == tone);
        let source = Source::Packets(Arc::new(Packets {
            link,
            coding: self.coding.clone(),
            offsets: packets.iter().flat_map(|packet| &packet.offsets).copied().collect(),
            records_a_packet: packets[0].offsets.len(),
            record_bytes: self.record_bytes,
            bins: tones.iter().filter_map(bin).collect(),
        }));
        let shape = vec![packets.len(), tones.len(), link.n_rx, link.n_tx];
        let count = count_elements(&shape)?;
        let piece = Piece { source, part: Part::Interleaved, first: 0, count };

        let carrier_hz = link.carrier_mhz.map_or(0.0, |mhz| 1e6 * f64::from(mhz));
        let frequencies = tones.iter().map(|&tone| carrier_hz + SPACING_HZ * f64::from(tone));
        let start_ns = packets[0].time_ns;
        let times = packets.iter().map(|packet| (packet.time_ns - start_ns) as f64 / 1e9);
        let mut variable = Variable::new(self.name.into(), shape, false, vec![piece])
            .with_axes(&[Axis::Time, Axis::Freq, Axis::Rx, Axis::Tx])
            .with_coordinates(Axis::Time, times.collect())
            .with_coordinates(Axis::Freq, frequencies.collect());
        variable.stated.description =
            Some(format!("{} packets of {link}; {}", packets.len(), self.meaning));
        Ok(variable)
    }
}

#[derive(Default)]
pub(super) struct Log {
    links: BTreeMap<Link, Vec<Packet>>,
    bad_records: usize,
    /// Where the first of them is, and what is wrong with it.
    first_fault: Option<String>,
    /// Why the end of the file was left out.
    lost_end: Option<String>,
    /// Those that hold for all links.
    pub remarks: Vec<Remark>,
}

impl Log {
    pub fn add(&mut self, link: Link, packet: Packet) {
        self.links.entry(link).or_default().push(packet);
    }

    /// Counts a record that cannot be used. Its `fault` reads as "line 19 has 127 numbers".
    pub fn skip(&mut self, fault: String) {
        self.bad_records += 1;
        self.first_fault.get_or_insert(fault);
    }

    /// Loggers are stopped in the middle of a record.
    pub fn cut_off(&mut self) {
        self.lost_end = Some("left out 1 record, the last, which is cut off".into());
    }

    /// Without a sound length at this `offset`, the next record cannot be found.
    pub fn lose_track(&mut self, offset: u64, file_length: u64) {
        self.lost_end = Some(format!(
            "left out the last {} of {file_length} bytes, since the record at byte {offset} is damaged",
            file_length - offset
        ));
    }

    /// For logs in which the sender comes from a copy of the frame, which may be absent or mere
    /// filler. The addresses count only if they tell senders apart.
    pub fn forget_idle_senders(&mut self) {
        let mut counts = BTreeMap::new();
        for (link, packets) in &self.links {
            if let Some(sender) = link.sender {
                *counts.entry(sender).or_insert(0) += packets.len();
            }
        }
        let is_filler = counts.values().all(|&count| count == 1);
        if counts.len() > 1 && !is_filler {
            return;
        }
        let sender = counts.into_keys().next().filter(|_| !is_filler);
        for (link, packets) in std::mem::take(&mut self.links) {
            self.links.entry(Link { sender, ..link }).or_default().extend(packets);
        }
        for packets in self.links.values_mut() {
            packets.sort_by_key(|packet| packet.offsets[0]);
        }
    }

    /// The variables that `views` gives for the commonest link, the first being the channel. If
    /// there are several links, each also has them under its own name.
    pub fn into_listing(
        mut self,
        views: impl Fn(Link, &[Packet]) -> Outcome<Vec<Variable>>,
    ) -> Outcome<Listing> {
        let mut links = Vec::from_iter(std::mem::take(&mut self.links));
        links.sort_by_key(|(_, packets)| (Reverse(packets.len()), packets[0].offsets[0]));
        let losses = self.losses();
        if links.is_empty() {
            return self.refuse("it holds no packet with a channel estimate");
        }
        let variables_of = |(link, packets): &(Link, Vec<Packet>)| -> Outcome<Vec<Variable>> {
            let mut variables = views(*link, packets)?;
            for variable in &mut variables {
                variable.stated.remarks.extend(losses.iter().chain(&self.remarks).cloned());
            }
            let axes = [("time_s", Axis::Time), ("frequency_hz", Axis::Freq)];
            for (name, axis) in axes {
                let vector = variables[0].vector_of(name, axis)?;
                variables.extend(vector);
            }
            Ok(variables)
        };

        let mut variables = variables_of(&links[0])?;
        if links.len() > 1 {
            let listed = Vec::from_iter(links.iter().take(MOST_LINKS).map(|(link, _)| *link));
            let names = Vec::from_iter(listed.iter().map(|link| link.name_among(&listed)));
            let remark = other_links(&links, &names);
            for variable in &mut variables {
                variable.stated.remarks.push(remark.clone());
            }
            for (link, name) in links.iter().zip(&names) {
                variables.extend(prefixed(&format!("{name}."), variables_of(link)?));
            }
        }
        Ok(Listing::with_channel_first(variables))
    }

    /// The error for a log with nothing of use, which says what was left out.
    pub fn refuse<T>(&self, reason: &str) -> Outcome<T> {
        let losses = String::from_iter(self.losses().iter().map(|loss| format!("; {}", loss.seen)));
        mismatch(format!("{reason}{losses}"))
    }

    fn losses(&self) -> Vec<Remark> {
        let bad = self.first_fault.as_ref().map(|fault| match self.bad_records {
            1 => format!("left out 1 damaged record: {fault}"),
            count => format!("left out {count} damaged records, of which {fault}"),
        });
        let all = bad.into_iter().chain(self.lost_end.clone());
        all.map(|seen| Remark::new(RemarkKind::BadRecords, seen)).collect()
    }
}

/// Counts the packets of all `links` but the first. The commonest have `names`.
fn other_links(links: &[(Link, Vec<Packet>)], names: &[String]) -> Remark {
    let counts = Vec::from_iter(links.iter().map(|(_, packets)| packets.len()));
    let all: usize = counts.iter().sum();
    let others = counts.iter().zip(names).skip(1).take(MOST_NAMED);
    let list = Vec::from_iter(others.map(|(count, name)| format!("{count} of {name}"))).join(", ");
    let more = if links.len() > MOST_NAMED + 1 { ", …" } else { "" };
    let seen = format!(
        "left out {} of {all} packets for another shape, sender or band ({list}{more}), \
         and kept the {} of {}",
        all - counts[0],
        counts[0],
        names[0]
    );
    Remark::new(RemarkKind::MixedRecords, seen).with_alternative(format!("{}.H", names[1]))
}
