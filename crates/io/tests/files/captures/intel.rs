//! The Intel 5300.

use fadekit_core_math::Complex64;
use fadekit_io::{Format, RemarkKind};

use super::{Capture, frame, frequencies, packed, push_bits, random_values, word};

struct Estimate {
    time_us: u32,
    /// The antenna of each stored row.
    antennas: Vec<u8>,
    n_tx: usize,
    rate_flags: u16,
    noise_dbm: i8,
    /// By tone, antenna and stream.
    values: Vec<Complex64>,
}

fn record(code: u8, body: &[u8]) -> Vec<u8> {
    [&word(body.len() as u64 + 1, 2, true)[..], &[code], body].concat()
}

impl Estimate {
    fn new(time_us: u32, antennas: &[u8], n_tx: usize) -> Self {
        let values = random_values(time_us.into(), 30 * antennas.len() * n_tx, 8);
        Self {
            time_us,
            antennas: antennas.into(),
            n_tx,
            rate_flags: 0x101,
            noise_dbm: -127,
            values,
        }
    }

    fn bytes(&self) -> Vec<u8> {
        let n_rx = self.antennas.len();
        let mut ascending = self.antennas.clone();
        ascending.sort();
        let mut bits = Vec::new();
        for matrix in self.values.chunks(n_rx * self.n_tx) {
            bits.extend([true; 3]);
            for antenna in &self.antennas {
                let row = ascending.binary_search(antenna).unwrap();
                for z in &matrix[row * self.n_tx..][..self.n_tx] {
                    push_bits(&mut bits, z.re, 8);
                    push_bits(&mut bits, z.im, 8);
                }
            }
        }
        let selection = self.antennas.iter().rev().fold(0, |bits, antenna| bits << 2 | antenna);
        let rssi_db = [40, 30, 0];
        let agc_db = 20;
        let body = [
            &self.time_us.to_le_bytes()[..],
            &[0; 4],
            &[n_rx as u8, self.n_tx as u8],
            &rssi_db,
            &[self.noise_dbm as u8, agc_db, selection],
            &word((60 * n_rx * self.n_tx + 12) as u64, 2, false),
            &self.rate_flags.to_le_bytes(),
            &packed(&bits),
        ];
        record(0xbb, &body.concat())
    }
}

fn log(estimates: &[Estimate]) -> Vec<u8> {
    estimates.iter().flat_map(Estimate::bytes).collect()
}

fn values(estimates: &[Estimate]) -> Vec<Complex64> {
    estimates.iter().flat_map(|estimate| estimate.values.clone()).collect()
}

pub fn sample() -> Vec<u8> {
    let pair = |k: u32| [record(0xc1, &frame(2)), Estimate::new(1000 * k, &[1, 2, 0], 2).bytes()];
    (0..3).flat_map(pair).flatten().collect()
}

#[test]
fn every_order_of_the_antennas_is_undone() {
    let orders = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [2, 1, 0], [1, 0, 2]];
    for n_tx in 1..=3 {
        let estimates =
            Vec::from_iter(orders.iter().zip(0..).map(|(order, k)| Estimate::new(k, order, n_tx)));
        let capture = Capture::of(Format::Intel5300, &log(&estimates));
        let read = capture.read("H");
        assert_eq!((read.shape, read.values), (vec![6, 30, 3, n_tx], values(&estimates)));
        assert_eq!(capture.remarks(), []);
    }
}

#[test]
fn two_rows_may_be_any_two_antennas_but_pairs_are_not_mixed() {
    let estimates =
        [Estimate::new(0, &[2, 0], 1), Estimate::new(1, &[0, 2], 1), Estimate::new(2, &[1, 0], 1)];
    let capture = Capture::of(Format::Intel5300, &log(&estimates));
    assert_eq!(capture.read("H").values, values(&estimates[..2]));
    assert_eq!(capture.read("rx01.H").values, values(&estimates[2..]));
}

