//! Values on an even grid from samples that have gaps or are uneven.
//!
//! A channel fills only some of the delays that its tones could tell apart, and only some of the
//! Doppler shifts. So a missing value follows from its neighbours, by Wiener's interpolator. That
//! needs the power spectrum, which needs the even grid: the two are found in turn, as in Stoica, Li
//! and Ling's missing-data iterative adaptive approach.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::DenseSolveCore;
use fadekit_core_math::linalg::{inner_product, product, trace};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result};
use rustfft::FftPlanner;

use super::quartiles::{lower_quartile, median};
use super::{Periodogram, Window};

/// A sample may be off its place on a grid by this share of a step, for its rounding in a file.
const PLACE_TOLERANCE: f64 = 0.01;
/// A finer grid than this many places to a sample has too many aliases to tell apart.
const MOST_PLACES_A_SAMPLE: f64 = 3.0;

/// From this many steps of the grid on, samples have aliases within its range.
pub(super) const COARSE: f64 = 1.5;

/// A block interpolates among this many samples, with the help of half as many to either side.
const CORE: usize = 32;
/// Finer bins would describe correlations that reach beyond a block.
const MOST_BINS: usize = 128;
/// An alias loses power quadratically, and is gone after about six.
const ITERATIONS: usize = 10;
/// The noise to begin with and the least, as shares of the power. The least keeps the system regular.
const FIRST_NOISE: f64 = 0.1;
const LEAST_NOISE: f64 = 1e-8;

/// Where samples stand on an even grid that begins at the first of them.
pub(super) struct Places {
    pub step: f64,
    /// In steps.
    pub places: Vec<f64>,
}

impl Places {
    /// Of two or more `positions` that do not fall, and span more than zero. The grid is the one that
    /// they all lie on, if there is such a one; otherwise it has their typical step.
    pub fn of(positions: &[f64]) -> Self {
        Self::on_lattice(positions).unwrap_or_else(|| {
            let step = typical_step(&steps_of(positions));
            Self::with_step(positions, step)
        })
    }

    /// On a grid of this `step`. What is within rounding of a place is put on it.
    pub fn with_step(positions: &[f64], step: f64) -> Self {
        let place = |position: &f64| {
            let place = (position - positions[0]) / step;
            if (place - place.round()).abs() < PLACE_TOLERANCE { place.round() } else { place }
        };
        Self { step, places: positions.iter().map(place).collect() }
    }

    fn on_lattice(positions: &[f64]) -> Option<Self> {
        let steps = steps_of(positions);
        let least = steps.iter().copied().fold(f64::INFINITY, f64::min);
        // Step by step, so that the rounding of the least does not add up.
        let count: f64 = steps.iter().map(|step| (step / least).round()).sum();
        if least == 0.0 || count > MOST_PLACES_A_SAMPLE * positions.len() as f64 {
            return None;
        }
        let span = positions[positions.len() - 1] - positions[0];
        let grid = Self::with_step(positions, span / count);
        grid.places.iter().all(|place| place.fract() == 0.0).then_some(grid)
    }

    /// The number of places from the first sample to the last.
    pub fn count(&self) -> usize {
        self.places[self.places.len() - 1].round() as usize + 1
    }

    /// In steps of the grid: half of the span lies in steps between samples that are no wider.
    pub fn coarse_step(&self) -> f64 {
        let mut steps = steps_of(&self.places);
        steps.sort_by(f64::total_cmp);
        let mut left = steps.iter().sum::<f64>() / 2.0;
        for step in steps {
            left -= step;
            if left <= 0.0 {
                return step;
            }
        }
        1.0
    }

    /// Whether each place has its one sample.
    pub fn is_complete(&self) -> bool {
        self.places.iter().enumerate().all(|(index, &place)| place == index as f64)
    }
}

pub(super) fn steps_of(positions: &[f64]) -> Vec<f64> {
    positions.array_windows().map(|[before, after]| after - before).collect()
}

/// The median of one or more `steps`, which lost samples do not change. Of samples that come in
/// bursts that is far too short, and the mean stands in.
pub(super) fn typical_step(steps: &[f64]) -> f64 {
    let mean = crate::mean(steps);
    let median = median(steps);
    if median >= mean / 2.0 { median } else { mean }
}

