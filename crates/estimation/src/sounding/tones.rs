//! The frequency side of the signal: the tones in use, and the transform to delay.
//!
//! The tones are placed on an even lattice, with zeros in its gaps, so that one Fourier transform
//! matches a row of data to all delays. The transform is twice as long as the lattice or more.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use fadekit_core_math::{Complex64, Mat, MatRef};
use rustfft::{Fft, FftPlanner};

/// No lattice is finer than the tones' mean spacing over this. Tones that lie on none are rounded
/// to that finest one, for the search alone.
const FINEST: usize = 64;
/// That is good for this many times the delays of an even lattice with their mean spacing.
const PERIODS: usize = 4;
/// A lattice is looked for among the least spacing's parts, down to a quarter.
const MOST_PARTS: u32 = 4;
/// In spacings: a tone this near to a lattice turns by under 0.4° in any searched bin,
const NEAR: f64 = 1e-3;
/// and one this near differs from it only by rounding.
const EXACT: f64 = 1e-10;
/// The search begins so many resolution cells below zero, so that a path at zero delay does not
/// wrap around to the far end; but by no more than one part in so many of its range.
const EARLY_CELLS: f64 = 8.0;
const EARLY_PARTS: isize = 8;
/// The length of the table of fine phases: about the root of a usual number of tones.
const TABLE: usize = 16;
/// A fresh sine after so many products keeps their rounding from adding up.
const FRESH: usize = 32;

#[derive(Clone)]
pub(crate) struct Tones {
    pub frequencies: Vec<f64>,
    pub response: Vec<Complex64>,
    /// The lattice's spacing, and each tone's place on it.
    pub spacing: f64,
    pub places: Vec<usize>,
    /// The tone at place 0, if all lie exactly on the lattice.
    origin: Option<f64>,
    /// Whether they take its places one after another.
    are_consecutive: bool,
    /// Whether the response is 1 on all.
    is_flat: bool,
    pub fft: Arc<dyn Fft<f64>>,
    /// The bins of the transform that are searched; the first few are negative.
    pub bins: Range<isize>,
    /// That of a path of unit gain in one row of the data.
    pub energy: f64,
}

/// Whether the `sorted` frequencies are whole `spacing`s above the first, to this `tolerance`.
fn on_lattice(sorted: &[f64], spacing: f64, tolerance: f64) -> bool {
    let mut places = sorted.iter().map(|f| (f - sorted[0]) / spacing);
    places.all(|place| (place - place.round()).abs() < tolerance)
}

/// The spacing of the coarsest lattice that holds the `sorted` frequencies of this `mean` spacing.
fn lattice_spacing(sorted: &[f64], mean: f64) -> Option<f64> {
    let least = sorted.windows(2).map(|pair| pair[1] - pair[0]).fold(mean, f64::min);
    (1..=MOST_PARTS)
        .map(|parts| least / f64::from(parts))
        .find(|&spacing| spacing * FINEST as f64 >= mean && on_lattice(sorted, spacing, NEAR))
}

/// The mean and the standard deviation of values that come with their weights.
pub(crate) fn centre_and_width(points: impl Iterator<Item = (f64, f64)> + Clone) -> (f64, f64) {
    let total: f64 = points.clone().map(|(_, weight)| weight).sum();
    let mean = points.clone().map(|(x, weight)| x * weight).sum::<f64>() / total;
    (mean, (points.map(|(x, weight)| (x - mean).powi(2) * weight).sum::<f64>() / total).sqrt())
}

impl Tones {
    pub fn new(frequencies: Vec<f64>, response: Vec<Complex64>) -> Self {
        let mut sorted = frequencies.clone();
        sorted.sort_by(f64::total_cmp);
        let lowest = sorted[0];
        let band = sorted[sorted.len() - 1] - lowest;
        // Any spacing serves a single tone.
        let mean = if band > 0.0 { band / (sorted.len() - 1) as f64 } else { 1.0 };
        let lattice = lattice_spacing(&sorted, mean);
        let spacing = lattice.unwrap_or(mean / FINEST as f64);
        let length =
            if band > 0.0 { (2 * (band / spacing) as usize + 2).next_power_of_two() } else { 1 };
        let searched = if lattice.is_some() { length } else { PERIODS * length / FINEST } as isize;
        let early =
            (searched / EARLY_PARTS).min((EARLY_CELLS * length as f64 * spacing / band) as isize);
        let places =
            Vec::from_iter(frequencies.iter().map(|f| ((f - lowest) / spacing).round() as usize));
        Self {
            are_consecutive: places.iter().copied().eq(0..places.len()),
            places,
            fft: FftPlanner::new().plan_fft_inverse(length),
            energy: response.iter().map(Complex64::norm_sqr).sum(),
            bins: -early..searched - early,
            is_flat: response.iter().all(|&g| g == Complex64::ONE),
            origin: on_lattice(&sorted, spacing, EXACT).then_some(lowest),
            frequencies,
            response,
            spacing,
        }
    }

