//! Tones, antennas and cycles that recorded nothing. An estimator would explain the gap by paths that are not there.

use std::borrow::Cow;

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, check};
use fadekit_mimo_models::Sounder;

use super::hardware::Hardware;
use super::layout::{Mode, Sizes, check_shape};
use super::parameters::{End, PerEnd};

/// Fewer values may be zeros by rounding alone.
const EVIDENT: usize = 4;
/// The most rows and tones that are searched for noise.
const PROBED: usize = 256;
/// Data whose singular values span more than this, or 120 dB, were not measured.
const NOISELESS: f64 = 1e-6;

/// A snapshot of this `sounder` from `entries` that may hold NaN or infinities, which a
/// [`MatrixBatch`] cannot. `shape` and `entries` are as for [`MatrixBatch::new`].
///
/// A tone with such a value becomes zero throughout, in every cycle, and the estimators leave it
/// out. An element with nothing else becomes zero instead. If a cycle or a single antenna pair has
/// nothing else, the error names it.
///
/// ```
/// use fadekit_core_math::Complex64;
/// use fadekit_mimo_models::{Link, Sounder};
///
/// let sounder = Sounder::new(Link::half_wave(2, 1)?, &[-1e6, 0.0, 1e6])?;
/// let entries = [1.0, 2.0, f64::NAN, 4.0, 5.0, 6.0].map(Complex64::from).to_vec();
/// let snapshot = fadekit_estimation::snapshot_with_gaps(&sounder, (2, 1), entries)?;
/// assert_eq!(snapshot.entries(), [1.0, 2.0, 0.0, 0.0, 5.0, 6.0].map(Complex64::from));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn snapshot_with_gaps(
    sounder: &Sounder,
    shape: (usize, usize),
    mut entries: Vec<Complex64>,
) -> Result<MatrixBatch> {
    check::antennas(shape.0, shape.1)?;
    let pairs = shape.0 * shape.1;
    let whole = entries.len().is_multiple_of(pairs);
    check::that("the number of entries", entries.len() as f64, whole, "a multiple of n_rx·n_tx")?;
    check_shape(sounder, shape, entries.len())?;
    if entries.iter().any(|z| !z.is_finite()) {
        let sizes = Sizes::of(sounder);
        let mut mended = Cow::Owned(entries);
        without_silent_elements(sizes, &mut mended)?;
        entries = mended.into_owned();
        for tone in 0..sizes[Mode::Tone] {
            if !is_sound(sizes, &entries, tone) {
                for cycle in 0..sizes[Mode::Cycle] {
                    entries[sizes.matrix(cycle, tone)].fill(Complex64::ZERO);
                }
            }
        }
    }
    MatrixBatch::new(shape, entries)
}

/// Whether a `tone` of a `snapshot` is finite and not all zeros.
pub(crate) fn is_sound(sizes: Sizes, snapshot: &[Complex64], tone: usize) -> bool {
    let values = || snapshot.chunks(sizes.pairs()).skip(tone).step_by(sizes[Mode::Tone]).flatten();
    values().all(|z| z.is_finite()) && values().any(|&z| z != Complex64::ZERO)
}

/// Accepts so many `sound` tones of `all`: two, or the only one.
pub(crate) fn check_sound_tones(sound: usize, all: usize) -> Result<()> {
    check::at_least("tones that are finite and not all zeros", sound, all.min(2))
}

/// A snapshot seen as a row of tones for each antenna pair and cycle.
struct Rows<'a> {
    sizes: Sizes,
    snapshot: &'a [Complex64],
}

