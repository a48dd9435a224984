//! The curves around a point of coverage. Each leaves out what cannot be computed.

use fadekit_propagation::large_scale::coverage::{Cell, Interference, area_reliability};

use crate::report::{Chart, Plot, Style};

const RAREST_OUTAGE: f64 = 1e-6;

pub fn area_against_edge(exponent: f64, sigma_db: f64) -> Plot {
    let edges = (30..100).map(|percent| f64::from(percent) / 100.0);
    let point = |edge| Some((edge, area_reliability(edge, exponent, sigma_db).ok()?));
    let mut chart = Chart::new(
        "Area against edge",
        "Edge reliability (probability)",
        "Area reliability (share)",
    );
    chart.add(&format!("exponent {exponent}"), Style::Line, edges.filter_map(point));
    chart.plot()
}

/// Out to twice the radius.
pub fn against_radius(cell: &Cell<'_>, radius_m: f64) -> Plot {
    let radii = || (1..=60).map(|k| radius_m * f64::from(k) / 30.0);
    let mut chart =
        Chart::new("Reliability against radius", "Cell radius (m)", "Reliability (probability)");
    chart.add("edge", Style::Line, radii().filter_map(|r| Some((r, 1.0 - cell.outage(r).ok()?))));
    chart.add(
        "area",
        Style::Line,
        radii().filter_map(|r| Some((r, cell.area_reliability(r).ok()?))),
    );
    chart.plot()
}

/// From 30 dB below the threshold to 20 dB above it.
pub fn against_threshold(interference: &Interference, threshold_db: f64, simulated: f64) -> Plot {
    let thresholds_db = (-60..=40).map(|k| threshold_db + f64::from(k) / 2.0);
    let point = |ratio_db| Some((ratio_db, interference.outage(ratio_db).ok()?));
    let mut chart =
        Chart::new("Interference outage", "Needed ratio (dB)", "Probability of falling short");
    chart.add("moment matching", Style::Line, thresholds_db.filter_map(point));
    chart.add("simulated", Style::Dots, [(threshold_db, simulated)]);
    chart.log_y().y_from(RAREST_OUTAGE).plot()
}
