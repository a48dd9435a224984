//! Shadowing against its covariance, and coverage against shadowing.

use approx::assert_relative_eq;
use fadekit_core_math::special::gaussian_q;
use fadekit_core_math::stats::{Summary, ks_distance};
use fadekit_core_math::{Draws, Stream};
use fadekit_propagation::amplitude::{LogNormal, Rayleigh};
use fadekit_propagation::large_scale::coverage::*;
use fadekit_propagation::large_scale::path_loss::{LogDistance, PathLoss};
use fadekit_propagation::large_scale::shadowing::*;
use rand_distr::Distribution;

fn gudmundson(sigma_db: f64, distance: f64) -> Shadowing<Gudmundson> {
    Shadowing::new(sigma_db, Gudmundson::new(distance).unwrap()).unwrap()
}

#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, expected: f64) {
    let summary = Summary::of(values.collect(), &[]).unwrap();
    assert!(
        (summary.mean - expected).abs() <= 4.5 * summary.standard_error().unwrap(),
        "{summary:?} is not {expected}"
    );
}

/// Checks variances, and mean square differences, which test a correlation near 1 far more sharply.
fn assert_field(field: &Shadowing<impl Correlation>, (rows, columns): (usize, usize), count: u64) {
    let sampler = field.map((rows, columns), 2.0).unwrap();
    let variance = field.sigma_db().powi(2);
    let maps: Vec<Map> =
        (0..count).map(|k| sampler.draw(&mut Stream::new(1, k)).unwrap()).collect();
    assert_mean(
        maps.iter().map(|map| {
            map.levels_db().iter().map(|z| z * z).sum::<f64>() / (rows * columns) as f64
        }),
        variance,
    );
    for (dy, dx) in [
        (0, 1),
        (1, 0),
        (3, 4),
        (3, -4),
        (0, columns as isize - 1),
        (rows - 1, 0),
        (rows / 2, columns as isize / 2),
    ] {
        let pairs = Vec::from_iter((dy..rows).flat_map(|y| {
            (0..columns).filter_map(move |x| {
                Some((
                    y * columns + x,
                    (y - dy) * columns + x.checked_add_signed(dx).filter(|&x| x < columns)?,
                ))
            })
        }));
        if !pairs.is_empty() {
            let squares = |map: &Map| {
                pairs
                    .iter()
                    .map(|&(a, b)| (map.levels_db()[a] - map.levels_db()[b]).powi(2))
                    .sum::<f64>()
                    / pairs.len() as f64
            };
            assert_mean(
                maps.iter().map(squares),
                2.0 * variance * (1.0 - field.correlation().at(2.0 * (dy as f64).hypot(dx as f64))),
            );
        }
    }
}

#[test]
fn maps_have_the_correlation_in_every_direction_and_do_not_wrap() {
    for (size, distance) in [
        ((31, 50), 4.0),
        ((40, 70), 30.0),
        ((64, 33), 2000.0),
        ((1, 300), 100.0),
        ((150, 2), 0.1),
        ((1, 1), 5.0),
    ] {
        assert_field(&gudmundson(6.0, distance), size, 1000);
    }
    assert_field(
        &Shadowing::new(3.0, |d: f64| (-(d / 25.0).powi(2)).exp()).unwrap(),
        (30, 20),
        1000,
    );
    assert_field(&Shadowing::new(3.0, |d: f64| (1.0 + d / 5.0).recip()).unwrap(), (30, 20), 1000);
    let boxcar = Shadowing::new(3.0, |d: f64| f64::from(d < 3.0)).unwrap();
    assert!(
        boxcar.map((16, 16), 1.0).is_err()
            && boxcar.at_points(&[[0.0, 0.0], [2.0, 0.0], [4.0, 0.0]]).is_err()
    );
}

#[test]
fn look_up_interpolates_and_sites_correlate() {
    let sampler = gudmundson(1.0, 3.0).map((4, 5), 2.0).unwrap();
    let draws = Vec::from_iter((0..5000).map(|k| {
        let mut maps = [0, 1, 2].map(|site| sampler.draw(&mut Stream::new(site, k)).unwrap());
        SiteCorrelation::uniform(3, 0.5).unwrap().mix(&mut maps).unwrap();
        maps
    }));
    for (site, cell, expected) in [(0, 0, 1.0), (2, 0, 0.5), (1, 1, 0.5 * (-2.0f64 / 3.0).exp())] {
        assert_mean(
            draws.iter().map(|maps| maps[0].levels_db()[0] * maps[site].levels_db()[cell]),
            expected,
        );
    }
    let map = &draws[0][0];
    let levels = draws[0][0].levels_db();
    assert_relative_eq!(
        map.at([8.0, 2.5]).unwrap(),
        0.75 * levels[9] + 0.25 * levels[14],
        epsilon = 1e-14
    );
    assert!(map.at([8.1, 0.0]).is_err() && SiteCorrelation::uniform(3, -0.6).is_err());
}

