//! SAGE against the Cramér–Rao bound, and that bound against its textbook form.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use approx::assert_relative_eq;
use fadekit_core_math::{Complex64, MatrixBatch, Stream, parallel};
use fadekit_estimation::paths::{
    Deviations, EstimatedPath, PathEstimate, ResidualFlaw, Sage, SageOptions,
};
use fadekit_estimation::snapshot_with_gaps;
use fadekit_mimo_models::*;
use rand::RngExt;

use crate::changed;
use crate::scenes::{scattered, with_noise};

const SNAPSHOTS: usize = 200;

fn tones(count: i32) -> Vec<f64> {
    (0..count).map(|k| 1e6 * f64::from(k - count / 2)).collect()
}

fn switched(link: Link, frequencies: &[f64], switch: f64) -> Sounder {
    let timing = Timing::new(4, 1e-3).with_switches(switch / 4.0, switch);
    Sounder::new(link, frequencies).unwrap().with_timing(timing).unwrap()
}

fn path(level_db: f64, phase: f64, delay_ns: f64, aoa: f64, aod: f64, doppler: f64) -> Path {
    let gain = Complex64::from_polar(10f64.powf(level_db / 20.0), phase);
    Path::new(gain, Direction::horizontal(aoa).unwrap(), Direction::horizontal(aod).unwrap())
        .with_delay(delay_ns * 1e-9)
        .with_doppler(doppler)
}

fn noisy(clean: &MatrixBatch, noise: f64, index: usize) -> MatrixBatch {
    with_noise(clean, noise, &mut Stream::new(1, index as u64)).unwrap()
}

/// Each error that the sounder shows, over its bound.
fn errors(found: &Path, truth: &Path, bound: &Deviations, scalar: bool) -> Vec<f64> {
    let shown = if scalar { 1 } else { 4 };
    let gains = found.gain.as_flattened().iter().zip(truth.gain.as_flattened()).take(shown);
    [
        (found.delay - truth.delay, bound.delay),
        (found.doppler - truth.doppler, bound.doppler),
        (found.arrival.azimuth() - truth.arrival.azimuth(), bound.arrival_azimuth),
        (found.arrival.zenith() - truth.arrival.zenith(), bound.arrival_zenith),
        (found.departure.azimuth() - truth.departure.azimuth(), bound.departure_azimuth),
        (found.departure.zenith() - truth.departure.zenith(), bound.departure_zenith),
        (gains.map(|(a, b)| (a - b).norm_sqr()).sum::<f64>().sqrt(), Some(bound.gain)),
    ]
    .into_iter()
    .filter_map(|(error, bound)| Some(error / bound?))
    .collect()
}

fn by_delay(estimate: &PathEstimate) -> Vec<Path> {
    let mut paths = Vec::from_iter(estimate.paths.iter().map(|found| found.path));
    paths.sort_by(|a, b| a.delay.total_cmp(&b.delay));
    paths
}

/// `paths` are in order of delay, and have `shown` parameters each besides the gain. The RMS of 200 errors is good to 5 %.
#[track_caller]
fn assert_efficient(sounder: Sounder, paths: &[Path], noise: f64, shown: usize) {
    let scene = Multipath::new(paths.to_vec()).unwrap();
    let sage = Sage::new(sounder.clone(), SageOptions::default()).unwrap();
    let clean = sounder.measure(&scene).unwrap();
    let bounds = sage.cramer_rao(&scene, noise).unwrap();
    let estimates =
        parallel::map(SNAPSHOTS, |k| sage.estimate_paths(&noisy(&clean, noise, k)).unwrap());
    let right = Vec::from_iter(
        estimates
            .iter()
            .filter(|estimate| estimate.paths.len() == paths.len() && estimate.converged)
            .map(by_delay),
    );
    assert!(right.len() >= SNAPSHOTS * 9 / 10, "{} right", right.len());
    for (k, (truth, bound)) in paths.iter().zip(&bounds).enumerate() {
        let all = Vec::from_iter(
            right
                .iter()
                .map(|found| errors(&found[k], truth, bound, sage.dual_polarised() == [false; 2])),
        );
        let rms = Vec::from_iter((0..all[0].len()).map(|p| {
            (all.iter().map(|errors| errors[p].powi(2)).sum::<f64>() / all.len() as f64).sqrt()
        }));
        assert!(
            rms.len() == shown + 1 && rms.iter().all(|ratio| (0.75..1.3).contains(ratio)),
            "path {k}: {rms:?}"
        );
    }
    let mean_noise =
        estimates.iter().map(|estimate| estimate.noise_power).sum::<f64>() / SNAPSHOTS as f64;
    assert_relative_eq!(
        mean_noise,
        noise,
        max_relative = 4.0 / ((SNAPSHOTS * clean.entries().len()) as f64).sqrt()
    );
}