/// What the interpolator takes the series to be: a spectrum that is flat within each bin, and white noise.
pub(super) struct Prior {
    /// The middle of each bin in cycles a step, and its power.
    bins: Vec<(f64, f64)>,
    noise: f64,
}

/// Makes a run of the even grid from the samples near it.
#[derive(Debug)]
pub(super) struct Block {
    samples: Range<usize>,
    /// A row for each place and a column for each sample; `None` where the samples are the places.
    weights: Option<Mat<Complex64>>,
    /// The power that the samples leave open, summed over the places and as a share of the mean power.
    pub unexplained: f64,
}

/// A [`Block`] with the inverse of its samples' covariance, from which the noise is learnt.
struct Solved {
    block: Block,
    precision: Option<Mat<Complex64>>,
}

impl Block {
    /// Appends its places to `even`. Both that and the `values` hold `width` series side by side.
    pub fn apply(&self, values: &[Complex64], width: usize, even: &mut Vec<Complex64>) {
        let own = &values[self.samples.start * width..self.samples.end * width];
        let Some(weights) = &self.weights else {
            return even.extend_from_slice(own);
        };
        let own = MatRef::from_column_major_slice(own, width, self.samples.len());
        let places = product(own, weights.transpose());
        even.extend(places.col_iter().flat_map(|place| place.iter()));
    }
}

impl Prior {
    /// From `values` at the `grid`'s samples, with `width` series side by side. Their spectrum lies
    /// within one cycle a step above `lowest`, which matters only for samples between the places.
    pub fn learn(grid: &Places, values: &[Complex64], width: usize, lowest: f64) -> Result<Self> {
        let power = values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64;
        if !power.is_normal() {
            return Err(Error::AllZero { name: "the measurement" });
        }
        let values = Vec::from_iter(values.iter().map(|z| z / power.sqrt()));
        let bins = grid.count().min(MOST_BINS);
        let mut prior = Self::new(&first_spectrum(grid, &values, width, bins), lowest, FIRST_NOISE);
        for _ in 0..ITERATIONS {
            let mut even = Vec::with_capacity(grid.count() * width);
            // The likelihood is highest in the noise where |R⁻¹x|² is the trace of R⁻¹.
            let mut found = 0.0;
            let mut expected = 0.0;
            for core in cores(grid) {
                let Solved { block, precision } = prior.solve(grid, core)?;
                block.apply(&values, width, &mut even);
                if let Some(precision) = precision {
                    let all = MatRef::from_row_major_slice(&values, grid.places.len(), width);
                    found +=
                        product(precision.as_ref(), all.get(block.samples, ..)).squared_norm_l2();
                    expected += trace(precision.as_ref()) * width as f64;
                }
            }
            let noise = (prior.noise * found / expected).max(LEAST_NOISE);
            prior = Self::new(&mean_spectrum(&even, width, bins), lowest, noise);
        }
        Ok(prior)
    }

    fn new(spectrum: &Periodogram, lowest: f64, noise: f64) -> Self {
        let bin = |(bin, &power): (usize, &f64)| {
            (lowest + (spectrum.frequency(bin) - lowest).rem_euclid(1.0), power)
        };
        Self { bins: spectrum.powers.iter().enumerate().map(bin).collect(), noise }
    }

    /// The blocks that make up the `grid`, in order.
    pub fn blocks(&self, grid: &Places) -> impl Iterator<Item = Result<Block>> {
        cores(grid).map(|core| Ok(self.solve(grid, core)?.block))
    }

    /// Without the noise, with a row for each place of `rows` and a column for each of `columns`.
    fn covariance(&self, rows: &[f64], columns: &[f64]) -> Mat<Complex64> {
        let waves = |places: &[f64]| {
            Mat::from_fn(places.len(), self.bins.len(), |k, bin| {
                let (frequency, power) = self.bins[bin];
                Complex64::from_polar(power.sqrt(), TAU * frequency * (places[k] - columns[0]))
            })
        };
        let lines = product(waves(rows).as_ref(), waves(columns).adjoint());
        Mat::from_fn(rows.len(), columns.len(), |i, k| {
            // Spreading a line over its bin multiplies its correlation by a sinc.
            let x = PI * (rows[i] - columns[k]) / self.bins.len() as f64;
            lines[(i, k)] * if x == 0.0 { 1.0 } else { x.sin() / x }
        })
    }

