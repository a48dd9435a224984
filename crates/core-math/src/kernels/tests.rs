//! Every back end of this processor against the scalar one, and the scalar one against libraries.

use rand::{Rng, RngExt};

use super::chacha::{self, Counters, Words};
use super::elementary::{Reduced, sin_cos};
use super::vector::Real;
use super::*;
use crate::log_det::LogDets;
use crate::random::{Frame, key};
use crate::{Complex64, Draws, GaussianForm, Mat, Stream};

struct Block<'a> {
    seed: u64,
    first_stream: u64,
    position: u64,
    out: &'a mut Words,
}

impl Kernel for Block<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let streams = Counters::new(self.first_stream, 1);
        chacha::block(&key(self.seed), &streams, &Counters::new(self.position, 0), self.out);
    }
}

#[test]
fn chacha_gives_the_words_of_rand_chacha() {
    for back_end in BackEnd::available() {
        for (seed, first, position) in
            [(0, 0, 0), (u64::MAX - 5, (1 << 32) - 3, 2), (42, u64::MAX - 15, 9)]
        {
            let mut words = Words::default();
            back_end.run(Block { seed, first_stream: first, position, out: &mut words });
            for lane in 0..LANES {
                let mut stream = Stream::new(seed, first + lane as u64);
                let expected: Vec<u64> =
                    (0..8 * (position + 1)).map(|_| stream.next_u64()).collect();
                assert_eq!(
                    words.map(|word| word.0[lane].to_bits()),
                    expected[expected.len() - 8..]
                );
            }
        }
    }
}

/// ln x, ln(1 + x), and the sine and cosine of an angle.
struct Elementary<'a> {
    x: f64,
    angle: f64,
    out: &'a mut [f64; 4],
}

impl Kernel for Elementary<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let x = Real::splat(simd, self.x);
        let (sine, cosine) = sin_cos(Real::splat(simd, self.angle));
        *self.out = [Reduced::new(x).ln(), Reduced::one_plus(x).ln(), sine, cosine]
            .map(|value| value.lanes.0[5]);
    }
}

#[test]
fn elementary_functions_match_the_standard_library() {
    let mut stream = Stream::new(1, 0);
    for back_end in BackEnd::available() {
        for _ in 0..30_000 {
            let u = 2.0 * stream.random::<f64>() - 1.0;
            let angle = u * std::f64::consts::FRAC_PI_4;
            for x in [(600.0 * u).exp(), u.exp(), 1.0 + 1e-9 * u] {
                let mut values = [0.0; 4];
                back_end.run(Elementary { x, angle, out: &mut values });
                for (value, expected) in
                    values.into_iter().zip([x.ln(), x.ln_1p(), angle.sin(), angle.cos()])
                {
                    assert!(
                        (value - expected).abs() <= 3.0 * f64::EPSILON * expected.abs(),
                        "{x}, {angle}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_extreme_words_give_the_stated_tails() {
    for back_end in BackEnd::available() {
        for (bits, power) in [(0, 53.0 * 2f64.ln()), (u64::MAX, 2f64.powi(-53))] {
            let mut z = Complex64::ZERO;
            back_end.run(gaussian::Single { bits: [bits, bits], out: &mut z });
            approx::assert_relative_eq!(z.norm_sqr(), power, max_relative = 1e-14, epsilon = 0.0);
        }
    }
}

fn forms((n_rx, n_tx): (usize, usize)) -> Vec<GaussianForm> {
    let mut stream = Stream::new(2, 0);
    let mut white = |rows, columns| Mat::from_fn(rows, columns, |_, _| stream.complex_normal());
    let power = Mat::from_fn(n_rx, n_tx, |rx, tx| 0.1 + ((rx + 2 * tx) % 5) as f64);
    let (rx, tx) = (white(n_rx, n_rx).qr().compute_Q(), white(n_tx, n_tx).qr().compute_Q());
    let modes = GaussianForm::eigenmodes(rx.as_ref(), power.as_ref(), tx.as_ref()).unwrap();
    let mut forms = vec![modes.with_mean(white(n_rx, n_tx).as_ref()).unwrap()];
    if n_rx * n_tx <= 64 {
        let root = white(n_rx * n_tx, n_rx * n_tx);
        forms.push(GaussianForm::full((n_rx, n_tx), (&root * root.adjoint()).as_ref()).unwrap());
    }
    forms
}

#[test]
fn every_back_end_agrees_with_the_scalar_one() {
    let back_ends = BackEnd::available();
    let draws = Draws::new(21).with_seed(9).with_start(5);
    let gains = [1e-9, 0.3, 100.0];
    for shape in [(1, 1), (2, 2), (3, 5), (7, 2), (8, 8), (1, 64), (19, 17), (50, 51)] {
        for form in forms(shape) {
            let results = back_ends.iter().map(|&back_end| {
                let mut entries = vec![Complex64::ZERO; 21 * shape.0 * shape.1];
                form.fill(back_end, Frame::Antennas, draws, &mut entries);
                let mut log_dets = vec![0.0; 21 * gains.len()];
                form.log_dets(&LogDets { back_end, shape, gains: &gains }, draws, &mut log_dets)
                    .unwrap();
                (entries, log_dets)
            });
            let results: Vec<_> = results.collect();
            let ((scalar_entries, scalar_log_dets), vector) = results.split_last().unwrap();
            for (entries, log_dets) in vector {
                assert!(
                    entries.iter().zip(scalar_entries).all(|(a, b)| (a - b).norm() < 1e-13),
                    "{shape:?}"
                );
                assert!(
                    log_dets.iter().zip(scalar_log_dets).all(|(a, b)| (a / b - 1.0).abs() < 1e-12),
                    "{shape:?}"
                );
            }
        }
    }
}
