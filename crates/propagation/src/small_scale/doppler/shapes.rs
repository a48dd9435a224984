//! The spectra with a formula of their own. [`DopplerSpectrum`] has an example.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::quadrature::integrate;
use fadekit_core_math::special::{bessel_j, gaussian_q};
use fadekit_core_math::{Complex64, Result, check};

use super::spectrum::{check_doppler, per_hertz, phase, relative};
use super::{DopplerSpectrum, Mixture};

/// A Gaussian spectrum's support, in deviations. Beyond it lies 3·10⁻¹² of the power.
const GAUSSIAN_REACH: f64 = 7.0;

/// From this phase across a bell's half width on, the transform of the uncut bell, (π/2) exp(−phase), is nothing.
const BELL_FAR: f64 = 300.0;
/// Below it, the transform is integrated from this many panels, to this relative tolerance.
const BELL_PANELS: u32 = 8;
const BELL_TOLERANCE: f64 = 1e-10;

/// Clarke and Jakes' spectrum 1/(π√(f_D² − f²)), of isotropic scattering in the plane: R = J₀(2π f_D τ).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jakes(f64);

impl Jakes {
    /// With `max_doppler` f_D = v/λ ≥ 0.
    pub fn new(max_doppler: f64) -> Result<Self> {
        check_doppler(max_doppler).map(Self)
    }
}

impl DopplerSpectrum for Jakes {
    fn density(&self, frequency: f64) -> Result<f64> {
        let x = relative(frequency, self.0)?;
        Ok(per_hertz(
            if x.abs() <= 1.0 { (PI * ((1.0 - x) * (1.0 + x)).sqrt()).recip() } else { 0.0 },
            self.0,
        ))
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        Ok((-relative(frequency, self.0)?).clamp(-1.0, 1.0).acos() / PI)
    }

    fn support(&self) -> (f64, f64) {
        (-self.0, self.0)
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        bessel_j(0.0, phase(self.0, lag)?).map(Into::into)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((0.0, self.0 / 2f64.sqrt()))
    }
}

/// Even power within ±f_D, of isotropic scattering in space: R = sin(2π f_D τ)/(2π f_D τ).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flat(f64);

impl Flat {
    /// With `max_doppler` f_D ≥ 0.
    pub fn new(max_doppler: f64) -> Result<Self> {
        check_doppler(max_doppler).map(Self)
    }
}

impl DopplerSpectrum for Flat {
    fn density(&self, frequency: f64) -> Result<f64> {
        Ok(per_hertz(f64::from(relative(frequency, self.0)?.abs() <= 1.0) / 2.0, self.0))
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        Ok(relative(frequency, self.0)?.clamp(-1.0, 1.0).midpoint(1.0))
    }

    fn support(&self) -> (f64, f64) {
        (-self.0, self.0)
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        phase(self.0, lag).map(|x| if x == 0.0 { 1.0 } else { x.sin() / x }.into())
    }
}

/// A Gaussian power spectrum: R = exp(j2π f₀τ − 2π²σ²τ²). Its support is taken as ±7σ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gaussian {
    mean: f64,
    sigma: f64,
}

impl Gaussian {
    /// With the `mean` shift f₀ and the RMS spread `sigma` ≥ 0 of the power; half power is at 1.177σ.
    pub fn new(mean: f64, sigma: f64) -> Result<Self> {
        check_doppler(mean.abs())?;
        Ok(Self { mean, sigma: check_doppler(sigma)? })
    }
}

impl DopplerSpectrum for Gaussian {
    fn density(&self, frequency: f64) -> Result<f64> {
        Ok(per_hertz(
            (-relative(frequency - self.mean, self.sigma)?.powi(2) / 2.0).exp() / TAU.sqrt(),
            self.sigma,
        ))
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        gaussian_q(-relative(frequency - self.mean, self.sigma)?)
    }

    fn support(&self) -> (f64, f64) {
        (self.mean - GAUSSIAN_REACH * self.sigma, self.mean + GAUSSIAN_REACH * self.sigma)
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        Ok(Complex64::from_polar(
            (-phase(self.sigma, lag)?.powi(2) / 2.0).exp(),
            phase(self.mean, lag)?,
        ))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.mean, self.sigma))
    }
}

/// The bell of IEEE 802.11n, ∝ 1/(1 + 9(f/f_d)²) within ±5 f_d, for people moving about fixed terminals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bell {
    centre: f64,
    /// At half height. The density is 10 dB down at three times this.
    half_width: f64,
    /// The cut-off in half widths.
    reach: f64,
}

impl Bell {
    /// With `doppler` f_d ≥ 0, where the density is 10 dB down. The standard takes 1.2 km/h over λ.
    pub fn new(doppler: f64) -> Result<Self> {
        Ok(Self { centre: 0.0, half_width: check_doppler(doppler)? / 3.0, reach: 15.0 })
    }

    /// The bell with the spike of a passing vehicle, as in model F: half as high, at the `shift` > 0
    /// (40 km/h over λ), 2 % of that wide 10 dB down, and cut off at ±10 %.
    pub fn with_spike(self, shift: f64) -> Result<Mixture> {
        let spike = Self {
            centre: check::positive("the vehicle's Doppler shift", shift)?,
            half_width: shift / 300.0,
            reach: 30.0,
        };
        let area = |bell: Self| bell.half_width * bell.reach.atan();
        Mixture::new(vec![
            (area(self), std::sync::Arc::new(self)),
            (area(spike) / 2.0, std::sync::Arc::new(spike)),
        ])
    }
}

impl DopplerSpectrum for Bell {
    fn density(&self, frequency: f64) -> Result<f64> {
        let x = relative(frequency - self.centre, self.half_width)?;
        Ok(per_hertz(
            f64::from(x.abs() <= self.reach) / (2.0 * self.reach.atan() * (1.0 + x * x)),
            self.half_width,
        ))
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        Ok((relative(frequency - self.centre, self.half_width)?
            .clamp(-self.reach, self.reach)
            .atan()
            / self.reach.atan())
        .midpoint(1.0))
    }

    fn support(&self) -> (f64, f64) {
        (self.centre - self.reach * self.half_width, self.centre + self.reach * self.half_width)
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        let rate = phase(self.half_width, lag)?.abs();
        let integral = if rate > BELL_FAR {
            // Only the cut-off is left, by parts.
            let edge = 1.0 + self.reach * self.reach;
            let (sine, cosine) = (rate * self.reach).sin_cos();
            (sine - 2.0 * self.reach * cosine / (rate * edge)) / (rate * edge)
        } else {
            let edge = |k| self.reach * f64::from(k) / f64::from(BELL_PANELS);
            let edges = Vec::from_iter((0..=BELL_PANELS).map(edge));
            integrate(|x| Ok((rate * x).cos() / (1.0 + x * x)), &edges, BELL_TOLERANCE)?.value
        };
        Ok(Complex64::from_polar(integral / self.reach.atan(), phase(self.centre, lag)?))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.centre, self.half_width * (self.reach / self.reach.atan() - 1.0).sqrt()))
    }
}