impl Rows<'_> {
    fn value(&self, row: usize, tone: usize) -> Complex64 {
        let pairs = self.sizes.pairs();
        self.snapshot[self.sizes.matrix(row / pairs, tone).start + row % pairs]
    }

    /// The tones that are finite and not zero in a `row`.
    fn heard(&self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.sizes[Mode::Tone]).filter(move |&tone| {
            let value = self.value(row, tone);
            value.is_finite() && value != Complex64::ZERO
        })
    }

    /// Whether these `rows` and `tones` have less than full rank, which noise would give them.
    fn are_noiseless(&self, rows: &[usize], tones: &[usize]) -> bool {
        let entry = |i: usize, k: usize| {
            let value = self.value(rows[i], tones[k]);
            if value.is_finite() { value } else { Complex64::ZERO }
        };
        let levels = Mat::from_fn(rows.len().min(PROBED), tones.len(), entry).singular_values();
        levels.is_ok_and(|levels| levels[levels.len() - 1] < NOISELESS * levels[0])
    }

    fn element(&self, end: End, row: usize) -> usize {
        let n_rx = self.sizes[Mode::RX];
        PerEnd { rx: row % n_rx, tx: row % self.sizes.pairs() / n_rx }[end]
    }

    /// In words, the whole element or cycle of a `silent` row that has none of the `live` ones; or
    /// else that row alone.
    fn name(&self, silent: usize, live: &[usize]) -> String {
        let rx = |row: usize| self.element(End::Rx, row);
        let tx = |row: usize| self.element(End::Tx, row);
        let cycle = |row: usize| row / self.sizes.pairs();
        if live.iter().all(|&row| rx(row) != rx(silent)) {
            format!("receive element {}", rx(silent))
        } else if live.iter().all(|&row| tx(row) != tx(silent)) {
            format!("transmit element {}", tx(silent))
        } else if live.iter().all(|&row| cycle(row) != cycle(silent)) {
            format!("cycle {}", cycle(silent))
        } else {
            format!(
                "receive element {} from transmit element {} in cycle {}",
                rx(silent),
                tx(silent),
                cycle(silent)
            )
        }
    }

    /// Those that recorded something, and those that should have and did not.
    fn live_and_silent(&self) -> (Vec<usize>, Vec<usize>) {
        let sizes = self.sizes;
        let (live, silent): (Vec<_>, Vec<_>) = (0..sizes.pairs() * sizes[Mode::Cycle])
            .partition(|&row| self.heard(row).next().is_some());
        if live.is_empty() || silent.len() * sizes[Mode::Tone] < EVIDENT {
            return (live, Vec::new());
        }
        // Without noise, an element is rightly silent for the other polarisation, or behind its back.
        let tones = Vec::from_iter(self.heard(live[0]).take(PROBED));
        let only_zeros = silent.iter().all(|&row| self.value(row, tones[0]).is_finite());
        if only_zeros && self.are_noiseless(&live, &tones) {
            return (live, Vec::new());
        }
        (live, silent)
    }

    /// For a `silent` row beside the `live` ones.
    fn refusal(&self, silent: usize, live: &[usize]) -> Error {
        let part = self.name(silent, live);
        Error::Table {
            name: "the snapshot",
            fault: format!(
                "has only zeros or NaN at {part}, counted from 0; leave that out of the data and of the sounder, or add noise to synthetic data"
            ),
        }
    }
}

/// Refuses a `snapshot` if an antenna or a cycle of it is silent.
pub(crate) fn check_silence(sizes: Sizes, snapshot: &[Complex64]) -> Result<()> {
    let rows = Rows { sizes, snapshot };
    let (live, silent) = rows.live_and_silent();
    silent.first().map_or(Ok(()), |&row| Err(rows.refusal(row, &live)))
}

/// The hardware without the elements that are silent throughout a `snapshot`, whose entries become
/// zeros. A silent cycle, or a single antenna pair, is refused.
pub(crate) fn without_silent_elements(
    sizes: Sizes,
    snapshot: &mut Cow<'_, [Complex64]>,
) -> Result<Hardware> {
    let rows = Rows { sizes, snapshot };
    let (live, silent) = rows.live_and_silent();
    let mut hardware = Hardware::default();
    if silent.is_empty() {
        return Ok(hardware);
    }
    for end in End::BOTH {
        let mut is_heard = vec![false; sizes[Mode::Array(end)]];
        live.iter().for_each(|&row| is_heard[rows.element(end, row)] = true);
        for element in (0..is_heard.len()).filter(|&element| !is_heard[element]) {
            hardware.leave_out(end, element, is_heard.len());
        }
    }
    let is_left_out =
        |row: usize| End::BOTH.into_iter().any(|end| hardware.is_dead(end, rows.element(end, row)));
    if let Some(&row) = silent.iter().find(|&&row| !is_left_out(row)) {
        return Err(rows.refusal(row, &live));
    }
    let pairs = sizes.pairs();
    for row in silent {
        for tone in 0..sizes[Mode::Tone] {
            snapshot.to_mut()[sizes.matrix(row / pairs, tone).start + row % pairs] =
                Complex64::ZERO;
        }
    }
    Ok(hardware)
}
