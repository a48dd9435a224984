//! The names in the reference tables, as calls of the public API.

use anyhow::{Context, Result, bail};
use fadekit_core_math::{Complex64, Mat, db_to_power, special};
use fadekit_info_theory as information;
use fadekit_mimo_models::{Direction, Kent};
use fadekit_propagation::amplitude::{self, Amplitude, Modulation};
use fadekit_propagation::large_scale::coverage;
use fadekit_propagation::small_scale;
use serde::de::DeserializeOwned;
use serde_json::Value;

struct Arguments<'a>(&'a Value);

impl Arguments<'_> {
    fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        T::deserialize(&self.0[name]).with_context(|| format!("the argument {name}"))
    }

    fn list(&self, name: &str) -> Result<Vec<f64>> {
        self.get(name)
    }

    fn pairs(&self, name: &str) -> Result<Vec<(f64, f64)>> {
        self.get(name)
    }

    fn snr(&self) -> Result<f64> {
        self.get("snr_db").map(db_to_power)
    }
}

pub fn evaluate(function: &str, arguments: &Value) -> Result<f64> {
    let a = Arguments(arguments);
    let complex_ln_gamma = || {
        Ok::<_, anyhow::Error>(special::ln_gamma_complex(Complex64::new(a.get("x")?, a.get("y")?))?)
    };
    let iid =
        || Ok::<_, anyhow::Error>(information::IidRayleigh::new(a.get("n_rx")?, a.get("n_tx")?)?);
    Ok(match function {
        "bessel_j" => special::bessel_j(a.get("n")?, a.get("x")?)?,
        "kent_log_normaliser" => {
            Kent::new(Direction::horizontal(0.0)?, a.get("kappa")?, a.get("beta")?, 0.0)?
                .ln_normaliser()
        }
        "bessel_i_scaled" => special::bessel_i_scaled(a.get("nu")?, a.get("x")?)?,
        "bessel_k_scaled" => special::bessel_k_scaled(a.get("nu")?, a.get("x")?)?,
        "exp_integral_scaled" => special::exp_integral_scaled(a.get("n")?, a.get("x")?)?,
        "exp_integral_ei" => special::exp_integral_ei(a.get("x")?)?,
        "fresnel_c" => special::fresnel(a.get("x")?)?.re,
        "fresnel_s" => special::fresnel(a.get("x")?)?.im,
        "gamma_lower" => special::incomplete_gamma(a.get("a")?, a.get("x")?)?.lower(),
        "gamma_upper" => special::incomplete_gamma(a.get("a")?, a.get("x")?)?.upper(),
        "ln_gamma_re" => complex_ln_gamma()?.re,
        "ln_gamma_im" => complex_ln_gamma()?.im,
        "gaussian_q" => special::gaussian_q(a.get("x")?)?,
        "gaussian_q_inverse" => special::gaussian_q_inverse(a.get("p")?)?,
        "marcum_q1" => special::marcum_q1(a.get("a")?, a.get("b")?)?.upper(),
        "marcum_p1" => special::marcum_q1(a.get("a")?, a.get("b")?)?.lower(),
        "hypergeometric_1f1" => special::hypergeometric_1f1(a.get("a")?, a.get("b")?, a.get("x")?)?,
        "hypergeometric_2f1" => {
            special::hypergeometric_2f1(a.get("a")?, a.get("b")?, a.get("c")?, a.get("x")?)?
        }
        "meijer_g" => special::MeijerG::new(
            &a.list("a_n")?,
            &a.list("a_rest")?,
            &a.list("b_m")?,
            &a.list("b_rest")?,
        )?
        .evaluate(a.get("z")?)?,
        "fox_h" => special::FoxH::new(
            &a.pairs("a_n")?,
            &a.pairs("a_rest")?,
            &a.pairs("b_m")?,
            &a.pairs("b_rest")?,
        )?
        .evaluate(a.get("z")?)?,
        "psk_ser_double_rayleigh" => Modulation::psk(a.get("order")?)?
            .symbol_error_rate(&amplitude::DoubleRayleigh::new(1.0)?, a.snr()?)?,
        "area_reliability" => coverage::area_reliability(
            a.get("edge_reliability")?,
            a.get("exponent")?,
            a.get("sigma_db")?,
        )?,
        "single_tier_sir_outage" => coverage::Interference::hexagonal(
            a.get("reuse_ratio")?,
            a.get("exponent")?,
            a.get("sigma_db")?,
        )?
        .outage(a.get("threshold_db")?)?,
        "rayleigh_envelope_autocovariance" => {
            small_scale::doppler::rayleigh_envelope_autocovariance(a.get("rho")?)?
        }
        "iid_ergodic_mi" => iid()?.ergodic_mi(a.snr()?)?,
        "iid_outage_probability" => iid()?.outage_probability(a.snr()?, a.get("rate")?)?,
        "iid_outage_upper_bound" => iid()?.outage_upper_bound(a.snr()?, a.get("rate")?)?,
        "diagonal_ergodic_mi" => information::diagonal_ergodic_mi(a.get("n")?, a.snr()?)?,
        "rician_ergodic_upper_bound" => rician(&a)?.upper_bound(a.snr()?)?,
        "correlated_ergodic_mi" => {
            let (values, n_tx) = (a.list("eigenvalues")?, a.get("n_tx")?);
            let rx = diagonal(&values, values.len());
            information::SeparableChannel::new(rx.as_ref(), Mat::identity(n_tx, n_tx).as_ref())?
                .ergodic_mi(a.snr()?)?
        }
        "rician_ergodic_mi" => {
            let mean = diagonal(
                &Vec::from_iter(a.list("powers")?.into_iter().map(f64::sqrt)),
                a.get("n_tx")?,
            );
            let [rx, tx] = [mean.nrows(), mean.ncols()].map(|n| Mat::identity(n, n));
            let diffuse = information::SeparableChannel::new(rx.as_ref(), tx.as_ref())?;
            diffuse.with_line_of_sight(a.get("k_factor")?, mean.as_ref())?.ergodic_mi(a.snr()?)?
        }
        _ => match function.rsplit_once('_') {
            Some((name, "pdf")) => law(name, &a)?.pdf(a.get("r")?)?,
            Some((name, "cdf")) => law(name, &a)?.cdf(a.get("r")?)?,
            Some((name, "sf")) => law(name, &a)?.sf(a.get("r")?)?,
            _ => bail!("the function is unknown"),
        },
    })
}

