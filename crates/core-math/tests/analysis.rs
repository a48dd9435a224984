//! Quadrature, roots and special functions against exact values. `cargo xtask accuracy` has the tables.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use fadekit_core_math::quadrature::{GaussRule, hankel_integral, integrate, ln_integrate};
use fadekit_core_math::special::*;
use fadekit_core_math::{Error, roots};

#[track_caller]
fn close(value: f64, expected: f64, tolerance: f64) {
    assert_relative_eq!(value, expected, max_relative = tolerance, epsilon = 0.0);
}

#[test]
fn adaptive_integrals_are_within_their_own_estimate() {
    type Integrand = fn(f64) -> f64;
    let cases: [(Integrand, &[f64], f64); 6] = [
        (|x| x.powi(30), &[-1.0, 1.0], 2.0 / 31.0),
        (|x| x.ln(), &[0.0, 1.0], -1.0),
        (|x| x.sqrt().recip(), &[0.0, 4.0], 4.0),
        (|x| (1.0 + x * x).recip(), &[f64::NEG_INFINITY, 3.0, f64::INFINITY], PI),
        (|x| (-x / 1e6).exp(), &[1e6, f64::INFINITY], 1e6 / std::f64::consts::E),
        (|x| (100.0 * x).sin(), &[0.0, 2.0 * PI], 0.0),
    ];
    for (f, points, expected) in cases {
        let result = integrate(|x| Ok(f(x)), points, 1e-11).unwrap();
        assert!(
            (result.value - expected).abs() <= 3.0 * result.error
                && result.error < 1e-10 * expected.abs().max(1.0),
            "{result:?}"
        );
    }
    close(
        ln_integrate(|x| Ok(2000.0 * x.ln() - x), &[0.0, 1e4], 1e-12).unwrap(),
        ln_gamma(2001.0).unwrap(),
        1e-14,
    );
    assert!(integrate(|x| Ok(x.recip()), &[0.0, 1.0], 1e-8).is_err());
    assert!(integrate(|_| Ok(f64::NAN), &[0.0, 1.0], 1e-8).is_err());
    assert!(integrate(Ok, &[1.0, 0.0], 1e-8).is_err());
}

#[test]
fn gaussian_rules_are_exact_to_their_degree() {
    for n in [1, 2, 7, 60] {
        let top = 2 * n as i32 - 2;
        close(
            GaussRule::legendre(n).unwrap().sum(|x| x.powi(top)),
            2.0 / f64::from(top + 1),
            1e-13,
        );
        close(
            GaussRule::hermite(n).unwrap().sum(|x| x.powi(top)).ln(),
            ln_gamma(f64::from(top + 1) / 2.0).unwrap(),
            1e-13,
        );
        close(
            GaussRule::laguerre(n, 2.5).unwrap().sum(|x| x.powi(top + 1)).ln(),
            ln_gamma(f64::from(top) + 4.5).unwrap(),
            1e-13,
        );
    }
    let rule = GaussRule::laguerre(600, 0.0).unwrap();
    let ln_moment = rule
        .nodes()
        .iter()
        .zip(rule.ln_weights())
        .map(|(x, w)| w + 1100.0 * x.ln())
        .fold(f64::NEG_INFINITY, ln_sum);
    close(ln_moment, ln_gamma(1101.0).unwrap(), 1e-14);
}

#[test]
fn hankel_integrals_converge_even_for_slow_decay() {
    for r in [1e-3, 0.7, 5.0] {
        let result = hankel_integral(|w| Ok(w / (1.0 + w * w)), 0.0, r).unwrap();
        close(result.value, bessel_k(0.0, r).unwrap(), 1e-10);
        close(hankel_integral(|_| Ok(1.0), 1.5, r).unwrap().value, r.recip(), 1e-11);
    }
}

#[test]
fn roots_need_a_change_of_sign() {
    close(roots::bracketed(|x| Ok((x - 1e-200).cbrt()), -1.0, 1e10, 0.0).unwrap(), 1e-200, 1e-14);
    assert!(roots::bracketed(|x| Ok(x * x + 1.0), -1.0, 1.0, 0.0).is_err());
    assert!(matches!(
        roots::increasing(|_| Ok(-1.0), 0.0, 1.0, 0.0),
        Err(Error::NoConvergence { .. })
    ));
}

