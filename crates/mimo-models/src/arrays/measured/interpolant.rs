//! A table that is ready to be interpolated, in the way that suits it best.

use std::f64::consts::TAU;
use std::sync::Arc;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Complex64, parallel};

use super::centre::referred_to;
use super::grid::{Grid, around};
use super::polynomial::{Axis, POINTS, Term};
use super::scheme::{Scheme, Schemes};
use crate::arrays::{Direction, Field, POLARISATIONS};

/// An RMS error that needs no cure.
const GOOD_ENOUGH: f64 = 1e-4;
/// With fewer azimuths than two stencils hold, the errors are judged from too few numbers to rank small
/// ones. Only an error above this is then cured.
const GOOD_ENOUGH_IF_SPARSE: f64 = 1e-2;
/// A cure must lower the error by this factor, since errors are only estimated.
const CLEAR_GAIN: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct Interpolant {
    azimuths: Axis,
    zeniths: Axis,
    elements: usize,
    /// By zenith, azimuth and element.
    fields: Arc<[Field]>,
    /// The point that each element's phases are referred to, unless that is the origin for all.
    pub references: Option<Vec<[f64; 3]>>,
    /// The RMS error, relative to the patterns.
    pub error: f64,
}

/// A point that an element's phases might be referred to.
struct Trial {
    reference: [f64; 3],
    /// Under each scheme.
    squared_errors: Vec<f64>,
}

/// A scheme, with the best reference for each element under it.
struct Plan {
    scheme: Scheme,
    references: Vec<[f64; 3]>,
    error: f64,
}

impl Interpolant {
    /// For the `fields` on a `grid`. Each list of `candidates` has a possible reference for each element.
    pub fn best(grid: &Grid, fields: &Arc<[Field]>, candidates: &[&[[f64; 3]]]) -> Self {
        let schemes = Schemes::new(grid);
        let units = Vec::from_iter(grid.directions().map(Direction::unit));
        let pattern = |m, reference| referred_to(reference, &grid.pattern(fields, m), &units);
        // For each element, the origin comes first.
        let trials = parallel::map(grid.elements, |m| {
            let references = [[0.0; 3]].into_iter().chain(candidates.iter().map(|list| list[m]));
            Vec::from_iter(references.map(|reference| Trial {
                reference,
                squared_errors: schemes.squared_errors(&pattern(m, reference)),
            }))
        });
        let energy: f64 = fields.as_flattened().iter().map(Complex64::norm_sqr).sum();
        let power = (energy / units.len() as f64).max(f64::MIN_POSITIVE);

        let plain_squares: f64 = trials.iter().map(|trials| trials[0].squared_errors[0]).sum();
        let plain_error = (plain_squares / power).sqrt();
        let is_sparse = grid.azimuths.len() < 2 * POINTS;
        let needs_cure = plain_error > if is_sparse { GOOD_ENOUGH_IF_SPARSE } else { GOOD_ENOUGH };
        let plan = best_plan(&schemes.all, &trials, power);
        if !needs_cure || CLEAR_GAIN * plan.error > plain_error {
            return Self::new(grid, fields.clone(), None, plain_error);
        }

        let fine = schemes.fine_grid(plan.scheme);
        let patterns = parallel::map(grid.elements, |m| {
            schemes.fine_pattern(plan.scheme, &pattern(m, plan.references[m]))
        });
        let field = |point: usize| patterns[point % grid.elements][point / grid.elements];
        Self::new(&fine, (0..fine.points()).map(field).collect(), Some(plan.references), plan.error)
    }

    fn new(
        grid: &Grid,
        fields: Arc<[Field]>,
        references: Option<Vec<[f64; 3]>>,
        error: f64,
    ) -> Self {
        let azimuths = Axis::circle(&grid.azimuths);
        let zeniths = Axis::arc(&grid.zeniths);
        Self { azimuths, zeniths, elements: grid.elements, fields, references, error }
    }

    pub fn respond(&self, direction: Direction, out: &mut [Field]) {
        out.fill(Field::default());
        let rows: Vec<Term> = self.zeniths.stencil(direction.zenith()).collect();
        for (column, across) in self.azimuths.stencil(around(direction.azimuth())) {
            for &(row, down) in &rows {
                let point = row * self.azimuths.samples() + column;
                let fields = &self.fields[point * self.elements..][..self.elements];
                for (sum, field) in out.iter_mut().zip(fields) {
                    *sum = POLARISATIONS.map(|k| sum[k] + across * down * field[k]);
                }
            }
        }
        let Some(references) = &self.references else { return };
        let covered = Direction::at(direction.azimuth(), self.zeniths.clamp(direction.zenith()));
        for (field, &reference) in out.iter_mut().zip(references) {
            let phase = Complex64::cis(TAU * dot(covered.unit(), reference));
            *field = field.map(|component| component * phase);
        }
    }
}

/// The first of the `schemes` that is good enough, or else the best. There are `trials` for each element, and
/// `power` is the mean of all elements together.
fn best_plan(schemes: &[Scheme], trials: &[Vec<Trial>], power: f64) -> Plan {
    let plan = |(k, &scheme): (usize, &Scheme)| {
        let by_error = |a: &&Trial, b: &&Trial| a.squared_errors[k].total_cmp(&b.squared_errors[k]);
        let chosen = Vec::from_iter(trials.iter().filter_map(|own| own.iter().min_by(by_error)));
        let squares: f64 = chosen.iter().map(|trial| trial.squared_errors[k]).sum();
        let references = chosen.iter().map(|trial| trial.reference).collect();
        Plan { scheme, references, error: (squares / power).sqrt() }
    };
    let excess = |plan: &Plan| plan.error.max(GOOD_ENOUGH);
    let best = schemes.iter().enumerate().map(plan).min_by(|a, b| excess(a).total_cmp(&excess(b)));
    best.expect("polynomials serve on every grid")
}
