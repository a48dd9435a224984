//! Elements that are off in gain and phase, or dead.

use fadekit_core_math::{Complex64, MatrixBatch, Result, Stream};
use fadekit_estimation::paths::{PathEstimate, Sage, SageOptions, Survey};
use fadekit_mimo_models::*;

use crate::scenes::{scattered, tones, with_noise};

const NOISE: f64 = 1e-3;
const SNAPSHOTS: usize = 12;

fn sounder(link: Link) -> Sounder {
    Sounder::new(link, &tones(48, 1e6)).unwrap().with_carrier(5.2e9).unwrap()
}

/// Of 0.5 dB and 5°, times this `size`. They have no mean, and their phases no slope.
fn errors(elements: usize, size: f64, stream: &mut Stream) -> Vec<Complex64> {
    let mut logs = Vec::from_iter(
        (0..elements)
            .map(|_| size * Complex64::new(0.058 * stream.normal(), 0.087 * stream.normal())),
    );
    let offset = |m: usize| m as f64 - (elements - 1) as f64 / 2.0;
    let mean = logs.iter().sum::<Complex64>() / elements as f64;
    let slope = (0..elements).map(|m| offset(m) * logs[m].im).sum::<f64>()
        / (0..elements).map(|m| offset(m).powi(2)).sum::<f64>();
    logs.iter_mut().enumerate().for_each(|(m, z)| *z -= mean + Complex64::I * slope * offset(m));
    logs.into_iter().map(Complex64::exp).collect()
}

/// Snapshot `k` of so many `paths`, through elements with these gains at each end.
fn snapshot(
    sounder: &Sounder,
    paths: usize,
    [rx, tx]: [&[Complex64]; 2],
    k: usize,
) -> Result<MatrixBatch> {
    let stream = &mut Stream::new(1, k as u64);
    let mut scene = scattered(paths, 50e-9, stream)?;
    // Three resolution cells or more apart.
    scene.iter_mut().zip(0..).for_each(|(path, place)| path.delay += 120e-9 * f64::from(place));
    let ideal = sounder.measure(&Multipath::new(scene)?)?;
    let entry = |tone: usize, m: usize, n: usize| {
        ideal.entries()[(tone * tx.len() + n) * rx.len() + m] * rx[m] * tx[n]
    };
    with_noise(&MatrixBatch::from_fn(ideal.count(), ideal.shape(), entry)?, NOISE, stream)
}

fn survey(
    sounder: &Sounder,
    paths: usize,
    gains: [&[Complex64]; 2],
    calibrate: bool,
) -> (Survey, Vec<PathEstimate>) {
    let mut options = SageOptions::default();
    options.calibrate = calibrate;
    let get = |k: usize| snapshot(sounder, paths, gains, k);
    let survey = Sage::new(sounder.clone(), options).unwrap().survey(SNAPSHOTS, get);
    let estimates =
        (0..SNAPSHOTS).map(|k| survey.sage.estimate_paths(&get(k).unwrap()).unwrap()).collect();
    (survey, estimates)
}

/// A false alarm comes once in 500 snapshots, so one is allowed.
#[track_caller]
fn assert_no_ghosts(estimates: &[PathEstimate], paths: usize) {
    let counts = Vec::from_iter(estimates.iter().map(|estimate| estimate.paths.len()));
    assert!(counts.iter().filter(|&&count| count != paths).count() <= 1, "{counts:?}");
}

/// An element at one end has at least 48 values of unit power in each of 8 snapshots.
#[track_caller]
fn assert_near(found: &[Complex64], truth: &[Complex64]) {
    let deviation = (NOISE / (48.0 * 8.0)).sqrt();
    assert!(found.iter().zip(truth).all(|(a, b)| (a - b).norm() < 4.0 * deviation), "{found:?}");
}

#[test]
fn errors_at_both_ends_are_found_with_and_without_asking() {
    for (seed, (n_rx, n_tx, paths, size)) in
        [(8, 4, 6, 1.0), (4, 3, 1, 1.0), (16, 2, 3, 3.0), (5, 5, 2, 0.3)].into_iter().enumerate()
    {
        let sounder = sounder(Link::half_wave(n_rx, n_tx).unwrap());
        let stream = &mut Stream::new(2, seed as u64);
        let (rx, tx) = (errors(n_rx, size, stream), errors(n_tx, size, stream));
        for calibrate in [true, false] {
            let (survey, estimates) = survey(&sounder, paths, [&rx, &tx], calibrate);
            let found = survey.calibration.unwrap();
            assert!(found.is_confirmed);
            assert_near(&found.rx, &rx);
            assert_near(&found.tx, &tx);
            assert_no_ghosts(&estimates, paths);
        }
    }
}

