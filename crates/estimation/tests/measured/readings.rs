//! Fits of readings that are rounded, or cut off at a floor or a ceiling.

use approx::assert_relative_eq;
use fadekit_core_math::{Stream, parallel};
use fadekit_estimation::amplitude::{Law, Record, Resolution, Step};
use fadekit_propagation::amplitude::*;
use rand::RngExt;

use crate::drift::fading;

fn samples(law: &dyn Amplitude, count: usize, seed: u64) -> Vec<f64> {
    let mut stream = Stream::new(seed, 0);
    (0..count).map(|_| law.draw(&mut stream)).collect()
}

fn from_db(level_db: f64) -> f64 {
    10f64.powf(level_db / 20.0)
}

fn rounded(amplitudes: &[f64], step_db: f64) -> Vec<f64> {
    amplitudes.iter().map(|r| from_db((20.0 * r.log10() / step_db).round() * step_db)).collect()
}

fn read(amplitudes: &[f64]) -> (Resolution, Record) {
    let resolution = Resolution::new(amplitudes, Step::detect(amplitudes)).unwrap();
    let readings = amplitudes.iter().filter_map(|&r| resolution.reading(r));
    (resolution, Record::from_readings(readings).unwrap())
}

#[test]
fn every_law_is_found_from_levels_in_coarse_steps() {
    const OMEGA: f64 = 3e-7;
    let rms = OMEGA.sqrt();
    let truths: Vec<(Law, Box<dyn Amplitude>, f64)> = vec![
        (Law::Rayleigh, Box::new(Rayleigh::new(OMEGA).unwrap()), 3.0),
        (Law::Rice, Box::new(Rice::new(3.0, OMEGA).unwrap()), 2.0),
        (Law::Rice, Box::new(Rice::new(100.0, OMEGA).unwrap()), 1.0),
        (Law::Rice, Box::new(Rice::new(1000.0, OMEGA).unwrap()), 0.5),
        (Law::Nakagami, Box::new(Nakagami::new(8.0, OMEGA).unwrap()), 3.0),
        (Law::Hoyt, Box::new(Hoyt::new(0.3, OMEGA).unwrap()), 3.0),
        (Law::Weibull, Box::new(Weibull::new(9.0, OMEGA).unwrap()), 2.0),
        (Law::LogNormal, Box::new(LogNormal::from_median(-61.3, 0.8).unwrap()), 1.0),
        (Law::Suzuki, Box::new(Suzuki::from_median(-61.3, 6.0).unwrap()), 3.0),
        (Law::Twdp, Box::new(Twdp::new(15.0, 0.8, OMEGA).unwrap()), 1.0),
        (Law::DoubleRayleigh, Box::new(DoubleRayleigh::new(OMEGA).unwrap()), 3.0),
        (Law::NRayleigh, Box::new(NRayleigh::new(3, OMEGA).unwrap()), 3.0),
        (Law::LeakyKeyhole, Box::new(LeakyKeyhole::from_weights(0.5 * rms, rms).unwrap()), 3.0),
        (
            Law::MultipleScattering,
            Box::new(MultipleScattering::new(&[rms, 0.3 * rms, 0.5 * rms]).unwrap()),
            2.0,
        ),
    ];
    parallel::map(truths.len(), |k| {
        let (law, truth, step_db) = &truths[k];
        let (resolution, record) = read(&rounded(&samples(&**truth, 20_000, k as u64), *step_db));
        assert_relative_eq!(resolution.step.unwrap().size(), step_db, max_relative = 1e-9);
        assert_eq!((resolution.floor, resolution.ceiling), (None, None), "{law:?}");
        let fit = law.fit(&record).unwrap();
        // Wilks: twice the gain over the truth is χ² with at most 3 degrees; 21.1 is its 10⁻⁴ point.
        let gain =
            2.0 * (fit.goodness.log_likelihood.unwrap() - record.log_likelihood(&**truth).unwrap());
        assert!((-0.02..21.1).contains(&gain), "{law:?}: {gain}");
        assert!(record.ks_distance(&*fit.model).unwrap() < record.distance_by_chance(1.0));
        assert_eq!(fit.parameters_at_limit(&record).unwrap(), [""; 0], "{law:?}");
    });
}

