//! The ESP32-CSI-Tool.

use fadekit_core_math::Complex64;
use fadekit_io::{Format, RemarkKind};

use super::{Capture, frequencies, random_values};

const HEADER: &str = "type,role,mac,rssi,rate,sig_mode,mcs,bandwidth,smoothing,not_sounding,\
    aggregation,stbc,fec_coding,sgi,noise_floor,ampdu_cnt,channel,secondary_channel,local_timestamp,\
    ant,sig_len,rx_state,real_time_set,real_timestamp,len,CSI_DATA\n";

#[derive(Clone, Copy)]
struct Line {
    time_us: u32,
    sender: u8,
    secondary: u8,
    pairs: usize,
}

impl Line {
    fn new(time_us: u32) -> Self {
        Self { time_us, sender: 1, secondary: 0, pairs: 64 }
    }

    fn values(self, pairs: impl IntoIterator<Item = usize>) -> Vec<Complex64> {
        let all = random_values(self.time_us.into(), self.pairs, 8);
        pairs.into_iter().map(|pair| all[pair]).collect()
    }

    fn list(self) -> String {
        self.values(0..self.pairs).iter().map(|z| format!("{} {} ", z.im, z.re)).collect()
    }

    /// It states a length of 384, whatever it has.
    fn text(self) -> String {
        let Self { time_us, sender, secondary, pairs } = self;
        let bandwidth = u8::from(pairs == 192);
        format!(
            "CSI_DATA,AP,02:00:00:00:00:{sender:02X},-60,11,1,7,{bandwidth},1,1,0,0,0,0,-95,0,6,\
             {secondary},{time_us},0,90,0,0,1.25,384,[{}]\n",
            self.list()
        )
    }
}

fn open(text: &str) -> Capture {
    Capture::of(Format::Esp32, text.as_bytes())
}

pub fn sample() -> Vec<u8> {
    [HEADER.into(), [5, 9, 20].map(|k| Line::new(k).text()).concat()].concat().into_bytes()
}

#[test]
fn without_a_secondary_channel_the_order_is_the_ffts_and_tone_one_is_invalid() {
    let lines = [u32::MAX - 999, 9000].map(Line::new);
    let text = lines.map(Line::text).concat();
    let utf16 = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    let console =
        [b"\x00\x03\xfeboot: rst:0x1\r\nI (312) wifi: [on]\r\n", text.as_bytes()].concat();
    let headed = format!("{HEADER}{text}");
    let saved = headed.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    for bytes in [text.as_bytes(), headed.as_bytes(), saved.as_bytes(), &utf16, &console] {
        let capture = Capture::of(Format::Esp32, bytes);
        let read = capture.read("H");
        assert_eq!(read.values, lines.map(|line| line.values((38..64).chain(2..27))).concat());
        assert_eq!(read.frequencies, frequencies(2437e6, (-26..=-1).chain(2..=26)));
        assert_eq!(read.times, [0.0, 0.01]);
        assert_eq!(capture.read("H_bins").values, lines.map(|line| line.values(0..64)).concat());
        assert_eq!(capture.remarks(), []);
    }
}

#[test]
fn with_a_secondary_channel_the_tones_ascend_and_the_ht_field_may_be_wide() {
    for (secondary, centre_hz) in [(1, 2447e6), (2, 2427e6)] {
        let wide = Line { secondary, pairs: 192, ..Line::new(1) };
        let legacy = Line { secondary, ..Line::new(2) };
        let capture = open(&(wide.text() + &legacy.text()));
        let read = capture.read("H");
        let used = |line: Line| line.values((6..32).chain(33..59));
        assert_eq!(read.values, [wide, legacy].map(used).concat());
        assert_eq!(read.frequencies, frequencies(2437e6, (-26..=-1).chain(1..=26)));

        let read = capture.read("H_ht");
        assert_eq!(read.values, wide.values((134..191).chain(66..123)));
        assert_eq!(read.frequencies, frequencies(centre_hz, (-58..=-2).chain(2..=58)));
    }
    let narrow = Line { pairs: 128, ..Line::new(1) };
    assert_eq!(open(&narrow.text()).read("H_ht").values, narrow.values((100..128).chain(65..93)));
}

#[test]
fn a_header_of_other_firmware_is_followed() {
    let line = Line::new(3);
    let list = line.list().trim().replace(' ', ",");
    let header = "type,id,local_timestamp,mac,secondary_channel,channel,len,data";
    let text = format!("{header}\nCSI_DATA,0,3,02:00:00:00:00:01,0,14,128,\"[{list}]\"\n");
    let read = open(&text).read("H_bins");
    assert_eq!((read.values, read.frequencies[0]), (line.values(0..64), 2484e6));
    let error = Capture::open(text.replace(",channel", ",band").as_bytes()).err().unwrap();
    assert!(error.to_string().contains("no column 'channel'"));
}

#[test]
fn lines_that_lost_characters_and_other_senders_are_counted() {
    let line = |k: u32| Line::new(1_000_000 + 1000 * k);
    let lines = [
        line(0).text(),
        line(1).text().replace(" ]", " 7 ]"),
        line(2).text().replace("-60,", "-60"),
        line(3).text()[20..].into(),
        line(4).text().replace("1004000", "104000"),
        Line { sender: 0xab, ..line(5) }.text(),
        line(6).text().replace('\n', ""),
        line(7).text(),
    ];
    let capture = open(&lines.concat());
    assert_eq!(capture.read("H").times, [0.0, 0.006, 0.007]);
    assert_eq!(capture.remarks(), [RemarkKind::BadRecords, RemarkKind::MixedRecords]);
    capture.assert_says("4 damaged records, of which line 2 has 129 numbers");
    assert_eq!(capture.read("02:00:00:00:00:ab.H_bins").values, line(5).values(0..64));
}
