//! Whether one SNR can stand for a whole ensemble.

use fadekit_core_math::{MatrixBatch, power_to_db};

/// Fading alone leaves the typical matrix 5 dB below the mean power at the most, which it does
/// behind a keyhole with one antenna at each end.
const DEEPEST_TYPICAL_FADE_DB: f64 = 6.0;

/// What shifts the SNR of most matrices, since the SNR refers to the mean power of them all.
///
/// ```
/// use fadekit_core_math::MatrixBatch;
/// use fadekit_estimation::mimo::Levels;
///
/// // The second of two receive antennas is dead.
/// let batch = MatrixBatch::from_fn(20, (2, 2), |_, rx, _| [1.0, 0.0][rx].into())?;
/// assert_eq!(Levels::of(&batch).silent_pair, Some((1, 0)));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// The number of matrices that are all zeros, as guard tones are.
    pub zero_matrices: usize,
    /// How far the geometric mean of the other matrices' powers lies below the mean power of all,
    /// if that is over 6 dB and so more than fading explains.
    pub typical_shortfall_db: Option<f64>,
    /// The first (rx, tx) whose entry is zero in all of two or more matrices.
    pub silent_pair: Option<(usize, usize)>,
}

impl Levels {
    /// The levels of a `batch` that has been [normalised](MatrixBatch::normalise).
    pub fn of(batch: &MatrixBatch) -> Self {
        let (n_rx, n_tx) = batch.shape();
        let size = n_rx * n_tx;

        let mut zero_matrices = 0;
        let mut sum_db = 0.0;
        for h in batch.iter() {
            match h.squared_norm_l2() / size as f64 {
                0.0 => zero_matrices += 1,
                power => sum_db += power_to_db(power),
            }
        }
        let others = (batch.count() - zero_matrices).max(1);
        let shortfall_db = -sum_db / others as f64;

        let is_silent = |entry: &usize| {
            batch.entries()[*entry..].iter().step_by(size).all(|z| z.norm_sqr() == 0.0)
        };
        let silent = (0..size).find(is_silent).filter(|_| batch.count() > 1);
        Self {
            zero_matrices,
            typical_shortfall_db: (shortfall_db > DEEPEST_TYPICAL_FADE_DB).then_some(shortfall_db),
            silent_pair: silent.map(|entry| (entry % n_rx, entry / n_rx)),
        }
    }
}