    /// For the places that are nearest to the samples of a `core`.
    fn solve(&self, grid: &Places, core: Range<usize>) -> Result<Solved> {
        let all = &grid.places;
        let first_place = |sample: usize| match sample {
            0 => 0,
            _ if sample == all.len() => grid.count(),
            _ => (all[sample - 1].midpoint(all[sample]).ceil() as usize).min(grid.count()),
        };
        let places = first_place(core.start)..first_place(core.end);
        let places = Vec::from_iter(places.map(|place| place as f64));
        if places == all[core.clone()] {
            let block = Block { samples: core, weights: None, unexplained: 0.0 };
            return Ok(Solved { block, precision: None });
        }

        let end = (core.start.saturating_sub(CORE / 2) + 2 * CORE).min(all.len());
        let samples = end.saturating_sub(2 * CORE)..end;
        let near = &all[samples.clone()];
        let mut among = self.covariance(near, near);
        for k in 0..near.len() {
            among[(k, k)] += self.noise;
        }
        let singular = |_| Error::Singular { name: "the covariance of neighbouring samples" };
        let precision = among.llt(Side::Lower).map_err(singular)?.inverse();
        let cross = self.covariance(&places, near);
        let mut weights = product(cross.as_ref(), precision.as_ref());

        let powers = Vec::from_iter(self.bins.iter().map(|&(_, power)| power));
        let total: f64 = powers.iter().sum();
        // Nothing can predict what is white.
        let white = self.noise + lower_quartile(&powers) * powers.len() as f64;
        let mut unexplained = 0.0;
        for (row, place) in places.iter().enumerate() {
            let explained = (weights.row(row) * cross.row(row).adjoint()).re;
            unexplained += (total - explained - white).max(0.0) / (total + self.noise);
            // A place also gets its own sample's noise. So that stays white, and a sample that lies
            // on a place is kept as it was measured.
            if let Some(own) = near.iter().position(|sample| (sample - place).abs() < 0.5) {
                for k in 0..near.len() {
                    weights[(row, k)] += self.noise * precision[(own, k)];
                }
            }
        }
        let block = Block { samples, weights: Some(weights), unexplained };
        Ok(Solved { block, precision: Some(precision) })
    }
}

fn cores(grid: &Places) -> impl Iterator<Item = Range<usize>> + use<> {
    let samples = grid.places.len();
    (0..samples).step_by(CORE).map(move |first| first..samples.min(first + CORE))
}

/// A broad peak where the closest samples point, which are the only ones without aliases: the
/// spectrum of a first-order autoregression. From a flat one, an alias may keep some of the power.
fn first_spectrum(grid: &Places, values: &[Complex64], width: usize, bins: usize) -> Periodogram {
    /// It leaves the far side 25 dB down, from where a true path still comes back.
    const MOST_CORRELATION: f64 = 0.9;

    let mut overlap = Complex64::ZERO;
    let mut energy = f64::MIN_POSITIVE;
    for (both, step) in values.windows(2 * width).step_by(width).zip(steps_of(&grid.places)) {
        if step < COARSE {
            let (before, after) = both.split_at(width);
            overlap += inner_product(before, after);
            energy += both.iter().map(Complex64::norm_sqr).sum::<f64>() / 2.0;
        }
    }
    let size = (overlap.norm() / energy).min(MOST_CORRELATION);
    let mut spectrum = Periodogram { powers: vec![0.0; bins] };
    for bin in 0..bins {
        let pole = Complex64::from_polar(size, overlap.arg() - TAU * spectrum.frequency(bin));
        spectrum.powers[bin] = (1.0 - size * size) / (1.0 - pole).norm_sqr() / bins as f64;
    }
    spectrum
}

/// Welch's spectrum of so many `bins`, averaged over `width` series that stand side by side.
fn mean_spectrum(values: &[Complex64], width: usize, bins: usize) -> Periodogram {
    let fft = FftPlanner::new().plan_fft_forward(bins);
    let weights = Window::Hann.weights(bins);
    let mut powers = vec![0.0; bins];
    for column in 0..width {
        let series = Vec::from_iter(values[column..].iter().step_by(width).copied());
        let own = Periodogram::with_plan(&series, &weights, &*fft).powers;
        powers.iter_mut().zip(own).for_each(|(sum, power)| *sum += power / width as f64);
    }
    Periodogram { powers }
}
