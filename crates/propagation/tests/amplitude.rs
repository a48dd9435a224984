//! Each law against its own sampler and integrals, and against the laws that it reduces to.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use fadekit_core_math::quadrature::{breakpoints_around, hankel_integral, integrate, ln_integrate};
use fadekit_core_math::special::{bessel_j, bessel_k, exp_integral_scaled, gaussian_q};
use fadekit_core_math::stats::ks_distance;
use fadekit_core_math::{Result, Stream, parallel};
use fadekit_propagation::amplitude::*;

type Boxed = Box<dyn Amplitude>;

fn boxed(law: Result<impl Amplitude + 'static>) -> Boxed {
    Box::new(law.unwrap())
}

fn laws() -> Vec<Boxed> {
    vec![
        boxed(Rayleigh::new(3.0)),
        boxed(Rice::new(4.0, 1e-10)),
        boxed(Rice::new(1e4, 2.0)),
        boxed(Nakagami::new(0.5, 2.0)),
        boxed(Nakagami::new(500.0, 2.0)),
        boxed(Hoyt::new(0.3, 5.0)),
        boxed(Hoyt::new(1e-4, 1.0)),
        boxed(Weibull::new(0.8, 2.0)),
        boxed(LogNormal::from_mean_power(2.0, 6.0)),
        boxed(Suzuki::from_median(-70.0, 12.0)),
        boxed(Twdp::new(12.0, 0.8, 2.0)),
        boxed(Twdp::new(3000.0, 1.0, 1.0)),
        boxed(DoubleRayleigh::new(0.5)),
        boxed(NRayleigh::new(6, 2.0)),
        boxed(LeakyKeyhole::from_weights(0.1, 2.0)),
        boxed(MultipleScattering::new(&[1.0, 0.01, 0.05])),
        boxed(MultipleScattering::new(&[0.7, 0.0, 0.0, 0.5])),
        boxed(MultipleScattering::new(&[0.3, 0.0, 0.4, 0.02, 0.6, 0.2])),
    ]
}

fn for_each_law(test: impl Fn(usize, &dyn Amplitude) + Sync + Send) {
    let laws = laws();
    parallel::map(laws.len(), |k| test(k, &*laws[k]));
}

#[test]
fn every_sampler_follows_its_cdf() {
    for_each_law(|k, law| {
        let mut stream = Stream::new(1, k as u64);
        let n = 50_000;
        let distance =
            ks_distance((0..n).map(|_| law.draw(&mut stream)).collect(), |r| law.cdf(r)).unwrap();
        // Dvoretzky, Kiefer and Wolfowitz's bound, for a false alarm once in 10⁴.
        let bound = ((2.0f64 / 1e-4).ln() / (2.0 * f64::from(n))).sqrt();
        assert!(distance < bound, "law {k}: {distance}");
    });
}

#[test]
fn densities_integrate_to_the_tails_and_moments() {
    for_each_law(|k, law| {
        let levels = [1e-40, 1e-12, 1e-3, 0.3];
        let lower = levels.map(|p| law.quantile(p).unwrap().ln());
        let upper = levels.map(|p| law.upper_quantile(p).unwrap().ln());
        let area = |order: f64, points: &[f64]| {
            ln_integrate(|u| Ok(law.ln_pdf(u.exp())? + (order + 1.0) * u), points, 1e-10)
                .unwrap()
                .exp()
        };
        for end in 1..4 {
            let descending: Vec<f64> = upper[..=end].iter().rev().copied().collect();
            for points in [&lower[..=end], &descending] {
                assert!(
                    (area(0.0, points) / levels[end] - 1.0).abs() < 1e-8,
                    "law {k} at {}",
                    levels[end]
                );
            }
        }
        let whole: Vec<f64> = lower.into_iter().chain(upper.into_iter().rev()).collect();
        for order in [-0.5, 1.0, 3.7] {
            assert!(
                (area(order, &whole) / law.moment(order).unwrap() - 1.0).abs() < 1e-8,
                "law {k}, order {order}"
            );
        }
    });
}

#[test]
fn extreme_arguments_give_limits_and_nan_an_error() {
    for_each_law(|k, law| {
        let mut previous = 0.0;
        for r in [
            f64::NEG_INFINITY,
            -1.0,
            0.0,
            1e-300,
            1e-100,
            1e-8,
            1.0,
            1e8,
            1e100,
            1e300,
            f64::INFINITY,
        ] {
            let pdf = law.pdf(r);
            let cdf = law.cdf(r);
            assert!(
                pdf.as_ref().is_ok_and(|pdf| *pdf >= 0.0)
                    && cdf.as_ref().is_ok_and(|cdf| *cdf >= previous),
                "law {k} at {r}: {pdf:?} {cdf:?}"
            );
            previous = cdf.unwrap();
        }
        assert_eq!(previous, 1.0);
        assert!(
            law.pdf(f64::NAN).is_err()
                && law.sf(f64::NAN).is_err()
                && law.quantile(1.0).is_err()
                && law.moment(f64::NAN).is_err()
        );
    });
    assert!(
        Rice::new(-1.0, 1.0).is_err()
            && Nakagami::new(0.4, 1.0).is_err()
            && Hoyt::new(1.1, 1.0).is_err()
    );
    assert!(
        Twdp::new(1.0, f64::NAN, 1.0).is_err()
            && NRayleigh::new(0, 1.0).is_err()
            && MultipleScattering::new(&[1.0, 0.0]).is_err()
    );
}

