//! A ray's signal as the Kronecker product of one factor for each mode of a [`Stack`], and the search for the strongest.

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check};
use fadekit_mimo_models::Sounder;

use super::search::largest;
use super::signal::{BROADSIDE, DELAY, DOPPLER, Parameters, Signal};
use super::stack::{Cleaning, Stack};
use super::tones::Tones;

/// The mode that each parameter shows in.
pub(crate) const MODE: [usize; 6] = [2, 3, 0, 0, 1, 1];

/// A unit vector for each mode that is not summed over.
pub(crate) type Beams = [Option<Mat<Complex64>>; 4];

#[derive(Clone)]
pub(crate) struct Modes {
    pub signal: Signal,
    pub tones: Tones,
    /// A Hermitian matrix that each mode has been multiplied by.
    pub roots: Option<[Mat<Complex64>; 4]>,
}

impl Modes {
    pub fn new(sounder: Sounder, elevation: Option<bool>) -> Result<Self> {
        let longest = sounder.frequencies().len().max(sounder.timing().cycles);
        check::at_most("the number of tones, or of cycles,", longest, 4096)?;
        let tones = Tones::new(sounder.frequencies().to_vec(), sounder.response().to_vec());
        let signal = Signal::new(sounder, elevation)?;
        if signal.free.is_empty() {
            return Err(Error::Unavailable {
                name: "a spread",
                cases: "sounders with several tones, antennas or cycles",
            });
        }
        Ok(Self { signal, tones, roots: None })
    }

    pub fn sizes(&self) -> [usize; 4] {
        let sounder = &self.signal.sounder;
        [sounder.shape().0, sounder.shape().1, self.tones.places.len(), sounder.timing().cycles]
    }

    /// The clean part of at `least` so many `snapshots`, and the modes of that part.
    pub fn read(
        &self,
        snapshots: &[&[Complex64]],
        least: usize,
    ) -> Result<(Self, Stack, Cleaning)> {
        let (stack, cleaning) = Stack::clean(self.sizes(), snapshots, least)?;
        let tones = self.tones.keeping(&cleaning.kept_tones);
        if tones.response.iter().all(|g| g.norm_sqr() == 0.0) {
            return Err(Error::AllZero { name: "the system response on the tones in use" });
        }
        Ok((Self { signal: self.signal.clone(), tones, roots: None }, stack, cleaning))
    }

    /// A column for each of the `rays`, for one of their gains.
    pub fn factors(&self, mode: usize, rays: &[Parameters], gain: usize) -> Mat<Complex64> {
        let (size, received) = (self.sizes()[mode], self.signal.ends[0].polarisations.len());
        let plain = match mode {
            2 => self.tones.columns(&Vec::from_iter(rays.iter().map(|ray| ray[DELAY])), false),
            3 => Mat::from_fn(size, rays.len(), |cycle, k| self.signal.at_cycle(cycle, &rays[k])),
            end => {
                let (mut all, polarisation) =
                    (Mat::zeros(size, rays.len()), [gain % received, gain / received][end]);
                for (k, ray) in rays.iter().enumerate() {
                    all.col_mut(k).copy_from(self.signal.at_end(end, ray, None).col(polarisation));
                }
                all
            }
        };
        match &self.roots {
            Some(roots) => product(roots[mode].as_ref(), plain.as_ref()),
            None => plain,
        }
    }

    /// Likewise, as unit vectors.
    pub fn beams(&self, mode: usize, rays: &[Parameters], gain: usize) -> Mat<Complex64> {
        let mut beams = self.factors(mode, rays, gain);
        for mut beam in beams.col_iter_mut() {
            let length = beam.norm_l2().max(1e-100);
            beam /= length;
        }
        beams
    }

