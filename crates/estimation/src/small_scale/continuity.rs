//! Tones that do not go on from their neighbours.
//!
//! A channel that fills only some of the delays changes little from one tone to the next, once the
//! turn of its mean delay is taken out. Pilots that a receiver did not equalise break that, as do
//! sub-bands of another phase, and halves of the band that have changed places.

use std::collections::HashMap;
use std::sync::Arc;

use fadekit_core_math::{Complex64, Result};

use super::Recording;
use super::quartiles::{median, upper_quartile};
use super::recording::{Bins, Tones, mean_power};
use super::resampling::steps_of;
use super::unused_tones::some_responses;

/// Fewer pairs of tones do not show what a usual change is.
const FEWEST_PAIRS: usize = 12;
const ENOUGH_ENTRIES: usize = 1 << 18;
/// Across a wider gap than so many steps, anything may happen.
const WIDEST_LAG: f64 = 16.0;
/// A lag may be off a whole number of steps by this much.
const LAG_TOLERANCE: f64 = 0.05;

/// A smaller change than this share of the mean power does no harm.
const LEAST_BREAK: f64 = 0.02;
/// A break is at least this many times the usual change, both over the band and nearby.
const BREAK_OVER_USUAL: f64 = 4.0;
/// It also exceeds the ratio of upper quartile and median to this power: 32 for the noise of one
/// response, which that reaches once in 4·10⁹ tones.
const SCATTER_EXPONENT: i32 = 5;
/// Nearby is so many tones to either side.
const NEARBY: usize = 8;
/// So many tones in a row may be strays.
const MOST_STRAYS: usize = 3;

/// The result of [`Recording::remove_stray_tones`], which has an example. Tones count from 0, among
/// those that the recording had before.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ToneBreaks {
    /// The tones that were removed, since the band goes on without them but not through them.
    pub strays: Vec<usize>,
    /// The tones at which the response jumps for good. Each jump widens the delay profile.
    pub jumps: Vec<usize>,
}

/// Some responses, and the tones of them that count.
struct Continuity<'a> {
    responses: Vec<Response<'a>>,
    pairs: usize,
    /// Each tone's index, and its place in typical steps.
    tones: Vec<(usize, f64)>,
}

struct Response<'a> {
    values: &'a [Complex64],
    power: f64,
    /// The mean turn of the phase in one step.
    turn: f64,
}

/// The changes over one lag, each with the position among the tones at which it starts.
struct Changes {
    changes: Vec<(usize, f64)>,
    /// Above this, one is a break.
    limit: f64,
}

impl<'a> Continuity<'a> {
    /// Of two or more `tones`, each an index and a frequency. Responses without finite power are passed over.
    fn new(responses: &[&'a [Complex64]], pairs: usize, tones: &[(usize, f64)]) -> Self {
        let frequencies = Vec::from_iter(tones.iter().map(|&(_, frequency)| frequency));
        let step = median(&steps_of(&frequencies));
        let tones = Vec::from_iter(tones.iter().map(|&(tone, f)| (tone, f / step)));
        let response = |&values: &&'a [Complex64]| {
            let matrix = |tone: usize| &values[tone * pairs..][..pairs];
            let powers = Vec::from_iter(tones.iter().map(|&(tone, _)| mean_power(matrix(tone))));
            let mut turned = Complex64::ZERO;
            for &[(a, from), (b, to)] in tones.array_windows() {
                if whole_lag(to - from) == Some(1) {
                    let products = matrix(a).iter().zip(matrix(b)).map(|(a, b)| a.conj() * b);
                    turned += products.sum::<Complex64>();
                }
            }
            let power = crate::mean(&powers);
            power.is_normal().then(|| Response { values, power, turn: turned.arg() })
        };
        Self { responses: responses.iter().filter_map(response).collect(), pairs, tones }
    }

