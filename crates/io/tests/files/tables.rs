//! One small table, saved in many ways.

use fadekit_core_math::Complex64;
use fadekit_io::{DecimalMark, ErrorKind, IqReader, Result, Table, Unstated};

fn open(content: impl AsRef<[u8]>, decimal: Option<DecimalMark>) -> Result<Table> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    Table::open(file.path(), decimal)
}

fn values(content: &str, column: &str) -> Result<Vec<Option<f64>>> {
    Ok(open(content, None)?.column(column)?.values)
}

const CLEAN: &str = "Place,Distance (km),Loss (dB)\nA,0.5,-91.25\nB,1200.5,NP\nC,3,1e2\n";

#[test]
fn every_way_of_saving_reads_alike() {
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        (mark.to_owned() + CLEAN).encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', " , ").replace("NP", "n/a").to_uppercase(),
        format!("sep=|\n{}", CLEAN.replace(',', "|")),
        format!("Walk test 2026\nCarrier,3.5\n\n{}\n,,\n", CLEAN.replace("B,", "\n,,\n# lift\nB,")),
        "\"Place\";\"Distance [km]\";\"Loss\n(dB)\"\n\"A;\"\"1\"\"\";\"0,5\";−91,25\nB;1.200,5;\nC;3;100\n"
            .into(),
        "place,distance,loss\n,km,dB\nA,0.5,-91.25\nB,\"1,200.5\",-\nC,3,100\n".into(),
        "# place distance_km loss_db\nA  0.5  -91.25\nB  1200.5  nan\nC  3  1D2\n".into(),
        "place,distance,loss\nA,0.5 km,-91.25 dB\nB,1200.5 km,?\nC,3km,100\n".into(),
    ];
    let encoded = [
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, ""),
        [b"Caf\xe9\n", CLEAN.as_bytes()].concat(),
    ];
    for content in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let shown = String::from_utf8_lossy(&content);
        let table = open(&content, None).unwrap();
        let distance = table.column("DISTANCE").unwrap_or_else(|error| panic!("{shown}: {error}"));
        assert_eq!(
            (distance.values, distance.unit.unwrap().to_lowercase()),
            (vec![Some(0.5), Some(1200.5), Some(3.0)], "km".into()),
            "{shown}"
        );
        assert_eq!(table.column("3").unwrap().values, [Some(-91.25), None, Some(100.0)], "{shown}");
    }
}

#[test]
fn single_columns_and_headerless_tables() {
    assert_eq!(values("10,85\n20,91\n", "2").unwrap(), [Some(85.0), Some(91.0)]);
    assert_eq!(values("level\n1,5\n2,25\n", "level").unwrap(), [Some(1.5), Some(2.25)]);
    assert_eq!(values("1,5;2\n2,5;3\n", "1").unwrap(), [Some(1.5), Some(2.5)]);
    let gains = open("(1.5-2e-3j)\n-1+2i\n3\n", None).unwrap().complex_column("1").unwrap().values;
    assert_eq!(
        gains,
        [(1.5, -2e-3), (-1.0, 2.0), (3.0, 0.0)].map(|(re, im)| Some(Complex64::new(re, im)))
    );
}

#[test]
fn doubt_is_refused_with_the_line() {
    let message = |content, column| values(content, column).unwrap_err().to_string();
    assert!(message("d;loss\n950;80\n1,234;90\n", "d").contains("'1,234' on line 3 is ambiguous"));
    assert!(message("d;loss\n950;80\n1.234;90\n", "d").contains("ambiguous"));
    assert!(message("d;loss\n1,5;80\n2.5;90\n", "d").contains("mixes decimal marks"));
    assert!(message("d,loss\n1,80\n2,5,90\n3,95\n", "d").contains("line 3 has 3 fields"));
    assert!(message("d,loss\n1 m,80\n2 km,90\n", "d").contains("another unit"));
    assert!(message("d,loss\n1,70\n2,\"80\n3,90\n", "d").contains("line 3"));
    assert!(message(CLEAN, "power").contains("2: 'Distance (km)', 3: 'Loss (dB)'"));
    let stated = open("d;loss\n950;80\n1,234;90\n", Some(DecimalMark::Point)).unwrap();
    assert_eq!(stated.column("d").unwrap().values[1], Some(1234.0));
}

#[test]
fn a_row_of_units_may_repeat_them_or_have_dashes() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, "distance_m,Loss （dB）,walls\n(m),-,-\n１０,60,0\n20,70,1\n").unwrap();
    let table = fadekit_io::Table::open(&path, None).unwrap();
    assert_eq!(
        (table.names(), table.column("distance").unwrap().values),
        (vec!["distance", "Loss", "walls"], vec![Some(10.0), Some(20.0)])
    );
}

#[test]
fn an_error_tells_what_the_caller_can_state() {
    let ambiguous = values("d;loss\n950;80\n1,234;90\n", "d").unwrap_err();
    assert_eq!(ambiguous.unstated, Some(Unstated::DecimalMark));
    assert!(
        matches!(ambiguous.kind, ErrorKind::Mismatch(text) if text.ends_with("thousands; state the decimal mark"))
    );

    let raw = tempfile::Builder::new().suffix(".bin").tempfile().unwrap();
    std::fs::write(&raw, [0; 8]).unwrap();
    let unknown = IqReader::open(raw.path(), None, 1).unwrap_err();
    assert_eq!(unknown.unstated, Some(Unstated::SampleFormat));
    assert!(
        matches!(unknown.kind, ErrorKind::Mismatch(text) if text.ends_with("their format; state the sample format"))
    );

    // No stated mark cures a column that has both.
    assert_eq!(values("d;loss\n1,5;80\n2.5;90\n", "d").unwrap_err().unstated, None);
}
