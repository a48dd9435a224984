//! The plots of all snapshots, along the route.

use fadekit_core_math::power_to_db;

use super::result::SnapshotPaths;
use crate::dimensions;
use crate::report::{Chart, Dot, DotMap, Plot, Style};

/// Against time if there is an `interval` between snapshots, in seconds; or else against their number.
pub fn of(snapshots: &[SnapshotPaths], interval: Option<f64>) -> Vec<Plot> {
    let x_label = if interval.is_some() { "Time (s)" } else { "Snapshot" };
    let place = |snapshot: &SnapshotPaths| snapshot.sample as f64 * interval.unwrap_or(1.0);

    let mut plots = Vec::new();
    for named in dimensions::ALL {
        let dots = snapshots.iter().flat_map(|snapshot| {
            snapshot.paths.iter().filter_map(move |path| {
                Some(Dot { x: place(snapshot), y: path.at.get(named)?, level_db: path.power_db })
            })
        });
        if dots.clone().next().is_some() {
            plots.push(DotMap::new(named.title, x_label, &named.label(), dots).plot());
        }
    }

    let mut add = |title: &str, y_label: &str, figure: fn(&SnapshotPaths) -> Option<f64>| {
        let points = snapshots.iter().filter_map(|each| Some((place(each), figure(each)?)));
        let mut chart = Chart::new(title, x_label, y_label);
        add_figure(&Vec::from_iter(points), &mut chart);
        plots.push(chart.plot());
    };
    add("Number of paths", "Paths", |each| each.fit.as_ref().map(|_| each.paths.len() as f64));
    add("Explained power", "Share (%)", |each| Some(100.0 * each.fit.as_ref()?.explained));
    add("Noise", "Power in one entry (dB)", |each| each.noise_power.map(power_to_db));
    plots
}

/// Adds the `points`, one for each snapshot. If they are many, runs of neighbours are summed up.
fn add_figure(points: &[(f64, f64)], chart: &mut Chart) {
    /// More would only overlap.
    const MOST_POINTS: usize = 300;

    if points.len() <= MOST_POINTS {
        return chart.add("each snapshot with an estimate", Style::Dots, points.to_vec());
    }
    let length = points.len().div_ceil(MOST_POINTS);
    let mut ranges = Vec::new();
    let mut medians = Vec::new();
    for run in points.chunks(length) {
        let (middle, _) = run[run.len() / 2];
        let mut values = Vec::from_iter(run.iter().map(|&(_, value)| value));
        values.sort_by(f64::total_cmp);
        let median = values[values.len() / 2];
        medians.push((middle, median));
        ranges.extend([median, values[0], values[values.len() - 1], median].map(|y| (middle, y)));
    }
    chart.add("range", Style::Faint, ranges);
    chart.add(&format!("median of {length} snapshots"), Style::Line, medians);
}
