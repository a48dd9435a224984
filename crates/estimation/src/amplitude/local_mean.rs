//! The local mean that fast fading rides on.

use fadekit_core_math::{Result, check};

/// The mean of the `window` ≥ 1 neighbouring `powers` around each one, which are linear and not negative.
///
/// Sample i has the window that begins at i − ⌊`window`/2⌋. Near the ends it is moved inwards, so that
/// every mean has as many samples; a longer window than the record is the whole record. Dividing
/// each power by its mean removes path loss and shadowing. It also removes a little of the fading,
/// so the window should hold dozens of fades: Lee advises 20 to 40 wavelengths.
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
