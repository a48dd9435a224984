//! Each density against sums on a plain grid, against its sampler, and against its printed form.

use std::f64::consts::{PI, TAU};

use Dimension::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use fadekit_core_math::special::bessel_i_scaled;
use fadekit_core_math::stats::GridDensity;
use fadekit_core_math::{Error, Mat, Stream, wrap_angle};
use fadekit_mimo_models::*;
use rand::RngExt;

const DRAWS: usize = 40_000;

/// Midpoints of so many `cells` over each of the `ranges`, and the size of one.
fn grid(ranges: &[(f64, f64)], cells: usize) -> (impl Iterator<Item = Vec<f64>>, f64) {
    let point = move |index: usize| {
        let at = |(k, (low, high)): (usize, &(f64, f64))| {
            low + (high - low) * ((index / cells.pow(k as u32) % cells) as f64 + 0.5) / cells as f64
        };
        ranges.iter().enumerate().map(at).collect()
    };
    (
        (0..cells.pow(ranges.len() as u32)).map(point),
        ranges.iter().map(|range| (range.1 - range.0) / cells as f64).product(),
    )
}

fn random_shape(stream: &mut Stream, dimensions: &[Dimension], widest: f64) -> Dispersion {
    let loads = Vec::from_iter(dimensions.iter().map(|_| stream.random_range(-0.85..0.85)));
    let mut shape = Dispersion::default();
    for (i, &a) in dimensions.iter().enumerate() {
        let (centre, unit) = match a {
            Delay => (1e-7, 1e-8),
            Doppler => (-30.0, 20.0),
            _ if a.is_zenith() => (stream.random_range(1.2..1.9), 0.3),
            _ => (stream.random_range(-PI..PI), 1.0),
        };
        shape = shape.with(a, centre, unit * widest * stream.random_range(0.4..1.0));
        shape = (0..i)
            .fold(shape, |shape, k| shape.with_coupling(a, dimensions[k], loads[i] * loads[k]));
    }
    shape
}

/// Each mean of an offset, and of a product of two, within 4.5 of its standard errors.
#[track_caller]
fn assert_matches_sampler(density: &ClusterDensity) {
    let moments = density.moments();
    let mut stream = Stream::new(3, 0);
    let paths = Vec::from_iter((0..DRAWS).map(|_| stream.sample::<Path, _>(density)));
    let offset = |a: Dimension, path: &Path| {
        let from_peak = a.of(path) - density.shape().centre(a);
        (if a.is_azimuth() { wrap_angle(from_peak) } else { from_peak }) + density.shape().centre(a)
            - moments.centre(a)
    };
    for a in Dimension::ALL.into_iter().filter(|&a| moments.spread(a) > 0.0) {
        assert_mean(paths.iter().map(|path| offset(a, path)), 0.0);
        for b in Dimension::ALL.into_iter().filter(|&b| moments.spread(b) > 0.0) {
            assert_mean(
                paths.iter().map(|path| offset(a, path) * offset(b, path)),
                moments.coupling(a, b) * moments.spread(a) * moments.spread(b),
            );
        }
    }
    let drawn = Multipath::new(paths).unwrap().direction_spreads();
    assert_abs_diff_eq!(
        drawn.0,
        density.direction_spreads().0,
        epsilon = 1e-5 + 5.0 * drawn.0 / (DRAWS as f64).sqrt()
    );
    assert_abs_diff_eq!(
        drawn.1,
        density.direction_spreads().1,
        epsilon = 1e-5 + 5.0 * drawn.1 / (DRAWS as f64).sqrt()
    );
}

#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, expected: f64) {
    let misses = Vec::from_iter(values.map(|value| value - expected));
    let z = misses.iter().sum::<f64>() / misses.iter().map(|miss| miss * miss).sum::<f64>().sqrt();
    assert!(z.abs() < 4.5, "{z} standard errors from {expected}");
}

