//! Users' models inside `Broadband`: each fades with Clarke's autocorrelation J₀, or is refused.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};
use std::sync::Arc;

use fadekit_core_math::{Complex64, Draws, Error, GaussianForm, Mat, RandomMatrix, Result, Stream};
use fadekit_mimo_models::*;
use fadekit_propagation::amplitude::{Amplitude, Nakagami};
use fadekit_propagation::small_scale::TapGains;
use fadekit_propagation::small_scale::doppler::{Cost207, Jakes};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::random_paths;

/// In cycles a sample. At this rate every sample is drawn, and none interpolated.
const DOPPLER: f64 = 0.1;
const SAMPLES: usize = 40_000;

type Entry = fn(&mut Stream) -> Complex64;

/// A 2×1 model that makes each entry in the same way.
#[derive(Clone)]
struct Own {
    entry: Entry,
    only_gaussians_fade: bool,
    form: Option<GaussianForm>,
}

fn own(entry: Entry) -> Own {
    Own { entry, only_gaussians_fade: false, form: None }
}

fn declared(entry: Entry) -> Own {
    Own { only_gaussians_fade: true, ..own(entry) }
}

impl RandomMatrix for Own {
    fn shape(&self) -> (usize, usize) {
        (2, 1)
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        Mat::from_fn(2, 1, |_, _| (self.entry)(stream))
    }

    fn gaussian_form(&self) -> Option<&GaussianForm> {
        self.form.as_ref()
    }

    fn only_gaussians_fade(&self) -> bool {
        self.only_gaussians_fade
    }
}

fn through_rand_distr(stream: &mut Stream) -> Complex64 {
    Complex64::new(stream.sample(StandardNormal), stream.sample(StandardNormal)) * FRAC_1_SQRT_2
}

fn from_real_numbers(stream: &mut Stream) -> Complex64 {
    Complex64::new(stream.normal(), stream.normal()) * FRAC_1_SQRT_2
}

fn any_phase(stream: &mut Stream) -> Complex64 {
    Complex64::cis(stream.random_range(-PI..PI))
}

fn turned_gaussian(stream: &mut Stream) -> Complex64 {
    any_phase(stream) * stream.complex_normal()
}

fn rician<M: RandomMatrix>(diffuse: M) -> Rician<M> {
    Rician::new(diffuse, 3.0, Mat::full(2, 1, Complex64::ONE).as_ref()).unwrap()
}

fn under_jakes(model: impl RandomMatrix + 'static, doppler: f64) -> Broadband {
    Broadband::evolving(Arc::new(model), Arc::new(Jakes::new(doppler).unwrap())).unwrap()
}

fn start(model: impl RandomMatrix + 'static) -> Result<Box<dyn TapGains>> {
    under_jakes(model, DOPPLER).start(1.0, &mut Stream::new(1, 0))
}

