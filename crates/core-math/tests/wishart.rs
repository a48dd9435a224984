//! Matrix densities against scalar laws and against their samplers.

use approx::assert_relative_eq;
use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::special::bessel_i;
use fadekit_core_math::{
    Complex64, Draws, GaussianMatrix, Mat, MatrixGaussian, RandomMatrix, Realisations, Stream,
    Wishart,
};

fn white(rows: usize, columns: usize, stream: &mut Stream) -> Mat<Complex64> {
    Mat::from_fn(rows, columns, |_, _| stream.complex_normal())
}

fn covariance(n: usize, stream: &mut Stream) -> Mat<Complex64> {
    let root = white(n, n + 2, stream);
    &root * root.adjoint()
}

#[test]
fn the_matrix_gaussian_density_is_that_of_its_stacked_columns() {
    let mut stream = Stream::new(1, 0);
    let mean = white(3, 2, &mut stream);
    let rows = covariance(3, &mut stream);
    let columns = covariance(2, &mut stream);
    let x = white(3, 2, &mut stream);
    let law = MatrixGaussian::new(mean.as_ref(), rows.as_ref(), columns.as_ref()).unwrap();
    let stack = |m: &Mat<Complex64>| Mat::from_fn(6, 1, |i, _| m[(i % 3, i / 3)]);
    let full = columns.kron(&rows);
    let offset = stack(&(&x - &mean));
    assert!(
        (law.correlation().unwrap() - stack(&mean) * stack(&mean).adjoint() - &full).norm_max()
            < 1e-12
    );
    let quadratic = (offset.adjoint() * full.partial_piv_lu().solve(&offset))[(0, 0)].re;
    let expected = -quadratic - full.determinant().re.ln() - 6.0 * std::f64::consts::PI.ln();
    assert_relative_eq!(law.ln_pdf(x.as_ref()).unwrap(), expected, max_relative = 1e-12);
}

#[test]
fn one_row_is_the_non_central_chi_squared_law() {
    let law = Wishart::non_central(
        Mat::full(1, 4, Complex64::new(0.0, 1.5)).as_ref(),
        Mat::identity(1, 1).as_ref(),
    )
    .unwrap();
    for w in [0.01f64, 5.0, 300.0] {
        let expected = 1.5 * (w / 9.0).ln() - w - 9.0 + bessel_i(3.0, 6.0 * w.sqrt()).unwrap().ln();
        assert_relative_eq!(
            law.ln_pdf(Mat::full(1, 1, w.into()).as_ref()).unwrap(),
            expected,
            max_relative = 1e-12
        );
    }
}

#[test]
fn density_ratios_average_to_one_under_the_sampler() {
    let mut stream = Stream::new(2, 0);
    let sigma = covariance(3, &mut stream);
    let strong = white(3, 5, &mut stream) * 4.0;
    let rank_one = white(3, 1, &mut stream) * white(1, 5, &mut stream) * 0.6;
    let law = |mean: &Mat<Complex64>, scale: f64| {
        Wishart::non_central(mean.as_ref(), (&sigma * scale).as_ref()).unwrap()
    };
    let pairs = [
        (
            Wishart::central(5, sigma.as_ref()).unwrap(),
            Wishart::central(6, (&sigma * 0.8).as_ref()).unwrap(),
        ),
        (Wishart::central(5, sigma.as_ref()).unwrap(), law(&rank_one, 0.9)),
        (law(&strong, 1.0), law(&(&strong * 1.02), 0.95)),
    ];
    for (sampled, other) in pairs {
        let ratio =
            Realisations::drawn(&sampled, Draws::new(10_000)).summarise(1, &[], |w, out| {
                out[0] = (other.ln_pdf(w)? - sampled.ln_pdf(w)?).exp();
                Ok(())
            });
        let summary = ratio.unwrap().remove(0);
        let ratio = summary.mean;
        let error = summary.standard_error().unwrap();
        assert!((ratio - 1.0).abs() < 4.0 * error && error < 0.02, "{ratio} ± {error}");
    }
    let mean = law(&strong, 1.0).draw_batch(Draws::new(20_000)).unwrap().mean();
    let expected = &sigma * 5.0 + &strong * strong.adjoint();
    assert!((mean - &expected).norm_max() < 4.0 * expected.norm_max() / 20_000f64.sqrt());
}
