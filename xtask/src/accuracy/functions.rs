//! The names in the reference tables, as calls of the public API.

use std::f64::consts::PI;

use anyhow::{Context, Result, bail};
use fadekit_core_math::{Complex64, Mat, db_to_power, special};
use fadekit_info_theory::{self as information, SeparableChannel};
use fadekit_mimo_models::{Direction, Kent, exponential_correlation};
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
        "ln_gamma_re" => complex_ln_gamma(&a)?.re,
        "ln_gamma_im" => complex_ln_gamma(&a)?.im,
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
        "iid_ergodic_mi" => iid(&a)?.ergodic_mi(a.snr()?)?,
        "iid_outage_probability" => iid(&a)?.outage_probability(a.snr()?, a.get("rate")?)?,
        "iid_outage_upper_bound" => iid(&a)?.outage_upper_bound(a.snr()?, a.get("rate")?)?,
        "diagonal_ergodic_mi" => information::diagonal_ergodic_mi(a.get("n")?, a.snr()?)?,
        "rician_ergodic_upper_bound" => rician_with_plane_wave(&a)?.upper_bound(a.snr()?)?,
        "correlated_ergodic_mi" => correlated_at_receiver(&a)?.ergodic_mi(a.snr()?)?,
        "rician_ergodic_mi" => rician_with_diagonal_mean(&a)?.ergodic_mi(a.snr()?)?,
        _ => match function.rsplit_once('_') {
            Some((name, "pdf")) => law(name, &a)?.pdf(a.get("r")?)?,
            Some((name, "cdf")) => law(name, &a)?.cdf(a.get("r")?)?,
            Some((name, "sf")) => law(name, &a)?.sf(a.get("r")?)?,
            _ => bail!("the function is unknown"),
        },
    })
}

/// The amplitude law of a row whose function is named `<law>_pdf`, `<law>_cdf` or `<law>_sf`.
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

fn complex_ln_gamma(a: &Arguments<'_>) -> Result<Complex64> {
    Ok(special::ln_gamma_complex(Complex64::new(a.get("x")?, a.get("y")?))?)
}

fn iid(a: &Arguments<'_>) -> Result<information::IidRayleigh> {
    Ok(information::IidRayleigh::new(a.get("n_rx")?, a.get("n_tx")?)?)
}

fn correlated_at_receiver(a: &Arguments<'_>) -> Result<SeparableChannel> {
    let eigenvalues = a.list("eigenvalues")?;
    rayleigh(&diagonal(&eigenvalues, eigenvalues.len()), a.get("n_tx")?)
}

/// The line of sight leaves at broadside, and meets a line of antennas half a wavelength apart.
fn rician_with_plane_wave(a: &Arguments<'_>) -> Result<SeparableChannel> {
    let (n_rx, n_tx) = (a.get("n_rx")?, a.get("n_tx")?);
    let phase_step = PI * a.get::<f64>("aoa_deg")?.to_radians().sin();
    let line_of_sight = Mat::from_fn(n_rx, n_tx, |m, _| Complex64::cis(phase_step * m as f64));
    let rx_correlation = exponential_correlation(n_rx, a.get::<f64>("rx_correlation")?)?;
    let diffuse = rayleigh(&rx_correlation, n_tx)?;
    Ok(diffuse.with_line_of_sight(a.get("k_factor")?, line_of_sight.as_ref())?)
}

/// The `powers` are the squared singular values of the line of sight.
fn rician_with_diagonal_mean(a: &Arguments<'_>) -> Result<SeparableChannel> {
    let amplitudes = Vec::from_iter(a.list("powers")?.into_iter().map(f64::sqrt));
    let (n_rx, n_tx) = (amplitudes.len(), a.get("n_tx")?);
    let line_of_sight = diagonal(&amplitudes, n_tx);
    let diffuse = rayleigh(&Mat::identity(n_rx, n_rx), n_tx)?;
    Ok(diffuse.with_line_of_sight(a.get("k_factor")?, line_of_sight.as_ref())?)
}

/// Rayleigh fading from uncorrelated transmit antennas.
fn rayleigh(rx_correlation: &Mat<Complex64>, n_tx: usize) -> Result<SeparableChannel> {
    Ok(SeparableChannel::new(rx_correlation.as_ref(), Mat::identity(n_tx, n_tx).as_ref())?)
}

fn diagonal(values: &[f64], columns: usize) -> Mat<Complex64> {
    Mat::from_fn(values.len(), columns, |i, k| {
        Complex64::from(if i == k { values[i] } else { 0.0 })
    })
}
