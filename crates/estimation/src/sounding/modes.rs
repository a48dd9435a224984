//! A ray's signal as the Kronecker product of one factor for each mode of a [`Stack`], and the search for the strongest.

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check};
use fadekit_mimo_models::Sounder;

use super::TINY;
use super::aperture::grid_step;
use super::layout::{Mode, PerMode, Sizes};
use super::parameters::{End, Parameters};
use super::peak::largest;
use super::scanner::Scanner;
use super::search::DOPPLER_OVERSAMPLING;
use super::signal::Signal;
use super::stack::{Cleaning, Stack};
use super::terminal::Manifold;
use super::tones::Tones;

/// The longest mode. Its covariance then takes 256 MiB.
const LONGEST: usize = 4096;
const SEARCH_ORDER: [Mode; 4] = [Mode::Tone, Mode::Cycle, Mode::RX, Mode::TX];

/// A unit vector for each mode that is not summed over.
pub(crate) type Beams = PerMode<Option<Mat<Complex64>>>;

#[derive(Clone)]
pub(crate) struct Modes {
    pub signal: Signal,
    pub tones: Tones,
    /// A Hermitian matrix that each mode has been multiplied by.
    pub roots: Option<PerMode<Mat<Complex64>>>,
}

/// A ray, with its beam and the power in that.
pub(crate) struct Aim {
    pub ray: Parameters,
    pub beams: Beams,
    power: f64,
}

impl Aim {
    /// Before any mode is searched.
    fn nowhere() -> Self {
        Self { ray: Parameters::BROADSIDE, beams: Beams::default(), power: f64::NEG_INFINITY }
    }
}

impl Modes {
    pub fn new(sounder: Sounder, elevation: Option<bool>) -> Result<Self> {
        let longest = sounder.frequencies().len().max(sounder.timing().cycles);
        check::at_most("the number of tones, or of cycles,", longest, LONGEST)?;
        let tones = Tones::new(sounder.frequencies().to_vec(), sounder.response().to_vec());
        let signal = Signal::new(sounder, elevation)?;
        for manifold in End::BOTH.map(|end| signal.manifold(end)) {
            Scanner::check_grid(manifold, manifold.array.aperture())?;
        }
        if signal.free.is_empty() {
            return Err(Error::Unavailable {
                name: "a spread",
                cases: "sounders with several tones, antennas or cycles",
            });
        }
        Ok(Self { signal, tones, roots: None })
    }

    /// With only the tones in use.
    fn sizes(&self) -> Sizes {
        let mut sizes = Sizes::of(&self.signal.sounder);
        sizes[Mode::Tone] = self.tones.count();
        sizes
    }

    /// The clean part of at `least` so many `snapshots`, after the modes of that part.
    pub fn read(
        &self,
        snapshots: &[&[Complex64]],
        least: usize,
    ) -> Result<(Self, Stack, Cleaning)> {
        let (stack, cleaning) = Stack::clean(self.sizes(), snapshots, least)?;
        let tones = self.tones.keeping(&cleaning.kept_tones);
        if tones.is_deaf() {
            return Err(Error::AllZero { name: "the system response on the tones in use" });
        }
        Ok((Self { signal: self.signal.clone(), tones, roots: None }, stack, cleaning))
    }

    /// The [resolution](Signal::resolutions) of each free parameter at a `ray`.
    pub fn resolutions(&self, ray: &Parameters) -> Vec<f64> {
        self.signal.resolutions(&self.tones, ray)
    }

