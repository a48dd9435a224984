//! The trait of every amplitude law.

use fadekit_core_math::special::Tails;
use fadekit_core_math::{Result, check, roots};
use rand::Rng;

use super::Power;

/// Of the logarithm of a quantile, so that the quantile is found to rounding.
const LN_TOLERANCE: f64 = 1e-16;

/// The law of a fading amplitude R ≥ 0. The [crate's front page](crate) has an example.
///
/// Any r but NaN may be given. Densities and both tails keep their relative accuracy however small
/// they are. The laws of this crate also implement `rand_distr::Distribution<f64>`.
pub trait Amplitude: Send + Sync {
    /// The logarithm of the density; −∞ where that is zero.
    fn ln_pdf(&self, r: f64) -> Result<f64>;

    /// P(R ≤ r) and P(R > r).
    fn tails(&self, r: f64) -> Result<Tails>;

    /// E\[R^`order`\] for a real order; refused where that diverges or overflows.
    fn moment(&self, order: f64) -> Result<f64>;

    /// One random amplitude.
    fn draw(&self, rng: &mut dyn Rng) -> f64;

    /// The density.
    fn pdf(&self, r: f64) -> Result<f64> {
        self.ln_pdf(r).map(f64::exp)
    }

    /// P(R ≤ r).
    fn cdf(&self, r: f64) -> Result<f64> {
        self.tails(r).map(Tails::lower)
    }

    /// The upper tail P(R > r).
    fn sf(&self, r: f64) -> Result<f64> {
        self.tails(r).map(Tails::upper)
    }

    /// The r with P(R ≤ r) = p, for 0 < p < 1.
    fn quantile(&self, p: f64) -> Result<f64> {
        invert(self, check::probability("the probability", p)?, 1.0 - p)
    }

    /// The r with P(R > r) = p, for 0 < p < 1.
    fn upper_quantile(&self, p: f64) -> Result<f64> {
        invert(self, 1.0 - p, check::probability("the probability", p)?)
    }

    /// Ω = E\[R²\].
    fn mean_power(&self) -> Result<f64> {
        self.moment(2.0)
    }

    /// The law of the power R². For a `dyn Amplitude`, use [`Power::of`].
    fn power(&self) -> Power<'_>
    where
        Self: Sized,
    {
        Power::of(self)
    }
}

/// Solves on the smaller tail, in logarithms on both axes, where the tails are nearly straight.
fn invert(law: &(impl Amplitude + ?Sized), lower: f64, upper: f64) -> Result<f64> {
    // A small order measures the bulk even of a very wide law, and cannot overflow.
    let typical = law.moment(0.125)?.powi(8);
    let excess = |u: f64| {
        let tails = law.tails(typical * u.exp())?;
        Ok(if lower < upper {
            tails.ln_lower() - lower.ln()
        } else {
            upper.ln() - tails.ln_upper()
        })
    };
    check::representable(
        "the quantile",
        typical * roots::increasing(excess, 0.0, 0.5, LN_TOLERANCE)?.exp(),
    )
}
