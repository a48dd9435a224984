//! Paths with their residual, to which others are added and from which some are taken.

use std::sync::OnceLock;

use fadekit_core_math::linalg::inner_product;
use fadekit_core_math::{Complex64, Mat};

use super::TINY;
use super::least_squares::{Problem, Trial};
use super::normal::Normal;
use super::parameters::Parameters;

/// Two paths mostly cancel if their sum has less than this share of their energies.
const CANCELLED: f64 = 0.25;

#[derive(Clone)]
pub(crate) struct Fit {
    pub paths: Vec<Parameters>,
    /// Those of one path after those of another.
    pub gains: Vec<Complex64>,
    /// Whitened as the data are.
    pub residual: Mat<Complex64>,
    pub cost: f64,
    pub waves: Vec<Wave>,
    /// If one refinement of all came to rest here.
    pub normal: Option<Normal>,
    /// Whether a refinement came to rest here, or there is nothing to refine.
    pub is_at_rest: bool,
    /// Of the residual, once a search or a check has needed it.
    pub(super) profile: OnceLock<Vec<f64>>,
}

/// A path's signal as two columns. If it does not factor, the spectral one is that of its mean
/// delay and not whitened, which serves to tell how alike two paths are.
#[derive(Clone)]
pub(crate) struct Wave {
    /// Σ α b.
    pub spatial: Vec<Complex64>,
    spectral: Vec<Complex64>,
    spatial_norm: f64,
    spectral_norm: f64,
    /// Of the whitened signal.
    pub energy: f64,
}

fn norm(column: &[Complex64]) -> f64 {
    inner_product(column, column).re.sqrt().max(TINY)
}

impl Wave {
    pub(super) fn new(spatial: &[Complex64], spectral: &[Complex64], energy: f64) -> Self {
        Self {
            spatial_norm: norm(spatial),
            spectral_norm: norm(spectral),
            spatial: spatial.to_vec(),
            spectral: spectral.to_vec(),
            energy,
        }
    }

    pub fn spatial_correlation(&self, other: &Self) -> Complex64 {
        inner_product(&self.spatial, &other.spatial) / (self.spatial_norm * other.spatial_norm)
    }

    pub fn correlation(&self, other: &Self) -> Complex64 {
        let spectral = inner_product(&self.spectral, &other.spectral);
        self.spatial_correlation(other) * spectral / (self.spectral_norm * other.spectral_norm)
    }

    /// The energy of its sum with an `other`, if the two mostly cancel.
    pub fn energy_if_cancelled_by(&self, other: &Self) -> Option<f64> {
        let apart = self.energy + other.energy;
        let cross = 2.0 * (self.energy * other.energy).sqrt();
        // The correlation that they would need. Its spatial factor is the quicker to find.
        let needed = (1.0 - CANCELLED) * apart / cross;
        let could = needed < 1.0 && self.spatial_correlation(other).norm_sqr() > needed * needed;
        let sum = could.then(|| (apart + cross * self.correlation(other).re).max(TINY))?;
        (sum < CANCELLED * apart).then_some(sum)
    }

    /// The largest modulus of the correlation with one of the `others`.
    pub fn overlap(&self, others: &[Self]) -> f64 {
        // The spectral column is the longer, and need not be looked at for most.
        others.iter().fold(0.0, |largest: f64, other| {
            if self.spatial_correlation(other).norm_sqr() > largest * largest {
                largest.max(self.correlation(other).norm())
            } else {
                largest
            }
        })
    }
}

impl<'a> Problem<'a> {
    /// The paths with these `gains`, or else with the best ones.
    pub fn evaluate(&self, paths: Vec<Parameters>, gains: Option<Vec<Complex64>>) -> Fit {
        self.finish(self.trial(paths, gains, self.energy()), None)
    }

    /// Forms the residual of a `trial`, which has come to rest if it has these `normal` equations.
    pub(super) fn finish(&self, trial: Trial, normal: Option<Normal>) -> Fit {
        let mut fit = Fit {
            paths: Vec::new(),
            gains: Vec::new(),
            residual: self.data.to_owned(),
            cost: 0.0,
            waves: Vec::new(),
            normal: None,
            is_at_rest: false,
            profile: OnceLock::new(),
        };
        self.join(&mut fit, trial);
        Fit { is_at_rest: normal.is_some() || fit.paths.is_empty(), normal, ..fit }
    }

    /// Adds to a `fit` the paths of a `trial` on its residual.
    pub fn join(&self, fit: &mut Fit, trial: Trial) {
        self.subtract(&trial, &mut fit.residual);
        fit.waves.extend(self.waves(&trial));
        fit.paths.extend(trial.paths);
        fit.gains.extend(trial.gains);
        fit.has_changed(trial.cost);
    }

    /// Takes the paths of a `group` of indices from a `fit`, and puts their signals back into its residual.
    pub fn release(&self, fit: &mut Fit, group: &[usize]) -> Vec<Parameters> {
        let paths = Vec::from_iter(group.iter().map(|&k| fit.paths[k]));
        let columns = |of: fn(&Wave) -> &[Complex64], length: usize| {
            let mut columns = Mat::zeros(length, group.len());
            for (column, &k) in group.iter().enumerate() {
                columns.col_as_slice_mut(column).copy_from_slice(of(&fit.waves[k]));
            }
            columns
        };
        let spatial = columns(|wave| &wave.spatial, self.data.nrows());
        let spectral =
            self.is_factored().then(|| columns(|wave| &wave.spectral, self.data.ncols()));
        self.add(&paths, &spatial, spectral.as_ref().map(Mat::as_ref), 1.0, &mut fit.residual);

        retain_others(&mut fit.paths, 1, group);
        retain_others(&mut fit.waves, 1, group);
        retain_others(&mut fit.gains, self.signal.gains(), group);
        fit.has_changed(fit.residual.squared_norm_l2());
        paths
    }

    /// A `fit` without one of its paths, whose signal is then in the residual.
    pub fn all_but(&self, fit: &Fit, path: usize) -> Fit {
        let mut others = fit.without_normal();
        self.release(&mut others, &[path]);
        others
    }
}

impl Fit {
    /// To this `cost`.
    fn has_changed(&mut self, cost: f64) {
        self.cost = cost;
        self.normal = None;
        self.is_at_rest = false;
        self.profile.take();
    }

    /// A copy to be changed, which would lose the normal equations anyway.
    pub fn without_normal(&self) -> Self {
        Self {
            paths: self.paths.clone(),
            gains: self.gains.clone(),
            residual: self.residual.clone(),
            waves: self.waves.clone(),
            normal: None,
            profile: OnceLock::new(),
            ..*self
        }
    }
}

/// Of `values` with so many for `each` path, keeps those of the paths outside a `group`.
fn retain_others<T>(values: &mut Vec<T>, each: usize, group: &[usize]) {
    let mut paths = (0..).map(|index: usize| index / each);
    values.retain(|_| paths.next().is_some_and(|path| !group.contains(&path)));
}