#[test]
fn every_subset_integrates_to_one_and_matches_its_sampler() {
    let cases: [(&[Dimension], f64, usize); 7] = [
        (&[ArrivalAzimuth], 3.0, 200),
        (&[Delay, Doppler], 1.0, 60),
        (&[ArrivalAzimuth, DepartureAzimuth], 1.5, 200),
        (&[ArrivalAzimuth, DepartureAzimuth, Delay], 1.0, 60),
        (&[DepartureAzimuth, DepartureZenith, Doppler], 0.7, 60),
        (&[ArrivalAzimuth, ArrivalZenith, DepartureAzimuth, DepartureZenith], 0.6, 30),
        (&Dimension::ALL, 0.05, 14),
    ];
    for (case, (dimensions, widest, cells)) in cases.into_iter().enumerate() {
        let shape = random_shape(&mut Stream::new(1, case as u64), dimensions, widest);
        let density = ClusterDensity::from_shape(&shape).unwrap();
        let reach = |a: Dimension| match shape.spread(a) * if cells < 20 { 5.0 } else { 7.0 } {
            chord if a.is_azimuth() || a.is_zenith() => 2.0 * (chord / 2.0).min(1.0).asin(),
            length => length,
        };
        let range = |&a: &Dimension| match (shape.centre(a) - reach(a), shape.centre(a) + reach(a))
        {
            (low, high) if a.is_zenith() => (low.max(0.0), high.min(PI)),
            range => range,
        };
        let ranges = Vec::from_iter(dimensions.iter().map(range));
        let (points, volume) = grid(&ranges, cells);
        let at = |values: Vec<f64>| {
            let mut point = [0.0; 6];
            dimensions.iter().zip(values).for_each(|(&a, x)| point[a as usize] = x);
            density.ln_density(point).unwrap().exp()
        };
        // Six dimensions leave room only for a grid that cuts off 3·10⁻⁶.
        assert_abs_diff_eq!(
            points.map(at).sum::<f64>() * volume,
            1.0,
            epsilon = if cells < 40 { 1e-5 } else { 1e-8 }
        );
        assert_matches_sampler(&density);
    }
    let at_the_pole = Dispersion::default()
        .with(ArrivalZenith, 0.1, 0.3)
        .with(ArrivalAzimuth, 0.0, 1e-5)
        .with(Delay, 0.0, 1e-9);
    assert_matches_sampler(
        &ClusterDensity::from_shape(&at_the_pole.with_coupling(ArrivalZenith, Delay, -0.95))
            .unwrap(),
    );
    assert_matches_sampler(
        &ClusterDensity::from_shape(&random_shape(&mut Stream::new(2, 0), &Dimension::ALL, 0.8))
            .unwrap(),
    );
}

#[test]
fn von_mises_and_biazimuth_have_their_printed_forms() {
    for kappa in [0.0, 0.3, 7.0, 1e4, 1e12] {
        let density = ClusterDensity::von_mises(DepartureAzimuth, 3.0, kappa).unwrap();
        assert_relative_eq!(
            density.ln_density([3.0; 6]).unwrap(),
            -(TAU * bessel_i_scaled(0.0, kappa).unwrap()).ln(),
            epsilon = 1e-9
        );
        assert_matches_sampler(&density);
    }
    assert_relative_eq!(
        ClusterDensity::von_mises(ArrivalAzimuth, 0.0, 0.0)
            .unwrap()
            .moments()
            .spread(ArrivalAzimuth),
        PI / 3f64.sqrt(),
        epsilon = 1e-9
    );
    let [k1, k2] = [3.0f64, 40.0];
    let rho = 0.8;
    let density = ClusterDensity::biazimuth([0.5, -1.0], [k1, k2], rho).unwrap();
    let cross = rho * (k1 * k2).sqrt();
    let printed = |x: f64, y: f64| {
        ((k1 - cross) * x.cos() + (k2 - cross) * y.cos() + cross * (x - y).cos())
            / (1.0 - rho * rho)
    };
    let ours = |x: f64, y: f64| density.ln_density([0.0, 0.0, 0.5 + x, 0.0, y - 1.0, 0.0]).unwrap();
    assert_relative_eq!(
        ours(2.0, -0.7) - ours(0.1, 0.3),
        printed(2.0, -0.7) - printed(0.1, 0.3),
        epsilon = 1e-10
    );
}