#[test]
fn a_circle_keeps_the_slope_of_its_phases() {
    let link =
        Link::new(IdealArray::circular(10, 0.7).unwrap(), IdealArray::linear(1, 0.5).unwrap());
    let rx = errors(10, 1.0, &mut Stream::new(3, 0));
    let (survey, estimates) = survey(&sounder(link.unwrap()), 4, [&rx, &[Complex64::ONE]], true);
    assert_near(&survey.calibration.unwrap().rx, &rx);
    assert_no_ghosts(&estimates, 4);
}

#[test]
fn good_elements_are_left_alone() {
    let ones = [Complex64::ONE; 8];
    let (survey, estimates) =
        survey(&sounder(Link::half_wave(8, 4).unwrap()), 5, [&ones, &ones[..4]], false);
    assert!(survey.calibration.is_none());
    assert!(estimates.iter().all(|each| each.dead_elements == [[], []] && !each.has_satellites));
}

#[test]
fn one_path_cannot_confirm_errors_but_shows_satellites() {
    let sounder = sounder(Link::half_wave(12, 1).unwrap());
    let rx = errors(12, 1.0, &mut Stream::new(4, 0));
    let data = snapshot(&sounder, 1, [&rx, &[Complex64::ONE]], 0).unwrap();
    let mut options = SageOptions::default();
    let plain = Sage::new(sounder.clone(), options).unwrap().estimate_paths(&data).unwrap();
    assert!(plain.has_satellites && plain.calibration.is_none());
    options.calibrate = true;
    let calibrated = Sage::new(sounder, options).unwrap().estimate_paths(&data).unwrap();
    assert!(calibrated.paths.len() == 1 && !calibrated.calibration.unwrap().is_confirmed);
}

#[test]
fn elements_with_only_noise_or_crosstalk_are_left_out() {
    for (n_rx, n_tx, dead, leak) in [
        (8, 4, [vec![5], vec![]], 0.0),
        (8, 4, [vec![0, 1, 7], vec![2]], 0.0),
        (3, 1, [vec![1], vec![]], 0.0),
        (4, 3, [vec![], vec![0]], 0.0),
        (12, 2, [vec![4], vec![]], 0.02),
    ] {
        let gains = |elements: usize, dead: &[usize]| {
            Vec::from_iter(
                (0..elements).map(|m| Complex64::from(if dead.contains(&m) { leak } else { 1.0 })),
            )
        };
        let sounder = sounder(Link::half_wave(n_rx, n_tx).unwrap());
        let (survey, estimates) =
            survey(&sounder, 3, [&gains(n_rx, &dead[0]), &gains(n_tx, &dead[1])], false);
        assert!(
            survey.calibration.is_none() && estimates.iter().all(|each| each.dead_elements == dead),
            "{dead:?}"
        );
        assert_no_ghosts(&estimates, 3);
        assert!(estimates.iter().all(|each| (each.paths[0].power - 1.0).abs() < 0.05));
    }
}

#[test]
fn an_element_that_dies_along_the_route_is_left_out_from_there() {
    let sounder = sounder(Link::half_wave(8, 1).unwrap());
    let get = |k: usize| {
        let rx = Vec::from_iter((0..8).map(|m| Complex64::from(f64::from(m != 3 || k < 9))));
        snapshot(&sounder, 3, [&rx, &[Complex64::ONE]], k)
    };
    let sage =
        Sage::new(sounder.clone(), SageOptions::default()).unwrap().survey(SNAPSHOTS, get).sage;
    for k in 0..SNAPSHOTS {
        let [dead, _] = sage.estimate_paths(&get(k).unwrap()).unwrap().dead_elements;
        assert_eq!(dead, if k < 9 { vec![] } else { vec![3] });
    }
}

#[test]
fn phases_of_any_size_leave_no_ghosts() {
    let sounder = sounder(Link::half_wave(10, 1).unwrap());
    let stream = &mut Stream::new(5, 0);
    let rx = Vec::from_iter((0..10).map(|_| Complex64::cis(3.0 * stream.normal())));
    assert_no_ghosts(&survey(&sounder, 3, [&rx, &[Complex64::ONE]], true).1, 3);
}

#[test]
fn the_last_live_element_shows_no_angle() {
    let sounder = sounder(Link::half_wave(2, 3).unwrap());
    let whole = snapshot(&sounder, 2, [&[Complex64::ONE; 2], &[Complex64::ONE; 3]], 0).unwrap();
    let half =
        crate::changed(&whole, |entries| entries.iter_mut().step_by(2).for_each(|z| *z *= 0.0));
    let found = Sage::new(sounder, SageOptions::default()).unwrap().estimate_paths(&half).unwrap();
    assert_eq!(found.paths.len(), 2);
    let deviations = found.paths[0].deviations;
    assert!(deviations.arrival_azimuth.is_none() && deviations.departure_azimuth.is_some());
}