#[test]
fn the_bound_of_one_path_is_that_of_a_sinusoid() {
    let sage = Sage::new(
        Sounder::new(Link::half_wave(5, 1).unwrap(), &tones(32)).unwrap(),
        SageOptions::default(),
    )
    .unwrap();
    let bound = sage
        .cramer_rao(&Multipath::new(vec![path(0.0, 1.0, 70.0, 0.6, 0.0, 0.0)]).unwrap(), 0.1)
        .unwrap()[0];
    // Rife and Boorstyn: the variance of the phase step over n samples is 6/(SNR (n² − 1)), for the total SNR.
    let step = |n: f64| (6.0 * 0.1 / (160.0 * (n * n - 1.0))).sqrt();
    assert_relative_eq!(bound.delay.unwrap(), step(32.0) / (TAU * 1e6), max_relative = 1e-6);
    assert_relative_eq!(
        bound.arrival_azimuth.unwrap(),
        step(5.0) / (PI * 0.6f64.cos()),
        max_relative = 1e-6
    );
    assert_eq!([bound.doppler, bound.arrival_zenith, bound.departure_azimuth], [None; 3]);
}

#[test]
fn separate_paths_spanning_15_db_reach_the_bound() {
    let paths = [
        path(-5.0, 0.3, 0.0, -0.9, 0.2, 0.0),
        path(0.0, 2.0, 95.0, 0.3, -0.5, 0.0),
        path(-15.0, -1.0, 210.0, 0.8, 0.7, 0.0),
        path(-10.0, 0.0, 640.0, -0.2, -1.0, 0.0),
    ];
    assert_efficient(
        Sounder::new(Link::half_wave(6, 4).unwrap(), &tones(48)).unwrap(),
        &paths,
        0.1,
        3,
    );
}

#[test]
fn paths_half_a_cell_apart_reach_the_bound_at_any_phase() {
    // Half a cell is 1/2B in delay, 1/2T in Doppler shift, and 1/n in the sine of an angle.
    for phase in [0.0, 1.5, 3.0, 4.5] {
        let pair = [
            path(0.0, 0.0, 100.0, 0.1f64.asin(), -0.3f64.asin(), 40.0),
            path(-2.0, phase, 115.625, 0.35f64.asin(), -0.05f64.asin(), 165.0),
        ];
        assert_efficient(switched(Link::half_wave(4, 4).unwrap(), &tones(32), 0.0), &pair, 0.1, 4);
    }
}

#[test]
fn a_switched_sounder_with_uneven_tones_and_a_waveform_reaches_the_bound() {
    let mut stream = Stream::new(2, 0);
    let uneven = Vec::from_iter(
        tones(40).into_iter().filter(|f| f.abs() > 3e6).map(|f| f + stream.random_range(-3e5..3e5)),
    );
    let waveform = Vec::from_iter(uneven.iter().map(|_| {
        Complex64::from_polar(stream.random_range(0.5..1.5), stream.random_range(-PI..PI))
    }));
    let sounder =
        switched(Link::half_wave(4, 4).unwrap(), &uneven, 2.5e-4).with_response(&waveform).unwrap();
    assert_efficient(
        sounder,
        &[path(0.0, 0.0, 60.0, 0.5, -0.2, 430.0), path(-6.0, 1.0, 300.0, -0.7, 0.6, -380.0)],
        0.2,
        4,
    );
}

