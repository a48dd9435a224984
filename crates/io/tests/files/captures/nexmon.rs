//! Nexmon CSI.

use fadekit_core_math::Complex64;
use fadekit_io::{ArrayFile, Format, NexmonChip, RemarkKind};

use super::{Capture, frequencies, packed, push_bits, random_values, word};

const BCM4339: u16 = 0x0001;
const BCM4358: u16 = 0xdead;
const BCM4366C0: u16 = 0xe834;

#[derive(Clone)]
struct Datagram {
    time_us: u64,
    sender: u8,
    sequence: u16,
    core: u16,
    stream: u16,
    /// Whether the core and the stream are in the other byte.
    swapped: bool,
    chanspec: u16,
    /// The chip that packs the samples, and the one that is named.
    chip: u16,
    chip_word: u16,
    bins: i32,
    /// The tones with signal.
    tones: Vec<i32>,
    /// Each part of the noise has so many bits.
    noise_bits: u32,
}

fn both_sides(centre: i32, inner: i32, outer: i32) -> Vec<i32> {
    (centre - outer..=centre - inner).chain(centre + inner..=centre + outer).collect()
}

impl Datagram {
    /// An 802.11n frame on channel 6.
    fn new(time_us: u64) -> Self {
        Self {
            time_us,
            sender: 2,
            sequence: 0,
            core: 0,
            stream: 0,
            swapped: false,
            chanspec: 0x1006,
            chip: BCM4339,
            chip_word: BCM4339,
            bins: 64,
            tones: both_sides(0, 1, 28),
            noise_bits: 2,
        }
    }

    /// In 80 MHz around channel 42.
    fn wide(time_us: u64, tones: &[i32]) -> Self {
        Self { chanspec: 0xe02a, bins: 256, tones: tones.into(), ..Self::new(time_us) }
    }

    /// Two paths and noise in whole numbers, with junk at the carrier.
    fn mantissas(&self) -> Vec<Complex64> {
        let seed = 64 * self.time_us + u64::from(8 * self.stream + self.core);
        let mut values = random_values(seed, self.bins as usize, self.noise_bits);
        for &tone in &self.tones {
            let path =
                |gain, turn: f64| Complex64::from_polar(gain, seed as f64 - turn * f64::from(tone));
            let h = path(140.0, 0.2) + path(70.0, 0.33);
            values[tone.rem_euclid(self.bins) as usize] +=
                Complex64::new(h.re.round(), h.im.round());
        }
        values[0] = Complex64::new(255.0, -255.0);
        values
    }

    /// The cores differ in gain, which only the exponent shows.
    fn exponent(&self) -> i32 {
        if self.chip == BCM4339 { 0 } else { 3 * i32::from(self.core) - 2 }
    }

    fn value(&self, tone: i32) -> Complex64 {
        self.mantissas()[tone.rem_euclid(self.bins) as usize] * 2f64.powi(self.exponent())
    }

    fn sample(&self, z: Complex64) -> Vec<u8> {
        let (mantissa_bits, exponent_bits) = match self.chip {
            BCM4339 => return [z.re, z.im].map(|part| (part as i16).to_le_bytes()).concat(),
            BCM4358 => (9, 5),
            _ => (12, 6),
        };
        let mut bits = Vec::new();
        push_bits(&mut bits, self.exponent().into(), exponent_bits);
        for part in [z.im, z.re] {
            push_bits(&mut bits, part.abs(), mantissa_bits - 1);
            bits.push(part < 0.0);
        }
        bits.resize(32, true);
        packed(&bits)
    }

    fn ethernet_frame(&self, port: u64) -> Vec<u8> {
        let payload = [
            vec![0x11, 0x11, 0xc4, 0x88],
            vec![self.sender; 6],
            self.sequence.to_le_bytes().into(),
            word((self.stream << 3 | self.core).into(), 2, self.swapped),
            self.chanspec.to_le_bytes().into(),
            self.chip_word.to_le_bytes().into(),
            self.mantissas().into_iter().flat_map(|z| self.sample(z)).collect(),
        ]
        .concat();
        let ethernet = b"\xff\xff\xff\xff\xff\xffNEXMON\x08\x00";
        let ip = [0x45, 0, 0, 0, 0, 1, 0, 0, 1, 17, 0, 0, 10, 10, 10, 10, 255, 255, 255, 255];
        let udp = [5500, port, 8 + payload.len() as u64, 0].map(|field| word(field, 2, true));
        let spare = [0xee; 4];
        [&ethernet[..], &ip, &udp.concat(), &payload, &spare].concat()
    }
}

