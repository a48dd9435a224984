//! A guess at the axes of a complex array, from its shape and its values.
//!
//! Antennas are the short axes at one end. Along taps the power stands in a few places. Along tones
//! each value goes on from the last. Along time the magnitudes stay.

use fadekit_core_math::Complex64;
use fadekit_io::{Array, Axis, Layout, Variable};

/// So many values show what an axis is, and more than the second number are not read for it.
const ENOUGH_VALUES: usize = 1 << 20;
const MOST_VALUES: usize = 1 << 27;
/// An axis is cut to no less than this, which most profiles reach their peak within.
const SHORTEST_CUT: usize = 1024;

/// An axis that stands alone at an end is one of antennas up to this length.
const MOST_LONE_ANTENNAS: usize = 8;
/// Shorter axes are not taken for tones or taps.
const FEWEST_BINS: usize = 24;
/// A profile's strongest tap is this many times its median one, and it has half its power in this share of the taps.
const PEAK_OVER_FLOOR: f64 = 30.0;
const NARROW_SHARE: f64 = 0.1;
/// Neighbouring tones are at least this correlated; antennas half a wavelength apart seldom are.
const LEAST_TONE_CORRELATION: f64 = 0.8;
/// Independent Rayleigh magnitudes differ by 0.43 of the power, and those of a record by less than this.
const MOST_CHANGE_IN_TIME: f64 = 0.15;

/// What the values show along one axis.
#[derive(Clone, Copy, Default)]
struct Signs {
    is_peaked: bool,
    is_smooth: bool,
    keeps_magnitudes: bool,
}

/// One name for each axis of the `variable`.
pub fn guess(variable: &Variable) -> Vec<Axis> {
    let shape = variable.shape();
    let signs = signs(variable).unwrap_or_else(|| vec![Signs::default(); shape.len()]);
    let holds_bins =
        |k: usize| shape[k] >= FEWEST_BINS && (signs[k].is_peaked || signs[k].is_smooth);

    let mut axes = match Layout::guess_matrices(shape) {
        Some(layout) => layout.axes().to_vec(),
        None => vec![Axis::Sample; shape.len()],
    };
    // A long axis that goes on smoothly is rather tones than a large array.
    if (0..shape.len()).any(|k| axes[k] != Axis::Sample && holds_bins(k)) {
        axes.fill(Axis::Sample);
    }
    if !axes.contains(&Axis::Rx) {
        name_short_end(shape, &mut axes);
    }

    // Tones and taps lie nearer to the antennas than times do.
    let antennas_lead = axes.first().is_some_and(|&axis| axis != Axis::Sample);
    let mut open =
        Vec::from_iter((0..shape.len()).filter(|&k| axes[k] == Axis::Sample && shape[k] > 1));
    if !antennas_lead {
        open.reverse();
    }
    let peaked = open.iter().find(|&&k| holds_bins(k) && signs[k].is_peaked);
    // A smooth axis alone may as well be time.
    let smooth = open.iter().find(|&&k| holds_bins(k) && open.len() > 1);
    match (peaked, smooth) {
        (Some(&k), _) => axes[k] = Axis::Delay,
        (None, Some(&k)) => axes[k] = Axis::Freq,
        (None, None) => return axes,
    }
    if let Some(&k) = open.iter().find(|&&k| axes[k] == Axis::Sample && signs[k].keeps_magnitudes) {
        axes[k] = Axis::Time;
    }
    axes
}

/// Names up to two short axes at the end, or else at the start, rx and tx. One axis stays for the samples.
fn name_short_end(shape: &[usize], axes: &mut [Axis]) {
    let is_short = |&&length: &&usize| length <= MOST_LONE_ANTENNAS;
    let most = shape.len().saturating_sub(1).min(2);
    let at_end = shape.iter().rev().take(most).take_while(is_short).count();
    let at_start = shape.iter().take(most).take_while(is_short).count();
    let places = if at_end > 0 { shape.len() - at_end..shape.len() } else { 0..at_start };
    // Axes of length 1 in front are single samples, and say nothing of where the antennas are.
    if at_end > 0 || shape[places.clone()].iter().any(|&length| length > 1) {
        for (place, axis) in places.zip([Axis::Rx, Axis::Tx]) {
            axes[place] = axis;
        }
    }
}

