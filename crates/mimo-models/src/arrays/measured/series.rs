//! Interpolation of even samples around a circle by their Fourier series, and its error.

use std::sync::Arc;

use fadekit_core_math::Complex64;
use rustfft::{Fft, FftPlanner};

/// The series is summed on a grid this much finer. There even its highest harmonic turns by only π/4 a
/// step, which a polynomial follows to 10⁻⁴.
pub const OVERSAMPLING: usize = 4;
/// On each side, one harmonic for so many samples counts as being at the sampling limit.
const SAMPLES_PER_TOP_HARMONIC: usize = 24;
/// With fewer, those of a symmetric pattern could all be zero.
const LEAST_TOP_HARMONICS: usize = 3;
/// Harmonics that fall to less than this share of the power of the band below are dying out, and leave
/// that much less error. Those of noise and kinks fall more slowly.
const STEEP_FALL: f64 = 0.1;
/// The error's power over that of a flat spectrum at the level of those harmonics. For noise it
/// makes the series seem three times worse than a polynomial, which then stays.
const ERROR_SHARE: f64 = 0.12;

pub struct Series {
    analysis: Arc<dyn Fft<f64>>,
    synthesis: Arc<dyn Fft<f64>>,
}

impl Series {
    /// For circles of so many `samples`, four at least.
    pub fn new(samples: usize) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            analysis: planner.plan_fft_forward(samples),
            synthesis: planner.plan_fft_inverse(samples * OVERSAMPLING),
        }
    }

    /// Harmonic h is at the place h, counted from the end if it is negative.
    fn harmonics(&self, mut circle: Vec<Complex64>) -> Vec<Complex64> {
        self.analysis.process(&mut circle);
        let samples = circle.len() as f64;
        circle.into_iter().map(|sum| sum / samples).collect()
    }

    /// The mean squared error, judged by the harmonics at the sampling limit: those beyond it are aliased.
    pub fn squared_error(&self, circle: Vec<Complex64>) -> f64 {
        let samples = circle.len();
        let harmonics = self.harmonics(circle);
        let width = (samples / SAMPLES_PER_TOP_HARMONIC).max(LEAST_TOP_HARMONICS).min(samples / 4);
        let level_up_to = |highest: usize| {
            let both_signs = |h: usize| harmonics[h].norm_sqr() + harmonics[samples - h].norm_sqr();
            (highest + 1 - width..=highest).map(both_signs).sum::<f64>() / (2 * width) as f64
        };
        let top = level_up_to(samples / 2);
        let below = level_up_to(samples / 2 - width);
        let dying_out = if top < STEEP_FALL * below { top / (STEEP_FALL * below) } else { 1.0 };
        ERROR_SHARE * samples as f64 * top * dying_out
    }

    /// The series on the finer grid, from the first sample on.
    pub fn oversampled(&self, circle: Vec<Complex64>) -> Vec<Complex64> {
        let samples = circle.len();
        let added = samples * (OVERSAMPLING - 1);
        let mut fine = vec![Complex64::ZERO; samples + added];
        for (place, harmonic) in self.harmonics(circle).into_iter().enumerate() {
            if 2 * place == samples {
                // The harmonic at the limit could have either sign, and is shared between them.
                fine[place] = harmonic / 2.0;
                fine[place + added] = harmonic / 2.0;
            } else if 2 * place < samples {
                fine[place] = harmonic;
            } else {
                fine[place + added] = harmonic;
            }
        }
        self.synthesis.process(&mut fine);
        fine
    }
}
