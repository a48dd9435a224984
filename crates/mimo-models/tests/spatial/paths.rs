use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use fadekit_core_math::{Complex64, Draws, Stream};
use fadekit_mimo_models::*;

use crate::{level, polarised_link, random_paths};

#[test]
fn a_path_has_the_signs_of_the_conventions() {
    let gain = Complex64::new(0.3, -0.8);
    let path = Path::new(gain, level(0.9), level(-0.4)).with_delay(70e-9).with_doppler(12.0);
    let response = Multipath::new(vec![path])
        .unwrap()
        .frequency_response(&Link::half_wave(3, 2).unwrap(), &[0.0, 0.01], &[0.0, 2e6])
        .unwrap();
    let phase = PI * (2.0 * 0.9f64.sin() - 0.4f64.sin()) + TAU * (0.12 - 0.14);
    assert!((response.get(3).unwrap()[(2, 1)] - gain * Complex64::cis(phase)).norm() < 1e-14);
}

#[test]
fn a_line_of_sight_joins_like_polarisations() {
    let crossed = || {
        IdealArray::linear(1, 0.5)
            .unwrap()
            .with_element(Element::Dipole)
            .with_slants(&[0.7, 0.7 + PI / 2.0])
            .unwrap()
    };
    let direct = Multipath::new(vec![Path::new(Complex64::ONE, level(PI), level(0.0))]).unwrap();
    let h = direct
        .frequency_response(&Link::new(crossed(), crossed()).unwrap(), &[0.0], &[0.0])
        .unwrap();
    h.entries()
        .iter()
        .zip([1.6409, 0.0, 0.0, 1.6409])
        .for_each(|(h, expected)| assert!((h - expected).norm() < 1e-4));
}

#[test]
fn every_route_to_a_response_agrees() {
    let paths = random_paths(150);
    let link = polarised_link();
    let rate = 20e6;
    let tone = 3.3e6;
    let whole = paths.frequency_response(&link, &[0.004], &[tone]).unwrap();
    let alone = |path: &Path| {
        Multipath::new(vec![*path])
            .unwrap()
            .frequency_response(&link, &[0.004], &[tone])
            .unwrap()
            .mean()
    };
    assert!(
        (paths.paths().iter().map(alone).reduce(|a, b| a + b).unwrap() - whole.mean()).norm_max()
            < 1e-12
    );

    let (first, lags) = paths.impulse_response(&link, &[0.004], rate).unwrap();
    let transform: Complex64 = lags
        .iter()
        .zip(first..)
        .map(|(h, lag)| h[(2, 1)] * Complex64::cis(-TAU * tone / rate * lag as f64))
        .sum();
    assert!((transform - whole.mean()[(2, 1)]).norm() < 1e-3 * whole.rms());

    let mut process = FiniteScatterer::new(link, paths, PathFading::Fixed)
        .start(rate, &mut Stream::new(0, 0))
        .unwrap();
    assert!(
        (process.frequency_response(80_000, &[tone]).unwrap().mean() - whole.mean()).norm_max()
            < 1e-4 * whole.rms()
    );
}

#[test]
fn the_fast_cdl_is_the_sum_of_its_paths() {
    for (model, link) in
        [(CdlModel::C, Link::half_wave(2, 3).unwrap()), (CdlModel::D, polarised_link())]
    {
        let model = Cdl::new(link.clone(), model, 1e-7, LinkDirection::Uplink).unwrap();
        let fast = model.frequency_responses(Draws::new(70), &[5e6]).unwrap();
        let slow = model
            .draw_paths(&mut Stream::new(0, 69))
            .frequency_response(&link, &[0.0], &[5e6])
            .unwrap();
        assert!((fast.get(69).unwrap() - slow.mean()).norm_max() < 1e-12);
    }
}

#[test]
fn cdl_has_the_tabulated_delay_spreads() {
    for (model, spread) in
        [(CdlModel::A, 1.0001), (CdlModel::B, 1.0), (CdlModel::C, 1.0), (CdlModel::E, 1.0)]
    {
        let model =
            Cdl::new(Link::half_wave(1, 1).unwrap(), model, 1e-6, LinkDirection::Downlink).unwrap();
        let mut paths = model.draw_paths(&mut Stream::new(0, 0)).paths().to_vec();
        // The tables give co-polar powers.
        paths.iter_mut().for_each(|path| (path.gain[0][1], path.gain[1][0]) = Default::default());
        assert_abs_diff_eq!(
            1e6 * Multipath::new(paths).unwrap().spread(Dimension::Delay),
            spread,
            epsilon = 5e-5
        );
    }
}

#[test]
fn an_azimuth_spread_is_the_least_over_all_cuts() {
    let paths = random_paths(30);
    let total: f64 = paths.paths().iter().map(Path::power).sum();
    let cut_at = |first: &Path| {
        let moment = |order: i32| {
            let from_cut =
                |path: &Path| (path.arrival.azimuth() - first.arrival.azimuth()).rem_euclid(TAU);
            paths
                .paths()
                .iter()
                .map(|path| path.power() / total * from_cut(path).powi(order))
                .sum::<f64>()
        };
        (moment(2) - moment(1).powi(2)).sqrt()
    };
    let least = paths.paths().iter().map(cut_at).fold(f64::INFINITY, f64::min);
    assert_abs_diff_eq!(paths.spread(Dimension::ArrivalAzimuth), least, epsilon = 1e-12);
}

#[test]
fn spreads_go_around_the_circle_and_marginals_add_up() {
    let pair = [(1.0, PI - 0.1), (1.0, -PI + 0.1)]
        .map(|(gain, azimuth): (f64, f64)| Path::new(gain.into(), level(azimuth), level(0.0)));
    let pair = Multipath::new(pair.to_vec()).unwrap();
    assert_abs_diff_eq!(pair.spread(Dimension::ArrivalAzimuth), 0.1, epsilon = 1e-14);
    assert_abs_diff_eq!(pair.direction_spreads().0, 0.1f64.sin(), epsilon = 1e-14);

    let paths = random_paths(100);
    let delays = (Dimension::Delay, &[0.0, 1e-7, 2e-7][..]);
    let joint = paths
        .power_spectrum(&[delays, (Dimension::DepartureAzimuth, &[-PI, 0.0, 1.0, PI])])
        .unwrap();
    let late: f64 = paths
        .paths()
        .iter()
        .filter(|path| (1e-7..2e-7).contains(&path.delay))
        .map(Path::power)
        .sum();
    assert_abs_diff_eq!(joint[3..].iter().sum::<f64>(), late, epsilon = 1e-12);
    assert_abs_diff_eq!(paths.power_spectrum(&[delays]).unwrap()[1], late, epsilon = 1e-12);
    assert!(Multipath::new(Vec::new()).unwrap_err().to_string().contains("too few paths"));
}
