//! Estimates from synthetic responses whose truth is known.

mod recordings;

use std::f64::consts::TAU;
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use fadekit_core_math::{Complex64, Stream};
use fadekit_estimation::small_scale::{
    Periodogram, Responses, Threshold, Window, burg, yule_walker,
};
use fadekit_propagation::small_scale::doppler::{DopplerSpectrum, Gaussian, Jakes, Mixture};
use fadekit_propagation::small_scale::{
    DelayProfile, FadingMethod, FadingPlan, ScatteringFunction, TapGains, TappedDelayLine,
};

#[test]
fn a_noise_floor_in_most_taps_does_not_widen_the_profile() {
    let profile = DelayProfile::exponential(20e-9, 5e-9).unwrap();
    let mut stream = Stream::new(0, 0);
    let power = |tap: usize| {
        1e-4 + tap.checked_sub(300).and_then(|k| profile.taps().get(k)).map_or(0.0, |tap| tap.1)
    };
    let values =
        (0..4000 * 1000).map(|k| stream.complex_normal() * power(k % 1000).sqrt()).collect();
    let delays = Responses::from_impulse_responses(&single(values), 1, 1000, 5e-9)
        .unwrap()
        .delays(&Threshold::default())
        .unwrap();
    let counted = Vec::from_iter(
        profile.taps().iter().copied().filter(|tap| tap.1 + 1e-4 >= delays.threshold),
    );
    assert!(counted.len() > 25);
    assert_relative_eq!(
        delays.rms_spread,
        DelayProfile::new(&counted).unwrap().rms_spread(),
        max_relative = 1.0 / 4000f64.sqrt()
    );
    assert_relative_eq!(delays.noise_power.unwrap(), 1e-4, max_relative = 1.0 / 4000f64.sqrt());
}

#[test]
fn tones_over_time_give_both_spreads() {
    let profile = DelayProfile::new(&[(0.0, 1.0), (330e-9, 0.5), (1010e-9, 0.25)]).unwrap();
    let spectrum = Arc::new(Gaussian::new(40.0, 60.0).unwrap());
    let scattering = ScatteringFunction::separable(&profile, spectrum.clone()).unwrap();
    let mut line =
        TappedDelayLine::new(&scattering, 2e3, FadingMethod::Spectral, &mut Stream::new(1, 0))
            .unwrap();
    let tones = Vec::from_iter((-32..32).map(|k| 200e3 * f64::from(k)));
    let mut stream = Stream::new(1, 1);
    let mut values: Vec<Complex64> = (0..60_000)
        .flat_map(|n| line.frequency_response(n, &tones).unwrap().entries().to_vec())
        .collect();
    values.iter_mut().for_each(|z| *z += 0.1 * stream.complex_normal());
    let responses =
        Responses::from_frequency_responses(&single(values), 60_000, 64, 200e3).unwrap();
    let delays = responses.delays(&Threshold::default()).unwrap();
    let dopplers = responses.dopplers(5e-4, &Threshold::default()).unwrap();
    // 30 s hold about 6400 independent gains a tap.
    let error = 3.0 / 6400f64.sqrt();
    assert_relative_eq!(delays.rms_spread, profile.rms_spread(), max_relative = error);
    assert_relative_eq!(dopplers.rms_spread, 60.0, max_relative = error);
    assert_abs_diff_eq!(dopplers.mean_shift, 40.0, epsilon = 60.0 * error);
    assert_relative_eq!(
        dopplers.coherence_time(0.5).unwrap().unwrap(),
        spectrum.coherence_time(0.5).unwrap().unwrap(),
        max_relative = error
    );
}

#[test]
fn the_k_factor_is_recovered() {
    let spectrum = Mixture::rician(Arc::new(Jakes::new(0.3).unwrap()), 5.0, 0.1).unwrap();
    let mut gains = vec![Complex64::ZERO; 300_000];
    FadingPlan::new(&spectrum, 1.0, FadingMethod::Spectral)
        .unwrap()
        .start(&mut Stream::new(2, 0))
        .fill(&mut gains);
    let estimate = Responses::from_impulse_responses(&single(gains), 300_000, 1, 1.0)
        .unwrap()
        .k_factor()
        .unwrap();
    assert_relative_eq!(estimate, 5.0, max_relative = 8.0 / 90_000f64.sqrt());
}

#[test]
fn all_three_spectra_find_a_complex_autoregression() {
    let a = [Complex64::new(0.6, 0.5), Complex64::new(-0.2, -0.3)];
    let mut stream = Stream::new(3, 0);
    let mut series = vec![Complex64::ZERO; 2];
    for n in 2..200_000 {
        series.push(a[0] * series[n - 1] + a[1] * series[n - 2] + stream.complex_normal());
    }
    let density = |f: f64| {
        (1.0 - a[0] * Complex64::cis(-TAU * f) - a[1] * Complex64::cis(-2.0 * TAU * f))
            .norm_sqr()
            .recip()
    };
    let error = 4.0 / 2e5f64.sqrt();
    for process in [burg(&series, 2).unwrap(), yule_walker(&series, 2).unwrap()] {
        assert!(process.coefficients().iter().zip(a).all(|(found, a)| (found - a).norm() < error));
        assert_relative_eq!(
            process.density(0.1).unwrap(),
            density(0.1),
            max_relative = 5.0 * error
        );
    }
    let welch = Periodogram::new(&series, 128, Window::Hann).unwrap();
    for (bin, power) in welch.powers.iter().enumerate() {
        assert_relative_eq!(
            power * 128.0,
            density(welch.frequency(bin)),
            max_relative = 4.0 * (128.0 / 2e5f64).sqrt()
        );
    }
}

