//! Positions, mechanisms and polarisation figures of `estimate paths`, on scenes of exact geometry.

use fadekit::core_math::linalg::inner_product;
use serde_json::{Value, json};

use crate::support::{Folder, codes, near, number, warns};

type Point = [f64; 3];

const METRES_A_NS: f64 = 0.299_792_458;
/// The sounder's delays are this much too short.
const OFFSET_NS: f64 = 40.0;
/// It has no two sides that look alike.
const CUBE: &str = "{ kind = 'positions', positions_wavelengths = [[0,0,0], [0.4,0,0], [0,0.4,0], \
                    [0.4,0.4,0], [0,0,0.4], [0.4,0,0.4], [0,0.4,0.4], [0.4,0.4,0.4]] }";
const LINE: &str = "{ elements = 8, spacing_wavelengths = 0.4 }";
const CIRCLE: &str = "{ kind = 'uca', elements = 8, spacing_wavelengths = 0.4 }";
const PANEL: &str = "{ kind = 'ura', rows = 3, columns = 3, spacing_wavelengths = 0.4 }";
const ESTIMATE: &str =
    "estimate paths data.npy --sounder sounder.toml --axes sample,time,freq,rx,tx";

fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt()
}

/// The azimuth and the zenith in degrees, as two cells.
fn angles(from: Point, to: Point) -> String {
    let [x, y, z] = std::array::from_fn(|k| to[k] - from[k]);
    format!("{},{}", y.atan2(x).to_degrees(), x.hypot(y).atan2(z).to_degrees())
}

fn sound(rx_array: &str, tx_array: &str, table: &str) -> Folder {
    let folder = Folder::new();
    let tones = "frequencies = { spacing_hz = 2e6, tones = 64 }";
    let sounder =
        format!("format = 1\ncarrier_hz = 5e9\n{tones}\nrx = {rx_array}\ntx = {tx_array}");
    folder.write("sounder.toml", sounder);
    folder.write("scene.csv", table);
    folder
        .json("generate sounding --sounder sounder.toml --model scene.csv --snr-db 30 -o data.npy");
    folder
}

struct Site {
    rx: Point,
    tx: Point,
}

const STREET: Site = Site { rx: [0.0, 0.0, 1.5], tx: [40.0, 5.0, 20.0] };
const HALL: Site = Site { rx: [0.0, 0.0, 1.5], tx: [30.0, 10.0, 1.5] };

impl Site {
    /// Each of the `routes` lists where a path turns, from the transmitter on. They get ever weaker.
    fn sound(&self, rx_array: &str, tx_array: &str, routes: &[&[Point]]) -> Folder {
        let mut table = "delay_ns,aoa_deg,zoa_deg,aod_deg,zod_deg,power_db\n".to_owned();
        for (k, turns) in routes.iter().enumerate() {
            let points = [&[self.tx], *turns, &[self.rx]].concat();
            let length: f64 = points.windows(2).map(|leg| distance(leg[0], leg[1])).sum();
            let arrival = angles(self.rx, points[points.len() - 2]);
            let departure = angles(self.tx, points[1]);
            let delay_ns = length / METRES_A_NS - OFFSET_NS;
            table += &format!("{delay_ns},{arrival},{departure},-{}\n", 2 * k);
        }
        sound(rx_array, tx_array, &table)
    }

    fn command(&self, flags: &str) -> String {
        let [rx, tx] = [self.rx, self.tx].map(|[x, y, z]| format!("{x},{y},{z}"));
        format!("{ESTIMATE} --rx-position-m {rx} --tx-position-m {tx} {flags}")
    }
}

fn paths(result: &Value) -> &[Value] {
    result["snapshots"][0]["paths"].as_array().unwrap()
}

/// In as many coordinates as are `expected`; the rest must be null.
#[track_caller]
fn is_at(path: &Value, expected: &[f64]) {
    for (axis, found) in path["bounce_position_m"].as_array().unwrap().iter().enumerate() {
        match expected.get(axis) {
            Some(&value) => near(found, value, 4.0 * number(&path["bounce_position_sd_m"])),
            None => assert!(found.is_null(), "{path}"),
        }
    }
    assert!(expected.is_empty() || number(&path["bounce_position_sd_m"]) < 0.3, "{path}");
}

/// A column of the table that `-o` wrote.
fn column(folder: &Folder, name: &str) -> Vec<String> {
    let text = folder.read("found.csv");
    let mut rows = text.lines().map(|line| Vec::from_iter(line.split(',')));
    let place = rows.next().unwrap().iter().position(|&heading| heading == name).unwrap();
    rows.map(|row| row[place].to_owned()).collect()
}

