//! The derivatives of the paths' signal, and the normal equations that they give.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::inner_product;
use fadekit_core_math::{Complex64, Mat};

use super::form::Feature;
use super::least_squares::{Problem, Spectral, Trial};
use super::normal::Normal;
use super::parameters::{Coordinate, End, Parameter};
use super::subspace::gram;
use super::unfactored::{self, Column};

/// The derivative of the signal by one real unknown: a factor, times one of the [`Jacobian`]'s columns.
#[derive(Clone, Copy)]
struct Derivative {
    /// j for the imaginary part of a gain, and otherwise 1.
    factor: Complex64,
    column: usize,
    path: usize,
    /// Whether the column goes with the derivative of the path's tones by the delay.
    is_by_delay: bool,
}

/// For each path's free parameters, its curvatures, and then the two parts of each of its gains.
struct Jacobian {
    derivatives: Vec<Derivative>,
    /// The spatial side of the derivatives.
    columns: Mat<Complex64>,
    /// For each column that changes the rows' delays, what it adds for each Hz off the carrier.
    slopes: Vec<Option<Vec<Complex64>>>,
}

impl Jacobian {
    fn new(problem: Problem<'_>, trial: &Trial) -> Self {
        let signal = problem.signal;
        let gains = signal.gains();
        let count = trial.paths.len() * (signal.coordinates() + gains);
        let mut own = Self {
            derivatives: Vec::with_capacity(trial.paths.len() * signal.unknowns()),
            columns: Mat::zeros(problem.data.nrows(), count),
            slopes: Vec::with_capacity(count),
        };
        for k in 0..trial.paths.len() {
            let weighted = trial.weighted.col_as_slice(k);
            for &parameter in &signal.free {
                match parameter {
                    Parameter::Delay => own.by_delay(k, weighted, trial.spectral.is_some()),
                    Parameter::Doppler => {
                        let rows = own.push(k, &[Complex64::ONE], None).iter_mut().zip(weighted);
                        for ((entry, b), time) in rows.zip(signal.stamps.iter()) {
                            *entry = b * Complex64::new(0.0, TAU * time);
                        }
                    }
                    Parameter::Angle(end, angle) => {
                        own.by_source(problem, trial, k, end, Coordinate::Angle(angle))
                    }
                }
            }
            for end in signal.curved_ends() {
                own.by_source(problem, trial, k, end, Coordinate::Curvature);
            }
            for gain in k * gains..(k + 1) * gains {
                let column = own.push(k, &[Complex64::ONE, Complex64::I], None);
                column.copy_from_slice(trial.spatial.col_as_slice(gain));
            }
        }
        own
    }

    /// The next column, as yet of zeros, which serves one derivative of this `path` for each of the `factors`.
    fn push(
        &mut self,
        path: usize,
        factors: &[Complex64],
        slopes: Option<Vec<Complex64>>,
    ) -> &mut [Complex64] {
        let column = self.slopes.len();
        let derivative = |&factor| Derivative { factor, column, path, is_by_delay: false };
        self.derivatives.extend(factors.iter().map(derivative));
        self.slopes.push(slopes);
        self.columns.col_as_slice_mut(column)
    }

    fn by_delay(&mut self, path: usize, weighted: &[Complex64], is_factored: bool) {
        if is_factored {
            let last = self.derivatives.len();
            self.push(path, &[Complex64::ONE], None).copy_from_slice(weighted);
            self.derivatives[last].is_by_delay = true;
        } else {
            let slopes = weighted.iter().map(|b| b * Complex64::new(0.0, -TAU));
            self.push(path, &[Complex64::ONE], Some(slopes.collect()));
        }
    }

    /// Of path `k`, by one `coordinate` of its source at this `end`.
    fn by_source(
        &mut self,
        problem: Problem<'_>,
        trial: &Trial,
        k: usize,
        end: End,
        coordinate: Coordinate,
    ) {
        let signal = problem.signal;
        let path = &trial.paths[k];
        let slopes = signal.form.has(Feature::Squint).then(|| {
            let leads = signal.lead_slopes(end, path, coordinate);
            let turn = |row: usize| TAU * signal.period() * leads[signal.element_of(end, row)];
            let rows = trial.weighted.col_as_slice(k).iter().enumerate();
            rows.map(|(row, b)| b * Complex64::new(0.0, turn(row))).collect()
        });
        let slope = signal.slope_at_end(end, path, coordinate);
        let mut responses = trial.responses[k].as_ref();
        responses[end] = &slope;
        let column = self.push(k, &[Complex64::ONE], slopes);
        for (gain, &value) in problem.gains_of(&trial.gains, k).iter().enumerate() {
            signal.add_column(responses, path, gain, value, column);
        }
    }

    /// If each derivative is its column times one of the `spectral` ones of so many `paths`.
    fn factored_equations(&self, spectral: &Spectral, paths: usize) -> Normal {
        let tones_of = |own: &Derivative| if own.is_by_delay { paths + own.path } else { own.path };
        let spatial_gram = gram(self.columns.as_ref());
        self.equations(
            |own, other| {
                spatial_gram[(own.column, other.column)]
                    * spectral.gram[(tones_of(own), tones_of(other))]
            },
            |own| {
                let matched = spectral.matched.col_as_slice(tones_of(own));
                inner_product(self.columns.col_as_slice(own.column), matched)
            },
        )
    }

    fn unfactored_equations(&self, problem: Problem<'_>, trial: &Trial) -> Normal {
        let gains = problem.signal.gains();
        let coordinates = problem.signal.coordinates();
        let columns = Vec::from_iter(self.slopes.iter().enumerate().map(|(k, slopes)| Column {
            path: k / (coordinates + gains),
            levels: self.columns.col_as_slice(k),
            slopes: slopes.as_deref(),
        }));
        let products = unfactored::products(problem, &trial.paths, &columns);
        // The paths' signal is a sum of the gains' columns, which follow each path's others.
        let on_paths = |own: &Derivative| -> Complex64 {
            let column_of = |gain: usize| gain + (gain / gains + 1) * coordinates;
            let terms = trial.gains.iter().enumerate();
            terms.map(|(gain, value)| products.gram[(own.column, column_of(gain))] * value).sum()
        };
        self.equations(
            |own, other| products.gram[(own.column, other.column)],
            |own| products.correlations[own.column] - on_paths(own),
        )
    }

    /// From the inner products of the derivatives, less their factors: `with_other` and `with_residual`.
    fn equations(
        &self,
        with_other: impl Fn(&Derivative, &Derivative) -> Complex64,
        with_residual: impl Fn(&Derivative) -> Complex64,
    ) -> Normal {
        let entry = |i: usize, k: usize| {
            let own = &self.derivatives[i];
            let other = &self.derivatives[k];
            (own.factor.conj() * other.factor * with_other(own, other)).re
        };
        let slope = |own: &Derivative| (own.factor.conj() * with_residual(own)).re;
        Normal::new(entry, &Vec::from_iter(self.derivatives.iter().map(slope)))
    }
}

/// The equations for each path's free parameters, its curvatures, and the two parts of each of its gains.
pub(crate) fn normal_equations(problem: Problem<'_>, trial: &Trial) -> Normal {
    let jacobian = Jacobian::new(problem, trial);
    match &trial.spectral {
        Some(spectral) => jacobian.factored_equations(spectral, trial.paths.len()),
        None => jacobian.unfactored_equations(problem, trial),
    }
}