fn single(values: Vec<Complex64>) -> fadekit_core_math::MatrixBatch {
    fadekit_core_math::MatrixBatch::new((1, 1), values).unwrap()
}

#[test]
fn the_window_leaves_no_trace_in_the_figures_of_tones() {
    let delays = |echo: f64| {
        // The echo's phase takes four values, so that its correlation with the first path is exactly zero.
        let tone = |k: u32| {
            1.0 + Complex64::from_polar(
                echo,
                TAU * (f64::from(k / 64) / 4.0 - 3.0 * f64::from(k) / 64.0),
            )
        };
        let responses = Responses::from_frequency_responses(
            &single((0..256).map(tone).collect()),
            1,
            64,
            312.5e3,
        );
        responses.unwrap().delays(&Threshold::default()).unwrap()
    };
    let flat = delays(0.0);
    let two = delays(1.0);
    assert!(
        flat.mean_excess < 1e-15
            && flat.total_spread < 1e-15
            && flat.coherence_bandwidth(0.5).unwrap().is_none()
    );
    assert_relative_eq!(two.mean_excess, 75e-9, max_relative = 1e-3);
    assert_relative_eq!(two.total_spread, 150e-9, max_relative = 1e-9);
    // |cos(π f τ)| is ½ at 1/(3τ).
    assert_relative_eq!(
        two.coherence_bandwidth(0.5).unwrap().unwrap(),
        1.0 / 450e-9,
        max_relative = 1e-3
    );
}

#[test]
fn a_line_of_sight_or_a_full_band_does_not_hide_the_doppler_spread() {
    for (shift, k, noise) in
        [(0.1, 10.0, 0.0), (0.1, 10.0, 0.03), (0.42, 0.0, 0.03), (0.35, 3.0, 0.0), (0.01, 0.0, 0.3)]
    {
        let spectrum = Mixture::rician(Arc::new(Jakes::new(shift).unwrap()), k, 0.0).unwrap();
        let mut gains = vec![Complex64::ZERO; 100_000];
        let mut stream = Stream::new(5, 0);
        FadingPlan::new(&spectrum, 1.0, FadingMethod::Spectral)
            .unwrap()
            .start(&mut stream)
            .fill(&mut gains);
        gains.iter_mut().for_each(|z| *z += noise * stream.complex_normal());
        let responses = Responses::from_impulse_responses(&single(gains), 100_000, 1, 1.0).unwrap();
        let found = responses.dopplers(1.0, &Threshold::default()).unwrap().rms_spread;
        // The record holds about 2·shift·n independent gains.
        assert_relative_eq!(
            found,
            shift / (2.0 * (k + 1.0f64)).sqrt(),
            max_relative = 3.0 / (2e5 * shift).sqrt()
        );
    }
}

#[test]
fn a_doppler_spectrum_that_is_all_floor_is_refused() {
    // One impulse has a flat spectrum, so without a margin every bin counts and none has any signal.
    let mut gains = vec![Complex64::ZERO; 8];
    gains[0] = Complex64::ONE;
    let mut threshold = Threshold::default();
    threshold.above_noise_db = Some(0.0);
    let responses = Responses::from_impulse_responses(&single(gains), 8, 1, 1.0).unwrap();
    let error = responses.dopplers(1.0, &threshold).unwrap_err();
    assert!(error.to_string().contains("above its noise floor"), "{error}");
}

#[test]
fn the_gain_of_an_antenna_does_not_change_the_k_factor() {
    let k_factor = |second: f64| {
        let mut stream = Stream::new(6, 0);
        let entry = |_, rx: usize, _| [1.0, second][rx] * (3.0 + stream.complex_normal());
        let batch = fadekit_core_math::MatrixBatch::from_fn(1000, (2, 1), entry).unwrap();
        Responses::from_impulse_responses(&batch, 100, 1, 1.0).unwrap().k_factor().unwrap()
    };
    assert_relative_eq!(k_factor(0.5), k_factor(1.0), max_relative = 1e-12);
}

#[test]
fn few_samples_of_many_antennas_show_no_line_of_sight_that_is_not_there() {
    for (samples, k) in [(3, 0.0), (20, 0.0), (20, 1.0)] {
        let mut stream = Stream::new(7, 0);
        let entry = |_, _, _| f64::sqrt(k) + stream.complex_normal();
        let batch = fadekit_core_math::MatrixBatch::from_fn(samples, (100, 100), entry).unwrap();
        let found =
            Responses::from_impulse_responses(&batch, 1, 1, 1.0).unwrap().k_factor().unwrap();
        // The relative variance of N powers is good to 2/√N, and each pair spends one on its mean.
        let variance = |k: f64| 1.0 - (k / (k + 1.0)).powi(2);
        let error = 2.0 / (1e4 * (samples - 1) as f64).sqrt();
        assert!(
            (variance(found) - variance(k)).abs() < 4.0 * error,
            "{samples} samples: {found} is not {k}"
        );
    }
}