fn is_taken_back(folder: &Folder) {
    let again = "generate sounding --sounder sounder.toml --model found.csv -o again.npy";
    let result = folder.json(again);
    assert!(codes(&result).is_empty(), "{result}");
    let [(_, measured), (_, made)] = ["data.npy", "again.npy"].map(|name| folder.read_array(name));
    let overlap = inner_product(&measured, &made).norm_sqr();
    let energies = inner_product(&measured, &measured).re * inner_product(&made, &made).re;
    // The noise has a thousandth of the power.
    assert!(overlap > 0.998 * energies);
}

#[test]
fn a_street_gives_its_wall_its_roof_and_a_double_bounce() {
    // The receiver's image in the wall y = −20 is at y = −40, which puts the reflection 5/9 of the way there.
    let wall = [40.0 * 4.0 / 9.0, -20.0, 20.0 - 18.5 * 5.0 / 9.0];
    let roof = [-8.0, 6.0, 18.0];
    let twice = [[55.0, 25.0, 12.0], [-10.0, -20.0, 4.0]];
    let folder = STREET.sound(CUBE, CUBE, &[&[], &[wall], &[roof], &twice]);
    for zero in ["--first-path-is-los", "--delay-offset-ns 40"] {
        let flags = format!("{zero} --building-height-m 18 -o found.csv --report page.html");
        let result = folder.json(&STREET.command(&flags));
        assert!(codes(&result).is_empty(), "{result}");
        let [direct, reflected, diffracted, double] = paths(&result) else { panic!("{result}") };
        is_at(direct, &[]);
        is_at(reflected, &wall);
        is_at(diffracted, &roof);
        near(&direct["length_m"], distance(STREET.rx, STREET.tx), 0.01);
        near(&reflected["projected_height_m"], 1.5, 0.1);
        let first_leg = distance(STREET.tx, roof);
        let length = first_leg + distance(roof, STREET.rx);
        near(&diffracted["projected_height_m"], 20.0 - 2.0 * length / first_leg, 0.1);
        assert!(number(&double["bounce_miss_deg"]) > 90.0);
        assert!(direct.get("rx_distance_m").is_some() && direct.get("tx_distance_m").is_some());

        assert_eq!(column(&folder, "single_bounce"), ["", "1", "1", "0"]);
        assert_eq!(
            column(&folder, "mechanism")[..3],
            ["line_of_sight", "reflection", "diffraction"]
        );
        assert_eq!(column(&folder, "bounce_y_m")[1], reflected["bounce_position_m"][1].to_string());
        assert!(folder.read("page.html").contains("Bounces, from above"));
        is_taken_back(&folder);
    }
    // The roof's path ends at 17.2 m, which errors of 2° leave on either side of half of 32 m.
    let flags = "--first-path-is-los --building-height-m 32 --angle-error-deg 2";
    let result = folder.json(&STREET.command(flags));
    assert_eq!(paths(&result)[1]["mechanism"], "reflection");
    assert!(paths(&result)[2]["mechanism"].is_null());
}

#[test]
fn the_other_end_tells_the_sides_of_an_array_apart() {
    let ahead = [12.0, -20.0, 1.5];
    let behind = [-15.0, 12.0, 1.5];
    let oblique = "{ kind = 'positions', positions_wavelengths = [[0,0,0], [0.3,0.3,0], [0.6,0.6,0], [0.9,0.9,0]] }";
    for rx_array in [LINE, oblique] {
        let folder = HALL.sound(rx_array, LINE, &[&[], &[ahead], &[behind]]);
        let result = folder.json(&HALL.command("--first-path-is-los"));
        is_at(&paths(&result)[1], &ahead[..2]);
        is_at(&paths(&result)[2], &behind[..2]);
        assert_eq!(codes(&result), ["unchecked_positions"]);
    }

    let result =
        HALL.sound(LINE, "1", &[&[], &[behind]]).json(&HALL.command("--first-path-is-los"));
    is_at(&paths(&result)[1], &[]);
    assert!(warns(&result, "two sides"));

    // A linear array sees only the cone of a raised point, which is enough to choose a panel's side.
    let raised = [-15.0, 12.0, 12.0];
    let folder = STREET.sound(PANEL, LINE, &[&[], &[raised]]);
    let result = folder.json(&STREET.command("--first-path-is-los"));
    is_at(&paths(&result)[1], &raised);
    assert!(paths(&result)[1]["single_bounce"] == true && codes(&result).is_empty());
}

