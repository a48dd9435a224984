//! A cluster's centre and covariance, over the parameters that the sounder shows.

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::{Error, Mat, Result, wrap_angle};
use fadekit_mimo_models::Dispersion;

use crate::sounding::modes::Modes;
use crate::sounding::parameters::{Angle, Parameter, Parameters};

/// In resolutions: the narrowest cluster, and the change in one that makes no difference.
pub(super) const NARROWEST: f64 = 0.02;
const BLUR: f64 = 0.03;
/// Couplings are shrunk until their least eigenvalue is this.
const LEAST_EIGENVALUE: f64 = 0.01;
/// Of a period: a little below 1/√12, the spread of an even density.
const WIDEST_SHARE: f64 = 0.25;
/// In radians, a little below the spreads of even densities: π/√3 and π/√12.
const WIDEST_AZIMUTH: f64 = 1.6;
const WIDEST_ZENITH: f64 = 0.7;
/// In seconds. Only tones a few Hz apart have a range that allows more.
const WIDEST_DELAY: f64 = 0.1;
/// Keeps a spread above zero, for it is divided by.
const LEAST_VARIANCE: f64 = 1e-300;
/// The step of a forward difference in radians: about the root of the rounding error.
const NUDGE: f64 = 1e-7;

#[derive(Clone)]
pub(super) struct Shape {
    pub centre: Parameters,
    pub covariance: Mat<f64>,
}

/// The least first.
fn eigenvalues(matrix: &Mat<f64>) -> Result<Vec<f64>> {
    matrix
        .self_adjoint_eigenvalues(Side::Lower)
        .map_err(|_| Error::NoConvergence { name: "the fit of a cluster" })
}

/// `to` less `from` in the `free` parameters, as a column.
fn difference(to: &Parameters, from: &Parameters, free: &[Parameter]) -> Mat<f64> {
    Mat::from_fn(free.len(), 1, |k, _| to[free[k]] - from[free[k]])
}

impl Shape {
    /// Of half a resolution in each dimension.
    pub fn small(modes: &Modes, centre: Parameters) -> Self {
        let units = modes.resolutions(&centre);
        let entry = |i: usize, k: usize| if i == k { (units[i] / 2.0).powi(2) } else { 0.0 };
        Self { centre, covariance: Mat::from_fn(units.len(), units.len(), entry) }
    }

    pub fn spreads(&self) -> Vec<f64> {
        let variances = self.covariance.diagonal().column_vector();
        variances.iter().map(|variance| variance.max(LEAST_VARIANCE).sqrt()).collect()
    }

    /// The covariance in these `units`.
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
    pub fn widest(modes: &Modes, parameter: Parameter) -> f64 {
        match parameter {
            Parameter::Delay => (WIDEST_SHARE * modes.tones.delay_span()).min(WIDEST_DELAY),
            Parameter::Doppler => WIDEST_SHARE / modes.signal.sounder.timing().cycle,
            Parameter::Angle(_, Angle::Azimuth) => WIDEST_AZIMUTH,
            Parameter::Angle(_, Angle::Zenith) => WIDEST_ZENITH,
        }
    }

    /// Neither too narrow nor too wide, and not flat.
    pub fn bounded(&self, modes: &Modes) -> Result<Self> {
        let spreads = self.spreads();
        let units = modes.resolutions(&self.centre);
        let couplings = self.over(&spreads);
        let least = eigenvalues(&couplings)?[0].min(LEAST_EIGENVALUE);
        let shrink = (1.0 - LEAST_EIGENVALUE) / (1.0 - least);
        let spread = |k: usize| {
            spreads[k].max(NARROWEST * units[k]).min(Self::widest(modes, modes.signal.free[k]))
        };
        let entry = |i: usize, k: usize| {
            spread(i) * spread(k) * if i == k { 1.0 } else { shrink * couplings[(i, k)] }
        };
        Ok(Self { centre: self.centre, covariance: Mat::from_fn(units.len(), units.len(), entry) })
    }

    /// The number of cells that the sounder resolves in it: Π √(1 + (2σ)²) over its principal
    /// spreads σ, in resolutions.
    pub fn cells(&self, modes: &Modes) -> Result<f64> {
        let variances = eigenvalues(&self.over(&modes.resolutions(&self.centre)))?;
        Ok(variances.iter().map(|variance| (1.0 + 4.0 * variance.max(0.0)).sqrt()).product())
    }

    /// Kullback and Leibler's symmetric divergence of the two Gaussians, slightly blurred.
    pub fn divergence(&self, other: &Self, modes: &Modes) -> f64 {
        let count = modes.signal.free.len();
        let units = modes.resolutions(&self.centre);
        let apart = difference(&self.centre, &other.centre, &modes.signal.free);
        let shift = Mat::from_fn(count, 1, |k, _| apart[(k, 0)] / units[k]);
        let [a, b] = [self, other]
            .map(|shape| shape.over(&units) + BLUR * BLUR * Mat::<f64>::identity(count, count));
        // tr A⁻¹(B + δδᵀ).
        let one_way = |a: &Mat<f64>, b: &Mat<f64>| {
            a.llt(Side::Lower).map_or(f64::INFINITY, |factor| {
                factor.solve(b + &shift * shift.transpose()).diagonal().column_vector().sum()
            })
        };
        (one_way(&a, &b) + one_way(&b, &a)) / 2.0 - count as f64
    }

    /// The moments of its mixture with this `share` of an `other`.
    pub fn mixed(&self, other: &Self, share: f64, free: &[Parameter]) -> Self {
        let apart = difference(&other.centre, &self.centre, free);
        Self {
            centre: Parameters::from_fn(|each| {
                self.centre[each] + share * (other.centre[each] - self.centre[each])
            }),
            covariance: (1.0 - share) * (&self.covariance + share * (&apart * apart.transpose()))
                + share * &other.covariance,
        }
    }

    /// Its mirror image, if that is what is reported for a path at `side`. The mirroring is
    /// linearised there, so that shapes near each other are treated alike.
    pub fn folded(&self, modes: &Modes, side: &Parameters) -> Self {
        let free = &modes.signal.free;
        let image = modes.signal.fold(*side);
        let mut jacobian = Mat::<f64>::identity(free.len(), free.len());
        for (k, &parameter) in free.iter().enumerate() {
            if parameter.is_angle() && image != *side {
                let nudged = modes.signal.fold(side.with(parameter, side[parameter] + NUDGE));
                for (i, &each) in free.iter().enumerate() {
                    jacobian[(i, k)] = wrap_angle(nudged[each] - image[each]) / NUDGE;
                }
            }
        }
        let shift = &jacobian * difference(&self.centre, side, free);
        Self {
            centre: image.moved(free, shift.col(0).iter().copied()),
            covariance: &jacobian * &self.covariance * jacobian.transpose(),
        }
    }

    pub fn dispersion(&self, free: &[Parameter]) -> Dispersion {
        let spreads = self.spreads();
        let couplings = self.over(&spreads);
        let mut dispersion = Dispersion::default();
        for (i, &own) in free.iter().enumerate() {
            dispersion = dispersion.with(own.dimension(), self.centre[own], spreads[i]);
            for (k, other) in free[..i].iter().enumerate() {
                dispersion =
                    dispersion.with_coupling(own.dimension(), other.dimension(), couplings[(i, k)]);
            }
        }
        dispersion
    }
}
