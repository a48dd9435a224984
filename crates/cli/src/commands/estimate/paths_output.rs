//! Estimated paths as JSON, CSV and tables.

use fadekit_core_math::power_to_db;
use fadekit_estimation::paths::{Ellipse, EstimatedPath, PathEstimate, cross_polar_discrimination};
use serde_json::{Map, Value, json};

use crate::dimensions::{self, Named};
use crate::report::{Report, Table, optional, significant};

const DEGREES: f64 = dimensions::AOA.scale;
const PAIRS: [&str; 4] = ["vv", "vh", "hv", "hh"];

/// The value, and the standard deviation if the sounder shows it.
fn parameters(found: &EstimatedPath) -> [(Named, f64, Option<f64>); 6] {
    dimensions::ALL.map(|named| {
        (
            named,
            named.scale * named.dimension.of(&found.path),
            found.deviations.of(named.dimension).map(|deviation| named.scale * deviation),
        )
    })
}

pub fn path_json(found: &EstimatedPath, dual: [bool; 2]) -> Map<String, Value> {
    let mut entry = Map::new();
    for (named, value, deviation) in parameters(found) {
        entry.insert(named.key(""), deviation.map(|_| value).into());
        entry.insert(named.key("_sd"), deviation.into());
    }
    let gain = found.path.gain;
    entry.insert("power_db".into(), power_to_db(found.power).into());
    entry.insert("gain_sd".into(), found.deviations.gain.into());
    for (pair, gain) in
        PAIRS.iter().zip(gain.as_flattened()).take(if dual == [false; 2] { 1 } else { 4 })
    {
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
    entry
}

pub fn json(estimate: &PathEstimate, dual: [bool; 2]) -> Value {
    let tail = estimate.dense_multipath.map(|tail| json!({"power_db": power_to_db(tail.power), "onset_ns": 1e9 * tail.onset, "decay_ns": 1e9 * tail.decay}));
    json!({
        "noise_power": estimate.noise_power, "explained": estimate.explained, "converged": estimate.converged,
        "dropped_tones": estimate.dropped_tones, "dense_multipath": tail,
        "paths": Vec::from_iter(estimate.paths.iter().map(|found| path_json(found, dual))),
    })
}

/// Each of the `rows` begins with its cells for the `leading` columns. What the sounder does not show is written as it was assumed.
pub fn csv(leading: &str, rows: &[(String, &EstimatedPath)], dual: [bool; 2]) -> String {
    let scalar =
        dual == [false; 2] && rows.iter().all(|(_, found)| found.path.gain[0][0].norm() > 0.0);
    let gains = if scalar {
        "power_db,phase_deg".into()
    } else {
        PAIRS.map(|pair| format!("gain_{pair}_re,gain_{pair}_im")).join(",")
    };
    let mut text =
        format!("{leading},delay_ns,aoa_deg,zoa_deg,aod_deg,zod_deg,doppler_hz,{gains}\n");
    for (cells, found) in rows {
        let gains = match found.path.gain {
            [[gain, _], _] if scalar => vec![power_to_db(found.power), DEGREES * gain.arg()],
            matrix => matrix.as_flattened().iter().flat_map(|gain| [gain.re, gain.im]).collect(),
        };
        let numbers = parameters(found).map(|parameter| parameter.1).into_iter().chain(gains);
        text += &format!(
            "{cells},{}\n",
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
            .filter_map(|(named, value, deviation)| Some((named, value, deviation?)))
    };
    let mut table = Table::new(
        ["power (dB)".to_owned()]
            .into_iter()
            .chain(shown(strongest).map(|(named, ..)| named.heading())),
    );
    for found in paths {
        table.row([format!("{:.2}", power_to_db(found.power))].into_iter().chain(
            shown(found).map(|(.., value, deviation)| {
                format!("{value:.3} ± {}", significant(deviation, 2))
            }),
        ));
    }
    report.note(format!(
        "The paths of snapshot {k}, with the Cramér–Rao deviations that hold if the sounder file is exact:"
    ));
    report.table(table);
}
