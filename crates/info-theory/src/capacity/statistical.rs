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
    let n_tx = channels.shape().1;
    check::at_most("the number of transmit antennas of a covariance search", n_tx, 64)?;
    let gain = snr_per_antenna(check::within("the linear SNR", snr, 1e-6, 1e8)?, n_tx)?;
    let inner = |a: &Mat<Complex64>, b: &Mat<Complex64>| trace((a * b).as_ref());
    let mut q = Mat::identity(n_tx, n_tx);
    let (mut nats, mut gradient) = evaluate(channels, gain, &q)?;
    let (mut step, mut recent) = (gradient.norm_l2().recip(), vec![nats]);
    for _ in 0..1000 {
        if n_tx as f64 * Eigenmodes::new(NAME, gradient.as_ref())?.values()[0]
            - inner(&gradient, &q)
            <= TOLERANCE * nats
        {
            return Ok(Capacity { rate: nats * LOG2_E, covariance: q });
        }
        let trial = project(&(&q + &gradient * step))?;
        let (trial_nats, trial_gradient) = evaluate(channels, gain, &trial)?;
        // Barzilai and Borwein's step lengths, kept safe by never falling below the last few values.
        if trial_nats < recent.iter().rev().take(8).copied().fold(f64::INFINITY, f64::min) {
            step /= 4.0;
            continue;
        }
        let moved = &trial - &q;
        let curvature = inner(&moved, &(&gradient - &trial_gradient));
        step = if curvature > 0.0 { moved.squared_norm_l2() / curvature } else { f64::INFINITY }
            .min(1e6 / trial_gradient.norm_l2());
        (q, nats, gradient) = (trial, trial_nats, trial_gradient);
        recent.push(nats);
    }
    Err(Error::NoConvergence { name: NAME })
}

/// The nearest covariance to a positive semidefinite matrix: its eigenvalues, lowered alike until the trace is right.
fn project(matrix: &Mat<Complex64>) -> Result<Mat<Complex64>> {
    let modes = Eigenmodes::new(NAME, matrix.as_ref())?;
    let depths: Vec<f64> = modes.values().iter().map(|value| modes.values()[0] - value).collect();
    let height = water_filling(&depths, depths.len() as f64)?[0];
    Ok(modes.map(|value| (height - (modes.values()[0] - value)).max(0.0)))
}

/// The mean of ln det(I + a H Q Hᴴ), and its gradient a Hᴴ (I + a H Q Hᴴ)⁻¹ H.
fn evaluate(
    channels: Realisations<'_>,
    gain: f64,
    q: &Mat<Complex64>,
) -> Result<(f64, Mat<Complex64>)> {
    let ((n_rx, n_tx), scaled) = (channels.shape(), q * gain);
    let eye = Mat::<Complex64>::identity(n_rx, n_rx);
    let one = |h: MatRef<'_, Complex64>, out: &mut [f64]| {
        let factor = (h * &scaled * h.adjoint() + &eye)
            .llt(Side::Lower)
            .map_err(|_| Error::NoConvergence { name: NAME })?;
        let mut white = h.to_owned();
        factor.L().solve_lower_triangular_in_place(white.as_mut());
        let gradient = white.adjoint() * &white;
        // A Hermitian matrix is n² real numbers: real parts from the diagonal down, imaginary ones above it.
        for (index, out) in out[..n_tx * n_tx].iter_mut().enumerate() {
            let (i, k) = (index % n_tx, index / n_tx);
            *out = if i >= k { gradient[(i, k)].re } else { gradient[(i, k)].im };
        }
        out[n_tx * n_tx] = (0..n_rx).map(|i| 2.0 * factor.L()[(i, i)].re.ln()).sum();
        Ok(())
    };
    let means: Vec<f64> =
        channels.summarise(n_tx * n_tx + 1, &[], one)?.iter().map(|summary| summary.mean).collect();
    let entry = |i: usize, k: usize| {
        let (low, high) = (i.min(k), i.max(k));
        gain * Complex64::new(
            means[low * n_tx + high],
            means[high * n_tx + low] * (k as f64 - i as f64).clamp(-1.0, 1.0),
        )
    };
    Ok((means[n_tx * n_tx], Mat::from_fn(n_tx, n_tx, entry)))
}
