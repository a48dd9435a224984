//! Least squares for given paths: exact in the gains, and by damped Gauss–Newton steps in the rest.
//!
//! A step passes over the data once, to match them to the paths' delays. The residual is formed only at the end.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::faer::{Accum, Par, Side};
use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef};

use super::normal::Normal;
use super::signal::{DELAY, DOPPLER, Parameters, Signal};
use super::tones::Tones;

/// Close paths of opposite phase can mimic anything by growing without end. Together they may have this many
/// times the data's energy.
const CANCELLATION: f64 = 10.0;
/// With less of the energy than this in each entry of the residual, its cost is lost as a difference.
const ROUNDED: f64 = 1e-10;

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub signal: &'a Signal,
    pub tones: &'a Tones,
    /// Whitened.
    pub data: MatRef<'a, Complex64>,
}

/// Paths in the course of their refinement.
pub(crate) struct Trial {
    pub paths: Vec<Parameters>,
    pub gains: Vec<Complex64>,
    pub cost: f64,
    /// The data's.
    energy: f64,
    /// Each path's responses at the two ends.
    ends: Vec<[Mat<Complex64>; 2]>,
    /// A column for each gain; and for each path, with its gains in it.
    spatial: Mat<Complex64>,
    weighted: Mat<Complex64>,
    /// A column for each path and then one for its derivative; their Gram matrix; and the residual matched to them.
    spectral: Mat<Complex64>,
    in_tones: Mat<Complex64>,
    matched: Mat<Complex64>,
}

#[derive(Clone)]
pub(crate) struct Fit {
    pub paths: Vec<Parameters>,
    pub gains: Vec<Complex64>,
    pub residual: Mat<Complex64>,
    pub cost: f64,
    /// Each path's spatial and spectral column, at unit length.
    directions: Vec<[Vec<Complex64>; 2]>,
    /// If a refinement came to rest here.
    pub normal: Option<Normal>,
}

fn inner(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a.conj() * b).sum()
}

impl Trial {
    fn subtract_from(&self, data: &mut Mat<Complex64>) {
        let spectral = self.spectral.subcols(0, self.paths.len());
        matmul(
            data.as_mut(),
            Accum::Add,
            &self.weighted,
            spectral.transpose(),
            -Complex64::ONE,
            Par::Seq,
        );
    }

    /// The sum of the energies of each path alone.
    fn energy_apart(&self) -> f64 {
        self.weighted
            .col_iter()
            .enumerate()
            .map(|(k, column)| column.squared_norm_l2() * self.in_tones[(k, k)].re)
            .sum()
    }

    fn direction(&self, path: usize) -> [Vec<Complex64>; 2] {
        [&self.weighted, &self.spectral].map(|columns| {
            let scale = columns.col(path).squared_norm_l2().sqrt().recip();
            columns.col_as_slice(path).iter().map(|z| z * scale).collect()
        })
    }
}

impl Fit {
    /// With further paths, that were fitted to this fit's residual.
    pub fn joined(mut self, other: Trial) -> Self {
        other.subtract_from(&mut self.residual);
        self.directions.extend((0..other.paths.len()).map(|path| other.direction(path)));
        self.paths.extend(other.paths);
        self.gains.extend(other.gains);
        Self { cost: other.cost, normal: None, ..self }
    }

    /// The largest modulus of the correlation between the single path of `other` and one of these.
    pub fn overlap(&self, other: &Trial) -> f64 {
        let [spatial, spectral] = other.direction(0);
        self.directions
            .iter()
            .map(|own| (inner(&own[0], &spatial) * inner(&own[1], &spectral)).norm_sqr())
            .fold(0.0, f64::max)
            .sqrt()
    }
}

