//! Sums of spectra: specular components, and the classes of COST 207.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Error, Result, check};

use super::spectrum::{check_doppler, phase};
use super::{DopplerSpectrum, Gaussian, Jakes, Line};

/// One line with all the power: a steady wave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Specular(f64);

impl Specular {
    /// At this Doppler `shift`, f_D cos θ for a wave that arrives at the angle θ to the motion.
    pub fn new(shift: f64) -> Result<Self> {
        check_doppler(shift.abs()).map(|_| Self(shift))
    }
}

impl DopplerSpectrum for Specular {
    fn density(&self, frequency: f64) -> Result<f64> {
        self.cumulative(frequency)
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        check::number("the frequency", frequency).map(|_| 0.0)
    }

    fn support(&self) -> (f64, f64) {
        (self.0, self.0)
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        phase(self.0, lag).map(Complex64::cis)
    }

    fn lines(&self) -> Vec<Line> {
        vec![Line { frequency: self.0, power: 1.0 }]
    }
}

/// Independent components, each with its power. The total is scaled to 1.
///
/// ```
/// use std::sync::Arc;
/// use fadekit_propagation::small_scale::doppler::{DopplerSpectrum, Jakes, Mixture};
///
/// let rician = Mixture::rician(Arc::new(Jakes::new(100.0)?), 3.0, 70.0)?;
/// assert_eq!(rician.lines()[0].power, 0.75);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct Mixture(Vec<(f64, Arc<dyn DopplerSpectrum>)>);

fadekit_core_math::opaque_debug!(Mixture);

impl Mixture {
    /// From pairs of a power ≥ 0 and a spectrum.
    pub fn new(mut parts: Vec<(f64, Arc<dyn DopplerSpectrum>)>) -> Result<Self> {
        let total = parts
            .iter()
            .map(|&(power, _)| check::non_negative("a component's power", power))
            .sum::<Result<f64>>()?;
        parts.retain(|&(power, _)| power > 0.0);
        parts.iter_mut().for_each(|(power, _)| *power /= total);
        check::finite("the total power", total)?;
        if parts.is_empty() {
            Err(Error::AllZero { name: "the list of components" })
        } else {
            Ok(Self(parts))
        }
    }

    /// `diffuse` with a line at `shift` that has `k_factor` ≥ 0 times its power.
    pub fn rician(diffuse: Arc<dyn DopplerSpectrum>, k_factor: f64, shift: f64) -> Result<Self> {
        Self::new(vec![
            (1.0, diffuse),
            (check::non_negative("the K factor", k_factor)?, Arc::new(Specular::new(shift)?)),
        ])
    }
}

impl DopplerSpectrum for Mixture {
    fn density(&self, frequency: f64) -> Result<f64> {
        self.0.iter().map(|(power, part)| Ok(power * part.density(frequency)?)).sum()
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        self.0.iter().map(|(power, part)| Ok(power * part.cumulative(frequency)?)).sum()
    }

    fn support(&self) -> (f64, f64) {
        let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
        for (_, part) in &self.0 {
            let (low, high) = part.support();
            lowest = lowest.min(low);
            highest = highest.max(high);
        }
        (lowest, highest)
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        self.0.iter().map(|(power, part)| Ok(power * part.autocorrelation(lag)?)).sum()
    }

    fn lines(&self) -> Vec<Line> {
        self.0
            .iter()
            .flat_map(|(power, part)| {
                part.lines().into_iter().map(move |line| Line { power: power * line.power, ..line })
            })
            .collect()
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let parts = self
            .0
            .iter()
            .map(|(power, part)| Ok((power, part.moments()?)))
            .collect::<Result<Vec<_>>>()?;
        let mean: f64 = parts.iter().map(|&(power, (shift, _))| power * shift).sum();
        let variance: f64 = parts
            .iter()
            .map(|&(power, (shift, spread))| power * (spread.powi(2) + (shift - mean).powi(2)))
            .sum();
        Ok((mean, variance.sqrt()))
    }
}

/// The Doppler classes of COST 207.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Cost207 {
    /// Jakes' spectrum.
    Class,
    /// Gaussian lobes at −0.8 f_D and, 10 dB lower, at 0.4 f_D.
    Gaus1,
    /// Gaussian lobes at 0.7 f_D and, 15 dB lower, at −0.4 f_D.
    Gaus2,
    /// Jakes' spectrum and a line at 0.7 f_D, with the amplitudes 0.41 and 0.91.
    Rice,
}

impl Cost207 {
    /// The spectrum of this class for `max_doppler` f_D ≥ 0.
    pub fn spectrum(self, max_doppler: f64) -> Result<Mixture> {
        let jakes = Arc::new(Jakes::new(max_doppler)?);
        // The standard gives heights; a lobe's power is its height times its width.
        let lobe = |height: f64, mean: f64, sigma: f64| {
            Gaussian::new(mean * max_doppler, sigma * max_doppler)
                .map(|lobe| (height * sigma, Arc::new(lobe) as Arc<dyn DopplerSpectrum>))
        };
        match self {
            Self::Class => Mixture::new(vec![(1.0, jakes)]),
            Self::Gaus1 => Mixture::new(vec![lobe(1.0, -0.8, 0.05)?, lobe(0.1, 0.4, 0.1)?]),
            Self::Gaus2 => {
                Mixture::new(vec![lobe(1.0, 0.7, 0.1)?, lobe(10f64.powf(-1.5), -0.4, 0.15)?])
            }
            Self::Rice => Mixture::rician(jakes, (0.91f64 / 0.41).powi(2), 0.7 * max_doppler),
        }
    }
}
