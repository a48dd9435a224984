//! A sum of complex sinusoids whose phases do not drift, however long the run.

use std::f64::consts::TAU;

use fadekit_core_math::Complex64;

/// The phase is taken afresh at each multiple of this many samples.
const BLOCK: usize = 64;
/// 2⁶⁴, the steps in a full turn.
const TURN: f64 = 18_446_744_073_709_551_616.0;

/// For each, its step in 2⁻⁶⁴ turns, which wraps exactly, and its first block.
#[derive(Clone)]
pub(super) struct Sinusoids(Vec<(u64, [Complex64; BLOCK])>);

fn phasor(step: u64, sample: u64) -> Complex64 {
    Complex64::cis(TAU * (step.wrapping_mul(sample) as i64 as f64 / TURN))
}

impl Sinusoids {
    /// From gains, and shifts within ±½ cycle a sample.
    pub fn new(rays: &[(Complex64, f64)]) -> Self {
        let ray = |&(gain, shift): &(Complex64, f64)| {
            let step = (shift * TURN) as i64 as u64;
            (step, std::array::from_fn(|k| gain * phasor(step, k as u64)))
        };
        Self(rays.iter().map(ray).collect())
    }

    pub fn add(&self, mut sample: u64, mut out: &mut [Complex64]) {
        while !out.is_empty() && !self.0.is_empty() {
            let offset = (sample % BLOCK as u64) as usize;
            let (now, later) = out.split_at_mut((BLOCK - offset).min(out.len()));
            for (step, block) in &self.0 {
                let turn = phasor(*step, sample - offset as u64);
                now.iter_mut().zip(&block[offset..]).for_each(|(sum, gain)| *sum += turn * gain);
            }
            sample = sample.wrapping_add(now.len() as u64);
            out = later;
        }
    }
}
