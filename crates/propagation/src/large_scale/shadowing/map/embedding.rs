//! A periodic Gaussian field, made by Fourier transforms, of which the map is a corner.
//!
//! The correlation is even in both directions, so a quarter of its spectrum is kept; the field is
//! real, so half of the noise is drawn; and only the rows of the map are transformed back.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Error, Result, Stream, check, parallel};
use rustfft::{Fft, FftPlanner};

use super::NEGLIGIBLE;
use crate::large_scale::shadowing::points::INVALID;

const MAX_CELLS: usize = 1 << 30;

/// The search for a period gives up beyond these, once it has tried the least padding.
const MAX_SEARCHED_CELLS: usize = MAX_CELLS / 16;
const MAX_SEARCHED_PADDING: f64 = 1e7;

/// A correlation's reach is sought at this many radii, which grow by this ratio from 1 to 6·10⁷ cells.
const RADII: i32 = 6000;
const RADIUS_STEP: f64 = 1.003;
/// The reach over the last radius at which the correlation counts; more than one step.
const REACH_MARGIN: f64 = 1.01;

/// The most by which a covariance may be off, which is half of the 10⁻⁹ that maps promise.
const MAX_CLIPPED: f64 = 5.0 * NEGLIGIBLE;

/// Rows or columns in one task; their values share cache lines when they are read across.
const GROUP: usize = 8;

type Correlation<'a> = dyn Fn(f64) -> f64 + Sync + 'a;

#[derive(Clone)]
pub(super) struct Embedding {
    size: (usize, usize),
    along_y: Arc<dyn Fft<f64>>,
    along_x: Arc<dyn Fft<f64>>,
    /// The amplitude of each wave: a list over k_y for each k_x, up to half the period in both.
    amplitudes: Vec<Vec<f64>>,
}

/// The next even length with small prime factors. A single row or column needs no period.
fn period(points: usize, padding: f64) -> usize {
    let least = points + padding.min(MAX_CELLS as f64).ceil() as usize;
    let lengths =
        [2, 6, 10, 18, 30, 54].map(|factor| factor * least.div_ceil(factor).next_power_of_two());
    if points == 1 { 1 } else { lengths.into_iter().fold(usize::MAX, usize::min) }
}

fn scratch(fft: &dyn Fft<f64>) -> Vec<Complex64> {
    vec![Complex64::ZERO; fft.get_inplace_scratch_len()]
}

/// The transforms of `count` real, even sequences given by `value(sequence, index)`, two at a time.
fn even_transforms(
    fft: &dyn Fft<f64>,
    count: usize,
    value: impl Fn(usize, usize) -> f64 + Sync,
) -> Vec<Vec<f64>> {
    let length = fft.len();
    let half = length / 2 + 1;
    let group = |group: usize| {
        let mut buffer = vec![Complex64::ZERO; length];
        let mut scratch = scratch(fft);
        let mut spectra = Vec::new();
        for first in (group * GROUP..count.min((group + 1) * GROUP)).step_by(2) {
            for k in 0..half {
                buffer[k] = Complex64::new(
                    value(first, k),
                    if first + 1 < count { value(first + 1, k) } else { 0.0 },
                );
                buffer[(length - k) % length] = buffer[k];
            }
            fft.process_with_scratch(&mut buffer, &mut scratch);
            spectra.extend([
                buffer[..half].iter().map(|z| z.re).collect(),
                buffer[..half].iter().map(|z| z.im).collect(),
            ]);
        }
        spectra
    };
    parallel::map(count.div_ceil(GROUP), group).into_iter().flatten().take(count).collect()
}

impl Embedding {
    /// For a correlation that is negligible beyond `reach` cells. Summed over its periodic images it
    /// is positive definite on the torus, and no image reaches the map.
    pub fn periodic(
        size: (usize, usize),
        reach: f64,
        correlation: &Correlation<'_>,
    ) -> Result<Self> {
        let (rows, columns) = (period(size.0, reach), period(size.1, reach));
        let image = |y: usize, x: usize| match ((y * y + x * x) as f64).sqrt() {
            r if r <= reach => correlation(r),
            _ => 0.0,
        };
        let across = |y: usize, x: usize| {
            image(y, x) + if columns > 1 { image(y, columns - x) } else { 0.0 }
        };
        let both =
            |y: usize, x: usize| across(y, x) + if rows > 1 { across(rows - y, x) } else { 0.0 };
        Self::new(size, (rows, columns), (reach as usize).min(rows / 2) + 1, both)?.ok_or(INVALID)
    }

