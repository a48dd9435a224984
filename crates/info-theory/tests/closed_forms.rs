//! Closed forms against each other and against simulation. `cargo xtask accuracy` has the tables.

use std::f64::consts::LN_2;

use approx::assert_relative_eq;
use fadekit_core_math::quadrature::{breakpoints_around, integrate};
use fadekit_core_math::stats::Summary;
use fadekit_core_math::{
    Complex64, Draws, GaussianForm, Mat, MatrixGaussian, RandomMatrix, Realisations, Stream,
    linalg, parallel,
};
use fadekit_info_theory::*;
use rand::RngExt;

fn simulate(model: &dyn RandomMatrix, count: u64, snr: f64, outage: &[f64]) -> Summary {
    mutual_information_statistics(Realisations::drawn(model, Draws::new(count)), &[snr], outage)
        .unwrap()
        .remove(0)
}

fn white(rx: usize, tx: usize) -> GaussianForm {
    GaussianForm::independent(Mat::full(rx, tx, 1.0).as_ref()).unwrap()
}

fn of_rank(rows: usize, columns: usize, rank: usize, stream: &mut Stream) -> Mat<Complex64> {
    let mut random = |rows, columns| Mat::from_fn(rows, columns, |_, _| stream.complex_normal());
    random(rows, rank) * random(rank, columns)
}

#[test]
fn bounds_enclose_the_simulation_and_exact_values_match_it() {
    parallel::map(96, |case| {
        // The lowest three bits of the case run through every kind of channel.
        let rx_correlated = case & 1 > 0;
        let tx_correlated = case & 2 > 0;
        let rician = case & 4 > 0;
        let mut stream = Stream::new(1, case as u64);
        let [n_rx, n_tx, rank] = [0; 3].map(|_| stream.random_range(1..=8));
        let mut end = |n: usize, correlated: bool| {
            let root =
                if correlated { of_rank(n, n, rank + 1, &mut stream) } else { Mat::identity(n, n) };
            linalg::unit_correlation("R", (&root * root.adjoint()).as_ref()).unwrap()
        };
        let (rx, tx) = (end(n_rx, rx_correlated), end(n_tx, tx_correlated));
        let los = of_rank(n_rx, n_tx, rank, &mut stream);
        let k = if rician { 10f64.powf(stream.random_range(-1.0..3.0)) } else { 0.0 };
        let snr = 10f64.powf(stream.random_range(-3.0..6.0));
        let mean = &los * (((n_rx * n_tx) as f64 * k / (k + 1.0)).sqrt() / los.norm_l2());
        let simulated = simulate(
            &MatrixGaussian::new(mean.as_ref(), (&rx / (k + 1.0)).as_ref(), tx.as_ref()).unwrap(),
            20_000,
            snr,
            &[],
        );
        let channel = SeparableChannel::new(rx.as_ref(), tx.as_ref())
            .unwrap()
            .with_line_of_sight(k, los.as_ref())
            .unwrap();
        let lower = channel.lower_bound(snr).unwrap();
        let upper = channel.upper_bound(snr).unwrap();
        let margin = 4.5 * simulated.standard_error().unwrap();
        assert!(lower - margin < simulated.mean && simulated.mean < upper + margin, "case {case}");
        let Ok(exact) = channel.ergodic_mi(snr) else {
            let promised = if rician {
                !rx_correlated && !tx_correlated
            } else {
                !rx_correlated || !tx_correlated
            };
            assert!(!promised, "case {case} has no exact value");
            return;
        };
        assert!(
            lower <= exact && exact <= upper && (exact - simulated.mean).abs() < margin,
            "case {case}: {exact} {simulated:?}"
        );
    });
}

#[test]
fn three_exact_routes_agree_on_the_white_channel() {
    for (n_rx, n_tx) in [(1, 1), (3, 8), (8, 8), (40, 2), (1, 1000), (200, 150)] {
        let iid = IidRayleigh::new(n_rx, n_tx).unwrap();
        let [rx, tx] = [n_rx, n_tx].map(|n| Mat::identity(n, n));
        let separable = SeparableChannel::new(rx.as_ref(), tx.as_ref()).unwrap();
        let barely = separable
            .clone()
            .with_line_of_sight(1e-13, Mat::full(n_rx, n_tx, Complex64::ONE).as_ref())
            .unwrap();
        for snr in [1e-20, 0.01, 30.0, 1e6, 1e20] {
            let exact = iid.ergodic_mi(snr).unwrap();
            assert_relative_eq!(
                separable.ergodic_mi(snr).unwrap(),
                exact,
                max_relative = 1e-12,
                epsilon = 0.0
            );
            if n_rx.min(n_tx) <= 8 {
                assert_relative_eq!(
                    barely.ergodic_mi(snr).unwrap(),
                    exact,
                    max_relative = 1e-9,
                    epsilon = 0.0
                );
            }
            if n_rx == 200 {
                assert_relative_eq!(
                    separable.large_system_mi(snr).unwrap(),
                    exact,
                    max_relative = 1e-5,
                    epsilon = 0.0
                );
            }
        }
    }
}

