//! The timing of responses, from their delay profiles alone.
//!
//! If the taps fade independently about a mean profile P(τ), the likeliest shift s of a response
//! with the profile p(τ) makes Σ p(τ + s)/P(τ) least (Whittle's likelihood). That keeps power out of
//! the delays before the first arrival, and so does not follow the fading as a peak or a mean delay
//! would. P and the shifts are found in turn.

use std::f64::consts::TAU;

use fadekit_core_math::Complex64;

use super::comparer::{Comparer, peak_of};
use super::{circular_mean, nearest_to_zero};
use crate::small_scale::{Recording, Window};
use crate::spread_evenly;

/// So many responses settle the mean profile, or fewer that have so many fine delays in all.
const ENOUGH_RESPONSES: usize = 256;
const ENOUGH_DELAYS: usize = 1 << 19;
const FEWEST_RESPONSES: usize = 16;
/// The spread of the mean profile settles within five.
const ITERATIONS: usize = 8;
/// The mean profile is given a floor 30 dB down, so that its sidelobes do not decide.
const FLOOR: f64 = 1e-3;

/// The transform of a response's profile of unit power, in which a shift is a turn.
type Harmonics = Vec<Complex64>;

/// Responses from all over a `recording`, from which its mean profile is learnt.
pub fn some_responses(recording: &Recording, comparer: &Comparer) -> Vec<usize> {
    let delays_in_each = comparer.to_delays.len() * recording.pairs();
    let enough = (ENOUGH_DELAYS / delays_in_each).clamp(FEWEST_RESPONSES, ENOUGH_RESPONSES);
    spread_evenly(recording.count(), enough)
}

/// How much later than usual each response is, as a share of the period.
pub fn of_responses(recording: &Recording, comparer: &Comparer) -> Vec<f64> {
    let weights = Window::Hann.weights(comparer.bins);
    let profile = |index: usize| comparer.profile(&comparer.tones(recording, index), &weights);
    delays(comparer, recording.count(), &some_responses(recording, comparer), profile)
}

/// Likewise each antenna pair, from its mean profile.
pub fn of_pairs(recording: &Recording, comparer: &Comparer) -> Vec<f64> {
    let weights = Window::Hann.weights(comparer.bins);
    let responses = some_responses(recording, comparer);
    let responses = Vec::from_iter(responses.into_iter().map(|k| comparer.tones(recording, k)));
    let profile = |pair: usize| {
        let mut powers = vec![0.0; comparer.to_delays.len()];
        for tones in &responses {
            comparer.add_profile(tones, pair, &weights, &mut powers);
        }
        powers
    };
    let pairs = recording.pairs();
    delays(comparer, pairs, &spread_evenly(pairs, ENOUGH_RESPONSES), profile)
}

/// Of `count` profiles against their mean, which is learnt from the `chosen` ones.
fn delays(
    comparer: &Comparer,
    count: usize,
    chosen: &[usize],
    profile_of: impl Fn(usize) -> Vec<f64>,
) -> Vec<f64> {
    let harmonics_of = |index: usize| {
        let profile = profile_of(index);
        let total = profile.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        transformed(comparer, profile.iter().map(|power| power / total))
    };
    let some = Vec::from_iter(chosen.iter().copied().map(harmonics_of));

    // The first harmonic's phase is a mean delay.
    let mut shifts = Vec::from_iter(some.iter().map(|harmonics| -harmonics[1].arg() / TAU));
    let mut penalty = Harmonics::new();
    for _ in 0..ITERATIONS {
        penalty = penalty_of(comparer, &some, &shifts);
        shifts = some.iter().map(|own| likeliest_shift(comparer, own, &penalty)).collect();
    }

    let usual = circular_mean(shifts.into_iter());
    let delay = |index| likeliest_shift(comparer, &harmonics_of(index), &penalty) - usual;
    (0..count).map(delay).map(nearest_to_zero).collect()
}

fn transformed(comparer: &Comparer, profile: impl Iterator<Item = f64>) -> Harmonics {
    let mut harmonics = Vec::from_iter(profile.map(Complex64::from));
    comparer.from_delays.process(&mut harmonics);
    harmonics
}

/// The transform of 1/P, for the mean of these `profiles` less their `shifts`.
fn penalty_of(comparer: &Comparer, profiles: &[Harmonics], shifts: &[f64]) -> Harmonics {
    let mut mean = vec![Complex64::ZERO; comparer.to_delays.len()];
    for (harmonics, shift) in profiles.iter().zip(shifts) {
        // A real profile of so many tones has no higher harmonics, and the negative ones mirror these.
        let step = Complex64::cis(TAU * shift);
        let mut turn = Complex64::ONE;
        for (sum, z) in mean.iter_mut().zip(harmonics).take(comparer.bins) {
            *sum += z * turn;
            turn *= step;
        }
    }
    mean[0] /= 2.0;
    comparer.to_delays.process(&mut mean);
    let floor = FLOOR * mean.iter().map(|z| z.re).fold(f64::MIN_POSITIVE, f64::max);
    transformed(comparer, mean.iter().map(|z| floor / (z.re + floor)))
}

fn likeliest_shift(comparer: &Comparer, profile: &Harmonics, penalty: &Harmonics) -> f64 {
    let mut costs = Vec::from_iter(profile.iter().zip(penalty).map(|(p, q)| p * q.conj()));
    comparer.to_delays.process(&mut costs);
    peak_of(&Vec::from_iter(costs.iter().map(|cost| -cost.re)))
}
