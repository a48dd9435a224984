//! Touchstone and CSV.

use fadekit_core_math::Complex64;

use crate::{data, read_plainly};

fn read(name: &str, text: impl AsRef<[u8]>) -> Result<(Vec<usize>, Vec<Complex64>), String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    read_plainly(&folder.path().join(name), None).map_err(|error| error.to_string())
}

/// As Windows tools save it.
fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

#[test]
fn touchstone_has_the_receiving_port_first_under_any_name() {
    for (name, ports) in [("two_port.s2p", 2), ("three_port.s3p", 3), ("second_version.ts", 2)] {
        let text = std::fs::read_to_string(data(name)).unwrap();
        let (shape, values) = read(name, &text).unwrap();
        assert_eq!(shape, [2, ports, ports]);
        for (index, value) in values.iter().enumerate() {
            let [n, i, k] = [index / ports / ports, index / ports % ports, index % ports]
                .map(|x| x as f64 + 1.0);
            assert!(
                (value - Complex64::new(0.0, n + 0.1 * i + 0.01 * k)).norm() < 1e-15,
                "{name}: {value} at {index}"
            );
        }
        assert_eq!(
            read_plainly(&data(name), Some("frequency_hz")).unwrap().1,
            [1e8.into(), 2e8.into()]
        );
        assert_eq!(
            read("renamed.txt", utf16(&text.to_uppercase().replace('.', ","))).unwrap().1,
            values
        );
    }
    assert_eq!(read("no_options.s1p", "1 2 0\n").unwrap().1, [2.0.into()]);
    assert_eq!(read("level", "# dB S\n1 20 0\n").unwrap().1, [10.0.into()]);
}

#[test]
fn triangles_are_mirrored_and_faults_named() {
    let triangle = |form: &str, values: &str| {
        let values = values.replace(' ', " 0 ");
        read("t", format!("[Version] 2.1\n# Hz S RI\n[Number of Ports] 3\n[Matrix Format] {form}\n[Network Data]\n1 {values} 0\n[End]")).unwrap().1
    };
    assert_eq!(
        triangle("Lower", "1 2 4 3 5 6"),
        [1.0, 2.0, 3.0, 2.0, 4.0, 5.0, 3.0, 5.0, 6.0].map(Complex64::from)
    );
    assert_eq!(triangle("Upper", "1 2 3 4 5 6"), triangle("Lower", "1 2 4 3 5 6"));
    let text = std::fs::read_to_string(data("three_port.s3p")).unwrap();
    for (from, to, cause) in [
        (" s ", " z ", "Z parameters"),
        ("0 2.33", "", "cut off"),
        ("1.22", "x", "'x' on line 3"),
        ("0 1.22 ", "", "near line 5"),
    ] {
        let message = read("t.s3p", text.replace(from, to)).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn complex_csv_reads_alike_however_it_was_saved() {
    let expected = (
        vec![2, 2],
        vec![
            Complex64::new(1.5, -2.0),
            Complex64::new(0.0, 2e-3),
            3.0.into(),
            Complex64::new(-1e5, 0.25),
        ],
    );
    let matlab = "1.5-2i,0+0.002i\n3+0i,-1e+05+0.25i\n";
    for text in [
        matlab,
        " (1.5e+00-2.0e+00j)  (0.0e+00+2.0e-03j)\n (3.0e+00+0.0e+00j)  (-1.0e+05+2.5e-01j)",
        "0,1\n(1.5-2j),0.002j\n(3+0j),(-100000+0.25j)\n",
        ",0,1\n7,(1.5-2j),0.002j\n9,(3+0j),(-100000+0.25j)\n",
        "sep=|\n（１.5-2j）|（0.002j）\n3|-1e5+.25j\n",
        "h11;h12\r1,5-2I;0,002I\r3;-100000+0,25I\r",
        "# made by a script\n\"1.5 - 2i\"\t\"0 + 0.002i\"\n\n3\t-1e5 + 0.25i\n",
        "\"# Shape: 2 2\",\n1.5+-2j\n0.002j\n3\n-1e5+.25j\n",
    ] {
        assert_eq!(read("h.csv", text).as_ref(), Ok(&expected), "{text}");
        assert_eq!(read("h.npy", utf16(text)).as_ref(), Ok(&expected), "{text}");
    }
    assert!(
        read("h.csv", format!("NaN+NaNi,(nan+infj)\n{matlab}")).unwrap().1[..2]
            .iter()
            .all(|z| z.is_nan())
    );
    assert!(read("h.csv", format!("[1+1i],2+2x\n{matlab}")).unwrap_err().contains("line 1"));
    let indexed = read("h.csv", "0,1.5,\n1,2.5,2j\n2,3.5,1\n").unwrap();
    assert!(indexed.0 == [3, 2] && indexed.1[0] == 1.5.into() && indexed.1[1].is_nan());
    assert!(read("h.csv", format!("{matlab}1+1i\n")).unwrap_err().contains("line 3 has 1 values"));
    assert!(
        read("h.csv", format!("{}1,x\n", matlab.repeat(20_000)))
            .unwrap_err()
            .contains("'x' in column 2 of line 40001")
    );
}
