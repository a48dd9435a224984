//! A receiver's floor in a drive test.

/// Rounded readings thin out towards the weakest level. A floor is assumed where that level has
/// more than twice the readings of the next, and this many more for chance.
const CHANCE_READINGS: usize = 5;

/// How many of the `losses_db` stand at the very largest one, if they pile up there.
///
/// Receivers log a signal that is too weak as their lowest level. Such readings flatten the slope,
/// unless the test is [censored](super::DriveTest::censored) there.
///
/// ```
/// use fadekit_estimation::large_scale::readings_at_floor;
///
/// let losses_db = Vec::from_iter((100..140).map(|loss| f64::from(loss).min(130.0)));
/// assert_eq!(readings_at_floor(&losses_db), Some(10));
/// assert_eq!(readings_at_floor(&losses_db[..30]), None);
/// ```
pub fn readings_at_floor(losses_db: &[f64]) -> Option<usize> {
    let mut weakest_first = losses_db.to_vec();
    weakest_first.sort_by(|a, b| b.total_cmp(a));
    let mut counts = weakest_first.chunk_by(|a, b| a == b).map(<[f64]>::len);
    let weakest = counts.next()?;
    let next = counts.next()?;
    (weakest > 2 * next + CHANCE_READINGS).then_some(weakest)
}