#[test]
fn the_eigenvalue_density_gives_the_mean() {
    let channel = IidRayleigh::new(5, 9).unwrap();
    let integrand = |x: f64| Ok(5.0 * channel.eigenvalue_density(x)? * (x * 2.0).ln_1p() / LN_2);
    assert_relative_eq!(
        integrate(integrand, &[0.0, 30.0, 200.0], 1e-12).unwrap().value,
        channel.ergodic_mi(18.0).unwrap(),
        max_relative = 1e-11
    );
}

#[test]
fn variance_and_outage_match_the_simulation() {
    for (n_rx, n_tx, snr, count) in
        [(2, 2, 0.01, 400_000), (3, 5, 100.0, 400_000), (32, 24, 1e5, 10_000)]
    {
        let channel = IidRayleigh::new(n_rx, n_tx).unwrap();
        let levels = [0.01, 0.5, 0.95];
        let n = count as f64;
        let simulated = simulate(&white(n_rx, n_tx), count, snr, &levels);
        // The excess kurtosis is at most 1.5, that of the gamma law of shape 4.
        assert_relative_eq!(
            simulated.variance.unwrap(),
            channel.variance(snr).unwrap(),
            max_relative = 4.0 * (3.5 / n).sqrt()
        );
        for (p, &rate) in levels.into_iter().zip(&simulated.quantiles) {
            assert!(
                (channel.outage_probability(snr, rate).unwrap() - p).abs()
                    < 4.0 * (p * (1.0 - p) / n).sqrt()
            );
        }
    }
    let large = IidRayleigh::new(16, 16).unwrap();
    assert_relative_eq!(
        large.gaussian_outage_rate(100.0, 0.1).unwrap(),
        large.outage_rate(100.0, 0.1).unwrap(),
        max_relative = 1e-3
    );
}

#[test]
fn the_far_tail_of_two_by_two_matches_a_direct_integral() {
    for (snr, rate) in
        [(0.001f64, 1e-6f64), (1.0, 0.05), (100.0, 0.5), (1e6, 3.0), (1e6, 25.0), (1e12, 50.0)]
    {
        // The joint density of the eigenvalues is (x − y)² e^(−x−y)/2.
        let gain = snr / 2.0;
        let excess = (rate * LN_2).exp_m1();
        let inner = |x: f64| {
            let limit = ((excess - gain * x) / (1.0 + gain * x) / gain).min(100.0);
            Ok(integrate(|y| Ok((x - y).powi(2) * (-x - y).exp() / 2.0), &[0.0, limit], 1e-12)?
                .value)
        };
        let expected = integrate(
            inner,
            &breakpoints_around(0.0, (excess / gain).min(100.0), &[(0.0, gain.recip())]),
            1e-11,
        )
        .unwrap()
        .value;
        let channel = IidRayleigh::new(2, 2).unwrap();
        assert_relative_eq!(
            channel.outage_probability(snr, rate).unwrap(),
            expected,
            max_relative = 1e-8,
            epsilon = 0.0
        );
        assert_relative_eq!(channel.outage_rate(snr, expected).unwrap(), rate, max_relative = 1e-8);
    }
}

#[test]
fn outage_rises_with_rate_and_stays_under_its_bound() {
    parallel::map(24, |case| {
        let mut stream = Stream::new(2, case as u64);
        let [n_rx, n_tx] = [0; 2].map(|_| stream.random_range(1..=2 + case));
        let channel = IidRayleigh::new(n_rx, n_tx).unwrap();
        let snr = 10f64.powf(stream.random_range(-3.0..7.0));
        let mut previous = 0.0;
        for share in [0.0, 1e-3, 0.1, 0.5, 0.9, 1.0, 1.1, 3.0, 1e3] {
            let rate = share * channel.ergodic_mi(snr).unwrap();
            let p = channel.outage_probability(snr, rate);
            let bound = channel.outage_upper_bound(snr, rate);
            let (Ok(p), Ok(bound)) = (&p, &bound) else {
                panic!("{n_rx}×{n_tx}, {snr}, {share}: {p:?} {bound:?}")
            };
            assert!(
                previous <= *p && *p <= bound * (1.0 + 1e-8) + 1e-300,
                "{n_rx}×{n_tx}, {snr}, {share}: {p} {bound}"
            );
            previous = *p;
        }
        assert_eq!(previous, 1.0);
    });
    let channel = IidRayleigh::new(4, 3).unwrap();
    let mass =
        integrate(|rate| channel.high_snr_density(100.0, rate), &[0.0, 15.0], 1e-10).unwrap().value;
    assert_relative_eq!(
        mass,
        channel.outage_upper_bound(100.0, 15.0).unwrap(),
        max_relative = 1e-9
    );
}

