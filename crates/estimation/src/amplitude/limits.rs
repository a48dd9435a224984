//! Whether a fit has ended at a limit of a parameter's range.
//!
//! Near most limits the likelihood is flat, and a search stops anywhere short of them. So a
//! parameter counts as at its limit if the law is as likely with the parameter put there.

use fadekit_core_math::Result;
use fadekit_propagation::amplitude::*;

use super::fits::{
    MAX_FACTORS, MAX_K_OF_TWDP, MAX_LEVEL, MAX_M, MAX_SHAPE, MAX_SIGMA_DB, MIN_M, MIN_SHAPE,
};
use super::{Law, LawFit, Record};

/// Of the log-likelihood: a few times what the searches settle it to.
const AS_LIKELY: f64 = 5e-3;
/// A search that runs into the far end of its range stops within this share of it.
const NEAR: f64 = 1e-3;

impl LawFit {
    /// The names of the parameters that have ended at a limit of their range, in the fit of this `record`.
    ///
    /// Either the law has become a simpler one there, as Rice's is Rayleigh's at K = 0, or the record
    /// lies beyond what the law can describe, as at Nakagami's m = ½. The parameter is then a
    /// bound, and no estimate.
    ///
    /// ```
    /// use fadekit_estimation::amplitude::{Law, Record};
    ///
    /// let wide: Vec<f64> = (0..100).map(|k| 1.1f64.powi(k)).collect();
    /// let record = Record::new(&wide)?;
    /// assert_eq!(Law::Nakagami.fit(&record)?.parameters_at_limit(&record)?, ["m"]);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn parameters_at_limit(&self, record: &Record) -> Result<Vec<&'static str>> {
        let mut names = Vec::new();
        for &(name, value) in &self.parameters {
            let mut is_at_limit = self.is_at_far_end(name, value);
            for law in self.with_parameter_at_limits(name)? {
                let least =
                    self.goodness.log_likelihood.map_or(f64::INFINITY, |own| own - AS_LIKELY);
                is_at_limit = is_at_limit || record.log_likelihood(&*law)? >= least;
            }
            if is_at_limit {
                names.push(name);
            }
        }
        Ok(names)
    }

    /// The ends at which the likelihood is still rising.
    fn is_at_far_end(&self, name: &str, value: f64) -> bool {
        let (least, most) = match (self.law, name) {
            (Law::Rice, "k") => (0.0, MAX_LEVEL.exp_m1()),
            (Law::Twdp, "k") => (0.0, MAX_K_OF_TWDP),
            (Law::Nakagami, "m") => (MIN_M, MAX_M),
            (Law::Weibull, "shape") => (MIN_SHAPE, MAX_SHAPE),
            (Law::Suzuki, "sigma_db") => (0.0, MAX_SIGMA_DB),
            (Law::NRayleigh, "n") => (1.0, MAX_FACTORS as f64),
            (Law::Hoyt, "q") => return value <= NEAR,
            _ => return false,
        };
        value <= least * (1.0 + NEAR) || value >= most * (1.0 - NEAR)
    }

    /// The same law with this parameter at each limit near which the likelihood is flat.
    fn with_parameter_at_limits(&self, name: &str) -> Result<Vec<Box<dyn Amplitude>>> {
        let own = |wanted: &str| {
            let found = self.parameters.iter().find(|(name, _)| *name == wanted);
            found.map_or(0.0, |&(_, value)| value)
        };
        let power = self.model.mean_power()?;
        Ok(match (self.law, name) {
            (Law::Rice | Law::Twdp, "k") | (Law::Hoyt, "q") | (Law::Suzuki, "sigma_db") => {
                vec![Box::new(Rayleigh::new(power)?)]
            }
            (Law::Twdp, "delta") => vec![
                Box::new(Rice::new(own("k"), power)?),
                Box::new(Twdp::new(own("k"), 1.0, power)?),
            ],
            (Law::LeakyKeyhole | Law::MultipleScattering, _) => {
                let mut weights =
                    ["w0", "w1", "w2"].map(|it| if it == name { 0.0 } else { own(it) });
                // The other weights keep the power. Without a scattered wave there is no density.
                let gain = (power / weights.iter().map(|w| w * w).sum::<f64>()).sqrt();
                weights.iter_mut().for_each(|weight| *weight *= gain);
                match MultipleScattering::new(&weights) {
                    Ok(law) => vec![Box::new(law)],
                    Err(_) => Vec::new(),
                }
            }
            _ => Vec::new(),
        })
    }
}
