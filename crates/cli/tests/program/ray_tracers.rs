//! Tables of paths and patterns as ray tracers and antenna makers write them.

use std::f64::consts::TAU;

use fadekit::core_math::Complex64;
use fadekit::io::Table;
use serde_json::Value;

use crate::measured::measurements;
use crate::support::{Folder, codes, near, warns};

const TWO_PATHS: &str = "delay_s,aod_deg,aoa_deg,power_db\n5e-8,-30,35,-80\n1.2e-7,10,-45,-86\n";

/// One draw of the `model`, and the run's result.
fn channel(folder: &Folder, model: &str) -> (Vec<Complex64>, Value) {
    let result = folder.json(&format!("generate channel -n 1 -o h.npy --model {model}"));
    (folder.read_array("h.npy").1, result)
}

fn table_channel(folder: &Folder, table: &str, flags: &str) -> (Vec<Complex64>, Value) {
    folder.write("p.csv", table);
    channel(folder, &format!("p.csv --rx 3 --tx 2 {flags}"))
}

#[test]
fn padding_rows_are_no_paths() {
    let folder = Folder::new();
    let (expected, clean) = table_channel(&folder, TWO_PATHS, "");
    assert!(codes(&clean).is_empty());
    for row in [
        "-1,0,0,-inf",
        "-1,0,0,0",
        "NaN,NaN,NaN,NaN",
        "0,0,0,0",
        "0,0,0,-250",
        "0,-999,-999,-90",
        "0,0,0,-9999",
    ] {
        let (found, result) = table_channel(&folder, &format!("{TWO_PATHS}{row}\n{row}\n"), "");
        assert!(found == expected && codes(&result) == ["padding_rows"], "{row}: {result}");
        assert!(warns(&result, "2 rows (lines 4, 5)"));
    }
    let under_dashes = TWO_PATHS.replacen('\n', "\n,-,---,\n", 1);
    assert_eq!(table_channel(&folder, &under_dashes, "").0, expected);
    let own = format!("{TWO_PATHS}0,7,7,-77\n");
    assert_eq!(table_channel(&folder, &own, "--placeholder power=-77").0, expected);

    let parts = "aod,aoa,gain_re,gain_im\n-30,35,0,1\n10,-45,0.5,0\n5,5,0,0\n";
    assert!(warns(&table_channel(&folder, parts, "").1, "1 row (line 4)"));
    assert!(codes(&table_channel(&folder, parts, "--keep-placeholders").1).is_empty());
    let line_of_sight = "delay_ns,aod,aoa,power_db\n0,0,0,0\n20,40,-10,-6\n";
    assert!(codes(&table_channel(&folder, line_of_sight, "").1).is_empty());
    folder.write("p.csv", format!("{TWO_PATHS}2e-7,5,5,\n"));
    folder.fails("capacity --model p.csv", 1, "has a hole");
}

#[test]
fn padding_comes_last_and_stands_apart_or_repeats() {
    let folder = Folder::new();
    let read = |rows: &str, flags: &str| {
        table_channel(&folder, &format!("delay_ns,aod,aoa,power_db\n{rows}"), flags)
    };
    let line_of_sight = "0,0,0,0\n100,10,-45,-42\n200,50,5,-55\n";
    let weak = "0,-30,35,-190\n100,10,-45,-195\n200,50,5,-200\n";
    let strong = "100,10,-45,-38\n200,50,5,-41\n";
    for paths in [line_of_sight, weak, strong] {
        let expected = read(paths, "--keep-placeholders").0;
        let (found, result) = read(paths, "");
        assert!(found == expected && codes(&result).is_empty(), "{result}");
        for padding in ["0,0,0,0\n", "0,0,0,-200\n"] {
            let (found, result) = read(&format!("{paths}{}", padding.repeat(3)), "");
            assert!(found == expected && warns(&result, "3 rows"), "{result}");
        }
    }
    let late = "snapshot,aod,aoa,gain\n0,0,0,0\n1,-30,35,1\n1,10,-45,0.5\n";
    assert!(warns(&table_channel(&folder, late, "").1, "snapshot that has paths, 1"));
}

