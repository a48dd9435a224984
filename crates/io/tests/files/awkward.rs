//! Files in which some elements or variables are not like the others.

use fadekit_io::{ArrayFile, ArrayWriter, ErrorKind, RemarkKind};

use crate::{data, read_plainly};

#[test]
fn unequal_cells_and_structs_give_their_commonest_shape() {
    let expected = read_plainly(&data("nested.mat"), Some("cells")).unwrap();
    for name in ["ragged.mat"].into_iter().chain(cfg!(feature = "hdf5").then_some("ragged_v73.mat"))
    {
        let file = ArrayFile::open(&data(name)).unwrap();
        for variable in ["cells", "records.H"] {
            assert_eq!(read_plainly(&data(name), Some(variable)).unwrap(), expected);
            let [remark] = file.variable(Some(variable)).unwrap().remarks() else { panic!() };
            assert_eq!(remark.kind, RemarkKind::MixedRecords);
            let counts = "4 of 9 elements for another shape (2 of 3×1, 2 without numbers)";
            assert!(remark.seen.contains(counts), "{name}: {}", remark.seen);
        }
        let shape = |variable| file.variable(Some(variable)).unwrap().shape();
        assert_eq!([shape("cells{1}"), shape("cells{2}")], [[3, 1], [3, 2]]);
    }
    let even = ArrayFile::open(&data("nested.mat")).unwrap();
    assert_eq!(even.variable(Some("cells")).unwrap().remarks(), []);
}

fn error_of(name: &str, variable: &str) -> ErrorKind {
    read_plainly(&data(name), Some(variable)).unwrap_err().kind
}

#[track_caller]
fn assert_unsupported(name: &str, variable: &str, cause: &str) {
    let error = error_of(name, variable);
    assert!(matches!(&error, ErrorKind::Unsupported(text) if text.contains(cause)), "{error}");
}

#[test]
#[cfg(feature = "hdf5")]
fn a_huge_dataset_or_a_cycle_of_links_spoils_nothing_else() {
    let expected = read_plainly(&data("c16.npy"), None).unwrap();
    assert_eq!(read_plainly(&data("awkward.h5"), None).unwrap(), expected);
    let file = ArrayFile::open(&data("awkward.h5")).unwrap();
    let names = Vec::from_iter(file.variables().iter().map(|variable| variable.name()));
    assert_eq!(names, ["H", "loop.loop.loop.twice"]);
    assert_eq!(file.variables()[0].layout().unwrap().to_string(), "sample,rx,tx");
    assert!(file.unreadable().all(|(name, _)| name != "soft"));
    assert!(error_of("awkward.h5", "huge").to_string().contains("above the limit"));
    let deep = Vec::from_iter((0..34).map(|level| format!("g{level}"))).join("/");
    assert!(error_of("latest.h5", &deep).to_string().contains("nesting"));
}

#[test]
#[cfg(feature = "hdf5")]
fn sound_layouts_that_are_not_read_are_called_unsupported() {
    assert_unsupported("awkward.h5", "virtual", "virtual dataset");
    assert_unsupported("awkward.h5", "outside", "other files");
    assert_unsupported("awkward.h5", "long", "type of number");
    assert_unsupported("latest.h5", "compressed", "HDF5 2.0");
    assert_unsupported("latest.h5", "native64", "type of number");
    assert_unsupported("latest.h5", "native128", "type of number");
    assert_unsupported("latest.h5", "growing", "unlimited axes");
    // The tones are all that can be read, but they are not the channel.
    let message = read_plainly(&data("latest.h5"), None).unwrap_err().to_string();
    assert!(message.contains("'compressed' cannot be read") && message.contains("tones (5)"));
}

#[test]
fn a_bad_member_of_an_archive_spoils_only_itself() {
    let expected = read_plainly(&data("c16.npy"), None).unwrap();
    assert_eq!(read_plainly(&data("awkward.npz"), None).unwrap(), expected);
    assert!(matches!(error_of("awkward.npz", "cut"), ErrorKind::CutOff(_)));
    assert_unsupported("awkward.npz", "bzip2", "savez_compressed");
}

#[test]
fn a_bad_matlab_variable_spoils_only_itself() {
    const HEADER_BYTES: usize = 128;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("joined.mat");
    let mut writer = ArrayWriter::complex(&path, "first", &[3, 2]).unwrap();
    writer.write_complex(&[1.0.into(); 6]).unwrap();
    writer.finish().unwrap().commit().unwrap();
    let mut misshapen = std::fs::read(&path).unwrap();
    let shape = misshapen.windows(8).position(|bytes| bytes == [3, 0, 0, 0, 2, 0, 0, 0]).unwrap();
    misshapen[shape] = 4;
    let mut garbled = std::fs::read(data("compressed_single.mat")).unwrap();
    garbled[HEADER_BYTES + 8] ^= 0xff;

    let sound = std::fs::read(data("plain.mat")).unwrap();
    for (bad, name) in [(misshapen, "first"), (garbled, "the variable at byte 128")] {
        std::fs::write(&path, [&bad, &sound[HEADER_BYTES..]].concat()).unwrap();
        let expected = read_plainly(&data("c16.npy"), None).unwrap();
        assert_eq!(read_plainly(&path, None).unwrap(), expected);
        assert!(matches!(read_plainly(&path, Some(name)).unwrap_err().kind, ErrorKind::Damaged(_)));
    }

    let level_4 = [&[0, 1, 1, 0, 2].map(u32::to_le_bytes).concat()[..], b"H\0", &[0; 8]].concat();
    std::fs::write(&path, level_4).unwrap();
    assert!(ArrayFile::open(&path).unwrap_err().to_string().contains("MATLAB v4"));
}
