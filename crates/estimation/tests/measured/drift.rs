//! The local mean of a record, and the test for a level that drifts.

use std::f64::consts::TAU;

use approx::assert_relative_eq;
use fadekit_core_math::{Complex64, Stream, db_to_power};
use fadekit_estimation::amplitude::{
    Dependence, Law, Record, level_drift, sliding_local_mean, unbiased_local_mean,
};
use rand::RngExt;

/// Powers of Rice fading from 40 waves of random direction, at `doppler` cycles a sample.
pub fn fading(count: usize, doppler: f64, k: f64, snr_db: f64, seed: u64) -> Vec<f64> {
    const WAVES: usize = 40;
    let mut stream = Stream::new(seed, 0);
    let mut gains = vec![Complex64::from(k.sqrt()); count];
    for place in 0..WAVES {
        let angle = TAU / 2.0 * (place as f64 + stream.random::<f64>()) / WAVES as f64;
        let turn = Complex64::cis(TAU * doppler * angle.cos());
        let mut wave = Complex64::cis(TAU * stream.random::<f64>()) / (WAVES as f64).sqrt();
        for gain in &mut gains {
            *gain += wave;
            wave *= turn;
        }
    }
    let noise = ((1.0 + k) * db_to_power(-snr_db)).sqrt();
    gains.iter().map(|gain| (gain + noise * stream.complex_normal()).norm_sqr()).collect()
}

#[test]
fn the_sliding_mean_is_the_plain_one_over_any_range_of_levels() {
    let mut stream = Stream::new(1, 0);
    for count in 1..30 {
        let powers =
            Vec::from_iter((0..count).map(|_| db_to_power(400.0 * stream.random::<f64>())));
        for window in 1..count + 3 {
            let means = sliding_local_mean(&powers, window).unwrap();
            let window = window.min(count);
            for (sample, mean) in means.into_iter().enumerate() {
                let first = sample.saturating_sub(window / 2).min(count - window);
                let sum: f64 = powers[first..first + window].iter().sum();
                assert_relative_eq!(mean, sum / window as f64, max_relative = 1e-14);
            }
        }
    }
    assert!(sliding_local_mean(&[1.0, f64::NAN], 2).is_err());
    assert!(sliding_local_mean(&[1.0], 0).is_err() && sliding_local_mean(&[], 1).is_err());
}

#[test]
fn stationary_fading_does_not_drift_however_slow_or_noisy() {
    for seed in 0..4 {
        for doppler in [0.4, 0.05, 0.01, 0.002] {
            for (k, snr_db) in [(0.0, 300.0), (5.0, 300.0), (0.0, 15.0), (10.0, 25.0)] {
                let powers = fading(6000, doppler, k, snr_db, seed);
                assert_eq!(level_drift(&[powers]).unwrap(), None, "{doppler} {k} {seed}");
            }
        }
    }
    assert_eq!(level_drift(&[vec![], vec![0.0; 100], vec![2.0; 100]]).unwrap(), None);
}

#[test]
fn path_loss_shadowing_and_steps_are_found_with_their_size() {
    // Each has a standard deviation of 5 dB over the share of the record that has passed.
    let drifts: [fn(f64) -> f64; 3] = [
        |share| 5.0 * 12f64.sqrt() * share,
        |share| 5.0 * 2f64.sqrt() * (4.0 * TAU * share).sin(),
        |share| if share < 0.5 { 0.0 } else { 10.0 },
    ];
    for (seed, drift_db) in (0..).zip(drifts) {
        for (doppler, k) in [(0.4, 0.0), (0.1, 0.0), (0.05, 10.0)] {
            let mut powers = fading(10_000, doppler, k, 300.0, seed);
            for (sample, power) in powers.iter_mut().enumerate() {
                *power *= db_to_power(drift_db(sample as f64 / 1e4));
            }
            let drift = level_drift(&[&powers]).unwrap().unwrap();
            // The fading leaves 5.6 dB/√1000 in it.
            assert!((drift.deviation_db - 5.0).abs() < 0.6, "{drift:?}");
            let means = sliding_local_mean(&powers, drift.window).unwrap();
            let rest = Vec::from_iter(powers.iter().zip(means).map(|(power, mean)| power / mean));
            assert_eq!(level_drift(&[rest]).unwrap(), None, "{seed} {drift:?}");
        }
    }
}

#[test]
fn a_short_unbiased_mean_keeps_the_depth_of_the_fading() {
    const COUNT: usize = 100_000;
    let m_of = |powers: &[f64], means: Vec<f64>| {
        let amplitudes = powers.iter().zip(means).map(|(power, mean)| (power / mean).sqrt());
        let record = Record::new(&Vec::from_iter(amplitudes)).unwrap();
        Law::Nakagami.fit(&record).unwrap().parameters[0].1
    };
    let mut stream = Stream::new(2, 0);
    for k in [0.0, 3.0, 20.0] {
        let powers =
            Vec::from_iter((0..COUNT).map(|_| (f64::sqrt(k) + stream.complex_normal()).norm_sqr()));
        let m = m_of(&powers, vec![1.0; COUNT]);
        for window in [8, 15] {
            assert!(m_of(&powers, sliding_local_mean(&powers, window).unwrap()) > 1.04 * m);
            // What the documentation promises. The samples are the same, so chance adds little.
            let found = m_of(&powers, unbiased_local_mean(&powers, window).unwrap());
            assert_relative_eq!(found, m, max_relative = 0.01);
        }
    }
}

#[test]
fn the_redundancy_of_an_autoregression_is_that_of_theory() {
    let mut stream = Stream::new(3, 0);
    for correlation in [0.0, 0.6, 0.9, 0.97] {
        let mut level = 0.0;
        let powers = Vec::from_iter((0..100_000).map(|_| {
            level = correlation * level + stream.complex_normal().re;
            db_to_power(level)
        }));
        let dependence = Dependence::of(&[&powers], 1).unwrap();
        // Blocks of a finite length miss up to a fifth, and 400 of them scatter by 9 %.
        let expected = (1.0 + correlation) / (1.0 - correlation);
        assert_relative_eq!(dependence.redundancy(), expected, max_relative = 0.4);
        assert_eq!(dependence.gain_spread_db, None);
    }
}
