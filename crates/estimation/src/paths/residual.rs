//! Whether what the paths leave looks like the noise that was assumed.

use fadekit_core_math::linalg::inner_product;
use fadekit_core_math::{Complex64, Mat};

use crate::mean;
use crate::sounding::fit::Fit;
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::End;
use crate::sounding::search::Search;
use crate::sounding::tones::Tones;

/// A tail is looked for in stretches of one part in so many of the delays, from short to long,
const STRETCHES: [usize; 3] = [32, 8, 3];
/// and must stand so many deviations above the mean, since about 160 stretches are tried.
const TAIL_DEVIATIONS: f64 = 5.0;
/// A flaw must stand out by so many, since a recording has many snapshots,
const FLAW_DEVIATIONS: f64 = 6.0;
/// and by 1 dB, since less does no harm.
const HARMFUL_LEVEL: f64 = 1.26;
/// Neighbouring elements' noise is harmless up to this correlation.
const HARMFUL_CORRELATION: f64 = 0.15;

/// How the residual differs from white noise, after any dense multipath is whitened. The deviations
/// of the paths are then too small, and weak ones may be false. [`Sage`](super::Sage) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Deserialize, serde::Serialize),
    serde(rename_all = "snake_case")
)]
pub enum ResidualFlaw {
    /// It is stronger at some delays: paths are missing, or a tail has another shape.
    Delays,
    /// It is stronger on some tones: interference, or a wrong system response.
    Tones,
    /// It is stronger at some elements.
    Elements,
    /// It comes more from some directions.
    Directions,
}

/// Whether a mean power at this `level` over the usual one, of so many `independent` values, is
/// beyond so many `deviations`.
///
/// In white noise it has a gamma distribution. After Wilson and Hilferty, its cube root is nearly
/// Gaussian, with a deviation of 1/(3√n).
fn stands_out(level: f64, independent: f64, deviations: f64) -> bool {
    level.cbrt() - 1.0 > deviations / (3.0 * independent.sqrt())
}

fn is_flaw(level: f64, independent: f64) -> bool {
    level > HARMFUL_LEVEL && stands_out(level, independent, FLAW_DEVIATIONS)
}

/// Whether some stretch of a matched delay `profile` of so many `rows` `is_high`, for its level and
/// its number of independent values.
fn has_stretch(
    tones: &Tones,
    profile: &[f64],
    rows: usize,
    is_high: impl Fn(f64, f64) -> bool,
) -> bool {
    /// Each stretch begins one part in so many of its width after the last.
    const OVERLAPS: usize = 4;

    let mean = mean(profile);
    // A stretch must be two resolution cells wide.
    STRETCHES.into_iter().filter(|parts| tones.count() >= 2 * parts).any(|parts| {
        let width = (profile.len() / parts).max(1);
        let independent = (rows * tones.count() / parts) as f64;
        let mut stretches = profile.windows(width).step_by(width.div_ceil(OVERLAPS));
        stretches.any(|stretch| {
            is_high(stretch.iter().sum::<f64>() / (width as f64 * mean), independent)
        })
    })
}

/// Whether the residual of a `fit` has a tail.
pub(super) fn has_tail(problem: Problem<'_>, fit: &Fit) -> bool {
    let is_high = |level, independent| stands_out(level, independent, TAIL_DEVIATIONS);
    has_stretch(
        problem.tones,
        Search::new(problem, fit).profile(),
        problem.signal.live_rows(),
        is_high,
    )
}

/// Whether one of the `powers`, which share so many `values`, is a flaw. Zeros were left out.
fn is_uneven(mut powers: Vec<f64>, values: f64) -> bool {
    powers.retain(|&power| power > 0.0);
    let mean = mean(&powers);
    powers.iter().any(|power| is_flaw(power / mean, values / powers.len() as f64))
}

/// Of the `residual` at each element of one `end` with the next.
fn neighbour_correlation(problem: Problem<'_>, residual: &Mat<Complex64>, end: End) -> f64 {
    let signal = problem.signal;
    let stride = if end == End::Rx { 1 } else { signal.elements(End::Rx) };
    // Within each run of rows the element at this end counts up once.
    let run = stride * signal.elements(end);
    let runs = (0..residual.ncols()).flat_map(|column| residual.col_as_slice(column).chunks(run));
    let sum: Complex64 =
        runs.map(|rows| inner_product(&rows[..run - stride], &rows[stride..])).sum();
    sum.norm() / residual.squared_norm_l2()
}

/// Of the residual of a `fit`.
pub(super) fn flaws(problem: Problem<'_>, fit: &Fit) -> Vec<ResidualFlaw> {
    let residual = &fit.residual;
    let signal = problem.signal;
    let values = problem.values();
    let mut of_rows = vec![0.0; residual.nrows()];
    for column in 0..residual.ncols() {
        of_rows
            .iter_mut()
            .zip(residual.col_as_slice(column))
            .for_each(|(power, z)| *power += z.norm_sqr());
    }
    let is_uneven_at = |end: End| {
        let mut powers = vec![0.0; signal.elements(end)];
        of_rows
            .iter()
            .enumerate()
            .for_each(|(row, power)| powers[signal.element_of(end, row)] += power);
        is_uneven(powers, values)
    };
    // The fit itself leaves a correlation of up to the share of the values that it uses.
    let fitted = 1.0 - problem.freedom(fit.paths.len()) / values;
    let limit = fitted + HARMFUL_CORRELATION.max(FLAW_DEVIATIONS / (2.0 * values).sqrt());
    let is_correlated_at = |end: End| neighbour_correlation(problem, residual, end) > limit;

    // Whitening turns the tones into modes, and so the elements of an end with directions.
    let are_modes = |end: End| problem.whitening.is_some_and(|own| own.modes(end).is_some());
    let of_tones = || residual.col_iter().map(|column| column.squared_norm_l2()).collect();
    let any_end = |test: &dyn Fn(End) -> bool| End::BOTH.into_iter().any(test);
    let found = [
        (
            ResidualFlaw::Delays,
            has_stretch(
                problem.tones,
                Search::new(problem, fit).profile(),
                signal.live_rows(),
                is_flaw,
            ),
        ),
        (ResidualFlaw::Tones, problem.whitening.is_none() && is_uneven(of_tones(), values)),
        (ResidualFlaw::Elements, any_end(&|end| !are_modes(end) && is_uneven_at(end))),
        (
            ResidualFlaw::Directions,
            any_end(&|end| if are_modes(end) { is_uneven_at(end) } else { is_correlated_at(end) }),
        ),
    ];
    found.into_iter().filter_map(|(flaw, is_found)| is_found.then_some(flaw)).collect()
}