/// With a datagram to another port first.
fn pcap_as(datagrams: &[Datagram], big_endian: bool, in_ns: bool) -> Vec<u8> {
    let long = |value: u64| word(value, 4, big_endian);
    let magic = if in_ns { 0xa1b2_3c4d } else { 0xa1b2_c3d4 };
    let version = [2, 4].map(|part| word(part, 2, big_endian)).concat();
    let mut bytes = [long(magic), version, [0, 0, 1 << 18, 1].map(long).concat()].concat();
    let other = Datagram::new(0);
    for (datagram, port) in
        [(&other, 53)].into_iter().chain(datagrams.iter().zip([5500].into_iter().cycle()))
    {
        let frame = datagram.ethernet_frame(port);
        let seconds = 1_700_000_000 + datagram.time_us / 1_000_000;
        let fraction = datagram.time_us % 1_000_000 * if in_ns { 1000 } else { 1 };
        bytes
            .extend([seconds, fraction, frame.len() as u64, frame.len() as u64].map(long).concat());
        bytes.extend(frame);
    }
    bytes
}

fn open(datagrams: &[Datagram]) -> Capture {
    Capture::of(Format::Nexmon, &pcap_as(datagrams, false, false))
}

/// Of `frames` whose datagrams run through the streams of each core.
fn values<'a>(frames: impl IntoIterator<Item = &'a [Datagram]>, tones: &[i32]) -> Vec<Complex64> {
    let matrices = |frame: &[Datagram]| {
        Vec::from_iter(
            tones.iter().flat_map(|&tone| frame.iter().map(move |each| each.value(tone))),
        )
    };
    frames.into_iter().flat_map(matrices).collect()
}

pub fn sample() -> Vec<u8> {
    let datagram = |k| Datagram { chip: BCM4366C0, chip_word: BCM4366C0, ..Datagram::new(k) };
    pcap_as(&[0, 1, 2].map(datagram), false, false)
}

#[test]
fn every_chip_is_read_from_every_kind_of_pcap() {
    let tones = both_sides(0, 1, 28);
    for chip in [BCM4339, BCM4358, BCM4366C0] {
        let datagrams =
            [999_000, 1_001_500].map(|k| Datagram { chip, chip_word: chip, ..Datagram::new(k) });
        for (big_endian, in_ns) in [(false, false), (false, true), (true, false), (true, true)] {
            let capture = Capture::of(Format::Nexmon, &pcap_as(&datagrams, big_endian, in_ns));
            let read = capture.read("H");
            assert_eq!(read.values, values(datagrams.chunks(1), &tones));
            assert_eq!(read.frequencies, frequencies(2437e6, tones.clone()));
            assert_eq!(read.times, [0.0, 0.0025]);
            let fft_order = Vec::from_iter((0..32).chain(-32..0));
            assert_eq!(capture.read("H_bins").values, values(datagrams.chunks(1), &fft_order));
            assert_eq!(capture.remarks(), []);
        }
    }
}

#[test]
fn only_the_tones_that_the_frames_fill_are_read() {
    use RemarkKind::{DuplicateFrames, NarrowFrames};
    let duplicate = [both_sides(32, 1, 26), both_sides(96, 1, 26)].concat();
    let mut cases = vec![
        (both_sides(0, 2, 122), vec![]),
        (both_sides(-64, 2, 58), vec![NarrowFrames]),
        (both_sides(32, 1, 28), vec![NarrowFrames]),
        (duplicate, vec![NarrowFrames, DuplicateFrames]),
    ];
    cases.extend([-96, -32, 32, 96].map(|centre| (both_sides(centre, 1, 26), vec![NarrowFrames])));
    // The noise is 39 or 21 dB below the signal.
    for noise_bits in [2, 5] {
        for (tones, remarks) in &cases {
            let datagrams =
                Vec::from_iter((0..8).map(|k| Datagram { noise_bits, ..Datagram::wide(k, tones) }));
            let capture = open(&datagrams);
            let read = capture.read("H");
            assert_eq!(read.frequencies, frequencies(5210e6, tones.clone()));
            assert_eq!(read.values, values(datagrams.chunks(1), tones));
            assert_eq!(capture.read("H_band").shape, [8, 242, 1, 1]);
            assert_eq!(capture.remarks(), *remarks);
        }
    }
}

