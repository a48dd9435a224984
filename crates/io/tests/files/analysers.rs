//! Synthetic sweeps, in the CSV of each maker of network analysers.

use fadekit_core_math::Complex64;
use fadekit_io::{ArrayFile, Axis, Format, PortPair, RemarkKind};

use crate::{data, read_plainly};

const FREQUENCIES_HZ: [f64; 4] = [1e9, 2e9, 3e9, 4.5e9];

fn s21(k: usize) -> Complex64 {
    Complex64::from_polar(0.01 * (1 + k) as f64, -1.3 * k as f64 - 0.2)
}

/// One row for each frequency, in which each key of the `pattern` stands for its number.
fn rows(pattern: &str) -> String {
    let row = |(k, hz): (usize, f64)| {
        let z = s21(k);
        let numbers = [
            ("{k}", (k + 1) as f64),
            ("{hz}", hz),
            ("{mhz}", hz / 1e6),
            ("{ghz}", hz / 1e9),
            ("{re}", z.re),
            ("{im}", z.im),
            ("{mag}", z.norm()),
            ("{db}", 20.0 * z.norm().log10()),
            ("{deg}", z.arg().to_degrees()),
            ("{rad}", z.arg()),
        ];
        numbers
            .iter()
            .fold(format!("{pattern}\n"), |row, (key, x)| row.replace(key, &x.to_string()))
    };
    FREQUENCIES_HZ.into_iter().enumerate().map(row).collect()
}

fn saved(text: &str) -> tempfile::TempPath {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, text).unwrap();
    path
}

fn remarks(text: &str) -> Vec<RemarkKind> {
    let file = ArrayFile::open(&saved(text)).unwrap();
    file.variable(None).unwrap().remarks().iter().map(|remark| remark.kind).collect()
}

#[track_caller]
fn assert_reads(text: &str, expected: impl Fn(usize) -> Complex64) {
    let path = saved(text);
    let file = ArrayFile::open(&path).unwrap();
    assert_eq!(file.format(), Format::AnalyserCsv, "{text}");
    let sweep = file.variable(None).unwrap();
    let frequencies = sweep.coordinates(Axis::Freq, &sweep.layout().unwrap());
    assert_eq!(frequencies.unwrap(), FREQUENCIES_HZ, "{text}");
    let (shape, values) = read_plainly(&path, None).unwrap();
    assert_eq!(shape, [4, 1, 1], "{text}");
    assert!((0..4).all(|k| (values[k] - expected(k)).norm() < 1e-15), "{text}{values:?}");
}

#[test]
fn every_makers_spelling_gives_the_same_sweep() {
    let keysight = |header: &str, pattern: &str| {
        format!("!CSV A.01.01\n!Date: today\n\nBEGIN CH1_DATA\n{header}\n{}END\n\n", rows(pattern))
    };
    let anritsu = "MS46122B\n!1/5/2026.10:00:00\n!PARAMETER:,S21,S21\n";
    let copper_mountain = "! COPPER MOUNTAIN TECHNOLOGIES, S5085\n! Date: 05.01.2026\n";
    for text in [
        keysight("Freq(Hz),S21(DB),S21(DEG)", "{hz},{db},{deg}"),
        keysight("Freq(GHz),S21(MAG),S21(DEG)", "{ghz},{mag},{deg}"),
        keysight("Freq(Hz),S21(REAL),S21(IMAG)", "{hz},{re},{im}").replace('\n', ",,\r\n"),
        keysight("Freq(Hz),S21 Phase(°),S21 Delay(s),S21 Log Mag(dB)", "{hz},{deg},1e-9,{db}"),
        keysight("Freq(Hz),\"S12,1\"(DB),\"S12,1\"(DEG)", "{hz},{db},{deg}"),
        format!(
            "! DATA Freq,S21,S21\n! FREQ UNIT MHz\n! DATA UNIT dB,Deg\nBEGIN\n{}END",
            rows("{mhz},{db},{deg}")
        ),
        format!(
            "# Version 1.00\n#\nfreq[Hz];re:Trc1_S21;im:Trc1_S21;\n{}",
            rows("{hz};{re};{im};")
        ),
        format!(
            "freq[Hz];db:Trc2_S21;ang:Trc2_S21;\n{}",
            rows("{hz};{db};{deg};").replace('.', ",")
        ),
        format!("{anritsu}PNT,FREQ1.GHZ,REAL1,IMAG1\n{}", rows("{k},{ghz},{re},{im}")),
        format!(
            "{anritsu}PNT\tFREQ1.GHZ\tLOGMAG1\tFREQ2.GHZ\tPHASE2.DEG\n{}",
            rows("{k}\t{ghz}\t{db}\t{ghz}\t{deg}")
        ),
        format!(
            "{copper_mountain}! Stimulus(Hz), S21(Real), S21(Imag)\n{}",
            rows("{hz}, {re}, {im}")
        ),
        format!("Frequency (MHz),Magnitude (dB),Phase (rad)\n{}", rows("{mhz},{db},{rad}")),
        format!("Im,Re,Freq(Hz)\r{}", rows("{im},{re},{hz}").replace('\n', "\r")),
        format!("# freq Re Im\n{}", rows("{hz} {re} {im}")),
        format!("f_GHz,Im(S(2,1)),Re(S(2,1))\n{}", rows("{ghz},{im},{re}")),
    ] {
        assert_reads(&text, s21);
        assert_eq!(remarks(&text), [], "{text}");
    }
}

