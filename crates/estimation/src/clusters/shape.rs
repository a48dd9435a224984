//! A cluster's centre and covariance, over the parameters that the sounder shows.

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::{Error, Mat, Result, wrap_angle};
use fadekit_mimo_models::{Dimension, Dispersion};

use crate::sounding::modes::Modes;
use crate::sounding::signal::{DELAY, DOPPLER, Parameters};

/// In resolutions: the narrowest cluster, and the change in one that makes no difference.
pub(super) const NARROWEST: f64 = 0.02;
const BLUR: f64 = 0.03;
/// Couplings are shrunk until their least eigenvalue is this.
const LEAST_EIGENVALUE: f64 = 0.01;

#[derive(Clone)]
pub(super) struct Shape {
    pub centre: Parameters,
    pub covariance: Mat<f64>,
}

fn eigenvalues(matrix: Mat<f64>) -> Result<Vec<f64>> {
    matrix
        .self_adjoint_eigenvalues(Side::Lower)
        .map_err(|_| Error::NoConvergence { name: "the fit of a cluster" })
}

impl Shape {
    /// Of half a resolution in each dimension.
    pub fn small(modes: &Modes, centre: Parameters) -> Self {
        let units = modes.signal.resolutions(&modes.tones, &centre);
        Self {
            centre,
            covariance: Mat::from_fn(units.len(), units.len(), |i, k| {
                f64::from(i == k) * (units[i] / 2.0).powi(2)
            }),
        }
    }

    pub fn spreads(&self) -> Vec<f64> {
        self.covariance
            .diagonal()
            .column_vector()
            .iter()
            .map(|variance| variance.max(1e-300).sqrt())
            .collect()
    }

    fn over(&self, units: &[f64]) -> Mat<f64> {
        Mat::from_fn(units.len(), units.len(), |i, k| {
            self.covariance[(i, k)] / (units[i] * units[k])
        })
    }

    /// The lower Cholesky factor.
    pub fn root(&self) -> Result<Mat<f64>> {
        let spreads = self.spreads();
        let factor = self
            .over(&spreads)
            .llt(Side::Lower)
            .map_err(|_| Error::Singular { name: "a cluster's covariance" })?;
        Ok(Mat::from_fn(spreads.len(), spreads.len(), |i, k| {
            if k <= i { spreads[i] * factor.L()[(i, k)] } else { 0.0 }
        }))
    }

    /// The widest spread that can be told from an even one.
    pub fn widest(modes: &Modes, parameter: usize) -> f64 {
        match parameter {
            DELAY => {
                (0.25 * (modes.tones.delay(modes.tones.bins.len()) - modes.tones.delay(0))).min(0.1)
            }
            DOPPLER => 0.25 / modes.signal.sounder.timing().cycle,
            _ if Dimension::ALL[parameter].is_azimuth() => 1.6,
            _ => 0.7,
        }
    }

    /// Neither too narrow nor too wide, and not flat.
    pub fn bounded(&self, modes: &Modes) -> Result<Self> {
        let (spreads, units) =
            (self.spreads(), modes.signal.resolutions(&modes.tones, &self.centre));
        let couplings = self.over(&spreads);
        let shrink = (1.0 - LEAST_EIGENVALUE)
            / (1.0 - eigenvalues(couplings.clone())?[0].min(LEAST_EIGENVALUE));
        let spread = |k: usize| {
            spreads[k].max(NARROWEST * units[k]).min(Self::widest(modes, modes.signal.free[k]))
        };
        let entry = |i: usize, k: usize| {
            spread(i) * spread(k) * if i == k { 1.0 } else { shrink * couplings[(i, k)] }
        };
        Ok(Self { centre: self.centre, covariance: Mat::from_fn(units.len(), units.len(), entry) })
    }

    /// The number of cells that the sounder resolves in it.
    pub fn cells(&self, modes: &Modes) -> Result<f64> {
        let widths = eigenvalues(self.over(&modes.signal.resolutions(&modes.tones, &self.centre)))?;
        Ok(widths.iter().map(|variance| (1.0 + 4.0 * variance.max(0.0)).sqrt()).product())
    }

    /// Kullback and Leibler's symmetric divergence of the two Gaussians, slightly blurred.
    pub fn divergence(&self, other: &Self, modes: &Modes) -> f64 {
        let (free, units) =
            (&modes.signal.free, modes.signal.resolutions(&modes.tones, &self.centre));
        let shift = Mat::from_fn(free.len(), 1, |k, _| {
            (self.centre[free[k]] - other.centre[free[k]]) / units[k]
        });
        let [a, b] = [self, other].map(|shape| {
            shape.over(&units) + BLUR * BLUR * Mat::<f64>::identity(free.len(), free.len())
        });
        let one_way = |a: &Mat<f64>, b: &Mat<f64>| {
            a.llt(Side::Lower).map_or(f64::INFINITY, |factor| {
                factor.solve(b + &shift * shift.transpose()).diagonal().column_vector().sum()
            })
        };
        (one_way(&a, &b) + one_way(&b, &a)) / 2.0 - free.len() as f64
    }

    /// The moments of its mixture with this `share` of an `other`.
    pub fn mixed(&self, other: &Self, share: f64, free: &[usize]) -> Self {
        let apart =
            Mat::from_fn(free.len(), 1, |k, _| other.centre[free[k]] - self.centre[free[k]]);
        Self {
            centre: std::array::from_fn(|k| {
                self.centre[k] + share * (other.centre[k] - self.centre[k])
            }),
            covariance: (1.0 - share) * (&self.covariance + share * (&apart * apart.transpose()))
                + share * &other.covariance,
        }
    }

    /// Its mirror image, where that is the one to report.
    pub fn folded(&self, modes: &Modes, side: &Parameters) -> Self {
        let (signal, free) = (&modes.signal, &modes.signal.free);
        let image = signal.fold(*side);
        let jacobian = Mat::from_fn(free.len(), free.len(), |i, k| {
            let mut nudged = *side;
            nudged[free[k]] += 1e-7;
            if free[k] < 2 || image == *side {
                f64::from(i == k)
            } else {
                wrap_angle(signal.fold(nudged)[free[i]] - image[free[i]]) / 1e-7
            }
        });
        let shift =
            &jacobian * Mat::from_fn(free.len(), 1, |k, _| self.centre[free[k]] - side[free[k]]);
        let mut centre = image;
        free.iter().enumerate().for_each(|(place, &k)| centre[k] += shift[(place, 0)]);
        Self { centre, covariance: &jacobian * &self.covariance * jacobian.transpose() }
    }

    pub fn dispersion(&self, free: &[usize]) -> Dispersion {
        let (spreads, mut dispersion) = (self.spreads(), Dispersion::default());
        for (i, a) in free.iter().map(|&k| Dimension::ALL[k]).enumerate() {
            dispersion = dispersion.with(a, self.centre[a as usize], spreads[i]);
            for k in 0..i {
                dispersion = dispersion.with_coupling(
                    a,
                    Dimension::ALL[free[k]],
                    self.covariance[(i, k)] / (spreads[i] * spreads[k]),
                );
            }
        }
        dispersion
    }
}
