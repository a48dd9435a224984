//! The tones of an OFDM symbol that carry no channel.

use fadekit_core_math::{Complex64, Result, check, power_to_db};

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
    /// Those at the edges and the centre whose level breaks away from the band's: noise, or leftovers.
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
    for anchor in [0, tones / 2] {
        let mut runs = Vec::new();
        for direction in [1, tones - 1] {
            // Away from the anchor, and around the end.
            let way = Vec::from_iter((0..tones).map(|k| (anchor + k * direction) % tones));
            let levels = Vec::from_iter(way.iter().map(|&tone| levels_db[tone]));
            runs.push(way[..band.guard_length(&levels)].to_vec());
        }
        let [up, down] = [0, 1].map(|side| runs[side].len());
        // A step to one side of the middle tone alone is a step of the gain, and the band goes on.
        if anchor == 0 || up > 0 && down > 0 {
            runs.concat().into_iter().for_each(|tone| is_guard[tone] = true);
        }
        // The band's two ends meet at the first tone, so it may well differ from the last one.
        if anchor == 0 && up == 0 {
            is_guard[0] = false;
        }
    }
    (0..tones).filter(|&tone| is_guard[tone] && levels_db[tone].is_some()).collect()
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
