//! Profiles, and the convolution against its definition.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use fadekit_core_math::{Complex64, Stream};
use fadekit_propagation::small_scale::{
    Convolver, DelayProfile, FadingMethod, ScatteringFunction, TapGains, TappedDelayLine,
    fractional_delay,
};
use rand::RngExt;

fn white(count: usize) -> Vec<Complex64> {
    let mut samples = vec![Complex64::ZERO; count];
    Stream::new(99, 0).fill_complex_normal(&mut samples);
    samples
}

fn pass(
    mut channel: Convolver<TappedDelayLine>,
    input: &[Complex64],
    piece: usize,
) -> Vec<Complex64> {
    let mut output = Vec::new();
    let mut taken = 0;
    for piece in input.chunks(piece) {
        channel.process(piece, &mut output).unwrap();
        taken += piece.len();
        assert!(taken - output.len() <= channel.latency());
    }
    channel.finish(&mut output);
    output
}

fn fixed(taps: &[(f64, Complex64)]) -> Convolver<TappedDelayLine> {
    Convolver::new(TappedDelayLine::fixed(taps, 1.0).unwrap()).unwrap()
}

fn line(name: &str, doppler: f64, rate: f64) -> TappedDelayLine {
    let scattering = ScatteringFunction::standard(name, doppler).unwrap();
    TappedDelayLine::new(&scattering, rate, FadingMethod::Spectral, &mut Stream::new(1, 0)).unwrap()
}

#[test]
fn every_profile_has_its_delay_spread() {
    let spreads_ns = [
        ("cost207-ra4", 126.4),
        ("cost207-ra6", 97.7),
        ("cost207-tu6", 1067.8),
        ("cost207-tu6alt", 1061.6),
        ("cost207-tu12", 1000.0),
        ("cost207-tu12alt", 1026.0),
        ("cost207-bu6", 2391.5),
        ("cost207-bu6alt", 2408.4),
        ("cost207-bu12", 2488.2),
        ("cost207-bu12alt", 2553.2),
        ("cost207-ht6", 5035.2),
        ("cost207-ht6alt", 3923.9),
        ("cost207-ht12", 4984.0),
        ("cost207-ht12alt", 5097.8),
        ("itu-peda", 46.0),
        ("itu-pedb", 633.4),
        ("itu-veha", 370.4),
        ("itu-vehb", 4001.4),
        ("lte-epa", 43.1),
        ("lte-eva", 356.7),
        ("lte-etu", 990.9),
        ("tdl-a", 1000.1),
        ("tdl-b", 1000.0),
        ("tdl-c", 1000.0),
        ("tdl-d", 993.7),
        ("tdl-e", 1000.2),
    ];
    assert_eq!(
        Vec::from_iter(ScatteringFunction::standard_names()),
        spreads_ns.map(|(name, _)| name)
    );
    for (name, spread) in spreads_ns {
        let scattering = ScatteringFunction::standard(name, 1.0)
            .or(ScatteringFunction::tdl(name, 1e-6, 1.0))
            .unwrap();
        assert!((1e9 * scattering.delay_profile().rms_spread() - spread).abs() <= 0.05, "{name}");
    }
    assert_relative_eq!(
        DelayProfile::exponential(50e-9, 40e-9).unwrap().rms_spread(),
        50e-9,
        max_relative = 1e-3
    );
}

#[test]
fn a_single_static_tap_passes_the_signal_unchanged() {
    let input = white(3000);
    assert_eq!(pass(fixed(&[(0.0, Complex64::ONE)]), &input, 7), input);
    assert_eq!(pass(fixed(&[(5.0, Complex64::ONE)]), &input, 999)[5..], input[..2995]);
}

#[test]
fn a_fractional_delay_keeps_the_energy_and_the_band() {
    let mut impulse = vec![Complex64::ZERO; 200];
    impulse[100] = Complex64::ONE;
    let output = pass(fixed(&[(0.5, Complex64::ONE)]), &impulse, 64);
    assert_abs_diff_eq!(output.iter().map(Complex64::norm_sqr).sum::<f64>(), 1.0, epsilon = 1e-12);
    let mut stream = Stream::new(2, 0);
    for delay in (0..200).map(|_| stream.random_range(0.0..50.0)).chain([0.5, 1e-5, 0.99999]) {
        let (first, filter) = fractional_delay(delay).unwrap();
        assert_abs_diff_eq!(filter.iter().map(|c| c * c).sum::<f64>(), 1.0, epsilon = 1e-12);
        for f in (0..=90).map(|k| f64::from(k) / 200.0) {
            let response: Complex64 = filter
                .iter()
                .zip(first..)
                .map(|(c, lag)| c * Complex64::cis(TAU * f * (delay - lag as f64)))
                .sum();
            assert!((response - 1.0).norm() < 1e-3, "{delay} samples at {f}: {response}");
        }
    }
}

