//! `fadekit estimate tracks`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use fadekit_core_math::power_to_db;
use fadekit_estimation::tracks::{Track, TrackFilter, TrackPoint, Tracker, TrackerOptions};
use fadekit_io::OutputFile;
use serde_json::{Value, json};

use super::paths_output::{csv, path_json};
use super::sage_flags::{SageFlags, note_delay_range, warn_of_ambiguities};
use super::snapshots::SnapshotFlags;
use crate::dimensions::{self, Named};
use crate::flags::{self, usage};
use crate::report::{Chart, Plot, Report, Style, Table};
use crate::run::Run;

/// As many as have colours of their own.
const PLOTTED: usize = 7;
const LISTED: usize = 20;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Filter {
    Particle,
    Kalman,
}

/// Follow paths from snapshot to snapshot, with a particle filter
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit estimate tracks data.npy --sounder sounder.toml -o tracks.csv --report tracks.html"
)]
pub struct Tracks {
    /// Write the tracks as a CSV
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The particle filter, or an extended Kalman filter
    #[arg(long, default_value = "particle", ignore_case = true)]
    filter: Filter,
    /// For the particle filter: the particles of each track [default: 500]
    #[arg(long, value_name = "N")]
    particles: Option<usize>,
    /// For the Kalman filter: the RMS change of a rate in one snapshot, in resolution cells a snapshot [default: 0.005]
    #[arg(long, value_name = "CELLS", value_parser = flags::non_negative)]
    agility: Option<f64>,
    /// The most snapshots in a row that a path may fade out for
    #[arg(long, value_name = "N", default_value_t = TrackerOptions::default().max_fade)]
    max_fade: usize,
    /// Leave out tracks that are seen in fewer snapshots
    #[arg(long, value_name = "N", default_value_t = TrackerOptions::default().min_sightings)]
    min_sightings: usize,
    #[command(flatten)]
    search: SageFlags,
    #[command(flatten)]
    data: SnapshotFlags,
}

impl Tracks {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (data, source, mut options) =
            (self.data.read(run)?, self.data.source(), TrackerOptions::default());
        let interval = data.file.snapshot_interval()?.with_context(|| {
            format!(
                "{}: tracking needs `snapshot_s` in [timing], the time from one snapshot to the next",
                data.file.name
            )
        })?;
        ensure!(data.consecutive, "the selected snapshots must follow each other without a gap");
        options.filter = match (self.filter, self.particles, self.agility) {
            (Filter::Particle, _, None) => TrackFilter::Particle,
            (Filter::Kalman, None, _) => TrackFilter::Kalman,
            _ => {
                return Err(usage(
                    "--agility is for --filter kalman, and --particles for --filter particle",
                ));
            }
        };
        options.particles = self.particles.unwrap_or(options.particles);
        (options.agility, options.seed) = (self.agility.unwrap_or(options.agility), run.seed);
        (options.max_fade, options.min_sightings, options.sage) =
            (self.max_fade, self.min_sightings, self.search.options());
        let mut tracker = Tracker::new(data.sounder.clone(), interval, options).map_err(usage)?;
        self.output.iter().try_for_each(|path| run.output(path).map(drop))?;
        warn_of_ambiguities(&data.sounder, tracker.sage().ambiguous(), run);

        let (snapshots, dual) = (data.all(), tracker.sage().dual_polarised());
        let bar = run.progress(snapshots.len() as u64);
        let failures = Vec::from_iter(
            bar.wrap_iter(snapshots.iter())
                .zip(&data.numbers)
                .filter_map(|(snapshot, k)| Some((k, tracker.push(snapshot).err()?))),
        );
        if let Some((k, error)) = failures.first() {
            if failures.len() == snapshots.len() {
                return Err(error.clone()).context(source);
            }
            run.warn(format!(
                "{} of {} snapshots were passed over; in snapshot {k}, {error}",
                failures.len(),
                snapshots.len()
            ));
        }
        run.report.title = format!("Tracks in {source}");
        let range = note_delay_range(&data.sounder, tracker.sage().delay_range(), run);
        let mut tracks = tracker.finish().context(source.clone())?;
        tracks
            .iter_mut()
            .flat_map(|track| &mut track.points)
            .for_each(|point| point.sample = data.numbers[point.sample]);

