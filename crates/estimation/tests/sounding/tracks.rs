//! Tracks against the truth, and against SAGE on each snapshot alone.

use fadekit_core_math::{Complex64, MatrixBatch, Result, db_to_power};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_estimation::tracks::{Track, TrackFilter, Tracker, TrackerOptions};
use fadekit_mimo_models::*;

use crate::changed;
use crate::scenes::{INTERVAL, crossing, record, switched_sounder, tones, turning};

fn track(sounder: &Sounder, snapshots: &[MatrixBatch], filter: TrackFilter) -> Vec<Track> {
    let mut options = TrackerOptions::default();
    options.filter = filter;
    let mut tracker = Tracker::new(sounder.clone(), INTERVAL, options).unwrap();
    for snapshot in snapshots {
        let lost = snapshot.rms() == 0.0;
        assert_eq!(tracker.push_snapshot(snapshot).is_err(), lost);
    }
    tracker.finish().unwrap()
}

fn recording(
    scene: fn(usize) -> Result<Vec<Path>>,
    snr_db: f64,
    seed: u64,
) -> (Sounder, Vec<MatrixBatch>) {
    let sounder = switched_sounder().unwrap();
    let snapshots = record(&sounder, 100, db_to_power(-snr_db), seed, |k, _| scene(k)).unwrap();
    (sounder, snapshots)
}

#[test]
fn crossing_paths_give_two_tracks_that_beat_sage() {
    for (seed, filter) in
        [(0, TrackFilter::Particle), (1, TrackFilter::Particle), (2, TrackFilter::Kalman)]
    {
        let (sounder, snapshots) = recording(crossing, -6.0, seed);
        let tracks = track(&sounder, &snapshots, filter);
        let sage = Sage::new(sounder, SageOptions::default()).unwrap();
        let alone = Vec::from_iter(
            snapshots.iter().map(|snapshot| sage.estimate_paths(snapshot).unwrap().paths),
        );
        assert_eq!(Vec::from_iter(tracks.iter().map(|track| track.points.len())), [100, 100]);
        for (which, track) in tracks.iter().enumerate() {
            let faded = Vec::from_iter(
                track.points.iter().filter(|point| point.faded).map(|point| point.sample),
            );
            assert_eq!(faded, Vec::from_iter((60..65).filter(|_| which == 1)));
            for a in Dimension::ALL.into_iter().filter(|a| !a.is_zenith()) {
                let error = |k: usize, path: &Path| {
                    (a.of(path) - a.of(&crossing(k).unwrap()[which])).powi(2)
                };
                let ours: f64 = track
                    .points
                    .iter()
                    .map(|point| error(point.sample, &point.estimate.path))
                    .sum();
                let theirs: f64 = (0..100)
                    .filter(|k| !faded.contains(k))
                    .map(|k| error(k, &alone[k][which].path))
                    .sum();
                assert!(
                    ours < theirs,
                    "{filter:?}, {a:?} of path {which}: {ours} against {theirs}"
                );
                // Successive errors are correlated, so that perhaps 20 of them count.
                let stated: f64 = track
                    .points
                    .iter()
                    .map(|point| point.estimate.deviations.of(a).unwrap().powi(2))
                    .sum();
                assert!(
                    ours < 3.0 * stated,
                    "{filter:?}, {a:?} of path {which}: {ours} against the stated {stated}"
                );
            }
        }
        let rate = tracks[0].points[20..]
            .iter()
            .map(|point| point.rates[Dimension::Delay as usize].unwrap())
            .sum::<f64>()
            / 80.0;
        assert!((rate / 50e-9 - 1.0).abs() < 0.05, "{rate}");
    }
}

#[test]
fn only_the_particle_filter_follows_an_abrupt_turn() {
    for snr_db in [-6.0, 40.0, 300.0] {
        let (sounder, snapshots) = recording(turning, snr_db, 3);
        assert_eq!(
            Vec::from_iter(
                track(&sounder, &snapshots, TrackFilter::Particle)
                    .iter()
                    .map(|track| track.points.len())
            ),
            [100]
        );
        assert!(track(&sounder, &snapshots, TrackFilter::Kalman).len() > 1);
    }
}

#[test]
fn births_deaths_lost_snapshots_and_a_turn_around_a_circular_array() {
    let rx = IdealArray::circular(6, 0.4).unwrap().with_slants(&[0.7, -0.7]).unwrap();
    let sounder =
        Sounder::new(Link::new(rx, IdealArray::linear(1, 0.5).unwrap()).unwrap(), &tones(24, 1e6))
            .unwrap();
    let scene = |k: usize, _: &mut _| {
        let path = |gain: f64, aoa: f64, delay| {
            Ok(Path::new(gain.into(), Direction::horizontal(aoa)?, Direction::horizontal(0.0)?)
                .with_delay(delay))
        };
        Ok(vec![
            path(1.0, 2.5 + 0.03 * k as f64, 1e-7)?,
            path(if (10..30).contains(&k) { 0.7 } else { 0.0 }, 0.3, 4e-7)?,
            path(if k >= 45 { 0.6 } else { 0.0 }, 0.3, 4e-7)?,
        ])
    };
    let mut snapshots = record(&sounder, 60, 0.1, 4, scene).unwrap();
    snapshots[20] = changed(&snapshots[20], |entries| entries.fill(Complex64::ZERO));
    let span = |track: &Track| {
        (track.points[0].sample, track.points[track.points.len() - 1].sample, track.points.len())
    };
    assert_eq!(
        Vec::from_iter(track(&sounder, &snapshots, TrackFilter::Particle).iter().map(span)),
        [(0, 59, 59), (10, 29, 19), (45, 59, 15)]
    );
}

