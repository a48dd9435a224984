//! One slightly distributed source, as the first-order Taylor expansion about its nominal values.

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::{DenseSolveCore, Solve};
use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, parallel};

use crate::sounding::layout::PerMode;
use crate::sounding::modes::{Modes, signals};
use crate::sounding::parameters::Parameters;

/// In resolutions: the step of a central difference, which then errs by about 10⁻⁸,
const NUDGE: f64 = 1e-4;
/// the largest complex offset, beyond which the wave is no longer the source's,
const REACH: f64 = 2.0;
/// and the change in that offset which ends its steps, of which there are so many at most.
const OFFSET_TOLERANCE: f64 = 1e-7;
const MOST_STEPS: usize = 30;
/// This share of a Gram matrix's largest entry is added to its diagonal, for a derivative that vanishes.
const LOADING: f64 = 1e-12;
/// An entry 60 dB below the mean is in a null of its antenna, and has no phase to speak of.
const NULL: f64 = 1e-6;
/// In radians for each resolution, of which the RMS is 1: a phase that turns faster is beside a null.
const FASTEST_TURN: f64 = 10.0;

/// How the many waves of a slightly distributed source add up in one snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum TaylorModel {
    /// Model I: γ c(θ) + ψ c′(θ), the generalised array manifold of Asztély and Ottersten. σ² = E|ψ|²/E|γ|².
    Derivative,
    /// Model II: γ c(θ + jΔ), one wave from a complex angle, continued through the phase of each entry. σ² = 2 E|γΔ|²/E|γ|².
    ComplexAngle,
}

pub(super) struct Expansion {
    pub nominal: Parameters,
    /// The resolution of each free parameter.
    pub units: Vec<f64>,
    /// The signal c, and then its derivative by each free parameter in those units, less the part along c.
    pub columns: Mat<Complex64>,
}

/// A source in some snapshots, with a column for each.
pub(super) struct Waves {
    /// γ, and then each ψ.
    pub weights: Mat<Complex64>,
    /// What they stand for.
    pub signals: Mat<Complex64>,
}

/// (AᴴA)⁻¹ for these `columns` A.
pub(super) fn gram_inverse(columns: MatRef<'_, Complex64>) -> Result<Mat<Complex64>> {
    let mut gram = product(columns.adjoint(), columns);
    let loading = LOADING * gram.norm_max();
    (0..gram.nrows()).for_each(|k| gram[(k, k)] += loading);
    let factor =
        gram.llt(Side::Lower).map_err(|_| Error::Singular { name: "the sources' expansion" })?;
    Ok(factor.inverse())
}

impl Expansion {
    pub fn new(modes: &Modes, nominal: Parameters) -> Self {
        let units = modes.resolutions(&nominal);
        // The nominal ray, and then one to either side of it in each free parameter.
        let mut rays = vec![nominal];
        for (&parameter, unit) in modes.signal.free.iter().zip(&units) {
            rays.extend(
                [NUDGE, -NUDGE]
                    .map(|nudge| nominal.with(parameter, nominal[parameter] + nudge * unit)),
            );
        }
        let all = signals(PerMode::from_fn(|mode| modes.factors(mode, &rays, 0)).map(Mat::as_ref));
        let signal = all.subcols(0, 1);
        let mut columns = all.subcols(0, 1 + units.len()).to_owned();
        for k in 1..=units.len() {
            let slope = (all.subcols(2 * k - 1, 1) - all.subcols(2 * k, 1)) / (2.0 * NUDGE);
            let along = product(signal.adjoint(), slope.as_ref()) / signal.squared_norm_l2();
            columns.subcols_mut(k, 1).copy_from(slope - product(signal, along.as_ref()));
        }
        Self { nominal, units, columns }
    }

    /// By least squares, in each column of `data`. Where no complex wave is found, the linear fit stands.
    pub fn fit(&self, model: TaylorModel, data: MatRef<'_, Complex64>) -> Result<Waves> {
        let columns = self.columns.as_ref();
        let weights =
            product(gram_inverse(columns)?.as_ref(), product(columns.adjoint(), data).as_ref());
        let mut waves = Waves { signals: product(columns, weights.as_ref()), weights };
        if model == TaylorModel::ComplexAngle {
            let rates = self.phase_rates();
            let fits = parallel::map(data.ncols(), |k| {
                self.complex_wave(&rates, waves.weights.col_as_slice(k), data.subcols(k, 1))
            });
            for (k, fit) in fits.into_iter().enumerate() {
                if let Some(wave) = fit {
                    waves.weights.subcols_mut(k, 1).copy_from(wave.weights);
                    waves.signals.subcols_mut(k, 1).copy_from(wave.signals);
                }
            }
        }
        Ok(waves)
    }

    /// r = j Im(c′/c): how fast the phase of each entry turns with each free parameter.
    fn phase_rates(&self) -> Mat<Complex64> {
        let signal = self.columns.col(0);
        let floor = NULL * signal.squared_norm_l2() / signal.nrows() as f64;
        Mat::from_fn(signal.nrows(), self.units.len(), |i, k| {
            let rate =
                (self.columns[(i, k + 1)] * signal[i].conj()).im / (signal[i].norm_sqr() + floor);
            Complex64::I * rate.clamp(-FASTEST_TURN, FASTEST_TURN)
        })
    }

    /// Gauss–Newton steps on γ c exp(Σ z r), from the weights of the `linear` fit. There is none in a fade so deep that z is out of reach.
    fn complex_wave(
        &self,
        rates: &Mat<Complex64>,
        linear: &[Complex64],
        snapshot: MatRef<'_, Complex64>,
    ) -> Option<Waves> {
        // Each ψ/γ.
        let ratios = |weights: &[Complex64]| {
            Mat::from_fn(rates.ncols(), 1, |k, _| weights[k + 1] / weights[0])
        };
        let mut offsets = ratios(linear);
        for _ in 0..MOST_STEPS {
            if offsets.norm_l2().is_nan() || offsets.norm_l2() > REACH {
                return None;
            }
            let exponents = product(rates.as_ref(), offsets.as_ref());
            let wave = Vec::from_iter(
                (0..rates.nrows()).map(|i| self.columns[(i, 0)] * exponents[(i, 0)].exp()),
            );
            let jacobian = Mat::from_fn(wave.len(), rates.ncols() + 1, |i, k| {
                if k == 0 { wave[i] } else { wave[i] * rates[(i, k - 1)] }
            });
            let gram = product(jacobian.adjoint(), jacobian.as_ref()).llt(Side::Lower).ok()?;
            let weights = gram.solve(product(jacobian.adjoint(), snapshot));
            let step = ratios(weights.col_as_slice(0));
            offsets += &step;
            if step.norm_l2() < OFFSET_TOLERANCE {
                return Some(self.as_waves(product(jacobian.as_ref(), weights.as_ref()), &offsets));
            }
        }
        None
    }

    /// One snapshot's `signal` from these complex `offsets`. γ is its part along c, as in the linear model.
    fn as_waves(&self, signal: Mat<Complex64>, offsets: &Mat<Complex64>) -> Waves {
        let nominal = self.columns.col(0);
        let gain = nominal.adjoint() * signal.col(0) / nominal.squared_norm_l2();
        let weights = Mat::from_fn(offsets.nrows() + 1, 1, |k, _| {
            if k == 0 { gain } else { gain * offsets[(k - 1, 0)] }
        });
        Waves { weights, signals: signal }
    }
}
