//! The Atheros CSI Tool.

use fadekit_core_math::Complex64;
use fadekit_io::{Format, RemarkKind};

use super::{Capture, frame, frequencies, packed, push_bits, random_values, word};

struct Record {
    time_us: u64,
    tones: usize,
    n_rx: usize,
    n_tx: usize,
    frame: Vec<u8>,
}

impl Record {
    fn new(time_us: u64) -> Self {
        Self { time_us, tones: 56, n_rx: 3, n_tx: 2, frame: frame(2) }
    }

    /// By tone, rx and tx.
    fn values(&self) -> Vec<Complex64> {
        random_values(self.time_us, self.tones * self.n_rx * self.n_tx, 10)
    }

    fn bytes(&self, big_endian: bool) -> Vec<u8> {
        let mut bits = Vec::new();
        for matrix in self.values().chunks(self.n_rx * self.n_tx) {
            for tx in 0..self.n_tx {
                for z in matrix.iter().skip(tx).step_by(self.n_tx) {
                    push_bits(&mut bits, z.im, 10);
                    push_bits(&mut bits, z.re, 10);
                }
            }
        }
        let estimate = packed(&bits);
        let short = |value: usize| word(value as u64, 2, big_endian);
        let fields = [
            short(25 + estimate.len() + self.frame.len()),
            word(self.time_us, 8, big_endian),
            short(estimate.len()),
            short(5180),
            vec![0, 0, 0x8f, u8::from(self.tones == 114)],
            vec![self.tones as u8, self.n_rx as u8, self.n_tx as u8],
            vec![50, 45, 44, 43],
            short(self.frame.len()),
            estimate,
            self.frame.clone(),
        ];
        fields.concat()
    }
}

pub fn sample() -> Vec<u8> {
    (0..3).flat_map(|k| Record::new(k).bytes(false)).collect()
}

#[test]
fn both_byte_orders_are_read_with_or_without_a_marker() {
    // The first length is 0x0400 or 0x03ff, whose low byte looks like a marker.
    for frame_bytes in [159, 158, 0] {
        let first = Record { frame: vec![0; frame_bytes], ..Record::new(1 << 33) };
        let records = [first, Record::new((1 << 33) + 2500)];
        for (big_endian, marker) in
            [(false, None), (false, Some(0)), (true, None), (true, Some(0xff))]
        {
            let bytes = records.iter().flat_map(|record| record.bytes(big_endian));
            let capture =
                Capture::of(Format::Atheros, &Vec::from_iter(marker.into_iter().chain(bytes)));
            let read = capture.read("H");
            assert_eq!(read.shape, [2, 56, 3, 2]);
            assert_eq!(read.values, records.each_ref().map(Record::values).concat());
            assert_eq!(read.times, [0.0, 0.0025]);
            assert_eq!(read.frequencies, frequencies(5.18e9, (-28..=28).filter(|&k| k != 0)));
            assert_eq!(capture.remarks(), []);
        }
    }
}

#[test]
fn records_without_an_estimate_are_passed_over_and_other_widths_counted() {
    let wide = |k| Record { tones: 114, n_rx: 1, n_tx: 1, ..Record::new(k) };
    let records = [Record { tones: 0, ..Record::new(0) }, wide(1), Record::new(2), wide(3)];
    let bytes = Vec::from_iter(records.iter().flat_map(|record| record.bytes(true)));
    let capture = Capture::of(Format::Atheros, &bytes);
    let read = capture.read("H");
    assert_eq!(read.values, [wide(1).values(), wide(3).values()].concat());
    assert_eq!(read.frequencies, frequencies(5.18e9, (-58..=-2).chain(2..=58)));
    assert_eq!(capture.remarks(), [RemarkKind::MixedRecords]);
    capture.assert_says("left out 1 of 3 packets");
    assert_eq!(capture.read("3x2_20MHz.H").values, records[2].values());
}
