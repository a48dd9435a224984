use fadekit_core_math::linalg::*;
use fadekit_core_math::quadrature::*;
use fadekit_core_math::special::*;
use fadekit_core_math::stats::*;
use fadekit_core_math::*;

use crate::probe::stream;

sweep! { special_functions, p:
    (bessel_j(p.x(1.5), p.x(2.0))?, bessel_j(p.x(2.0), p.x(2.0))?);
    bessel_i(p.x(1.5), p.x(2.0))?;
    bessel_k(p.x(1.5), p.x(2.0))?;
    (bessel_i_scaled(p.x(1.5), p.x(2.0))?, bessel_k_scaled(p.x(1.5), p.x(2.0))?);
    (exp_integral(p.n(2) as u32, p.x(0.5))?, exp_integral_scaled(p.n(2) as u32, p.x(3.0))?, exp_integral_ei(p.x(2.0))?);
    (fresnel(p.x(1.0))?, ln_gamma(p.x(2.5))?, ln_gamma_ratio(p.x(2.5), p.x(0.5))?, digamma(p.x(2.5))?);
    ln_gamma_complex(Complex64::new(p.x(0.5), p.x(2.0)))?;
    (gaussian_q(p.x(1.0))?, gaussian_tails(p.x(1.0))?, gaussian_q_inverse(p.x(0.1))?);
    (hypergeometric_0f1(p.x(2.0), p.x(1.0))?, hypergeometric_1f1(p.x(0.5), p.x(2.0), p.x(1.0))?);
    hypergeometric_2f1(p.x(0.5), p.x(-0.5), p.x(1.0), p.x(0.3))?;
    (incomplete_gamma(p.x(2.0), p.x(1.0))?, ln_gamma_density(p.x(2.0), p.x(1.0))?, marcum_q1(p.x(2.0), p.x(1.0))?);
    MeijerG::new(&p.list(&[1.0]), &[], &p.list(&[1.0, 1.0]), &p.list(&[0.0]))?.evaluate(p.x(0.5))?;
    FoxH::new(&[], &[], &[(p.x(1.0), p.x(0.5))], &[])?.ln_evaluate(p.x(0.5))?;
    (Tails::from_ln_lower(p.x(-2.0))?.upper(), Tails::from_ln_upper(p.x(-2.0))?.ln_lower());
}

sweep! { analysis, p:
    integrate(|x| Ok((-x * x).exp()), &p.list(&[0.0, 1.0, 2.0]), p.x(1e-8))?;
    { let value = p.x(1.0); (integrate(|_| Ok(value), &[0.0, 2.0], 1e-8)?, ln_integrate(|_| Ok(value), &p.list(&[0.0, 1.0]), p.x(1e-8))?) };
    (GaussRule::legendre(p.n(5))?, GaussRule::laguerre(p.n(5), p.x(0.5))?, GaussRule::hermite(p.n(5))?);
    hankel_integral(|x| Ok((-x * x).exp()), p.x(0.0), p.x(1.0))?;
    (roots::bracketed(|x| Ok(x - 0.5), p.x(0.0), p.x(1.0), p.x(1e-9))?, roots::increasing(|x| Ok(x - 0.5), p.x(0.0), p.x(1.0), p.x(1e-9))?);
    minimise::on_interval(|x| Ok(x * x), p.x(-2.0), p.x(1.0), p.x(1e-6))?;
    minimise::simplex(|x| Ok(x.iter().map(|x| x * x).sum()), &p.list(&[1.0, 2.0]), p.x(0.5), p.x(1e-6))?;
    Interpolant::new(|x| Ok(x.sin()), p.x(0.0), p.x(1.0), p.x(1e-8))?.at(p.x(0.5));
}