    /// The mean square change between the tones at two positions, `lag` steps apart, as a share of the power.
    fn change(&self, from: usize, to: usize, lag: usize) -> f64 {
        let [a, b] = [from, to].map(|position| self.tones[position].0 * self.pairs);
        let of_response = |&Response { values, power, turn }: &Response<'_>| {
            let turn = Complex64::cis(turn * lag as f64);
            let change = |pair: usize| (values[b + pair] - turn * values[a + pair]).norm_sqr();
            (0..self.pairs).map(change).sum::<f64>() / power
        };
        self.responses.iter().map(of_response).sum::<f64>()
            / (self.responses.len() * self.pairs) as f64
    }

    /// Between all tones that are `lag` steps apart; `None` if they are too few.
    fn changes(&self, lag: usize) -> Option<Changes> {
        let at = |from: usize| {
            let is_lag_on = |&to: &usize| self.lag(from, to) == Some(lag);
            let to = (from + 1..self.tones.len()).take(2 * lag).find(is_lag_on)?;
            Some((from, self.change(from, to, lag)))
        };
        let changes = Vec::from_iter((0..self.tones.len()).filter_map(at));
        if changes.len() < FEWEST_PAIRS || self.responses.is_empty() {
            return None;
        }
        let sizes = Vec::from_iter(changes.iter().map(|&(_, change)| change));
        let usual = median(&sizes);
        let scatter = (upper_quartile(&sizes) / usual).powi(SCATTER_EXPONENT);
        Some(Changes { changes, limit: LEAST_BREAK.max(usual * BREAK_OVER_USUAL.max(scatter)) })
    }

    fn lag(&self, from: usize, to: usize) -> Option<usize> {
        whole_lag(self.tones[to].1 - self.tones[from].1)
    }

    /// The positions of the tones that break away from the one before.
    fn breaks(&self) -> Vec<usize> {
        let mut by_lag = HashMap::new();
        let mut breaks = Vec::new();
        for to in 1..self.tones.len() {
            let Some(lag) = self.lag(to - 1, to) else { continue };
            if let Some(changes) = by_lag.entry(lag).or_insert_with(|| self.changes(lag))
                && changes.is_break(to - 1, self.change(to - 1, to, lag), lag)
            {
                breaks.push(to);
            }
        }
        breaks
    }
}

impl Changes {
    fn is_break(&self, from: usize, change: f64, lag: usize) -> bool {
        if change <= self.limit {
            return false;
        }
        let is_near = |&&(start, _): &&(usize, f64)| start.abs_diff(from) <= NEARBY + lag;
        let nearby = Vec::from_iter(self.changes.iter().filter(is_near).map(|&(_, size)| size));
        nearby.is_empty() || change > BREAK_OVER_USUAL * median(&nearby)
    }
}

fn whole_lag(steps: f64) -> Option<usize> {
    let is_whole = (steps - steps.round()).abs() < LAG_TOLERANCE;
    (is_whole && (1.0..=WIDEST_LAG).contains(&steps.round())).then(|| steps.round() as usize)
}

/// The positions among so many `tones` that lie between two near `breaks`, or between one and an end.
fn strays_between(breaks: &[usize], tones: usize) -> Vec<usize> {
    let borders = [&[0], breaks, &[tones]].concat();
    let runs = borders.array_windows().map(|&[first, end]| first..end);
    runs.filter(|run| run.len() <= MOST_STRAYS).flatten().collect()
}

impl Recording {
    /// Makes gaps of single tones that do not go on from their neighbours, such as pilots, and finds
    /// where the whole response jumps. It finds neither in taps, nor in a channel that fills most delays.
    ///
    /// ```
    /// use fadekit_core_math::{Complex64, MatrixBatch};
    /// use fadekit_estimation::small_scale::Recording;
    ///
    /// let mut gains = Vec::from_iter((0..64).map(|k| Complex64::cis(-0.1 * f64::from(k))));
    /// gains[11] *= -1.0;
    /// let tones = (0..64).map(|k| 1e6 * f64::from(k)).collect();
    /// let mut recording = Recording::of_tones(MatrixBatch::new((1, 1), gains)?, tones)?;
    /// assert_eq!(recording.remove_stray_tones()?.strays, [11]);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn remove_stray_tones(&mut self) -> Result<ToneBreaks> {
        let Bins::Tones(measured) = &self.bins else { return Ok(ToneBreaks::default()) };
        let count = measured.frequencies.len();
        let pairs = self.pairs();
        let responses = some_responses(&self.values, count, pairs, ENOUGH_ENTRIES)?;
        let mut tones = Vec::from_iter(measured.frequencies.iter().copied().enumerate());
        let breaks = Continuity::new(&responses, pairs, &tones).breaks();
        if breaks.is_empty() {
            return Ok(ToneBreaks::default());
        }