#[test]
fn the_coefficients_give_the_logarithm_and_the_density_again() {
    let mut stream = Stream::new(4, 0);
    let shape = random_shape(&mut stream, &Dimension::ALL, 0.5);
    let density = ClusterDensity::from_shape(&shape).unwrap();
    assert_has_its_coefficients(&density);
    let b = density.coefficients();
    let again = *ClusterDensity::from_coefficients(&shape, &b).unwrap().shape();
    for (a, b) in Dimension::ALL.into_iter().flat_map(|a| Dimension::ALL.map(|b| (a, b))) {
        assert_relative_eq!(again.spread(a), shape.spread(a), max_relative = 1e-10, epsilon = 0.0);
        assert_abs_diff_eq!(again.coupling(a, b), shape.coupling(a, b), epsilon = 1e-10);
    }
}

#[test]
fn wide_moments_are_met_or_refused() {
    for seed in 0..12 {
        let wanted =
            random_shape(&mut Stream::new(5, seed), &[ArrivalAzimuth, ArrivalZenith, Delay], 1.0);
        let found = *ClusterDensity::from_moments(&wanted).unwrap().moments();
        assert_relative_eq!(
            found.spread(ArrivalAzimuth),
            wanted.spread(ArrivalAzimuth),
            max_relative = 1e-6
        );
        assert_abs_diff_eq!(
            found.coupling(ArrivalAzimuth, Delay),
            wanted.coupling(ArrivalAzimuth, Delay),
            epsilon = 1e-6
        );
    }
    let azimuth = |spread: f64| Dispersion::default().with(ArrivalAzimuth, 0.0, spread);
    assert_matches_sampler(&ClusterDensity::from_moments(&azimuth(1.8)).unwrap());
    assert!(matches!(ClusterDensity::from_moments(&azimuth(1.82)), Err(Error::Infeasible { .. })));
    let coupled = azimuth(1.5).with(Delay, 0.0, 1e-8).with_coupling(Delay, ArrivalAzimuth, 0.98);
    assert!(matches!(ClusterDensity::from_moments(&coupled), Err(Error::Infeasible { .. })));
    let three = coupled.with(Doppler, 0.0, 1.0).with_coupling(Delay, Doppler, 0.9).with_coupling(
        Doppler,
        ArrivalAzimuth,
        -0.9,
    );
    assert!(
        ClusterDensity::from_shape(&three)
            .unwrap_err()
            .to_string()
            .contains("not positive definite")
    );
    assert!(ClusterDensity::from_shape(&azimuth(f64::NAN)).is_err());
}

#[test]
fn the_grid_solver_finds_von_mises_and_refuses_the_impossible() {
    let (points, cell) = grid(&[(-PI, PI)], 400);
    let points = Vec::from_iter(points.map(|point| point[0]));
    let functions = Mat::from_fn(400, 2, |k, which| (points[k] - which as f64 * PI / 2.0).cos());
    let solve = |length: f64| {
        GridDensity::maximum_entropy(
            &[cell; 400],
            functions.as_ref(),
            &[length * 0.6, length * 0.8],
        )
    };
    for kappa in [0.0, 2.0, 300.0] {
        let found =
            solve(bessel_i_scaled(1.0, kappa).unwrap() / bessel_i_scaled(0.0, kappa).unwrap())
                .unwrap();
        assert_abs_diff_eq!(
            found.multipliers[1],
            0.8 * kappa,
            epsilon = 1e-9 * (1.0 + kappa * kappa)
        );
        assert_abs_diff_eq!(
            found.offset,
            -kappa - (TAU * bessel_i_scaled(0.0, kappa).unwrap()).ln(),
            epsilon = 1e-9 * (1.0 + kappa * kappa)
        );
    }
    for length in [1.0001, 1.5, 1e6] {
        assert!(matches!(solve(length), Err(Error::Infeasible { .. })), "{length}");
    }
}