sweep! { matrices, p:
    { let modes = Eigenmodes::new("R", p.matrix(3, 3).as_ref())?; (modes.map(f64::sqrt), modes.ln_det("R")?) };
    (eigenvalues("R", p.matrix(3, 3).as_ref())?, hermitian_sqrt(p.matrix(3, 3).as_ref())?, singular_values(p.matrix(3, 2).as_ref())?);
    (kronecker_product(p.matrix(2, 2).as_ref(), p.matrix(3, 2).as_ref())?, unit_correlation("R", p.matrix(3, 3).as_ref())?);
    MatrixBatch::from_fn(p.n(2), (p.n(2), p.n(2)), |_, _, _| Complex64::ONE)?.get(p.n(0)).is_some();
    { let batch = p.batch(8)?; (batch.mean_power(), batch.rms(), batch.mean(), batch.correlation()?, batch.rx_correlation()?, batch.tx_correlation()?) };
    p.batch(20)?.log_dets(p.x(2.0))?;
    { let mut batch = p.batch(4)?; (batch.scale(p.x(2.0))?, batch.normalise()?, batch) };
    MatrixBatch::single(p.matrix(2, 3).as_ref())?;
}

sweep! { conversions, p:
    convert::from_ndarray(&convert::to_ndarray(p.matrix(3, 2).as_ref()))?;
    convert::from_nalgebra(&convert::to_nalgebra(p.matrix(3, 2).as_ref()))?;
    MatrixBatch::from_nalgebra(&[p.matrix(3, 2), p.matrix(3, 2)].map(|h| convert::to_nalgebra(h.as_ref())))?.to_nalgebra();
    {
        let entry = ndarray::arr0(p.z(1.0));
        let array = entry.broadcast((p.n(2), p.n(300), p.n(200))).ok_or(anyhow::anyhow!("too large for ndarray"))?;
        MatrixBatch::from_ndarray(&array)?.to_ndarray().sum().im
    };
}

sweep! { random_matrices, p:
    GaussianForm::independent(p.real(3, 2).as_ref())?.with_mean(p.matrix(3, 2).as_ref())?.scaled(p.x(2.0))?.draw_batch(Draws::new(p.n(3) as u64))?;
    GaussianForm::full((p.n(2), p.n(2)), p.matrix(4, 4).as_ref())?.correlation()?;
    GaussianForm::eigenmodes(Mat::identity(3, 3).as_ref(), p.real(3, 2).as_ref(), Mat::identity(2, 2).as_ref())?.draw(&mut stream());
    MatrixGaussian::new(p.matrix(3, 2).as_ref(), p.matrix(3, 3).as_ref(), p.matrix(2, 2).as_ref())?.ln_pdf(p.matrix(3, 2).as_ref())?;
    { let law = Wishart::central(p.n(3), p.matrix(2, 2).as_ref())?; (law.draw(&mut stream()), law.ln_pdf(p.matrix(2, 2).as_ref())?) };
    Wishart::non_central(p.matrix(2, 3).as_ref(), p.matrix(2, 2).as_ref())?.ln_pdf(p.matrix(2, 2).as_ref())?;
    Realisations::stored(&p.batch(30)?).summarise_log_det(&p.list(&[1.0, 10.0]), &p.list(&[0.5]))?;
    { let value = p.x(1.0); Realisations::stored(&p.batch(30)?).summarise(p.n(2), &p.list(&[0.5]), |_, out| { out.fill(value); Ok(()) })? };
    Realisations::drawn(&GaussianForm::independent(p.real(2, 2).as_ref())?, Draws::new(40).with_start(p.n(0) as u64)).summarise_log_det(&[p.x(1.0)], &[])?;
}

sweep! { statistics, p:
    { let summary = Summary::of(p.list(&[1.0, 2.0, 4.0]), &p.list(&[0.5]))?.scaled(p.x(2.0))?; (summary.standard_error(), summary) };
    (quantiles(p.list(&[-1.0, 2.0, 4.0]), &p.list(&[0.3]))?, student_t_inverse(p.x(0.1), p.n(5))?);
    { let value = p.x(0.5); ks_distance(p.list(&[1.0, 2.0]), |_| Ok(value))? };
    Autoregression::from_autocorrelation(&Vec::from_iter(p.list(&[1.0, 0.5, 0.2]).into_iter().map(Complex64::from)))?.density(p.x(0.1))?;
    { let mut model = Autoregression::white(p.x(1.0))?; (model.raise(p.z(0.5))?, model) };
    GridDensity::maximum_entropy(&p.list(&[1.0; 3]), p.real(3, 1).as_ref(), &p.list(&[0.5]))?;
}
