//! Compares the particle filter, the Kalman filter and SAGE on synthetic moving paths at −6 dB a sample.
//! An argument sets the number of recordings.

#[allow(dead_code, reason = "each study uses some of the scenes")]
mod scenes;

use fadekit_core_math::{Result, db_to_power};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_estimation::tracks::{TrackFilter, Tracker, TrackerOptions};
use fadekit_mimo_models::{Dimension, Path};

const SHOWN: [(Dimension, f64); 4] = [
    (Dimension::Delay, 1e9),
    (Dimension::ArrivalAzimuth, 57.29578),
    (Dimension::DepartureAzimuth, 57.29578),
    (Dimension::Doppler, 1.0),
];

fn main() -> Result<()> {
    let runs: u32 = std::env::args().nth(1).and_then(|runs| runs.parse().ok()).unwrap_or(10);
    let sounder = scenes::switched_sounder()?;
    println!(
        "| Scene | Method | Tracks | Delay (ns) | AoA (°) | AoD (°) | Doppler (Hz) | Stray points |"
    );
    for (name, scene) in [
        ("Crossing", scenes::crossing as fn(usize) -> Result<Vec<Path>>),
        ("Turn", scenes::turning),
    ] {
        let kalman = |agility| Some((TrackFilter::Kalman, agility));
        for (method, filter) in [
            ("SAGE", None),
            ("Particle", Some((TrackFilter::Particle, 1.0))),
            ("Kalman 0.005", kalman(0.005)),
            ("Kalman 0.2", kalman(0.2)),
        ] {
            let (mut found, mut tracks) = (Vec::new(), 0);
            for seed in 0..runs.into() {
                let snapshots =
                    scenes::record(&sounder, 100, db_to_power(6.0), seed, |k, _| scene(k))?;
                let Some(filter) = filter else {
                    let sage = Sage::new(sounder.clone(), SageOptions::default())?;
                    for (k, snapshot) in snapshots.iter().enumerate() {
                        found.extend(
                            sage.estimate(snapshot)?.paths.iter().map(|each| (k, each.path)),
                        );
                    }
                    continue;
                };
                let mut options = TrackerOptions::default();
                (options.filter, options.agility) = filter;
                let mut tracker = Tracker::new(sounder.clone(), scenes::INTERVAL, options)?;
                snapshots.iter().try_for_each(|snapshot| tracker.push(snapshot))?;
                for track in tracker.finish()? {
                    found.extend(
                        track
                            .points
                            .iter()
                            .filter(|point| !point.faded)
                            .map(|point| (point.sample, point.estimate.path)),
                    );
                    tracks += 1;
                }
            }
            // Points near no path are counted apart.
            let (mut squares, mut count) = ([0.0; 4], 0.0);
            for (k, path) in &found {
                let near = |truth: &&Path| {
                    (truth.arrival.azimuth() - path.arrival.azimuth()).abs() < 0.2
                        && (truth.departure.azimuth() - path.departure.azimuth()).abs() < 0.2
                        && (truth.delay - path.delay).abs() < 2e-8
                };
                if let Some(truth) = scene(*k)?.iter().find(near) {
                    squares.iter_mut().zip(SHOWN).for_each(|(sum, (a, unit))| {
                        *sum += (unit * (a.of(path) - a.of(truth))).powi(2)
                    });
                    count += 1.0;
                }
            }
            let [delay, aoa, aod, doppler] = squares.map(|sum| (sum / count).sqrt());
            println!(
                "| {name} | {method} | {:.1} | {delay:.2} | {aoa:.2} | {aod:.2} | {doppler:.1} | {} |",
                f64::from(tracks) / f64::from(runs),
                found.len() as f64 - count
            );
        }
    }
    Ok(())
}
