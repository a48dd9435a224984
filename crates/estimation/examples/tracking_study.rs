//! Compares the particle filter, the Kalman filter and SAGE on synthetic moving paths at −6 dB a sample.
//! An argument sets the number of recordings.

#[allow(dead_code, reason = "each study uses some of the scenes")]
mod scenes;

use fadekit_core_math::{MatrixBatch, Result, db_to_power};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_estimation::tracks::{TrackFilter, Tracker, TrackerOptions};
use fadekit_mimo_models::{Dimension, Path, Sounder};

/// The dimensions in the table, and the factor to the unit of each.
const SHOWN: [(Dimension, f64); 4] = [
    (Dimension::Delay, 1e9),
    (Dimension::ArrivalAzimuth, 1f64.to_degrees()),
    (Dimension::DepartureAzimuth, 1f64.to_degrees()),
    (Dimension::Doppler, 1.0),
];
/// A point within about a resolution cell of a true path, in radians and seconds, is its estimate.
const NEAR_IN_AZIMUTH: f64 = 0.2;
const NEAR_IN_DELAY: f64 = 20e-9;

/// The true paths in the snapshot of this number.
type Scene = fn(usize) -> Result<Vec<Path>>;

/// What a method found in all recordings.
#[derive(Default)]
struct Found {
    /// Each path, after the number of its snapshot.
    points: Vec<(usize, Path)>,
    tracks: u32,
}

impl Found {
    fn add_sage(&mut self, sounder: &Sounder, snapshots: &[MatrixBatch]) -> Result<()> {
        let sage = Sage::new(sounder.clone(), SageOptions::default())?;
        for (k, snapshot) in snapshots.iter().enumerate() {
            self.points
                .extend(sage.estimate_paths(snapshot)?.paths.iter().map(|each| (k, each.path)));
        }
        Ok(())
    }

    fn add_tracks(
        &mut self,
        sounder: &Sounder,
        snapshots: &[MatrixBatch],
        options: TrackerOptions,
    ) -> Result<()> {
        let mut tracker = Tracker::new(sounder.clone(), scenes::INTERVAL, options)?;
        for snapshot in snapshots {
            tracker.push_snapshot(snapshot)?;
        }
        for track in tracker.finish()? {
            let seen = track.points.iter().filter(|point| !point.faded);
            self.points.extend(seen.map(|point| (point.sample, point.estimate.path)));
            self.tracks += 1;
        }
        Ok(())
    }

    /// The RMS error in each of [`SHOWN`], and the number of points that are near no true path.
    fn errors(&self, scene: Scene) -> Result<([f64; 4], usize)> {
        let mut squares = [0.0; 4];
        let mut count = 0;
        for (k, path) in &self.points {
            if let Some(truth) = scene(*k)?.iter().find(|truth| is_near(truth, path)) {
                for (sum, (dimension, unit)) in squares.iter_mut().zip(SHOWN) {
                    *sum += (unit * (dimension.of(path) - dimension.of(truth))).powi(2);
                }
                count += 1;
            }
        }
        Ok((squares.map(|sum| (sum / count as f64).sqrt()), self.points.len() - count))
    }
}

fn is_near(truth: &Path, path: &Path) -> bool {
    (truth.arrival.azimuth() - path.arrival.azimuth()).abs() < NEAR_IN_AZIMUTH
        && (truth.departure.azimuth() - path.departure.azimuth()).abs() < NEAR_IN_AZIMUTH
        && (truth.delay - path.delay).abs() < NEAR_IN_DELAY
}

fn kalman(agility: f64) -> TrackerOptions {
    let mut options = TrackerOptions::default();
    options.filter = TrackFilter::Kalman;
    options.agility = agility;
    options
}

fn main() -> Result<()> {
    let runs: u32 = std::env::args().nth(1).and_then(|runs| runs.parse().ok()).unwrap_or(10);
    let sounder = scenes::switched_sounder()?;
    println!(
        "| Scene | Method | Tracks | Delay (ns) | AoA (°) | AoD (°) | Doppler (Hz) | Stray points |"
    );
    for (name, scene) in [("Crossing", scenes::crossing as Scene), ("Turn", scenes::turning)] {
        for (method, tracker) in [
            ("SAGE", None),
            ("Particle", Some(TrackerOptions::default())),
            ("Kalman 0.005", Some(kalman(0.005))),
            ("Kalman 0.2", Some(kalman(0.2))),
        ] {
            let mut found = Found::default();
            for seed in 0..runs.into() {
                let snapshots =
                    scenes::record(&sounder, 100, db_to_power(6.0), seed, |k, _| scene(k))?;
                match tracker {
                    Some(options) => found.add_tracks(&sounder, &snapshots, options)?,
                    None => found.add_sage(&sounder, &snapshots)?,
                }
            }
            let tracks = f64::from(found.tracks) / f64::from(runs);
            let ([delay, aoa, aod, doppler], strays) = found.errors(scene)?;
            println!(
                "| {name} | {method} | {tracks:.1} | {delay:.2} | {aoa:.2} | {aod:.2} | {doppler:.1} | {strays} |"
            );
        }
    }
    Ok(())
}