    /// With only the tones of these indices.
    pub fn keeping(&self, kept: &[usize]) -> Self {
        if kept.len() == self.count() {
            return self.clone();
        }
        Self::new(
            kept.iter().map(|&k| self.frequencies[k]).collect(),
            kept.iter().map(|&k| self.response[k]).collect(),
        )
    }

    pub fn count(&self) -> usize {
        self.frequencies.len()
    }

    /// Whether the system's response is zero on all of them.
    pub fn is_deaf(&self) -> bool {
        self.response.iter().all(|g| g.norm_sqr() == 0.0)
    }

    /// The places of the lattice from the lowest tone to the highest, both included.
    pub fn lattice_length(&self) -> usize {
        self.places.iter().max().map_or(1, |&last| last + 1)
    }

    /// From the lowest tone to the highest.
    pub fn band(&self) -> f64 {
        self.spacing * (self.lattice_length() - 1) as f64
    }

    /// The resolution cells among the searched delays, over the number of tones.
    pub fn cells_a_tone(&self) -> f64 {
        (self.lattice_length() * self.bins.len()) as f64 / (self.fft.len() * self.count()) as f64
    }

    /// The mean of the frequencies and their standard deviation, with the power of each tone as its weight.
    pub fn centre_and_width(&self) -> (f64, f64) {
        let powers = self.response.iter().map(Complex64::norm_sqr);
        centre_and_width(self.frequencies.iter().copied().zip(powers))
    }

    /// Of the searched bin with this index from 0.
    pub fn delay(&self, bin: usize) -> f64 {
        (self.bins.start + bin as isize) as f64 / (self.spacing * self.fft.len() as f64)
    }

    /// Of all searched bins.
    pub fn delays(&self) -> impl Iterator<Item = f64> {
        (0..self.bins.len()).map(|bin| self.delay(bin))
    }

    /// Of the first and the last searched bin.
    pub fn delay_range(&self) -> (f64, f64) {
        (self.delay(0), self.delay(self.bins.len() - 1))
    }

    /// The width of all searched bins together.
    pub fn delay_span(&self) -> f64 {
        self.delay(self.bins.len()) - self.delay(0)
    }

    /// g(f) exp(−j2πfτ) for each of the `delays`.
    pub fn columns(&self, delays: &[f64]) -> Mat<Complex64> {
        self.first_columns(delays, delays.len())
    }

    /// Those, and after them their derivatives by the delay.
    pub fn columns_and_slopes(&self, delays: &[f64]) -> Mat<Complex64> {
        let mut all = self.first_columns(delays, 2 * delays.len());
        let (columns, slopes) = all.split_at_col_mut(delays.len());
        for (column, slope) in columns.col_iter().zip(slopes.col_iter_mut()) {
            for (slope, (z, f)) in slope.iter_mut().zip(column.iter().zip(&self.frequencies)) {
                // −j2πf z.
                *slope = Complex64::new(z.im, -z.re) * (TAU * f);
            }
        }
        all
    }

    /// The [`columns`](Self::columns), as the first of a matrix of this `width`.
    fn first_columns(&self, delays: &[f64], width: usize) -> Mat<Complex64> {
        let mut columns = Mat::zeros(self.count(), width);
        for (path, &delay) in delays.iter().enumerate() {
            self.fill(delay, columns.col_as_slice_mut(path));
        }
        columns
    }

    /// Writes the `column` of one `delay`.
    pub fn fill(&self, delay: f64, column: &mut [Complex64]) {
        let turn = |f: f64| Complex64::cis(-TAU * f * delay);
        match self.origin {
            Some(origin) => self.fill_from_tables(origin, turn, column),
            None => column.iter_mut().zip(&self.frequencies).for_each(|(z, &f)| *z = turn(f)),
        }
        if !self.is_flat {
            column.iter_mut().zip(&self.response).for_each(|(z, g)| *z *= g);
        }
    }

