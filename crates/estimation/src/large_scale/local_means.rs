//! Averaging fast fading out of a record.

use std::ops::Range;

use fadekit_core_math::{Result, check, db_to_power, power_to_db};

/// Lee's local means: the power of `levels_db`, averaged over consecutive stretches of `window` > 0 metres.
///
/// `travelled` is the distance along the route at each sample, and does not decrease. Each result is the
/// stretch's samples and their mean level. Powers are averaged, since the mean of Rayleigh levels in
/// dB is 2.5 dB low. Lee advises a window of 20 to 40 wavelengths, with 36 samples or more.
///
/// ```
/// let means = fadekit_estimation::large_scale::local_means(&[0.0, 1.0, 2.0], &[-80.0, -200.0, -70.0], 2.0)?;
/// assert!(means[0].0 == (0..2) && (means[0].1 + 83.01).abs() < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn local_means(
    travelled: &[f64],
    levels_db: &[f64],
    window: f64,
) -> Result<Vec<(Range<usize>, f64)>> {
    check::positive("the window", window)?;
    check::that(
        "the number of levels",
        levels_db.len() as f64,
        levels_db.len() == travelled.len(),
        "that of the distances",
    )?;
    check::each("a level in dB", levels_db, check::finite)?;
    check::each("a distance travelled", travelled, check::finite)?;
    for [before, after] in travelled.array_windows() {
        check::non_negative("a step along the route", after - before)?;
    }
    let mut means = Vec::new();
    let mut first = 0;
    while first < travelled.len() {
        let count =
            travelled[first..].partition_point(|position| position - travelled[first] < window);
        let stretch = first..first + count;
        means.push((stretch.clone(), level_of_mean_power(&levels_db[stretch])));
        first += count;
    }
    Ok(means)
}

/// Powers are taken relative to the peak, so that no level can overflow.
fn level_of_mean_power(levels_db: &[f64]) -> f64 {
    let peak = levels_db.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let sum: f64 = levels_db.iter().map(|level| db_to_power(level - peak)).sum();
    peak + power_to_db(sum / levels_db.len() as f64)
}
