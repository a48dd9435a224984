//! Dense multipath with a direction, on few tones and on many.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, MatrixBatch, Stream, parallel, power_to_db};
use fadekit_estimation::paths::{DenseMultipath, PathEstimate, Sage, SageOptions};
use fadekit_mimo_models::*;

use crate::scenes::{TAIL_AZIMUTH, TAIL_ONSET, TAIL_SPREAD, tail, tones, with_noise};

const DECAY: f64 = 100e-9;
const RAYS: usize = 3000;
const SNAPSHOTS: usize = 6;

/// Strongest first: before the tail, beside it, in it, and a weak one from where it is not.
fn paths() -> Vec<Path> {
    let path = |(gain, delay, arrival): (f64, f64, f64)| {
        let [arrival, departure] =
            [arrival, 0.3].map(|azimuth| Direction::horizontal(azimuth).unwrap());
        Path::new(Complex64::from_polar(gain, TAU * gain), arrival, departure).with_delay(delay)
    };
    [(1.0, 15e-9, -0.8), (0.7, 115e-9, 0.0), (0.5, 270e-9, TAIL_AZIMUTH), (0.1, 200e-9, -0.75)]
        .map(path)
        .to_vec()
}

fn estimates(sounder: &Sounder, noise: f64) -> Vec<PathEstimate> {
    let sage = Sage::new(sounder.clone(), SageOptions::default()).unwrap();
    let snapshot = |k: usize| -> MatrixBatch {
        let stream = &mut Stream::new(1, k as u64);
        let scene = [paths(), tail(RAYS, 1.0, DECAY, stream).unwrap()].concat();
        with_noise(&sounder.measure(&Multipath::new(scene).unwrap()).unwrap(), noise, stream)
            .unwrap()
    };
    parallel::map(SNAPSHOTS, |k| sage.estimate_paths(&snapshot(k)).unwrap())
}

#[track_caller]
fn assert_paths_and_tail(estimates: &[PathEstimate], noise: f64) {
    let truth = paths();
    let extra: usize = estimates.iter().map(|estimate| estimate.paths.len() - truth.len()).sum();
    assert!(extra <= SNAPSHOTS / 2, "{extra} extra paths");
    for (found, truth) in estimates.iter().flat_map(|estimate| estimate.paths.iter().zip(&truth)) {
        assert!(
            (found.path.delay - truth.delay).abs() < 4.5 * found.deviations.delay.unwrap(),
            "{found:?}"
        );
        assert!(power_to_db(found.power / truth.power()).abs() < 2.0, "{found:?}");
    }

    let mean = |of: fn(DenseMultipath) -> f64| {
        estimates.iter().map(|estimate| of(estimate.dense_multipath.unwrap())).sum::<f64>()
            / SNAPSHOTS as f64
    };
    // The tail holds 80 or more independent values a snapshot.
    let error = 4.0 / (80.0 * SNAPSHOTS as f64).sqrt();
    assert!((mean(|tail| tail.power) - 1.0).abs() < error);
    assert!((mean(|tail| tail.decay) / DECAY - 1.0).abs() < error);
    assert!((mean(|tail| tail.onset) - TAIL_ONSET).abs() < error * DECAY);
    assert!(
        (mean(|tail| tail.arrival.unwrap().azimuth) - TAIL_AZIMUTH).abs() < error * TAIL_SPREAD
    );
    assert!((mean(|tail| tail.arrival.unwrap().spread) / TAIL_SPREAD - 1.0).abs() < error);
    assert!(estimates.iter().all(|estimate| estimate.dense_multipath.unwrap().departure.is_none()));
    assert!(estimates.iter().all(|estimate| (estimate.noise_power / noise - 1.0).abs() < error));
}

#[test]
fn a_tail_from_one_side_gives_its_sector_and_its_rays_are_no_paths() {
    let sounder = Sounder::new(Link::half_wave(8, 3).unwrap(), &tones(128, 8e5)).unwrap();
    let estimates = estimates(&sounder, 0.005);
    assert_paths_and_tail(&estimates, 0.005);
    assert!(estimates.iter().all(|estimate| estimate.dense_multipath.unwrap().rays > 0));
}

#[test]
fn so_it_does_on_many_tones_with_a_gap_and_an_uneven_response() {
    let mut frequencies = tones(600, 2e5);
    frequencies.drain(295..305);
    let response = Vec::from_iter(
        frequencies.iter().map(|f| Complex64::from_polar((f / 8e7).cos(), (f / 1e7).powi(2))),
    );
    let sounder = Sounder::new(Link::half_wave(8, 2).unwrap(), &frequencies).unwrap();
    assert_paths_and_tail(&estimates(&sounder.with_response(&response).unwrap(), 0.1), 0.1);
}

#[test]
fn more_than_4096_tones_are_taken() {
    let sounder = Sounder::new(Link::half_wave(2, 1).unwrap(), &tones(5000, 4e4)).unwrap();
    let stream = &mut Stream::new(2, 0);
    let scene = [&paths()[..1], &tail(RAYS, 1.0, DECAY, stream).unwrap()].concat();
    let data = with_noise(&sounder.measure(&Multipath::new(scene).unwrap()).unwrap(), 3.0, stream)
        .unwrap();
    let found = Sage::new(sounder, SageOptions::default()).unwrap().estimate_paths(&data).unwrap();
    assert!(found.paths.len() == 1 && found.dense_multipath.is_some(), "{:?}", found.paths);
    assert!(
        (found.paths[0].path.delay - 15e-9).abs() < 4.5 * found.paths[0].deviations.delay.unwrap()
    );
}

/// One snapshot of the first three [`paths`] and a tail of so many `rays`, with the `options`.
fn with_rays(sounder: Sounder, rays: usize, options: SageOptions) -> PathEstimate {
    let stream = &mut Stream::new(3, 0);
    let scene = [&paths()[..3], &tail(rays, 1.0, DECAY, stream).unwrap()].concat();
    let data =
        with_noise(&sounder.measure(&Multipath::new(scene).unwrap()).unwrap(), 0.005, stream)
            .unwrap();
    Sage::new(sounder, options).unwrap().estimate_paths(&data).unwrap()
}

/// Paths within 20 dB of the strongest.
fn strong_paths(estimate: &PathEstimate) -> usize {
    estimate.paths.iter().filter(|path| path.power > 0.01).count()
}

#[test]
fn a_tail_of_few_rays_has_no_more_power_than_there_is() {
    let sounder = Sounder::new(Link::half_wave(4, 1).unwrap(), &tones(2048, 5e4)).unwrap();
    let found = with_rays(sounder, 600, SageOptions::default());
    // It holds about 25 independent values.
    assert!((found.dense_multipath.unwrap().power - 1.0).abs() < 3.0 / 25f64.sqrt());
    assert_eq!(strong_paths(&found), 3);
}

#[test]
fn squint_shows_under_a_tail_and_calibration_adds_no_ghosts() {
    let sounder = Sounder::new(Link::half_wave(8, 2).unwrap(), &tones(128, 8e5)).unwrap();
    let sounder =
        sounder.with_carrier(5.2e9).unwrap().with_array_model(ArrayModel::Wideband).unwrap();
    let mut options = SageOptions::default();
    for calibrate in [false, true] {
        options.calibrate = calibrate;
        let found = with_rays(sounder.clone(), RAYS, options);
        assert_eq!((found.paths.len(), found.array_model), (3, ArrayModel::Wideband));
    }
}
