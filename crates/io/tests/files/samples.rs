//! IQ samples in archives, in integers, and in files of other kinds.

use std::fs;
use std::path::Path;

use fadekit_core_math::{Complex64, Stream};
use fadekit_io::{IqReader, IqWriter, SampleFormat};
use rand::RngExt;

use crate::data;

fn read(path: &Path, format: Option<SampleFormat>) -> fadekit_io::Result<Vec<Complex64>> {
    IqReader::open(path, format, 1)?.read(usize::MAX)
}

fn largest_error(found: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let errors = found.iter().zip(expected).map(|(found, expected)| found - expected);
    errors.map(|error| error.re.abs().max(error.im.abs())).fold(0.0, f64::max)
}

#[test]
fn an_archive_gives_its_samples_without_any_header_or_else_an_error() {
    let expected = [(-1.0, 1.0), (-0.6, 0.6), (1.0, -1.0)].map(|(re, im)| Complex64::new(re, im));
    let mut reader = IqReader::open(&data("archive.sigmf"), None, 1).unwrap();
    assert_eq!((reader.sample_rate(), reader.breaks()), (Some(2.4e6), 1));
    assert!(largest_error(&reader.read(100).unwrap(), &expected) < 1e-15);

    let bytes = fs::read(data("archive.sigmf")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("renamed.cf32");
    fs::write(&path, &bytes).unwrap();
    assert!(largest_error(&read(&path, Some(SampleFormat::Cf32)).unwrap(), &expected) < 1e-15);
    let path = path.with_extension("sigmf");
    for length in (0..bytes.len()).step_by(16) {
        fs::write(&path, &bytes[..length]).unwrap();
        if let Ok(samples) = read(&path, Some(SampleFormat::Cf32)) {
            assert!(largest_error(&samples, &expected) < 1e-15, "{length}");
        }
    }
}

#[test]
fn each_format_comes_back_within_half_a_step_from_each_kind_of_file() {
    use SampleFormat::*;

    let folder = tempfile::tempdir().unwrap();
    let mut stream = Stream::new(0, 0);
    let long_name = format!("{}.sigmf", "n".repeat(120));
    for (format, step) in
        [(Cf32, 1e-7), (Ci16, 1.0 / 32768.0), (Ci8, 1.0 / 128.0), (Cu8, 2.0 / 255.0)]
    {
        for name in ["x.raw", "x.sigmf-meta", "x.sigmf", &long_name] {
            let count = stream.random_range(1..600);
            let mut part = || stream.random_range(-0.99..0.99);
            let samples = Vec::from_iter((0..count).map(|_| Complex64::new(part(), part())));
            let path = folder.path().join(name);
            let mut writer = IqWriter::create(&path, format, 1, 1e6, None).unwrap();
            writer.write(&samples).unwrap();
            assert_eq!(writer.clipped(), 0);
            writer.finish().unwrap().into_iter().for_each(|file| file.commit().unwrap());
            let error = largest_error(&read(&path, Some(format)).unwrap(), &samples);
            assert!(error <= step / 2.0, "{format:?} {name}: {error}");
        }
    }
}

#[test]
fn metadata_may_name_a_data_file_with_a_header_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let meta = folder.path().join("x.sigmf-meta");
    let describe = |dataset: &str, header_bytes: u64| {
        let global = format!(r#"{{"core:datatype": "cu16_be", "core:dataset": "{dataset}"}}"#);
        let capture = format!(r#"{{"core:sample_start": 0, "core:header_bytes": {header_bytes}}}"#);
        fs::write(&meta, format!(r#"{{"global": {global}, "captures": [{capture}]}}"#)).unwrap();
        IqReader::open(&meta, None, 1)
    };
    fs::write(folder.path().join("x.wav"), b"RIFF\xff\xff\0\0").unwrap();
    let mut reader = describe("x.wav", 4).unwrap();
    let samples = reader.read(9).unwrap();
    assert!(largest_error(&samples, &[Complex64::new(1.0, -1.0)]) < 1e-15);

    // A copy has neither the header nor that file.
    let copy = folder.path().join("copy.sigmf-meta");
    let mut writer = IqWriter::create(&copy, SampleFormat::Cf32, 1, 1.0, Some(&reader)).unwrap();
    writer.write(&samples).unwrap();
    writer.finish().unwrap().into_iter().for_each(|file| file.commit().unwrap());
    assert!(largest_error(&read(&copy, None).unwrap(), &samples) < 1e-7);

    assert!(describe("x.wav", u64::MAX).unwrap_err().to_string().contains("cut off"));
    assert!(describe("../x.wav", 4).unwrap_err().to_string().contains("without a folder"));
}

#[test]
fn other_kinds_are_not_raw_samples_in_a_file_or_a_pipe() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    for (start, kind) in [
        (&b"RIFF\x24\0\0\0WAVEfmt "[..], "WAV"),
        (b"\x1f\x8b\x08\0", "gzip"),
        (b"i,q\n0.125,-0.25\n", "text"),
    ] {
        fs::write(&path, start.repeat(64)).unwrap();
        for format in [None, Some(SampleFormat::Ci16)] {
            assert!(read(&path, format).unwrap_err().to_string().contains(kind), "{kind}");
        }
    }
    for (name, kind) in [("archive.sigmf", "tar"), ("c16.npy", "NumPy"), ("plain.mat", "MATLAB")] {
        let pipe = fs::File::open(data(name)).unwrap();
        let mut reader = IqReader::raw("-".as_ref(), pipe, SampleFormat::Cf32, 1).unwrap();
        assert!(reader.read(100).unwrap_err().to_string().contains(kind), "{kind}");
    }
    // The noise of an RTL-SDR with a DC offset is all printable.
    fs::write(&path, b"|}~{".repeat(200)).unwrap();
    assert_eq!(read(&path, Some(SampleFormat::Cu8)).unwrap().len(), 400);
}
