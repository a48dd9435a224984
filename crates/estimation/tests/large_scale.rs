//! Drive-test fits recover what was simulated, and their intervals cover it as often as they claim.

use fadekit_core_math::{Error, Stream, parallel, power_to_db};
use fadekit_estimation::large_scale::*;
use fadekit_propagation::large_scale::path_loss::*;
use fadekit_propagation::large_scale::shadowing::{Gudmundson, Shadowing};
use rand::RngExt;

/// Distances from 10 m to 1 km, losses with 6 dB of shadowing and 3 dB a wall, and wall counts.
fn simulate(model: &dyn PathLoss, count: usize, seed: u64) -> [Vec<f64>; 3] {
    let mut stream = Stream::new(seed, 0);
    let distances: Vec<f64> =
        (0..count).map(|_| 10f64.powf(stream.random_range(1.0..3.0))).collect();
    let walls: Vec<f64> =
        distances.iter().map(|d| (d.log10() + stream.random_range(0.0..3.0)).floor()).collect();
    let losses = distances
        .iter()
        .zip(&walls)
        .map(|(&d, walls)| model.loss_db(d).unwrap() + 3.0 * walls + 6.0 * stream.normal())
        .collect();
    [distances, losses, walls]
}

fn single() -> LogDistance {
    LogDistance::new(40.0, 3.5).unwrap()
}

/// Each of the `truths` must lie in its 90 % interval in 90 % of the runs.
fn assert_coverage<const N: usize>(
    runs: usize,
    truths: [f64; N],
    fit: impl Fn(u64) -> [Coefficient; N] + Sync + Send,
) {
    let fits = parallel::map(runs, |seed| fit(seed as u64));
    for (k, truth) in truths.iter().enumerate() {
        let covered = fits
            .iter()
            .filter(|fit| (fit[k].interval.low..fit[k].interval.high).contains(truth))
            .count();
        assert!(
            (covered as f64 / runs as f64 - 0.9).abs() < 4.0 * (0.09 / runs as f64).sqrt(),
            "parameter {k}: {covered} of {runs}"
        );
    }
}

#[test]
fn intervals_of_least_squares_are_exact_even_for_few_readings() {
    assert_coverage(4000, [40.0, 3.5, 3.0], |seed| {
        let [distances, losses, walls] = simulate(&single(), 12, seed);
        let fit = SlopeFit::new(
            &DriveTest::new(distances, losses).unwrap().with_extra(walls).unwrap(),
            &Breakpoints::Estimate(0),
            0.9,
        )
        .unwrap();
        [fit.intercept_db, fit.exponents[0], fit.extras[0]]
    });
}

#[test]
fn the_censored_fit_removes_the_bias_of_lost_readings() {
    let fit = |seed, count, keep_lost: bool| {
        let [distances, losses, walls] = simulate(&single(), count, seed);
        let rows = || (0..count).filter(|&k| keep_lost || losses[k] < 125.0);
        let heard = Vec::from_iter(rows().map(|k| Some(losses[k]).filter(|&loss| loss < 125.0)));
        let test =
            DriveTest::censored(rows().map(|k| distances[k]).collect(), &heard, 125.0).unwrap();
        SlopeFit::new(
            &test.with_extra(rows().map(|k| walls[k]).collect()).unwrap(),
            &Breakpoints::Estimate(0),
            0.9,
        )
        .unwrap()
    };
    assert_coverage(1000, [3.5], |seed| [fit(seed, 400, true).exponents[0]]);
    assert!(
        fit(0, 20_000, false).exponents[0].interval.high < 3.3
            && (fit(0, 20_000, true).sigma_db - 6.0).abs() < 4.0 * 6.0 / 20_000f64.sqrt()
    );
}

