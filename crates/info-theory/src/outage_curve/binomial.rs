//! Clopper and Pearson's confidence interval of a probability, from k events in n trials.
//!
//! Its ends are quantiles of the laws Beta(k, n − k + 1) and Beta(k + 1, n − k). The series of the
//! incomplete beta function grow long and lose digits when n is in the billions, so the density is
//! integrated instead. It is taken in the log-odds, where it is one smooth peak for any k and n.

use fadekit_core_math::quadrature::integrate;
use fadekit_core_math::{Result, check, roots};

/// Of the tail's area, and of the quantile in widths of the peak: far below any use of an interval.
const TOLERANCE: f64 = 1e-9;

/// (low, high) for `events` in `trials`, at a two-sided `confidence` in (0, 1).
pub(super) fn clopper_pearson(events: u64, trials: u64, confidence: f64) -> Result<(f64, f64)> {
    let tail = (1.0 - check::probability("the confidence", confidence)?) / 2.0;
    check::that("the number of outages", events as f64, events <= trials, "at most the count")?;
    let k = events as f64;
    let others = (trials - events) as f64;
    let low = if events == 0 { 0.0 } else { logistic(log_odds_quantile(k, others + 1.0, tail)?) };
    // The upper end is the lower end for the opposite event, whose log-odds have the other sign.
    let high =
        if events == trials { 1.0 } else { logistic(-log_odds_quantile(others, k + 1.0, tail)?) };
    Ok((low, high))
}

/// The probability with these log-odds.
fn logistic(log_odds: f64) -> f64 {
    (1.0 + (-log_odds).exp()).recip()
}

/// The value that ln(X/(1 − X)) falls short of with the probability `tail` ≤ ½, for X ~ Beta(a, b).
fn log_odds_quantile(a: f64, b: f64, tail: f64) -> Result<f64> {
    let mode = (a / b).ln();
    let width = (a.recip() + b.recip()).sqrt();
    // The density, relative to its peak, at s widths from the mode. Exchanging a and b mirrors it;
    // written for the smaller of the two, its terms cancel least.
    let rarer = a.min(b);
    let step = if a <= b { width } else { -width };
    let density = |s: f64| {
        let u = s * step;
        Ok((rarer * u - (a + b) * (rarer / (a + b) * u.exp_m1()).ln_1p()).exp())
    };
    let area = |breakpoints: &[f64]| Ok(integrate(density, breakpoints, TOLERANCE)?.value);
    let total: f64 = area(&[f64::NEG_INFINITY, 0.0, f64::INFINITY])?;
    let excess = |s: f64| Ok((area(&[f64::NEG_INFINITY, s])? / (tail * total)).ln());
    Ok(mode + width * roots::increasing(excess, 0.0, 1.0, TOLERANCE)?)
}