#[test]
fn special_cases_reduce_to_each_other() {
    let rayleigh = [
        boxed(Rayleigh::new(4.0)),
        boxed(Rice::new(0.0, 4.0)),
        boxed(Nakagami::new(1.0, 4.0)),
        boxed(Hoyt::new(1.0, 4.0)),
        boxed(Weibull::new(2.0, 4.0)),
        boxed(Suzuki::from_mean_power(4.0, 1e-7)),
        boxed(Twdp::new(0.0, 0.5, 4.0)),
        boxed(NRayleigh::new(1, 4.0)),
        boxed(LeakyKeyhole::from_weights(2.0, 1e-8)),
    ];
    let rice = [
        boxed(Rice::new(9.0, 10.0)),
        boxed(Twdp::new(9.0, 1e-8, 10.0)),
        boxed(MultipleScattering::new(&[3.0, 1.0, 1e-8, 1e-9])),
    ];
    let keyhole = [boxed(DoubleRayleigh::new(4.0)), boxed(LeakyKeyhole::from_weights(0.0, 2.0))];
    let triple =
        [boxed(NRayleigh::new(3, 4.0)), boxed(MultipleScattering::new(&[0.0, 0.0, 1e-12, 2.0]))];
    let one_sided = [boxed(Nakagami::new(0.5, 4.0)), boxed(Hoyt::new(0.0, 4.0))];
    for group in [&rayleigh[..], &rice, &keyhole, &triple, &one_sided] {
        for (law, r) in group.iter().flat_map(|law| [1e-5, 0.5, 3.0, 11.0].map(|r| (law, r))) {
            for value in [<dyn Amplitude>::pdf, <dyn Amplitude>::cdf, <dyn Amplitude>::sf] {
                assert_relative_eq!(
                    value(&**law, r).unwrap(),
                    value(&*group[0], r).unwrap(),
                    max_relative = 1e-9,
                    epsilon = 0.0
                );
            }
        }
    }
    assert_relative_eq!(
        keyhole[0].pdf(3.0).unwrap(),
        3.0 * bessel_k(0.0, 3.0).unwrap(),
        max_relative = 1e-12
    );
    assert_eq!(
        [&rayleigh[0], &rice[0], &keyhole[0]]
            .map(|law| Power::of(&**law).pdf(0.0).unwrap().is_finite()),
        [true, true, false]
    );
}

#[test]
fn third_order_scattering_equals_its_hankel_integral() {
    let [w0, w1, w2, w3] = [0.8, 0.3, 0.2, 0.5];
    let characteristic = |w: f64| {
        let z = (2.0 / (w3 * w)).powi(2);
        Ok(bessel_j(0.0, w0 * w)? * (-(w1 * w).powi(2) / 4.0).exp() * 4.0
            / (4.0 + (w2 * w).powi(2))
            * z
            * exp_integral_scaled(1, z)?)
    };
    let law = MultipleScattering::new(&[w0, w1, w2, w3]).unwrap();
    for r in [0.1, 0.8, 3.0] {
        assert_relative_eq!(
            law.cdf(r).unwrap(),
            r * hankel_integral(characteristic, 1.0, r).unwrap().value,
            max_relative = 1e-9
        );
    }
}

#[test]
fn error_rates_equal_craig_s_integral_and_the_direct_average() {
    for snr in [1e-3, 10.0, 1e6] {
        for (order, m) in [(2, 0.5), (8, 3.0), (64, 40.0)] {
            let law = Nakagami::new(m, 7.0).unwrap();
            let angle = PI / f64::from(order);
            let mgf =
                |theta: f64| Ok((1.0 + snr * (angle.sin() / theta.sin()).powi(2) / m).powf(-m));
            let expected =
                integrate(mgf, &breakpoints_around(0.0, PI - angle, &[(0.0, 1e-4)]), 1e-12)
                    .unwrap()
                    .value
                    / PI;
            assert_relative_eq!(
                Modulation::psk(order).unwrap().symbol_error_rate(&law, snr).unwrap(),
                expected,
                max_relative = 1e-9,
                epsilon = 0.0
            );
        }
        let law = Rice::new(5.0, 1.0).unwrap();
        let unfaded = |r: f64| gaussian_q(r * (snr / 5.0).sqrt()).map(|q| 3.0 * q - 2.25 * q * q);
        let expected = integrate(
            |r| Ok(law.pdf(r)? * unfaded(r)?),
            &breakpoints_around(0.0, 6.0, &[(0.0, 1e-3)]),
            1e-12,
        )
        .unwrap()
        .value;
        assert_relative_eq!(
            Modulation::qam(16).unwrap().symbol_error_rate(&law, snr).unwrap(),
            expected,
            max_relative = 1e-9
        );
    }
    assert!(Modulation::qam(8).is_err() && Modulation::psk(1).is_err());
}

#[test]
fn the_keyhole_s_slope_creeps_towards_its_diversity_order() {
    let qpsk = Modulation::psk(4).unwrap();
    let keyhole = DoubleRayleigh::new(1.0).unwrap();
    let slope = |law: &dyn Amplitude, snr| qpsk.local_slope(law, snr).unwrap();
    let ln_rate = |step: f64| qpsk.symbol_error_rate(&keyhole, 100.0 * step.exp()).unwrap().ln();
    assert_relative_eq!(
        slope(&keyhole, 100.0),
        (ln_rate(-1e-3) - ln_rate(1e-3)) / 2e-3,
        max_relative = 1e-6
    );
    assert!(
        slope(&Rayleigh::new(1.0).unwrap(), 1e4) > 0.999
            && slope(&keyhole, 1e4) < 0.9
            && slope(&keyhole, 1e20) < 0.98
    );
    assert_relative_eq!(slope(&Nakagami::new(3.0, 1.0).unwrap(), 1e9), 3.0, max_relative = 1e-6);
}
