//! Squint, curvature and elevation, on data made here from the distances between points.

use std::f64::consts::{FRAC_PI_2, TAU};

use fadekit_core_math::{Complex64, MatrixBatch, SPEED_OF_LIGHT, Stream, parallel};
use fadekit_estimation::paths::{EstimatedPath, PathEstimate, Sage, SageOptions};
use fadekit_mimo_models::*;

use crate::scenes::{scattered, tones, with_noise};

const CARRIER: f64 = 28e9;
const WAVELENGTH: f64 = SPEED_OF_LIGHT / CARRIER;
/// In wavelengths: so far that the wave is plane, and so near that lengths keep their digits.
const FAR: f64 = 1e9;

#[derive(Clone, Copy, PartialEq)]
enum Physics {
    Narrowband,
    OwnDelays,
    /// And amplitudes that fall with the distance.
    Spreading,
}

fn sounder(rx: impl ArrayResponse + 'static, n_tx: usize, count: i32, band: f64) -> Sounder {
    let link = Link::new(rx, IdealArray::linear(n_tx, 0.5).unwrap()).unwrap();
    Sounder::new(link, &tones(count, band / f64::from(count)))
        .unwrap()
        .with_carrier(CARRIER)
        .unwrap()
}

fn line(elements: usize) -> IdealArray {
    IdealArray::linear(elements, 0.5).unwrap()
}

/// With its azimuth and zenith of arrival in degrees, and any distance in wavelengths.
fn path(gain: f64, delay_ns: f64, [azimuth, zenith]: [f64; 2], distance: Option<f64>) -> Path {
    let arrival = Direction::new(azimuth.to_radians(), zenith.to_radians()).unwrap();
    let departure = Direction::horizontal(-0.01 * azimuth.clamp(-60.0, 60.0)).unwrap();
    let mut path = Path::new(Complex64::from_polar(gain, delay_ns), arrival, departure);
    path.rx_distance = distance.map(|distance| distance * WAVELENGTH);
    path.with_delay(1e-9 * delay_ns)
}

/// For isotropic elements.
fn measure(sounder: &Sounder, paths: &[Path], physics: Physics) -> MatrixBatch {
    // For each element: by how many wavelengths it is nearer to the source than the origin, and its amplitude.
    let legs = |array: &dyn ArrayResponse, direction: Direction, metres: Option<f64>| {
        let distance = metres.map_or(FAR, |metres| metres / WAVELENGTH);
        let leg = |position: [f64; 3]| {
            let squares = (0..3).map(|k| (distance * direction.unit()[k] - position[k]).powi(2));
            let length = squares.sum::<f64>().sqrt();
            (distance - length, if physics == Physics::Spreading { distance / length } else { 1.0 })
        };
        Vec::from_iter(array.phase_centres().unwrap().into_iter().map(leg))
    };
    let [rx, tx] = sounder.arrays();
    let of_paths = Vec::from_iter(paths.iter().map(|path| {
        (path, legs(rx, path.arrival, path.rx_distance), legs(tx, path.departure, path.tx_distance))
    }));
    let entry = |tone: usize, m: usize, n: usize| {
        let f = sounder.frequencies()[tone];
        let scale = if physics == Physics::Narrowband { 1.0 } else { 1.0 + f / CARRIER };
        let terms = of_paths.iter().map(|(path, rx, tx)| {
            let ((rx_lead, rx_level), (tx_lead, tx_level)) = (rx[m], tx[n]);
            let turns = scale * (rx_lead + tx_lead) - f * path.delay;
            path.gain[0][0] * Complex64::from_polar(rx_level * tx_level, TAU * turns)
        });
        terms.sum()
    };
    MatrixBatch::from_fn(sounder.frequencies().len(), sounder.shape(), entry).unwrap()
}