        let strays = strays_between(&breaks, count);
        let is_kept = |tone: usize| strays.binary_search(&tone).is_err();
        tones.retain(|&(tone, _)| is_kept(tone));
        if tones.len() < FEWEST_PAIRS {
            return Ok(ToneBreaks { strays: Vec::new(), jumps: breaks });
        }
        let remaining = Continuity::new(&responses, pairs, &tones).breaks();
        let jumps = remaining.into_iter().map(|position| tones[position].0).collect();

        if !strays.is_empty() {
            let matrices = self.values.chunks_exact(pairs).enumerate();
            let kept = matrices.filter(|(index, _)| is_kept(index % count));
            let values = Vec::from_iter(kept.flat_map(|(_, matrix)| matrix).copied());
            let frequencies = tones.into_iter().map(|(_, frequency)| frequency).collect();
            self.bins = Bins::Tones(Arc::new(Tones::new(frequencies, &values, pairs)?));
            self.values = values;
        }
        Ok(ToneBreaks { strays, jumps })
    }
}

/// Whether the halves of the band seem to have changed places, as they have between ascending tones
/// and a Fourier transform's order.
///
/// The `values` run by response, tone and antenna pair, with so many `tones` and `pairs`; the
/// `unused` tones are passed over. Then either the guards lie in the middle, or the response jumps
/// there and goes on from the last tone to the first.
///
/// ```
/// use fadekit_core_math::Complex64;
/// use fadekit_estimation::small_scale::halves_look_swapped;
///
/// let mut tones = Vec::from_iter((0..64).map(|k| Complex64::cis(-0.15 * f64::from(k))));
/// assert!(!halves_look_swapped(&tones, 64, 1, &[])?);
/// tones.rotate_left(32);
/// assert!(halves_look_swapped(&tones, 64, 1, &[])?);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn halves_look_swapped(
    values: &[Complex64],
    tones: usize,
    pairs: usize,
    unused: &[usize],
) -> Result<bool> {
    /// A gap at the carrier is at most this wide, in 80 MHz of Wi-Fi.
    const WIDEST_CENTRE: usize = 3;

    let responses = some_responses(values, tones, pairs, ENOUGH_ENTRIES)?;
    let mut is_used = vec![true; tones];
    unused.iter().filter(|&&tone| tone < tones).for_each(|&tone| is_used[tone] = false);
    let used = (0..tones).filter(|&tone| is_used[tone]);
    let used = Vec::from_iter(used.map(|tone| (tone, tone as f64)));
    let middle = used.partition_point(|&(tone, _)| tone < tones.div_ceil(2));
    if middle == 0 || middle == used.len() {
        return Ok(false);
    }
    let last = used.len() - 1;
    let across_middle = used[middle].0 - used[middle - 1].0;
    let across_ends = used[0].0 + tones - used[last].0;
    if across_middle > across_ends.max(WIDEST_CENTRE + 1) {
        return Ok(across_ends <= WIDEST_CENTRE + 1 || 2 * across_ends < across_middle);
    }

    let continuity = Continuity::new(&responses, pairs, &used);
    let Some(changes) = continuity.changes(across_middle) else { return Ok(false) };
    let at_middle = continuity.change(middle - 1, middle, across_middle);
    let at_ends = continuity.change(last, 0, across_ends);
    Ok(changes.is_break(middle - 1, at_middle, across_middle)
        && at_middle > BREAK_OVER_USUAL * at_ends)
}