#[test]
fn the_diagonal_channel_wins_in_the_mean_and_loses_in_the_tail() {
    let model = GaussianForm::independent(
        Mat::from_fn(2, 2, |i, k| if i == k { 2.0 } else { 0.0 }).as_ref(),
    )
    .unwrap();
    let iid = IidRayleigh::new(2, 2).unwrap();
    let simulated = simulate(&model, 200_000, 100.0, &[0.01]);
    assert_relative_eq!(
        [diagonal_ergodic_mi(2, 100.0).unwrap(), iid.ergodic_mi(100.0).unwrap()][..],
        [11.768, 11.291][..],
        epsilon = 5e-4
    );
    assert!((simulated.mean - 11.768).abs() < 4.0 * simulated.standard_error().unwrap());
    assert!(simulated.quantiles[0] < iid.outage_rate(100.0, 0.01).unwrap() - 0.5);
}

#[test]
fn the_large_system_value_nears_a_weichselberger_simulation() {
    let coupling = Mat::from_fn(24, 16, |i, k| (-0.2 * (i as f64 - 1.5 * k as f64).abs()).exp());
    for snr in [0.1, 1e3] {
        let simulated =
            simulate(&GaussianForm::independent(coupling.as_ref()).unwrap(), 20_000, snr, &[]);
        // The approximation's own error is of the order 1/n² of the value.
        assert_relative_eq!(
            large_system_mi(coupling.as_ref(), snr).unwrap(),
            simulated.mean,
            max_relative = 1.0 / 256.0
        );
    }
}

#[test]
fn high_snr_terms_add_up_and_follow_their_laws() {
    for (n_rx, n_tx) in [(2, 2), (5, 3), (4, 6), (20, 20)] {
        let model = white(n_rx, n_tx);
        let levels = [0.02, 0.5, 0.97];
        let n = 20_000.0;
        let terms =
            high_snr_statistics(Realisations::drawn(&model, Draws::new(n as u64)), 1e12, &levels)
                .unwrap();
        assert_relative_eq!(
            terms.supremum + terms.fading.mean + terms.multiplexing.mean,
            simulate(&model, n as u64, 1e12, &[]).mean,
            max_relative = 1e-8
        );
        let channel = IidRayleigh::new(n_rx, n_tx).unwrap();
        for (k, p) in levels.into_iter().enumerate() {
            for reached in [
                channel.fading_term_cdf(terms.fading.quantiles[k]),
                channel.multiplexing_term_cdf(terms.multiplexing.quantiles[k]),
            ] {
                assert!(
                    (reached.unwrap() - p).abs() < 4.0 * (p * (1.0 - p) / n).sqrt(),
                    "{n_rx}×{n_tx}"
                );
            }
        }
    }
    let singular = Mat::full(3, 3, Complex64::new(0.3, 0.7));
    assert!(ellipticity(singular.as_ref()) == Ok(0.0));
    assert!(high_snr_terms(singular.as_ref(), 1.0).is_err());
}

#[test]
fn bad_arguments_are_refused() {
    let iid = IidRayleigh::new(2, 2).unwrap();
    let eye = Mat::identity(2, 2);
    let channel = SeparableChannel::new(eye.as_ref(), eye.as_ref()).unwrap();
    for bad in [-1.0, f64::NAN] {
        assert!(iid.ergodic_mi(bad).is_err());
        assert!(iid.outage_rate(1.0, bad).is_err());
        assert!(iid.outage_upper_bound(bad, 1.0).is_err());
        assert!(channel.ergodic_mi(bad).is_err());
        assert!(channel.upper_bound(bad).is_err());
        assert!(diagonal_ergodic_mi(2, bad).is_err());
    }
    assert_eq!(
        [
            channel.ergodic_mi(0.0),
            channel.upper_bound(0.0),
            channel.lower_bound(0.0),
            channel.large_system_mi(0.0)
        ],
        [0.0; 4].map(Ok)
    );
    assert!(channel.with_line_of_sight(1.0, Mat::identity(2, 3).as_ref()).is_err());
}
