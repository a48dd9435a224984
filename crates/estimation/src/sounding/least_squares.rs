//! Least squares for given paths: exact in the gains, and by damped Gauss–Newton steps in the rest.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::linalg::solvers::{DenseSolveCore, Solve};
use fadekit_core_math::faer::{Accum, Par, Side};
use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef};

use super::signal::{DELAY, Parameters, Signal};
use super::tones::Tones;

/// Close paths of opposite phase can mimic anything by growing without end. Together they may have this many
/// times the data's energy.
const CANCELLATION: f64 = 10.0;

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub signal: &'a Signal,
    pub tones: &'a Tones,
    /// Whitened.
    pub data: MatRef<'a, Complex64>,
}

#[derive(Clone)]
pub(crate) struct Fit {
    pub paths: Vec<Parameters>,
    pub gains: Vec<Complex64>,
    /// A column for each gain, and for each path.
    spatial: Mat<Complex64>,
    spectral: Mat<Complex64>,
    pub residual: Mat<Complex64>,
    pub cost: f64,
}

/// Re(JᴴJ) with a unit diagonal, the scale of each real parameter, and Re(Jᴴr) in those scales. Each path has
/// its free parameters, then the two parts of each gain.
pub(crate) struct Normal {
    matrix: Mat<f64>,
    scales: Vec<f64>,
    gradient: Mat<f64>,
}

impl Normal {
    fn damped(&self, damping: f64) -> Option<fadekit_core_math::faer::linalg::solvers::Llt<f64>> {
        let mut matrix = self.matrix.clone();
        (0..matrix.nrows()).for_each(|k| matrix[(k, k)] = 1.0 + damping);
        matrix.llt(Side::Lower).ok()
    }

    /// The Cramér–Rao variance of each parameter in white noise of this `power`; infinite if it cannot be told.
    pub fn variances(&self, power: f64) -> Vec<f64> {
        let inverse = self.damped(1e-13).map(|factor| factor.inverse());
        let variance = |k: usize| {
            inverse
                .as_ref()
                .map(|inverse| inverse[(k, k)])
                .filter(|&value| value < 1e11)
                .map_or(f64::INFINITY, |value| power / 2.0 * value / self.scales[k].powi(2))
        };
        (0..self.scales.len()).map(variance).collect()
    }

    /// For one path with so many `free` parameters: their Gauss–Newton step, and its covariance in noise of this `power`.
    pub fn step(&self, free: usize, power: f64) -> Option<(Vec<f64>, Mat<f64>)> {
        let (inverse, scales) = (self.damped(1e-9)?.inverse(), &self.scales);
        let step = &inverse * &self.gradient;
        Some((
            (0..free).map(|k| step[(k, 0)] / scales[k]).collect(),
            Mat::from_fn(free, free, |i, k| power / 2.0 * inverse[(i, k)] / (scales[i] * scales[k])),
        ))
    }
}

impl Fit {
    /// With another path, that was fitted to this fit's residual.
    pub fn joined(mut self, other: Self) -> Self {
        let beside = |a: &Mat<Complex64>, b: &Mat<Complex64>| {
            let mut both = Mat::zeros(a.nrows(), a.ncols() + b.ncols());
            both.subcols_mut(0, a.ncols()).copy_from(a);
            both.subcols_mut(a.ncols(), b.ncols()).copy_from(b);
            both
        };
        self.paths.extend(&other.paths);
        self.gains.extend(&other.gains);
        Self {
            paths: self.paths,
            gains: self.gains,
            spatial: beside(&self.spatial, &other.spatial),
            spectral: beside(&self.spectral, &other.spectral),
            ..other
        }
    }

    /// The spatial column of each path, with its gains in it.
    fn weighted(&self) -> Mat<Complex64> {
        let count = self.gains.len() / self.paths.len().max(1);
        Mat::from_fn(self.spatial.nrows(), self.paths.len(), |row, path| {
            (path * count..(path + 1) * count).map(|k| self.spatial[(row, k)] * self.gains[k]).sum()
        })
    }