#[track_caller]
fn assert_refused(model: impl RandomMatrix + 'static, words: &[&str]) {
    let Err(error) = start(model) else { panic!("the model was accepted") };
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

/// The gains of the second antenna.
fn run(model: impl RandomMatrix + 'static) -> Vec<Complex64> {
    let mut gains = vec![Complex64::ZERO; 2 * SAMPLES];
    start(model).unwrap().fill(0, &mut gains);
    gains.split_off(SAMPLES)
}

fn autocorrelation(gains: &[Complex64], lag: usize) -> Complex64 {
    let products = gains[lag..].iter().zip(gains).map(|(later, gain)| later * gain.conj());
    products.sum::<Complex64>() / (gains.len() - lag) as f64
}

/// By the midpoint rule on (1/π) ∫ cos(x cos θ) dθ, which is exact to rounding for a small x.
fn j0(x: f64) -> f64 {
    (0..64).map(|k| (x * (PI * (f64::from(k) + 0.5) / 64.0).cos()).cos()).sum::<f64>() / 64.0
}

/// The autocorrelation is `steady` + `diffuse` J₀(2π f_D τ), within four standard errors.
#[track_caller]
fn assert_clarke(gains: &[Complex64], steady: f64, diffuse: f64) {
    // An estimate has the variance Σ J₀²/N over all lags. J₀² falls as 1/(2π² f_D τ) in the mean, so
    // the sum is about 1 + ln N/(π² f_D).
    let count = SAMPLES as f64;
    let error = ((1.0 + count.ln() / (PI * PI * DOPPLER)) / count).sqrt();
    for lag in [0, 1, 2, 4, 6, 11] {
        let expected = steady + diffuse * j0(TAU * DOPPLER * lag as f64);
        let found = autocorrelation(gains, lag);
        let tolerance = 4.0 * error * (steady + diffuse);
        assert!((found - expected).norm() < tolerance, "lag {lag}: {found} for {expected}");
    }
}

#[test]
fn models_on_the_stream_s_gaussian_numbers_fade() {
    assert_clarke(&run(own(Stream::complex_normal)), 0.0, 1.0);
    assert_clarke(&run(own(from_real_numbers)), 0.0, 1.0);
    assert_clarke(&run(rician(own(Stream::complex_normal))), 0.75, 0.25);
}

#[test]
fn a_gaussian_form_fades_however_the_model_draws() {
    let form = GaussianForm::independent(Mat::full(2, 1, 1.0).as_ref()).unwrap();
    assert_clarke(&run(Own { form: Some(form), ..own(through_rand_distr) }), 0.0, 1.0);
}

#[test]
fn models_that_would_freeze_are_refused_and_still_draw_without_time() {
    let entries: [Entry; 6] = [
        through_rand_distr,
        |stream| 0.6 * through_rand_distr(stream) + 0.8 * stream.normal(),
        |stream| Nakagami::new(2.0, 1.0).unwrap().draw(stream) * any_phase(stream),
        |stream| Stream::new(stream.next_seed(), 0).complex_normal(),
        |stream| stream.clone().complex_normal(),
        turned_gaussian,
    ];
    let cause_and_cures = ["rand_distr", "frozen", "Stream::complex_normal", "only_gaussians_fade"];
    for entry in entries {
        assert_refused(own(entry), &cause_and_cures);
        assert_refused(rician(Box::new(own(entry))), &cause_and_cures);
        assert_refused(under_jakes(own(entry), 0.0), &cause_and_cures);

        let draws = Draws::new(5);
        let wrapped = under_jakes(own(entry), DOPPLER).draw_batch(draws).unwrap();
        assert_eq!(wrapped.entries(), own(entry).draw_batch(draws).unwrap().entries());

        let mut still = under_jakes(own(entry), 0.0).start(1.0, &mut Stream::new(0, 0)).unwrap();
        assert_eq!(still.gains(0).unwrap().entries(), still.gains(999).unwrap().entries());
    }
}

#[test]
fn numbers_that_are_said_to_stay_fixed_do_so_through_every_wrapper() {
    assert_clarke(&run(declared(turned_gaussian)), 0.0, 1.0);
    assert_clarke(&run(rician(Arc::new(Box::new(declared(turned_gaussian))))), 0.75, 0.25);
    assert_clarke(&run(under_jakes(declared(turned_gaussian), 0.0)), 0.0, 1.0);
    // A count that depends on the fixed numbers alone is steady within a realisation.
    let some_paths = |stream: &mut Stream| {
        let paths: u32 = stream.random_range(1..20);
        (0..paths).map(|_| stream.complex_normal()).sum::<Complex64>() / f64::from(paths).sqrt()
    };
    assert_clarke(&run(declared(some_paths)), 0.0, 1.0);
}

#[test]
fn a_constant_matrix_stays_as_it_is() {
    assert!(run(own(|_| Complex64::I)).iter().all(|&gain| gain == Complex64::I));
}

/// A Gaussian number, drawn again while its power is below `least`.
fn above(least: f64, stream: &mut Stream) -> Complex64 {
    loop {
        let gain = stream.complex_normal();
        if gain.norm_sqr() >= least {
            return gain;
        }
    }
}

#[test]
fn a_count_that_follows_the_fading_is_refused() {
    let words = ["count", "Take all numbers first"];
    assert_refused(own(|stream| above(0.1, stream)), &words);
    assert_refused(declared(|stream| above(0.1, stream)), &words);
}

#[test]
fn a_rare_further_gaussian_number_fades_too() {
    let gains = run(own(|stream| above(3e-4, stream)));
    assert_clarke(&gains, 0.0, 1.0);
    // Some 24 samples need a further number. A frozen one would give them all one value.
    let mut parts = Vec::from_iter(gains.iter().map(|gain| gain.re));
    parts.sort_by(f64::total_cmp);
    parts.dedup();
    assert_eq!(parts.len(), SAMPLES);
}

#[test]
fn a_rare_frozen_number_ends_in_an_error() {
    let rarely_turned = |stream: &mut Stream| {
        let gain = stream.complex_normal();
        if gain.norm_sqr() < 3e-4 { gain * any_phase(stream) } else { gain }
    };
    let mut channel = start(own(rarely_turned)).unwrap();
    assert!((0..SAMPLES as u64).any(|sample| channel.gains(sample).is_err()));
}

#[test]
fn real_numbers_cannot_carry_an_asymmetric_spectrum() {
    let spectrum = Arc::new(Cost207::Gaus1.spectrum(DOPPLER).unwrap());
    let model = Broadband::evolving(Arc::new(own(from_real_numbers)), spectrum).unwrap();
    let error = model.start(1.0, &mut Stream::new(0, 0)).err().unwrap();
    assert!(error.to_string().contains("only real ones"));
}

#[test]
fn our_models_keep_their_geometry_or_are_refused() {
    let link = || Link::half_wave(2, 1).unwrap();
    let powers = Knowledge::Powers(vec![1.0; 3]);
    // With one scatterer at the receiver, whatever its azimuth, each entry has unit power.
    let by_entropy = MaxEntropy::new(link(), Knowledge::Powers(vec![1.0]), powers).unwrap();
    assert_clarke(&run(by_entropy), 0.0, 1.0);
    let mut parameters = SalehValenzuelaParameters::default();
    parameters.clusters = 2;
    parameters.rays = 2;
    assert_clarke(&run(SalehValenzuela::new(link(), parameters).unwrap()), 0.0, 1.0);

    let cure = ["Link::with_motion"];
    assert_refused(Cdl::new(link(), CdlModel::A, 1e-7, LinkDirection::Downlink).unwrap(), &cure);
    assert_refused(Zwick::new(link(), ZwickParameters::default()).unwrap(), &cure);
    assert_refused(FiniteScatterer::new(link(), random_paths(3), PathFading::RandomPhase), &cure);
}

/// Says that it is 2×1, but draws a 1×2 matrix if a Gaussian number's power is below its value.
struct Transposed(f64);

impl RandomMatrix for Transposed {
    fn shape(&self) -> (usize, usize) {
        (2, 1)
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let gain = stream.complex_normal();
        if gain.norm_sqr() < self.0 { Mat::full(1, 2, gain) } else { Mat::full(2, 1, gain) }
    }
}

#[test]
fn a_draw_of_the_wrong_shape_is_an_error() {
    let spectrum = Arc::new(Jakes::new(DOPPLER).unwrap());
    let always = Broadband::evolving(Arc::new(Transposed(f64::INFINITY)), spectrum);
    assert!(matches!(always, Err(Error::Shape { found: (1, 2), expected: (2, 1), .. })));

    assert_refused(Transposed(0.05), &["1×2", "2×1"]);
    let sometimes = under_jakes(Transposed(0.05), DOPPLER);
    assert!(sometimes.draw_batch(Draws::new(1000)).is_err());
    assert!(sometimes.frequency_responses(Draws::new(1000), &[0.0]).is_err());
}
