//! The two-state land mobile satellite channel.

use fadekit_core_math::{Complex64, Result, Stream, check, db_to_power};
use rand::RngExt;

use super::doppler::DopplerSpectrum;
use super::{Fading, FadingMethod, FadingPlan};
use crate::amplitude::{Amplitude, Rice, Suzuki};
use crate::large_scale::shadowing::{Gudmundson, LineProcess, Shadowing};

/// Lutz et al.'s channel: Rice fading while the sky is clear and Suzuki fading while it is blocked,
/// each for an exponentially distributed time.
///
/// ```
/// use fadekit_propagation::amplitude::{Rice, Suzuki};
///
/// let city = fadekit_propagation::small_scale::Lutz::new(Rice::new(10.0, 1.0)?, 3.0, Suzuki::from_median(-12.0, 4.0)?, 1.0)?;
/// assert_eq!(city.blocked_share(), 0.25);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lutz {
    clear: Rice,
    blocked: Suzuki,
    clear_duration: f64,
    blocked_duration: f64,
}

impl Lutz {
    /// The law and the mean duration > 0 of each state.
    pub fn new(
        clear: Rice,
        clear_duration: f64,
        blocked: Suzuki,
        blocked_duration: f64,
    ) -> Result<Self> {
        let durations = [clear_duration, blocked_duration];
        check::each("a state's mean duration", &durations, check::positive)?;
        Ok(Self { clear, blocked, clear_duration, blocked_duration })
    }

    /// The share of the time in the blocked state.
    pub fn blocked_share(&self) -> f64 {
        (1.0 + self.clear_duration / self.blocked_duration).recip()
    }

    /// P(|h| ≤ r) over both states.
    pub fn cdf(&self, r: f64) -> Result<f64> {
        Ok((1.0 - self.blocked_share()) * self.clear.cdf(r)?
            + self.blocked_share() * self.blocked.cdf(r)?)
    }

    /// A realisation whose scattered part has this `spectrum`, with the direct path at zero shift. The
    /// shadowing decorrelates to 1/e in `shadowing_time` > 0.
    pub fn start(
        &self,
        spectrum: &dyn DopplerSpectrum,
        shadowing_time: f64,
        sample_rate: f64,
        stream: &mut Stream,
    ) -> Result<LutzFading> {
        let scattered =
            FadingPlan::new(spectrum, sample_rate, FadingMethod::Spectral)?.start(stream);
        let shadowing = Shadowing::new(self.blocked.sigma_db(), Gudmundson::new(shadowing_time)?)?
            .along_line(Stream::new(stream.next_seed(), 0));
        let share = self.blocked_share();
        let diffuse = self.clear.mean_power()? / (self.clear.k_factor() + 1.0);
        // The exact transition probabilities of the continuous chain over one sample.
        let rate = self.clear_duration.recip() + self.blocked_duration.recip();
        let change = -(-rate / sample_rate).exp_m1();
        Ok(LutzFading {
            scattered,
            shadowing,
            interval: check::finite("the sampling interval", sample_rate.recip())?,
            direct_amplitude: (diffuse * self.clear.k_factor()).sqrt(),
            diffuse_amplitude: diffuse.sqrt(),
            median_db: self.blocked.median_db(),
            to_blocked: change * share,
            to_clear: change * (1.0 - share),
            blocked: stream.random::<f64>() < share,
            stream: Stream::new(stream.next_seed(), 0),
        })
    }
}

/// An endless iterator over (gain, whether the path is blocked).
#[derive(Clone)]
pub struct LutzFading {
    scattered: Fading,
    shadowing: LineProcess,
    interval: f64,
    /// Of the clear state.
    direct_amplitude: f64,
    diffuse_amplitude: f64,
    /// Of the blocked state.
    median_db: f64,
    /// The probabilities of a change of state at one sample.
    to_blocked: f64,
    to_clear: f64,
    blocked: bool,
    stream: Stream,
}

fadekit_core_math::opaque_debug!(LutzFading);

impl Iterator for LutzFading {
    type Item = (Complex64, bool);

    fn next(&mut self) -> Option<Self::Item> {
        let shadowing_db = self.shadowing.advance(self.interval).ok()?;
        let mut scattered = [Complex64::ZERO];
        self.scattered.fill(&mut scattered);
        let change = if self.blocked { self.to_clear } else { self.to_blocked };
        if self.stream.random::<f64>() < change {
            self.blocked = !self.blocked;
        }
        let gain = if self.blocked {
            scattered[0] * db_to_power((self.median_db + shadowing_db) / 2.0)
        } else {
            self.direct_amplitude + self.diffuse_amplitude * scattered[0]
        };
        Some((gain, self.blocked))
    }
}