    /// The `turn` of each tone, as a coarse one times a fine one. On a lattice from this `origin`,
    /// two short tables thus stand for all the sines.
    fn fill_from_tables(
        &self,
        origin: f64,
        turn: impl Fn(f64) -> Complex64,
        column: &mut [Complex64],
    ) {
        let step = turn(self.spacing);
        let mut fine = [Complex64::ONE; TABLE];
        (1..TABLE).for_each(|k| fine[k] = fine[k - 1] * step);

        let stride = turn(TABLE as f64 * self.spacing);
        let mut last = Complex64::ONE;
        let coarse = (0..).map(|k: usize| {
            let is_fresh = k.is_multiple_of(FRESH);
            last = if is_fresh {
                turn(origin + (k * TABLE) as f64 * self.spacing)
            } else {
                last * stride
            };
            last
        });
        if self.are_consecutive {
            for (run, coarse) in column.chunks_mut(TABLE).zip(coarse) {
                run.iter_mut().zip(fine).for_each(|(z, fine)| *z = coarse * fine);
            }
            return;
        }
        let coarse = Vec::from_iter(coarse.take(self.fft.len() / 2 / TABLE + 1));
        for (z, place) in column.iter_mut().zip(&self.places) {
            *z = coarse[place / TABLE] * fine[place % TABLE];
        }
    }

    /// Hands `visit` the index of each row of `data` and all bins of its transform to delay, with
    /// these `weights` on the tones.
    pub fn transform_rows(
        &self,
        data: MatRef<'_, Complex64>,
        weights: &[Complex64],
        mut visit: impl FnMut(usize, &[Complex64]),
    ) {
        /// So many rows of a column share a cache line, and are gathered in one pass.
        const ROWS: usize = 4;

        let length = self.fft.len();
        let mut buffers = vec![Complex64::ZERO; ROWS * length];
        let mut scratch = vec![Complex64::ZERO; self.fft.get_inplace_scratch_len()];
        for first in (0..data.nrows()).step_by(ROWS) {
            let rows = data.subrows(first, ROWS.min(data.nrows() - first));
            buffers.fill(Complex64::ZERO);
            for (tone, (weight, &place)) in weights.iter().zip(&self.places).enumerate() {
                let column = rows.col(tone).try_as_col_major().expect("columns are contiguous");
                for (row, z) in column.as_slice().iter().enumerate() {
                    buffers[row * length + place] += z * weight;
                }
            }
            for (row, bins) in buffers.chunks_mut(length).take(rows.nrows()).enumerate() {
                self.fft.process_with_scratch(bins, &mut scratch);
                visit(first + row, bins);
            }
        }
    }

    /// The power in each searched bin, summed over the rows of `data`, with these `weights` on the tones.
    pub fn profile(&self, data: MatRef<'_, Complex64>, weights: &[Complex64]) -> Vec<f64> {
        let mut powers = vec![0.0; self.fft.len()];
        self.transform_rows(data, weights, |_, bins| {
            powers.iter_mut().zip(bins).for_each(|(power, z)| *power += z.norm_sqr());
        });
        self.searched(&powers)
    }

    /// Where the searched `bin` with this index from 0 is among all of a transform.
    pub fn place_of(&self, bin: usize) -> usize {
        let place = self.bins.start + bin as isize;
        (if place < 0 { place + self.fft.len() as isize } else { place }) as usize
    }

    /// The searched bins among `all` of a transform.
    pub fn searched(&self, all: &[f64]) -> Vec<f64> {
        (0..self.bins.len()).map(|bin| all[self.place_of(bin)]).collect()
    }

    /// Of `weights` that come with their places, at each lag of the lattice from 0.
    pub fn autocorrelation(&self, weights: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let length = self.fft.len();
        let mut values = vec![Complex64::ZERO; length];
        weights.for_each(|(place, weight)| values[place] += weight);
        self.fft.process(&mut values);
        values.iter_mut().for_each(|z| *z = (z.norm_sqr() / length as f64).into());
        self.fft.process(&mut values);
        values[..self.lattice_length().min(length)].iter().map(|z| z.re).collect()
    }

    /// The searched bin that is nearest to a `delay`.
    pub fn bin_of(&self, delay: f64) -> usize {
        let from_first = (delay - self.delay(0)) * self.spacing * self.fft.len() as f64;
        (from_first.round() as usize).min(self.bins.len() - 1)
    }

    /// The weights that match the system's response.
    pub fn matched_filter(&self) -> Vec<Complex64> {
        self.response.iter().map(Complex64::conj).collect()
    }

    /// The energy that a path at each searched delay could take from `data`, if its rows had free gains.
    pub fn matched_profile(&self, data: MatRef<'_, Complex64>) -> Vec<f64> {
        let powers = self.profile(data, &self.matched_filter());
        powers.into_iter().map(|power| power / self.energy).collect()
    }

    /// Hann's window over the band, times the matched filter.
    pub fn window(&self) -> Vec<Complex64> {
        let length = self.lattice_length();
        self.places
            .iter()
            .zip(&self.response)
            .map(|(&place, g)| g.conj() * hann(place, length))
            .collect()
    }
}

/// Hann's window at one `place` of this `length`.
pub(super) fn hann(place: usize, length: usize) -> f64 {
    (PI * (place as f64 + 0.5) / length as f64).sin().powi(2)
}
