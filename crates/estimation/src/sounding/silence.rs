//! Tones, antennas and cycles that recorded nothing. An estimator would explain the gap by paths that are not there.

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, check};
use fadekit_mimo_models::Sounder;

use super::layout::check_shape;

/// Fewer values may be zeros by rounding alone.
const EVIDENT: usize = 4;
/// The most rows and tones that are searched for noise.
const PROBED: usize = 256;

/// A snapshot of this `sounder` from `entries` that may hold NaN or infinities, which a
/// [`MatrixBatch`] cannot. `shape` and `entries` are as for [`MatrixBatch::new`].
///
/// A tone with such a value becomes zero throughout, in every cycle, and the estimators leave it
/// out. If an antenna or a cycle has nothing else, the error names it.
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
        let tones = sounder.frequencies().len();
        let sizes = [shape.0, shape.1, tones, sounder.timing().cycles];
        check_silence(sizes, &entries)?;
        for tone in 0..tones {
            if !is_sound(sizes, &entries, tone) {
                for matrix in entries.chunks_exact_mut(pairs).skip(tone).step_by(tones) {
                    matrix.fill(Complex64::ZERO);
                }
            }
        }
    }
    MatrixBatch::new(shape, entries)
}

/// Whether a `tone` is finite and not all zeros, in a `snapshot` over receive elements, transmit elements, tones and cycles.
pub(crate) fn is_sound(
    [n_rx, n_tx, tones, _]: [usize; 4],
    snapshot: &[Complex64],
    tone: usize,
) -> bool {
    let values = || snapshot.chunks(n_rx * n_tx).skip(tone).step_by(tones).flatten();
    values().all(|z| z.is_finite()) && values().any(|&z| z != Complex64::ZERO)
}

/// Refuses such a `snapshot` if an antenna or a cycle of it is silent.
pub(crate) fn check_silence(
    [n_rx, n_tx, tones, cycles]: [usize; 4],
    snapshot: &[Complex64],
) -> Result<()> {
    let pairs = n_rx * n_tx;
    let value =
        |row: usize, tone: usize| snapshot[(row / pairs * tones + tone) * pairs + row % pairs];
    let heard = |row, tone| value(row, tone).is_finite() && value(row, tone) != Complex64::ZERO;
    let (live, silent): (Vec<_>, Vec<_>) =
        (0..pairs * cycles).partition(|&row| (0..tones).any(|tone| heard(row, tone)));
    if live.is_empty() || silent.len() * tones < EVIDENT {
        return Ok(());
    }

    // Without noise, an element is rightly silent for the other polarisation, or behind its back.
    let used = Vec::from_iter((0..tones).filter(|&tone| heard(live[0], tone)).take(PROBED));
    let entry = |i: usize, k: usize| {
        Some(value(live[i], used[k])).filter(|z| z.is_finite()).unwrap_or_default()
    };
    let levels = Mat::from_fn(live.len().min(PROBED), used.len(), entry).singular_values();
    if silent.iter().all(|&row| value(row, used[0]).is_finite())
        && levels.is_ok_and(|levels| levels[levels.len() - 1] < 1e-6 * levels[0])
    {
        return Ok(());
    }

    let place = |row: usize| [row % n_rx, row % pairs / n_rx, row / pairs];
    let first = place(silent[0]);
    let whole = (0..3).find(|&axis| live.iter().all(|&row| place(row)[axis] != first[axis]));
    let part = match whole {
        Some(axis) => {
            format!("{} {}", ["receive element", "transmit element", "cycle"][axis], first[axis])
        }
        None => {
            format!(
                "receive element {} from transmit element {} in cycle {}",
                first[0], first[1], first[2]
            )
        }
    };
    Err(Error::Table {
        name: "the snapshot",
        fault: format!(
            "has only zeros or NaN at {part}, counted from 0; leave that out of the data and of the sounder, or add noise to synthetic data"
        ),
    })
}
