//! Tables that are not plain text. `make_tables.py` wrote the files with other programs.

use std::fs;

use fadekit_io::{Result, Table, TableFormat};

use crate::data;

fn open(content: impl AsRef<[u8]>) -> Result<Table> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, content).unwrap();
    Table::open(file.path(), None)
}

fn numbers(table: &Table, column: &str) -> Vec<f64> {
    table.column(column).unwrap().values.into_iter().flatten().collect()
}

fn walks() -> Vec<(&'static str, TableFormat)> {
    let mut walks = vec![("walk.mat", TableFormat::Arrays), ("walk.npz", TableFormat::Arrays)];
    if cfg!(feature = "hdf5") {
        walks.push(("walk.h5", TableFormat::Arrays));
    }
    if cfg!(feature = "spreadsheets") {
        walks.extend([("walk.xlsx", TableFormat::Xlsx), ("walk.ods", TableFormat::Ods)]);
    }
    walks
}

fn is_the_walk(table: &Table) -> bool {
    let has = |name: &str, unit: &str, values: [Option<f64>; 4]| {
        table.column(name).is_ok_and(|column| {
            column.values == values && column.unit.is_some_and(|own| own.eq_ignore_ascii_case(unit))
        })
    };
    has("distance", "km", [0.125, 0.25, 1.0, 2.125].map(Some))
        && has("rsrp", "dBm", [Some(-60.5), Some(-71.0), None, Some(-103.25)])
}

#[test]
fn every_format_gives_the_same_table_under_any_name() {
    for (name, format) in walks() {
        let table = open(fs::read(data(name)).unwrap()).unwrap();
        assert!(table.format() == format && is_the_walk(&table), "{name}");
    }
}

#[test]
fn a_cut_table_is_refused_or_whole() {
    for (name, _) in walks() {
        let bytes = fs::read(data(name)).unwrap();
        for length in (0..bytes.len()).step_by(bytes.len() / 100) {
            let is_misread = |table: Table| table.has_column("rsrp") && !is_the_walk(&table);
            assert!(!open(&bytes[..length]).is_ok_and(is_misread), "{name} cut to {length}");
        }
    }
    // These end with a line break, or with a digit of the last attenuation.
    for name in ["links.json", "sector.msi"] {
        let text = fs::read_to_string(data(name)).unwrap();
        let last_line = text.trim_end().rfind('\n').unwrap() + 1;
        for length in last_line + 1..last_line + 4 {
            assert!(open(&text[..length]).is_err(), "{name} cut to {length}");
        }
    }
}

#[test]
fn vectors_of_another_length_and_matrices_are_sheets() {
    let walk = Table::open(&data("walk.mat"), None).unwrap();
    assert_eq!(walk.headers(), ["walk.distance_km", "walk.rsrp_dbm"]);
    assert!(walk.other_sheets().is_empty());
    assert_eq!(Table::open_sheet(&data("walk.mat"), "tones", None).unwrap().rows(), 7);
    assert_eq!(Table::open(&data("walk.npz"), None).unwrap().other_sheets(), ["both"]);
    let matrix = Table::open_sheet(&data("walk.npz"), "both", None).unwrap();
    assert_eq!(numbers(&matrix, "2"), [-60.5, -71.0, -103.25]);
    let error = Table::open_sheet(&data("walk.npz"), "route", None).unwrap_err();
    assert!(error.to_string().contains("distance_km"));
    assert!(Table::open(&data("c16.npy"), None).unwrap_err().to_string().contains("no vectors"));
}