impl Problem<'_> {
    /// The paths with these `gains`, or else with the best ones.
    pub fn evaluate(&self, paths: Vec<Parameters>, gains: Option<Vec<Complex64>>) -> Fit {
        self.finish(self.trial(paths, gains, self.data.squared_norm_l2()), None)
    }

    /// Its residual is the data plus this `path`.
    pub fn with_path(&self, path: Parameters, gains: &[Complex64]) -> Fit {
        self.evaluate(vec![path], Some(gains.iter().map(|gain| -gain).collect()))
    }

    pub fn finish(&self, trial: Trial, normal: Option<Normal>) -> Fit {
        let start = Fit {
            paths: Vec::new(),
            gains: Vec::new(),
            residual: self.data.to_owned(),
            cost: 0.0,
            directions: Vec::new(),
            normal: None,
        };
        Fit { normal, ..start.joined(trial) }
    }

    /// Likewise, for data of this `energy`.
    pub fn trial(
        &self,
        paths: Vec<Parameters>,
        gains: Option<Vec<Complex64>>,
        energy: f64,
    ) -> Trial {
        let (count, rows) = (self.signal.gains(), self.data.nrows());
        let spectral =
            self.tones.columns(&Vec::from_iter(paths.iter().map(|path| path[DELAY])), true);
        let (in_tones, mut matched) = (
            product(spectral.adjoint(), spectral.as_ref()),
            product(self.data, spectral.conjugate()),
        );
        let ends = Vec::from_iter(
            paths.iter().map(|path| [0, 1].map(|end| self.signal.at_end(end, path, None))),
        );
        let mut spatial = Mat::zeros(rows, paths.len() * count);
        for gain in 0..spatial.ncols() {
            let [rx, tx] = &ends[gain / count];
            self.signal.add_column(
                [rx, tx],
                &paths[gain / count],
                gain % count,
                Complex64::ONE,
                spatial.col_as_slice_mut(gain),
            );
        }
        let gains = gains.unwrap_or_else(|| {
            let in_space = product(spatial.adjoint(), spatial.as_ref());
            let mut gram = Mat::from_fn(spatial.ncols(), spatial.ncols(), |i, k| {
                in_space[(i, k)] * in_tones[(i / count, k / count)]
            });
            // The loading keeps paths that coincide, or that an antenna cannot see, from being singular.
            let floor = 1e-14 * gram.norm_max();
            (0..gram.nrows()).for_each(|k| gram[(k, k)] += floor);
            let right = Mat::from_fn(spatial.ncols(), 1, |k, _| {
                inner(spatial.col_as_slice(k), matched.col_as_slice(k / count))
            });
            match gram.shape() {
                (1, 1) if floor > 0.0 => vec![right[(0, 0)] / gram[(0, 0)].re],
                _ => gram.llt(Side::Lower).map_or_else(
                    |_| vec![Complex64::ZERO; spatial.ncols()],
                    |factor| factor.solve(right).col_as_slice(0).to_vec(),
                ),
            }
        });
        let mut weighted = Mat::<Complex64>::zeros(rows, paths.len());
        for (k, gain) in gains.iter().enumerate() {
            weighted
                .col_as_slice_mut(k / count)
                .iter_mut()
                .zip(spatial.col_as_slice(k))
                .for_each(|(sum, z)| *sum += gain * z);
        }
        let along = |matched: &Mat<Complex64>| {
            (0..paths.len())
                .map(|k| inner(weighted.col_as_slice(k), matched.col_as_slice(k)).re)
                .sum::<f64>()
        };
        let before = along(&matched);
        matmul(
            matched.as_mut(),
            Accum::Add,
            &weighted,
            in_tones.subcols(0, paths.len()).transpose(),
            -Complex64::ONE,
            Par::Seq,
        );
        let cost = energy - before - along(&matched);
        let mut trial = Trial {
            paths,
            gains,
            cost,
            energy,
            ends,
            spatial,
            weighted,
            spectral,
            in_tones,
            matched,
        };
        if cost < ROUNDED * energy.max(trial.energy_apart()) * (rows * self.data.ncols()) as f64 {
            let mut residual = self.data.to_owned();
            trial.subtract_from(&mut residual);
            (trial.cost, trial.matched) = (
                residual.squared_norm_l2(),
                product(residual.as_ref(), trial.spectral.conjugate()),
            );
        }
        trial
    }

    /// The energy that each of these `paths` would take alone, with its best gains.
    pub fn explained(&self, paths: &[Parameters]) -> Vec<f64> {
        let spectral =
            self.tones.columns(&Vec::from_iter(paths.iter().map(|path| path[DELAY])), false);
        let matched = product(self.data, spectral.conjugate());
        let of_path = |(k, path): (usize, &Parameters)| {
            let ([rx, tx], mut columns) = (
                [0, 1].map(|end| self.signal.at_end(end, path, None)),
                Mat::zeros(self.data.nrows(), self.signal.gains()),
            );
            (0..columns.ncols()).for_each(|gain| {
                self.signal.add_column(
                    [&rx, &tx],
                    path,
                    gain,
                    Complex64::ONE,
                    columns.col_as_slice_mut(gain),
                )
            });
            let basis =
                if columns.ncols() == 1 { columns } else { super::aperture::orthonormal(columns) };
            let taken = (0..basis.ncols()).map(|gain| basis.col_as_slice(gain)).map(|a| {
                inner(a, matched.col_as_slice(k)).norm_sqr() / inner(a, a).re.max(f64::MIN_POSITIVE)
            });
            taken.sum::<f64>() / inner(spectral.col_as_slice(k), spectral.col_as_slice(k)).re
        };
        paths.iter().enumerate().map(of_path).collect()
    }

    pub fn normal(&self, trial: &Trial) -> Normal {
        let (free, count, paths) = (&self.signal.free, self.signal.gains(), trial.paths.len());
        let each = free.len() + count;
        // For each real parameter: its spatial column, its spectral one, and the factor j of an imaginary part.
        let (mut spatial, mut parts) =
            (Mat::<Complex64>::zeros(self.data.nrows(), paths * each), Vec::new());
        for (k, (path, [rx, tx])) in trial.paths.iter().zip(&trial.ends).enumerate() {
            for (place, &parameter) in (k * each..).zip(free) {
                let column = spatial.col_as_slice_mut(place);
                if let Some(end) = (parameter / 2).checked_sub(1) {
                    let slope = self.signal.at_end(end, path, Some(parameter % 2));
                    for (gain, &factor) in trial.gains[k * count..][..count].iter().enumerate() {
                        self.signal.add_column(
                            if end == 0 { [&slope, tx] } else { [rx, &slope] },
                            path,
                            gain,
                            factor,
                            column,
                        );
                    }
                } else {
                    column.copy_from_slice(trial.weighted.col_as_slice(k));
                    let turning =
                        column.iter_mut().zip(&self.signal.stamps).filter(|_| parameter != DELAY);
                    turning.for_each(|(entry, time)| {
                        *entry *= Complex64::new(0.0, std::f64::consts::TAU * time)
                    });
                }
                parts.push((place, if parameter == DELAY { paths + k } else { k }, Complex64::ONE));
            }
            for (gain, place) in (k * count..).zip(k * each + free.len()..(k + 1) * each) {
                spatial.col_as_slice_mut(place).copy_from_slice(trial.spatial.col_as_slice(gain));
                parts.extend([(place, k, Complex64::ONE), (place, k, Complex64::I)]);
            }
        }
        let in_space = product(spatial.adjoint(), spatial.as_ref());
        let entry = |i: usize, k: usize| {
            let (own, other) = (parts[i], parts[k]);
            (own.2.conj() * other.2 * in_space[(own.0, other.0)] * trial.in_tones[(own.1, other.1)])
                .re
        };
        let slope = |part: &(usize, usize, Complex64)| {
            (part.2.conj()
                * inner(spatial.col_as_slice(part.0), trial.matched.col_as_slice(part.1)))
            .re
        };
        Normal::new(entry, &Vec::from_iter(parts.iter().map(slope)))
    }

    /// Half a resolution cell in the two periodic parameters, delay and Doppler shift; infinite in the angles.
    pub fn half_cell(&self) -> Parameters {
        let (mut half, timing) = ([f64::INFINITY; 6], self.signal.sounder.timing());
        (half[DELAY], half[DOPPLER]) =
            (0.5 / self.tones.band(), 0.5 / (timing.cycles as f64 * timing.cycle));
        half
    }

    /// Whether a `path` lies in the range that is searched.
    pub fn searches(&self, path: &Parameters) -> bool {
        let (first, last) = self.tones.delay_range();
        (first..=last).contains(&path[DELAY])
            && (path[DOPPLER] * self.signal.sounder.timing().cycle).abs() <= 0.5
    }

    /// Up to `steps` steps. Once a step promises less than `share` of the cost it has converged, and gives its last equations.
    pub fn refine(&self, mut best: Trial, steps: usize, share: f64) -> (Trial, Option<Normal>) {
        let (free, mut damping) = (&self.signal.free, 1e-6);
        let each = free.len() + 2 * self.signal.gains();
        // From a null of its response, a path would otherwise leap to any alias.
        let reach = self.half_cell();
        for _ in 0..steps {
            let normal = self.normal(&best);
            loop {
                let Some((step, promise)) = normal.step(damping).filter(|step| !step.1.is_nan())
                else {
                    return (best, None);
                };
                // Data without noise end at the rounding of the derivatives.
                if promise <= share * best.cost + 1e-20 * best.energy {
                    return (best, Some(normal));
                }
                let moved = best.paths.iter().zip(step.chunks(each)).map(|(&(mut path), step)| {
                    free.iter()
                        .zip(step)
                        .for_each(|(&k, step)| path[k] += step.min(reach[k]).max(-reach[k]));
                    self.signal.fold(path)
                });
                let trial = self.trial(moved.collect(), None, best.energy);
                if trial.cost < best.cost
                    && trial.energy_apart() <= best.energy_apart().max(CANCELLATION * best.energy)
                {
                    (best, damping) = (trial, (damping / 10.0).max(1e-10));
                    break;
                }
                damping *= 20.0;
            }
        }
        (best, None)
    }
}
