//! Generated fading against the closed forms of its spectrum.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use fadekit_core_math::{Complex64, Stream};
use fadekit_propagation::amplitude::{Rice, Suzuki};
use fadekit_propagation::small_scale::doppler::{
    Angular, Bell, BothEnds, Cost207, DopplerSpectrum, Flat, Gaussian, Jakes, Mixture, Specular,
};
use fadekit_propagation::small_scale::{AngularDensity, Fading, FadingMethod, FadingPlan, Lutz};
use rand::RngExt;

const METHODS: [FadingMethod; 3] =
    [FadingMethod::Spectral, FadingMethod::Autoregressive(64), FadingMethod::Sinusoids(64)];

fn start(spectrum: &dyn DopplerSpectrum, method: FadingMethod, seed: u64) -> Fading {
    FadingPlan::new(spectrum, 1.0, method).unwrap().start(&mut Stream::new(seed, 0))
}

fn take(mut fading: Fading, count: usize) -> Vec<Complex64> {
    let mut gains = vec![Complex64::ZERO; count];
    fading.fill(&mut gains);
    gains
}

fn lagged(a: &[Complex64], b: &[Complex64], lag: usize) -> Complex64 {
    a[lag..].iter().zip(b).map(|(later, z)| later * z.conj()).sum::<Complex64>()
        / (a.len() - lag) as f64
}

/// Four standard errors of a sample correlation, Σ|R|²/n by Bartlett; the sum is below 8 cycles for these spectra.
fn tolerance(cycles: f64) -> f64 {
    4.0 * (8.0 / cycles).sqrt()
}

fn jakes(doppler: f64) -> Arc<Jakes> {
    Arc::new(Jakes::new(doppler).unwrap())
}

fn spectra(doppler: f64) -> Vec<Arc<dyn DopplerSpectrum>> {
    let angular = |density| Arc::new(Angular::new(doppler, 0.4, density).unwrap());
    let pattern = AngularDensity::tabulated(&[(0.0, 1.0), (2.0, 0.2), (-2.0, 0.5)]).unwrap();
    vec![
        jakes(doppler),
        Arc::new(Flat::new(doppler).unwrap()),
        Arc::new(Gaussian::new(0.3 * doppler, 0.5 * doppler).unwrap()),
        Arc::new(Bell::new(doppler).unwrap()),
        Arc::new(Bell::new(doppler).unwrap().with_spike(8.0 * doppler).unwrap()),
        Arc::new(Cost207::Gaus1.spectrum(doppler).unwrap()),
        Arc::new(Cost207::Gaus2.spectrum(doppler).unwrap()),
        Arc::new(Cost207::Rice.spectrum(doppler).unwrap()),
        angular(AngularDensity::sector(2.0, 1.5).unwrap()),
        angular(AngularDensity::von_mises(1.5, 3.0).unwrap()),
        angular(AngularDensity::laplacian(-1.0, 0.6).unwrap().with_pattern(&pattern).unwrap()),
        Arc::new(BothEnds::new(jakes(doppler), jakes(0.6 * doppler)).unwrap()),
    ]
}

#[test]
fn one_long_run_has_the_bessel_autocorrelation_and_independent_parts() {
    for method in METHODS {
        let gains = take(start(&*jakes(0.01), method, 1), 8_000_000);
        // Σ J₀² is about one cycle long.
        let error = 4.0 / 80_000f64.sqrt();
        for (lag, expected) in [(0, 1.0), (10, 0.904), (25, 0.472), (38, 0.009), (61, -0.403)] {
            assert_abs_diff_eq!(
                (lagged(&gains, &gains, lag) - expected).norm(),
                0.0,
                epsilon = error
            );
            // With R real, no pseudo-correlation means that I and Q are alike and uncorrelated.
            let pseudo: Complex64 = gains[lag..].iter().zip(&gains).map(|(a, b)| a * b).sum();
            assert!(pseudo.norm() / 8e6 < error, "{method:?} at {lag}");
        }
    }
}

#[test]
fn eight_sinusoids_have_unit_power() {
    for seed in 0..20 {
        let gains = take(start(&*jakes(0.05), FadingMethod::Sinusoids(8), seed), 400_000);
        assert_abs_diff_eq!(lagged(&gains, &gains, 0).re, 1.0, epsilon = 0.01);
    }
}

#[test]
fn the_default_holds_from_the_slowest_to_the_fastest_fading() {
    for (doppler, stride) in [(1e-7, 2_000_000), (1e-4, 2000), (0.2, 1), (0.4, 1)] {
        let spectrum = jakes(doppler);
        let count = 400_000;
        let mut fading = start(&*spectrum, FadingMethod::Spectral, 2);
        let gains: Vec<Complex64> = (0..count).map(|k| fading.at(k * stride)).collect();
        for lag in 0..8 {
            let expected = spectrum.autocorrelation((lag * stride) as f64).unwrap();
            assert!(
                (lagged(&gains, &gains, lag as usize) - expected).norm() < 4.0 / 80_000f64.sqrt(),
                "{doppler}"
            );
        }
    }
    for method in METHODS {
        let gains = take(start(&*jakes(0.0), method, 3), 1000);
        assert!(gains[0].norm() > 0.0 && gains.iter().all(|&gain| gain == gains[0]));
    }
}

