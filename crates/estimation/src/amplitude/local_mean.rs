//! The local mean that fast fading rides on.

use fadekit_core_math::{Result, check};

/// The mean of the `window` ≥ 1 neighbouring `powers` around each one, which are linear and not negative.
///
/// Sample i has the window that begins at i − ⌊`window`/2⌋. Near the ends it is moved inwards, so that
/// every mean has as many samples; a longer window than the record is the whole record. Dividing
/// each power by its mean removes path loss and shadowing. It also removes a little of the fading,
/// unless the mean is [unbiased](unbiased_local_mean). Lee advises a window of 20 to 40 wavelengths.
///
/// ```
/// let means = fadekit_estimation::amplitude::sliding_local_mean(&[1.0, 2.0, 6.0, 1.0, 5.0], 3)?;
/// assert_eq!(means, [3.0, 3.0, 3.0, 4.0, 4.0]);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn sliding_local_mean(powers: &[f64], window: usize) -> Result<Vec<f64>> {
    check::at_least("samples in the window", window, 1)?;
    check::at_least("powers", powers.len(), 1)?;
    check::each("a power", powers, check::non_negative)?;
    let window = window.min(powers.len());
    let sums = window_sums(powers, window);
    check::each("a sum of powers", &sums, check::finite)?;
    let first_of = |sample: usize| sample.saturating_sub(window / 2).min(sums.len() - 1);
    Ok((0..powers.len()).map(|sample| sums[first_of(sample)] / window as f64).collect())
}

/// As [`sliding_local_mean`], but weighted so that dividing by it keeps the depth of the fading.
///
/// A plain mean of N independent samples follows each fade a little, which raises Nakagami's m by
/// (m + 1)/N and turns Rayleigh fading into K ≈ √(2/N). A mean that leaves a sample's own fade out only
/// adds its scatter, which lowers them as much. The two cancel if the squares of the weights sum to
/// twice the weight of that fade. So the middle quarter of the window has 0.46 of the others'
/// weight. That leaves under 1 % in m from 8 independent samples, and from 25 fades if they are
/// correlated, some 2 %.
///
/// ```
/// let means = fadekit_estimation::amplitude::unbiased_local_mean(&[3.0; 20], 8)?;
/// assert!(means.iter().all(|mean| (mean - 3.0).abs() < 1e-12));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn unbiased_local_mean(powers: &[f64], window: usize) -> Result<Vec<f64>> {
    let mut means = sliding_local_mean(powers, window)?;
    let window = window.min(powers.len());
    let middle = window.div_ceil(4);
    if middle == window {
        return Ok(means);
    }
    let inner = middle as f64;
    let outer = (window - middle) as f64;
    // The root of inner·w² + outer = 2w(inner·w + outer).
    let weight = ((outer * (outer + inner)).sqrt() - outer) / inner;
    for (mean, of_middle) in means.iter_mut().zip(sliding_local_mean(powers, middle)?) {
        let sum = window as f64 * *mean - (1.0 - weight) * inner * of_middle;
        *mean = sum / (outer + weight * inner);
    }
    Ok(means)
}

/// The sum of the window that begins at each sample. A running sum would keep the rounding of a
/// strong stretch, and drown a later weak one. So the record is cut into blocks of the window's
/// length, and each window is the end of one block plus the beginning of the next.
fn window_sums(powers: &[f64], window: usize) -> Vec<f64> {
    let mut sums = powers.to_vec();
    for block in sums.chunks_mut(window) {
        for place in (1..block.len()).rev() {
            block[place - 1] += block[place];
        }
    }
    sums.truncate(powers.len() - window + 1);
    for (block, next_block) in sums.chunks_mut(window).zip(powers[window..].chunks(window)) {
        let mut beginning = 0.0;
        for (sum, power) in block[1..].iter_mut().zip(next_block) {
            beginning += power;
            *sum += beginning;
        }
    }
    sums
}
