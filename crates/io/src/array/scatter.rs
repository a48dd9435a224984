//! Moves numbers from the file's order to their place in an [`Array`](super::Array).
//!
//! The file's indices are counted up like an odometer. Only the fastest dial turns at most elements, so the
//! offset of all others is summed anew only after a carry.

use fadekit_core_math::Complex64;

use super::Axis;
use super::layout::ResolvedAxis;
use super::storage::Part;

pub(crate) struct Scatter {
    /// The file's axes, fastest first, each with its stride in the result.
    axes: Vec<(ResolvedAxis, usize)>,
    /// The lengths of the result, indexed by [`Axis`].
    pub lengths: [usize; 7],
}

/// Where one axis stands.
struct Dial {
    index: usize,
    /// Its share of the offset in the result; `None` while the index is not selected.
    offset: Option<usize>,
}

impl Dial {
    fn at(index: usize, axis: &ResolvedAxis, stride: usize) -> Self {
        Self { index, offset: offset(axis, index, stride) }
    }
}

impl Scatter {
    pub fn new(axes: Vec<ResolvedAxis>, column_major: bool) -> Self {
        let mut order: Vec<usize> = (0..axes.len()).collect();
        order.sort_by_key(|&k| axes[k].axis);
        let mut strides = vec![0; axes.len()];
        let mut lengths = [1; 7];
        let mut stride = 1;
        for &k in order.iter().rev() {
            let kept: usize = axes[k].kept.iter().map(ExactSizeIterator::len).sum();
            strides[k] = stride;
            stride *= kept;
            lengths[axes[k].axis as usize] *= kept;
        }
        let mut axes: Vec<_> =
            axes.into_iter().zip(strides).filter(|(axis, _)| axis.length > 1).collect();
        if !column_major {
            axes.reverse();
        }
        Self { axes, lengths }
    }

    /// Places the elements that begin at `first` in the file's order.
    pub fn place(&self, part: Part, first: usize, numbers: &[f64], out: &mut [Complex64]) {
        let mut rest = first;
        let mut dials = Vec::new();
        for (axis, stride) in &self.axes {
            dials.push(Dial::at(rest % axis.length, axis, *stride));
            rest /= axis.length;
        }
        let outer =
            |dials: &[Dial]| dials.iter().skip(1).map(|dial| dial.offset).sum::<Option<usize>>();
        let mut base = outer(&dials);
        for element in numbers.chunks_exact(part.numbers()) {
            if let (Some(base), Some(inner)) =
                (base, dials.first().map_or(Some(0), |dial| dial.offset))
            {
                // With an axis of parts, places count the halves of complex numbers.
                let place = base + inner;
                let apart = self.lengths[Axis::Part as usize] == 2;
                let z = &mut out[place >> usize::from(apart)];
                match part {
                    _ if apart && place % 2 == 1 => z.im = element[0],
                    Part::Real => z.re = element[0],
                    Part::Imaginary => z.im = element[0],
                    Part::Interleaved => *z = Complex64::new(element[0], element[1]),
                }
            }
            let mut carried = false;
            for (dial, (axis, stride)) in dials.iter_mut().zip(&self.axes) {
                let index = if dial.index + 1 == axis.length { 0 } else { dial.index + 1 };
                *dial = Dial::at(index, axis, *stride);
                if index != 0 {
                    break;
                }
                carried = true;
            }
            if carried {
                base = outer(&dials);
            }
        }
    }
}

fn offset(axis: &ResolvedAxis, index: usize, stride: usize) -> Option<usize> {
    let mut before = 0;
    for range in &axis.kept {
        if range.contains(&index) {
            return Some((before + index - range.start) * stride);
        }
        before += range.len();
    }
    None
}
