//! Whether the level of a record drifts beneath its fading.
//!
//! Slow fading also makes one stretch stronger than the next, so the size of a change tells
//! nothing. A drift shows as a second, slower scale. The variogram of the levels in dB rises until
//! the fading has decorrelated, and levels off there. Beyond that lag, the means of blocks are
//! uncorrelated if the record is stationary, and correlated if its level drifts.

use fadekit_core_math::Result;

use super::levels::{FEWEST_BLOCKS, Levels};

/// Jakes' correlation has a long tail, which gives blocks up to this covariance, in units of the
/// scatter between neighbours.
const COVARIANCE_OF_FADING: f64 = 0.5;
/// Chance adds about 1/√blocks to it. The margin is wide, since levels in dB are skewed and many
/// lengths of block are tried.
const STANDARD_ERRORS: f64 = 6.0;
/// A drift with less than this share of the fading's variance lowers K by less than that share.
const HARMLESS_SHARE: f64 = 0.1;
/// A local mean needs this many lags of decorrelation, and this many samples, to spare the fading.
const FEWEST_LAGS_IN_A_WINDOW: usize = 16;
const SHORTEST_WINDOW: usize = 32;

/// A slow change of the level: path loss, shadowing or steps of a receiver's gain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelDrift {
    /// Roughly its standard deviation, in dB.
    pub deviation_db: f64,
    /// The samples of a [local mean](super::sliding_local_mean) that would follow it.
    pub window: usize,
}

/// The drift in `records` of linear powers, each in the order of time or place, if there is one.
///
/// The records should fade equally fast, and may differ in their mean levels. Zeros are passed over.
/// Fading that is stationary gives `None` however slow it is, and so does a record of fewer than
/// some 20 fades, in which the two cannot be told apart.
///
/// ```
/// use fadekit_estimation::amplitude::level_drift;
///
/// let mut stream = fadekit_core_math::Stream::new(0, 0);
/// let mut powers: Vec<f64> = (0..4000).map(|_| stream.complex_normal().norm_sqr()).collect();
/// assert!(level_drift(&[&powers])?.is_none());
/// powers[2000..].iter_mut().for_each(|power| *power *= 10.0);
/// assert!((level_drift(&[&powers])?.unwrap().deviation_db - 5.0).abs() < 0.5);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn level_drift(records: &[impl AsRef<[f64]>]) -> Result<Option<LevelDrift>> {
    let levels = Levels::of(records)?;
    let Some(lag) = levels.decorrelation_lag() else { return Ok(None) };
    let harmless_variance = HARMLESS_SHARE * levels.variogram(lag);

    let mut drift_variance: f64 = 0.0;
    let mut least_scatter = f64::INFINITY;
    let mut steadiest_length = lag;
    let mut length = 2 * lag;
    let mut blocks = levels.block_means(length);
    // Records may be copies of each other, as neighbouring tones are, so only one's blocks count.
    while blocks.longest() >= FEWEST_BLOCKS {
        let scatter = blocks.variogram(1);
        // Next neighbours touch, and so share a fade.
        let covariance = blocks.mean_of_pairs(2, |one, other| one * other);
        let by_chance = COVARIANCE_OF_FADING + STANDARD_ERRORS / (blocks.longest() as f64).sqrt();
        if covariance > by_chance * scatter && covariance > harmless_variance {
            drift_variance = drift_variance.max(covariance);
        }
        if scatter < least_scatter {
            least_scatter = scatter;
            steadiest_length = length;
        }
        length *= 2;
        blocks = blocks.block_means(2);
    }
    let window = steadiest_length.max(FEWEST_LAGS_IN_A_WINDOW * lag).max(SHORTEST_WINDOW);
    Ok((drift_variance > 0.0).then(|| LevelDrift { deviation_db: drift_variance.sqrt(), window }))
}
