//! Dense multipath: the diffuse tail that no list of paths can describe.
//!
//! Its covariance is the Kronecker product of one over the tones, which `profile` fits, and one at
//! each end, which `directions` fits. `rays` tells its own single rays from paths.

mod directions;
mod profile;
mod rays;

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, MatRef, Result};

use crate::sounding::parameters::{End, PerEnd};
use crate::sounding::signal::Signal;
use crate::sounding::tone_modes::ToneModes;
use crate::sounding::tones::Tones;
use crate::sounding::whitening::Whitening;

/// Power that sets in at one delay and falls exponentially, as in Richter's RiMAX. Its correlation over
/// tones is P exp(−j2πΔfτ₀)/(1 + j2πΔfτ_d), times that of its directions at each end; cycles are
/// independent. [`Sage`](super::Sage) estimates it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct DenseMultipath {
    /// P, for each entry.
    pub power: f64,
    /// τ₀ in seconds.
    pub onset: f64,
    /// τ_d in seconds.
    pub decay: f64,
    /// Where it arrives from; `None` if it is independent from one element to the next.
    #[cfg_attr(feature = "serde", serde(default))]
    pub arrival: Option<Sector>,
    /// Where it departs to, likewise.
    #[cfg_attr(feature = "serde", serde(default))]
    pub departure: Option<Sector>,
    /// The weak rays that stood alone where it thins out. They are in its power, and not among the paths.
    #[cfg_attr(feature = "serde", serde(default))]
    pub rays: usize,
}

/// The azimuths φ that [`DenseMultipath`] fills at one end, in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Sector {
    /// The argument of m, the mean of exp(jφ) over the power.
    pub azimuth: f64,
    /// The circular spread √(−2 ln |m|). Much less than a beam's width does not show.
    pub spread: f64,
}

impl DenseMultipath {
    fn correlation(&self, offset: f64) -> Complex64 {
        Complex64::from_polar(self.power, -TAU * offset * self.onset)
            / Complex64::new(1.0, TAU * offset * self.decay)
    }
}

/// All that is not a path: a tail, and white noise.
pub(crate) struct Background {
    pub tail: DenseMultipath,
    pub whitening: Whitening,
}

impl Background {
    /// The one that fits a `residual`; `None` if noise alone does.
    pub(super) fn fit(
        signal: &Signal,
        tones: &Tones,
        residual: MatRef<'_, Complex64>,
    ) -> Result<Option<Self>> {
        let Some(profile) = profile::Profile::new(tones, residual, signal.live_rows()) else {
            return Ok(None);
        };
        let Some(levels) = profile.fit()? else { return Ok(None) };

        // The shortest tail is one path that has not been taken out, and with directions never would be.
        let (mut rx, mut tx) = (None, None);
        if !profile.is_shortest(&levels.tail) {
            let samples = directions::Samples::new(signal, &profile, &levels, residual);
            rx = samples.fit(End::Rx, None)?;
            tx = samples.fit(End::Tx, rx.as_ref().map(|rx| &rx.modes))?;
        }
        let tail = DenseMultipath {
            arrival: rx.as_ref().and_then(|rx| rx.sector),
            departure: tx.as_ref().and_then(|tx| tx.sector),
            ..levels.tail
        };
        let ends = PerEnd { rx: rx.map(|rx| rx.modes), tx: tx.map(|tx| tx.modes) };
        let tone_modes = ToneModes::new(tones, |offset| tail.correlation(offset))?;
        let whitening = Whitening::new(signal, tones, tone_modes, &ends, levels.noise, residual);
        Ok(Some(Self { tail, whitening }))
    }
}