#[test]
fn dual_polarised_panels_reach_the_bound_in_azimuth_and_elevation() {
    let panel =
        |rows| IdealArray::rectangular(rows, 2, 0.5).unwrap().with_slants(&[0.8, -0.8]).unwrap();
    let sounder = Sounder::new(Link::new(panel(3), panel(2)).unwrap(), &tones(16)).unwrap();
    let mut stream = Stream::new(3, 0);
    let paths = [(80e-9, [0.4, 1.2], [-0.3, 1.9]), (330e-9, [-0.6, 1.8], [0.5, 1.4])].map(
        |(delay, rx, tx)| {
            let mut path = Path::new(
                Complex64::ZERO,
                Direction::new(rx[0], rx[1]).unwrap(),
                Direction::new(tx[0], tx[1]).unwrap(),
            );
            path.gain = [(); 2].map(|()| [(); 2].map(|()| stream.complex_normal()));
            path.with_delay(delay)
        },
    );
    assert_efficient(sounder, &paths, 0.2, 5);
}

#[test]
fn a_measured_circular_array_sees_behind_itself() {
    let ideal = IdealArray::circular(7, 0.5).unwrap();
    let azimuths = Vec::from_iter((0..72).map(|k| f64::from(5 * k).to_radians()));
    let steering = ideal.steering(&azimuths).unwrap();
    let sample = |k: usize| {
        PatternSample::new(
            k % 7,
            Direction::horizontal(azimuths[k / 7]).unwrap(),
            [steering[(k % 7, k / 7)], Complex64::ZERO],
        )
    };
    let link = Link::new(
        MeasuredArray::new(&Vec::from_iter((0..72 * 7).map(sample))).unwrap(),
        IdealArray::linear(1, 0.5).unwrap(),
    )
    .unwrap();
    assert_efficient(
        Sounder::new(link, &tones(24)).unwrap(),
        &[path(0.0, 0.0, 50.0, 2.6, 0.0, 0.0), path(-3.0, 1.0, 400.0, -1.9, 0.0, 0.0)],
        0.05,
        2,
    );
}

#[test]
fn noise_rarely_gives_a_path() {
    let sage = Sage::new(
        switched(Link::half_wave(4, 2).unwrap(), &tones(24), 0.0),
        SageOptions::default(),
    )
    .unwrap();
    let silence = MatrixBatch::from_fn(4 * 24, (4, 2), |_, _, _| Complex64::ZERO).unwrap();
    let alarms: usize =
        parallel::map(1000, |k| sage.estimate_paths(&noisy(&silence, 1.0, k)).unwrap().paths.len())
            .into_iter()
            .sum();
    // Two are expected at most; nine or more come once in 4000 runs.
    assert!(alarms < 9, "{alarms}");
}

#[test]
fn a_diffuse_tail_is_not_reported_as_paths() {
    let sounder = Sounder::new(Link::half_wave(4, 4).unwrap(), &tones(64)).unwrap();
    let scene = Multipath::new(vec![
        path(0.0, 0.0, 100.0, 0.3, -0.4, 0.0),
        path(-6.0, 1.0, 190.0, -0.6, 0.5, 0.0),
    ])
    .unwrap();
    let clean = sounder.measure(&scene).unwrap();
    let sage = Sage::new(sounder, SageOptions::default()).unwrap();
    let estimates = parallel::map(20, |k| {
        let mut data = noisy(&clean, 0.01, k).entries().to_vec();
        let mut stream = Stream::new(4, k as u64);
        for (pair, lag) in
            (0..16).flat_map(|pair| (0..100).map(move |tap| (pair, 4.0 * (f64::from(tap) + 0.5))))
        {
            let gain = stream.complex_normal() * (0.5 * 4.0 / 60.0 * (-lag / 60.0).exp()).sqrt();
            data[pair..]
                .iter_mut()
                .step_by(16)
                .zip(tones(64))
                .for_each(|(z, f)| *z += gain * Complex64::cis(-TAU * f * (100.0 + lag) * 1e-9));
        }
        sage.estimate_paths(&MatrixBatch::new((4, 4), data).unwrap()).unwrap()
    });
    assert!(estimates.iter().filter(|estimate| estimate.paths.len() == 2).count() >= 18);
    let mean = |of: fn(&PathEstimate) -> f64| estimates.iter().map(of).sum::<f64>() / 20.0;
    // The tail holds about 128 independent values a snapshot.
    let error = 4.0 / (20.0 * 128f64).sqrt();
    assert_relative_eq!(
        mean(|estimate| estimate.dense_multipath.unwrap().power),
        0.5,
        max_relative = error
    );
    assert_relative_eq!(
        mean(|estimate| estimate.dense_multipath.unwrap().decay),
        60e-9,
        max_relative = error
    );
    assert_relative_eq!(mean(|estimate| estimate.noise_power), 0.01, max_relative = error);
}

