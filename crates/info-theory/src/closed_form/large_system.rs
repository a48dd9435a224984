//! The deterministic equivalent for large arrays.
//!
//! The usual fixed point crawls at high SNR. With one variable u for each mode of both ends, it is
//! the minimum of the convex function
//!
//! Σ (eᵘ − 1 − u) + Σ aΩ_ik exp(u_i + u_k),
//!
//! and that minimum is the result, in nats. Newton's method finds it, halving a step until it descends.

use std::f64::consts::LOG2_E;

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::{Error, Mat, MatRef, Result, check};

use crate::snr_per_antenna;

/// Each step factorises a matrix of twice this order.
const MAX_MODES: usize = 1024;
/// Far above any real coupling, and far from overflow at any SNR.
const MAX_POWER: f64 = 1e30;

/// The search ends when a step promises less than this share of the value, which rounding would hide.
const TOLERANCE: f64 = 1e-13;
/// Raising u at one end and lowering it at the other leaves the links alone, so at high SNR the
/// Hessian is nearly singular. Its diagonal is raised by this share, and by this much.
const RIDGE: f64 = 1e-12;
/// No u moves further than this in a step, since a parabola follows an exponential only so far.
const MAX_MOVE: f64 = 4.0;
/// Several times the span of u, which is some 60 at the highest SNR and power.
const MAX_STEPS: usize = 300;
/// So many halvings leave 10⁻¹² of a step.
const MAX_HALVINGS: i32 = 40;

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
        MAX_MODES,
    )?;
    for &power in coupling.col_iter().flat_map(|column| column.iter()) {
        check::within("an entry of the coupling matrix", power, 0.0, MAX_POWER)?;
    }
    let gains = coupling * snr_per_antenna(snr, n_tx)?;
    let order = n_rx + n_tx;
    let mut u: Vec<f64> = (0..order).map(|mode| -load(&gains, mode).ln_1p() / 2.0).collect();
    for _ in 0..MAX_STEPS {
        let links = links(&gains, &u);
        let value = objective(&gains, &u);
        let gradient = Mat::from_fn(order, 1, |mode, _| u[mode].exp_m1() + load(&links, mode));
        let Ok(factor) = lower_hessian(&links, &u).llt(Side::Lower) else { break };
        let step = factor.solve(&gradient);
        let decrement = (gradient.transpose() * &step)[(0, 0)];
        if decrement <= TOLERANCE * value {
            return Ok(value * LOG2_E);
        }
        let longest = (MAX_MOVE / step.norm_max()).min(1.0);
        let trial = |halvings: i32| -> Vec<f64> {
            let share = longest * 0.5f64.powi(halvings);
            (0..order).map(|mode| u[mode] - share * step[(mode, 0)]).collect()
        };
        let descends = |trial: &Vec<f64>| objective(&gains, trial) < value;
        let Some(better) = (0..MAX_HALVINGS).map(trial).find(descends) else { break };
        u = better;
    }
    Err(Error::NoConvergence { name: "the large-system approximation" })
}

fn objective(gains: &Mat<f64>, u: &[f64]) -> f64 {
    u.iter().map(|u| u.exp_m1() - u).sum::<f64>() + links(gains, u).sum()
}

/// aΩ_ik exp(u_i + u_k), where `u` lists the receive modes first.
fn links(gains: &Mat<f64>, u: &[f64]) -> Mat<f64> {
    let (rx, tx) = u.split_at(gains.nrows());
    Mat::from_fn(rx.len(), tx.len(), |i, k| gains[(i, k)] * (rx[i] + tx[k]).exp())
}

/// The sum of the links that end at a `mode`.
fn load(links: &Mat<f64>, mode: usize) -> f64 {
    let n_rx = links.nrows();
    if mode < n_rx { links.row(mode).sum() } else { links.col(mode - n_rx).sum() }
}

/// The lower triangle of the objective's Hessian.
fn lower_hessian(links: &Mat<f64>, u: &[f64]) -> Mat<f64> {
    let n_rx = links.nrows();
    Mat::from_fn(u.len(), u.len(), |i, k| {
        if i == k {
            (u[i].exp() + load(links, i)) * (1.0 + RIDGE) + RIDGE
        } else if i >= n_rx && k < n_rx {
            links[(k, i - n_rx)]
        } else {
            0.0
        }
    })
}
