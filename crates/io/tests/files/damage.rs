//! Files that are cut, corrupted, or claim too much.

use std::fs;

use fadekit_core_math::Stream;
use rand::RngExt;

use crate::exercise::exercise;
use crate::{data, read_plainly};

/// The name and the bytes of each file in a `folder` of the data.
fn samples(folder: &str) -> Vec<(String, Vec<u8>)> {
    let paths = fs::read_dir(data(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    let mut samples = Vec::from_iter(paths.map(|path| {
        (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read(path).unwrap())
    }));
    samples.sort();
    samples
}

#[test]
fn no_corruption_panics_or_hangs() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("recording.sigmf-data"), [1; 64]).unwrap();
    for (index, (name, clean)) in samples("").into_iter().enumerate() {
        let path = folder.path().join(name);
        let mut stream = Stream::new(0, index as u64);
        for _ in 0..300 {
            let mut bytes = clean.clone();
            for _ in 0..stream.random_range(1..4) {
                let at = stream.random_range(0..bytes.len());
                let length = stream.random_range(1..9);
                let span = at..bytes.len().min(at + length);
                let other = stream.random_range(0..clean.len());
                match stream.random_range(0..5) {
                    0 => bytes[at] ^= 1 << (length - 1),
                    1 => bytes[span].fill([0, 0x7f, 0xff, b'9'][other % 4]),
                    2 => drop(bytes.splice(span, clean[other..].iter().take(2 * length).copied())),
                    3 => bytes.truncate(at + 1),
                    _ => bytes[at] = stream.random(),
                }
            }
            fs::write(&path, bytes).unwrap();
            exercise(&path);
        }
    }
}

#[test]
fn a_cut_binary_file_gives_an_error_or_the_same_values() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    for (name, variable) in [
        ("c16.npy", None),
        ("stored.npz", None),
        ("big_endian.mat", None),
        ("nested.mat", Some("cells")),
        ("v73.mat", Some("cells")),
        ("plain.h5", Some("chunked")),
        ("ragged_v73.mat", Some("records.H")),
        ("classic.nc", Some("unnamed")),
        ("packed.nc", Some("unnamed")),
    ] {
        let bytes = fs::read(data(name)).unwrap();
        let whole = read_plainly(&data(name), variable);
        // Only HDF5 and netCDF can lose their end and still hold all of a variable.
        let may_survive = ["v73.mat", ".h5", ".nc"].iter().any(|end| name.ends_with(end));
        for length in (0..bytes.len()).step_by(bytes.len() / 200) {
            fs::write(&path, &bytes[..length]).unwrap();
            if let Ok(values) = read_plainly(&path, variable) {
                assert!(
                    whole.as_ref().is_ok_and(|whole| *whole == values) && may_survive,
                    "{name} cut to {length}"
                );
            }
        }
    }
}

#[test]
fn checksums_and_huge_claims_are_noticed() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    let message = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        read_plainly(&path, None).unwrap_err().to_string()
    };
    let mut archive = fs::read(data("stored.npz")).unwrap();
    archive[400] ^= 1;
    assert!(message(&archive).contains("checksum"));
    let npy = |shape: &str| {
        let header = format!("{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}}}");
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat()
    };
    assert!(message(&npy("(1000000000000, 4, 4)")).contains("above the limit"));
    assert!(message(&npy("(100000000, 4, 4)")).contains("cut off"));
    assert!(message(b"# shape: 100000000 4 4\n1,2\n").contains("cut off"));
    if cfg!(feature = "hdf5") {
        // In the first node of a chunk index, the size and the first offset of a chunk.
        let clean = fs::read(data("plain.h5")).unwrap();
        let node = clean.windows(5).position(|bytes| bytes == b"TREE\x01").unwrap();
        let mut flipped = clean.clone();
        flipped[clean.windows(8).rposition(|bytes| bytes == 411f64.to_le_bytes()).unwrap()] = 1;
        fs::write(&path, flipped).unwrap();
        assert!(read_plainly(&path, Some("wide")).unwrap_err().to_string().contains("checksum"));
        for place in [node + 27, node + 32] {
            let mut bytes = clean.clone();
            bytes[place] = 0xff;
            fs::write(&path, bytes).unwrap();
            assert!(
                read_plainly(&path, Some("chunked")).unwrap_err().to_string().contains("index")
            );
        }
        assert!(message(&fs::read(data("terabytes.h5")).unwrap()).contains("above the limit"));
    }
}

// MATLAB 5's types of element, and its classes of array.
const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const CELLS: u8 = 1;
const DOUBLES: u8 = 6;

/// An element of a MATLAB 5 file.
fn element(kind: u32, content: &[u8]) -> Vec<u8> {
    let padding = vec![0; content.len().next_multiple_of(8) - content.len()];
    [&kind.to_le_bytes()[..], &(content.len() as u32).to_le_bytes(), content, &padding].concat()
}

fn matrix(class: u8, shape: &[u32], name: &str, content: &[u8]) -> Vec<u8> {
    let shape = Vec::from_iter(shape.iter().flat_map(|length| length.to_le_bytes()));
    let flags = element(UINT32, &[class, 0, 0, 0, 0, 0, 0, 0]);
    element(
        MATRIX,
        &[&flags, &element(INT32, &shape), &element(INT8, name.as_bytes()), content].concat(),
    )
}

#[test]
fn each_limit_is_named() {
    use fadekit_io::limits::*;

    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    let assert_names = |limit: u64| {
        let message = read_plainly(&path, None).unwrap_err().to_string();
        assert!(message.contains(&format!("limit of {limit}")), "{limit}: {message}");
    };
    let start = [format!("{:124}", "MATLAB 5.0").as_bytes(), b"\x00\x01IM"].concat();
    let one = element(DOUBLE, &[0; 8]);
    let nested = (0..40)
        .fold(matrix(DOUBLES, &[1, 1], "", &one), |inner, _| matrix(CELLS, &[1, 1], "", &inner));
    for (variable, limit) in [
        (matrix(DOUBLES, &[1 << 30, 1 << 30], "H", &one), MAX_ELEMENTS),
        (matrix(DOUBLES, &[1; 40], "H", &one), MAX_AXES),
        (matrix(CELLS, &[1, 1], "H", &nested), MAX_NESTING),
    ] {
        fs::write(&path, [start.clone(), variable].concat()).unwrap();
        assert_names(limit as u64);
    }
    fs::write(&path, [&b"\x93NUMPY\x02\x00\x00\x00\x20\x00"[..], &vec![b' '; 1 << 21]].concat())
        .unwrap();
    assert_names(MAX_HEADER_BYTES as u64);
    // The rest of this file is a hole, which takes no room.
    fs::write(&path, "1,2\n".repeat(1 << 17)).unwrap();
    fs::File::options().write(true).open(&path).unwrap().set_len(MAX_TEXT_BYTES + 1).unwrap();
    assert_names(MAX_TEXT_BYTES);
}