/// The values of an array whose longest axis has been cut, and runs fastest. NaN counts as zero.
pub struct Excerpt {
    pub values: Vec<Complex64>,
    longest: usize,
    /// Of that axis.
    kept: usize,
}

/// `None` if the values cannot be read, or are far too many.
pub fn excerpt(variable: &Variable) -> Option<Excerpt> {
    let shape = variable.shape();
    let size = shape.iter().try_fold(1, |size: usize, &length| size.checked_mul(length))?;
    let longest =
        (0..shape.len()).max_by_key(|&k| shape[k]).filter(|_| (1..=MOST_VALUES).contains(&size))?;
    let others = size / shape[longest];
    let kept = (ENOUGH_VALUES / others).max(SHORTEST_CUT).min(shape[longest]);

    // As the only time, it can be selected from, and comes after all samples.
    let mut axes = vec![Axis::Sample; shape.len()];
    axes[longest] = Axis::Time;
    let layout = Layout::new(&axes).ok()?.select(&format!("time=0:{kept}")).ok()?;
    let mut values = Array::read(&[variable], &layout).ok()?.into_values();
    values.iter_mut().filter(|z| !z.is_finite()).for_each(|z| *z = Complex64::ZERO);
    Some(Excerpt { values, longest, kept })
}

/// For each axis.
fn signs(variable: &Variable) -> Option<Vec<Signs>> {
    let shape = variable.shape();
    let Excerpt { values, longest, kept } = excerpt(variable)?;
    let of_axis = |axis: usize| {
        if axis == longest {
            return Signs::along(&values, kept, 1);
        }
        let later = (axis + 1..shape.len()).filter(|&k| k != longest);
        Signs::along(&values, shape[axis], kept * later.map(|k| shape[k]).product::<usize>())
    };
    Some((0..shape.len()).map(of_axis).collect())
}

impl Signs {
    /// Along an axis of this `length`, whose neighbours lie a `stride` apart among the `values`.
    fn along(values: &[Complex64], length: usize, stride: usize) -> Self {
        let mut powers = vec![0.0; length];
        let mut correlation = 0.0;
        let mut change = 0.0;
        let mut energy = 0.0;
        for block in values.chunks_exact(length * stride) {
            // Each line has its own turn of the phase.
            let mut products = vec![Complex64::ZERO; stride];
            for (place, slice) in block.chunks_exact(stride).enumerate() {
                powers[place] += slice.iter().map(Complex64::norm_sqr).sum::<f64>();
            }
            for (index, (a, b)) in block.iter().zip(&block[stride..]).enumerate() {
                if *a != Complex64::ZERO && *b != Complex64::ZERO {
                    products[index % stride] += a.conj() * b;
                    change += (a.norm_sqr().sqrt() - b.norm_sqr().sqrt()).powi(2);
                    energy += (a.norm_sqr() + b.norm_sqr()) / 2.0;
                }
            }
            correlation += products.into_iter().map(Complex64::norm).sum::<f64>();
        }

        powers.sort_by(|a, b| b.total_cmp(a));
        let narrow = &powers[..(NARROW_SHARE * length as f64).ceil() as usize];
        Self {
            is_peaked: powers[0] > PEAK_OVER_FLOOR * powers[length / 2]
                && 2.0 * narrow.iter().sum::<f64>() > powers.iter().sum(),
            is_smooth: correlation > LEAST_TONE_CORRELATION * energy,
            keeps_magnitudes: change < MOST_CHANGE_IN_TIME * energy,
        }
    }
}
