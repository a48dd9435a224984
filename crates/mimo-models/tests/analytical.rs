//! Each model's draws and closed form against a correlation written out from its definition.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::Eigenmodes;
use fadekit_core_math::{Complex64, Draws, Error, GaussianMatrix, Mat, RandomMatrix, Stream};
use fadekit_mimo_models::*;

const DRAWS: u64 = 100_000;

fn assert_sampled(model: &dyn RandomMatrix, expected: &Mat<Complex64>) {
    let sampled = model.draw_batch(Draws::new(DRAWS).with_seed(1)).unwrap().correlation().unwrap();
    // An entry's estimate has at most the variance R_ii R_kk / N.
    assert!((sampled - expected).norm_max() < 4.5 * expected.norm_max() / (DRAWS as f64).sqrt());
}

fn assert_correlation(model: &dyn GaussianMatrix, expected: &Mat<Complex64>) {
    assert!((model.correlation().unwrap() - expected).norm_max() < 1e-12);
    assert_sampled(model, expected);
}

fn ends() -> (Mat<Complex64>, Mat<Complex64>) {
    let end = |n, phase| exponential_correlation(n, Complex64::from_polar(0.8, phase)).unwrap();
    (end(3, 0.7), end(2, -2.0))
}

/// Σ Ω_ik vec(u_i v_kᵀ) vec(u_i v_kᵀ)ᴴ for 3×2, entry by entry.
fn coupled(
    u: impl Fn(usize, usize) -> Complex64,
    power: &Mat<f64>,
    v: impl Fn(usize, usize) -> Complex64,
) -> Mat<Complex64> {
    let mode = |entry: usize, m: usize| u(entry % 3, m % 3) * v(entry / 3, m / 3);
    Mat::from_fn(6, 6, |a, b| {
        (0..6).map(|m| mode(a, m) * mode(b, m).conj() * power[(m % 3, m / 3)]).sum()
    })
}

#[test]
fn kronecker_full_and_weichselberger_can_all_be_separable() {
    let (rx, tx) = ends();
    let expected = Mat::from_fn(6, 6, |a, b| rx[(a % 3, b % 3)] * tx[(a / 3, b / 3)]);
    assert_correlation(&Kronecker::new((&rx * 5.0).as_ref(), tx.as_ref()).unwrap(), &expected);
    assert_correlation(&FullCorrelation::new(3, 2, (&expected * 0.1).as_ref()).unwrap(), &expected);
    let u = Eigenmodes::new("rx", rx.as_ref()).unwrap();
    let v = Eigenmodes::new("tx", tx.as_ref()).unwrap();
    let rank_one = Mat::from_fn(3, 2, |i, k| u.values()[i] * v.values()[k]);
    assert_correlation(
        &Weichselberger::new(u.vectors(), rank_one.as_ref(), v.vectors()).unwrap(),
        &expected,
    );
}

#[test]
fn coupled_models_sum_their_modes() {
    let power = Mat::from_fn(3, 2, |i, k| [[3.0, 0.0], [0.5, 2.0], [0.1, 0.4]][i][k]);
    let (rx, tx) = ends();
    let u = rx.qr().compute_Q();
    let v = tx.qr().compute_Q();
    let model = Weichselberger::new(u.as_ref(), power.as_ref(), v.as_ref()).unwrap();
    assert_correlation(&model, &coupled(|i, k| u[(i, k)], &power, |i, k| v[(i, k)]));
    let beams =
        |n: f64| move |m: usize, k: usize| Complex64::cis(TAU * (m * k) as f64 / n) / n.sqrt();
    assert_correlation(
        &VirtualChannel::new(power.as_ref()).unwrap(),
        &coupled(beams(3.0), &power, beams(2.0)),
    );
    assert_correlation(&Iid::new(3, 2).unwrap(), &Mat::identity(6, 6));
}

#[test]
fn diagonal_entries_fade_in_tandem() {
    let tandem = |a: usize, b: usize| (a % 3 + a / 3) % 3 == (b % 3 + b / 3) % 3;
    assert_correlation(
        &DiagonallyCorrelated::new(3).unwrap(),
        &Mat::from_fn(9, 9, |a, b| f64::from(tandem(a, b)).into()),
    );
}

/// Hides a model's Gaussian form, as a user's own model has none.
struct Plain(Kronecker);

impl RandomMatrix for Plain {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        self.0.draw(stream)
    }
}

#[test]
fn means_add_their_outer_product() {
    let (rx, tx) = ends();
    let los = Mat::from_fn(3, 2, |i, k| Complex64::cis(0.9 * i as f64 - 0.4 * k as f64));
    let outer = Mat::from_fn(6, 6, |a, b| los[(a % 3, a / 3)] * los[(b % 3, b / 3)].conj());
    let diffuse = Kronecker::new(rx.as_ref(), tx.as_ref()).unwrap();
    let expected = &outer * 0.75 + tx.kron(&rx) * 0.25;
    let rician = Rician::new(diffuse.clone(), 3.0, (&los * 7.0).as_ref()).unwrap();
    assert_correlation(&rician, &expected);
    assert!((rician.mean() - &los * 0.75f64.sqrt()).norm_max() < 1e-14);
    assert_sampled(&Rician::new(Plain(diffuse), 3.0, los.as_ref()).unwrap(), &expected);

    let variance = Mat::from_fn(3, 2, |i, k| (i + 3 * k) as f64);
    let expected =
        outer + Mat::from_fn(6, 6, |a, b| Complex64::from(if a == b { a as f64 } else { 0.0 }));
    assert_correlation(&Independent::new(los.as_ref(), variance.as_ref()).unwrap(), &expected);
}

#[test]
fn full_correlation_at_one_end_gives_rank_one() {
    let ones = exponential_correlation(4, 1.0).unwrap();
    let white = Mat::identity(3, 3);
    let values = Kronecker::new(ones.as_ref(), white.as_ref())
        .unwrap()
        .draw(&mut Stream::new(0, 0))
        .singular_values()
        .unwrap();
    assert!(values[1] < 1e-14 * values[0]);
}

#[test]
fn bad_parameters_are_named() {
    let eye = Mat::<Complex64>::identity(2, 2);
    let indefinite = Mat::from_fn(2, 2, |i, k| Complex64::from(if i == k { 1.0 } else { 2.0 }));
    let ones = Mat::full(2, 2, 1.0);
    assert!(
        matches!(Kronecker::new(eye.as_ref(), indefinite.as_ref()), Err(Error::Indefinite { name, .. }) if name.contains("transmit"))
    );
    assert!(matches!(
        Weichselberger::new(indefinite.as_ref(), ones.as_ref(), eye.as_ref()),
        Err(Error::NotUnitary { .. })
    ));
    assert!(matches!(VirtualChannel::new(Mat::zeros(2, 2).as_ref()), Err(Error::AllZero { .. })));
    assert!(matches!(FullCorrelation::new(2, 2, eye.as_ref()), Err(Error::Shape { .. })));
    assert!(matches!(Iid::new(5000, 1), Err(Error::TooLarge { .. })));
    assert!(VirtualChannel::new((-ones).as_ref()).is_err() && Iid::new(0, 1).is_err());
    for bad in [f64::NAN, -1.5, f64::INFINITY] {
        assert!(exponential_correlation(2, bad).is_err());
        assert!(Rician::new(Iid::new(2, 2).unwrap(), bad, eye.as_ref()).is_err());
    }
}
