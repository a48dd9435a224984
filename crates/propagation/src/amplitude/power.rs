//! An amplitude law seen as the law of the power.

use std::f64::consts::LN_2;

use fadekit_core_math::special::Tails;
use fadekit_core_math::{Result, check};
use rand::Rng;
use rand_distr::Distribution;

use super::Amplitude;

/// The density's limit at zero is read off at these two amplitudes, relative to the RMS.
const NEAR: f64 = 1e-50;
const NEARER: f64 = 1e-100;
/// If its logarithm changes by less between them, the limit is finite. Otherwise it is 0 or ∞.
const SETTLED: f64 = 1e-8;

/// The law of the power G = R², with the methods of [`Amplitude`].
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, Rayleigh};
///
/// assert!((Rayleigh::new(1.0)?.power().pdf(2.0)? - (-2f64).exp()).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Power<'a>(&'a dyn Amplitude);

fadekit_core_math::opaque_debug!(Power<'a>);

impl<'a> Power<'a> {
    /// The power of `amplitude`.
    pub fn of(amplitude: &'a dyn Amplitude) -> Self {
        Self(amplitude)
    }

    /// The logarithm of the density, f_R(√g)/(2√g); at g = 0 its limit.
    pub fn ln_pdf(&self, g: f64) -> Result<f64> {
        let at = |r: f64| Ok(self.0.ln_pdf(r)? - r.ln() - LN_2);
        match check::number("the power", g)? {
            ..0.0 => Ok(f64::NEG_INFINITY),
            0.0 => {
                let rms = self.0.mean_power()?.sqrt();
                let (near, nearer): (f64, f64) = (at(NEAR * rms)?, at(NEARER * rms)?);
                Ok(if near == nearer || (near - nearer).abs() < SETTLED {
                    near
                } else {
                    (nearer - near) * f64::INFINITY
                })
            }
            _ => at(g.sqrt()),
        }
    }

    /// The density.
    pub fn pdf(&self, g: f64) -> Result<f64> {
        self.ln_pdf(g).map(f64::exp)
    }

    /// P(G ≤ g) and P(G > g).
    pub fn tails(&self, g: f64) -> Result<Tails> {
        self.0.tails(check::number("the power", g)?.max(0.0).sqrt())
    }

    /// P(G ≤ g): the outage probability at the threshold g.
    pub fn cdf(&self, g: f64) -> Result<f64> {
        self.tails(g).map(Tails::lower)
    }

    /// P(G > g).
    pub fn sf(&self, g: f64) -> Result<f64> {
        self.tails(g).map(Tails::upper)
    }

    /// The g with P(G ≤ g) = p, for 0 < p < 1.
    pub fn quantile(&self, p: f64) -> Result<f64> {
        check::representable("the quantile", self.0.quantile(p)?.powi(2))
    }

    /// The g with P(G > g) = p, for 0 < p < 1.
    pub fn upper_quantile(&self, p: f64) -> Result<f64> {
        check::representable("the quantile", self.0.upper_quantile(p)?.powi(2))
    }

    /// E\[G^`order`\].
    pub fn moment(&self, order: f64) -> Result<f64> {
        self.0.moment(2.0 * order)
    }
}

impl Distribution<f64> for Power<'_> {
    fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> f64 {
        self.0.draw(&mut rng).powi(2)
    }
}