    /// A column for each of the `rays`, for one of their gains.
    pub fn factors(&self, mode: Mode, rays: &[Parameters], gain: usize) -> Mat<Complex64> {
        let size = self.sizes()[mode];
        let plain = match mode {
            Mode::Tone => self.tones.columns(&Vec::from_iter(rays.iter().map(|ray| ray.delay))),
            Mode::Cycle => {
                Mat::from_fn(size, rays.len(), |cycle, k| self.signal.at_cycle(cycle, &rays[k]))
            }
            Mode::Array(end) => {
                let polarisation = self.signal.polarisations_of(gain)[end];
                let mut all = Mat::zeros(size, rays.len());
                for (k, ray) in rays.iter().enumerate() {
                    all.col_mut(k).copy_from(self.signal.at_end(end, ray).col(polarisation));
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
    pub fn beams(&self, mode: Mode, rays: &[Parameters], gain: usize) -> Mat<Complex64> {
        let mut beams = self.factors(mode, rays, gain);
        for mut beam in beams.col_iter_mut() {
            let length = beam.norm_l2().max(TINY);
            beam /= length;
        }
        beams
    }

    /// The points that are searched in one `mode`, the others as `at`.
    fn grid(&self, mode: Mode, at: Parameters) -> Vec<Parameters> {
        match mode {
            Mode::Tone => self.tones.delays().map(|delay| Parameters { delay, ..at }).collect(),
            Mode::Cycle => {
                let timing = self.signal.sounder.timing();
                let count = DOPPLER_OVERSAMPLING * timing.cycles;
                let shift = |k: usize| ((k as f64 + 0.5) / count as f64 - 0.5) / timing.cycle;
                (0..count).map(|k| Parameters { doppler: shift(k), ..at }).collect()
            }
            Mode::Array(end) => {
                let turned = |&angles| {
                    let mut ray = at;
                    ray.angles[end] = angles;
                    ray
                };
                let Manifold { array, aperture, .. } = self.signal.manifold(end);
                aperture.grid(grid_step(array.aperture())).iter().map(turned).collect()
            }
        }
    }

    /// The ray whose beam takes the most power. `covariance` gives that of a mode within the beams
    /// of the others.
    ///
    /// The modes are searched one after another, and then once more. Where that ends depends on
    /// the first, which is searched with the rest summed over; so each takes its turn at being first.
    pub fn strongest(&self, covariance: impl Fn(Mode, &Beams) -> Mat<Complex64>) -> Aim {
        let shows = |&mode: &Mode| self.signal.free.iter().any(|&free| Mode::of(free) == mode);
        let shown = Vec::from_iter(SEARCH_ORDER.into_iter().filter(shows));
        let mut best = Aim::nowhere();
        for gain in 0..self.signal.gains() {
            for first in &shown {
                let others = shown.iter().filter(|&mode| mode != first);
                let mut aim = Aim::nowhere();
                for &mode in [first].into_iter().chain(others).chain(&shown) {
                    aim.beams[mode] = None;
                    let within_others = covariance(mode, &aim.beams);
                    self.steer(&mut aim, mode, gain, &within_others);
                }
                if aim.power > best.power {
                    best = aim;
                }
            }
        }
        best
    }

    /// Turns the `aim` to the peak of Bartlett's spectrum in one `mode` of this `covariance`.
    fn steer(&self, aim: &mut Aim, mode: Mode, gain: usize, covariance: &Mat<Complex64>) {
        let grid = self.grid(mode, aim.ray);
        let powers = spectrum(covariance.as_ref(), self.beams(mode, &grid, gain).as_ref());
        let peak = largest(powers.iter().copied());
        aim.ray = grid[peak];
        aim.power = powers[peak];
        aim.beams[mode] = Some(self.beams(mode, &[aim.ray], gain));
    }
}

/// aᴴRa for each column a of `beams`.
pub(crate) fn spectrum(
    covariance: MatRef<'_, Complex64>,
    beams: MatRef<'_, Complex64>,
) -> Vec<f64> {
    let seen = product(covariance, beams);
    seen.col_iter().zip(beams.col_iter()).map(|(seen, beam)| (beam.adjoint() * seen).re).collect()
}

/// The covariance of the `data` along one `mode`, within these `beams`.
pub(crate) fn covariance_within(data: &Stack, mode: Mode, beams: &Beams) -> Mat<Complex64> {
    let mut narrowed = None;
    for other in Mode::ALL.into_iter().rev() {
        if let Some(beam) = &beams[other] {
            narrowed = Some(narrowed.as_ref().unwrap_or(data).projected(other, beam.as_ref()));
        }
    }
    narrowed.as_ref().unwrap_or(data).covariance(mode)
}

/// The whole signals of the rays that have these `factors`, a column for each.
pub(crate) fn signals(factors: PerMode<MatRef<'_, Complex64>>) -> Mat<Complex64> {
    let length = factors.iter().map(|factor| factor.nrows()).product();
    let mut all = Mat::zeros(length, factors[Mode::RX].ncols());
    for ray in 0..all.ncols() {
        // The Kronecker product grows in place: each factor repeats what is there, once for each entry.
        let column = all.col_as_slice_mut(ray);
        column[0] = Complex64::ONE;
        let mut filled = 1;
        for factor in factors.iter() {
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
