//! Laws that rest on det W, a product of independent gamma variables (Salo, Mikas and Vainikainen).

use std::f64::consts::LN_2;

use fadekit_core_math::special::{MeijerG, ln_gamma};
use fadekit_core_math::{Result, check};

use super::IidRayleigh;
use crate::snr_per_antenna;

/// The error that a sum of log-gamma terms is allowed, as a share of that sum: 10⁻⁸ in all at K = 1024.
const LN_GAMMA_ROUNDING: f64 = 4e-15;
/// Smaller rates are raised to this, so that their logarithm is finite.
const LEAST_RATE: f64 = 1e-300;
/// Where (det W)^(1/K) passes e(L + this), the density is far below the smallest double.
const FAR_TAIL: f64 = 1000.0;

/// The variable X with E[X^s] ∝ Π Γ(top + s) / Π Γ(bottom + s).
struct GammaProduct {
    top: Vec<f64>,
    bottom: Vec<f64>,
}

impl GammaProduct {
    /// `g` at x, times Π Γ(bottom) / Π Γ(top).
    fn normalised(&self, g: MeijerG, ln_x: f64) -> Result<f64> {
        let total = |list: &[f64]| list.iter().map(|&x| ln_gamma(x)).sum::<Result<f64>>();
        let (top, bottom) = (total(&self.top)?, total(&self.bottom)?);
        let mut estimate = g.ln_evaluate(ln_x)?;
        estimate.relative_error -= LN_GAMMA_ROUNDING * (top + bottom);
        Ok((estimate.checked_ln()? - top + bottom).exp())
    }

    fn cdf(&self, ln_x: f64) -> Result<f64> {
        let g = MeijerG::new(&[1.0], &self.bottom, &self.top, &[0.0])?;
        Ok(self.normalised(g, ln_x)?.min(1.0))
    }

    /// The density of ln X.
    fn ln_x_density(&self, ln_x: f64) -> Result<f64> {
        self.normalised(MeijerG::new(&[], &self.bottom, &self.top, &[])?, ln_x)
    }
}

impl IidRayleigh {
    /// det W, whose factors have the shapes L, L − 1, …, L − K + 1.
    fn determinant(&self) -> GammaProduct {
        GammaProduct {
            top: (0..self.small).map(|i| (self.large - i) as f64).collect(),
            bottom: Vec::new(),
        }
    }

    /// ln det W at which K log₂(1 + a (det W)^(1/K)) equals `rate` > 0.
    fn ln_det_at(&self, snr: f64, rate: f64) -> Result<f64> {
        let k = self.small as f64;
        let gain = snr_per_antenna(check::positive("the linear SNR", snr)?, self.n_tx)?;
        let nats = check::finite("the rate", rate)? * LN_2 / k;
        // ln(eⁿ − 1), without overflow.
        Ok(k * (nats + (-(-nats).exp_m1()).ln() - gain.ln()))
    }

    /// An upper bound on [`outage_probability`](Self::outage_probability) for `snr` > 0, tight at high SNR.
    ///
    /// It is the exact distribution of Minkowski's lower bound K log₂(1 + a (det W)^(1/K)) on I:
    /// G^{K,1}_{1,K+1}(x; 1; L, …, L−K+1, 0) / Π Γ(L − i), at x = ((2^(R/K) − 1)/a)^K.
    pub fn outage_upper_bound(&self, snr: f64, rate: f64) -> Result<f64> {
        let ln_det = self.ln_det_at(snr, check::number("the rate", rate)?.max(LEAST_RATE))?;
        if rate <= 0.0 { Ok(0.0) } else { self.determinant().cdf(ln_det) }
    }

    /// The density, in Hz·s/bit, that belongs to [`outage_upper_bound`](Self::outage_upper_bound). It
    /// approaches that of I at high SNR.
    pub fn high_snr_density(&self, snr: f64, rate: f64) -> Result<f64> {
        let positive_rate = check::number("the rate", rate)?.max(LEAST_RATE);
        let ln_det = self.ln_det_at(snr, positive_rate)?;
        let k = self.small as f64;
        if rate <= 0.0 || ln_det > k * (self.large as f64 + FAR_TAIL).ln() + k {
            return Ok(0.0);
        }
        // d(ln det W)/dR = ln 2 / (1 − 2^(−R/K)).
        let denominator = -(-positive_rate * LN_2 / k).exp_m1();
        Ok(self.determinant().ln_x_density(ln_det)? * LN_2 / denominator)
    }

    /// The probability that the multiplexing term K log₂ γ of [`HighSnrTerms`](crate::HighSnrTerms) is at
    /// most `bits`. γ^K is a product of K − 1 beta variables, independent of the fading term.
    pub fn multiplexing_term_cdf(&self, bits: f64) -> Result<f64> {
        let (k, l) = (self.small as f64, self.large as f64);
        match check::number("the multiplexing term", bits)? {
            0.0.. => Ok(1.0),
            _ if self.small == 1 || bits == f64::NEG_INFINITY => Ok(0.0),
            _ => {
                let top = (1..self.small).map(|i| l - i as f64).collect();
                let bottom = (1..self.small).map(|i| l + i as f64 / k).collect();
                GammaProduct { top, bottom }.cdf(bits * LN_2)
            }
        }
    }
}
