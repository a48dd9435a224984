//! Numbers that a logger writes where it has no reading.
//!
//! No number is a placeholder by itself: 999 m is a distance, and 0 dB a gain. It must be one that
//! programs use as such, and also stand apart from the other values of its column.

/// Placeholders of the integer types: their largest and least values.
const INTEGER_ENDS: [f64; 8] = [
    32_767.0,
    32_768.0,
    65_535.0,
    2_147_483_647.0,
    2_147_483_648.0,
    4_294_967_295.0,
    i64::MAX as f64,
    u64::MAX as f64,
];
/// An integer often holds tenths or hundredths, so that −32768 is logged as −3276.8.
const INTEGER_SCALES: [f64; 3] = [1.0, 10.0, 100.0];
/// Fill values of floats begin here: 10²⁰, 10³⁰, netCDF's 9.96921·10³⁶, and the largest floats.
const LEAST_FILL: f64 = 1e20;
/// A column has no more kinds of large mark than this.
const MOST_DISTINCT_MARKS: usize = 4;
/// Single precision keeps 2³¹ − 1 only this well.
const SINGLE_ROUNDING: f64 = 1e-7;
/// Placeholders that are also everyday readings, so that they must stand further apart.
const SMALL_MARKS: [f64; 13] =
    [-1.0, 99.0, -99.0, 99.9, -99.9, 99.99, -99.99, 127.0, -127.0, -128.0, -200.0, 255.0, -255.0];

/// No level or loss reaches this, unless the column is in tenths of a dB or the like.
const IMPOSSIBLE_DB: f64 = 500.0;
/// A lone level is apart across this gap. The deepest Rayleigh fade leaves one in 1 record of 100,
/// and must then fall on a mark too.
const LONE_GAP_DB: f64 = 20.0;
/// Several equal levels are apart across this gap, which rounding to whole dB does not leave.
const SHARED_GAP_DB: f64 = 6.0;
/// So many equal values are no longer chance.
const SEVERAL: usize = 3;
/// A value is compared with this many of the distinct values nearest to it.
const NEIGHBOURS: usize = 5;
/// A gap or a count stands out if it is this many times that of those neighbours.
const STANDS_OUT: usize = 3;
/// A small mark among linear values is apart at this many times their whole span.
const SPANS_FOR_SMALL_MARK: f64 = 10.0;
/// Where several readings saturate, the next lies within this part of the others' span.
const SATURATION_GAP: f64 = 0.1;

/// What a column holds, which decides what can be a [placeholder](placeholders) in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// A level, gain or loss in dB. A 0 far from all the others is a placeholder.
    Level,
    /// What is never negative, such as a distance, an amplitude or a power in watts.
    Magnitude,
    /// A coordinate. A 0 far from all the others is a position without a fix.
    Position,
    /// Anything else, such as an angle or a count. A 0 is always real.
    Other,
}

/// A distinct value, and how often it occurs.
#[derive(Clone, Copy)]
struct Tally {
    value: f64,
    count: usize,
}

/// The distinct `values` of a column that stand for a missing reading, in ascending order.
///
/// They are numbers such as −999, 9999, −32768, 2³¹ − 1, 10³⁰, −1 or 0, where these lie far from the
/// other values or are piled up among them. Values that are not finite are passed over.
///
/// ```
/// use fadekit_io::{Quantity, placeholders};
///
/// let weak_dbm = [-71.0, -80.5, 0.0, -77.0, -999.0, -74.5];
/// assert_eq!(placeholders(&weak_dbm, Quantity::Level), [-999.0, 0.0]);
/// let strong_dbm = [-4.0, -2.5, 0.0, -7.0, 1.5];
/// assert!(placeholders(&strong_dbm, Quantity::Level).is_empty());
/// ```
pub fn placeholders(values: &[f64], quantity: Quantity) -> Vec<f64> {
    let tallies = tallies(values);
    let possible = tallies.iter().filter(|tally| tally.value.abs() < IMPOSSIBLE_DB).count();
    let is_in_db = quantity == Quantity::Level && 2 * possible >= tallies.len();
    let (large_marks, ordinary): (Vec<Tally>, Vec<Tally>) = tallies.iter().partition(|tally| {
        is_large_mark(tally.value) || is_in_db && tally.value.abs() >= IMPOSSIBLE_DB
    });

    // So many different values are no marks, but readings in a small unit.
    if !is_in_db && large_marks.len() > ordinary.len().max(MOST_DISTINCT_MARKS) {
        return Vec::new();
    }

    let mut found = Vec::new();
    for mark in large_marks {
        let is_placeholder = match Surroundings::of(mark, &ordinary) {
            Some(around) => {
                !is_like_readings(&around, quantity, 1.0)
                    || around.is_piled_up() && !around.is_saturation()
            }
            None => quantity == Quantity::Level || mark.value.abs() >= f64::from(i32::MAX),
        };
        if is_placeholder || is_in_db {
            found.push(mark.value);
        }
    }
    let zero_is_mark = matches!(quantity, Quantity::Level | Quantity::Position);
    for (place, &mark) in ordinary.iter().enumerate() {
        if SMALL_MARKS.contains(&mark.value) || mark.value == 0.0 && zero_is_mark {
            let others = [&ordinary[..place], &ordinary[place + 1..]].concat();
            let around = Surroundings::of(mark, &others);
            if around.is_some_and(|it| !is_like_readings(&it, quantity, SPANS_FOR_SMALL_MARK)) {
                found.push(mark.value);
            }
        }
    }
    found.sort_by(f64::total_cmp);
    found
}

