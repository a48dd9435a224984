//! The search for a source at one end of the link.
//!
//! A small array forms a beam to each point of a grid. A large one, and more so with distances, has
//! too many. It is cut into tiles, whose broad beams need only a coarse grid and are summed in power.
//! The best points then climb on ever finer grids, while the tiles grow to the whole array.

use std::f64::consts::FRAC_PI_2;

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef, Result, check};

use super::TINY_SQUARED;
use super::aperture::grid_step;
use super::centres::Tiling;
use super::parameters::{Angle, Coordinate, Source};
use super::peak::largest;
use super::subspace::orthonormal;
use super::terminal::{Manifold, scale_rows};

/// The points of a grid times the elements: up to the first a search takes about a millisecond, and
/// the second, for an array that cannot be tiled, bounds its memory.
const USUAL_ENTRIES: f64 = 2e6;
const MOST_ENTRIES: usize = 1 << 27;
/// The tiles of one stage are at least this many times as wide as those of the last.
const GROWTH: f64 = 1.7;
/// So many points of the coarse grid go on to the next stage, and half as many from each to the next.
const CLIMBERS: usize = 4;
/// The moves of one climb, at most. Few are needed unless an angle barely shows.
const MOST_MOVES: usize = 12;
/// Sources are looked for from this share of the array's span away from its centroid.
const NEAREST: f64 = 0.5;

pub(crate) struct Scanner {
    /// As the array's centroid sees them.
    grid: Vec<Source>,
    /// An orthonormal basis of the responses to each.
    bases: Mat<Complex64>,
    /// From the smallest tiles to the whole array; none if the grid is fine enough for that.
    stages: Vec<Tiling>,
    curved: bool,
}

/// Noise that is not the same in every direction. In each column of the signals, what a beam
/// takes from a unit source is the sum of the `energies` of the `modes` that it is made of.
#[derive(Clone, Copy)]
pub(crate) struct Metric<'a> {
    /// Orthonormal columns; by default the elements themselves.
    pub modes: Option<&'a Mat<Complex64>>,
    pub energies: MatRef<'a, f64>,
}

/// The source whose beam takes the most.
pub(crate) struct Sighting {
    pub source: Source,
    /// What it takes from each column of the signals, in a row for each polarisation.
    pub coordinates: Mat<Complex64>,
    /// What it would take from a unit source, likewise.
    pub energies: Mat<f64>,
}

impl Sighting {
    /// What the source explains.
    pub fn energy(&self) -> f64 {
        row_powers(&self.coordinates, Some(&self.energies)).iter().sum()
    }
}

/// Of each row of `coordinates`, with each entry's over its own one of the `energies`.
fn row_powers(coordinates: &Mat<Complex64>, energies: Option<&Mat<f64>>) -> Vec<f64> {
    let mut powers = vec![0.0; coordinates.nrows()];
    for k in 0..coordinates.ncols() {
        let entries = powers.iter_mut().zip(coordinates.col_as_slice(k));
        match energies {
            None => entries.for_each(|(power, z)| *power += z.norm_sqr()),
            Some(energies) => entries
                .zip(energies.col_as_slice(k))
                .for_each(|((power, z), energy)| *power += z.norm_sqr() / energy.max(TINY_SQUARED)),
        }
    }
    powers
}

/// From one curvature of a grid to the next. At the rim of an array of this `span` it turns the
/// wave by one `step` of the angles.
fn curvature_step(step: f64, span: f64) -> f64 {
    2.0 * step / span
}

/// The curvatures of a grid for tiles of this width.
fn curvatures(manifold: Manifold<'_>, curved: bool, width: f64) -> Vec<f64> {
    let Some(centres) = manifold.centres.filter(|_| curved) else { return vec![0.0] };
    let step = curvature_step(grid_step(width), centres.span);
    let steps = (1.0 / (NEAREST * centres.span * step)) as usize;
    (0..=steps).map(|k| k as f64 * step).collect()
}

/// The entries of the bases for tiles of this `width`, before mirror images are taken out.
fn entries(manifold: Manifold<'_>, curved: bool, width: f64) -> f64 {
    let points = manifold.aperture.grid_points(width) as f64;
    points * (curvatures(manifold, curved, width).len() * manifold.array.elements()) as f64
}

