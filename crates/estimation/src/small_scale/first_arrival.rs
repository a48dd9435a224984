//! Where a profile begins that is periodic in delay, as that of tones is.

use std::ops::Range;

use super::threshold::Levels;

/// A tap that does not count is weak below the middle between peak and floor in dB, and in any case
/// 30 dB below the peak.
const ALWAYS_WEAK: f64 = 1e-3;
/// It is also weak up to this many times the floor, which the noise of one response reaches.
const HIGHEST_NOISE: f64 = 20.0;
/// A run of weak taps is long from this part of the period on. What comes less far ahead of the
/// strong taps is taken to come before them.
const PARTS_FOR_A_LONG_RUN: usize = 8;
/// Noise leaves shorter ones by chance.
const SHORTEST_LONG_RUN: usize = 8;
/// So little of the power is rather a late echo than a first arrival far ahead of all the rest.
const ECHO_SHARE: f64 = 0.01;
/// The window may put this many taps before a path at the delay 0.
const SKIRT: usize = 3;

/// The tap at which a profile begins.
pub(super) struct Start {
    /// Negative if the profile wraps.
    pub tap: isize,
    /// Whether the profile reaches over more than half the period, and might begin elsewhere.
    pub is_uncertain: bool,
}

/// In periodic `powers` with these `levels`.
///
/// It is the middle of the longest run of weak taps. But an echo more than half a period late lies
/// beyond the longest run. So another long run is taken if that moves only a faint echo to the end,
/// or the lesser part of the power, and all delays then follow the delay 0.
pub(super) fn start_of(powers: &[f64], levels: &Levels) -> Start {
    let threshold = levels.threshold;
    let taps = powers.len();
    let top = powers.iter().copied().fold(0.0, f64::max);
    let floor = powers.iter().copied().fold(f64::INFINITY, f64::min);
    let peak = powers.iter().position(|&power| power == top).unwrap_or(0);
    let limit = (top * floor).sqrt().max(ALWAYS_WEAK * top);
    let limit = limit.max(HIGHEST_NOISE * levels.noise.unwrap_or(0.0));
    let from_peak = Vec::from_iter((0..taps).map(|k| powers[(peak + k) % taps]));

    // Without a floor, what counts may be noise, unless a wider range was asked for.
    let is_signal_known = levels.noise.is_some() || threshold < ALWAYS_WEAK * top;
    let runs =
        runs_where(&from_peak, |power| power <= limit && (power < threshold || !is_signal_known));
    let Some(longest) = runs.iter().max_by_key(|run| run.len()) else {
        return Start { tap: peak as isize, is_uncertain: false };
    };
    let counted = |taps: Range<usize>| -> f64 {
        from_peak[taps].iter().filter(|&&power| power >= threshold).sum()
    };
    let is_long =
        |run: &&Range<usize>| run.len() >= SHORTEST_LONG_RUN.max(taps / PARTS_FOR_A_LONG_RUN);
    let holds_zero = |run: &Range<usize>| (run.start..=run.end + SKIRT).contains(&(taps - peak));
    let is_better = |run: &&Range<usize>| {
        let moved = counted(longest.end..run.start) / counted(0..taps);
        moved < ECHO_SHARE || moved < 0.5 && holds_zero(run)
    };
    let mut later = runs.iter().filter(|run| run.start > longest.start).filter(is_long);
    let chosen = later.rfind(is_better).unwrap_or(longest);

    let has_rival = runs.iter().filter(is_long).any(|run| run != chosen);
    Start {
        tap: (peak + chosen.start + chosen.len() / 2) as isize - taps as isize,
        is_uncertain: has_rival && 2 * chosen.len() < taps && !holds_zero(chosen),
    }
}

/// The longest runs of `values` that all pass a `test`.
pub(super) fn runs_where<T: Copy>(values: &[T], test: impl Fn(T) -> bool) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut start = 0;
    for run in values.chunk_by(|&a, &b| test(a) == test(b)) {
        if test(run[0]) {
            runs.push(start..start + run.len());
        }
        start += run.len();
    }
    runs
}