#[test]
fn a_base_station_alone_places_paths_but_cannot_confirm_them() {
    let point = [10.0, -12.0, 8.0];
    let sector =
        PANEL.replace(" }", ", pattern = 'tr38901', bearing_deg = 180, downtilt_deg = 10 }");
    let folder = STREET.sound("1", &sector, &[&[], &[point]]);
    let result = folder.json(&STREET.command("--first-path-is-los --building-height-m 18"));
    let path = &paths(&result)[1];
    is_at(path, &point);
    assert!(path["single_bounce"].is_null() && path["bounce_miss_deg"].is_null());
    assert_eq!(path["mechanism"], "reflection");
    assert_eq!(codes(&result), ["unchecked_positions"]);
}

#[test]
fn what_the_sounder_cannot_show_is_null() {
    let point = [10.0, -12.0, 1.5];
    let sparse = "{ elements = 4, spacing_wavelengths = 2 }";
    for (site, rx_array, cause) in
        [(STREET, CIRCLE, "differ in height"), (HALL, "1", "azimuth"), (HALL, sparse, "azimuth")]
    {
        let folder = site.sound(rx_array, "1", &[&[], &[point]]);
        let flags = "--delay-offset-ns 40 --building-height-m 9 --elevation off";
        let result = folder.json(&site.command(flags));
        let path = &paths(&result)[1];
        is_at(path, &[]);
        assert!(path["mechanism"].is_null() && path["projected_height_m"].is_null());
        assert!(warns(&result, cause) && warns(&result, "no mechanism"), "{result}");
    }
}

#[test]
fn a_wrong_zero_of_the_delays_is_noticed() {
    let point = [12.0, -20.0, 6.0];
    let folder = HALL.sound(CUBE, CUBE, &[&[], &[point]]);
    let early = folder.json(&HALL.command("--delay-offset-ns 0"));
    is_at(&paths(&early)[0], &[]);
    assert!(codes(&early) == ["delay_zero"] && warns(&early, "not clearly longer"));
    let late = folder.json(&HALL.command("--delay-offset-ns 80"));
    assert!(codes(&late) == ["delay_zero"] && warns(&late, "--first-path-is-los"));

    // A spur before the line of sight, whose length the survey has 6 cm wrong.
    let table = folder.read("scene.csv") + "20,70,90,0,90,-20\n";
    let spur = sound(CUBE, CUBE, &table).json(&HALL.command("--delay-offset-ns 40.2"));
    assert!(paths(&spur)[0]["mechanism"] == "line_of_sight" && warns(&spur, "for 1 of 3 paths"));

    let blocked = HALL.sound(CUBE, CUBE, &[&[point]]).json(&HALL.command("--first-path-is-los"));
    assert!(paths(&blocked)[0]["length_m"].is_null() && codes(&blocked) == ["delay_zero"]);

    folder.fails(&HALL.command(""), 2, "--delay-offset-ns");
    folder.fails(&HALL.command("--first-path-is-los --delay-offset-ns 0"), 2, "either");
    folder.fails(&HALL.command("--first-path-is-los --building-height-m -3"), 2, "--building");
    folder.fails(&format!("{ESTIMATE} --building-height-m 9"), 2, "--rx-position-m");
    folder.fails(&format!("{ESTIMATE} --rx-position-m 1,2"), 2, "three numbers");
}

#[test]
fn polarisation_figures_reach_every_output() {
    let dual = "{ elements = 4, slants_deg = [0, 90] }";
    let table = "delay_ns,aoa_deg,aod_deg,gain_vv_db,gain_hv_db,gain_vh_db,gain_hh_db\n\
                 50,10,20,0,-20,-25,0\n150,-30,0,-5,-15,-15,-5\n250,40,-20,-9,-200,-200,-9\n";
    let folder = sound(dual, dual, table);
    let result = folder.json(&format!("{ESTIMATE} -o found.csv"));
    let [roof, other, pure] = paths(&result) else { panic!("{result}") };
    assert!(number(&roof["xpd_min_db"][1]) < 25.0 && 25.0 < number(&roof["xpd_max_db"][1]));
    assert_eq!(other["xpd_matches"], json!(["trees", "structures"]));
    assert_eq!(pure["xpd_max_db"], json!([null, null]));

    assert_eq!(column(&folder, "xpd_matches"), ["roof_edge", "trees+structures", "none"]);
    near(&column(&folder, "xpd_v_db")[0].parse().unwrap(), 20.0, 0.3);
    near(&column(&folder, "xpd_h_db")[0].parse().unwrap(), 25.0, 0.3);
    is_taken_back(&folder);
    let terminal = String::from_utf8(folder.run(ESTIMATE).stdout).unwrap();
    assert!(terminal.contains("trees or structures") && terminal.contains("> "), "{terminal}");
}
