//! The wide-sense stationary, uncorrelated-scattering description of a channel (Bello).

use std::f64::consts::TAU;
use std::sync::Arc;

use fadekit_core_math::{Complex64, Result, check};

use super::DelayProfile;
use super::doppler::{DopplerSpectrum, Mixture};

/// The correlation down to which a channel is classed as coherent.
const COHERENT: f64 = 0.9;

/// One delay of a [`ScatteringFunction`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Tap {
    /// The delay, not negative.
    pub delay: f64,
    /// The mean power.
    pub power: f64,
    /// How that power spreads over Doppler shifts.
    pub spectrum: Arc<dyn DopplerSpectrum>,
}

fadekit_core_math::opaque_debug!(Tap);

impl Tap {
    /// At a `delay` in seconds, with a linear `power`.
    pub fn new(delay: f64, power: f64, spectrum: Arc<dyn DopplerSpectrum>) -> Self {
        Self { delay, power, spectrum }
    }
}

/// Power over delay and Doppler shift: independent taps of unit total power, each with its own spectrum.
///
/// ```
/// let urban = fadekit_propagation::small_scale::ScatteringFunction::standard("cost207-tu12", 80.0)?;
/// let gsm = urban.classify(200e3, 3.7e-6)?;
/// assert!(gsm.frequency_selective && !gsm.fast);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct ScatteringFunction {
    taps: Vec<Tap>,
    profile: DelayProfile,
    spectrum: Mixture,
}

fadekit_core_math::opaque_debug!(ScatteringFunction);

/// How a channel treats a given signal. Coherence is taken at a correlation of 0.9.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Classification {
    /// The signal is wider than the coherence bandwidth; otherwise the fading is flat.
    pub frequency_selective: bool,
    /// The signal lasts longer than the coherence time; otherwise the fading is slow.
    pub fast: bool,
    /// The product of the total delay and Doppler spreads is below 1, so the channel can be measured.
    pub underspread: bool,
}

impl ScatteringFunction {
    /// From `taps` at any scale of power.
    pub fn new(mut taps: Vec<Tap>) -> Result<Self> {
        let profile =
            DelayProfile::new(&Vec::from_iter(taps.iter().map(|tap| (tap.delay, tap.power))))?;
        for (tap, &(_, power)) in taps.iter_mut().zip(profile.taps()) {
            tap.power = power;
        }
        Ok(Self {
            spectrum: Mixture::new(
                taps.iter().map(|tap| (tap.power, tap.spectrum.clone())).collect(),
            )?,
            taps,
            profile,
        })
    }

    /// The same `spectrum` at every delay of `profile`.
    pub fn separable(profile: &DelayProfile, spectrum: Arc<dyn DopplerSpectrum>) -> Result<Self> {
        Self::new(
            profile
                .taps()
                .iter()
                .map(|&(delay, power)| Tap::new(delay, power, spectrum.clone()))
                .collect(),
        )
    }

    /// The taps.
    pub fn taps(&self) -> &[Tap] {
        &self.taps
    }

    /// The marginal over Doppler shift.
    pub fn delay_profile(&self) -> &DelayProfile {
        &self.profile
    }

    /// The marginal over delay.
    pub fn doppler_spectrum(&self) -> &Mixture {
        &self.spectrum
    }

    /// The time-frequency correlation E[H(t + Δt, f + Δf) H(t, f)*], at a finite `lag` and an `offset` within ±10¹⁵.
    pub fn correlation(&self, lag: f64, offset: f64) -> Result<Complex64> {
        check::within("the frequency offset", offset, -1e15, 1e15)?;
        self.taps
            .iter()
            .map(|tap| {
                Ok(tap.spectrum.autocorrelation(lag)?
                    * Complex64::from_polar(tap.power, -TAU * offset * tap.delay))
            })
            .sum()
    }

    /// For a signal of this `bandwidth` and `duration`, such as that of a symbol.
    pub fn classify(&self, bandwidth: f64, duration: f64) -> Result<Classification> {
        check::each(
            "the signal's bandwidth and duration",
            &[bandwidth, duration],
            check::positive,
        )?;
        let (low, high) = self.spectrum.support();
        Ok(Classification {
            frequency_selective: self
                .profile
                .coherence_bandwidth(COHERENT)?
                .is_some_and(|coherent| bandwidth > coherent),
            fast: self
                .spectrum
                .coherence_time(COHERENT)?
                .is_some_and(|coherent| duration > coherent),
            underspread: self.profile.total_spread() * (high - low) < 1.0,
        })
    }
}