#[test]
fn points_lines_and_predictions_follow_the_covariance() {
    let field = gudmundson(5.0, 20.0);
    let points = [[0.0, 0.0], [12.0, 0.0], [3.0, 9.0], [-0.0, 0.0], [7.0, 5.0]];
    let sampler = field.at_points(&points).unwrap();
    let draws = Vec::from_iter((0..20_000).map(|k| sampler.draw(&mut Stream::new(2, k))));
    assert!(draws.iter().all(|z| z[0] == z[3]));
    assert_mean(draws.iter().map(|z| z[1] * z[2]), 25.0 * (-162f64.sqrt() / 20.0).exp());
    let lines = (0..20_000).map(|k| field.along_line(Stream::new(3, k)));
    assert_mean(
        lines.map(|mut line| {
            let [start, _, end] = [0.0, 5.0, 15.0].map(|step| line.advance(step).unwrap());
            start * end
        }),
        25.0 / std::f64::consts::E,
    );

    let median = |[x, _]: [f64; 2]| Ok(-70.0 - x);
    let predict = |z: &Vec<f64>| {
        field
            .predict(
                median,
                &[0, 1, 2, 3].map(|k| (points[k], z[k] - 70.0 - points[k][0])),
                0.0,
                points[4],
            )
            .unwrap()
    };
    let errors: Vec<f64> = draws.iter().map(|z| z[4] - 77.0 - predict(z).level_db).collect();
    assert_mean(errors.iter().map(|error| error * error), predict(&draws[0]).variance);
    // The error of the best predictor is uncorrelated with what it was given.
    assert_mean(errors.iter().zip(&draws).map(|(error, z)| error * z[1]), 0.0);
}

#[test]
fn reliability_agrees_with_simulation_over_maps() {
    let model = LogDistance::new(40.0, 3.5).unwrap();
    let budget = model.loss_db(500.0).unwrap() + fade_margin_db(0.75, 8.0).unwrap();
    let cell = Cell::new(&model, 8.0, budget).unwrap();
    let area = area_reliability(0.75, 3.5, 8.0).unwrap();
    assert_relative_eq!(cell.area_reliability(500.0).unwrap(), area, max_relative = 1e-9);
    assert_relative_eq!(
        [cell.radius_for_edge(0.75).unwrap(), cell.radius_for_area(area).unwrap()][..],
        [500.0; 2][..],
        max_relative = 1e-7
    );
    assert_relative_eq!(
        edge_reliability_for_area(area, 3.5, 8.0).unwrap(),
        0.75,
        max_relative = 1e-12
    );

    let sampler = gudmundson(8.0, 30.0).map((200, 200), 5.0).unwrap();
    let distances =
        (0..40_000).map(|k| 5.0 * ((k / 200) as f64 - 99.5).hypot((k % 200) as f64 - 99.5));
    let inside: Vec<(usize, f64)> = distances
        .enumerate()
        .filter(|(_, d)| *d < 500.0)
        .map(|(k, d)| (k, model.loss_db(d).unwrap()))
        .collect();
    let covered = |map: Map| {
        inside.iter().filter(|(k, loss)| loss + map.levels_db()[*k] < budget).count() as f64
            / inside.len() as f64
    };
    assert_mean((0..300).map(|k| covered(sampler.draw(&mut Stream::new(4, k)).unwrap())), area);
}

#[test]
fn moment_matching_is_exact_for_one_term_and_close_for_mild_shadowing() {
    let level = |median_db, sigma_db| LogNormal::from_median(median_db, sigma_db).unwrap();
    let single = Interference::new(level(0.0, 3.0), &[level(-20.0, 4.0)]).unwrap();
    assert_relative_eq!(
        single.outage(10.0).unwrap(),
        gaussian_q(2.0).unwrap(),
        max_relative = 1e-12
    );
    let simulated = single.simulated_outage(10.0, Draws::new(100_000)).unwrap();
    assert!(
        (simulated.mean - gaussian_q(2.0).unwrap()).abs()
            < 4.0 * simulated.standard_error().unwrap()
    );
    let locked = log_normal_sum(&[level(0.0, 6.0); 10], 1.0).unwrap();
    assert_relative_eq!(
        [locked.median_db(), locked.sigma_db()][..],
        [10.0, 6.0][..],
        max_relative = 1e-12
    );
    let tier = Interference::hexagonal(4.58, 4.0, 2.0).unwrap();
    let simulated = tier.simulated_outage(16.0, Draws::new(20_000)).unwrap();
    assert!(
        (simulated.mean - tier.outage(16.0).unwrap()).abs()
            < 4.0 * simulated.standard_error().unwrap()
    );
}

#[test]
fn the_additive_model_nears_log_normal_with_four_to_ten_terms() {
    let distance = |model: LocalMean| {
        let levels: Vec<f64> = model.sample_iter(Stream::new(5, 0)).take(200_000).collect();
        let summary = Summary::of(levels.clone(), &[]).unwrap();
        ks_distance(levels, |level| {
            gaussian_q((summary.mean - level) / summary.variance.unwrap().sqrt())
        })
        .unwrap()
    };
    let rayleigh = Rayleigh::new(1.0).unwrap();
    let [one, four, ten] =
        [1, 4, 10].map(|count| distance(LocalMean::of_waves(rayleigh, count).unwrap()));
    // Edgeworth's series puts the distance at skewness/(6√(2π)): 0.035 for four terms and 0.022 for ten.
    assert!(one > 0.065 && four < 0.035 + 0.004 && ten < 0.022 + 0.004, "{one} {four} {ten}");
    assert!(distance(LocalMean::multiplicative(rayleigh, 10).unwrap()) < 0.024 + 0.004);
    assert!(distance(LocalMean::of_clusters(&[1.0, 0.8, 0.6, 0.4, 0.2], 4.0).unwrap()) < ten);
    let route = LocalMean::of_waves(rayleigh, 4).unwrap().along_line(
        Gudmundson::new(1.0).unwrap(),
        20.0,
        2000,
        &mut Stream::new(6, 0),
    );
    assert_mean(route.unwrap().into_iter().map(fadekit_core_math::db_to_power), 4.0);
}
