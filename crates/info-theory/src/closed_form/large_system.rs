//! The deterministic equivalent for large arrays.

use std::f64::consts::LOG2_E;

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::{Error, Mat, MatRef, Result, check};

use crate::snr_per_antenna;

/// The large-system approximation of the ergodic mutual information, in bit/s/Hz, for zero-mean
/// independent modes of the powers `coupling` = Ω ≥ 0 (Girko; Tulino, Lozano and Verdú).
///
/// That covers the Weichselberger and virtual models, and the Kronecker model with Ω_ik = λ_rx,i λ_tx,k.
/// It is within a few percent from 2×2 on if Ω is well filled, and poor if Ω is sparse. Ω is taken at
/// its own scale, with up to 1024 modes an end.
///
/// ```
/// let approximation = fadekit_info_theory::large_system_mi(fadekit_core_math::Mat::full(8, 8, 1.0).as_ref(), 100.0)?;
/// assert!((approximation - 43.968).abs() < 0.2);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn large_system_mi(coupling: MatRef<'_, f64>, snr: f64) -> Result<f64> {
    let (n_rx, n_tx) = coupling.shape();
    check::antennas(n_rx, n_tx)?;
    check::at_most(
        "the number of antennas of the large-system approximation",
        n_rx.max(n_tx),
        1024,
    )?;
    for &power in coupling.col_iter().flat_map(|column| column.iter()) {
        check::within("an entry of the coupling matrix", power, 0.0, 1e30)?;
    }
    let gains = coupling * snr_per_antenna(snr, n_tx)?;
    // The usual fixed point crawls at high SNR. It is the minimum of the convex function
    // Σ (eᵘ − 1 − u) + Σ aΩ_ik exp(u_i + u_k), over all modes of both ends, and that minimum is the result.
    let links =
        |u: &[f64]| Mat::from_fn(n_rx, n_tx, |i, k| gains[(i, k)] * (u[i] + u[n_rx + k]).exp());
    let objective = |u: &[f64]| u.iter().map(|u| u.exp_m1() - u).sum::<f64>() + links(u).sum();
    let load = |links: &Mat<f64>, mode: usize| {
        if mode < n_rx { links.row(mode).sum() } else { links.col(mode - n_rx).sum() }
    };
    let order = n_rx + n_tx;
    let mut u: Vec<f64> = (0..order).map(|mode| -load(&gains, mode).ln_1p() / 2.0).collect();
    for _ in 0..300 {
        let (links, value) = (links(&u), objective(&u));
        let gradient = Mat::from_fn(order, 1, |mode, _| u[mode].exp_m1() + load(&links, mode));
        let hessian = Mat::from_fn(order, order, |i, k| match i.checked_sub(n_rx) {
            _ if i == k => (u[i].exp() + load(&links, i)) * (1.0 + 1e-12) + 1e-12,
            Some(tx) if k < n_rx => links[(k, tx)],
            _ => 0.0,
        });
        let Ok(factor) = hessian.llt(Side::Lower) else { break };
        let step = factor.solve(&gradient);
        if (gradient.transpose() * &step)[(0, 0)] <= 1e-13 * value {
            return Ok(value * LOG2_E);
        }
        let longest = (4.0 / step.norm_max()).min(1.0);
        let trial = |halvings: i32| {
            Vec::from_iter(
                (0..order).map(|mode| u[mode] - longest * 0.5f64.powi(halvings) * step[(mode, 0)]),
            )
        };
        let Some(better) = (0..40).map(trial).find(|trial| objective(trial) < value) else { break };
        u = better;
    }
    Err(Error::NoConvergence { name: "the large-system approximation" })
}
