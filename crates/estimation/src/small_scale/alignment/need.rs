//! Whether responses need aligning.

use fadekit_core_math::{Complex64, Result};

use super::comparer::{Comparer, delayed, peak_of};
use super::{FEWEST_BINS, profiles};
use crate::small_scale::quartiles::median;
use crate::small_scale::recording::mean_power;
use crate::small_scale::{Recording, Threshold};

/// Neighbours are alike while one leaves less than this share of the other unexplained.
const MOST_LOSS: f64 = 0.5;
/// Fewer pairs of neighbours may be alike by chance.
const FEWEST_NEIGHBOURS: usize = 4;
/// Less than this share of the power is the rounding of a flat response.
const LEAST_SHAPE: f64 = 1e-4;
/// The change of a channel as a whole is at most about this many times that of its shape.
const WHOLE_OVER_SHAPE: f64 = 4.0;
/// Offsets that change less of the power than this do little harm.
const LEAST_LOSS: f64 = 0.02;

/// Lining up narrows any fading profile a little. The timing is off only if the spread falls by
/// this factor, and its square by so many taps².
const LEAST_WIDENING: f64 = 1.1;
const LEAST_ADDED_VARIANCE: f64 = 0.4;

/// A sign that [`Recording::align`] is needed; that has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Misalignment {
    /// Neighbouring responses have one shape, but each has its own gain, phase or timing.
    OwnOffsets,
    /// The responses begin at different delays.
    #[non_exhaustive]
    Timing {
        /// The RMS delay spread of some of them once they are lined up, in seconds.
        aligned_spread: f64,
    },
}

/// How much of a response its neighbour leaves unexplained, as shares of the power.
#[derive(Clone, Copy)]
pub struct Neighbours {
    /// With the best gain, phase and delay for each.
    aligned_loss: f64,
    /// As they stand. The phase counts only with times, and less the turn that a whole record shares.
    plain_loss: f64,
    /// What a single path leaves of a response. Only this part can show that two are one channel.
    shape: f64,
}

impl Neighbours {
    /// From pairs all over the `recording`; `None` if there are none.
    pub fn of(recording: &Recording, comparer: &Comparer) -> Option<Self> {
        let record_starts = Vec::from_iter(recording.record_ranges().map(|record| record.start));
        let record_of = |index: usize| record_starts.partition_point(|&start| start <= index);
        let is_timed = !record_starts.is_empty();

        let mut aligned_losses = Vec::new();
        let mut shapes = Vec::new();
        let mut overlaps: Vec<(usize, Complex64)> = Vec::new();
        let mut power = 0.0;
        for index in profiles::some_responses(recording, comparer) {
            if index == 0 || record_of(index - 1) != record_of(index) {
                continue;
            }
            let [before, own] = [index - 1, index].map(|k| comparer.tones(recording, k));
            let powers = [&before, &own].map(|tones| mean_power(tones));
            if !powers.iter().all(|power| power.is_normal()) {
                continue;
            }
            aligned_losses.push(comparer.best_match(&before, &own).loss);
            shapes.push(beyond_one_path(&own, recording.pairs(), comparer));
            let overlap: Complex64 = before.iter().zip(&own).map(|(a, b)| a.conj() * b).sum();
            let group = if is_timed { record_of(index) } else { index };
            overlaps.push((group, overlap / own.len() as f64));
            power += crate::mean(&powers);
        }
        if overlaps.is_empty() {
            return None;
        }
        let of_group = |group: &[(usize, Complex64)]| {
            group.iter().map(|(_, overlap)| overlap).sum::<Complex64>().norm()
        };
        let shared: f64 = overlaps.chunk_by(|(a, _), (b, _)| a == b).map(of_group).sum();
        Some(Self {
            aligned_loss: median(&aligned_losses),
            plain_loss: 1.0 - (shared / power).powi(2),
            shape: median(&shapes),
        })
    }

    pub fn are_alike(self) -> bool {
        self.aligned_loss < MOST_LOSS
    }

    /// Whether a neighbour explains more than half of what a single path does not.
    pub fn share_a_shape(self) -> bool {
        self.shape > LEAST_SHAPE && self.aligned_loss < self.shape / 2.0
    }

    /// Motion changes the shape of a response along with its gain and phase. Offsets do not.
    fn have_own_offsets(self) -> bool {
        let from_motion = WHOLE_OVER_SHAPE * self.aligned_loss / self.shape;
        self.share_a_shape() && self.plain_loss > LEAST_LOSS + from_motion
    }
}

/// The share of the power of these `tones` that their strongest path leaves.
fn beyond_one_path(tones: &[Complex64], pairs: usize, comparer: &Comparer) -> f64 {
    let delay = peak_of(&comparer.profile(tones, &vec![1.0; comparer.bins]));
    let flattened = delayed(tones, pairs, -delay);
    let gain = |pair: usize| {
        flattened[pair..].iter().step_by(pairs).sum::<Complex64>() / comparer.bins as f64
    };
    1.0 - mean_power(&Vec::from_iter((0..pairs).map(gain))) / mean_power(tones)
}

impl Recording {
    /// What shows that the responses need to be [aligned](Self::align), if anything does. Spreads are
    /// taken above this `threshold`.
    ///
    /// Offsets cannot be seen in a flat channel, where they look like fading. In responses that
    /// fade independently, only a timing that varies by more than 0.6 taps RMS is seen.
    pub fn misalignment(&self, threshold: &Threshold) -> Result<Option<Misalignment>> {
        if self.even_bins() < FEWEST_BINS || self.count() < 2 {
            return Ok(None);
        }
        let comparer = Comparer::new(self);
        if self.count() > FEWEST_NEIGHBOURS
            && Neighbours::of(self, &comparer).is_some_and(Neighbours::have_own_offsets)
        {
            return Ok(Some(Misalignment::OwnOffsets));
        }

        let chosen = profiles::some_responses(self, &comparer);
        let values = chosen.into_iter().flat_map(|index| self.response(index)).copied().collect();
        let mut some = Self { values, bins: self.bins.clone(), records: Vec::new(), ..*self };
        // A part of the responses may show nothing above the noise, where all of them do.
        let spread_of = |some: &Self| some.responses()?.delays(threshold).map(|it| it.rms_spread);
        let Ok(plain_spread) = spread_of(&some) else { return Ok(None) };
        let delays = profiles::delays(&some, &comparer);
        let offsets = some.timing_offsets(&delays);
        some.remove(&comparer, &offsets)?;
        let Ok(aligned_spread) = spread_of(&some) else { return Ok(None) };

        let tap = self.period() / self.even_bins() as f64;
        let added_variance = (plain_spread.powi(2) - aligned_spread.powi(2)) / tap.powi(2);
        let is_widened =
            plain_spread > LEAST_WIDENING * aligned_spread && added_variance > LEAST_ADDED_VARIANCE;
        Ok(is_widened.then_some(Misalignment::Timing { aligned_spread }))
    }
}
