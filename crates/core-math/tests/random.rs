//! The Gaussian numbers' law, and draws that depend on nothing but seed and index.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::stats::{Summary, ks_distance};
use fadekit_core_math::{Complex64, Draws, GaussianForm, Mat, RandomMatrix, Realisations, Stream};

/// Exceeded with probability 10⁻⁶.
fn ks_limit(count: usize) -> f64 {
    ((2.0f64 / 1e-6).ln() / (2.0 * count as f64)).sqrt()
}

fn white(rx: usize, tx: usize) -> GaussianForm {
    GaussianForm::independent(Mat::full(rx, tx, 1.0).as_ref()).unwrap()
}

#[test]
fn gaussian_numbers_have_exponential_power_and_uniform_phase_into_the_tails() {
    let batch = white(3, 2).draw_batch(Draws::new(700_000).with_seed(4)).unwrap();
    let entries = batch.entries();
    let n = entries.len();
    let powers: Vec<f64> = entries.iter().map(Complex64::norm_sqr).collect();
    for p in [1e-2, 1e-4] {
        let expected = p * n as f64;
        let limit = 5.0 * expected.sqrt();
        assert!((powers.iter().filter(|&&x| x > -p.ln()).count() as f64 - expected).abs() < limit);
        assert!(
            (powers.iter().filter(|&&x| x < -(-p).ln_1p()).count() as f64 - expected).abs() < limit
        );
    }
    assert!(ks_distance(powers, |x| Ok(-(-x).exp_m1())).unwrap() < ks_limit(n));
    assert!(
        ks_distance(entries.iter().map(|z| z.arg()).collect(), |x| Ok((x + PI) / TAU)).unwrap()
            < ks_limit(n)
    );
}

#[test]
fn neighbouring_entries_draws_and_seeds_are_uncorrelated() {
    let entries = |seed| {
        white(2, 2).draw_batch(Draws::new(100_000).with_seed(seed)).unwrap().entries().to_vec()
    };
    let (first, second) = (entries(0), entries(1));
    for other in [&first[1..], &first[4..], &second[..]] {
        let mean = |f: fn(Complex64) -> Complex64| {
            first.iter().zip(other).map(|(a, &b)| a * f(b)).sum::<Complex64>() / 4e5
        };
        assert!(mean(|b| b).norm().max(mean(|b| b.conj()).norm()) < 4.0 / 4e5f64.sqrt());
    }
}

fn coloured(rx: usize, tx: usize) -> GaussianForm {
    let mut stream = Stream::new(5, 0);
    let mut random = |rows, columns| Mat::from_fn(rows, columns, |_, _| stream.complex_normal());
    let (u, v) = (random(rx, rx).qr().compute_Q(), random(tx, tx).qr().compute_Q());
    let power = Mat::from_fn(rx, tx, |i, k| (1 + i + 2 * k) as f64);
    GaussianForm::eigenmodes(u.as_ref(), power.as_ref(), v.as_ref())
        .unwrap()
        .with_mean(random(rx, tx).as_ref())
        .unwrap()
}

#[test]
fn a_draw_has_the_same_bits_alone_and_in_any_batch() {
    for (rx, tx) in [(1, 1), (3, 2), (1, 64), (9, 8), (49, 51)] {
        let model = coloured(rx, tx);
        let whole = model.draw_batch(Draws::new(40).with_seed(6)).unwrap();
        let part = model.draw_batch(Draws::new(19).with_seed(6).with_start(13)).unwrap();
        assert!(whole.iter().skip(13).zip(part.iter()).all(|(a, b)| a == b), "{rx}×{tx}");
        assert_eq!(
            model.draw(&mut Stream::new(6, 21)).as_ref(),
            whole.get(21).unwrap(),
            "{rx}×{tx}"
        );
    }
    assert!(white(1, 1).draw_batch(Draws::new(1).with_start(u64::MAX)).is_ok());
    assert!(white(1, 1).draw_batch(Draws::new(2).with_start(u64::MAX)).is_err());
    assert!(white(8, 8).draw_batch(Draws::new(u64::MAX)).is_err());
}

#[test]
fn streamed_summaries_equal_those_of_the_stored_values() {
    let model = coloured(2, 1);
    let draws = Draws::new(1_200_003);
    let levels = [1e-5, 0.1, 0.9];
    let streamed = Realisations::drawn(&model, draws).summarise(1, &levels, |h, out| {
        out[0] = h[(1, 0)].re;
        Ok(())
    });
    let streamed = streamed.unwrap().remove(0);
    let stored = Summary::of(
        model.draw_batch(draws).unwrap().iter().map(|h| h[(1, 0)].re).collect(),
        &levels,
    )
    .unwrap();
    assert_eq!((streamed.count, &streamed.quantiles), (stored.count, &stored.quantiles));
    approx::assert_relative_eq!(streamed.mean, stored.mean, max_relative = 1e-11);
    approx::assert_relative_eq!(
        streamed.variance.unwrap(),
        stored.variance.unwrap(),
        max_relative = 1e-11
    );
}

#[test]
fn the_pruned_search_finds_the_largest_kolmogorov_gap() {
    for case in 0..50 {
        let mut stream = Stream::new(7, case);
        let mut samples: Vec<f64> =
            (0..1 + case * case).map(|_| stream.complex_normal().norm_sqr()).collect();
        samples.sort_by(f64::total_cmp);
        let cdf = |x: f64| 1.0 - (-x * (0.8 + 0.01 * case as f64)).exp();
        let n = samples.len() as f64;
        let gaps = samples
            .iter()
            .zip(0..)
            .map(|(&x, k)| (cdf(x) - f64::from(k) / n).max(f64::from(k + 1) / n - cdf(x)));
        assert_eq!(ks_distance(samples.clone(), |x| Ok(cdf(x))), Ok(gaps.fold(0.0, f64::max)));
    }
}

#[test]
fn filling_gives_the_numbers_of_single_calls() {
    let (mut singly, mut in_bulk) = (Stream::new(8, 3), Stream::new(8, 3));
    for length in [0, 3, 200, 9, 64, 1] {
        let mut filled = vec![Complex64::ZERO; length];
        in_bulk.fill_complex_normal(&mut filled);
        assert!(filled.into_iter().all(|z| z == singly.complex_normal()));
    }
}