#[test]
fn a_ray_tracers_links_become_rows() {
    let text = fs::read_to_string(data("links.json")).unwrap();
    let table = open(format!("\u{feff}\r\n{}", text.replace('\n', "\r\n"))).unwrap();
    assert_eq!(table.format(), TableFormat::Qd);
    assert_eq!(numbers(&table, "tx"), [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
    assert_eq!(numbers(&table, "snapshot")[..3], [0.0, 0.0, 2.0]);
    for (column, first) in [
        ("delay_s", 1e-8),
        ("power_db", -70.0),
        ("phase_rad", 0.5),
        ("aod_deg", 10.0),
        ("zod_deg", 80.0),
        ("aoa_deg", 100.0),
        ("zoa_deg", 50.0),
    ] {
        assert_eq!(numbers(&table, column)[..3], [first, 2.0 * first, 3.0 * first], "{column}");
    }
    assert_eq!([table.line(2), table.line(3)], [Some(2), Some(3)]);
    let uneven = open(text.replacen("[-70.0, -140.0]", "[-70.0]", 1)).unwrap_err();
    assert!(uneven.to_string().contains("in Gain than in Delay"), "{uneven}");
}

#[test]
fn a_planet_pattern_follows_the_customs() {
    let text = fs::read_to_string(data("sector.msi")).unwrap();
    let gains = numbers(&open(&text).unwrap(), "gain_dbi");
    let check = |azimuth: usize, zenith: usize, attenuation_db: f64| {
        let found = gains[360 * zenith + azimuth];
        assert!((found - (15.0 - attenuation_db)).abs() < 1e-12, "{azimuth}, {zenith}: {found}");
    };
    // The beam points down, and the horizontal cut turns clockwise: its 90° is our 270°.
    for (azimuth, attenuation_db) in [(0, 0.0), (345, 2.0), (270, 20.0), (180, 26.0), (90, 16.0)] {
        check(azimuth, 120, attenuation_db);
    }
    for (zenith, ahead_db, behind_db) in [(0, 35.0, 35.0), (90, 6.0, 28.0), (180, 30.0, 30.0)] {
        check(0, zenith, ahead_db);
        check(180, zenith, behind_db);
    }
    let saved_otherwise = text
        .replace("GAIN 12.85", "gain\t15,0dBi")
        .replace("NAME ", "\n")
        .replace(" 12\n0 ", " 12\n\n0,0\t")
        .replace('\n', "\r\n");
    let again = numbers(&open(saved_otherwise).unwrap(), "gain_dbi");
    assert!(again.iter().zip(&gains).all(|(a, b)| (a - b).abs() < 1e-12));
    for (from, to, cause) in [
        ("GAIN 12.85\n", "", "no line GAIN"),
        ("90 20\n", "", "11 points"),
        ("90 20\n", "60 12\n", "between 60° and 120°"),
        ("VERTICAL 12", "VERTICAL 99999999999", "claims 99999999999"),
    ] {
        let error = open(text.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(Table::open_sheet(&data("sector.msi"), "1", None).is_err());
}

#[cfg(feature = "spreadsheets")]
mod workbooks {
    use std::io::{Cursor, Read, Write};

    use fadekit_core_math::Stream;
    use fadekit_io::limits::MAX_WORKBOOK_BYTES;
    use rand::RngExt;
    use zip::write::SimpleFileOptions;
    use zip::{CompressionMethod, ZipArchive, ZipWriter};

    use super::*;

    /// The workbook `name` with each of its parts passed through `change`, and valid checksums.
    fn changed(name: &str, mut change: impl FnMut(String) -> String) -> Vec<u8> {
        let mut archive = ZipArchive::new(fs::File::open(data(name)).unwrap()).unwrap();
        let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
        let packed = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        for index in 0..archive.len() {
            let mut part = archive.by_index(index).unwrap();
            let mut text = String::new();
            part.read_to_string(&mut text).unwrap();
            writer.start_file(part.name().unwrap(), packed).unwrap();
            writer.write_all(change(text).as_bytes()).unwrap();
        }
        writer.finish().unwrap().into_inner()
    }

    #[test]
    fn the_first_sheet_with_numbers_is_read_unless_one_is_named() {
        for name in ["walk.xlsx", "walk.ods"] {
            let walk = Table::open(&data(name), None).unwrap();
            assert_eq!(walk.sheet(), Some("Walk"));
            assert_eq!(walk.other_sheets(), ["Notes", "Typed as text"]);
            assert_eq!(walk.line(0), Some(4));
            assert_eq!(walk.texts("day").unwrap()[1], "2024-05-02");
            // The comma of the texts does not turn the number 1.125 into a thousand.
            for sheet in ["typed as text", "3"] {
                let table = Table::open_sheet(&data(name), sheet, None).unwrap();
                assert_eq!(numbers(&table, "distance"), [0.5, 1.125, 2.125]);
                assert!(table.other_sheets().is_empty());
            }
            let error = Table::open_sheet(&data(name), "0", None).unwrap_err();
            assert!(error.to_string().contains("'Notes', 'Walk'"));
        }
    }

    #[test]
    fn far_cells_repeats_and_huge_parts_take_no_room() {
        let far = r#"<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>x</t></is></c></row>"#;
        let with_far = |text: String| text.replace("</sheetData>", &format!("{far}</sheetData>"));
        let table = open(changed("walk.xlsx", with_far)).unwrap();
        assert!(is_the_walk(&table.with_rows(&[0, 1, 2, 3])));

        let refused = |bytes: Vec<u8>| open(bytes).unwrap_err().to_string().contains("limit");
        let wide =
            (10..2000).map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#));
        let wide = String::from_iter(wide) + "</sheetData>";
        assert!(refused(changed("walk.xlsx", |text| text.replace("</sheetData>", &wide))));

        let number = r#"<table:table-cell office:value-type="float" office:value="1"/>"#;
        let spaces = r#"<table:table-cell office:value-type="string"><text:s text:c="30000"/></table:table-cell>"#;
        let gap = r#"<table:table-cell table:number-columns-repeated="9000"/>"#;
        for (repeats, cells) in [(9000, format!("{gap}{number}")), (9000, spaces.into())] {
            let row = format!(
                r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#
            );
            let sheet = format!(
                r#"<table:table table:name="More">{row}</table:table></office:spreadsheet>"#
            );
            assert!(refused(
                changed("walk.ods", |text| text.replace("</office:spreadsheet>", &sheet))
            ));
        }

        // The unpacked size of the first part, as the archive's directory states it.
        let clean = fs::read(data("walk.xlsx")).unwrap();
        let size = clean.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap() + 24;
        for (claim, cause) in [(MAX_WORKBOOK_BYTES as u32 + 1, "limit"), (10, "damaged")] {
            let mut bytes = clean.clone();
            bytes[size..size + 4].copy_from_slice(&claim.to_le_bytes());
            assert!(open(bytes).unwrap_err().to_string().contains(cause), "{claim}");
        }
    }

    /// A flipped bit fails the checksum, so these faults are made inside the parts.
    #[test]
    fn no_spoilt_part_panics_or_hangs() {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        for (index, name) in ["walk.xlsx", "walk.ods"].into_iter().enumerate() {
            let mut stream = Stream::new(4, index as u64);
            for _ in 0..300 {
                let spoil = |text: String| {
                    let mut pieces = Vec::from_iter(text.split('"'));
                    let place = stream.random_range(0..pieces.len());
                    match stream.random_range(0..12) {
                        0 => pieces.truncate(place),
                        1..4 => {
                            let odd =
                                ["0", "-1", "4294967295", "99999999999999999999", "A0", "s", ""];
                            pieces[place] = odd[stream.random_range(0..odd.len())];
                        }
                        _ => {}
                    }
                    pieces.join("\"")
                };
                fs::write(&path, changed(name, spoil)).unwrap();
                crate::exercise::exercise(&path);
            }
        }
    }
}
