//! `inspect`: each command that it prints must run, and suit the content. All data are synthetic.

use std::f64::consts::TAU;

use fadekit::core_math::{Complex64, Stream};
use serde_json::Value;

use crate::support::{Folder, near};

/// The command for a file and perhaps its flags, and what that command gives.
#[track_caller]
pub fn follow(folder: &Folder, arguments: &str) -> (String, Value) {
    let found = folder.json(&format!("inspect {arguments}"));
    let command = found["command"].as_str().unwrap_or_else(|| panic!("{found}"));
    let output = folder.shell(&format!("{command} --json"));
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    (command.into(), serde_json::from_slice(&output.stdout).unwrap())
}

#[test]
fn axes_are_told_from_the_values() {
    let folder = Folder::new();
    let mut stream = Stream::new(0, 0);
    let gains = Vec::from_iter((0..1000).map(|_| stream.complex_normal()));
    // Two paths, of which each `line` has its own gains.
    let tone = |line: usize, k: usize| {
        gains[line] + gains[line + 500] * Complex64::cis(-TAU * 0.03 * k as f64)
    };
    let mut fill = |shape: &[usize], value: &dyn Fn(&[usize], Complex64) -> Complex64| {
        let place = |mut index: usize| {
            let mut place = vec![0; shape.len()];
            for (each, length) in place.iter_mut().zip(shape).rev() {
                *each = index % length;
                index /= length;
            }
            value(&place, stream.complex_normal())
        };
        folder.write_array("h.npy", shape, &Vec::from_iter((0..shape.iter().product()).map(place)));
        follow(&folder, "h.npy").0
    };
    let printed = [
        fill(&[60, 64], &|at, _| tone(at[0], at[1])),
        fill(&[200, 114, 3], &|at, _| {
            tone(at[2], at[1]) * Complex64::cis(2.0 * (at[0] * at[0]) as f64)
        }),
        fill(&[2, 3, 64, 40], &|at, _| tone(at[0] + 2 * at[1] + 6 * at[3], at[2])),
        fill(&[30, 300], &|at, noise| noise * if (100..110).contains(&at[1]) { 1.0 } else { 0.01 }),
        fill(&[300, 32, 4], &|_, noise| noise),
        fill(&[500, 4], &|_, noise| noise),
        fill(&[1, 500], &|_, noise| noise),
        fill(&[7], &|_, noise| noise),
    ];
    let expected = [
        "stats h.npy --axes sample,freq --tone-spacing-hz 312.5e3",
        "stats h.npy --axes time,freq,rx --tone-spacing-hz 312.5e3",
        "validate h.npy --axes rx,tx,freq,sample",
        "stats h.npy --axes sample,delay --delay-step-ns 1",
        "validate h.npy --axes sample,rx,tx",
        "capacity h.npy --axes sample,rx",
        "fit fading h.npy --axes sample,sample",
        "capacity h.npy --axes sample",
    ];
    assert_eq!(printed, expected.map(|command| format!("fadekit {command}")));
}

#[test]
fn a_stand_in_is_named_as_one() {
    let folder = Folder::new();
    let taps = Vec::from_iter((0..64).map(|k| Complex64::I * 0.5f64.powi(k)));
    folder.write_array("-h.npy", &[64], &taps);
    let found = folder.json("inspect ./-h.npy");
    assert!(found["checks"].to_string().contains("1 ns only stands in"), "{found}");
    let shown = String::from_utf8(folder.run("inspect ./-h.npy").stdout).unwrap();
    assert!(shown.contains("Check first:") && shown.contains("--delay-step-ns 1"), "{shown}");
}

#[test]
fn columns_are_told_from_their_names_units_and_signs() {
    let folder = Folder::new();
    // The loss grows by 35 dB a decade, and every other point lies 1 dB higher.
    let table = |header: &str, row: &dyn Fn(f64, f64) -> String| {
        let point = |k: i32| {
            let metres = 10.0 * f64::from(1 + k / 2);
            row(metres, 40.0 + 35.0 * metres.log10() + f64::from(k % 2)) + "\n"
        };
        folder.write("my walk.csv", header.to_owned() + &String::from_iter((0..60).map(point)));
    };
    let exponent = |flags: &str| {
        let output = folder.shell(&format!("fadekit inspect 'my walk.csv' {flags} --json"));
        let found: Value = serde_json::from_slice(&output.stdout).unwrap();
        let output = folder.shell(&format!("{} --json", found["command"].as_str().unwrap()));
        let fit: Value = serde_json::from_slice(&output.stdout).unwrap();
        near(&fit["exponent"], 3.5, 1e-6);
        fit["points"].clone()
    };
    table("Height (m),Tx power (dBm),Link (km),Pegel (dBm)\n", &|d, loss| {
        format!("2,20,{},{}", d / 1e3, -loss)
    });
    assert_eq!(exponent(""), 60);
    assert_eq!(exponent("--where 'link<0.205'"), 40);
    table("", &|d, loss| format!("{d}\t{}", -loss));
    exponent("");
    table("plot,range,attenuation\n", &|d, loss| format!("{},{d},{loss}", d % 7.0));
    exponent("");

    table("time_s,rssi\n", &|d, loss| format!("{d},{}", -loss));
    folder.write("levels.csv", folder.read("my walk.csv"));
    assert_eq!(
        follow(&folder, "levels.csv").0,
        "fadekit fit fading levels.csv --column 2 --unit db"
    );
    folder.write("truth.csv", "link,aoa_deg\n".to_owned() + &"1,20\n".repeat(20));
    assert_eq!(folder.json("inspect truth.csv")["command"], Value::Null);
}

#[test]
fn data_find_the_sounder_file_beside_them() {
    let folder = Folder::new();
    folder.write(
        "sounder.toml",
        "format = 1\ncarrier_hz = 3e9\nrx = 4\n[frequencies]\nspacing_hz = 1e6\n",
    );
    follow(&folder, "sounder.toml");
    folder.write("paths.csv", "delay_ns,aoa,aod,power_db\n120,25,0,0\n");
    folder.json("generate sounding --sounder sounder.toml --model paths.csv --tones 32 --snr-db 30 -o h.npy");
    let (_, found) = follow(&folder, "h.npy");
    near(&found["snapshots"][0]["paths"][0]["aoa_deg"], 25.0, 0.5);
}