#[test]
fn tones_follow_the_width_and_times_go_on_past_a_wrap() {
    let times_us = [u32::MAX - 499, 1500, 3_000_000_000, 500];
    let narrow = times_us.map(|time_us| Estimate::new(time_us, &[0], 1));
    let read = Capture::of(Format::Intel5300, &log(&narrow)).read("H");
    assert_eq!(read.times, [0.0, 0.002, 3000.0005, 4294.968296]);
    let lower = [-28, -26, -24, -22, -20, -18, -16, -14, -12, -10, -8, -6, -4, -2, -1];
    let upper = [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 28];
    assert_eq!(read.frequencies, frequencies(0.0, [lower, upper].concat()));

    let wide = narrow.map(|estimate| Estimate { rate_flags: 0x901, ..estimate });
    let read = Capture::of(Format::Intel5300, &log(&wide)).read("H");
    assert_eq!(read.frequencies, frequencies(0.0, (0..30).map(|k| 4 * k - 58)));
}

#[test]
fn scaled_values_have_the_snr_of_the_header() {
    // 10⁴ + 10³ from the antennas, less 44 + 20 dB.
    let received_mw = 11e3 * 10f64.powf(-6.4);
    for (n_tx, split, noise_dbm, noise_mw) in
        [(1, 1.0, -127, 10f64.powf(-9.2)), (2, 2.0, -30, 1e-3), (3, 10f64.powf(0.45), -40, 1e-4)]
    {
        let values = vec![Complex64::new(3.0, -4.0); 30 * n_tx];
        let estimate = Estimate { noise_dbm, values, ..Estimate::new(0, &[0], n_tx) };
        let scaled = Capture::of(Format::Intel5300, &estimate.bytes()).read("H_snr").values[7];
        // Each entry has an equal share of the power, and rounding adds 1 to its 25.
        let snr = split * (received_mw / n_tx as f64) / (noise_mw + received_mw / 25.0);
        assert!((scaled - Complex64::new(0.6, -0.8) * snr.sqrt()).norm() < 1e-12, "{n_tx}");
    }
}

#[test]
fn other_shapes_and_senders_are_counted_and_can_be_read() {
    let kept = [1, 3, 5].map(|k| Estimate::new(k, &[0, 1, 2], 2));
    let narrow = [0, 4].map(|k| Estimate::new(k, &[0, 1, 2], 1));
    let stranger = Estimate::new(2, &[0, 1, 2], 2);
    let from =
        |sender, estimate: &Estimate| [record(0xc1, &frame(sender)), estimate.bytes()].concat();
    let bytes = [
        record(0xd1, &[7; 40]),
        from(2, &narrow[0]),
        from(2, &kept[0]),
        from(4, &stranger),
        from(2, &kept[1]),
        from(2, &narrow[1]),
        from(2, &kept[2]),
    ];
    let capture = Capture::of(Format::Intel5300, &bytes.concat());
    assert_eq!(capture.read("H").values, values(&kept));
    assert_eq!(capture.read("H").times, [0.0, 2e-6, 4e-6]);
    capture.assert_says("left out 3 of 6 packets");
    let remark = &capture.file.channel().unwrap().remarks()[0];
    assert_eq!(capture.read(remark.alternative.as_ref().unwrap()).values, values(&narrow));
    assert_eq!(capture.read("04:04:04:04:04:04_3x2.H").values, stranger.values);
}

#[test]
fn frames_of_filler_name_no_senders() {
    let pair = |k| [record(0xc1, &frame(k)), Estimate::new(k.into(), &[0], 1).bytes()].concat();
    let capture = Capture::of(Format::Intel5300, &Vec::from_iter((0..9).flat_map(pair)));
    assert!(capture.read("H").times.is_sorted() && capture.read("H").shape[0] == 9);
    assert_eq!(capture.remarks(), []);
}

#[test]
fn a_bad_estimate_and_a_lost_length_are_told() {
    let estimates = [0, 1, 2].map(|k| Estimate::new(k, &[0], 1));
    let mut bytes = log(&estimates);
    let second = bytes.len() / 3;
    bytes[second + 3 + 8] = 2;
    let capture = Capture::of(Format::Intel5300, &bytes);
    assert_eq!((capture.read("H").shape[0], capture.remarks()), (2, vec![RemarkKind::BadRecords]));
    bytes[second] = 0xff;
    Capture::of(Format::Intel5300, &bytes).assert_says("left out the last 190 of 285 bytes");
}