fn estimate_once(sounder: Sounder, paths: &[Path], change: impl Fn(&mut [Complex64])) -> Vec<Path> {
    let clean = sounder.measure(&Multipath::new(paths.to_vec()).unwrap()).unwrap();
    let data = changed(&noisy(&clean, 1e-5, 0), change);
    by_delay(&Sage::new(sounder, SageOptions::default()).unwrap().estimate_paths(&data).unwrap())
}

#[test]
fn a_turned_array_reports_its_own_front_and_a_sparse_one_is_ambiguous() {
    let on = |array| {
        Sounder::new(Link::new(array, IdealArray::linear(1, 0.5).unwrap()).unwrap(), &tones(16))
            .unwrap()
    };
    let turned = |spacing: f64, bearing: f64| {
        let mut pose = Pose::default();
        pose.bearing = bearing;
        on(Posed::new(IdealArray::linear(4, spacing).unwrap(), pose).unwrap())
    };
    for bearing in [0.123, 2.1, -2.9] {
        let found = estimate_once(
            turned(0.5, bearing),
            &[path(0.0, 0.0, 50.0, bearing + 0.4, 0.0, 0.0)],
            |_| (),
        );
        assert!((found[0].arrival.azimuth() - bearing - 0.4).abs() < 1e-3, "{bearing}");
    }
    for (spacing, ambiguous) in [(0.1, false), (0.5, false), (1.0, true)] {
        for bearing in [0.3, PI / 6.0, PI / 4.0, 2.0 * PI / 3.0, -PI / 3.0] {
            let sage = Sage::new(turned(spacing, bearing), SageOptions::default()).unwrap();
            assert_eq!(sage.ambiguous(), [ambiguous, false], "{spacing}, {bearing}");
        }
    }
}

#[test]
fn guard_tones_long_delays_and_a_single_tone_give_the_right_paths() {
    let on = |elements, tones: &[f64]| {
        Sounder::new(Link::half_wave(elements, 1).unwrap(), tones).unwrap()
    };
    // At an SNR of 50 dB, 0.1 ns is over ten deviations of these delays.
    let late = [path(0.0, 0.0, 2100.0, 0.3, 0.0, 0.0)];
    let guards = |data: &mut [Complex64]| data[..20].fill(Complex64::ZERO);
    let found = estimate_once(on(4, &tones(32)), &late, guards);
    // Even tones 1 MHz apart show delays modulo 1 µs; uneven ones show more.
    assert!(found.len() == 1 && (found[0].delay - 100e-9).abs() < 1e-10, "{found:?}");
    let uneven = Vec::from_iter(tones(40).into_iter().map(|f| f + 4e5 * f.sin()));
    let found = estimate_once(on(4, &uneven), &late, |_| ());
    assert!(found.len() == 1 && (found[0].delay - 2100e-9).abs() < 1e-10, "{found:?}");

    // Alone, each of these azimuths would have a deviation of 2·10⁻⁴ or less.
    let azimuths = [-0.7, 0.1, 0.8];
    let three = azimuths.map(|azimuth| path(0.0, azimuth, 0.0, azimuth, 0.0, 0.0));
    let found = estimate_once(on(8, &[0.0]), &three, |_| ());
    assert_eq!(found.len(), 3);
    for azimuth in azimuths {
        assert!(
            found.iter().any(|path| (path.arrival.azimuth() - azimuth).abs() < 1e-3),
            "{found:?}"
        );
    }
}

