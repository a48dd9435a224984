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
    /// The mean time in the clear and in the blocked state.
    durations: [f64; 2],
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
        check::each("a state's mean duration", &durations, check::positive).map(|()| Self {
            clear,
            blocked,
            durations,
        })
    }

    /// The share of the time in the blocked state.
    pub fn blocked_share(&self) -> f64 {
        (1.0 + self.durations[0] / self.durations[1]).recip()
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
        let (share, diffuse) =
            (self.blocked_share(), self.clear.mean_power()? / (self.clear.k_factor() + 1.0));
        // The exact transition probabilities of the continuous chain over one sample.
        let change =
            -(-(self.durations[0].recip() + self.durations[1].recip()) / sample_rate).exp_m1();
        Ok(LutzFading {
            scattered,
            shadowing,
            interval: check::finite("the sampling interval", sample_rate.recip())?,
            clear: [(diffuse * self.clear.k_factor()).sqrt(), diffuse.sqrt()],
            median_db: self.blocked.median_db(),
            leave: [change * share, change * (1.0 - share)],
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
    /// The direct and the scattered amplitude.
    clear: [f64; 2],
    median_db: f64,
    leave: [f64; 2],
    blocked: bool,
    stream: Stream,
}

fadekit_core_math::opaque_debug!(LutzFading);

impl Iterator for LutzFading {
    type Item = (Complex64, bool);

    fn next(&mut self) -> Option<Self::Item> {
        let (mut scattered, shadowing_db) =
            ([Complex64::ZERO], self.shadowing.advance(self.interval).ok()?);
        self.scattered.fill(&mut scattered);
        self.blocked ^= self.stream.random::<f64>() < self.leave[usize::from(self.blocked)];
        let gain = if self.blocked {
            scattered[0] * db_to_power((self.median_db + shadowing_db) / 2.0)
        } else {
            self.clear[0] + self.clear[1] * scattered[0]
        };
        Some((gain, self.blocked))
    }
}
