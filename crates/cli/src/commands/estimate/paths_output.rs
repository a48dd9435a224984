//! Estimated paths as JSON, CSV and tables.

use fadekit_core_math::power_to_db;
use fadekit_estimation::paths::{Ellipse, EstimatedPath, PathEstimate, cross_polar_discrimination};
use serde_json::{Map, Value, json};

use crate::report::{Report, Table, optional, significant};

const DEGREES: f64 = 180.0 / std::f64::consts::PI;
const PAIRS: [&str; 4] = ["vv", "vh", "hv", "hh"];

/// Name, unit, value, and the standard deviation if the sounder shows it.
fn parameters(found: &EstimatedPath) -> [(&'static str, &'static str, f64, Option<f64>); 6] {
    let (path, deviations) = (&found.path, &found.deviations);
    [
        ("delay", "ns", 1e9, path.delay, deviations.delay),
        ("aoa", "deg", DEGREES, path.arrival.azimuth(), deviations.arrival_azimuth),
        ("zoa", "deg", DEGREES, path.arrival.zenith(), deviations.arrival_zenith),
        ("aod", "deg", DEGREES, path.departure.azimuth(), deviations.departure_azimuth),
        ("zod", "deg", DEGREES, path.departure.zenith(), deviations.departure_zenith),
        ("doppler", "hz", 1.0, path.doppler, deviations.doppler),
    ]
    .map(|(name, unit, scale, value, deviation)| {
        (name, unit, scale * value, deviation.map(|deviation| scale * deviation))
    })
}

fn path_json(found: &EstimatedPath, dual: [bool; 2]) -> Value {
    let mut entry = Map::new();
    for (name, unit, value, deviation) in parameters(found) {
        entry.insert(format!("{name}_{unit}"), deviation.map(|_| value).into());
        entry.insert(format!("{name}_sd_{unit}"), deviation.into());
    }
    let gain = found.path.gain;
    entry.insert("power_db".into(), power_to_db(found.power).into());
    entry.insert("gain_sd".into(), found.deviations.gain.into());
    for (pair, gain) in PAIRS.iter().zip(gain.as_flattened()).take(if dual == [false; 2] { 1 } else { 4 }) {
        entry.insert(
            if dual == [false; 2] { "gain".into() } else { format!("gain_{pair}") },
            (gain.norm() > 0.0).then(|| json!({"re": gain.re, "im": gain.im})).into(),
        );
    }
    if dual[0] {
        let ellipse = |sent: usize| {
            Ellipse::of([gain[0][sent], gain[1][sent]])
                .ok()
                .map(|e| json!({"tilt_deg": DEGREES * e.tilt, "ellipticity_deg": DEGREES * e.ellipticity}))
        };
        entry.insert(
            "xpd_db".into(),
            json!(cross_polar_discrimination(&found.path).map(|ratio| ratio.map(power_to_db))),
        );
        entry.insert("ellipses".into(), json!([ellipse(0), ellipse(1)]));
    }
    entry.into()
}

pub fn json(estimate: &PathEstimate, dual: [bool; 2]) -> Value {
    let tail = estimate.dense_multipath.map(|tail| json!({"power_db": power_to_db(tail.power), "onset_ns": 1e9 * tail.onset, "decay_ns": 1e9 * tail.decay}));
    json!({
        "noise_power": estimate.noise_power, "explained": estimate.explained, "converged": estimate.converged,
        "dropped_tones": estimate.dropped_tones, "dense_multipath": tail,
        "paths": Vec::from_iter(estimate.paths.iter().map(|found| path_json(found, dual))),
    })
}

/// What the sounder does not show is written as it was assumed.
pub fn csv(estimates: &[(usize, &PathEstimate)], dual: [bool; 2]) -> String {
    let scalar = dual == [false; 2]
        && estimates.iter().flat_map(|each| &each.1.paths).all(|found| found.path.gain[0][0].norm() > 0.0);
    let gains = if scalar {
        "power_db,phase_deg".into()
    } else {
        PAIRS.map(|pair| format!("gain_{pair}_re,gain_{pair}_im")).join(",")
    };
    let mut text = format!("snapshot,delay_ns,aoa_deg,zoa_deg,aod_deg,zod_deg,doppler_hz,{gains}\n");
    for (snapshot, found) in
        estimates.iter().flat_map(|(k, estimate)| estimate.paths.iter().map(move |found| (k, found)))
    {
        let gains = match found.path.gain {
            [[gain, _], _] if scalar => vec![power_to_db(found.power), DEGREES * gain.arg()],
            matrix => matrix.as_flattened().iter().flat_map(|gain| [gain.re, gain.im]).collect(),
        };
        let numbers = parameters(found).map(|parameter| parameter.2).into_iter().chain(gains);
        text += &format!(
            "{snapshot},{}\n",
            Vec::from_iter(numbers.map(|number| format!("{number:?}"))).join(",")
        );
    }
    text
}

pub fn add_tables(estimates: &[(usize, &PathEstimate)], report: &mut Report) {
    const SHOWN: usize = 10;
    let mut summary =
        Table::new(["snapshot", "paths", "explained (%)", "noise (dB)", "dense multipath (dB)"]);
    for (k, estimate) in estimates.iter().take(SHOWN) {
        let (noise, tail) = (
            Some(power_to_db(estimate.noise_power)).filter(|db| db.is_finite()),
            estimate.dense_multipath.map(|tail| power_to_db(tail.power)),
        );
        summary.row([
            k.to_string(),
            estimate.paths.len().to_string(),
            format!("{:.2}", 100.0 * estimate.explained),
            optional(noise, 4),
            optional(tail, 4),
        ]);
    }
    report.table(summary);
    if estimates.len() > SHOWN {
        report.note(format!(
            "These are the first {SHOWN} of {} snapshots; --json and --output give them all.",
            estimates.len()
        ));
    }
    let (k, PathEstimate { paths, .. }) = estimates[0];
    let Some(strongest) = paths.first() else {
        return report.note(format!("No path stands out in snapshot {k}."));
    };
    let shown = |found| {
        parameters(found)
            .into_iter()
            .filter_map(|(name, unit, value, deviation)| Some((name, unit, value, deviation?)))
    };
    let mut table =
        Table::new(["power (dB)".to_owned()].into_iter().chain(
            shown(strongest).map(|(name, unit, ..)| format!("{name} ({})", unit.replace("hz", "Hz"))),
        ));
    for found in paths {
        table.row([format!("{:.2}", power_to_db(found.power))].into_iter().chain(
            shown(found).map(|(.., value, deviation)| format!("{value:.3} ± {}", significant(deviation, 2))),
        ));
    }
    report.note(format!(
        "The paths of snapshot {k}, with the Cramér–Rao deviations that hold if the sounder file is exact:"
    ));
    report.table(table);
}