#[test]
fn a_fade_across_the_edge_of_the_delay_range_and_a_start_at_endfire_are_followed() {
    let scene = |k: usize| {
        let gain = if (45..50).contains(&k) { 0.0 } else { 1.0 };
        let arrival = Direction::horizontal(1.54 - 0.012 * k as f64)?;
        Ok(vec![
            Path::new((gain + 1e-9).into(), arrival, Direction::horizontal(0.0)?)
                .with_delay(740e-9 + 2.8e-9 * k as f64),
        ])
    };
    for seed in 0..4 {
        let (sounder, snapshots) = recording(scene, -6.0, seed);
        let tracks = track(&sounder, &snapshots, TrackFilter::Particle);
        let miss = |point: &&fadekit_estimation::tracks::TrackPoint| {
            (point.estimate.path.arrival.azimuth() - 1.54 + 0.012 * point.sample as f64).abs() > 0.2
        };
        // SAGE itself takes the wrong end now and then, within 6° of it.
        assert!(
            tracks[0].points.len() >= 92
                && tracks
                    .iter()
                    .flat_map(|track| &track.points)
                    .filter(miss)
                    .all(|point| point.sample < 8),
            "{seed}"
        );
    }
}

#[test]
fn a_path_too_weak_for_sage_is_kept_and_noise_has_no_tracks() {
    let sounder = switched_sounder().unwrap();
    // From snapshot 30 on, its log-likelihood ratio is 14 on average, and SAGE needs over 20.
    let scene = |k: usize, _: &mut _| {
        let path = crossing(k)?[0];
        Ok(vec![
            Path::new(if k < 30 { 0.5 } else { 0.055 }.into(), path.arrival, path.departure)
                .with_delay(path.delay)
                .with_doppler(path.doppler),
        ])
    };
    let snapshots = record(&sounder, 70, 1.0, 5, scene).unwrap();
    let tracks = track(&sounder, &snapshots, TrackFilter::Particle);
    let sage = Sage::new(sounder.clone(), SageOptions::default()).unwrap();
    let found = snapshots[30..]
        .iter()
        .filter(|snapshot| !sage.estimate_paths(snapshot).unwrap().paths.is_empty())
        .count();
    let kept = tracks[0].points[30..].iter().filter(|point| !point.faded).count();
    assert!(tracks.len() == 1 && kept > 2 * found && kept >= 15, "{kept} against {found}");
    assert_eq!(
        track(&sounder, &record(&sounder, 50, 1e9, 6, scene).unwrap(), TrackFilter::Particle),
        []
    );
    assert!(
        Tracker::new(sounder, INTERVAL, TrackerOptions::default())
            .unwrap()
            .finish()
            .unwrap_err()
            .to_string()
            .contains("too few snapshots")
    );
}

#[test]
fn a_step_into_the_null_of_a_prediction_leads_to_no_alias() {
    let sounder = Sounder::new(Link::half_wave(6, 4).unwrap(), &tones(16, 2.5e6)).unwrap();
    let sounder = sounder.with_timing(Timing::new(2, 1e-3)).unwrap();
    // One resolution cell, as when a sounder's clock slips, and then jitter.
    let scene = |k: usize, stream: &mut fadekit_core_math::Stream| {
        let slip =
            if k < 8 { 0.0 } else { 25e-9 } + if k < 12 { 0.0 } else { 8e-9 * stream.normal() };
        let path = |gain: f64, delay: f64, azimuth: f64| {
            let path = Path::new(
                gain.into(),
                Direction::horizontal(azimuth)?,
                Direction::horizontal(-azimuth)?,
            );
            Ok(path.with_delay(delay + slip))
        };
        Ok(vec![path(1.0, 50e-9, -0.3)?, path(0.5, 150e-9, 0.5)?])
    };
    for (seed, filter) in
        (0..12).zip([TrackFilter::Particle, TrackFilter::Kalman].into_iter().cycle())
    {
        let tracks = track(&sounder, &record(&sounder, 40, 0.04, seed, scene).unwrap(), filter);
        assert!(tracks.len() >= 2);
        for path in tracks.iter().flat_map(|track| &track.points).map(|point| point.estimate.path) {
            assert!(
                (0.0..225e-9).contains(&path.delay) && path.doppler.abs() < 50.0,
                "{seed}: {path:?}"
            );
        }
    }
}
