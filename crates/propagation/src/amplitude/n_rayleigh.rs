//! Products of Rayleigh amplitudes.

use std::f64::consts::{LN_2, TAU};

use fadekit_core_math::special::{MeijerG, Tails, ln_gamma};
use fadekit_core_math::{Result, check};
use rand::Rng;

use super::unit::{UnitLaw, check_mean_power, complex_normal};

/// The (ln Y)/n from which the saddle point serves. The log-density is about −n e¹⁸ there, and its error of the order e⁻¹⁸.
const FAR: f64 = 18.0;

/// The product Y of n independent exponential variables of mean 1.
#[derive(Clone, Debug)]
pub(super) struct ExponentialProduct {
    n: f64,
    density: MeijerG,
}

impl ExponentialProduct {
    pub fn new(n: usize) -> Result<Self> {
        Ok(Self { n: n as f64, density: MeijerG::new(&[], &[], &vec![1.0; n], &[])? })
    }

    /// Beyond this ln Y, the saddle-point value is exact to the rounding of its logarithm.
    fn is_far(&self, u: f64) -> bool {
        u > FAR * self.n
    }

    /// The logarithm of the density of ln Y at u.
    pub fn ln_density(&self, u: f64) -> Result<f64> {
        if self.n == 1.0 || self.is_far(u) {
            let n = self.n;
            return Ok(
                ((n - 1.0) * TAU.ln() - n.ln() + (n + 1.0) / n * u) / 2.0 - n * (u / n).exp()
            );
        }
        self.density.ln_evaluate(u)?.checked_ln()
    }
}

/// The product of n independent Rayleigh amplitudes, as behind n − 1 keyholes (Salo, El-Sallabi and Vainikainen).
///
/// P(R ≤ r) = G^{n,1}_{1,n+1}(r²/Ω; 1; 1, …, 1, 0) and E\[Rᵏ\] = Ω^(k/2) Γ(1 + k/2)ⁿ. The weight w of the
/// literature is √Ω.
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, NRayleigh};
///
/// assert!((NRayleigh::new(5, 1.44)?.cdf(15.0)? - 0.999_843_184_152_651).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NRayleigh {
    rms: f64,
    power: ExponentialProduct,
    lower: MeijerG,
    upper: MeijerG,
}

impl NRayleigh {
    /// The law of `n` factors, 1 to 64, with `mean_power` Ω > 0.
    pub fn new(n: usize, mean_power: f64) -> Result<Self> {
        check::within("the number of Rayleigh factors", n as f64, 1.0, 64.0)?;
        let ones = vec![1.0; n];
        let lower = MeijerG::new(&[1.0], &[], &ones, &[0.0])?;
        let upper = MeijerG::new(&[], &[1.0], &[&ones[..], &[0.0]].concat(), &[])?;
        Ok(Self {
            rms: check_mean_power(mean_power)?.sqrt(),
            power: ExponentialProduct::new(n)?,
            lower,
            upper,
        })
    }

    /// n.
    pub fn n(&self) -> usize {
        self.power.n as usize
    }
}

impl UnitLaw for NRayleigh {
    fn scale(&self) -> f64 {
        self.rms
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        Ok(self.power.ln_density(2.0 * x.ln())? + LN_2 - x.ln())
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        match 2.0 * x.ln() {
            // The median of ln Y is close to −n/2.
            u if u < -self.power.n / 2.0 => {
                Tails::from_ln_lower(self.lower.ln_evaluate(u)?.checked_ln()?)
            }
            u if self.power.is_far(u) => {
                Tails::from_ln_upper(self.power.ln_density(u)? - u / self.power.n)
            }
            u => Tails::from_ln_upper(self.upper.ln_evaluate(u)?.checked_ln()?),
        }
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        Ok(self.power.n * ln_gamma(1.0 + order / 2.0)?)
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        (0..self.n()).map(|_| complex_normal(rng).norm()).product()
    }
}

amplitude_law!(NRayleigh);

/// The product of two Rayleigh amplitudes, as behind a keyhole: f(r) = (4r/Ω) K₀(2r/√Ω).
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, DoubleRayleigh};
///
/// assert!((DoubleRayleigh::new(1.0)?.moment(4.0)? - 4.0).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DoubleRayleigh(NRayleigh);

impl DoubleRayleigh {
    /// The law of `mean_power` Ω > 0.
    pub fn new(mean_power: f64) -> Result<Self> {
        NRayleigh::new(2, mean_power).map(Self)
    }
}

amplitude_law!(DoubleRayleigh, 0);