fn estimate(sounder: &Sounder, paths: &[Path], physics: Physics, noise: f64) -> PathEstimate {
    let data =
        with_noise(&measure(sounder, paths, physics), noise, &mut Stream::new(1, 0)).unwrap();
    Sage::new(sounder.clone(), SageOptions::default()).unwrap().estimate_paths(&data).unwrap()
}

/// The error of each parameter that has a deviation, over that.
fn errors(found: &EstimatedPath, truth: &Path) -> Vec<f64> {
    let EstimatedPath { path, deviations, .. } = found;
    let mut errors = Vec::from_iter(
        Dimension::ALL
            .into_iter()
            .filter_map(|each| Some((each.of(path) - each.of(truth)) / deviations.of(each)?)),
    );
    for (own, real, deviation) in [
        (path.rx_distance, truth.rx_distance, deviations.rx_distance),
        (path.tx_distance, truth.tx_distance, deviations.tx_distance),
    ] {
        assert_eq!(own.is_some(), real.is_some(), "{found:?}");
        errors.extend(real.map(|real| (own.unwrap() - real) / deviation.unwrap()));
    }
    errors.push((path.gain[0][0] - truth.gain[0][0]).norm() / deviations.gain);
    errors
}

/// The `truth` comes strongest first. One error in 10⁵ is beyond 4.5 deviations.
#[track_caller]
fn assert_found(estimate: &PathEstimate, truth: &[Path], model: ArrayModel) {
    assert_eq!((estimate.paths.len(), estimate.array_model), (truth.len(), model));
    assert!(estimate.residual_flaws.is_empty() && estimate.calibration.is_none());
    for (found, truth) in estimate.paths.iter().zip(truth) {
        let errors = errors(found, truth);
        assert!(errors.iter().all(|error| error.abs() < 4.5), "{errors:?}");
    }
}

/// The RMS of 400 errors is good to 3.5 %, so 1.15 is over four deviations away.
#[track_caller]
fn assert_efficient(sounder: Sounder, truth: &[Path], model: ArrayModel) {
    const SNAPSHOTS: usize = 400;
    const NOISE: f64 = 0.02;

    let clean = measure(&sounder, truth, Physics::OwnDelays);
    let snapshot = |k: usize| with_noise(&clean, NOISE, &mut Stream::new(2, k as u64));
    let sage = Sage::new(sounder, SageOptions::default()).unwrap().survey(SNAPSHOTS, snapshot).sage;
    let bounds = sage.cramer_rao(&Multipath::new(truth.to_vec()).unwrap(), NOISE).unwrap();
    let mut estimates =
        parallel::map(SNAPSHOTS, |k| sage.estimate_paths(&snapshot(k).unwrap()).unwrap());
    estimates.retain(|each| each.paths.len() == truth.len() && each.array_model == model);
    assert!(estimates.len() >= SNAPSHOTS * 98 / 100, "{} right", estimates.len());
    for (k, (truth, &bound)) in truth.iter().zip(&bounds).enumerate() {
        let against_bound = |estimate: &PathEstimate| {
            let mut found = estimate.paths[k];
            found.deviations = bound;
            errors(&found, truth)
        };
        let all = Vec::from_iter(estimates.iter().map(against_bound));
        let rms = |p: usize| {
            (all.iter().map(|each| each[p].powi(2)).sum::<f64>() / all.len() as f64).sqrt()
        };
        let ratios = Vec::from_iter((0..all[0].len()).map(rms));
        assert!(ratios.iter().all(|ratio| (0.85..1.15).contains(ratio)), "path {k}: {ratios:?}");
    }
}

#[test]
fn wideband_paths_reach_the_bound() {
    let truth = [path(1.0, 3.0, [50.0, 90.0], None), path(0.4, 7.0, [-25.0, 90.0], None)];
    assert_efficient(sounder(line(8), 3, 24, 2e9), &truth, ArrayModel::Wideband);
}

