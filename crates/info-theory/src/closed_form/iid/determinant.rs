//! Laws that rest on det W, a product of independent gamma variables (Salo, Mikas and Vainikainen).

use std::f64::consts::LN_2;

use fadekit_core_math::special::{MeijerG, ln_gamma};
use fadekit_core_math::{Result, check};

use super::IidRayleigh;
use crate::snr_per_antenna;

/// The variable X with E[X^s] ∝ Π Γ(top + s) / Π Γ(bottom + s).
struct GammaProduct {
    top: Vec<f64>,
    bottom: Vec<f64>,
}

impl GammaProduct {
    fn normalised(&self, g: MeijerG, ln_x: f64) -> Result<f64> {
        let total = |list: &[f64]| list.iter().map(|&x| ln_gamma(x)).sum::<Result<f64>>();
        let (top, bottom) = (total(&self.top)?, total(&self.bottom)?);
        let mut estimate = g.ln_evaluate(ln_x)?;
        // The rounding of so many large log-gamma terms is allowed for: it is 10⁻⁸ at K = 1024.
        estimate.relative_error -= 4e-15 * (top + bottom);
        Ok((estimate.checked_ln()? - top + bottom).exp())
    }

    fn cdf(&self, ln_x: f64) -> Result<f64> {
        Ok(self.normalised(MeijerG::new(&[1.0], &self.bottom, &self.top, &[0.0])?, ln_x)?.min(1.0))
    }

    /// The density of ln X.
    fn ln_x_density(&self, ln_x: f64) -> Result<f64> {
        self.normalised(MeijerG::new(&[], &self.bottom, &self.top, &[])?, ln_x)
    }
}

impl IidRayleigh {
    fn determinant(&self) -> GammaProduct {
        GammaProduct {
            top: (0..self.small).map(|i| (self.large - i) as f64).collect(),
            bottom: Vec::new(),
        }
    }

    /// ln det W at which K log₂(1 + a (det W)^(1/K)) equals `rate` > 0.
    fn ln_det_at(&self, snr: f64, rate: f64) -> Result<f64> {
        let (k, gain) = (
            self.small as f64,
            snr_per_antenna(check::positive("the linear SNR", snr)?, self.n_tx)?,
        );
        let nats = check::finite("the rate", rate)? * LN_2 / k;
        Ok(k * (nats + (-(-nats).exp_m1()).ln() - gain.ln()))
    }

    /// An upper bound on [`outage_probability`](Self::outage_probability) for `snr` > 0, tight at high SNR.
    ///
    /// It is the exact distribution of Minkowski's lower bound K log₂(1 + a (det W)^(1/K)) on I:
    /// G^{K,1}_{1,K+1}(x; 1; L, …, L−K+1, 0) / Π Γ(L − i), at x = ((2^(R/K) − 1)/a)^K.
    pub fn outage_upper_bound(&self, snr: f64, rate: f64) -> Result<f64> {
        let ln_det = self.ln_det_at(snr, check::number("the rate", rate)?.max(1e-300))?;
        if rate <= 0.0 { Ok(0.0) } else { self.determinant().cdf(ln_det) }
    }

    /// The density, in Hz·s/bit, that belongs to [`outage_upper_bound`](Self::outage_upper_bound). It
    /// approaches that of I at high SNR.
    pub fn high_snr_density(&self, snr: f64, rate: f64) -> Result<f64> {
        let (ln_det, k) =
            (self.ln_det_at(snr, check::number("the rate", rate)?.max(1e-300))?, self.small as f64);
        if rate <= 0.0 || ln_det > k * (self.large as f64 + 1000.0).ln() + k {
            return Ok(0.0);
        }
        Ok(self.determinant().ln_x_density(ln_det)? * LN_2
            / -(-rate.max(1e-300) * LN_2 / k).exp_m1())
    }

    /// The probability that the multiplexing term K log₂ γ of [`HighSnrTerms`](crate::HighSnrTerms) is at
    /// most `bits`. γ^K is a product of K − 1 beta variables, independent of the fading term.
    pub fn multiplexing_term_cdf(&self, bits: f64) -> Result<f64> {
        let (k, l) = (self.small as f64, self.large as f64);
        match check::number("the multiplexing term", bits)? {
            0.0.. => Ok(1.0),
            _ if self.small == 1 || bits == f64::NEG_INFINITY => Ok(0.0),
            _ => {
                let (top, bottom) =
                    (1..self.small).map(|i| (l - i as f64, l + i as f64 / k)).unzip();
                GammaProduct { top, bottom }.cdf(bits * LN_2)
            }
        }
    }
}