/// Tiles help only where the positions make the beam, and not the elements' own patterns.
fn stages(manifold: Manifold<'_>, curved: bool) -> Vec<Tiling> {
    let aperture = manifold.array.aperture();
    let is_too_fine = |width: f64| entries(manifold, curved, width) > USUAL_ENTRIES;
    let Some(centres) = manifold.centres.filter(|centres| 2.0 * centres.span > aperture) else {
        return Vec::new();
    };
    let mut stages = Vec::<Tiling>::new();
    if is_too_fine(aperture) {
        // Tiles under a wavelength wide would have no beams at all.
        for tiling in centres.tilings().take_while(|tiling| tiling.span >= 1.0) {
            let is_coarse_enough = !is_too_fine(tiling.span);
            if is_coarse_enough || stages.last().is_none_or(|last| last.span > GROWTH * tiling.span)
            {
                stages.push(tiling);
            }
            if is_coarse_enough {
                break;
            }
        }
    }
    stages.reverse();
    stages
}

fn first_width(manifold: Manifold<'_>, stages: &[Tiling]) -> f64 {
    stages.first().map_or(manifold.array.aperture(), |tiling| tiling.span)
}

/// The source that is `seen` so from the centroid, in the form in which it is estimated.
fn at_origin(manifold: Manifold<'_>, seen: Source) -> Source {
    let mut source = manifold.centres.map_or(seen, |centres| centres.at_origin(seen));
    if !manifold.aperture.shows(Angle::Zenith) {
        source.angles.zenith = FRAC_PI_2;
    }
    Source { angles: manifold.aperture.fold(source.angles), ..source }
}

fn basis(manifold: Manifold<'_>, seen: Source) -> Mat<Complex64> {
    orthonormal(manifold.respond(at_origin(manifold, seen)))
}

/// What a `beam` takes from the `signals`, if each tile has its own gain.
fn tiled_power(tiling: &Tiling, beam: &[Complex64], signals: &Mat<Complex64>) -> f64 {
    let of_tile = |tile: &[usize]| {
        let taken = (0..signals.ncols()).map(|k| {
            let signal = signals.col_as_slice(k);
            tile.iter().map(|&m| beam[m].conj() * signal[m]).sum::<Complex64>().norm_sqr()
        });
        let energy: f64 = tile.iter().map(|&m| beam[m].norm_sqr()).sum();
        taken.sum::<f64>() / energy.max(TINY_SQUARED)
    };
    tiling.tiles().map(of_tile).sum()
}

impl Scanner {
    /// Refuses an array whose search would not fit in memory.
    pub fn check_size(manifold: Manifold<'_>) -> Result<()> {
        let width = first_width(manifold, &stages(manifold, false));
        Self::check_grid(manifold, width)
    }

    /// Likewise for a grid that is fine enough for this `width` in wavelengths.
    pub fn check_grid(manifold: Manifold<'_>, width: f64) -> Result<()> {
        let entries = entries(manifold, false, width) as usize;
        check::at_most("the size of the search grid", entries, MOST_ENTRIES)
    }

    /// With distances if it is `curved`, and if there is room for them.
    pub fn new(manifold: Manifold<'_>, curved: bool) -> Self {
        let width_with_distances = first_width(manifold, &stages(manifold, true));
        let curved = curved && entries(manifold, true, width_with_distances) <= MOST_ENTRIES as f64;
        let stages = stages(manifold, curved);
        let width = first_width(manifold, &stages);
        let directions = manifold.aperture.grid(grid_step(width));
        let mut grid = Vec::new();
        for curvature in curvatures(manifold, curved, width) {
            grid.extend(directions.iter().map(|&angles| Source { angles, curvature }));
        }

        let each = manifold.aperture.polarisations.len();
        let mut bases = Mat::zeros(manifold.array.elements(), grid.len() * each);
        for (k, &point) in grid.iter().enumerate() {
            bases.subcols_mut(k * each, each).copy_from(basis(manifold, point));
        }
        Self { grid, bases, stages, curved }
    }

    /// The points and their bases, if they cover every beam of the whole array.
    pub fn beams(&self) -> Option<(&[Source], &Mat<Complex64>)> {
        self.stages.is_empty().then_some((&self.grid, &self.bases))
    }

