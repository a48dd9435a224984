//! Autoregressive processes, the maximum-entropy extension of a few autocorrelation values.

use std::f64::consts::TAU;

use crate::{Complex64, Error, Result, check};

/// Levinson's recursion takes the square of this in steps.
const MAX_LAGS: f64 = 1e4;

/// x\[n\] = Σ a_k x\[n − k\] + e\[n\] for k = 1 … p, with white noise e.
///
/// ```
/// use fadekit_core_math::stats::Autoregression;
///
/// let process = Autoregression::from_autocorrelation(&[1.0, 0.5, 0.25].map(Into::into))?;
/// assert_eq!(process.coefficients(), [0.5.into(), 0.0.into()]);
/// assert_eq!(process.noise_power(), 0.75);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Autoregression {
    coefficients: Vec<Complex64>,
    reflections: Vec<Complex64>,
    noise_power: f64,
}

impl Autoregression {
    /// White noise of this `power` > 0: the order 0.
    pub fn white(power: f64) -> Result<Self> {
        Ok(Self {
            coefficients: Vec::new(),
            reflections: Vec::new(),
            noise_power: check::positive("the power", power)?,
        })
    }

    /// Solves the Yule–Walker equations for r_k = E\[x\[n + k\] x\[n\]*\], k = 0 … p, by Levinson's recursion.
    pub fn from_autocorrelation(r: &[Complex64]) -> Result<Self> {
        check::within("the number of autocorrelation values", r.len() as f64, 1.0, MAX_LAGS)?;
        let mut process = Self::white(r[0].re)?;
        for order in 1..r.len() {
            let unexplained = r[order] - process.predict(&r[..order]);
            process.raise(unexplained / process.noise_power)?;
        }
        Ok(process)
    }

    /// Raises the order by one, with a `reflection` coefficient of modulus below 1.
    pub fn raise(&mut self, reflection: Complex64) -> Result<()> {
        let noise_power = self.noise_power * (1.0 - reflection.norm_sqr());
        if noise_power.is_nan() || noise_power <= 0.0 {
            return Err(Error::Singular { name: "at this order the autocorrelation matrix" });
        }
        let mirrored = self.coefficients.iter().zip(self.coefficients.iter().rev());
        self.coefficients =
            mirrored.map(|(a, b)| a - reflection * b.conj()).chain([reflection]).collect();
        self.reflections.push(reflection);
        self.noise_power = noise_power;
        Ok(())
    }

    /// a_1 … a_p.
    pub fn coefficients(&self) -> &[Complex64] {
        &self.coefficients
    }

    /// The reflection coefficient of each order.
    pub fn reflections(&self) -> &[Complex64] {
        &self.reflections
    }

    /// The power of e.
    pub fn noise_power(&self) -> f64 {
        self.noise_power
    }

    /// The prediction of the value that follows `past`, whose latest value is last; before it all is zero.
    pub fn predict(&self, past: &[Complex64]) -> Complex64 {
        self.coefficients.iter().zip(past.iter().rev()).map(|(a, x)| a * x).sum()
    }

    /// The power spectral density at a finite `frequency` in cycles a sample; its integral over one cycle is the power.
    pub fn density(&self, frequency: f64) -> Result<f64> {
        let delay = Complex64::cis(-TAU * check::finite("the frequency", frequency)?.fract());
        let predictor =
            self.coefficients.iter().rev().fold(Complex64::ZERO, |sum, a| (sum + a) * delay);
        Ok(self.noise_power / (1.0 - predictor).norm_sqr())
    }
}