#[test]
fn distances_at_both_ends_reach_the_bound() {
    let mut truth =
        [path(1.0, 3.0, [30.0, 90.0], Some(12.0)), path(0.6, 7.0, [-25.0, 90.0], Some(20.0))];
    truth[0].tx_distance = Some(15.0 * WAVELENGTH);
    truth[1].tx_distance = Some(9.0 * WAVELENGTH);
    assert_efficient(sounder(line(8), 7, 12, 1e9), &truth, ArrayModel::Spherical);
}

#[test]
fn each_kind_of_data_gets_the_cheapest_model_that_explains_it() {
    let scene = |distances: [Option<f64>; 3]| {
        let [first, second, third] = distances;
        [
            path(1.0, 4.0, [2.0, 90.0], first),
            path(0.6, 11.0, [45.0, 90.0], second),
            path(0.3, 19.0, [-30.0, 90.0], third),
        ]
    };
    let plane = scene([None; 3]);
    let near = scene([Some(40.0), Some(90.0), Some(25.0)]);
    let one_near = scene([None, None, Some(30.0)]);
    // Across 48 elements a wave takes a tenth of a resolution cell, or three.
    for (count, band) in [(16, 0.12e9), (96, 3.6e9)] {
        let sounder = sounder(line(48), 1, count, band);
        let stretched = |paths: &[Path]| {
            Vec::from_iter(
                paths.iter().map(|p| p.with_delay(p.delay * f64::from(count) / band / 27e-9)),
            )
        };
        for (paths, physics, model) in [
            (plane, Physics::Narrowband, ArrayModel::Narrowband),
            (plane, Physics::OwnDelays, ArrayModel::Wideband),
            (near, Physics::OwnDelays, ArrayModel::Spherical),
            (near, Physics::Spreading, ArrayModel::Spherical),
            (one_near, Physics::OwnDelays, ArrayModel::Spherical),
        ] {
            let truth = stretched(&paths);
            let found = estimate(&sounder, &truth, physics, 0.003);
            assert_found(&found, &truth, model);
            assert_eq!(found.spreading_loss, physics == Physics::Spreading);
        }
    }
}

#[test]
fn narrowband_scenes_raise_no_alarm() {
    let alarms = parallel::map(120, |seed| {
        let sounder = sounder(line(3 + seed % 14), 1 + seed % 3, 32, 0.2e9);
        let stream = &mut Stream::new(3, seed as u64);
        let truth = scattered(1 + seed % 7, 120e-9, stream).unwrap();
        let data =
            with_noise(&measure(&sounder, &truth, Physics::Narrowband), 0.01, stream).unwrap();
        let found =
            Sage::new(sounder, SageOptions::default()).unwrap().estimate_paths(&data).unwrap();
        found.array_model != ArrayModel::Narrowband
            || found.calibration.is_some()
            || found.dead_elements != [[], []]
            || !found.residual_flaws.is_empty()
    });
    // At one in 1000 for squint, three come once in 4000 runs.
    assert!(alarms.iter().filter(|&&alarm| alarm).count() < 3, "{alarms:?}");
}

#[test]
fn a_fixed_model_is_kept_and_needs_a_carrier() {
    let with = |model| {
        let mut options = SageOptions::default();
        options.array_model = Some(model);
        options
    };
    let sounder = sounder(line(8), 1, 32, 0.1e9);
    let truth = [path(1.0, 100.0, [20.0, 90.0], None)];
    let data =
        with_noise(&measure(&sounder, &truth, Physics::OwnDelays), 0.1, &mut Stream::new(4, 0))
            .unwrap();
    for model in [ArrayModel::Wideband, ArrayModel::Spherical] {
        assert_found(
            &Sage::new(sounder.clone(), with(model)).unwrap().estimate_paths(&data).unwrap(),
            &truth,
            model,
        );
    }
    let bare = Sounder::new(Link::half_wave(8, 1).unwrap(), &[0.0, 1e6]).unwrap();
    assert!(
        Sage::new(bare, with(ArrayModel::Wideband)).unwrap_err().to_string().contains("carrier")
    );
}

