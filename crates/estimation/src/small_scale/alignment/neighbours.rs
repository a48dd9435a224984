//! How alike neighbouring responses are, and in what they differ.

use std::ops::Range;

use fadekit_core_math::Complex64;
use fadekit_core_math::linalg::inner_product;

use super::comparer::{Comparer, delayed, peak_of};
use super::profiles;
use crate::small_scale::quartiles::{lower_quartile, median, upper_quartile};
use crate::small_scale::recording::mean_power;
use crate::small_scale::{Recording, Window};

/// Neighbours are alike while one leaves less than this share of the other unexplained.
const MOST_LOSS: f64 = 0.5;
/// Less than this share of the power is the rounding of a flat response.
const LEAST_SHAPE: f64 = 1e-4;
/// The change of a channel as a whole is at most about this many times that of its shape.
const WHOLE_OVER_SHAPE: f64 = 2.5;
/// Free phases take this many times more out of the loss than they could of a moving channel's.
const JUMPS_OVER_MOTION: f64 = 6.0;
/// The noise is known to this share of itself.
const NOISE_ERROR: f64 = 0.1;
/// Offsets that change less of the power than this do little harm.
const LEAST_LOSS: f64 = 0.02;

/// How much of a response its neighbour leaves unexplained, as shares of the power.
#[derive(Clone, Copy)]
pub struct Neighbours {
    /// With the best gain, phase and delay for each.
    total_loss: f64,
    /// Likewise without the noise, as are all below.
    aligned_loss: f64,
    /// Its mean in place of the median, which is larger if the steps in time are uneven.
    mean_aligned_loss: f64,
    /// As they stand. The phase counts only with times, and less the turn that a whole record shares.
    plain_loss: f64,
    /// What a single path leaves of a response. Only this part can show that two are one channel.
    shape: f64,
    /// Whether each antenna pair's phase jumps by itself, as it does by quarter turns in the Intel
    /// 5300. The aligned loss is then without those jumps.
    pub have_free_phases: bool,
}

impl Neighbours {
    /// From pairs all over the `recording`; `None` if there are none.
    pub fn of(recording: &Recording, comparer: &Comparer) -> Option<Self> {
        let record_starts = Vec::from_iter(recording.record_ranges().map(|record| record.start));
        let record_of = |index: usize| record_starts.partition_point(|&start| start <= index);
        let is_timed = !record_starts.is_empty();

        let mut aligned_losses = Vec::new();
        let mut free_losses = Vec::new();
        let mut shapes = Vec::new();
        let mut overlaps: Vec<(usize, Complex64)> = Vec::new();
        let mut power = 0.0;
        let weights = Window::Hann.weights(comparer.bins);
        let mut profile = vec![0.0; comparer.to_delays.len()];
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
            free_losses.push(comparer.loss_with_free_phases(&before, &own));
            shapes.push(beyond_one_path(&own, recording.pairs(), comparer));
            for (sum, power) in profile.iter_mut().zip(comparer.profile(&own, &weights)) {
                *sum += power / powers[1];
            }
            let overlap = inner_product(&before, &own);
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
        // Motion changes amplitudes as much as phases. The jumps need not come at every response.
        let have_free_phases = upper_quartile(&aligned_losses)
            > LEAST_LOSS + JUMPS_OVER_MOTION * upper_quartile(&free_losses);
        let losses = if have_free_phases { free_losses } else { aligned_losses };
        // Noise is in each of the two responses, but only once in a shape.
        let noise = lower_quartile(&profile) / crate::mean(&profile);
        let without_noise = |loss: f64| (loss - 2.0 * noise).max(0.0) + 2.0 * NOISE_ERROR * noise;
        Some(Self {
            have_free_phases,
            total_loss: median(&losses),
            aligned_loss: without_noise(median(&losses)),
            mean_aligned_loss: without_noise(crate::mean(&losses)),
            plain_loss: 1.0 - (shared / power).powi(2) - 2.0 * noise,
            shape: median(&shapes) - noise,
        })
    }

    pub fn are_alike(self) -> bool {
        self.total_loss < MOST_LOSS
    }

    /// Whether a neighbour explains more than half of what a single path does not.
    pub fn share_a_shape(self) -> bool {
        self.are_alike() && self.shape > LEAST_SHAPE && self.aligned_loss < self.shape / 2.0
    }

    /// Whether the total power of an aligned `recording` must have faded by itself. A channel that
    /// moves through D dimensions does so by a variance of 1/D, and is that much alike far apart.
    pub fn total_power_fades(self, recording: &Recording, comparer: &Comparer) -> bool {
        /// Against the likeness of neighbours. Below this the fading is negligible, and above it the channel is still.
        const FAR_LIKENESS: Range<f64> = 0.08..0.75;

        let count = recording.count();
        let whole = 0..count;
        let record_of = |index: usize| {
            recording
                .record_ranges()
                .find(|record| record.contains(&index))
                .unwrap_or(whole.clone())
        };
        let likeness = |index: usize| {
            let record = record_of(index);
            let far = record.start + (index - record.start + record.len() / 2) % record.len();
            let [own, far] = [index, far].map(|k| comparer.tones(recording, k));
            1.0 - if self.have_free_phases {
                comparer.loss_with_free_phases(&own, &far)
            } else {
                comparer.best_match(&own, &far).loss
            }
        };
        let chosen = profiles::some_responses(recording, comparer);
        let far_likeness = median(&Vec::from_iter(chosen.into_iter().map(likeness)));
        FAR_LIKENESS.contains(&(far_likeness / (1.0 - self.total_loss)))
    }

    /// Whether the `powers` of the responses jump from one to the next, while their shape stays.
    /// Fading that is slow enough to keep a shape changes them four times as much over two steps.
    pub fn have_own_gains(self, powers: &[f64]) -> bool {
        /// Of the natural logarithm of the power: 0.5 dB RMS in each response.
        const LEAST_JITTER: f64 = 0.026;
        const MOST_GROWTH: f64 = 1.5;

        let change = |lag: usize| {
            let steps = powers.windows(lag + 1).map(|it| (it[lag] / it[0]).ln().powi(2));
            crate::mean(&Vec::from_iter(steps.filter(|step| step.is_finite())))
        };
        // A change of the channel by a share x of its power changes that logarithm by 2x at most.
        let from_motion = 2.0 * WHOLE_OVER_SHAPE * self.mean_aligned_loss.max(self.aligned_loss);
        self.share_a_shape()
            && change(1) > LEAST_JITTER + from_motion
            && change(2) < MOST_GROWTH * change(1)
    }

    /// Motion changes the shape of a response along with its gain and phase. Offsets do not.
    pub fn have_own_offsets(self) -> bool {
        let from_motion =
            WHOLE_OVER_SHAPE * self.mean_aligned_loss.max(self.aligned_loss) / self.shape;
        self.share_a_shape() && self.plain_loss > LEAST_LOSS + from_motion
    }
}

/// The share of the power of these `tones` that the strongest path of each antenna pair leaves.
fn beyond_one_path(tones: &[Complex64], pairs: usize, comparer: &Comparer) -> f64 {
    let weights = vec![1.0; comparer.bins];
    let strongest = |pair: usize| {
        let mut profile = vec![0.0; comparer.to_delays.len()];
        comparer.add_profile(tones, pair, &weights, &mut profile);
        let own = Vec::from_iter(tones[pair..].iter().step_by(pairs).copied());
        delayed(&own, 1, -peak_of(&profile)).iter().sum::<Complex64>() / comparer.bins as f64
    };
    1.0 - mean_power(&Vec::from_iter((0..pairs).map(strongest))) / mean_power(tones)
}
