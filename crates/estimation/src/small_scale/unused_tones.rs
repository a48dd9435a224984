//! The tones of an OFDM symbol that carry no channel.

use fadekit_core_math::{Complex64, Result, check, power_to_db};

use super::first_arrival::runs_where;
use super::quartiles::{lower_quartile, median};
use crate::spread_evenly;

/// Fewer tones do not show how smooth the level is.
const FEWEST_TONES_FOR_GUARDS: usize = 16;
/// So many entries settle the level of each tone.
const ENOUGH_ENTRIES: usize = 1 << 20;
/// A guard's level differs from that of the tone beside it by this much, as it does at an SNR of 5 dB.
const LEAST_STEP_DB: f64 = 6.0;
/// That step is also this many times the usual one between tones, and the next one. A fade is
/// steep too, but its steps shrink only by degrees.
const ABRUPTNESS: f64 = 6.0;
/// Some receivers leave numbers far above the signal in a few guard tones.
const MOST_LOUD_GUARDS: usize = 6;
/// Within the band, up to so many runs of at least so many tones this far below the median are tried too.
const MOST_NOTCHES: usize = 16;
const NARROWEST_NOTCH: usize = 3;
const DEEP_DB: f64 = 10.0;
/// The band beyond a guard has this many tones, or a quarter of all.
const NARROWEST_BAND: usize = 32;
/// The tone beside a guard is no further than this below the median tone.
const WEAKEST_BORDER_DB: f64 = 15.0;

/// The tones that hold no measurement of the channel, counted from 0.
///
/// Guards are sought around the first tone and the middle one, which covers both the ascending order
/// and that of a Fourier transform.
///
/// ```
/// use fadekit_core_math::Complex64;
/// use fadekit_estimation::small_scale::UnusedTones;
///
/// let mut tones = vec![Complex64::ONE; 32];
/// tones[..2].fill(0.01.into());
/// tones[16] = Complex64::ZERO;
/// let unused = UnusedTones::find(&tones, 32, 1)?;
/// assert!(unused.empty == [16] && unused.guards == [0, 1]);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnusedTones {
    /// Those that are zero or not finite in most responses.
    pub empty: Vec<usize>,
    /// Those whose level breaks away from the band's: guards, notches and combs of noise, and pilots.
    pub guards: Vec<usize>,
}

impl UnusedTones {
    /// In `values` by response, tone and antenna pair, with so many `tones` and `pairs`. They may hold NaN.
    pub fn find(values: &[Complex64], tones: usize, pairs: usize) -> Result<Self> {
        let responses = some_responses(values, tones, pairs, ENOUGH_ENTRIES)?;
        let mut heard = vec![0_usize; tones];
        let mut energies = vec![0.0; tones];
        for response in &responses {
            for (tone, matrix) in response.chunks_exact(pairs).enumerate() {
                let finite = matrix.iter().filter(|z| z.is_finite());
                let energy: f64 = finite.map(Complex64::norm_sqr).sum();
                heard[tone] += usize::from(energy > 0.0);
                energies[tone] += energy;
            }
        }
        let most = heard.iter().copied().max().unwrap_or(0);
        let is_empty = |&tone: &usize| 2 * heard[tone] < most;
        let level_db = |tone: usize| {
            (!is_empty(&tone)).then(|| power_to_db(energies[tone] / heard[tone] as f64))
        };
        let levels_db = Vec::from_iter((0..tones).map(level_db));
        let has_levels = most > 0 && tones >= FEWEST_TONES_FOR_GUARDS;
        Ok(Self {
            empty: (0..tones).filter(is_empty).collect(),
            guards: if has_levels { guards(&levels_db) } else { Vec::new() },
        })
    }

    /// Both kinds, in ascending order.
    pub fn all(&self) -> Vec<usize> {
        let mut all = [&self.empty[..], &self.guards].concat();
        all.sort_unstable();
        all
    }
}

/// Responses from all over the `values`, with about `entries` in all.
pub(super) fn some_responses(
    values: &[Complex64],
    tones: usize,
    pairs: usize,
    entries: usize,
) -> Result<Vec<&[Complex64]>> {
    let size = tones.saturating_mul(pairs);
    let is_whole = !values.is_empty() && values.len().is_multiple_of(size);
    let expected = "a multiple of tones × antenna pairs";
    check::that("the number of values", values.len() as f64, is_whole, expected)?;
    let chosen = spread_evenly(values.len() / size, entries.div_ceil(size));
    Ok(chosen.into_iter().map(|index| &values[index * size..][..size]).collect())
}