    /// In the columns of `signals`, from elements with these complex `gains`, or else with none.
    pub fn best(
        &self,
        manifold: Manifold<'_>,
        gains: Option<&[Complex64]>,
        mut signals: Mat<Complex64>,
        metric: Option<Metric<'_>>,
    ) -> Sighting {
        if let Some(gains) = gains {
            scale_rows(&mut signals, gains.iter().map(Complex64::conj));
        }
        let climbed = (!self.stages.is_empty()).then(|| self.climb(manifold, &signals));
        let own_basis = climbed.map(|point| basis(manifold, point));
        let bases = own_basis.as_ref().unwrap_or(&self.bases);

        let coordinates = product(bases.adjoint(), signals.as_ref());
        let energies = metric.map(|metric| metric.of_beams(bases, gains));
        let each = manifold.aperture.polarisations.len();
        let powers = row_powers(&coordinates, energies.as_ref());
        let best = largest(powers.chunks(each).map(|point| point.iter().sum()));
        Sighting {
            source: at_origin(manifold, climbed.unwrap_or(self.grid[best])),
            coordinates: coordinates.subrows(best * each, each).to_owned(),
            energies: match energies {
                Some(energies) => energies.subrows(best * each, each).to_owned(),
                None => Mat::ones(each, signals.ncols()),
            },
        }
    }

    /// The best point, by way of all stages.
    fn climb(&self, manifold: Manifold<'_>, signals: &Mat<Complex64>) -> Source {
        let each = manifold.aperture.polarisations.len();
        let power = |tiling: &Tiling, bases: &Mat<Complex64>, point: usize| -> f64 {
            let beams = (point * each..(point + 1) * each).map(|k| bases.col_as_slice(k));
            beams.map(|beam| tiled_power(tiling, beam, signals)).sum()
        };
        let coarse = self.grid.iter().enumerate();
        let mut climbers =
            Vec::from_iter(coarse.map(|(k, &at)| (at, power(&self.stages[0], &self.bases, k))));
        for (stage, tiling) in self.stages.iter().enumerate().skip(1) {
            climbers.sort_by(|(_, a), (_, b)| b.total_cmp(a));
            climbers.truncate((CLIMBERS >> (stage - 1)).max(1));
            let steps = self.steps(manifold, tiling);
            for climber in &mut climbers {
                *climber = ascend(climber.0, &steps, |at| power(tiling, &basis(manifold, at), 0));
            }
        }
        climbers[largest(climbers.iter().map(|&(_, power)| power))].0
    }

    /// The coordinates that are searched, each with its step for this `tiling`.
    fn steps(&self, manifold: Manifold<'_>, tiling: &Tiling) -> Vec<(Coordinate, f64)> {
        let step = grid_step(tiling.span);
        let angles = [Angle::Azimuth, Angle::Zenith].into_iter();
        let shown = angles.filter(|&angle| manifold.aperture.shows(angle));
        let mut steps = Vec::from_iter(shown.map(|angle| (Coordinate::Angle(angle), step)));
        if let Some(centres) = manifold.centres.filter(|_| self.curved) {
            steps.push((Coordinate::Curvature, curvature_step(step, centres.span)));
        }
        steps
    }
}

/// From `start` along one coordinate after another, while that raises the `power`. A step that
/// succeeds is doubled, since a coordinate that barely shows may have far to go.
fn ascend(
    start: Source,
    steps: &[(Coordinate, f64)],
    power: impl Fn(Source) -> f64,
) -> (Source, f64) {
    let mut best = start;
    let mut highest = power(start);
    for _ in 0..MOST_MOVES {
        let before = highest;
        for &(coordinate, step) in steps {
            for mut change in [step, -step] {
                let has_moved = highest;
                while let next = best.moved(coordinate, change)
                    && let higher = power(next)
                    && higher > highest
                {
                    (best, highest) = (next, higher);
                    change *= 2.0;
                }
                if highest > has_moved {
                    break;
                }
            }
        }
        if highest == before {
            break;
        }
    }
    (best, highest)
}

impl Metric<'_> {
    /// What each of the `beams`, through elements with these `gains`, takes from a unit source.
    fn of_beams(&self, beams: &Mat<Complex64>, gains: Option<&[Complex64]>) -> Mat<f64> {
        let mut beams = beams.clone();
        if let Some(gains) = gains {
            scale_rows(&mut beams, gains.iter().copied());
        }
        if let Some(modes) = self.modes {
            beams = product(modes.adjoint(), beams.as_ref());
        }
        Mat::from_fn(beams.ncols(), beams.nrows(), |k, m| beams[(m, k)].norm_sqr()) * self.energies
    }
}