fn law(name: &str, a: &Arguments<'_>) -> Result<Box<dyn Amplitude>> {
    Ok(match name {
        "rice" => Box::new(amplitude::Rice::new(a.get("k")?, a.get("omega")?)?),
        "nakagami_m" => Box::new(amplitude::Nakagami::new(a.get("m")?, a.get("omega")?)?),
        "hoyt" => Box::new(amplitude::Hoyt::new(a.get("q")?, a.get("omega")?)?),
        "twdp" => Box::new(amplitude::Twdp::new(a.get("k")?, a.get("delta")?, a.get("omega")?)?),
        "suzuki" => {
            Box::new(amplitude::Suzuki::from_median(a.get("median_db")?, a.get("sigma_db")?)?)
        }
        "n_rayleigh" => {
            Box::new(amplitude::NRayleigh::new(a.get("n")?, a.get::<f64>("w")?.powi(2))?)
        }
        "multiple_scattering" => Box::new(amplitude::MultipleScattering::new(&a.list("weights")?)?),
        _ => bail!("the function is unknown"),
    })
}

fn rician(a: &Arguments<'_>) -> Result<information::SeparableChannel> {
    let (n_rx, n_tx, phase) = (
        a.get("n_rx")?,
        a.get("n_tx")?,
        std::f64::consts::PI * a.get::<f64>("aoa_deg")?.to_radians().sin(),
    );
    let rx = fadekit_mimo_models::exponential_correlation(n_rx, a.get::<f64>("rx_correlation")?)?;
    let line_of_sight = Mat::from_fn(n_rx, n_tx, |m, _| Complex64::cis(phase * m as f64));
    let diffuse =
        information::SeparableChannel::new(rx.as_ref(), Mat::identity(n_tx, n_tx).as_ref())?;
    Ok(diffuse.with_line_of_sight(a.get("k_factor")?, line_of_sight.as_ref())?)
}

fn diagonal(values: &[f64], columns: usize) -> Mat<Complex64> {
    Mat::from_fn(values.len(), columns, |i, k| {
        Complex64::from(if i == k { values[i] } else { 0.0 })
    })
}