/// From each tone's level, which an empty one lacks.
fn guards(levels_db: &[Option<f64>]) -> Vec<usize> {
    let tones = levels_db.len();
    let steps = levels_db.array_windows().filter_map(|&[a, b]| Some((b? - a?).abs()));
    let steps = Vec::from_iter(steps);
    if steps.is_empty() {
        return Vec::new();
    }
    let band = Band {
        usual_step_db: median(&steps),
        median_db: median(&Vec::from_iter(levels_db.iter().flatten().copied())),
    };

    let mut is_guard = vec![false; tones];
    let is_far_down =
        |level_db: Option<f64>| level_db.is_some_and(|it| it < band.median_db - DEEP_DB);
    let notches =
        runs_where(levels_db, is_far_down).into_iter().filter(|run| run.len() >= NARROWEST_NOTCH);
    let notches = notches.take(MOST_NOTCHES).map(|run| run.start.midpoint(run.end));
    for anchor in [0, tones / 2].into_iter().chain(notches) {
        let mut runs = Vec::new();
        for direction in [1, tones - 1] {
            // Away from the anchor, and around the end.
            let way = Vec::from_iter((0..tones).map(|k| (anchor + k * direction) % tones));
            let levels = Vec::from_iter(way.iter().map(|&tone| levels_db[tone]));
            runs.push(way[..band.guard_length(&levels)].to_vec());
        }
        let [up, down] = [0, 1].map(|side| runs[side].len());
        // A step to one side alone is a step of the gain, and the band goes on.
        if anchor == 0 || up > 0 && down > 0 {
            runs.concat().into_iter().for_each(|tone| is_guard[tone] = true);
        }
        // The band's two ends meet at the first tone, so it may well differ from the last one.
        if anchor == 0 && up == 0 {
            is_guard[0] = false;
        }
    }
    for tone in comb(levels_db) {
        is_guard[tone] = true;
    }
    (0..tones).filter(|&tone| is_guard[tone] && levels_db[tone].is_some()).collect()
}

/// The teeth of a comb: many single tones whose level stands apart in the same way, as boosted pilots
/// do, or the idle tones between those of one user. They would read as a row of echoes.
fn comb(levels_db: &[Option<f64>]) -> Vec<usize> {
    /// A few may be fades.
    const FEWEST_TEETH: usize = 6;
    const LEAST_HEIGHT_DB: f64 = 1.5;

    // Against the mean of the two neighbours, or the one at an edge.
    let last = levels_db.len() - 1;
    let height = |tone: usize| {
        let before = levels_db[if tone == 0 { 1 } else { tone - 1 }]?;
        let after = levels_db[if tone == last { last - 1 } else { tone + 1 }]?;
        Some(levels_db[tone]? - before.midpoint(after))
    };
    let step = |from: usize, to: usize| Some(((*levels_db.get(to)?)? - levels_db[from]?).abs());
    let is_sharp = |tone: usize| {
        let Some(height) = height(tone) else { return false };
        let is_below = |step: Option<f64>| step.is_some_and(|it| ABRUPTNESS * it < height.abs());
        let stands_alone = height.abs() > LEAST_HEIGHT_DB
            && is_below(step(tone - 2, tone - 1))
            && is_below(step(tone + 1, tone + 2));
        // Where every other tone is a tooth, only the weak ones can be told to be.
        let alternates = height < -DEEP_DB && is_below(step(tone - 2, tone));
        is_below(step(tone - 1, tone + 1)) && (stands_alone || alternates)
    };
    let sharp = (2..last).filter(|&tone| is_sharp(tone));
    let heights = Vec::from_iter(sharp.filter_map(height));
    let usual = median(&heights);
    let alike = heights.iter().filter(|&&height| (height / usual - 1.0).abs() < 0.5).count();
    if alike < FEWEST_TEETH.max(levels_db.len() / NARROWEST_BAND) {
        return Vec::new();
    }
    // A tooth on a slope is not as sharp, but as high.
    (0..levels_db.len()).filter(|&tone| height(tone).is_some_and(|it| it / usual > 0.5)).collect()
}

struct Band {
    usual_step_db: f64,
    median_db: f64,
}

impl Band {
    /// How many of these `levels_db` are a guard, from the first on. That one may have any level if
    /// others follow, since a receiver's own offset falls on the carrier's tone.
    fn guard_length(&self, levels_db: &[Option<f64>]) -> usize {
        // A guard leaves the band some tones.
        let longest = levels_db.len() - levels_db.len() / 8 - 2;
        let band_tones = (levels_db.len() / 4).min(NARROWEST_BAND);
        let ends_at = |&length: &usize| {
            let (Some(border), Some(next)) = (levels_db[length], levels_db[length + 1]) else {
                return false;
            };
            let least_step = ABRUPTNESS * self.usual_step_db.max((next - border).abs());
            let is_abrupt = levels_db[length - 1]
                .is_none_or(|last| (border - last).abs() >= least_step.max(LEAST_STEP_DB));
            if !is_abrupt || border < self.median_db - WEAKEST_BORDER_DB {
                return false;
            }
            let mut run = levels_db[usize::from(length > 1)..length].iter().flatten();
            let loud = run.clone().filter(|&&level| level > border).count();
            // What only a few loud tones end is the band itself.
            let band = levels_db[length..].iter().take(band_tones).flatten();
            let band_db = lower_quartile(&Vec::from_iter(band.copied()));
            loud <= MOST_LOUD_GUARDS
                && run.all(|&level| {
                    (level - border).abs() >= LEAST_STEP_DB && (level > border || level < band_db)
                })
        };
        (1..=longest).rfind(ends_at).unwrap_or(0)
    }
}
