//! The best input for a transmitter that knows only the channel's statistics.

use std::f64::consts::LOG2_E;

use fadekit_core_math::faer::Side;
use fadekit_core_math::linalg::{Eigenmodes, trace};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Realisations, Result, check};

use super::{Capacity, water_filling};
use crate::snr_per_antenna;

/// The search ends when no covariance can be better by more than this share.
const TOLERANCE: f64 = 1e-6;
const NAME: &str = "the search for the best input covariance";

/// Each step averages n_tx² + 1 statistics over all the matrices.
const MAX_ANTENNAS: usize = 64;
/// Outside these SNRs, rounding in I + a H Q Hᴴ nears the tolerance.
const MIN_SNR: f64 = 1e-6;
const MAX_SNR: f64 = 1e8;

/// Steps, refused ones included, before the search is given up.
const MAX_STEPS: usize = 1000;
/// Barzilai and Borwein's steps do not always climb. One may fall as low as the worst of so many last values.
const MEMORY: usize = 8;
/// A step that falls lower is divided by this.
const SHORTENING: f64 = 4.0;
/// The norm of the longest move. Q has a norm of at most n_tx, and keeps ten digits beside it.
const MAX_MOVE: f64 = 1e6;

/// The covariance that maximises the mean mutual information over `channels`, for a linear `snr`
/// from 10⁻⁶ to 10⁸ and up to 64 transmit antennas.
///
/// The problem is concave. Projected gradient steps run until the duality gap proves the rate to be
/// within 10⁻⁶ of the best. The rate is that of these very matrices, so it lies between their means
/// with equal power and with water-filling; for a model it is too high by about n_tx²/count.
///
/// ```
/// use fadekit_core_math::{Draws, GaussianForm, Mat, Realisations};
///
/// let second_antenna_weak = Mat::from_fn(2, 2, |_, tx| [1.9, 0.1][tx]);
/// let model = GaussianForm::independent(second_antenna_weak.as_ref())?;
/// let best = fadekit_info_theory::statistical_capacity(Realisations::drawn(&model, Draws::new(2000)), 1.0)?;
/// assert!(best.covariance[(0, 0)].re > 1.99);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn statistical_capacity(channels: Realisations<'_>, snr: f64) -> Result<Capacity> {
    let (_, n_tx) = channels.shape();
    check::at_most("the number of transmit antennas of a covariance search", n_tx, MAX_ANTENNAS)?;
    let gain = snr_per_antenna(check::within("the linear SNR", snr, MIN_SNR, MAX_SNR)?, n_tx)?;
    let mut current = evaluate(channels, gain, Mat::identity(n_tx, n_tx))?;
    let mut step = current.gradient.norm_l2().recip();
    let mut history = vec![current.nats];
    for _ in 0..MAX_STEPS {
        if current.duality_gap()? <= TOLERANCE * current.nats {
            return Ok(Capacity { rate: current.nats * LOG2_E, covariance: current.covariance });
        }
        let covariance = project(&(&current.covariance + &current.gradient * step))?;
        let trial = evaluate(channels, gain, covariance)?;
        let floor = history.iter().rev().take(MEMORY).copied().fold(f64::INFINITY, f64::min);
        if trial.nats < floor {
            step /= SHORTENING;
            continue;
        }
        step = barzilai_borwein_step(&current, &trial);
        history.push(trial.nats);
        current = trial;
    }
    Err(Error::NoConvergence { name: NAME })
}

/// A covariance Q, with the mean mutual information and its gradient there.
struct Input {
    covariance: Mat<Complex64>,
    nats: f64,
    gradient: Mat<Complex64>,
}

impl Input {
    /// The most that any covariance can gain. A concave function lies below its tangent, and that is
    /// highest with all power on the gradient's strongest mode.
    fn duality_gap(&self) -> Result<f64> {
        let steepest = Eigenmodes::new(NAME, self.gradient.as_ref())?.values()[0];
        Ok(self.covariance.nrows() as f64 * steepest - inner(&self.gradient, &self.covariance))
    }
}

/// The inner product tr AB of Hermitian matrices.
fn inner(a: &Mat<Complex64>, b: &Mat<Complex64>) -> f64 {
    trace((a * b).as_ref())
}

/// The reciprocal of the curvature along the last move.
fn barzilai_borwein_step(from: &Input, to: &Input) -> f64 {
    let moved = &to.covariance - &from.covariance;
    let curvature = inner(&moved, &(&from.gradient - &to.gradient));
    let step = if curvature > 0.0 { moved.squared_norm_l2() / curvature } else { f64::INFINITY };
    step.min(MAX_MOVE / to.gradient.norm_l2())
}

/// The nearest covariance to a positive semidefinite matrix: its eigenvalues, lowered alike until the trace is right.
fn project(matrix: &Mat<Complex64>) -> Result<Mat<Complex64>> {
    let modes = Eigenmodes::new(NAME, matrix.as_ref())?;
    let depths: Vec<f64> = modes.values().iter().map(|value| modes.values()[0] - value).collect();
    let height = water_filling(&depths, depths.len() as f64)?[0];
    Ok(modes.map(|value| (height - (modes.values()[0] - value)).max(0.0)))
}

/// The mean of ln det(I + a H Q Hᴴ), and its gradient a Hᴴ (I + a H Q Hᴴ)⁻¹ H.
fn evaluate(channels: Realisations<'_>, gain: f64, covariance: Mat<Complex64>) -> Result<Input> {
    let (n_rx, n_tx) = channels.shape();
    let scaled = &covariance * gain;
    let eye = Mat::<Complex64>::identity(n_rx, n_rx);
    let statistics = |h: MatRef<'_, Complex64>, out: &mut [f64]| {
        let factor = (h * &scaled * h.adjoint() + &eye)
            .llt(Side::Lower)
            .map_err(|_| Error::NoConvergence { name: NAME })?;
        let mut white = h.to_owned();
        factor.L().solve_lower_triangular_in_place(white.as_mut());
        let gradient = white.adjoint() * &white;
        let (packed, nats) = out.split_at_mut(n_tx * n_tx);
        pack_hermitian(&gradient, packed);
        nats[0] = (0..n_rx).map(|i| 2.0 * factor.L()[(i, i)].re.ln()).sum();
        Ok(())
    };
    let summaries = channels.summarise(n_tx * n_tx + 1, &[], statistics)?;
    let means: Vec<f64> = summaries.iter().map(|summary| summary.mean).collect();
    let (packed, nats) = means.split_at(n_tx * n_tx);
    let gradient = Mat::from_fn(n_tx, n_tx, |i, k| gain * hermitian_entry(packed, n_tx, i, k));
    Ok(Input { covariance, nats: nats[0], gradient })
}

/// A Hermitian matrix as n² real numbers by columns: real parts from the diagonal down, imaginary ones above it.
fn pack_hermitian(matrix: &Mat<Complex64>, packed: &mut [f64]) {
    for (k, column) in packed.chunks_exact_mut(matrix.nrows()).enumerate() {
        for (i, value) in column.iter_mut().enumerate() {
            *value = if i >= k { matrix[(i, k)].re } else { matrix[(i, k)].im };
        }
    }
}

/// Entry (i, k) of the matrix that [`pack_hermitian`] has `packed`.
fn hermitian_entry(packed: &[f64], order: usize, i: usize, k: usize) -> Complex64 {
    let (low, high) = (i.min(k), i.max(k));
    // 1 above the diagonal, 0 on it and −1 below.
    let sign = (k as f64 - i as f64).clamp(-1.0, 1.0);
    Complex64::new(packed[low * order + high], packed[high * order + low] * sign)
}