#[test]
fn a_large_circle_gives_distances_and_elevations() {
    let sounder = sounder(IdealArray::circular(200, 14.0).unwrap(), 1, 128, 4e9);
    for zeniths in [[90.0; 3], [75.0, 50.0, 62.0]] {
        let truth = [
            path(1.0, 8.0, [140.0, zeniths[0]], Some(80.0)),
            path(0.4, 8.5, [-20.0, zeniths[1]], Some(200.0)),
            path(0.15, 21.0, [-95.0, zeniths[2]], Some(120.0)),
        ];
        let found = estimate(&sounder, &truth, Physics::OwnDelays, 0.1);
        assert_found(&found, &truth, ArrayModel::Spherical);
        assert_eq!(found.paths[0].deviations.arrival_zenith.is_some(), zeniths[0] != 90.0);
    }
}

#[test]
fn a_panel_of_1600_elements_is_searched() {
    let sounder = sounder(IdealArray::rectangular(40, 40, 0.5).unwrap(), 1, 8, 0.4e9);
    let truth =
        [path(1.0, 4.0, [35.0, 70.0], Some(150.0)), path(0.3, 11.0, [-10.0, 105.0], Some(60.0))];
    assert_found(
        &estimate(&sounder, &truth, Physics::OwnDelays, 0.1),
        &truth,
        ArrayModel::Spherical,
    );
}

#[test]
fn a_small_circle_finds_a_raised_source_and_names_its_image() {
    let sounder = sounder(IdealArray::circular(8, 0.6).unwrap(), 1, 32, 8e6);
    for zenith in [15.0, 30.0, 55.0, 75.0] {
        let truth =
            [path(1.0, 300.0, [-120.0, 65.0], None), path(0.3, 1500.0, [40.0, zenith], None)];
        let found = estimate(&sounder, &truth, Physics::Narrowband, 1e-3);
        assert_found(&found, &truth, ArrayModel::Narrowband);
        let EstimatedPath { path, mirror_arrival, .. } = found.paths[1];
        assert!(
            (mirror_arrival.unwrap().zenith() + path.arrival.zenith() - 2.0 * FRAC_PI_2).abs()
                < 1e-12
        );
    }
    let level = [path(1.0, 300.0, [-120.0, 90.0], None)];
    assert!(
        estimate(&sounder, &level, Physics::Narrowband, 1e-3).paths[0].mirror_arrival.is_none()
    );
}

#[test]
fn a_tilted_circle_reports_the_image_nearer_the_horizon() {
    for (downtilt, azimuth) in [(0.35, 40.0), (0.35, 170.0), (-0.2, -30.0), (1.0, 20.0)] {
        let mut pose = Pose::default();
        pose.downtilt = downtilt;
        let sounder =
            sounder(Posed::new(IdealArray::circular(8, 0.6).unwrap(), pose).unwrap(), 1, 32, 8e6);
        let truth = [path(1.0, 300.0, [azimuth, 90.0], None)];
        let clean = sounder.measure(&Multipath::new(truth.to_vec()).unwrap()).unwrap();
        let data = with_noise(&clean, 1e-3, &mut Stream::new(5, 0)).unwrap();
        let found =
            Sage::new(sounder, SageOptions::default()).unwrap().estimate_paths(&data).unwrap();
        assert_found(&found, &truth, ArrayModel::Narrowband);
        assert!((found.paths[0].mirror_arrival.unwrap().zenith() - FRAC_PI_2).abs() > 0.1);
    }
}

