//! The kernels against singular values, and simulation against closed forms.

use std::f64::consts::LOG2_E;

use approx::assert_relative_eq;
use fadekit_core_math::{Complex64, Draws, GaussianForm, Mat, RandomMatrix, Realisations, Stream};
use fadekit_info_theory::{mutual_information, mutual_information_statistics};

fn white(rows: usize, columns: usize, stream: &mut Stream) -> Mat<Complex64> {
    Mat::from_fn(rows, columns, |_, _| stream.complex_normal())
}

#[test]
fn any_shape_and_snr_matches_the_singular_values() {
    let mut stream = Stream::new(1, 0);
    for (rx, tx) in [
        (1, 1),
        (2, 2),
        (3, 7),
        (7, 3),
        (1, 64),
        (64, 1),
        (20, 20),
        (2, 1500),
        (70, 60),
        (256, 256),
    ] {
        let h = white(rx, tx, &mut stream);
        let values = h.singular_values().unwrap();
        for snr in [0.0, 1e-18, 1e-3, 100.0, 1e6, 1e20] {
            let expected: f64 =
                values.iter().map(|s| (snr / tx as f64 * s * s).ln_1p() * LOG2_E).sum();
            assert_relative_eq!(
                mutual_information(h.as_ref(), snr).unwrap(),
                expected,
                max_relative = 1e-10,
                epsilon = 0.0
            );
        }
    }
}

#[test]
fn a_rank_one_channel_gains_no_false_modes_at_high_snr() {
    let mut stream = Stream::new(2, 0);
    for n in [2, 5, 60] {
        let h = white(n, 1, &mut stream) * white(1, n, &mut stream);
        for snr in [1e3, 1e9, 1e15, 1e20] {
            let expected = (1.0 + snr / n as f64 * h.squared_norm_l2()).log2();
            assert_relative_eq!(
                mutual_information(h.as_ref(), snr).unwrap(),
                expected,
                max_relative = 1e-9
            );
        }
    }
    let huge = Mat::full(1, 1, Complex64::from(1e200));
    assert_relative_eq!(
        mutual_information(huge.as_ref(), 1.0).unwrap(),
        400.0 * 10f64.log2(),
        max_relative = 1e-14
    );
}

#[test]
fn the_eigenmode_short_cut_gives_the_drawn_matrices_values() {
    let mut stream = Stream::new(3, 0);
    for (rx, tx) in [(4, 3), (2, 5), (55, 50)] {
        let u = white(rx, rx, &mut stream).qr().compute_Q();
        let v = white(tx, tx, &mut stream).qr().compute_Q();
        let power = Mat::from_fn(rx, tx, |i, k| 1.0 / (1 + i * k + i) as f64);
        let model = GaussianForm::eigenmodes(u.as_ref(), power.as_ref(), v.as_ref()).unwrap();
        let model = model.with_mean(white(rx, tx, &mut stream).as_ref()).unwrap();
        let draws = Draws::new(37).with_start(5);
        let run =
            |channels| mutual_information_statistics(channels, &[0.5, 300.0], &[0.2]).unwrap();
        let batch = model.draw_batch(draws).unwrap();
        for (fused, stored) in
            run(Realisations::drawn(&model, draws)).iter().zip(run(Realisations::stored(&batch)))
        {
            assert_relative_eq!(fused.mean, stored.mean, max_relative = 1e-12);
            assert_relative_eq!(fused.quantiles[0], stored.quantiles[0], max_relative = 1e-12);
        }
    }
}

#[test]
fn a_single_rayleigh_antenna_has_the_known_mean_and_outage() {
    let model = GaussianForm::independent(Mat::full(1, 1, 1.0).as_ref()).unwrap();
    let n = 2e6;
    let levels = [1e-3, 0.1, 0.9];
    let result = &mutual_information_statistics(
        Realisations::drawn(&model, Draws::new(n as u64)),
        &[1.0],
        &levels,
    )
    .unwrap()[0];
    // e·E₁(1), the Euler–Gompertz constant.
    assert!(
        (result.mean - 0.596_347_362_323_194 * LOG2_E).abs()
            < 4.0 * result.standard_error().unwrap()
    );
    for (p, rate) in levels.into_iter().zip(&result.quantiles) {
        let reached = 1.0 - (1.0 - rate.exp2()).exp();
        assert!((reached - p).abs() < 4.0 * (p * (1.0 - p) / n).sqrt());
    }
}

#[test]
fn bad_arguments_are_refused() {
    let model = GaussianForm::independent(Mat::full(2, 2, 1.0).as_ref()).unwrap();
    let run = |count, snrs: &[f64], outage: &[f64]| {
        mutual_information_statistics(Realisations::drawn(&model, Draws::new(count)), snrs, outage)
    };
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(run(10, &[bad], &[]).is_err());
        assert!(run(10, &[1.0], &[bad]).is_err());
    }
    assert!(run(0, &[1.0], &[]).is_err());
    assert!(run(10, &[], &[]).is_err());
    assert!(run(10, &[1.0], &[1.0]).is_err());
    assert!(mutual_information(Mat::full(1, 1, Complex64::from(f64::NAN)).as_ref(), 1.0).is_err());
    assert_eq!(run(1, &[1.0], &[]).unwrap()[0].standard_error(), None);
}