#[test]
fn missing_units_and_phases_are_told() {
    for (header, pattern) in
        [("freq,S21 dB,phase", "{hz},{db},{rad}"), ("freq,mag,deg", "{hz},{db},{deg}")]
    {
        let text = format!("{header}\n{}", rows(pattern));
        assert_reads(&text, s21);
        assert_eq!(remarks(&text), [RemarkKind::AssumedUnit]);
    }
    for (header, pattern) in
        [("Freq(Hz),S21(DB)", "{hz},{db}"), ("Freq(Hz),S21(DB),S21(DEG)", "{hz},{db},0")]
    {
        let text = format!("{header}\n{}", rows(pattern));
        assert_reads(&text, |k| s21(k).norm().into());
        assert_eq!(remarks(&text), [RemarkKind::NoPhase]);
    }
    let file =
        ArrayFile::open(&saved(&format!("freq,re,im\n{}", rows("{mhz},{re},{im}")))).unwrap();
    let sweep = file.variable(None).unwrap();
    assert_eq!(sweep.coordinates(Axis::Freq, &sweep.layout().unwrap()), None);
    assert_eq!(sweep.remarks()[0].kind, RemarkKind::AssumedUnit);
}

#[test]
fn channels_over_other_frequencies_are_other_sweeps() {
    let path = data("analyser.csv");
    let file = ArrayFile::open(&path).unwrap();
    let sweep = file.variable(None).unwrap();
    assert_eq!(sweep.port_pairs(), [1, 2].map(|rx| PortPair { rx, tx: 1 }));
    let (shape, values) = read_plainly(&path, None).unwrap();
    let expected =
        [(0.1, 0.0), (0.0, 0.01), (-0.1, 0.0), (0.0, -0.1)].map(|(re, im)| Complex64::new(re, im));
    assert_eq!(shape, [2, 2, 1]);
    assert!(values.iter().zip(expected).all(|(z, expected)| (z - expected).norm() < 1e-15));
    let (_, others) = read_plainly(&path, sweep.remarks()[0].alternative.as_deref()).unwrap();
    assert_eq!(others, [Complex64::new(0.5, 0.25), Complex64::new(0.125, -1.0)]);
}

#[test]
fn further_columns_are_passed_over() {
    for (header, cell) in [("Note", "all ok"), ("Note", ""), ("Temp (C)", "21")] {
        let rows = rows(&format!("{{hz}},{{db}},{{deg}},{cell}"));
        assert_reads(&format!("Freq(Hz),S21(DB),S21(DEG),{header}\n{rows}"), s21);
    }
    let [here, there] = ["1", "2"].map(|place| rows(&format!("{place},{{hz}},{{db}},{{deg}}")));
    let both = saved(&format!("place,Freq(Hz),S21(DB),S21(DEG)\n{here}{there}"));
    assert!(read_plainly(&both, None).unwrap_err().to_string().contains("several sweeps"));
}

#[test]
fn faults_are_named_and_tables_stay_tables() {
    let block = format!("BEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)\n{}", rows("{hz},{db},{deg}"));
    assert_eq!(remarks(&block), [RemarkKind::BadRecords]);
    assert_eq!(read_plainly(&saved(&block), None).unwrap().0, [3, 1, 1]);
    let message = |text: &str| read_plainly(&saved(text), None).unwrap_err().to_string();
    assert!(message(&block.replace("2000000000", "2x")).contains("line 4"));
    assert!(
        message(&format!("Freq(Hz),S21(DB)\n{}", rows("{hz},{db},{deg}"))).contains("2 columns")
    );
    let ena = format!(
        "\"# Channel 1\"\nFrequency, Formatted Data, Formatted Data\n{}",
        rows("{hz},{re},{im}")
    );
    assert!(message(&ena).contains("S21(REAL)"));

    for header in ["frequency_hz,loss_db,gain_db", "freq,distance,S21 (dB)", "time,re,im"] {
        let path = saved(&format!("{header}\n{}", rows("{hz},{k},{db}")));
        assert_eq!(Format::of(&path).unwrap(), Format::Text, "{header}");
    }
}