#[test]
fn a_line_at_any_bearing_has_a_front_and_no_grating_lobes() {
    let positions = Vec::from_iter((0..6).map(|m| [0.2 * f64::from(m), 0.3 * f64::from(m), 0.0]));
    let sounder = sounder(IdealArray::new(&positions).unwrap(), 1, 8, 8e6);
    assert_eq!(Sage::new(sounder.clone(), SageOptions::default()).unwrap().ambiguous(), [false; 2]);
    let truth = [path(1.0, 300.0, [-10.0, 90.0], None)];
    assert_found(
        &estimate(&sounder, &truth, Physics::Narrowband, 1e-3),
        &truth,
        ArrayModel::Narrowband,
    );
}

#[test]
fn a_switched_polarised_sounder_with_squint_gives_back_its_scene() {
    let panel = || IdealArray::rectangular(2, 4, 0.5).unwrap().with_slants(&[0.8, -0.8]).unwrap();
    let timing = Timing::new(3, 1e-3).with_switches(1e-6, 2e-5);
    let sounder = Sounder::new(Link::new(panel(), panel()).unwrap(), &tones(10, 2e8)).unwrap();
    let sounder = sounder.with_timing(timing).unwrap().with_carrier(CARRIER).unwrap();
    let mut truth = [
        path(1.0, 1.0, [30.0, 70.0], None).with_doppler(210.0),
        path(0.5, 3.0, [-40.0, 100.0], None).with_doppler(-90.0),
    ];
    truth[1].gain[0][1] = Complex64::new(0.1, 0.2);
    let scene = Multipath::new(truth.to_vec()).unwrap();
    let clean =
        sounder.clone().with_array_model(ArrayModel::Wideband).unwrap().measure(&scene).unwrap();
    let data = with_noise(&clean, 1e-3, &mut Stream::new(6, 0)).unwrap();
    let found = Sage::new(sounder, SageOptions::default()).unwrap().estimate_paths(&data).unwrap();
    assert_found(&found, &truth, ArrayModel::Wideband);
}

#[test]
fn tones_beside_the_carrier_do_not_turn_the_angles() {
    let beside = Vec::from_iter(tones(16, 1e6).iter().map(|f| f + 1e9));
    let sounder = Sounder::new(Link::half_wave(6, 1).unwrap(), &beside)
        .unwrap()
        .with_carrier(CARRIER)
        .unwrap();
    let truth = [path(1.0, 300.0, [-42.0, 90.0], None)];
    assert_found(
        &estimate(&sounder, &truth, Physics::OwnDelays, 0.01),
        &truth,
        ArrayModel::Wideband,
    );
}

#[test]
fn two_elements_show_their_squint_although_a_ghost_could_take_it() {
    let sounder = sounder(line(2), 1, 64, 1e9);
    let truth = [
        path(1.0, 8.0, [20.0, 90.0], None),
        path(0.5, 21.0, [-42.0, 90.0], None),
        path(0.2, 38.0, [5.0, 90.0], None),
    ];
    for noise in [1e-5, 1e-6, 1e-7] {
        assert_found(
            &estimate(&sounder, &truth, Physics::OwnDelays, noise),
            &truth,
            ArrayModel::Wideband,
        );
    }
}

#[test]
fn sector_elements_on_a_long_arm_show_their_squint_and_are_not_dead() {
    let sounder =
        sounder(IdealArray::circular(48, 4.0).unwrap().with_element(Element::Tr38901), 1, 64, 6e9);
    let truth = [path(1.0, 3.0, [20.0, 90.0], None), path(0.4, 6.0, [-142.0, 90.0], None)];
    let wideband = sounder.clone().with_array_model(ArrayModel::Wideband).unwrap();
    let clean = wideband.measure(&Multipath::new(truth.to_vec()).unwrap()).unwrap();
    let data = with_noise(&clean, 1e-3, &mut Stream::new(7, 0)).unwrap();
    let found = Sage::new(sounder, SageOptions::default()).unwrap().estimate_paths(&data).unwrap();
    assert_found(&found, &truth, ArrayModel::Wideband);
    assert_eq!(found.dead_elements, [[], []]);
}
