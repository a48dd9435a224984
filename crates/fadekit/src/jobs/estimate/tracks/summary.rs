//! Tracks as a table and as plots over time.

use fadekit_core_math::{db_to_power, power_to_db};

use super::result::{FoundTrack, TrackedPath};
use crate::dimensions::Named;
use crate::job::Job;
use crate::report::{Chart, Plot, Style, Table};

const LISTED: usize = 20;
/// As many as have colours of their own.
const PLOTTED: usize = 7;
const MOST_POINTS_OF_A_TRACK: usize = 1000;
const MOST_POINTS_OF_WEAKER_TRACKS: usize = 5000;

pub fn add(tracks: &[FoundTrack], job: &mut Job) {
    let Some(strongest) = tracks.first() else {
        return job.report.note("No path stands out for long enough to make a track.");
    };
    let shown = Vec::from_iter(strongest.points[0].rate.shown().map(|(named, _)| named));
    job.report.table(table(tracks, &shown));
    if tracks.len() > LISTED {
        job.report.note(format!(
            "These are the strongest {LISTED} of {} tracks; --json and --output give them all.",
            tracks.len()
        ));
    }
    if job.wants_plots() {
        let of_dimension = |&named: &Named| {
            chart(named.title, &named.label(), tracks, |point| place(point, named))
        };
        let mut plots = Vec::from_iter(shown.iter().map(of_dimension));
        plots.push(chart("Power", "Power (dB)", tracks, |point| point.estimate.power_db));
        job.report.plots("Over time, with gaps where a path fades", plots);
    }
}

fn place(point: &TrackedPath, named: Named) -> f64 {
    named.scale * named.dimension.of(&point.estimate.path)
}

fn table(tracks: &[FoundTrack], shown: &[Named]) -> Table {
    let mut header = ["track", "snapshots", "faded", "power (dB)"].map(String::from).to_vec();
    header.extend(shown.iter().map(Named::heading));
    let mut table = Table::new(header);
    for (k, FoundTrack { points }) in tracks.iter().enumerate().take(LISTED) {
        let first = &points[0];
        let last = &points[points.len() - 1];
        let energy: f64 = points.iter().map(|point| db_to_power(point.estimate.power_db)).sum();
        let mut cells = vec![
            k.to_string(),
            format!("{} to {}", first.sample, last.sample),
            points.iter().filter(|point| point.faded).count().to_string(),
            format!("{:.1}", power_to_db(energy / points.len() as f64)),
        ];
        for &named in shown {
            cells.push(format!("{:.1} to {:.1}", place(first, named), place(last, named)));
        }
        table.row(cells);
    }
    table
}

fn chart(
    title: &str,
    label: &str,
    tracks: &[FoundTrack],
    value: impl Fn(&TrackedPath) -> f64,
) -> Plot {
    let seen = |FoundTrack { points }: &FoundTrack| {
        let thinned = points.iter().step_by(points.len().div_ceil(MOST_POINTS_OF_A_TRACK));
        Vec::from_iter(
            thinned.filter(|point| !point.faded).map(|point| (point.time_s, value(point))),
        )
    };
    // If there are too many, the last colour serves all the weaker ones.
    let own_colours = if tracks.len() > PLOTTED { PLOTTED - 1 } else { tracks.len() };
    let (stronger, weaker) = tracks.split_at(own_colours);
    let mut chart = Chart::new(title, "Time (s)", label);
    for (k, track) in stronger.iter().enumerate() {
        chart.add(&format!("track {k}"), Style::Dots, seen(track));
    }
    if !weaker.is_empty() {
        let points = weaker.iter().flat_map(seen).take(MOST_POINTS_OF_WEAKER_TRACKS);
        chart.add("weaker tracks", Style::Dots, points);
    }
    chart.plot()
}