#[test]
fn the_residual_is_the_snapshot_less_the_paths() {
    let sounder = switched(Link::half_wave(3, 2).unwrap(), &tones(8), 1e-4);
    let measure = |paths| sounder.measure(&Multipath::new(paths).unwrap()).unwrap();
    let snapshot = noisy(&measure(vec![path(6.0, 1.0, 100.0, 0.3, -0.2, 150.0)]), 0.1, 0);
    let estimate = Sage::new(sounder.clone(), SageOptions::default())
        .unwrap()
        .estimate_paths(&snapshot)
        .unwrap();
    let rebuilt = measure(by_delay(&estimate));
    assert_eq!(estimate.residual.len(), snapshot.entries().len());
    for (k, rest) in estimate.residual.iter().enumerate() {
        assert!((rebuilt.entries()[k] + rest - snapshot.entries()[k]).norm() < 1e-12, "entry {k}");
    }
}

#[test]
fn a_path_that_its_neighbour_pushes_to_endfire_is_found_at_the_other_end() {
    let sounder = Sounder::new(Link::half_wave(6, 1).unwrap(), &tones(16)).unwrap();
    let sage = Sage::new(sounder.clone(), SageOptions::default()).unwrap();
    for phase in (0..16).map(|k| TAU * f64::from(k) / 16.0) {
        let scene = Multipath::new(vec![
            path(0.0, 0.0, 100.0, -0.88, 0.0, 0.0),
            path(-3.0, phase, 101.0, -1.24, 0.0, 0.0),
        ])
        .unwrap();
        let found =
            sage.estimate_paths(&noisy(&sounder.measure(&scene).unwrap(), 1e-4, 0)).unwrap().paths;
        assert!(
            found.len() == 2 && found.iter().all(|each| each.path.arrival.azimuth() < 0.0),
            "{phase}: {found:?}"
        );
    }
}

#[test]
fn a_silent_element_is_left_out_and_a_silent_pair_or_cycle_is_named() {
    let sounder = switched(Link::half_wave(3, 2).unwrap(), &tones(8), 0.0);
    let clean = sounder
        .measure(&Multipath::new(vec![path(0.0, 0.0, 100.0, 0.3, 0.1, 0.0)]).unwrap())
        .unwrap();
    let sage = Sage::new(sounder.clone(), SageOptions::default()).unwrap();
    let estimate = |period: usize, dead: Range<usize>, gap: f64| {
        let mut entries = noisy(&clean, 1e-6, 0).entries().to_vec();
        entries.chunks_mut(period).for_each(|run| run[dead.clone()].fill(gap.into()));
        sage.estimate_paths(&snapshot_with_gaps(&sounder, (3, 2), entries)?)
    };
    for gap in [0.0, f64::NAN] {
        for (period, dead, part) in [
            (6, 4..5, "receive element 1 from transmit element 1 in cycle 0"),
            (192, 144..192, "at cycle 3,"),
        ] {
            assert!(estimate(period, dead, gap).unwrap_err().to_string().contains(part), "{part}");
        }
        for (period, dead, left_out) in [(3, 2..3, [vec![2], vec![]]), (6, 0..3, [vec![], vec![0]])]
        {
            let found = estimate(period, dead, gap).unwrap();
            assert_eq!((found.paths.len(), found.dead_elements), (1, left_out));
            // The deviation is under 10⁻⁴.
            assert!((found.paths[0].path.arrival.azimuth() - 0.3).abs() < 1e-3);
        }
    }
}

