//! The frequency side of the signal: the tones in use, their whitening, and the transform to delay.

use std::f64::consts::TAU;
use std::sync::Arc;

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef};
use rustfft::{Fft, FftPlanner};

/// Tones that lie on no lattice are rounded, for the search alone, to one this much finer than their mean spacing.
const FINER: f64 = 64.0;
/// That is good for this many times the delays of an even lattice with their mean spacing.
const PERIODS: usize = 4;
const TABLE: usize = 16;

#[derive(Clone)]
pub(crate) struct Tones {
    pub frequencies: Vec<f64>,
    pub response: Vec<Complex64>,
    /// W, such that the rows of Y Wᵀ have white noise.
    whitening: Option<Mat<Complex64>>,
    /// The lattice's spacing, and each tone's place on it.
    pub spacing: f64,
    pub places: Vec<usize>,
    /// The tone at place 0, if all lie exactly on the lattice.
    origin: Option<f64>,
    pub fft: Arc<dyn Fft<f64>>,
    /// The bins of the transform that are searched; the first few are negative.
    pub bins: std::ops::Range<isize>,
    /// The energy of a path in each.
    energies: Vec<f64>,
}

impl Tones {
    pub fn new(frequencies: Vec<f64>, response: Vec<Complex64>) -> Self {
        let mut sorted = frequencies.clone();
        sorted.sort_by(f64::total_cmp);
        let (lowest, band) = (sorted[0], sorted[sorted.len() - 1] - sorted[0]);
        let mean = if band > 0.0 { band / (sorted.len() - 1) as f64 } else { 1.0 };
        let least = sorted.windows(2).map(|pair| pair[1] - pair[0]).fold(mean, f64::min);
        let fits = |spacing: &f64| {
            *spacing * 64.0 >= mean
                && sorted
                    .iter()
                    .map(|f| (f - lowest) / spacing)
                    .all(|x| (x - x.round()).abs() < 1e-3)
        };
        let lattice = (1..=4).map(|parts| least / f64::from(parts)).find(fits);
        let spacing = lattice.unwrap_or(mean / FINER);
        let length =
            if band > 0.0 { (2 * (band / spacing) as usize + 2).next_power_of_two() } else { 1 };
        let count =
            if lattice.is_some() { length } else { PERIODS * length / FINER as usize } as isize;
        // A path at zero delay must not wrap around to the far end.
        let early = (count / 8).min((8.0 * length as f64 * spacing / band) as isize);
        Self {
            places: frequencies.iter().map(|f| ((f - lowest) / spacing).round() as usize).collect(),
            fft: FftPlanner::new().plan_fft_inverse(length),
            energies: vec![response.iter().map(Complex64::norm_sqr).sum(); count as usize],
            bins: -early..count - early,
            whitening: None,
            origin: sorted
                .iter()
                .map(|f| (f - lowest) / spacing)
                .all(|x| (x - x.round()).abs() < 1e-10)
                .then_some(lowest),
            frequencies,
            response,
            spacing,
        }
    }

    pub fn keeping(&self, kept: &[usize]) -> Self {
        if kept.len() == self.places.len() {
            return self.clone();
        }
        Self::new(
            kept.iter().map(|&k| self.frequencies[k]).collect(),
            kept.iter().map(|&k| self.response[k]).collect(),
        )
    }

    /// The resolution cells among the searched delays, over the number of tones.
    pub fn cells_a_tone(&self) -> f64 {
        let span = self.places.iter().max().map_or(1.0, |&last| last as f64 + 1.0);
        span * self.bins.len() as f64 / (self.fft.len() * self.places.len()) as f64
    }

    pub fn whitened(&self, whitening: Mat<Complex64>) -> Self {
        let mut tones = Self { whitening: Some(whitening), ..self.clone() };
        let delays = Vec::from_iter((0..self.bins.len()).map(|bin| self.delay(bin)));
        tones.energies = tones
            .columns(&delays, false)
            .col_iter()
            .map(|column| column.squared_norm_l2())
            .collect();
        tones
    }

    pub fn whiten(&self, data: MatRef<'_, Complex64>) -> Mat<Complex64> {
        self.whitening.as_ref().map_or_else(|| data.to_owned(), |w| product(data, w.transpose()))
    }

    /// Of the searched bin with this index from 0.
    pub fn delay(&self, bin: usize) -> f64 {
        (self.bins.start + bin as isize) as f64 / (self.spacing * self.fft.len() as f64)
    }