#[test]
fn breakpoints_are_found() {
    let two = Piecewise::from(LogDistance::new(40.0, 2.0).unwrap()).then_slope(100.0, 5.0).unwrap();
    let fit = |model: &Piecewise, count, breakpoints, seed| {
        let [distances, losses, walls] = simulate(model, count, seed);
        SlopeFit::new(
            &DriveTest::new(distances, losses).unwrap().with_extra(walls).unwrap(),
            &Breakpoints::Estimate(breakpoints),
            0.9,
        )
        .unwrap()
    };
    assert_coverage(300, [2.0, 5.0], |seed| fit(&two, 1000, 1, seed).exponents.try_into().unwrap());
    let three = fit(&two.then_slope(400.0, 1.0).unwrap(), 10_000, 2, 0);
    assert!(
        three
            .exponents
            .iter()
            .zip([2.0, 5.0, 1.0])
            .all(|(found, truth)| (found.value - truth).abs() < 4.0 * found.standard_error)
    );
}

#[test]
fn shadowing_is_told_from_noise() {
    let mut line =
        Shadowing::new(6.0, Gudmundson::new(40.0).unwrap()).unwrap().along_line(Stream::new(1, 0));
    let mut noise = Stream::new(1, 1);
    let samples: Vec<_> = (0..50_000)
        .map(|k| {
            (
                [3.0 * f64::from(k), 4.0 * f64::from(k)],
                line.advance(5.0).unwrap() + 4.0 * noise.normal(),
            )
        })
        .collect();
    let estimate = ShadowingEstimate::new(&samples).unwrap();
    // The route is 6250 correlation distances long, which gives D to about √(4/6250) = 2.5 %, and σ to 1 %.
    assert!(
        (estimate.correlation_distance.unwrap() / 40.0 - 1.0).abs() < 0.1
            && (estimate.sigma_db - 6.0).abs() < 0.24,
        "{estimate:?}"
    );
    let white: Vec<_> = samples[..2000].iter().map(|&(place, _)| (place, noise.normal())).collect();
    assert_eq!(ShadowingEstimate::new(&white).unwrap().correlation_distance, None);
}

#[test]
fn local_means_average_power_and_not_levels() {
    let mut stream = Stream::new(2, 0);
    let (travelled, levels): (Vec<f64>, Vec<f64>) = (0..40_000)
        .map(|k| (f64::from(k), power_to_db(stream.complex_normal().norm_sqr()) - 80.0))
        .unzip();
    let means = local_means(&travelled, &levels, 10_000.0).unwrap();
    assert!(
        means.len() == 4
            && means.iter().all(|(_, level)| (level + 80.0).abs() < 4.0 * 4.343 / 100.0)
    );
}

#[test]
fn the_true_model_ranks_first_and_degenerate_tests_are_refused() {
    let link = Terminals::new(900e6, 40.0, 1.5).unwrap();
    let [city, open] =
        [Environment::MediumCity, Environment::Open].map(|area| Hata::new(link, area));
    let distances = vec![500.0, 1000.0, 4000.0, 9000.0];
    let test = DriveTest::new(
        distances.clone(),
        distances.iter().map(|&d| city.formula_db(d).unwrap() + 2.0).collect(),
    )
    .unwrap();
    let (best, error) = test.rank(&[&open, &city, &single()])[0];
    assert_eq!(best, 1);
    assert!((error.bias_db - 2.0).abs() < 1e-12 && (error.rms_db - 2.0).abs() < 1e-12);
    assert_eq!(error.valid_share, 0.75);
    let one_place = DriveTest::new(vec![7.3; 9], vec![80.0; 9]).unwrap();
    let no_slope = SlopeFit::new(&one_place, &Breakpoints::Estimate(0), 0.9);
    assert!(matches!(no_slope, Err(Error::Singular { .. })));
    let at_the_mast = DriveTest::new(vec![1.0, 2.0, 0.0], vec![1.0; 3]);
    assert!(matches!(at_the_mast, Err(Error::Parameter { name: "a distance", .. })));
}