fn meijer(
    a_n: &[f64],
    a_rest: &[f64],
    b_m: &[f64],
    b_rest: &[f64],
    z: f64,
) -> fadekit_core_math::Result<f64> {
    MeijerG::new(a_n, a_rest, b_m, b_rest)?.evaluate(z)
}

#[test]
fn meijer_g_reduces_to_elementary_and_bessel_functions() {
    for z in [1e-30, 1e-3, 0.999, 1.0, 1.001, 37.0, 700.0, 1e5] {
        close(meijer(&[], &[], &[0.0], &[], z).unwrap(), (-z).exp(), 1e-11);
        close(meijer(&[1.0, 1.0], &[], &[1.0], &[0.0], z).unwrap(), z.ln_1p(), 1e-11);
        close(
            meijer(&[], &[], &[1.0, -1.0], &[], z).unwrap(),
            2.0 * bessel_k(2.0, 2.0 * z.sqrt()).unwrap(),
            1e-11,
        );
        close(
            meijer(&[], &[], &[0.0], &[0.0], z).unwrap(),
            bessel_j(0.0, 2.0 * z.sqrt()).unwrap(),
            1e-10,
        );
        close(meijer(&[], &[2.5], &[0.5], &[], z).unwrap(), z.sqrt() * (1.0 - z).max(0.0), 1e-11);
        // The two families of poles interleave: Γ(−2.5) (1 + z)^2.5.
        close(
            meijer(&[3.5], &[], &[0.0], &[], z).unwrap(),
            -8.0 * PI.sqrt() / 15.0 * (1.0 + z).powf(2.5),
            1e-10,
        );
        // Denominators cancel all poles but two.
        close(meijer(&[], &[2.0], &[0.0], &[0.0], z * 1.5).unwrap(), 1.0 - 1.5 * z, 1e-10);
    }
    // At z = 1 with p = q the integrand decays only as a power; the residues add up to a ₂F₁ at 1.
    close(
        meijer(&[0.5], &[3.0], &[0.0], &[-3.0], 1.0).unwrap(),
        PI.sqrt() / 12.0 * hypergeometric_2f1(0.5, -2.0, 4.0, 1.0).unwrap(),
        1e-10,
    );
}

#[test]
fn meijer_g_refuses_what_it_cannot_do() {
    assert!(
        MeijerG::new(&[2.0], &[], &[0.0], &[])
            .unwrap_err()
            .to_string()
            .contains("cannot be separated")
    );
    assert!(MeijerG::new(&[], &[], &[f64::NAN], &[]).is_err());
    assert!(meijer(&[], &[], &[0.0], &[], -1.0).is_err());
    let first_zero = (2.404_825_557_695_773f64 / 2.0).powi(2);
    assert!(matches!(meijer(&[], &[], &[0.0], &[0.0], first_zero), Err(Error::Inaccurate { .. })));
    assert!(meijer(&[], &[0.5], &[0.0], &[], 1.0).is_err());
}

#[test]
fn nan_is_refused_everywhere() {
    let nan = f64::NAN;
    assert!(incomplete_gamma(nan, 1.0).is_err());
    assert!(incomplete_gamma(1.0, nan).is_err());
    assert!(marcum_q1(1.0, nan).is_err());
    assert!(fresnel(nan).is_err());
    assert!(gaussian_tails(nan).is_err());
    assert!(ln_gamma_complex(nan.into()).is_err());
    let singles = [gaussian_q, gaussian_q_inverse, digamma, ln_gamma, exp_integral_ei];
    assert!(singles.iter().all(|f| f(nan).is_err()));
    let pairs =
        [bessel_j, bessel_i, bessel_k, bessel_i_scaled, bessel_k_scaled, hypergeometric_0f1];
    assert!(pairs.iter().all(|f| f(nan, 1.0).is_err() && f(1.0, nan).is_err()));
}
