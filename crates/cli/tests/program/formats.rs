//! One ensemble in every format, and users' text in reports.

use fadekit::core_math::Complex64;
use serde_json::Value;

use crate::support::{Folder, near, warns};

fn validated(folder: &Folder, input: &str) -> [Value; 3] {
    let mut result = folder.json(&format!("validate {input} -n 500"));
    ["realisations", "measured", "models"].map(|key| result[key].take())
}

/// Five ports, of which 4 and 2 send to 1, 5 and 3; with the numbers exact.
fn touchstone(values: &[Complex64]) -> String {
    let row = |h: &[Complex64], i: usize| {
        let entry = |k| {
            [1, 5, 3]
                .iter()
                .position(|&port| port == i)
                .zip([4, 2].iter().position(|&port| port == k))
        };
        String::from_iter(
            (1..=5)
                .map(|k| entry(k).map_or(Complex64::ONE, |(rx, tx)| h[2 * rx + tx]))
                .map(|z| format!(" {:?} {:?}", z.re, z.im)),
        ) + "\n"
    };
    let records = values
        .chunks(6)
        .zip(1..)
        .map(|(h, f)| format!("{f}{}", String::from_iter((1..=5).map(|i| row(h, i)))));
    format!("# MHz S RI R 50\n{}", String::from_iter(records))
}

#[test]
fn every_format_gives_the_same_validation() {
    let folder = Folder::new();
    let generate = |flags: &str| {
        folder.json(&format!(
            "generate channel --model kronecker --rx 3 --tx 2 --rx-corr 0.4+0.5j {flags}"
        ))
    };
    for flags in [
        "-n 60 -o h.npy",
        "-n 60 -o h.mat",
        "-n 60 -o h.csv",
        "-n 25 -o a.mat",
        "-n 35 --start 25 -o b.csv",
    ] {
        generate(flags);
    }
    let (expected, values) = (validated(&folder, "h.npy"), folder.read_array("h.npy").1);
    let rows = |cell: fn(&Complex64) -> String| {
        String::from_iter(
            values.chunks(6).map(|h| Vec::from_iter(h.iter().map(cell)).join(",") + "\n"),
        )
    };
    folder.write("matlab.txt", rows(|z| format!("{}{:+}i", z.re, z.im)));
    folder.write("re.csv", rows(|z| z.re.to_string()));
    folder.write("im.csv", rows(|z| z.im.to_string()));
    folder.write("pairs.csv", rows(|z| format!("{},{}", z.re, z.im)));
    folder.write("sweep.dat", touchstone(&values));
    folder.write("disguised.csv", std::fs::read(folder.path("h.mat")).unwrap());
    for input in [
        "h.mat",
        "h.csv",
        "disguised.csv",
        "a.mat b.csv",
        "matlab.txt --shape -1,3,2",
        "re.csv --imag-file im.csv --shape 60x3x2",
        "pairs.csv --shape -1,3,2,2 --axes sample,rx,tx,part",
        "sweep.dat --rx-ports 1,5,3 --tx-ports 4,2",
    ] {
        assert_eq!(validated(&folder, input), expected, "{input}");
    }
    for file in ["h.npy", "h.mat", "h.csv", "matlab.txt", "sweep.dat"] {
        let command = folder.json(&format!("inspect {file}"))["command"].take();
        let result = folder.json(command.as_str().unwrap().strip_prefix("fadekit ").unwrap());
        let read = ["realisations", "rx", "tx"].map(|key| result[key].as_u64().unwrap());
        assert_eq!(read, [60, 3, 2], "{command}");
    }
    folder.fails("validate sweep.dat", 1, "which of its 5 ports");
    folder.fails("validate sweep.dat --rx-ports 6 --tx-ports 1", 1, "no port 6");
    folder.fails("validate matlab.txt", 1, "--shape=-1,3,2");
    folder.fails("validate h.npy matlab.txt", 1, "matlab.txt: 3 axes are named");
}

#[test]
fn a_touchstone_file_brings_its_frequencies() {
    let folder = Folder::new();
    // S21 has two equal paths 100 ns apart, and S12 two that are 200 ns apart. All fall on whole taps.
    let echo = |degrees: i32| format!("{} {}", f64::from(degrees).to_radians().cos(), -2 * degrees);
    let line = |k: i32| format!("{} 0 0 {} {} 0 0\n", 5000 + k, echo(18 * k), echo(36 * k));
    folder.write("link.s2p", format!("# MHz S MA\n{}", String::from_iter((0..200).map(line))));
    let forward = folder.json("stats link.s2p");
    assert!(warns(&forward, "S21"));
    near(&forward["delay_spread_ns"], 50.0, 1e-6);
    near(
        &folder.json("stats link.s2p --rx-ports 1 --tx-ports 2 --select freq=20:120")["delay_spread_ns"],
        100.0,
        1e-6,
    );
    near(&folder.json("stats link.s2p --select freq=0:90,100:")["delay_spread_ns"], 50.0, 1e-3);
}

#[test]
fn names_stay_text_in_reports() {
    let (folder, name) = (Folder::new(), if cfg!(unix) { "<img>&.csv" } else { "&.csv" });
    folder.write(
        name,
        "distance,loss,<script>x</script>\n10,60,1\n30,75,0\n100,88,2\n300,104,1\n900,120,0\n",
    );
    for command in
        [format!("inspect {name}"), format!("fit pathloss {name} --distance 1 --loss 2 --extra 3")]
    {
        folder.json(&format!("{command} --report page.html"));
        let page = folder.read("page.html");
        assert!(
            page.contains("&lt;script&gt;")
                && page.contains("&amp;.csv")
                && !page.contains("<script")
                && !page.contains("<img"),
            "{command}"
        );
    }
}

#[test]
fn samples_and_path_lists_are_known_for_what_they_are() {
    let (folder, mut stream) = (Folder::new(), fadekit::core_math::Stream::new(0, 0));
    let samples = Vec::from_iter((0..200).map(|_| stream.complex_normal()));
    folder.write(
        "iq.csv",
        samples.iter().fold("I,Q\n".to_string(), |text, z| text + &format!("{},{}\n", z.re, z.im)),
    );
    folder.write(
        "iq.cf32",
        Vec::from_iter(
            samples.iter().flat_map(|z| [z.re, z.im]).flat_map(|x| (x as f32).to_le_bytes()),
        ),
    );
    folder.write("p.txt", "aoa\taod\tpower_db\n10\t20\t0\n");
    assert_eq!(folder.json("capacity --model p.txt --rx 4 --tx 4 -n 9")["realisations"], 9);
    folder.write_array("iq.mat", &[200], &samples);
    folder.fails(
        "apply iq.mat y.cf32 --model itu-veha --sample-rate-hz 1e6 --format cf32",
        1,
        "MATLAB",
    );
    for name in ["iq.csv", "iq.cf32"] {
        let found = folder.json(&format!("inspect {name}"));
        let command = found["command"].as_str().unwrap().strip_prefix("fadekit ").unwrap();
        assert_eq!(folder.json(command)["samples"], 200, "{command}");
    }
}