#[test]
fn kent_and_direction_delay_integrate_to_one_and_match_their_samplers() {
    let mean = Direction::new(2.0, 1.4).unwrap();
    for (kappa, beta) in
        [(0.0, 0.0), (1.0, 0.2), (10.0, 5.0), (100.0, 45.0), (3.0, 20.0), (1e10, 3e9)]
    {
        let kent = Kent::new(mean, kappa, beta, 0.7).unwrap();
        let density = DirectionDelay::new(kent.clone(), 5e-8, 1e-8, [0.6, -0.5]).unwrap();
        let mut stream = Stream::new(6, 0);
        let draws =
            Vec::from_iter((0..DRAWS).map(|_| stream.sample::<(Direction, f64), _>(&density)));
        let along = |k: usize, direction: Direction| {
            kent.axes()[k].iter().zip(direction.unit()).map(|(a, b)| a * b).sum::<f64>()
        };
        assert_mean(
            draws.iter().map(|draw| along(0, draw.0)),
            (1.0 - kent.direction_spread().powi(2)).sqrt(),
        );
        assert_mean(draws.iter().map(|draw| (draw.1 - 5e-8).powi(2)), 1e-16);
        for k in 0..2 {
            assert_mean(
                draws.iter().map(|draw| along(k + 1, draw.0).powi(2)),
                kent.axis_spreads()[k].powi(2),
            );
            assert_mean(
                draws.iter().map(|draw| along(k + 1, draw.0) * (draw.1 - 5e-8)),
                density.direction_coupling()[k] * kent.direction_spread() * 1e-8,
            );
        }
        if kappa <= 100.0 {
            let (points, volume) = grid(&[(-PI, PI), (0.0, PI), (-5e-8, 15e-8)], 90);
            let at = |p: Vec<f64>| {
                p[1].sin()
                    * density.ln_density(Direction::new(p[0], p[1]).unwrap(), p[2]).unwrap().exp()
            };
            // The midpoint rule leaves h²/24 of the density at the poles.
            assert_abs_diff_eq!(points.map(at).sum::<f64>() * volume, 1.0, epsilon = 1e-3);
        }
    }
}

#[track_caller]
fn assert_has_its_coefficients(density: &ClusterDensity) {
    let shape = density.shape();
    let b = density.coefficients();
    let mut stream = Stream::new(4, 1);
    let rests = [(); 3].map(|()| {
        let x = Dimension::ALL.map(|a| shape.spread(a) * stream.random_range(-3.0..3.0));
        let term = |(i, k): (usize, usize)| match (i, k) {
            (..2, _) => x[i] * x[k],
            (_, ..2) => x[i].sin() * x[k],
            _ if i == k => x[i].cos(),
            _ => (x[i] - x[k]).cos(),
        } * b[i][k];
        density
            .ln_density(
                Dimension::ALL
                    .map(|a| shape.centre(a) + density.senses()[a as usize] * x[a as usize]),
            )
            .unwrap()
            - (0..6).flat_map(|i| (0..=i).map(move |k| (i, k))).map(term).sum::<f64>()
    });
    assert!(rests.iter().all(|rest| (rest - rests[0]).abs() < 1e-9), "{rests:?}");
}

#[test]
fn a_mirrored_scene_has_the_mirrored_density() {
    let [rising, falling] = [1.0, -1.0].map(|sign| {
        let angles =
            Dispersion::default().with(ArrivalAzimuth, 0.0, 0.5).with(DepartureAzimuth, 0.0, 0.4);
        let all = angles.with(Delay, 0.0, 1e-8).with_coupling(Delay, DepartureAzimuth, 0.3 * sign);
        ClusterDensity::from_moments(&all.with_coupling(
            ArrivalAzimuth,
            DepartureAzimuth,
            0.9 * sign,
        ))
        .unwrap()
    });
    assert_abs_diff_eq!(
        rising.ln_density([5e-9, 0.0, 0.7, 1.5, 0.4, 1.5]).unwrap(),
        falling.ln_density([5e-9, 0.0, 0.7, 1.5, -0.4, 1.5]).unwrap(),
        epsilon = 1e-9
    );
    assert_matches_sampler(&falling);
    assert_has_its_coefficients(&falling);
}
