//! Whether tones ascend, or stand in the order of a Fourier transform.

use fadekit_core_math::{Complex64, Result};

use super::continuity::{BREAK_OVER_USUAL, Continuity, ENOUGH_ENTRIES};
use super::unused_tones::some_responses;

/// Whether the halves of the band seem to have changed places, as they have between ascending tones
/// and a Fourier transform's order.
///
/// The `values` run by response, tone and antenna pair, with so many `tones` and `pairs`; the
/// `unused` tones are passed over. Then either the guards lie in the middle, or the response jumps
/// there and goes on from the last tone to the first.
///
/// ```
/// use fadekit_core_math::Complex64;
/// use fadekit_estimation::small_scale::halves_look_swapped;
///
/// let mut tones = Vec::from_iter((0..64).map(|k| Complex64::cis(-0.15 * f64::from(k))));
/// assert!(!halves_look_swapped(&tones, 64, 1, &[])?);
/// tones.rotate_left(32);
/// assert!(halves_look_swapped(&tones, 64, 1, &[])?);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn halves_look_swapped(
    values: &[Complex64],
    tones: usize,
    pairs: usize,
    unused: &[usize],
) -> Result<bool> {
    let responses = some_responses(values, tones, pairs, ENOUGH_ENTRIES)?;
    let mut is_used = vec![true; tones];
    unused.iter().filter(|&&tone| tone < tones).for_each(|&tone| is_used[tone] = false);
    let used = (0..tones).filter(|&tone| is_used[tone]);
    let used = Vec::from_iter(used.map(|tone| (tone, tone as f64)));
    // Of an odd number of tones, either half may be the longer.
    let looks_swapped_at = |seam| looks_swapped_at(seam, &responses, tones, pairs, &used);
    Ok(looks_swapped_at(tones.div_ceil(2)) || tones % 2 == 1 && looks_swapped_at(tones / 2))
}

/// If the second half begins at the tone `seam`. Each of the `used` tones has its index and its place.
fn looks_swapped_at(
    seam: usize,
    responses: &[&[Complex64]],
    tones: usize,
    pairs: usize,
    used: &[(usize, f64)],
) -> bool {
    /// In steps: 80 MHz of Wi-Fi lacks three tones at the carrier.
    const WIDEST_CENTRE: usize = 4;

    let middle = used.partition_point(|&(tone, _)| tone < seam);
    if middle == 0 || middle == used.len() {
        return false;
    }
    let last = used.len() - 1;
    let across_middle = used[middle].0 - used[middle - 1].0;
    let across_ends = used[0].0 + tones - used[last].0;
    if across_middle > across_ends.max(WIDEST_CENTRE) {
        return across_ends <= WIDEST_CENTRE;
    }

    let continuity = Continuity::new(responses, pairs, used);
    let Some(changes) = continuity.changes(across_middle) else { return false };
    let at_middle = continuity.change(middle - 1, middle, across_middle);
    let at_ends = continuity.change(last, 0, across_ends);
    changes.is_break(middle - 1, at_middle, across_middle) && at_middle > BREAK_OVER_USUAL * at_ends
}
