//! The snapshots that `estimate paths` shows, and its plots along the route.

use std::f64::consts::{PI, TAU};

use fadekit::core_math::Complex64;

use crate::support::Folder;

const ESTIMATE: &str =
    "estimate paths data.npy --sounder sounder.toml --paths 1 --report page.html";

/// One path that moves on with each of the `snapshots`, of which the first is lost.
fn route(snapshots: usize, timing: &str) -> Folder {
    let folder = Folder::new();
    let sounder = "format = 1\ncarrier_hz = 5e9\nrx = 4\nfrequencies.spacing_hz = 1e6";
    folder.write("sounder.toml", format!("{sounder}\n{timing}"));
    let mut values = vec![Complex64::ZERO; 16 * 4];
    for snapshot in 1..snapshots {
        let delay = 100e-9 + 10e-9 * (snapshot % 30) as f64;
        for tone in 0..16 {
            let phase = -TAU * 1e6 * f64::from(tone) * delay;
            values.extend((0..4).map(|m| Complex64::cis(phase + PI * 0.5 * f64::from(m))));
        }
    }
    folder.write_array("data.npy", &[snapshots, 16, 4, 1], &values);
    folder
}

#[test]
fn any_snapshot_is_shown_and_by_default_the_first_with_an_estimate() {
    let folder = route(20, "");
    folder.json(ESTIMATE);
    let page = folder.read("page.html");
    assert!(page.contains("<h2>Snapshot 1</h2>") && page.contains("110.000 ±"));
    assert!(page.contains("Along the route") && !page.contains("Time (s)"));

    folder.json(&format!("{ESTIMATE} --show-snapshots 17,0,3"));
    let page = folder.read("page.html");
    assert_eq!(page.matches("Delay profiles").count(), 2);
    assert!(
        page.contains("270.000 ±") && page.contains("130.000 ±") && !page.contains("110.000 ±")
    );
    assert!(page.contains("Snapshot 0 gave no estimate"));

    // Snapshots keep their numbers in the file.
    folder.json(&format!("{ESTIMATE} --select sample=17 --show-snapshots 17"));
    let page = folder.read("page.html");
    assert!(page.contains("270.000 ±") && !page.contains("Along the route"));
    folder.fails(&format!("{ESTIMATE} --show-snapshots 20"), 2, "from 0 to 19");
}

#[test]
fn a_long_route_makes_a_small_page() {
    let folder = route(5000, "timing.snapshot_s = 0.1");
    folder.json(ESTIMATE);
    let page = folder.read("page.html");
    assert!(page.contains("Time (s)") && page.contains("the strongest where several meet"));
    assert!(page.len() < 400_000, "{}", page.len());
}

#[test]
fn the_narrow_beam_of_a_large_array_reaches_its_path() {
    let folder = Folder::new();
    // Half a degree off, or on the horizon, these beams have lost the path.
    let circle = "{ kind = 'uca', elements = 720, radius_m = 0.5 }";
    let panel = "{ kind = 'ura', rows = 16, columns = 4 }";
    for (array, zenith_deg) in [(circle, 90), (panel, 70)] {
        let tones = "frequencies = { spacing_hz = 1e6, tones = 4 }";
        folder
            .write("sounder.toml", format!("format = 1\ncarrier_hz = 28e9\n{tones}\nrx = {array}"));
        folder.write(
            "path.csv",
            format!("aoa_deg,zoa_deg,aod_deg,power_db\n10.5,{zenith_deg},0,0\n"),
        );
        folder.json(
            "generate sounding --sounder sounder.toml --model path.csv --snr-db 30 -o data.npy",
        );
        folder.json(ESTIMATE);

        // The spectrum is the figure's last line, and heights count downwards.
        let page = folder.read("page.html");
        let (_, figure) = page.split_once(">Arrival<").unwrap();
        let (figure, _) = figure.split_once("</svg>").unwrap();
        let last = |key| figure.rsplit_once(key).unwrap().1.split('"').next().unwrap();
        let height = |text: &str| text.rsplit(',').next().unwrap().parse::<i32>().unwrap();
        let peak = last("points=\"").split_whitespace().map(height).min().unwrap();
        // The plot spans 30 dB in 566 units, so this is 0.3 dB.
        assert!((peak - height(last("cy=\""))).abs() <= 6, "{array}");
    }
}