#[test]
fn a_users_own_table_keeps_all_its_links() {
    let folder = Folder::new();
    let table = |header: &str, [first, second]: [&str; 2]| {
        let rows = format!("aod,aoa,power_db,{header}\n-30,35,0,{first}\n10,-45,-6,{second}\n");
        table_channel(&folder, &rows, "")
    };
    let expected = table("remark", ["a", "b"]).0;
    let (found, result) = table("link", ["LOS", "NLOS"]);
    assert!(found == expected && codes(&result) == ["unused_columns"], "{result}");
    let (found, result) = table("rx", ["1", "2"]);
    assert!(found == expected && codes(&result) == ["mixed_links"], "{result}");
    assert!(warns(&result, "--where rx=2"));
}

#[test]
fn angles_that_look_like_radians_are_named_with_their_cure() {
    let folder = Folder::new();
    let rows = "-0.52,0.61,-80\n0.17,-0.79,-86\n1.05,6.2,-91\n";
    let bare = format!("aod,aoa,power_db\n{rows}");
    let cure = "--rename aod=aod_rad --rename aoa=aoa_rad";
    let (_, result) = table_channel(&folder, &bare, "");
    assert!(codes(&result) == ["guessed_unit"] && warns(&result, cure));
    let (cured, result) = table_channel(&folder, &bare, cure);
    assert!(codes(&result).is_empty());
    assert_eq!(cured, table_channel(&folder, &format!("aod_rad,aoa_rad,power_db\n{rows}"), "").0);
    for degrees in ["1.5,120.5,-80\n-2.5,30,-86\n", "0,0,-80\n2,-3,-86\n"] {
        let (_, result) = table_channel(&folder, &format!("aod,aoa,power_db\n{degrees}"), "");
        assert!(codes(&result).is_empty());
    }
    let pattern = (0..36).map(|k| format!("{},1\n", f64::from(k) * TAU / 36.0));
    folder.write("a.csv", format!("azimuth,gain\n{}", String::from_iter(pattern)));
    let model = |keys: &str| {
        let rx = format!("[rx]\nkind = 'measured'\nfile = 'a.csv'\n{keys}");
        folder.write("m.toml", format!("format = 1\nkind = 'paths'\nfile = 'p.csv'\ntx = 1\n{rx}"));
    };
    model("");
    folder.fails("capacity --model m.toml", 1, "azimuth=azimuth_rad");
    model("table.rename = ['azimuth=azimuth_rad']");
    channel(&folder, "m.toml");
}

#[test]
fn links_are_never_mixed_and_the_carrier_gives_the_phase() {
    let folder = Folder::new();
    let link = |rx: u8, gain_db: f64| {
        format!(
            r#"{{"TX":0,"RX":{rx},"PAA_TX":0,"PAA_RX":0,"Delay":[[1e-8,1.1e-8],[2e-8]],
            "Gain":[[{gain_db},{gain_db}],[-20]],"Phase":[[0,3.14159265358979],[0]],
            "AODAZ":[[0,9],[0]],"AODEL":[[90,90],[90]],"AOAAZ":[[0,9],[0]],"AOAEL":[[90,90],[90]]}}"#
        )
    };
    folder.write("qd.json", link(1, 0.0) + "\n" + &link(2, -40.0));
    let gain = |flags: &str| {
        let (entries, result) = channel(&folder, &format!("qd.json --keep-gain {flags}"));
        (Value::from(entries[0].norm()), result)
    };
    let (cancelled, result) = gain("");
    near(&cancelled, 0.0, 1e-12);
    assert_eq!(codes(&result), ["first_link", "first_snapshot", "no_carrier_phase"]);
    assert!(warns(&result, "the others are --where rx=2"));
    // The reflection is 1 ns later, which at 0.5 GHz makes up for its π.
    let (added, result) = gain("--where rx=2 --snapshot 0 --carrier-hz 0.5e9");
    near(&added, 0.02, 1e-12);
    assert!(codes(&result).is_empty(), "{result}");
    near(&gain("--where rx=1 --snapshot 1").0, 0.1, 1e-12);
}