/// In ascending order.
fn tallies(values: &[f64]) -> Vec<Tally> {
    let mut sorted = Vec::from_iter(values.iter().copied().filter(|value| value.is_finite()));
    sorted.sort_unstable_by(f64::total_cmp);
    // Adding zero turns −0 into 0.
    let tally = |run: &[f64]| Tally { value: run[0] + 0.0, count: run.len() };
    sorted.chunk_by(|a, b| a == b).map(tally).collect()
}

/// A row of three nines or more before any decimals, the end of an integer type, or a fill value.
fn is_large_mark(value: f64) -> bool {
    let size = value.abs();
    let is_nines = || {
        let next_power = 10f64.powf(size.log10().ceil());
        size > 100.0 && INTEGER_SCALES.iter().any(|scale| is_near(size, next_power - 1.0 / scale))
    };
    size >= LEAST_FILL || is_integer_end(value) || is_nines()
}

fn is_integer_end(value: f64) -> bool {
    let is_end = |end: &f64| INTEGER_SCALES.iter().any(|scale| is_near(value.abs(), end / scale));
    INTEGER_ENDS.iter().any(is_end)
}

fn is_near(size: f64, mark: f64) -> bool {
    (size - mark).abs() <= SINGLE_ROUNDING * mark
}

/// Linear values are readings up to so many `spans` from the others.
fn is_like_readings(around: &Surroundings, quantity: Quantity, spans: f64) -> bool {
    let is_apart = match quantity {
        Quantity::Level => {
            let gap_db = if around.mark.count >= SEVERAL { SHARED_GAP_DB } else { LONE_GAP_DB };
            around.gap >= gap_db && around.gap > STANDS_OUT as f64 * around.step
        }
        Quantity::Magnitude if around.mark.value < 0.0 => around.least >= 0.0,
        _ => around.gap > spans * around.span,
    };
    !is_apart
}

/// How a value that may be a placeholder lies among the others.
struct Surroundings {
    mark: Tally,
    /// To the nearest other value.
    gap: f64,
    /// The median step between its neighbours.
    step: f64,
    /// How often the commonest of those occurs.
    commonest: usize,
    /// The least of all other values.
    least: f64,
    /// From that to the largest.
    span: f64,
}

impl Surroundings {
    /// `None` if the ascending `others` are too few to show a scale.
    fn of(mark: Tally, others: &[Tally]) -> Option<Self> {
        let [least, .., largest] = others else { return None };
        let place = others.partition_point(|other| other.value < mark.value);
        let distance = |other: &Tally| (other.value - mark.value).abs();
        let mut neighbours =
            others[place.saturating_sub(NEIGHBOURS)..others.len().min(place + NEIGHBOURS)].to_vec();
        neighbours.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        neighbours.truncate(NEIGHBOURS);
        let gap = distance(&neighbours[0]);

        neighbours.sort_by(|a, b| a.value.total_cmp(&b.value));
        let mut steps = Vec::from_iter(neighbours.array_windows().map(|[a, b]| b.value - a.value));
        steps.sort_by(f64::total_cmp);
        Some(Self {
            mark,
            gap,
            step: steps[(steps.len() - 1) / 2],
            commonest: neighbours.iter().map(|neighbour| neighbour.count).max()?,
            least: least.value,
            span: largest.value - least.value,
        })
    }

    /// Whether the others run right up to the end of an integer type, and stop there.
    fn is_saturation(&self) -> bool {
        let is_among_others = (self.least..self.least + self.span).contains(&self.mark.value);
        is_integer_end(self.mark.value) && !is_among_others && self.gap < SATURATION_GAP * self.span
    }

    fn is_piled_up(&self) -> bool {
        self.mark.count > STANDS_OUT * self.commonest + SEVERAL
    }
}
