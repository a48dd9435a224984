//! The fluorescent lights of 802.11n, which modulate a few taps by 1 + a·g(t).

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Stream, db_to_power};
use fadekit_propagation::large_scale::path_loss::TgnModel;

use crate::variates::any_angle;

/// A line of g.
struct Harmonic {
    /// Of the mains frequency.
    multiple: f64,
    level_db: f64,
}

/// The strongest comes first.
const HARMONICS: [Harmonic; 3] = [
    Harmonic { multiple: 2.0, level_db: 0.0 },
    Harmonic { multiple: 6.0, level_db: -15.0 },
    Harmonic { multiple: 10.0, level_db: -20.0 },
];

/// The power of the modulation over that of the whole channel is X², for a Gaussian X of this mean and deviation.
const INTERFERENCE_MEAN: f64 = 0.0203;
const INTERFERENCE_DEVIATION: f64 = 0.0107;

/// The delays of the taps that the lights modulate.
pub(super) fn lit_delays_ns(model: TgnModel) -> &'static [u32] {
    match model {
        TgnModel::D => &[140, 200, 290],
        TgnModel::E => &[20, 50, 110],
        _ => &[],
    }
}

/// The frequency of the strongest line.
pub(super) fn strongest_line(mains_frequency: f64) -> f64 {
    HARMONICS[0].multiple * mains_frequency
}

struct Line {
    gain: Complex64,
    cycles_per_sample: f64,
}

/// One realisation of a·g(t).
pub(super) struct Flicker([Line; HARMONICS.len()]);

impl Flicker {
    /// For lit taps that have the share `lit_power` of the channel's power.
    pub fn draw(
        lit_power: f64,
        mains_frequency: f64,
        sample_rate: f64,
        stream: &mut Stream,
    ) -> Self {
        let power_of_g: f64 = HARMONICS.iter().map(|harmonic| db_to_power(harmonic.level_db)).sum();
        let interference = INTERFERENCE_MEAN + INTERFERENCE_DEVIATION * stream.normal();
        let depth = interference / (lit_power * power_of_g).sqrt();
        Self(HARMONICS.map(|Harmonic { multiple, level_db }| Line {
            gain: Complex64::from_polar(depth * db_to_power(level_db / 2.0), any_angle(stream)),
            cycles_per_sample: multiple * mains_frequency / sample_rate,
        }))
    }

    pub fn at(&self, sample: u64) -> Complex64 {
        let value = |line: &Line| {
            line.gain * Complex64::cis(TAU * (line.cycles_per_sample * sample as f64).fract())
        };
        self.0.iter().map(value).sum()
    }
}
