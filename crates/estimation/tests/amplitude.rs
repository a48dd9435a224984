//! Fits recover the law that made the samples, at any scale.

use approx::assert_relative_eq;
use fadekit_core_math::{Stream, parallel};
use fadekit_estimation::Bootstrap;
use fadekit_estimation::amplitude::*;
use fadekit_propagation::amplitude::*;

fn samples(law: &dyn Amplitude, count: usize, seed: u64) -> Vec<f64> {
    let mut stream = Stream::new(seed, 0);
    (0..count).map(|_| law.draw(&mut stream)).collect()
}

fn truths(s: f64) -> Vec<(Law, Box<dyn Amplitude>, f64)> {
    let omega = s * s;
    let db = 20.0 * s.log10();
    vec![
        (Law::Rayleigh, Box::new(Rayleigh::new(omega).unwrap()), omega),
        (Law::Rice, Box::new(Rice::new(6.0, omega).unwrap()), 6.0),
        (Law::Rice, Box::new(Rice::new(1e4, omega).unwrap()), 1e4),
        (Law::Nakagami, Box::new(Nakagami::new(2.5, omega).unwrap()), 2.5),
        (Law::Hoyt, Box::new(Hoyt::new(0.3, omega).unwrap()), 0.3),
        (Law::Weibull, Box::new(Weibull::new(1.3, omega).unwrap()), 1.3),
        (Law::LogNormal, Box::new(LogNormal::from_median(db + 9.0, 5.0).unwrap()), db + 9.0),
        (Law::Suzuki, Box::new(Suzuki::from_median(db + 9.0, 6.0).unwrap()), db + 9.0),
        (Law::Twdp, Box::new(Twdp::new(15.0, 0.8, omega).unwrap()), 15.0),
        (Law::DoubleRayleigh, Box::new(DoubleRayleigh::new(omega).unwrap()), omega),
        (Law::NRayleigh, Box::new(NRayleigh::new(4, omega).unwrap()), 4.0),
        (Law::LeakyKeyhole, Box::new(LeakyKeyhole::from_weights(0.5 * s, s).unwrap()), 0.5 * s),
        (
            Law::MultipleScattering,
            Box::new(MultipleScattering::new(&[s, 0.3 * s, 0.5 * s]).unwrap()),
            s,
        ),
    ]
}

#[test]
fn every_fit_finds_the_truth_at_any_scale() {
    for (seed, scale) in [(1, 1e-40), (2, 1.0), (3, 1e25)] {
        let truths = truths(scale);
        parallel::map(truths.len(), |k| {
            let (law, truth, first_parameter) = &truths[k];
            let record = Record::new(&samples(&**truth, 20_000, seed)).unwrap();
            let fit = law.fit(&record).unwrap();
            // Wilks: twice the gain over the truth is χ² with at most 3 degrees; 21.1 is its 10⁻⁴ point.
            let gain = 2.0
                * (fit.goodness.log_likelihood.unwrap() - record.log_likelihood(&**truth).unwrap());
            assert!((-0.02..21.1).contains(&gain), "{law:?} at {scale}: {gain}");
            // The least determined of these, K of two waves, has a standard error of 2.5 %.
            assert_relative_eq!(
                fit.parameters[0].1,
                first_parameter,
                max_relative = 0.1,
                epsilon = 0.0
            );
        });
    }
}

#[test]
fn the_condensed_likelihood_equals_the_plain_sum() {
    let values = samples(&Twdp::new(30.0, 0.9, 1.0).unwrap(), 20_000, 4);
    let record = Record::new(&values).unwrap();
    for (_, law, _) in &truths(1.0)[3..6] {
        let plain: f64 = values.iter().map(|&r| law.ln_pdf(r).unwrap()).sum();
        assert!((record.log_likelihood(&**law).unwrap() - plain).abs() < 20_000.0 * 1e-9);
    }
}

#[test]
fn moment_estimators_match_the_sample_s_moments_and_near_the_truth() {
    let values = samples(&MultipleScattering::new(&[2.0, 1.0, 1.5]).unwrap(), 2_000_000, 5);
    let law = second_order_by_moments(&Record::new(&values).unwrap()).unwrap();
    for order in [2, 4, 6] {
        let moment = values.iter().map(|r| r.powi(order)).sum::<f64>() / 2e6;
        assert_relative_eq!(law.moment(order.into()).unwrap(), moment, max_relative = 1e-9);
    }
    assert_relative_eq!(law.weights(), &[2.0, 1.0, 1.5][..], max_relative = 0.1);
    let record =
        Record::new(&samples(&LeakyKeyhole::from_weights(0.6, 0.8).unwrap(), 200_000, 6)).unwrap();
    assert_relative_eq!(
        leaky_keyhole_by_moments(&record).unwrap().weights().1,
        0.8,
        max_relative = 0.03
    );
}

#[test]
fn bootstrap_intervals_have_the_width_of_the_standard_error() {
    let record = Record::new(&samples(&Rayleigh::new(2.0).unwrap(), 2500, 7)).unwrap();
    let mut bootstrap = Bootstrap::default();
    bootstrap.replicates = 1000;
    let interval = Law::Rayleigh.intervals(&record, &bootstrap).unwrap()[0];
    // The width is itself good to 3 % from the replicates and 2 % from the sample.
    assert_relative_eq!(interval.high - interval.low, 2.0 * 1.96 * 2.0 / 50.0, max_relative = 0.15);
    assert!(interval.low < record.mean_power() && record.mean_power() < interval.high);
}

#[test]
fn odd_records_are_fitted_or_refused_with_a_reason() {
    let two_levels: Vec<f64> = (0..40).map(|k| [1.0, 1e-6][k % 2]).collect();
    let outlier = [&samples(&Rice::new(100.0, 1.0).unwrap(), 200, 8)[..], &[1e4]].concat();
    for values in [two_levels, outlier] {
        let ranking = rank_laws(&Record::new(&values).unwrap(), Law::ALL);
        assert!(
            ranking.fits.len() >= 10
                && ranking.fits.is_sorted_by_key(|(fit, _)| fit.goodness.aic()),
            "{:?}",
            ranking.failures
        );
    }
    let bad_records: [(&[f64], &str); 4] = [
        (&[1.0; 50], "these do not fade"),
        (&[1.0, 2.0], "too few amplitudes"),
        (&[0.0; 50], "an amplitude is 0"),
        (&[f64::NAN; 50], "an amplitude is NaN"),
    ];
    for (amplitudes, reason) in bad_records {
        let error = Record::new(amplitudes).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
}
