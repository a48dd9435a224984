//! Synthetic Wi-Fi captures, which are encoded here from each tool's layout.

mod atheros;
mod esp32;
mod intel;
mod nexmon;

use fadekit_core_math::{Complex64, Stream};
use fadekit_io::{Array, ArrayFile, Axis, Format, RemarkKind, Result};
use rand::RngExt;
use tempfile::TempPath;

/// A small capture of each kind, with its name.
fn samples() -> Vec<(String, Vec<u8>)> {
    let samples = [
        ("intel.dat", intel::sample()),
        ("atheros.dat", atheros::sample()),
        ("nexmon.pcap", nexmon::sample()),
        ("esp32.csv", esp32::sample()),
    ];
    samples.map(|(name, bytes)| (name.into(), bytes)).into()
}

struct Capture {
    file: ArrayFile,
    path: TempPath,
}

/// A variable as it was read.
struct Read {
    shape: Vec<usize>,
    /// With the last axis running fastest.
    values: Vec<Complex64>,
    frequencies: Vec<f64>,
    times: Vec<f64>,
}

impl Capture {
    /// Under a name that tells nothing.
    fn open(bytes: &[u8]) -> Result<Self> {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        std::fs::write(&path, bytes).unwrap();
        Ok(Self { file: ArrayFile::open(&path)?, path })
    }

    #[track_caller]
    fn of(format: Format, bytes: &[u8]) -> Self {
        let capture = Self::open(bytes).unwrap();
        assert_eq!(capture.file.format(), format);
        capture
    }

    #[track_caller]
    fn read(&self, name: &str) -> Read {
        let variable = self.file.variable(Some(name)).unwrap();
        let layout = variable.layout().unwrap();
        assert_eq!(layout.to_string(), "time,freq,rx,tx");
        let plain = fadekit_io::Layout::new(&[Axis::Sample; 4]).unwrap();
        Read {
            shape: variable.shape().into(),
            values: Array::read(&[variable], &plain).unwrap().into_values(),
            frequencies: variable.coordinates(Axis::Freq, &layout).unwrap(),
            times: variable.coordinates(Axis::Time, &layout).unwrap(),
        }
    }

    fn remarks(&self) -> Vec<RemarkKind> {
        self.file.variable(None).unwrap().remarks().iter().map(|remark| remark.kind).collect()
    }

    #[track_caller]
    fn assert_says(&self, text: &str) {
        let remarks = self.file.variable(None).unwrap().remarks();
        assert!(remarks.iter().any(|remark| remark.seen.contains(text)), "{remarks:?}");
    }
}

/// Whole numbers that fill so many `bits` in each part.
fn random_values(seed: u64, count: usize, bits: u32) -> Vec<Complex64> {
    let mut stream = Stream::new(seed, 0);
    let mut part = || f64::from(stream.random_range(-(1 << (bits - 1))..1i32 << (bits - 1)));
    (0..count).map(|_| Complex64::new(part(), part())).collect()
}

/// Appends the lowest `width` bits of a whole `value`, the lowest first.
fn push_bits(bits: &mut Vec<bool>, value: f64, width: u32) {
    bits.extend((0..width).map(|bit| value as i32 >> bit & 1 == 1));
}

fn packed(bits: &[bool]) -> Vec<u8> {
    let byte = |bits: &[bool]| bits.iter().zip(0..).map(|(&bit, k)| u8::from(bit) << k).sum();
    bits.chunks(8).map(byte).collect()
}

/// The lowest so many `bytes` of a `value`.
fn word(value: u64, bytes: usize, big_endian: bool) -> Vec<u8> {
    let mut word = value.to_le_bytes()[..bytes].to_vec();
    if big_endian {
        word.reverse();
    }
    word
}

/// An 802.11 frame from the address that is six times `sender`.
fn frame(sender: u8) -> Vec<u8> {
    [&[0x88, 1, 0, 0][..], &[0xaa; 6], &[sender; 6], &[0xcc; 6], &[0; 10]].concat()
}

fn frequencies(carrier_hz: f64, tones: impl IntoIterator<Item = i32>) -> Vec<f64> {
    tones.into_iter().map(|tone| carrier_hz + 312_500.0 * f64::from(tone)).collect()
}

/// From there they get into the tests of corruption, and into the fuzzer's corpus.
#[test]
fn the_captures_among_the_data_are_those_of_these_encoders() {
    for (name, bytes) in samples() {
        assert!(std::fs::read(crate::data(&name)).unwrap() == bytes, "{name}");
    }
}

#[test]
fn a_cut_capture_gives_an_error_or_its_first_packets_and_says_so() {
    for (name, bytes) in samples() {
        let whole = Capture::open(&bytes).unwrap();
        assert_eq!(whole.remarks(), [], "{name}");
        let whole = whole.read("H");
        let mut unremarked = 0;
        let lengths = (1..bytes.len()).step_by(7);
        for cut in lengths.clone().filter_map(|length| Capture::open(&bytes[..length]).ok()) {
            if cut.file.format().is_wifi_capture() {
                let read = cut.read("H");
                assert!(whole.values.starts_with(&read.values), "{name}");
                assert!(whole.times.starts_with(&read.times), "{name}");
                unremarked += usize::from(!cut.remarks().contains(&RemarkKind::BadRecords));
            }
        }
        // Only a cut between two records cannot be seen.
        assert!(unremarked <= 2 * whole.times.len(), "{name}: {unremarked}");
    }
}

#[test]
fn random_bytes_are_no_capture() {
    let mut stream = Stream::new(1, 0);
    for _ in 0..200 {
        let bytes =
            Vec::from_iter((0..20_000).map(|_| stream.random::<u8>() >> stream.random_range(0..8)));
        assert!(Capture::open(&bytes).err().unwrap().to_string().contains("not recognised"));
    }
}