        if let Some(path) = &self.output {
            let rows = tracks.iter().enumerate().flat_map(|(k, track)| {
                track.points.iter().map(move |point| {
                    (format!("{k},{},{}", point.sample, u8::from(point.faded)), &point.estimate)
                })
            });
            run.keep(OutputFile::with_content(
                path,
                csv("track,snapshot,faded", &Vec::from_iter(rows), dual).as_bytes(),
            )?);
        }
        show(&tracks, interval, &mut run.report);
        let point = |point: &TrackPoint| {
            let mut entry = json!({"sample": point.sample, "time_s": interval * point.sample as f64, "faded": point.faded});
            path_json(&point.estimate, dual)
                .into_iter()
                .for_each(|(key, value)| entry[key] = value);
            for named in dimensions::ALL {
                entry[named.key("_rate") + "_per_s"] =
                    point.rates[named.dimension as usize].map(|rate| named.scale * rate).into();
            }
            entry
        };
        let tracks = Vec::from_iter(
            tracks
                .iter()
                .map(|track| json!({"points": Vec::from_iter(track.points.iter().map(point))})),
        );
        Ok(
            json!({"source": source, "snapshots": snapshots.len(), "dropped": failures.len(), "seed": run.seed, "delay_range_ns": range, "tracks": tracks}),
        )
    }
}

fn show(tracks: &[Track], interval: f64, report: &mut Report) {
    let Some(first) = tracks.first() else {
        return report.note("No path stands out for long enough to make a track.");
    };
    let shown = Vec::from_iter(
        dimensions::ALL
            .into_iter()
            .filter(|named| first.points[0].rates[named.dimension as usize].is_some()),
    );
    let value =
        |named: &Named, point: &TrackPoint| named.scale * named.dimension.of(&point.estimate.path);
    let mut table = Table::new(
        ["track", "snapshots", "faded", "power (dB)"]
            .map(String::from)
            .into_iter()
            .chain(shown.iter().map(Named::heading)),
    );
    for (k, Track { points, .. }) in tracks.iter().enumerate().take(LISTED) {
        let (begin, end) = (&points[0], &points[points.len() - 1]);
        let power =
            points.iter().map(|point| point.estimate.power).sum::<f64>() / points.len() as f64;
        let faded = points.iter().filter(|point| point.faded).count();
        let cells = [
            k.to_string(),
            format!("{} to {}", begin.sample, end.sample),
            faded.to_string(),
            format!("{:.1}", power_to_db(power)),
        ];
        table.row(
            cells.into_iter().chain(
                shown
                    .iter()
                    .map(|named| format!("{:.1} to {:.1}", value(named, begin), value(named, end))),
            ),
        );
    }
    report.table(table);
    if tracks.len() > LISTED {
        report.note(format!(
            "These are the strongest {LISTED} of {} tracks; --json and --output give them all.",
            tracks.len()
        ));
    }
    let chart = |title: &str, label: &str, value: &dyn Fn(&TrackPoint) -> f64| -> Box<dyn Plot> {
        let mut chart = Chart::new(title, "Time (s)", label);
        let place = |point: &TrackPoint| (interval * point.sample as f64, value(point));
        let seen = |track: &Track| {
            Vec::from_iter(
                track
                    .points
                    .iter()
                    .step_by(track.points.len().div_ceil(1000))
                    .filter(|point| !point.faded)
                    .map(place),
            )
        };
        let own = if tracks.len() > PLOTTED { PLOTTED - 1 } else { tracks.len() };
        tracks[..own]
            .iter()
            .enumerate()
            .for_each(|(k, track)| chart.add(&format!("track {k}"), Style::Dots, seen(track)));
        if own < tracks.len() {
            chart.add("weaker tracks", Style::Dots, tracks[own..].iter().flat_map(seen).take(5000));
        }
        Box::new(chart)
    };
    let plots = shown
        .iter()
        .map(|named| chart(named.title(), &named.label(), &|point| value(named, point)));
    report.plots(
        "Over time, with gaps where a path fades",
        plots
            .chain([chart("Power", "Power (dB)", &|point| power_to_db(point.estimate.power))])
            .collect(),
    );
}
