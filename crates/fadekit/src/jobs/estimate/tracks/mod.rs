//! Follows paths from snapshot to snapshot.

mod options;
mod result;
mod summary;

use fadekit_core_math as core_math;
use fadekit_estimation::tracks::{Track, TrackPoint, Tracker};
use fadekit_io::OutputFile;
pub use options::{EstimateTracksOptions, Filter};
pub use result::{FoundTrack, TrackedPath, Tracks};

use super::path_table;
use super::search::{check_ambiguities, note_delay_range};
use super::snapshots::Snapshots;
use crate::error::{Context, Result, bail, ensure, usage};
use crate::input::Data;
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::sounder::SounderFile;

/// Follows paths from snapshot to snapshot: `fadekit estimate tracks`.
///
/// The data are as for [`estimate_paths`](crate::estimate_paths), and the sounder file must have
/// `snapshot_s`. [`Tracker`] has the method.
///
/// ```
/// use fadekit::core_math::Complex64;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("sounder.toml");
/// let text = "format = 1\ncarrier_hz = 5e9\nrx = 1\nfrequencies.spacing_hz = 1e6\ntiming.snapshot_s = 0.1";
/// std::fs::write(&path, text)?;
/// // A delay of 100 ns that grows by 1 ns in each of 20 snapshots of 32 tones.
/// let entry = |k: i32| {
///     let cycles = f64::from(k % 32 - 16) * 1e6 * f64::from(100 + k / 32) * 1e-9;
///     Complex64::cis(-std::f64::consts::TAU * cycles)
/// };
/// let data = fadekit::Data::Values { shape: vec![20, 32, 1, 1], values: (0..640).map(entry).collect() };
/// let found = fadekit::estimate_tracks(data, &fadekit::SounderFile::load(&path)?, &Default::default())?;
/// assert!((found.tracks[0].points[19].estimate.at.delay_ns.unwrap() - 119.0).abs() < 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn estimate_tracks(
    data: impl Into<Data>,
    sounder: &SounderFile,
    options: &EstimateTracksOptions,
) -> Result<Outcome<Tracks>> {
    let data = data.into();
    Job::run(&options.reporting, |job| run(data, sounder, options, job))
}

fn run(
    data: Data,
    file: &SounderFile,
    options: &EstimateTracksOptions,
    job: &mut Job,
) -> Result<Tracks> {
    let settings = options.for_tracker()?;
    let data = Snapshots::read(data, file, &options.array, job)?;
    let Some(interval) = file.snapshot_interval()? else {
        bail!(
            "{}: tracking needs `snapshot_s` in [timing], the time from one snapshot to the next",
            file.path().display()
        );
    };
    ensure!(data.are_consecutive, "the selected snapshots must follow each other without a gap");
    let mut tracker = Tracker::new(data.sounder.clone(), interval, settings).map_err(usage)?;
    let output = options.output.as_deref().map(|path| job.output(path)).transpose()?;
    check_ambiguities(&data.sounder, tracker.sage().ambiguous(), job);

    let dropped = follow(&mut tracker, &data, job)?;
    job.report.set_title(format!("Tracks in {}", data.source));
    let delay_range_ns = note_delay_range(&data.sounder, tracker.sage().delay_range(), job);
    let dual = tracker.sage().dual_polarised();
    let point =
        |point: &TrackPoint| TrackedPath::new(point, data.numbers[point.sample], interval, dual);
    let track = |track: &Track| FoundTrack { points: track.points.iter().map(point).collect() };
    let tracks = Vec::from_iter(tracker.finish().within(&data.source)?.iter().map(track));

    if let Some(path) = output {
        let mut rows = Vec::new();
        for (k, FoundTrack { points }) in tracks.iter().enumerate() {
            for TrackedPath { sample, faded, estimate, .. } in points {
                rows.push((format!("{k},{sample},{}", u8::from(*faded)), estimate));
            }
        }
        let text = path_table::csv("track,snapshot,faded", &rows, dual);
        job.keep(OutputFile::with_content(path, text.as_bytes())?);
    }
    summary::add(&tracks, job);
    let snapshots = data.count();
    Ok(Tracks {
        source: data.source,
        snapshots,
        dropped,
        seed: options.seed,
        delay_range_ns,
        tracks,
    })
}

/// Returns the number of snapshots that were passed over. It is an error only if all were.
fn follow(tracker: &mut Tracker, data: &Snapshots, job: &mut Job) -> Result<usize> {
    let progress = job.progress("snapshots", Some(data.count() as u64));
    let mut failures = Vec::new();
    for (index, number) in data.numbers.iter().enumerate() {
        if let Err(error) = push(tracker, data, index) {
            failures.push((number, error));
        }
        progress.advance(1);
    }
    let Some((number, error)) = failures.first() else { return Ok(0) };
    if failures.len() == data.count() {
        return Err(error.clone()).within(&data.source);
    }
    let message = format!(
        "{} of {} snapshots were passed over; in snapshot {number}, {error}",
        failures.len(),
        data.count()
    );
    job.notice(NoticeCode::SkippedSnapshots, message);
    Ok(failures.len())
}

fn push(tracker: &mut Tracker, data: &Snapshots, index: usize) -> core_math::Result<()> {
    match data.get(index) {
        Ok(snapshot) => tracker.push_snapshot(&snapshot),
        Err(cause) => {
            // Its time must pass all the same. The tracker refuses the zeros, but `cause` says more.
            let _ = tracker.push_snapshot(&data.lost()?);
            Err(cause)
        }
    }
}
