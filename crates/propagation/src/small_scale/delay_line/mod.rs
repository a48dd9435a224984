//! Tapped delay lines, and the convolution of samples with them.

mod block;
mod convolver;
mod fractional;
mod tap_gains;
mod vector;

use std::sync::Arc;

pub use convolver::Convolver;
use fadekit_core_math::{Complex64, Result, Stream, check};
pub use fractional::fractional_delay;
pub use tap_gains::TapGains;

use super::doppler::DopplerSpectrum;
use super::{Fading, FadingMethod, FadingPlan, ScatteringFunction};

const MAX_TAPS: usize = 4096;

/// One realisation of a [`ScatteringFunction`]. [`TapGains`] gives its responses, and a [`Convolver`]
/// passes samples through it; [this module](super) has an example.
#[derive(Clone)]
pub struct TappedDelayLine {
    sample_rate: f64,
    max_doppler: f64,
    delays: Vec<f64>,
    /// The RMS amplitude of each, and its fading.
    taps: Vec<(f64, Fading)>,
}

fadekit_core_math::opaque_debug!(TappedDelayLine);

impl TappedDelayLine {
    /// With independent taps, generated at `sample_rate` by `method`.
    pub fn new(
        scattering: &ScatteringFunction,
        sample_rate: f64,
        method: FadingMethod,
        stream: &mut Stream,
    ) -> Result<Self> {
        check::at_most("the number of taps", scattering.taps().len(), MAX_TAPS)?;
        // Taps that share a spectrum share its plan.
        let mut plans: Vec<(&Arc<dyn DopplerSpectrum>, FadingPlan)> = Vec::new();
        let mut taps = Vec::new();
        for tap in scattering.taps() {
            let known = plans.iter().position(|(spectrum, _)| Arc::ptr_eq(spectrum, &tap.spectrum));
            if known.is_none() {
                plans.push((&tap.spectrum, FadingPlan::new(&*tap.spectrum, sample_rate, method)?));
            }
            let (_, plan) = &plans[known.unwrap_or(plans.len() - 1)];
            taps.push((tap.power.sqrt(), plan.start(stream)));
        }
        let (low, high) = scattering.doppler_spectrum().support();
        let delays = scattering.taps().iter().map(|tap| tap.delay).collect();
        Ok(Self { sample_rate, max_doppler: high.max(-low), delays, taps })
    }

    /// A line that does not change, from `taps` of (delay ≥ 0, gain).
    pub fn fixed(taps: &[(f64, Complex64)], sample_rate: f64) -> Result<Self> {
        // A profile checks the delays.
        super::DelayProfile::new(&Vec::from_iter(taps.iter().map(|&(delay, _)| (delay, 1.0))))?;
        let gains = taps
            .iter()
            .map(|&(_, gain)| Ok((1.0, Fading::from_rays(&[(gain, 0.0)], sample_rate)?)))
            .collect::<Result<_>>()?;
        Ok(Self {
            sample_rate,
            max_doppler: 0.0,
            delays: taps.iter().map(|&(delay, _)| delay).collect(),
            taps: gains,
        })
    }
}

impl TapGains for TappedDelayLine {
    fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    fn delays(&self) -> &[f64] {
        &self.delays
    }

    fn max_doppler(&self) -> f64 {
        self.max_doppler
    }

    fn fill(&mut self, first: u64, out: &mut [Complex64]) {
        let count = (out.len() / self.taps.len()).max(1);
        for ((amplitude, fading), gains) in self.taps.iter_mut().zip(out.chunks_exact_mut(count)) {
            fading.seek(first);
            fading.fill(gains);
            gains.iter_mut().for_each(|gain| *gain *= *amplitude);
        }
    }
}