#[test]
fn likelihood_and_distance_are_those_of_the_intervals() {
    let amplitudes = rounded(&samples(&Rice::new(2.0, 1.0).unwrap(), 500, 1), 2.0);
    let (_, record) = read(&amplitudes);
    let cdf = |r: f64| 1.0 - (-r * r).exp();
    let half_step = from_db(1.0);
    let plain: f64 =
        amplitudes.iter().map(|r| (cdf(r * half_step) - cdf(r / half_step)).ln()).sum();
    let distance_above = |r: &f64| {
        let below = amplitudes.iter().filter(|&other| other <= r).count();
        (below as f64 / 500.0 - cdf(r * half_step)).abs()
    };
    let law = Rayleigh::new(1.0).unwrap();
    assert_relative_eq!(record.log_likelihood(&law).unwrap(), plain, max_relative = 1e-8);
    let distance = amplitudes.iter().map(distance_above).fold(0.0, f64::max);
    assert_relative_eq!(record.ks_distance(&law).unwrap(), distance, max_relative = 1e-8);
}

#[test]
fn a_step_is_found_on_its_own_scale_and_nowhere_else() {
    let mut stream = Stream::new(2, 0);
    for seed in 0..40 {
        let law = Rice::new(stream.random_range(0.0..60.0), 400.0).unwrap();
        let exact = samples(&law, stream.random_range(60..2000), seed);
        let with =
            |round: fn(f64) -> f64| Step::detect(&Vec::from_iter(exact.iter().map(|&r| round(r))));
        assert_eq!(with(|r| r), None);
        assert_eq!(with(|r| (r * 1e3).round() / 1e3), None);
        assert!(
            matches!(with(f64::round), Some(Step::Amplitude(size)) if (size - 1.0).abs() < 1e-9)
        );
        let in_tens = with(|r| ((r * r / 10.0).round() * 10.0).sqrt());
        assert!(matches!(in_tens, Some(Step::Power(size)) if (size - 10.0).abs() < 1e-9));
        // In single precision, and with one reading between the steps.
        let mut in_db = Vec::from_iter(rounded(&exact, 0.5).iter().map(|&r| f64::from(r as f32)));
        if in_db.len() > 1000 {
            in_db[0] *= 1.02;
        }
        assert!(matches!(Step::detect(&in_db), Some(Step::Db(size)) if (size - 0.5).abs() < 1e-4));
    }
}

#[test]
fn a_floor_and_a_ceiling_are_found_and_allowed_for() {
    let truth = Rice::new(3.0, 1.0).unwrap();
    let cut = Vec::from_iter(
        samples(&truth, 20_000, 3).iter().map(|r| r.clamp(from_db(-6.0), from_db(3.0))),
    );
    for amplitudes in [rounded(&cut, 1.0), rounded(&cut, 1.5), cut] {
        let (resolution, record) = read(&amplitudes);
        assert!(resolution.floor.is_some() && resolution.ceiling.is_some());
        let fit = Law::Rice.fit(&record).unwrap();
        // The deviation of K is 0.05 with all samples, and under 0.07 without these tails.
        assert!((fit.parameters[0].1 - 3.0).abs() < 4.0 * 0.07, "{:?}", fit.parameters);
        assert!(record.ks_distance(&truth).unwrap() < record.distance_by_chance(1.0));
    }
    // Slow fading dwells at its extremes, but has no limit there.
    for seed in 0..20 {
        let powers = fading(5000, 0.002, [0.0, 20.0][seed as usize % 2], 300.0, seed);
        let (resolution, _) =
            read(&rounded(&Vec::from_iter(powers.into_iter().map(f64::sqrt)), 1.0));
        assert_eq!((resolution.floor, resolution.ceiling), (None, None), "{seed}");
    }
}

#[test]
fn fits_beyond_their_laws_end_at_a_limit() {
    let at_limit = |law: Law, truth: &dyn Amplitude| {
        let record = Record::new(&samples(truth, 2000, 4)).unwrap();
        law.fit(&record).unwrap().parameters_at_limit(&record).unwrap()
    };
    let deep = NRayleigh::new(4, 1.0).unwrap();
    let shallow = Rice::new(5.0, 1.0).unwrap();
    assert_eq!(at_limit(Law::Nakagami, &deep), ["m"]);
    assert_eq!(at_limit(Law::Rice, &deep), ["k"]);
    assert_eq!(at_limit(Law::LeakyKeyhole, &shallow), ["w2"]);
    assert_eq!(at_limit(Law::Hoyt, &shallow), ["q"]);
    assert_eq!(at_limit(Law::Suzuki, &shallow), ["sigma_db"]);
    assert_eq!(at_limit(Law::NRayleigh, &shallow), ["n"]);
    assert_eq!(at_limit(Law::Nakagami, &shallow), [""; 0]);
}
