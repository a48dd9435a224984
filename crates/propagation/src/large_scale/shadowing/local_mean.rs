//! Why shadowing looks log-normal: sums and products of a few random powers.

use std::sync::Arc;

use fadekit_core_math::special::gaussian_q;
use fadekit_core_math::{Result, Stream, check, power_to_db};
use rand::Rng;
use rand_distr::Distribution;

use super::{Gudmundson, Shadowing};
use crate::amplitude::{Amplitude, LogNormal};

/// A local mean power in dB, as the sum or the product of independent, slowly varying powers.
///
/// The classical model multiplies attenuations. Salo, Vuokko, El-Sallabi and Vainikainen's additive
/// model sums the powers of waves or clusters, and nears a Gaussian in dB with 4 to 10 terms.
///
/// ```
/// use fadekit_propagation::large_scale::shadowing::LocalMean;
/// use rand_distr::Distribution;
///
/// let level_db = LocalMean::of_clusters(&[0.4, 0.3, 0.2, 0.1], 6.0)?.sample(&mut fadekit_core_math::Stream::new(0, 0));
/// assert!(level_db.abs() < 20.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct LocalMean {
    law: Arc<dyn Amplitude>,
    weights: Vec<f64>,
    additive: bool,
}

fadekit_core_math::opaque_debug!(LocalMean);

impl LocalMean {
    /// The sum of the powers of `count` waves, 1 to 10⁶, whose amplitudes follow `law`.
    pub fn of_waves(law: impl Amplitude + 'static, count: usize) -> Result<Self> {
        check::within("the number of terms", count as f64, 1.0, 1e6)?;
        Ok(Self { law: Arc::new(law), weights: vec![1.0; count], additive: true })
    }

    /// The sum over clusters of these positive `mean_powers`, each log-normal with `sigma_db`.
    pub fn of_clusters(mean_powers: &[f64], sigma_db: f64) -> Result<Self> {
        check::each("a cluster's mean power", mean_powers, |name, power| {
            check::within(name, power, 1e-100, 1e100)
        })?;
        Ok(Self {
            weights: mean_powers.to_vec(),
            ..Self::of_waves(LogNormal::from_mean_power(1.0, sigma_db)?, mean_powers.len())?
        })
    }

    /// The product of `count` power attenuations whose amplitudes follow `law`.
    pub fn multiplicative(law: impl Amplitude + 'static, count: usize) -> Result<Self> {
        Ok(Self { additive: false, ..Self::of_waves(law, count)? })
    }

    /// The level at `count` places `step` metres apart. Each term follows its own Gaussian process
    /// of this `correlation`, mapped onto the term's law.
    pub fn along_line(
        &self,
        correlation: Gudmundson,
        step: f64,
        count: usize,
        stream: &mut Stream,
    ) -> Result<Vec<f64>> {
        let unit = Shadowing::new(1.0, correlation)?;
        let seed = stream.next_seed();
        let mut processes: Vec<_> = (0..self.weights.len() as u64)
            .map(|term| unit.along_line(Stream::new(seed, term)))
            .collect();
        let mut levels = check::allocate(count, 1, 0.0)?;
        for level in &mut levels {
            let amplitudes = processes.iter_mut().map(|process| {
                self.law.upper_quantile(gaussian_q(process.advance(step)?)?.min(1.0 - f64::EPSILON))
            });
            *level = self.level_db(amplitudes.collect::<Result<Vec<_>>>()?.into_iter());
        }
        Ok(levels)
    }

    fn level_db(&self, amplitudes: impl Iterator<Item = f64>) -> f64 {
        let powers =
            amplitudes.zip(&self.weights).map(|(amplitude, weight)| weight * amplitude * amplitude);
        if self.additive { power_to_db(powers.sum()) } else { powers.map(power_to_db).sum() }
    }
}

impl Distribution<f64> for LocalMean {
    fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> f64 {
        self.level_db(self.weights.iter().map(|_| self.law.draw(&mut rng)))
    }
}