    /// The points that are searched in one `mode`, the others as `at`.
    fn grid(&self, mode: usize, at: Parameters) -> Vec<Parameters> {
        let set = |first: usize, values: &[f64]| {
            std::array::from_fn(|k| {
                *k.checked_sub(first).and_then(|k| values.get(k)).unwrap_or(&at[k])
            })
        };
        let timing = self.signal.sounder.timing();
        let shift = |k: usize| ((k as f64 + 0.5) / (4 * timing.cycles) as f64 - 0.5) / timing.cycle;
        match mode {
            2 => {
                (0..self.tones.bins.len()).map(|bin| set(DELAY, &[self.tones.delay(bin)])).collect()
            }
            3 => (0..4 * timing.cycles).map(|k| set(DOPPLER, &[shift(k)])).collect(),
            end => {
                self.signal.ends[end].grid.iter().map(|angles| set(2 + 2 * end, angles)).collect()
            }
        }
    }

    /// The ray whose beam takes the most power, one mode after another, and that beam. `covariance` gives that of a mode within the beams of the others.
    pub fn strongest(
        &self,
        covariance: impl Fn(usize, &Beams) -> Mat<Complex64>,
    ) -> (Parameters, Beams) {
        let shown = Vec::from_iter(
            [2, 3, 0, 1]
                .into_iter()
                .filter(|&mode| self.signal.free.iter().any(|&k| MODE[k] == mode)),
        );
        let mut best = (f64::NEG_INFINITY, BROADSIDE, Beams::default());
        for (gain, &first) in
            (0..self.signal.gains()).flat_map(|gain| shown.iter().map(move |first| (gain, first)))
        {
            let (mut found, mut beams) = ((0.0, BROADSIDE), Beams::default());
            for mode in [first]
                .into_iter()
                .chain(shown.iter().copied().filter(|&mode| mode != first))
                .chain(shown.clone())
            {
                beams[mode] = None;
                let grid = self.grid(mode, found.1);
                let powers = spectrum(
                    covariance(mode, &beams).as_ref(),
                    self.beams(mode, &grid, gain).as_ref(),
                );
                let peak = largest(powers.iter().copied());
                (found, beams[mode]) =
                    ((powers[peak], grid[peak]), Some(self.beams(mode, &[grid[peak]], gain)));
            }
            if found.0 > best.0 {
                best = (found.0, found.1, beams);
            }
        }
        (best.1, best.2)
    }
}

/// aᴴRa for each column a of `beams`.
pub(crate) fn spectrum(
    covariance: MatRef<'_, Complex64>,
    beams: MatRef<'_, Complex64>,
) -> Vec<f64> {
    product(covariance, beams)
        .col_iter()
        .zip(beams.col_iter())
        .map(|(seen, beam)| (beam.adjoint() * seen).re)
        .collect()
}

/// The covariance of the `data` along one `mode`, within these `beams`.
pub(crate) fn covariance_within(data: &Stack, mode: usize, beams: &Beams) -> Mat<Complex64> {
    let narrowed = (0..4).rev().fold(None, |narrowed: Option<Stack>, other| match &beams[other] {
        Some(beam) => Some(narrowed.as_ref().unwrap_or(data).projected(other, beam.as_ref())),
        None => narrowed,
    });
    narrowed.as_ref().unwrap_or(data).covariance(mode)
}

/// The whole signals of the rays that have these `factors`.
pub(crate) fn signals(factors: [MatRef<'_, Complex64>; 4]) -> Mat<Complex64> {
    let mut all =
        Mat::zeros(factors.iter().map(|factor| factor.nrows()).product(), factors[0].ncols());
    for ray in 0..all.ncols() {
        let (column, mut filled) = (all.col_as_slice_mut(ray), 1);
        column[0] = Complex64::ONE;
        for factor in factors {
            let (first, rest) = column.split_at_mut(filled);
            for (block, z) in rest.chunks_exact_mut(filled).zip(factor.col(ray).iter().skip(1)) {
                block.iter_mut().zip(&*first).for_each(|(entry, a)| *entry = a * z);
            }
            first.iter_mut().for_each(|entry| *entry *= factor[(0, ray)]);
            filled *= factor.nrows();
        }
    }
    all
}
