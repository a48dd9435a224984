//! Counted outage against exact laws, and its interval against the binomial law.

use approx::assert_relative_eq;
use fadekit_core_math::special::{gaussian_q_inverse, incomplete_gamma};
use fadekit_core_math::{Draws, GaussianForm, Mat, MatrixBatch, RandomMatrix, Realisations};
use fadekit_info_theory::{IidRayleigh, OutagePoint, mutual_information, outage_curve};

fn rayleigh(n_rx: usize, n_tx: usize) -> GaussianForm {
    GaussianForm::independent(Mat::full(n_rx, n_tx, 1.0).as_ref()).unwrap()
}

/// A sound count fails this with a probability below 10⁻⁴.
#[track_caller]
fn assert_covers(point: OutagePoint, exact: f64) {
    let (low, high) = point.confidence_interval(1.0 - 1e-4).unwrap();
    assert!(low <= exact && exact <= high, "{exact} for {point:?}");
    assert!(low <= point.probability && point.probability <= high, "{point:?}");
}

fn interval(outages: u64, count: u64, confidence: f64) -> (f64, f64) {
    let batch = MatrixBatch::single(Mat::identity(1, 1).as_ref()).unwrap();
    let mut point = outage_curve(Realisations::stored(&batch), &[1.0], &[1.0]).unwrap()[0];
    point.outages = outages;
    point.count = count;
    point.confidence_interval(confidence).unwrap()
}

#[test]
fn one_antenna_follows_the_exponential_law() {
    let model = rayleigh(1, 1);
    // More draws than one round holds.
    let channels = Realisations::drawn(&model, Draws::new(1_100_003));
    for point in outage_curve(channels, &[1.0, 1e3], &[1e-7, 0.1, 1.0, 3.0, 12.0]).unwrap() {
        assert_covers(point, -(-(point.rate.exp2() - 1.0) / point.snr).exp_m1());
    }
}

#[test]
fn arrays_follow_the_exact_outage() {
    for (n_rx, n_tx) in [(2, 3), (4, 2)] {
        let model = rayleigh(n_rx, n_tx);
        let exact = IidRayleigh::new(n_rx, n_tx).unwrap();
        let channels = Realisations::drawn(&model, Draws::new(200_000));
        for point in outage_curve(channels, &[3.0, 30.0], &[2.0, 4.0, 7.0, 10.0]).unwrap() {
            assert_covers(point, exact.outage_probability(point.snr, point.rate).unwrap());
        }
    }
}

#[test]
fn counts_are_those_of_the_single_matrices_in_the_order_asked_for() {
    // The second shape is too large for the vector lanes.
    for (n_rx, n_tx, count) in [(3, 2, 1500), (2, 1200, 21)] {
        let model = rayleigh(n_rx, n_tx);
        let draws = Draws::new(count).with_seed(3).with_start(7);
        let batch = model.draw_batch(draws).unwrap();
        let snrs = [10.0, 0.0, 2.0];
        // A matrix that just carries the rate is not in outage.
        let tie = mutual_information(batch.get(5).unwrap(), 10.0).unwrap();
        let rates = [6.9, 0.0, tie, 3.15, 6.9, 1e3];
        let mut expected = Vec::new();
        for snr in snrs {
            let bits = Vec::from_iter(batch.iter().map(|h| mutual_information(h, snr).unwrap()));
            for rate in rates {
                expected.push((snr, rate, bits.iter().filter(|&&i| i < rate).count() as u64));
            }
        }
        for channels in [Realisations::stored(&batch), Realisations::drawn(&model, draws)] {
            let curve = outage_curve(channels, &snrs, &rates).unwrap();
            let found = curve.iter().map(|point| (point.snr, point.rate, point.outages));
            assert_eq!(Vec::from_iter(found), expected);
        }
    }
}

#[test]
fn the_ends_of_the_interval_leave_the_stated_binomial_tails() {
    let n = 40;
    let binomial = |k: u64, p: f64| {
        let ways: f64 = (0..k).map(|j| (n - j) as f64 / (j + 1) as f64).product();
        ways * p.powi(k as i32) * (1.0 - p).powi((n - k) as i32)
    };
    for confidence in [0.01, 0.95, 1.0 - 1e-6] {
        let tail = (1.0 - confidence) / 2.0;
        for k in 1..n {
            let (low, high) = interval(k, n, confidence);
            let as_many: f64 = (k..=n).map(|j| binomial(j, low)).sum();
            let as_few: f64 = (0..=k).map(|j| binomial(j, high)).sum();
            assert_relative_eq!(as_many, tail, max_relative = 1e-7);
            assert_relative_eq!(as_few, tail, max_relative = 1e-7);
        }
    }
}

#[test]
fn the_interval_stays_open_when_all_matrices_agree() {
    for n in [1, 30, 1_000_000, u64::MAX] {
        // (1 − p)ⁿ = 0.025.
        let p = -(0.025f64.ln() / n as f64).exp_m1();
        let (low, high) = interval(0, n, 0.95);
        assert_eq!(low, 0.0);
        assert_relative_eq!(high, p, max_relative = 1e-8, epsilon = 0.0);
        let (low, high) = interval(n, n, 0.95);
        assert_relative_eq!(low, 1.0 - p, max_relative = 1e-8);
        assert_eq!(high, 1.0);
    }
}

#[test]
fn long_runs_reach_the_poisson_and_gaussian_limits() {
    let n = 1_000_000_000_000;
    let (low, high) = interval(5, n, 0.95);
    let as_many = incomplete_gamma(5.0, low * n as f64).unwrap().lower();
    let as_few = incomplete_gamma(6.0, high * n as f64).unwrap().upper();
    assert_relative_eq!(as_many, 0.025, max_relative = 1e-7);
    assert_relative_eq!(as_few, 0.025, max_relative = 1e-7);

    // The Gaussian limit is off by the order of 1/√n.
    let (low, high) = interval(n / 4, n, 0.95);
    let half_width = gaussian_q_inverse(0.025).unwrap() * (0.25 * 0.75 / n as f64).sqrt();
    assert_relative_eq!(0.25 - low, half_width, max_relative = 1e-5);
    assert_relative_eq!(high - 0.25, half_width, max_relative = 1e-5);
}

#[test]
fn bad_arguments_are_refused() {
    let model = rayleigh(2, 2);
    let run = |count, snrs: &[f64], rates: &[f64]| {
        outage_curve(Realisations::drawn(&model, Draws::new(count)), snrs, rates)
    };
    let point = run(10, &[1.0], &[1.0]).unwrap()[0];
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(run(10, &[bad], &[1.0]).is_err());
        assert!(run(10, &[1.0], &[bad]).is_err());
        assert!(point.confidence_interval(bad).is_err());
    }
    assert!(run(0, &[1.0], &[1.0]).is_err());
    assert!(run(10, &[], &[1.0]).is_err());
    assert!(run(10, &[1.0], &[]).is_err());
    assert!(run(10, &[1.0; 1001], &[1.0; 1000]).is_err());
}