#[test]
fn real_ray_tracer_files_match_numpy() {
    let Some(root) = measurements("real_ray_tracer_files_match_numpy") else { return };
    let open = |name: &str| Table::open(&root.join("ray-tracer").join(name), None).unwrap();
    let numbers = |table: &Table, name: &str| {
        Vec::from_iter(table.column(name).unwrap().values.into_iter().flatten())
    };
    let first_link = |table: &Table, step: f64| {
        let [tx, rx, steps] = ["tx", "rx", "snapshot"].map(|name| numbers(table, name));
        let is_wanted = |&row: &usize| tx[row] == 0.0 && rx[row] == 1.0 && steps[row] == step;
        table.with_rows(&Vec::from_iter((0..table.rows()).filter(is_wanted)))
    };
    let room = open("qd_conference_room.json");
    let l_room = open("qd_l_room.json");
    assert_eq!((room.rows(), l_room.rows()), (4 * 361 + 2 * 301, 2455));
    // The total power, the mean delay and its spread, and the two circular spreads of azimuth.
    for (link, paths, expected) in [
        (first_link(&room, 0.0), 361, [-75.2899, 11.47430, 2.67679, 34.0680, 51.8145]),
        (first_link(&l_room, 0.0), 18, [-76.3442, 9.19901, 2.01960, 16.6024, 6.2398]),
        (first_link(&l_room, 199.0), 1, [-124.5451, 70.77743, 0.0, 0.0, 0.0]),
    ] {
        assert_eq!(link.rows(), paths);
        let powers = Vec::from_iter(numbers(&link, "power").iter().map(|db| 10f64.powf(db / 10.0)));
        let total: f64 = powers.iter().sum();
        let mean = |name: &str, of: &dyn Fn(f64) -> Complex64| {
            let terms = numbers(&link, name).into_iter().zip(&powers).map(|(x, p)| of(x) * p);
            terms.sum::<Complex64>().norm() / total
        };
        let delay_ns = mean("delay", &|s| (1e9 * s).into());
        let spread_ns = mean("delay", &|s| (1e9 * s - delay_ns).powi(2).into()).sqrt();
        let spread_deg = |name: &str| {
            let length = mean(name, &|deg| Complex64::cis(deg.to_radians())).min(1.0);
            (-2.0 * length.ln()).sqrt().to_degrees()
        };
        let found =
            [10.0 * total.log10(), delay_ns, spread_ns, spread_deg("aod"), spread_deg("aoa")];
        for (found, expected) in found.into_iter().zip(expected) {
            near(&found.into(), expected, 5e-5);
        }
    }

    // The direct path of the conference room, on the antenna of the Planet file.
    let folder = Folder::new();
    let files = root.join("ray-tracer");
    let level_db = |paths: &str, rx: &str| {
        folder.write(
            "m.toml",
            format!("format = 1\nkind = 'paths'\nnormalise = false\ntx = 1\nrx = {rx}\n{paths}"),
        );
        Value::from(20.0 * channel(&folder, "m.toml").0[0].norm().log10())
    };
    let direct = format!(
        "file = '{}'\ntable.where = ['tx=0', 'rx=1', 'delay<=1.00898738e-8']",
        files.join("qd_conference_room.json").display()
    );
    near(&level_db(&direct, "1"), -77.624_939, 1e-6);
    let antenna =
        format!("{{ kind = 'measured', file = '{}' }}", files.join("anonymous.msi").display());
    // At the horizon it is the horizontal cut. Straight down and up it is the vertical one, which
    // begins 0.1 dB above that.
    for (azimuth, zenith, attenuation_db) in [
        (0, 90, 0.27),
        (-90, 90, 0.33),
        (180, 90, 0.45),
        (-270, 90, 0.31),
        (-334, 90, 0.05),
        (0, 180, 20.10),
        (0, 0, 18.79),
        (0, 125, 23.27),
    ] {
        folder.write("p.csv", format!("aod,aoa,zoa,gain\n0,{azimuth},{zenith},1\n"));
        near(&level_db("file = 'p.csv'", &antenna), 9.84 - attenuation_db, 1e-9);
    }
}