#[test]
fn every_spectrum_is_generated_with_its_autocorrelation() {
    for (index, spectrum) in spectra(0.04).iter().enumerate() {
        for method in METHODS {
            let gains = take(start(&**spectrum, method, 4), 2_000_000);
            for lag in [0, 3, 11] {
                let error = (lagged(&gains, &gains, lag)
                    - spectrum.autocorrelation(lag as f64).unwrap())
                .norm();
                // A sinusoid stands anywhere in its 1/64 of the power.
                let bias = if method == FadingMethod::Sinusoids(64) { 2.0 / 64.0 } else { 0.0 };
                assert!(
                    error < tolerance(80_000.0) + bias,
                    "spectrum {index}, {method:?}, lag {lag}: {error}"
                );
            }
        }
    }
}

#[test]
fn density_moments_and_autocorrelation_describe_one_spectrum() {
    for (index, spectrum) in spectra(50.0).iter().enumerate() {
        let (low, high) = spectrum.support();
        let (mean, spread) = spectrum.moments().unwrap();
        let edge = |k: f64| low + (high - low) * k / 4000.0;
        let mass = |k: f64| {
            spectrum.cumulative(edge(k + 1.0)).unwrap() - spectrum.cumulative(edge(k)).unwrap()
        };
        let mut bins: Vec<(f64, f64)> =
            (0..4000).map(f64::from).map(|k| (edge(k + 0.5), mass(k))).collect();
        let (frequency, power) = bins[1700];
        assert_relative_eq!(
            spectrum.density(frequency).unwrap() * (high - low) / 4000.0,
            power,
            max_relative = 1e-3,
            epsilon = 1e-9
        );
        bins.extend(spectrum.lines().iter().map(|line| (line.frequency, line.power)));
        let transform: Complex64 =
            bins.iter().map(|&(f, power)| Complex64::from_polar(power, TAU * f * 0.007)).sum();
        assert!(
            (transform - spectrum.autocorrelation(0.007).unwrap()).norm() < 1e-4,
            "spectrum {index}"
        );
        assert_abs_diff_eq!(
            bins.iter().map(|(f, power)| f * power).sum::<f64>(),
            mean,
            epsilon = 0.005
        );
        assert_relative_eq!(
            bins.iter().map(|(f, power)| (f - mean).powi(2) * power).sum::<f64>(),
            spread * spread,
            max_relative = 1e-3
        );
    }
}

#[test]
fn a_gaussian_spectrum_has_the_width_asked_for() {
    let gains =
        take(start(&Gaussian::new(0.0, 0.01).unwrap(), FadingMethod::Spectral, 5), 4_000_000);
    let slope: f64 = gains.windows(2).map(|pair| (pair[1] - pair[0]).norm_sqr()).sum::<f64>() / 4e6;
    assert_relative_eq!(
        (slope / lagged(&gains, &gains, 0).re).sqrt() / TAU,
        0.01,
        max_relative = 2.0 / 40_000f64.sqrt()
    );
}

#[test]
fn blocks_of_any_size_join_into_the_same_sequence() {
    let mut stream = Stream::new(6, 0);
    for method in METHODS {
        for doppler in [1e-5, 0.003, 0.3] {
            let fading = start(&Cost207::Rice.spectrum(doppler).unwrap(), method, 7);
            let whole = take(fading.clone(), 100_000);
            let mut pieces = fading;
            let mut done = 0;
            while done < 90_000 {
                let mut piece =
                    vec![Complex64::ZERO; 10f64.powf(stream.random_range(-1.0..4.0)) as usize];
                pieces.fill(&mut piece);
                assert_eq!(piece, whole[done..done + piece.len()]);
                done += piece.len();
            }
            assert_eq!([pieces.at(99_999), pieces.at(17)], [whole[99_999], whole[17]]);
        }
    }
}

#[test]
fn neighbouring_seeds_are_uncorrelated() {
    for method in METHODS {
        let [a, b] = [8, 9].map(|seed| take(start(&*jakes(0.05), method, seed), 1_600_000));
        assert!(lagged(&a, &b, 0).norm() < tolerance(80_000.0), "{method:?}");
    }
}