    /// For any correlation: the period grows until the reach fits or, cut off at half the period, the
    /// correlation is positive definite.
    pub fn search(size: (usize, usize), correlation: &Correlation<'_>) -> Result<Self> {
        let reach = (0..RADII)
            .rev()
            .map(|k| RADIUS_STEP.powi(k))
            .find(|&r| correlation(r).is_nan() || correlation(r).abs() > NEGLIGIBLE)
            .map_or(1.0, |r| REACH_MARGIN * r);
        let least_padding = size.0.max(size.1) as f64;
        let mut padding = least_padding;
        while reach > padding {
            let (rows, columns) = (period(size.0, padding), period(size.1, padding));
            let too_many = rows.saturating_mul(columns) > MAX_SEARCHED_CELLS;
            if padding > least_padding && too_many || padding > MAX_SEARCHED_PADDING {
                return Err(Error::Unavailable {
                    name: "an exact map",
                    cases: "a positive definite correlation that dies out within some thousand cells",
                });
            }
            let cut_off = |y: usize, x: usize| correlation((y as f64).hypot(x as f64));
            if let Some(embedding) = Self::new(size, (rows, columns), rows / 2 + 1, cut_off)? {
                return Ok(embedding);
            }
            padding *= 2.0;
        }
        Self::periodic(size, reach, correlation)
    }

    /// `covariance(y, x)` is zero from the row `live_rows` on. `None` if it is indefinite.
    fn new(
        size: (usize, usize),
        (rows, columns): (usize, usize),
        live_rows: usize,
        covariance: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Result<Option<Self>> {
        check::at_most(
            "the number of cells of the embedding",
            rows.saturating_mul(columns),
            MAX_CELLS,
        )?;
        let mut planner = FftPlanner::new();
        let along_y = planner.plan_fft_forward(rows);
        let along_x = planner.plan_fft_forward(columns);
        let by_rows = even_transforms(&*along_x, live_rows, covariance);
        let mut amplitudes = even_transforms(&*along_y, columns / 2 + 1, |k_x, y| {
            by_rows.get(y).map_or(0.0, |row| row[k_x])
        });
        let cells = (rows * columns) as f64;
        let mut clipped = 0.0;
        for (k_x, column) in amplitudes.iter_mut().enumerate() {
            // A wave stands for its mirror image too, and only its real part is kept.
            let weight = if k_x == 0 || 2 * k_x == columns { 2.0 } else { 4.0 } / cells;
            for value in column {
                clipped += weight * (value.abs() - *value) / 2.0;
                *value = (weight * value.max(0.0)).sqrt();
            }
        }
        // Clearing the negative eigenvalues changes no covariance by more than their sum.
        Ok((clipped <= MAX_CLIPPED).then_some(Self { size, along_y, along_x, amplitudes }))
    }

    pub fn draw(&self, sigma: f64, seed: u64) -> Result<Vec<f64>> {
        let (rows, columns) = self.size;
        let period_y = self.along_y.len();
        let period_x = self.along_x.len();
        let mut map = check::allocate(rows, columns, 0.0)?;
        // Each group of columns keeps the map's rows, with its waves side by side.
        let groups = parallel::map(self.amplitudes.len().div_ceil(GROUP), |group| {
            let mut waves = vec![Complex64::ZERO; period_y];
            let mut scratch = scratch(&*self.along_y);
            let mut kept = vec![[Complex64::ZERO; GROUP]; rows];
            for (k_x, amplitudes) in
                self.amplitudes.iter().enumerate().skip(group * GROUP).take(GROUP)
            {
                Stream::new(seed, k_x as u64).fill_complex_normal(&mut waves);
                waves
                    .iter_mut()
                    .enumerate()
                    .for_each(|(k_y, wave)| *wave *= amplitudes[k_y.min(period_y - k_y)]);
                self.along_y.process_with_scratch(&mut waves, &mut scratch);
                kept.iter_mut().zip(&waves).for_each(|(row, wave)| row[k_x % GROUP] = *wave);
            }
            kept
        });
        parallel::map_chunks(&mut map, GROUP * columns, |group, out| {
            let mut buffer = vec![Complex64::ZERO; period_x];
            let mut scratch = scratch(&*self.along_x);
            for (pair, out) in out.chunks_mut(2 * columns).enumerate() {
                // The Hermitian parts of two rows transform to the real and the imaginary part of one.
                let row = group * GROUP + 2 * pair;
                buffer.fill(Complex64::ZERO);
                for k_x in 0..self.amplitudes.len() {
                    let kept = &groups[k_x / GROUP];
                    let (a, b) =
                        (kept[row][k_x % GROUP], kept[(row + 1).min(rows - 1)][k_x % GROUP]);
                    buffer[k_x] += Complex64::new(a.re - b.im, a.im + b.re);
                    buffer[if k_x == 0 { 0 } else { period_x - k_x }] +=
                        Complex64::new(a.re + b.im, b.re - a.im);
                }
                self.along_x.process_with_scratch(&mut buffer, &mut scratch);
                let (first, second) = out.split_at_mut(columns);
                first.iter_mut().zip(&buffer).for_each(|(level, z)| *level = sigma / 2.0 * z.re);
                second.iter_mut().zip(&buffer).for_each(|(level, z)| *level = sigma / 2.0 * z.im);
            }
        });
        Ok(map)
    }
}