#[test]
fn a_mixture_keeps_the_commonest_width_and_the_tones_that_all_its_frames_fill() {
    let legacy = both_sides(-32, 1, 26);
    let tones = [legacy.clone(), both_sides(0, 2, 58), both_sides(-32, 1, 28)];
    let datagram = |k: usize| Datagram {
        chanspec: 0xd826,
        bins: 128,
        tones: tones[k].clone(),
        ..Datagram::new(k as u64)
    };
    let capture = open(&[0, 1, 2].map(datagram));
    assert_eq!(capture.read("H").frequencies, frequencies(5190e6, legacy));
    assert_eq!(capture.read("sub01.H").shape, [1, 114, 1, 1]);
    capture.assert_says("left out 1 of 3 packets");
}

/// Two cores and three streams.
fn mimo_frame(number: u64, sequence: u16, swapped: bool) -> Vec<Datagram> {
    let entry = |k: u16| Datagram {
        sequence,
        core: k / 3,
        stream: k % 3,
        swapped,
        chip: BCM4366C0,
        chip_word: BCM4366C0,
        ..Datagram::new(1000 * number + u64::from(k))
    };
    (0..6).map(entry).collect()
}

#[test]
fn cores_and_streams_make_the_matrix_in_any_order() {
    for (step, swapped) in [(0, false), (16, true)] {
        let frames = [0, 1, 2].map(|k| mimo_frame(k, step * k as u16, swapped));
        let shuffled = frames.iter().flat_map(|frame| [0, 3, 1, 4, 2, 5].map(|k| frame[k].clone()));
        let capture = open(&Vec::from_iter(shuffled));
        let read = capture.read("H");
        assert_eq!(read.shape, [3, 56, 2, 3]);
        assert_eq!(read.values, values(frames.iter().map(Vec::as_slice), &both_sides(0, 1, 28)));
        assert_eq!(capture.remarks(), []);
    }
}

#[test]
fn a_lost_datagram_costs_its_own_frame_only() {
    for step in [0, 16] {
        for lost in 6..12 {
            let frames = [0, 1, 2, 3].map(|k| mimo_frame(k, step * k as u16, false));
            let mut datagrams = frames.concat();
            datagrams.remove(lost);
            let capture = open(&datagrams);
            let whole = [0, 2, 3].map(|k| frames[k].as_slice());
            assert!(
                capture.read("H").values == values(whole, &both_sides(0, 1, 28)),
                "{step} {lost}"
            );
            capture.assert_says("1 damaged record");
        }
    }
}

#[test]
fn an_unknown_or_wrong_chip_word_is_told_and_can_be_overridden() {
    let named = |chip_word| {
        Vec::from_iter((0..4).map(|k| Datagram { chip: BCM4358, chip_word, ..Datagram::new(k) }))
    };
    let right = values(named(0).chunks(1), &both_sides(0, 1, 28));
    let unknown = open(&named(0x1234));
    assert_eq!(unknown.read("H").values, right);
    unknown.assert_says("0x1234 is not known");

    let mut wrong = open(&named(BCM4366C0));
    wrong.assert_says("as those of the 4358 they look like a channel");
    wrong.file = ArrayFile::open_nexmon(&wrong.path, NexmonChip::Bcm4358).unwrap();
    assert_eq!((wrong.read("H").values, wrong.remarks()), (right, vec![]));
}

#[test]
fn other_kinds_of_packet_capture_are_named() {
    let message = |bytes: &[u8]| Capture::open(bytes).err().unwrap().to_string();
    let mut bytes = pcap_as(&[], false, false);
    assert!(message(&bytes).contains("none of Nexmon's datagrams"));
    bytes[20] = 127;
    assert!(message(&bytes).contains("link type 127"));
    assert!(message(b"\n\r\r\n\x1c\0\0\0\x4d\x3c\x2b\x1a\x01\0\0\0").contains("editcap -F pcap"));
}