#[test]
fn a_crowd_of_paths_is_found_and_reaches_the_bound() {
    const PATHS: usize = 60;
    const NOISE: f64 = 0.1;

    let sounder = Sounder::new(Link::half_wave(8, 8).unwrap(), &tones(64)).unwrap();
    let sage = Sage::new(sounder.clone(), SageOptions::default()).unwrap();
    let of_scene = |seed: usize| {
        let truth = scattered(PATHS, 400e-9, &mut Stream::new(5, seed as u64)).unwrap();
        let scene = Multipath::new(truth.clone()).unwrap();
        let found =
            sage.estimate_paths(&noisy(&sounder.measure(&scene).unwrap(), NOISE, seed)).unwrap();
        assert!(found.paths.len() == PATHS && found.converged, "{}", found.paths.len());
        let squares = |(truth, bound): (&Path, Deviations)| {
            let of = |found: &EstimatedPath| {
                errors(&found.path, truth, &bound, true)[..3].iter().map(|e| e * e).sum::<f64>()
            };
            found.paths.iter().map(of).fold(f64::INFINITY, f64::min)
        };
        truth.iter().zip(sage.cramer_rao(&scene, NOISE).unwrap()).map(squares).sum::<f64>()
    };
    let errors = (4 * 3 * PATHS) as f64;
    let mean_square = parallel::map(4, of_scene).iter().sum::<f64>() / errors;
    assert_relative_eq!(mean_square, 1.0, epsilon = 4.0 * (2.0 / errors).sqrt());
}

#[test]
fn a_pair_that_cancels_and_each_cap_are_reported() {
    let sounder = Sounder::new(Link::half_wave(4, 1).unwrap(), &tones(32)).unwrap();
    // An eighth of a cell apart, and of opposite phase.
    let scene = [
        path(0.0, 0.0, 100.0, 0.3, 0.0, 0.0),
        path(-0.5, PI, 104.0, 0.3, 0.0, 0.0),
        path(-9.0, 0.0, 500.0, -0.4, 0.0, 0.0),
        path(-35.0, 0.0, 700.0, 0.1, 0.0, 0.0),
    ];
    let with = |paths: &[Path], change: fn(&mut SageOptions)| {
        let clean = sounder.measure(&Multipath::new(paths.to_vec()).unwrap()).unwrap();
        let mut options = SageOptions::default();
        change(&mut options);
        Sage::new(sounder.clone(), options)
            .unwrap()
            .estimate_paths(&noisy(&clean, 1e-7, 0))
            .unwrap()
    };
    let free = with(&scene, |_| ());
    assert_eq!((free.paths.len(), free.cancelling_pairs), (4, vec![[0, 1]]));
    assert!(!free.at_path_limit && !free.at_range_limit && free.residual_flaws.is_empty());

    let in_range = with(&scene[1..], |options| options.dynamic_range_db = 20.0);
    assert!(in_range.at_range_limit && in_range.cancelling_pairs.is_empty());
    let two = with(&scene[1..], |options| options.paths = Some(2));
    assert!(two.residual_flaws.contains(&ResidualFlaw::Delays));
}

#[test]
fn noise_that_is_not_white_is_named() {
    let sounder = Sounder::new(Link::half_wave(6, 4).unwrap(), &tones(64)).unwrap();
    let clean = sounder
        .measure(&Multipath::new(vec![path(0.0, 0.0, 100.0, 0.3, 0.1, 0.0)]).unwrap())
        .unwrap();
    let sage = Sage::new(sounder, SageOptions::default()).unwrap();
    let flaws = |further: &dyn Fn(usize, Complex64) -> Complex64| {
        let mut stream = Stream::new(6, 0);
        // One draw for each tone and transmit element.
        let draws = Vec::from_iter((0..64 * 4).map(|_| 0.3 * stream.complex_normal()));
        let data = changed(&noisy(&clean, 0.01, 0), |entries| {
            entries.iter_mut().enumerate().for_each(|(k, z)| *z += further(k, draws[k / 6]));
        });
        sage.estimate_paths(&data).unwrap().residual_flaws
    };
    let only_if = |is_hit: bool, draw: Complex64| draw * f64::from(is_hit);
    assert_eq!(flaws(&|_, _| Complex64::ZERO), []);
    assert_eq!(flaws(&|k, draw| only_if(k % 6 == 2, draw)), [ResidualFlaw::Elements]);
    assert_eq!(flaws(&|k, draw| only_if(k / 24 == 40, draw)), [ResidualFlaw::Tones]);
    assert_eq!(flaws(&|_, draw| 0.3 * draw), [ResidualFlaw::Directions]);
}
