//! Which tones of a captured band a frame fills.
//!
//! The number of bins follows the receiver's setting, and the datagrams do not say how wide the
//! frame was. A frame fills one sub-band of 20 MHz, an aligned pair of them, or all four.

use fadekit_core_math::{Complex64, db_to_power};

use super::tones::{self, SUB_BAND_BINS, SUB_BAND_MHZ};

/// Fading does not hold a whole 20 MHz this far below its neighbour, but leakage may be that strong.
const EMPTY_DB: f64 = -25.0;
/// A sub-band this far below the strongest is empty too, if it looks like noise.
const WEAK_DB: f64 = -6.0;
/// The smoothness of 52 tones of noise is above this less than once in 30,000 frames.
const NOISE_SMOOTHNESS: f64 = 0.45;
/// Tones that a frame fills are within this of their neighbours; empty ones hold noise or junk.
const NEIGHBOURS_DB: f64 = 10.0;

/// A run of sub-bands, counted from the bottom of the captured band.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SubBands {
    first: i32,
    pub(super) count: i32,
    /// Those of the whole band.
    captured: i32,
}

impl SubBands {
    /// All of a band with so many `bins`.
    pub(super) fn whole(bins: usize) -> Self {
        let count = bins as i32 / SUB_BAND_BINS;
        Self { first: 0, count, captured: count }
    }

    /// Those that hold the signal of a frame, which has these `responses` in the order of an FFT.
    pub(super) fn filled_by(responses: &[Vec<Complex64>]) -> Self {
        let whole = Self::whole(responses[0].len());
        let power = |sub_band: Self| -> f64 {
            sub_band.legacy_tones().into_iter().map(|tone| power_at(responses, tone)).sum()
        };
        let powers = Vec::from_iter(whole.each().map(power));
        let strongest = powers.iter().copied().fold(0.0, f64::max);
        let is_smooth = |sub_band: Self| {
            responses.iter().any(|response| sub_band.smoothness(response) > NOISE_SMOOTHNESS)
        };
        let has_signal = |sub_band: &Self| {
            let power = powers[sub_band.first as usize];
            power >= strongest * db_to_power(WEAK_DB)
                || power >= strongest * db_to_power(EMPTY_DB) && is_smooth(*sub_band)
        };
        let filled = Vec::from_iter(whole.each().filter(has_signal).map(|each| each.first));
        match filled[..] {
            [first] => Self { first, count: 1, ..whole },
            [first, second] if first / 2 == second / 2 => Self { first, count: 2, ..whole },
            _ => whole,
        }
    }

    /// Whether these `responses` go on in the tones that a legacy frame leaves empty.
    pub(super) fn has_high_throughput_tones(self, responses: &[Vec<Complex64>]) -> bool {
        let legacy = self.legacy_tones();
        let mut further = self.high_throughput_tones();
        further.retain(|tone| legacy.binary_search(tone).is_err());
        let goes_on = |&&tone: &&i32| {
            let nearest = legacy.iter().min_by_key(|other| other.abs_diff(tone)).unwrap_or(&tone);
            let ratio = power_at(responses, tone) / power_at(responses, *nearest);
            (db_to_power(-NEIGHBOURS_DB)..db_to_power(NEIGHBOURS_DB)).contains(&ratio)
        };
        2 * further.iter().filter(goes_on).count() > further.len()
    }

    /// A legacy frame that is wider than 20 MHz is sent once in each sub-band.
    pub(super) fn legacy_tones(self) -> Vec<i32> {
        self.each().flat_map(|sub_band| sub_band.centred(tones::legacy())).collect()
    }

    pub(super) fn high_throughput_tones(self) -> Vec<i32> {
        self.centred(tones::high_throughput(self.width_mhz()))
    }

    pub(super) fn width_mhz(self) -> u16 {
        SUB_BAND_MHZ * self.count as u16
    }

    /// Such as `sub2` or `sub01`.
    pub fn name(self) -> String {
        format!("sub{}", String::from_iter(self.each().map(|each| each.first.to_string())))
    }

    fn each(self) -> impl Iterator<Item = Self> {
        (self.first..self.first + self.count).map(move |first| Self { first, count: 1, ..self })
    }

    /// Moves `tones` from the centre of the captured band to that of the sub-bands.
    fn centred(self, tones: Vec<i32>) -> Vec<i32> {
        let centre = (2 * self.first + self.count - self.captured) * SUB_BAND_BINS / 2;
        tones.into_iter().map(|tone| centre + tone).collect()
    }

    /// How evenly a `response` goes from tone to tone: the size of the mean of 2·b·a* / (|a|² + |b|²)
    /// over neighbours a and b. That is near 1 for a channel, and below about 1/√51 for noise.
    fn smoothness(self, response: &[Complex64]) -> f64 {
        let tones = self.legacy_tones();
        let turn = |&[lower, upper]: &[i32; 2]| {
            let [a, b] = [lower, upper].map(|tone| at(response, tone));
            2.0 * b * a.conj() / (a.norm_sqr() + b.norm_sqr()).max(f64::MIN_POSITIVE)
        };
        tones.array_windows().map(turn).sum::<Complex64>().norm() / (tones.len() - 1) as f64
    }
}

/// That of the smoothest sub-band of a `response`, between 0 and 1.
pub(super) fn best_smoothness(response: &[Complex64]) -> f64 {
    let sub_bands = SubBands::whole(response.len()).each();
    sub_bands.map(|sub_band| sub_band.smoothness(response)).fold(0.0, f64::max)
}

fn at(response: &[Complex64], tone: i32) -> Complex64 {
    response[tone.rem_euclid(response.len() as i32) as usize]
}

fn power_at(responses: &[Vec<Complex64>], tone: i32) -> f64 {
    responses.iter().map(|response| at(response, tone).norm_sqr()).sum()
}
