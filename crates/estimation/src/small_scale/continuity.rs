//! Tones that do not go on from their neighbours.
//!
//! A channel that fills only some of the delays changes little from one tone to the next, once the
//! turn of its mean delay is taken out. Pilots that a receiver did not equalise break that, as do
//! sub-bands of another phase, and halves of the band that have changed places.

use std::collections::HashMap;

use fadekit_core_math::Complex64;

use super::quartiles::{median, upper_quartile};
use super::recording::mean_power;
use super::resampling::steps_of;

/// Fewer pairs of tones do not show what a usual change is.
pub(super) const FEWEST_PAIRS: usize = 12;
/// So many entries settle the changes.
pub(super) const ENOUGH_ENTRIES: usize = 1 << 18;
/// Across a wider gap than so many steps, anything may happen.
const WIDEST_LAG: f64 = 16.0;
/// A lag may be off a whole number of steps by this much.
const LAG_TOLERANCE: f64 = 0.05;

/// A smaller change than this share of the mean power does no harm.
const LEAST_BREAK: f64 = 0.02;
/// A receiver's filter turns the outermost tones sharply, but by less than this.
const LEAST_BREAK_AT_EDGE: f64 = 1.0;
/// A break is at least this many times the usual change, over the band, nearby, and next to it.
pub(super) const BREAK_OVER_USUAL: f64 = 4.0;
/// It also exceeds the ratio of upper quartile and median to this power: 32 for the noise of one
/// response, which that reaches once in 4·10⁹ tones.
const SCATTER_EXPONENT: i32 = 5;
/// Nearby is so many tones to either side.
const NEARBY: usize = 8;

/// Some responses, and the tones of them that count.
pub(super) struct Continuity<'a> {
    responses: Vec<Response<'a>>,
    pairs: usize,
    /// Each tone's index, and its place in typical steps.
    tones: Vec<(usize, f64)>,
}

struct Response<'a> {
    values: &'a [Complex64],
    power: f64,
    /// The mean turn of each antenna pair's phase in one step.
    turns: Vec<f64>,
}

/// The changes over one lag, each with the position among the tones at which it starts.
pub(super) struct Changes {
    changes: Vec<(usize, f64)>,
    /// Above this, one is a break.
    limit: f64,
}

impl<'a> Continuity<'a> {
    /// Of two or more `tones`, each an index and a frequency. Responses without finite power are passed over.
    pub fn new(responses: &[&'a [Complex64]], pairs: usize, tones: &[(usize, f64)]) -> Self {
        let frequencies = Vec::from_iter(tones.iter().map(|&(_, frequency)| frequency));
        let step = median(&steps_of(&frequencies));
        let tones = Vec::from_iter(tones.iter().map(|&(tone, f)| (tone, f / step)));
        let response = |&values: &&'a [Complex64]| {
            let matrix = |tone: usize| &values[tone * pairs..][..pairs];
            let powers = Vec::from_iter(tones.iter().map(|&(tone, _)| mean_power(matrix(tone))));
            let mut turned = vec![Complex64::ZERO; pairs];
            for &[(a, from), (b, to)] in tones.array_windows() {
                if whole_lag(to - from) == Some(1) {
                    let products = matrix(a).iter().zip(matrix(b)).map(|(a, b)| a.conj() * b);
                    turned.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
                }
            }
            let power = crate::mean(&powers);
            let turns = turned.into_iter().map(Complex64::arg).collect();
            power.is_normal().then_some(Response { values, power, turns })
        };
        Self { responses: responses.iter().filter_map(response).collect(), pairs, tones }
    }

    /// For each antenna pair of a `response`: what the tone at the position `from` expects `lag`
    /// steps on, and what the one at `to` has.
    fn foretold(
        &self,
        response: &Response<'a>,
        [from, to]: [usize; 2],
        lag: usize,
    ) -> impl Iterator<Item = (Complex64, Complex64)> {
        let [from, to] =
            [from, to].map(|position| &response.values[self.tones[position].0 * self.pairs..]);
        let turned = from
            .iter()
            .zip(&response.turns)
            .map(move |(z, turn)| z * Complex64::cis(turn * lag as f64));
        turned.zip(to.iter().copied())
    }

    /// The mean square change between the tones at two positions, `lag` steps apart, as a share of the power.
    pub fn change(&self, from: usize, to: usize, lag: usize) -> f64 {
        let of_response = |response: &Response<'a>| {
            let pairs = self.foretold(response, [from, to], lag);
            pairs.map(|(expected, found)| (found - expected).norm_sqr()).sum::<f64>()
                / response.power
        };
        self.responses.iter().map(of_response).sum::<f64>()
            / (self.responses.len() * self.pairs) as f64
    }

    /// The phase by which the responses jump from the tone before to the one at this `position`.
    pub fn jump(&self, position: usize) -> f64 {
        let lag = self.lag(position - 1, position).unwrap_or(1);
        let pairs =
            self.responses.iter().flat_map(|it| self.foretold(it, [position - 1, position], lag));
        pairs.map(|(expected, found)| expected.conj() * found).sum::<Complex64>().arg()
    }

    /// Between all tones that are `lag` steps apart; `None` if they are too few.
    pub fn changes(&self, lag: usize) -> Option<Changes> {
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
    pub fn breaks(&self) -> Vec<usize> {
        let mut by_lag = HashMap::new();
        let mut breaks = Vec::new();
        for to in 1..self.tones.len() {
            let Some(lag) = self.lag(to - 1, to) else { continue };
            let change = self.change(to - 1, to, lag);
            let is_at_edge = to == 1 || to + 1 == self.tones.len();
            if let Some(changes) = by_lag.entry(lag).or_insert_with(|| self.changes(lag))
                && changes.is_break(to - 1, change, lag)
                && (!is_at_edge || change > LEAST_BREAK_AT_EDGE)
            {
                breaks.push(to);
            }
        }
        breaks
    }
}

impl Changes {
    pub fn is_break(&self, from: usize, change: f64, lag: usize) -> bool {
        if change <= self.limit {
            return false;
        }
        let is_near = |&&(start, _): &&(usize, f64)| start.abs_diff(from) <= NEARBY + lag;
        let nearby = Vec::from_iter(self.changes.iter().filter(is_near).map(|&(_, size)| size));
        // A channel's own changes rise and fall by degrees.
        let before = self.changes.iter().rfind(|&&(start, _)| start + lag <= from);
        let after = self.changes.iter().find(|&&(start, _)| start >= from + lag);
        let is_sharp =
            before.into_iter().chain(after).any(|(_, next)| change > BREAK_OVER_USUAL * next);
        is_sharp && (nearby.is_empty() || change > BREAK_OVER_USUAL * median(&nearby))
    }
}

fn whole_lag(steps: f64) -> Option<usize> {
    let is_whole = (steps - steps.round()).abs() < LAG_TOLERANCE;
    (is_whole && (1.0..=WIDEST_LAG).contains(&steps.round())).then(|| steps.round() as usize)
}
