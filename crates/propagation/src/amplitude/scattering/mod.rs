//! Multiple scattering.

mod cascades;

use cascades::Cascades;
use fadekit_core_math::quadrature::{breakpoints_around, ln_integrate};
use fadekit_core_math::special::{Tails, ln_gamma};
use fadekit_core_math::{Complex64, Error, Result, check};
use rand::Rng;

use super::rice::Waves;
use super::unit::{TOLERANCE, UnitLaw, complex_normal, mixed_tails};

/// The diffuse amplitude is held within these bounds, and above this share of the specular one, so that
/// neither it nor the K factor leaves the range of doubles.
const LEAST_DIFFUSE: f64 = 1e-307;
const MOST_DIFFUSE: f64 = 1e300;
const LEAST_DIFFUSE_SHARE: f64 = 1e-90;

/// Andersen's multiple scattering, R = |w₀ e^(jθ) + w₁ H₁ + w₂ H₂H₃ + w₃ H₄H₅H₆ + …|, with independent
/// Gaussian H of unit power. The mean power is Σ w².
///
/// Given all but one factor of each product, R is Rician. The law is computed as that mixture,
/// whose terms are all positive; its Hankel integral would cancel in the tails. With several
/// weights beyond w₁, construction tabulates the mixing density, which takes some milliseconds each.
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, MultipleScattering};
///
/// let law = MultipleScattering::new(&[0.3, 0.5, 0.4, 0.6])?;
/// assert!((law.cdf(0.8)? - 0.587_718_084).abs() < 1e-8);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MultipleScattering {
    weights: Vec<f64>,
    rms: f64,
    /// The terms of order two and above, if there are any.
    cascades: Option<Cascades>,
}

impl MultipleScattering {
    /// The law with `weights` w₀, w₁, … ≥ 0, up to order 32. Some weight beyond w₀ must reach 10⁻⁶ of the total.
    pub fn new(weights: &[f64]) -> Result<Self> {
        check::within("the number of weights", weights.len() as f64, 2.0, 33.0)?;
        check::each("a weight", weights, check::non_negative)?;
        let norm =
            |weights: &[f64]| weights.iter().fold(0.0, |sum: f64, &weight| sum.hypot(weight));
        let rms = check::finite("the root of the mean power", norm(weights))?;
        if rms == 0.0 {
            return Err(Error::AllZero { name: "the list of weights" });
        }
        check::within(
            "the scattered share of the amplitude",
            norm(&weights[1..]) / rms,
            1e-6,
            1.0 + 1e-9,
        )?;
        let unit: Vec<f64> = weights.iter().map(|weight| weight / rms).collect();
        Ok(Self { weights: weights.to_vec(), rms, cascades: Cascades::new(&unit)? })
    }

    /// w₀, w₁, …
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Averages exp(`ln_term`) over the power of the cascades. `distance` is that of the amplitude of
    /// interest from w₀; `reach` is a power that the average must cover.
    fn ln_average(
        &self,
        distance: f64,
        reach: f64,
        ln_term: impl Fn(Waves) -> Result<f64>,
    ) -> Result<f64> {
        let specular = self.weights[0] / self.rms;
        let direct = self.weights[1] / self.rms;
        let Some(cascades) = &self.cascades else {
            return ln_term(Waves { specular, diffuse: direct });
        };
        // Below this power the Rician term is constant or vanishes, and the density dies out.
        let floor = if specular > 0.0 { 1e-40 } else { 1e-300 };
        let knee = 2.0 * direct.max(distance).max(floor).ln();
        let (low, high) = cascades.ln_range(knee, 2.0 * distance.ln().max(reach.ln() / 2.0));
        let points = breakpoints_around(low, high, &[(knee, 2.0), (cascades.ln_mean(), 2.0)]);
        let least = LEAST_DIFFUSE_SHARE * specular + LEAST_DIFFUSE;
        let term = |u: f64| {
            let diffuse = direct.hypot((u / 2.0).exp()).clamp(least, MOST_DIFFUSE);
            Ok(cascades.ln_density(u)? + ln_term(Waves { specular, diffuse })?)
        };
        ln_integrate(term, &points, TOLERANCE)
    }

    fn distance(&self, x: f64) -> f64 {
        (x - self.weights[0] / self.rms).abs()
    }
}

impl UnitLaw for MultipleScattering {
    fn scale(&self) -> f64 {
        self.rms
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        self.ln_average(self.distance(x), 0.0, |waves| waves.ln_pdf(x))
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        mixed_tails(x < 1.0, |pick| {
            self.ln_average(self.distance(x), 0.0, |waves| waves.tails(x).map(pick))
        })
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        if let [0.0, 0.0, ..] = self.weights[..]
            && let Some(cascades) = &self.cascades
            && let Some(ln_moment) = cascades.ln_moment(order / 2.0)?
        {
            return Ok(ln_moment + ln_gamma(1.0 + order / 2.0)?);
        }
        let reach = (1.0 + order.abs()).powi(self.weights.len() as i32);
        self.ln_average(0.0, reach, |waves| waves.ln_moment(order))
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        let term = |(order, weight): (usize, &f64)| {
            (0..order).map(|_| complex_normal(rng)).product::<Complex64>() * (weight / self.rms)
        };
        self.weights.iter().enumerate().map(term).sum::<Complex64>().norm()
    }
}

amplitude_law!(MultipleScattering);

/// A keyhole that some diffuse power leaks past: R = |w₁ H₁ + w₂ H₂H₃|.
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, LeakyKeyhole};
///
/// assert!((LeakyKeyhole::from_weights(0.6, 0.8)?.cdf(0.8)? - 0.540_970_755).abs() < 1e-8);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LeakyKeyhole(MultipleScattering);

impl LeakyKeyhole {
    /// The law with the amplitude weights w₁ ≥ 0 of the `leak` and w₂ ≥ 0 of the `keyhole`, not both zero.
    pub fn from_weights(leak: f64, keyhole: f64) -> Result<Self> {
        MultipleScattering::new(&[0.0, leak, keyhole]).map(Self)
    }

    /// (w₁, w₂).
    pub fn weights(&self) -> (f64, f64) {
        (self.0.weights[1], self.0.weights[2])
    }
}

amplitude_law!(LeakyKeyhole, 0);