    /// The energy of each path alone.
    pub fn energies(&self) -> Vec<f64> {
        self.weighted()
            .col_iter()
            .zip(self.spectral.col_iter())
            .map(|(a, b)| a.squared_norm_l2() * b.squared_norm_l2())
            .collect()
    }

    /// The largest modulus of the correlation between the single path of `other` and one of these.
    pub fn overlap(&self, other: &Self) -> f64 {
        let cosines = |a: &Mat<Complex64>, b: &Mat<Complex64>| {
            Vec::from_iter(
                a.col_iter().map(|a| (a.adjoint() * b.col(0)).norm() / (a.norm_l2() * b.norm_l2())),
            )
        };
        let spatial = cosines(&self.weighted(), &other.weighted());
        cosines(&self.spectral, &other.spectral).iter().zip(spatial).map(|(a, b)| a * b).fold(0.0, f64::max)
    }
}

impl Problem<'_> {
    /// The paths with these `gains`, or else with the best ones.
    pub fn evaluate(&self, paths: Vec<Parameters>, gains: Option<Vec<Complex64>>) -> Fit {
        let (count, spectral) = (
            self.signal.gains(),
            self.tones.columns(&Vec::from_iter(paths.iter().map(|path| path[DELAY])), false),
        );
        let mut spatial = Mat::zeros(self.data.nrows(), paths.len() * count);
        paths.iter().enumerate().for_each(|(k, path)| {
            spatial.subcols_mut(k * count, count).copy_from(self.signal.columns(path, None))
        });
        let gains = gains.unwrap_or_else(|| {
            let (in_space, in_tones) = (
                product(spatial.adjoint(), spatial.as_ref()),
                product(spectral.adjoint(), spectral.as_ref()),
            );
            // The loading keeps paths that coincide, or that an antenna cannot see, from being singular.
            let floor = 1e-14 * in_space.norm_max() * in_tones.norm_max();
            let gram = Mat::from_fn(spatial.ncols(), spatial.ncols(), |i, k| {
                in_space[(i, k)] * in_tones[(i / count, k / count)] + f64::from(i == k) * floor
            });
            let matched = product(self.data, spectral.conjugate());
            let right =
                Mat::from_fn(spatial.ncols(), 1, |k, _| spatial.col(k).adjoint() * matched.col(k / count));
            gram.llt(Side::Lower).map_or_else(
                |_| vec![Complex64::ZERO; spatial.ncols()],
                |factor| factor.solve(right).col_as_slice(0).to_vec(),
            )
        });
        let mut fit = Fit { paths, gains, spatial, spectral, residual: self.data.to_owned(), cost: 0.0 };
        let weighted = fit.weighted();
        matmul(
            fit.residual.as_mut(),
            Accum::Add,
            weighted.as_ref(),
            fit.spectral.transpose(),
            -Complex64::ONE,
            Par::Seq,
        );
        fit.cost = fit.residual.squared_norm_l2();
        fit
    }

    /// The energy that each of these `paths` would take alone, with its best gains.
    pub fn explained(&self, paths: &[Parameters]) -> Vec<f64> {
        let spectral = self.tones.columns(&Vec::from_iter(paths.iter().map(|path| path[DELAY])), false);
        let matched = product(self.data, spectral.conjugate());
        let inner =
            |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| a.conj() * b).sum::<Complex64>();
        let of_path = |(k, path): (usize, &Parameters)| {
            let columns = self.signal.columns(path, None);
            let basis = if columns.ncols() == 1 { columns } else { super::aperture::orthonormal(columns) };
            let taken = (0..basis.ncols()).map(|gain| basis.col_as_slice(gain)).map(|a| {
                inner(a, matched.col_as_slice(k)).norm_sqr() / inner(a, a).re.max(f64::MIN_POSITIVE)
            });
            taken.sum::<f64>() / inner(spectral.col_as_slice(k), spectral.col_as_slice(k)).re
        };
        paths.iter().enumerate().map(of_path).collect()
    }

    pub fn normal(&self, fit: &Fit) -> Normal {
        let (free, count, paths) = (&self.signal.free, self.signal.gains(), fit.paths.len());
        let (each, weighted) = (free.len() + count, fit.weighted());
        let mut spectral = Mat::zeros(self.data.ncols(), 2 * paths);
        spectral.subcols_mut(0, paths).copy_from(&fit.spectral);
        spectral
            .subcols_mut(paths, paths)
            .copy_from(self.tones.columns(&Vec::from_iter(fit.paths.iter().map(|path| path[DELAY])), true));
        // For each real parameter: its spatial column, its spectral one, and the factor j of an imaginary part.
        let (mut spatial, mut parts) = (Mat::<Complex64>::zeros(self.data.nrows(), paths * each), Vec::new());
        for (k, path) in fit.paths.iter().enumerate() {
            let gains = MatRef::from_column_major_slice(&fit.gains[k * count..][..count], count, 1);
            for (place, &parameter) in (k * each..).zip(free) {
                match parameter {
                    DELAY => spatial.col_mut(place).copy_from(weighted.col(k)),
                    _ => spatial
                        .subcols_mut(place, 1)
                        .copy_from(product(self.signal.columns(path, Some(parameter)).as_ref(), gains)),
                }
                parts.push((place, if parameter == DELAY { paths + k } else { k }, Complex64::ONE));
            }
            spatial
                .subcols_mut(k * each + free.len(), count)
                .copy_from(fit.spatial.subcols(k * count, count));
            parts.extend(
                (k * each + free.len()..(k + 1) * each)
                    .flat_map(|place| [(place, k, Complex64::ONE), (place, k, Complex64::I)]),
            );
        }
        let (in_space, in_tones) =
            (product(spatial.adjoint(), spatial.as_ref()), product(spectral.adjoint(), spectral.as_ref()));
        let entry = |i: usize, k: usize| {
            (parts[i].2.conj()
                * parts[k].2
                * in_space[(parts[i].0, parts[k].0)]
                * in_tones[(parts[i].1, parts[k].1)])
                .re
        };
        let scales = Vec::from_iter((0..parts.len()).map(|k| entry(k, k).sqrt().max(1e-100)));
        let matched = product(fit.residual.as_ref(), spectral.conjugate());
        Normal {
            matrix: Mat::from_fn(parts.len(), parts.len(), |i, k| {
                if i > k { entry(i, k) / (scales[i] * scales[k]) } else { 0.0 }
            }),
            gradient: Mat::from_fn(parts.len(), 1, |k, _| {
                (parts[k].2.conj() * (spatial.col(parts[k].0).adjoint() * matched.col(parts[k].1))).re
                    / scales[k]
            }),
            scales,
        }
    }

    /// Up to `steps` steps. It has converged once a step promises less than `share` of the cost.
    pub fn refine(&self, mut fit: Fit, steps: usize, share: f64) -> (Fit, bool) {
        let (free, mut damping) = (&self.signal.free, 1e-6);
        let each = free.len() + 2 * self.signal.gains();
        // Data without noise end at the rounding of the derivatives.
        let total = self.data.squared_norm_l2();
        let floor = 1e-20 * total;
        for _ in 0..steps {
            let normal = self.normal(&fit);
            loop {
                let Some(step) = normal.damped(damping).map(|factor| factor.solve(&normal.gradient)) else {
                    return (fit, false);
                };
                let promise: f64 = step.col(0).transpose() * normal.gradient.col(0);
                if promise.is_nan() || promise <= share * fit.cost + floor {
                    return (fit, !promise.is_nan());
                }
                let moved = fit.paths.iter().enumerate().map(|(k, &(mut path))| {
                    free.iter().zip(k * each..).for_each(|(&parameter, place)| {
                        path[parameter] += step[(place, 0)] / normal.scales[place]
                    });
                    self.signal.fold(path)
                });
                let trial = self.evaluate(moved.collect(), None);
                let energy = |fit: &Fit| fit.energies().iter().sum::<f64>();
                if trial.cost < fit.cost && energy(&trial) <= energy(&fit).max(CANCELLATION * total) {
                    (fit, damping) = (trial, (damping / 10.0).max(1e-10));
                    break;
                }
                damping *= 20.0;
            }
        }
        (fit, false)
    }
}