#[test]
fn crossings_fades_and_envelope_covariance_match_a_run() {
    let line = |shift: f64| Arc::new(Specular::new(shift).unwrap());
    let skewed = Arc::new(Cost207::Gaus1.spectrum(0.01).unwrap());
    for spectrum in [
        Mixture::new(vec![(1.0, jakes(0.01))]),
        Mixture::rician(skewed, 2.0, 0.005),
        Mixture::new(vec![(1.0, jakes(0.01)), (1.0, line(0.0071)), (0.5, line(-0.0023))]),
    ] {
        let spectrum = spectrum.unwrap();
        let levels: Vec<f64> = take(start(&spectrum, FadingMethod::Spectral, 10), 8_000_000)
            .iter()
            .map(|h| h.norm())
            .collect();
        let crossings =
            levels.windows(2).filter(|pair| pair[0] < 0.6 && pair[1] >= 0.6).count() as f64;
        let below = levels.iter().filter(|&&level| level < 0.6).count() as f64;
        assert_relative_eq!(
            crossings / 8e6,
            spectrum.level_crossing_rate(0.6).unwrap(),
            max_relative = 5.0 / crossings.sqrt()
        );
        assert_relative_eq!(
            below / crossings,
            spectrum.fade_duration(0.6).unwrap(),
            max_relative = 5.0 / crossings.sqrt()
        );
        let covariance = |order: i32| {
            let mean = levels.iter().map(|r| r.powi(order)).sum::<f64>() / 8e6;
            levels[20..]
                .iter()
                .zip(&levels)
                .map(|(a, b)| (a.powi(order) - mean) * (b.powi(order) - mean))
                .sum::<f64>()
                / 8e6
        };
        let error = 8.0 / 80_000f64.sqrt();
        assert_abs_diff_eq!(
            covariance(1),
            spectrum.envelope_autocovariance(20.0).unwrap(),
            epsilon = error * (1.0 - PI / 4.0)
        );
        assert_abs_diff_eq!(
            covariance(2),
            spectrum.power_autocovariance(20.0).unwrap(),
            epsilon = error
        );
    }
}

#[test]
fn deterministic_fading_beats_and_the_classic_method_has_its_defects() {
    let two =
        take(Fading::from_rays(&[(1.0.into(), 10.0), (0.5.into(), -15.0)], 1000.0).unwrap(), 41);
    for (n, level) in [(0, 1.5), (20, 0.5), (40, 1.5)] {
        assert_abs_diff_eq!(two[n].norm(), level, epsilon = 1e-14);
    }
    let classic = take(Fading::jakes_classic(0.01, 1.0, 8).unwrap(), 1_000_000);
    assert_abs_diff_eq!(lagged(&classic, &classic, 0).re, 1.0, epsilon = 0.005);
    assert_abs_diff_eq!(lagged(&classic, &classic, 25).re, 0.472, epsilon = 0.005);
    // The peak at the start grows with the number of oscillators; a Rayleigh gain is this high once in 10⁸.
    assert!(Fading::jakes_classic(0.01, 1.0, 32).unwrap().at(0).norm_sqr() > 20.0);
}

#[test]
fn the_satellite_channel_has_its_share_and_its_law() {
    let model = Lutz::new(
        Rice::new(10.0, 1.0).unwrap(),
        30.0,
        Suzuki::from_median(-12.0, 4.0).unwrap(),
        10.0,
    )
    .unwrap();
    let samples =
        model.start(&*jakes(0.1), 5.0, 1.0, &mut Stream::new(11, 0)).unwrap().take(1_000_000);
    let mut blocked = 0.0;
    let mut low = 0.0;
    for (gain, is_blocked) in samples {
        blocked += f64::from(is_blocked);
        low += f64::from(gain.norm() < 0.2);
    }
    // The state forgets in 7.5 samples, so one in 15 is independent.
    let error = 4.0 * (0.25 * 0.75 * 15.0 / 1e6f64).sqrt();
    assert_abs_diff_eq!(blocked / 1e6, 0.25, epsilon = error);
    assert_abs_diff_eq!(low / 1e6, model.cdf(0.2).unwrap(), epsilon = error);
}

#[test]
fn doppler_beyond_half_the_rate_is_refused() {
    let message =
        FadingPlan::new(&*jakes(600.0), 1000.0, FadingMethod::Spectral).err().unwrap().to_string();
    assert!(message.contains("half the sample rate"), "{message}");
    assert!(Jakes::new(-1.0).is_err() && Jakes::new(f64::NAN).is_err());
}

#[test]
fn the_coherence_distance_of_isotropic_scattering_is_a_share_of_the_wavelength() {
    // J₀ falls to ½ at 1.521144, and at 30 m/s a wavelength of 0.15 m gives 200 Hz.
    let distance = Jakes::new(200.0).unwrap().coherence_distance(0.5, 30.0).unwrap().unwrap();
    assert!((distance / 0.15 * std::f64::consts::TAU - 1.521_144).abs() < 1e-6, "{distance}");
}
