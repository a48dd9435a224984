//! Lagrange's polynomial through six points. At 16 points a cycle its error is below 2·10⁻⁵.

use fadekit_core_math::{Complex64, vector_arch};
use pulp::{Simd, WithSimd, bytemuck};

pub(super) const POINTS: usize = 6;
/// Samples that are formed together.
const GROUP: usize = 8;
/// The largest factor whose weights are tabulated, in 12 KiB. Beyond it, each interval forms its polynomial.
const LARGEST_TABLE: u64 = 128;

type Weights = [[Complex64; GROUP]; POINTS];

#[derive(Clone)]
pub(super) struct Lagrange {
    factor: u64,
    /// For a small factor, the weights of each group of offsets; each stands in both parts of a number.
    table: Vec<Weights>,
}

/// The polynomial through y at −2 … 3, in Newton's form on the nodes 0, 1, −1, 2, −2.
#[inline(always)]
fn polynomial(y: &[Complex64]) -> impl Fn(f64) -> Complex64 + use<> {
    let first: [Complex64; 5] = std::array::from_fn(|k| y[k + 1] - y[k]);
    let second: [Complex64; 4] = std::array::from_fn(|k| first[k + 1] - first[k]);
    let third: [Complex64; 3] = std::array::from_fn(|k| second[k + 1] - second[k]);
    let fourth = [third[1] - third[0], third[2] - third[1]];
    let c = [
        y[2],
        first[2],
        second[1] * 0.5,
        third[1] / 6.0,
        fourth[0] / 24.0,
        (fourth[1] - fourth[0]) / 120.0,
    ];
    move |x| {
        c[0] + (c[1]
            + (c[2] + (c[3] + (c[4] + c[5] * (x + 2.0)) * (x - 2.0)) * (x + 1.0)) * (x - 1.0))
            * x
    }
}

impl Lagrange {
    /// For `factor` samples from one point to the next.
    pub fn new(factor: u64) -> Self {
        let weights = |first: u64| {
            std::array::from_fn(|point| {
                let unit: [Complex64; POINTS] =
                    std::array::from_fn(|k| Complex64::new(1.0, 1.0) * f64::from(k == point));
                std::array::from_fn(|k| {
                    polynomial(&unit)((first + k as u64) as f64 / factor as f64)
                })
            })
        };
        let tabulated = if factor <= LARGEST_TABLE { factor } else { 0 };
        Self { factor, table: (0..tabulated).step_by(GROUP).map(weights).collect() }
    }

    /// Fills `out` from `offset` samples past the third of the `points`, which must last to its end.
    pub fn fill(&self, points: &[Complex64], mut offset: u64, mut out: &mut [Complex64]) {
        if !self.table.is_empty() {
            return vector_arch().dispatch(Tabulated {
                lagrange: self,
                points,
                offset: offset as usize,
                out,
            });
        }
        let mut windows = points.windows(POINTS);
        let step = (self.factor as f64).recip();
        while !out.is_empty()
            && let Some(points) = windows.next()
        {
            let (now, later) =
                out.split_at_mut((self.factor - offset).min(out.len() as u64) as usize);
            let at = polynomial(points);
            now.iter_mut()
                .zip(offset as i64..)
                .for_each(|(gain, offset)| *gain = at(offset as f64 * step));
            offset = 0;
            out = later;
        }
    }
}

struct Tabulated<'a> {
    lagrange: &'a Lagrange,
    points: &'a [Complex64],
    offset: usize,
    out: &'a mut [Complex64],
}

#[inline(always)]
fn group<S: Simd>(simd: S, weights: &Weights, points: &[Complex64], out: &mut [Complex64; GROUP]) {
    for (k, out) in S::as_mut_simd_c64s(out).0.iter_mut().enumerate() {
        let mut sum = simd.splat_f64s(0.0);
        for (weights, &point) in weights.iter().zip(&points[..POINTS]) {
            let weights = bytemuck::cast(S::as_simd_c64s(weights).0[k]);
            sum = simd.mul_add_e_f64s(weights, bytemuck::cast(simd.splat_c64s(point)), sum);
        }
        *out = bytemuck::cast(sum);
    }
}

impl WithSimd for Tabulated<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { lagrange, points, mut offset, out } = self;
        let factor = lagrange.factor as usize;
        let mut point = 0;
        let mut done = 0;
        while done < out.len() {
            let weights = &lagrange.table[offset / GROUP];
            let skipped = offset % GROUP;
            let count = (GROUP - skipped).min(factor - offset);
            match out[done..].first_chunk_mut() {
                // What lies beyond the interval's end is overwritten by the next group.
                Some(whole) if skipped == 0 => group(simd, weights, &points[point..], whole),
                _ => {
                    let mut whole = [Complex64::ZERO; GROUP];
                    group(simd, weights, &points[point..], &mut whole);
                    out[done..]
                        .iter_mut()
                        .zip(&whole[skipped..])
                        .for_each(|(gain, value)| *gain = *value);
                }
            }
            done += count;
            offset += count;
            if offset == factor {
                point += 1;
                offset = 0;
            }
        }
    }
}