    pub fn delay_range(&self) -> (f64, f64) {
        (self.delay(0), self.delay(self.bins.len() - 1))
    }

    /// From the lowest tone to the highest.
    pub fn band(&self) -> f64 {
        self.spacing * self.places.iter().max().map_or(0.0, |&last| last as f64)
    }

    /// The whitened response to each of the `delays`; and after those, their `derivatives` if they are asked for.
    pub fn columns(&self, delays: &[f64], derivatives: bool) -> Mat<Complex64> {
        let mut plain =
            Mat::zeros(self.frequencies.len(), delays.len() * (1 + usize::from(derivatives)));
        for (path, delay) in delays.iter().enumerate() {
            let (column, turn) =
                (plain.col_as_slice_mut(path), |f: f64| Complex64::cis(-TAU * f * delay));
            match self.origin {
                // On a lattice, two short tables stand for all the sines.
                Some(origin) => {
                    let (mut fine, step) = ([Complex64::ONE; TABLE], turn(self.spacing));
                    (1..TABLE).for_each(|k| fine[k] = fine[k - 1] * step);
                    let (mut coarse, stride) =
                        (Vec::<Complex64>::new(), turn(TABLE as f64 * self.spacing));
                    for k in 0..=self.fft.len() / 2 / TABLE {
                        // A fresh sine now and then keeps rounding from adding up.
                        coarse.push(if k % (2 * TABLE) == 0 {
                            turn(origin + (k * TABLE) as f64 * self.spacing)
                        } else {
                            coarse[k - 1] * stride
                        });
                    }
                    column
                        .iter_mut()
                        .zip(&self.places)
                        .for_each(|(z, place)| *z = coarse[place / TABLE] * fine[place % TABLE]);
                }
                None => column.iter_mut().zip(&self.frequencies).for_each(|(z, &f)| *z = turn(f)),
            }
            column.iter_mut().zip(&self.response).for_each(|(z, g)| *z *= g);
        }
        for path in (0..delays.len()).filter(|_| derivatives) {
            let (columns, mut slopes) = plain.split_at_col_mut(delays.len());
            let pairs = columns.col(path).iter().zip(&self.frequencies);
            slopes
                .as_mut()
                .col_mut(path)
                .iter_mut()
                .zip(pairs)
                .for_each(|(slope, (z, f))| *slope = Complex64::new(z.im, -z.re) * (TAU * f));
        }
        match &self.whitening {
            Some(w) => product(w.as_ref(), plain.as_ref()),
            None => plain,
        }
    }

    /// The power in each searched bin, summed over the rows of `data`, with these `weights` on the tones.
    pub fn profile(&self, data: MatRef<'_, Complex64>, weights: &[Complex64]) -> Vec<f64> {
        let length = self.fft.len();
        let (mut buffer, mut scratch) = (
            vec![Complex64::ZERO; length],
            vec![Complex64::ZERO; self.fft.get_inplace_scratch_len()],
        );
        let mut powers = vec![0.0; length];
        for row in data.row_iter() {
            buffer.fill(Complex64::ZERO);
            row.iter()
                .zip(weights)
                .zip(&self.places)
                .for_each(|((z, weight), &place)| buffer[place] += z * weight);
            self.fft.process_with_scratch(&mut buffer, &mut scratch);
            powers.iter_mut().zip(&buffer).for_each(|(power, z)| *power += z.norm_sqr());
        }
        self.searched(&powers)
    }

    pub fn searched(&self, all: &[f64]) -> Vec<f64> {
        self.bins.clone().map(|bin| all[bin.rem_euclid(all.len() as isize) as usize]).collect()
    }

    /// The energy that a path at each searched delay could take from whitened `data`, if its rows had free gains.
    pub fn matched_profile(&self, data: MatRef<'_, Complex64>) -> Vec<f64> {
        let weights = Vec::from_iter(self.response.iter().map(Complex64::conj));
        let powers = match &self.whitening {
            Some(w) => self.profile(product(data, w.conjugate()).as_ref(), &weights),
            None => self.profile(data, &weights),
        };
        powers.into_iter().zip(&self.energies).map(|(power, energy)| power / energy).collect()
    }

    /// Hann's window over the band, times the matched filter.
    pub fn window(&self) -> Vec<Complex64> {
        let span = self.places.iter().max().map_or(1.0, |&last| last as f64 + 1.0);
        self.places
            .iter()
            .zip(&self.response)
            .map(|(&place, g)| g.conj() * (TAU / 2.0 * (place as f64 + 0.5) / span).sin().powi(2))
            .collect()
    }
}