#[test]
fn convolution_agrees_with_both_responses() {
    // Slow and fast fading with fractional delays, and whole delays.
    for (doppler, rate) in [(350.0, 30.72e6), (5000.0, 7.68e6), (100.0, 100e6)] {
        let mut line = line("itu-veha", doppler, rate);
        let frequency = -0.31 * rate;
        let noise = white(6000);
        let tone: Vec<Complex64> =
            (0..6000).map(|n| Complex64::cis(TAU * frequency / rate * f64::from(n))).collect();
        let through = |input, piece| pass(Convolver::new(line.clone()).unwrap(), input, piece);
        let of_tone = through(&tone, 6000);
        let of_noise = through(&noise, 6000);
        assert_eq!(of_noise, through(&noise, 37));
        for n in (400..5900).step_by(97) {
            let response = line.frequency_response(n as u64, &[frequency]).unwrap().entries()[0];
            assert!((of_tone[n] - response * tone[n]).norm() < 1e-3, "{doppler} Hz at {n}");
            let (first, filter) = line.impulse_response(n as u64).unwrap();
            let direct: Complex64 = filter
                .entries()
                .iter()
                .zip(first..)
                .map(|(h, lag)| h * noise[(n as i64 - lag) as usize])
                .sum();
            assert!((of_noise[n] - direct).norm() < 1e-3, "{doppler} Hz at {n}");
        }
    }
}

#[test]
fn taps_are_uncorrelated_and_give_the_time_frequency_correlation() {
    let scattering = ScatteringFunction::standard("cost207-tu6", 400.0).unwrap();
    let mut line = line("cost207-tu6", 400.0, 1e3);
    let count = 200_000;
    let error = 4.0 * (8.0 / 80_000f64).sqrt();
    let mut gains = vec![Complex64::ZERO; 6 * count];
    line.fill(0, &mut gains);
    let taps = || gains.chunks(count).zip(scattering.taps()).enumerate();
    for ((i, (a, first)), (k, (b, second))) in taps().flat_map(|a| taps().map(move |b| (a, b))) {
        let product = a.iter().zip(b).map(|(a, b)| a * b.conj()).sum::<Complex64>() / count as f64;
        assert!((product / (first.power * second.power).sqrt() - f64::from(i == k)).norm() < error);
    }
    let mut at = |n: u64, f: f64| line.frequency_response(n, &[f]).unwrap().entries()[0];
    let sampled =
        (0..count as u64).map(|n| at(n, 0.0).conj() * at(n + 1, 150e3)).sum::<Complex64>()
            / count as f64;
    assert!((sampled - scattering.correlation(1e-3, 150e3).unwrap()).norm() < error);
}

#[test]
fn noise_has_its_power_split_evenly() {
    let channel = fixed(&[(0.0, Complex64::ONE)]).with_noise(10.0, 2.0, Stream::new(3, 0)).unwrap();
    let noise = pass(channel, &vec![Complex64::ZERO; 500_000], 4096);
    let mean = |f: fn(&Complex64) -> f64| noise.iter().map(f).sum::<f64>() / 5e5;
    let error = 4.0 * 0.1 * (2.0 / 5e5f64).sqrt();
    assert_abs_diff_eq!(mean(|z| z.re * z.re), 0.1, epsilon = error);
    assert_abs_diff_eq!(mean(|z| z.im * z.im), 0.1, epsilon = error);
    assert_abs_diff_eq!(mean(|z| z.re * z.im), 0.0, epsilon = error);
}

#[test]
fn bad_profiles_and_samples_are_refused() {
    for (taps, cause) in [
        (&[][..], "taps"),
        (&[(-1e-9, 1.0)], "delay"),
        (&[(0.0, 0.0)], "zero"),
        (&[(0.0, f64::NAN)], "power"),
    ] {
        assert!(DelayProfile::new(taps).unwrap_err().to_string().contains(cause), "{cause}");
    }
    assert!(fixed(&[(0.5, Complex64::ONE)]).process(&[f64::NAN.into()], &mut Vec::new()).is_err());
}
