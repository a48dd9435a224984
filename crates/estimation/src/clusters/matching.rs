//! Weighted covariance matching: the best weights for the present rays.
//!
//! The unknowns are each component's tilt and the relative changes of its powers, and last that of
//! the noise. The model is linear in the rays' weights w. So with J = ∂w/∂x the Gauss–Newton matrix
//! is Jᵀ O J, for the rays' overlaps O, and the gradient is Jᵀ times what their beams see beyond the
//! model. Each component is a block with its own damping.

use fadekit_core_math::Mat;
use fadekit_core_math::faer::Col;

use super::mixture::{Component, LEAST_POWER, Mixture};
use super::weighting::Weighted;
use crate::mean;
use crate::sounding::levenberg_marquardt::{Attempt, Damping, Objective, descend};
use crate::sounding::normal::Normal;

/// A cluster may move within its rays until their effective number has fallen to this share.
const TRUST: f64 = 0.3;
/// The steps with one set of rays. A cluster that needs more has moved, and gets new ones.
const STEPS: usize = 15;
/// Chance moves the cost of the weakest cluster by about its curvature over the number of
/// snapshots. This share of that is negligible,
const BELOW_CHANCE: f64 = 1e-4;
/// and so is this share of the cost, which is its rounding.
const ROUNDED: f64 = 1e-13;
/// One step takes a power down to no less than this share, and so never below zero.
const DEEPEST_FALL: f64 = 0.1;
/// Of the data's unit power. At zero, a relative change could not bring the noise back.
const LEAST_NOISE: f64 = 1e-12;
/// The damping for standard errors: far below that of any step, so that it does not hide them.
const ERROR_DAMPING: f64 = 1e-11;

/// The derivative of each ray's weight by each unknown of its `component`.
fn jacobian(component: &Component, weights: &Col<f64>) -> Mat<f64> {
    let terms = &component.cloud.terms;
    let nodes = component.cloud.nodes();
    let means = terms.transpose() * component.shares();
    Mat::from_fn(weights.nrows(), component.unknowns(), |ray, k| {
        match k.checked_sub(terms.ncols()) {
            // The shares keep their sum, which takes the mean out of a term.
            None => weights[ray] * (terms[(ray % nodes, k)] - means[k]),
            Some(gain) if gain == ray / nodes => weights[ray],
            Some(_) => 0.0,
        }
    })
}

/// The equations at a mixture of one or more components.
struct Linearised {
    normal: Normal,
    /// Each group's gradient less the mean one, a column for each.
    pulls: Mat<f64>,
}

impl Linearised {
    fn new(data: &Weighted, mixture: &Mixture) -> Self {
        let groups = data.groups();
        let weights = mixture.weights();
        let expected = mixture.expected_beams(&weights);
        let jacobians = Vec::from_iter(
            mixture.components.iter().zip(&weights).map(|(own, w)| jacobian(own, w)),
        );
        let each = mixture.components[0].unknowns();
        let noise = each * jacobians.len();

        let mut curvature = Mat::zeros(noise + 1, noise + 1);
        let mut gradients = Mat::zeros(noise + 1, groups);
        for (i, (jacobian, own)) in jacobians.iter().zip(&mixture.components).enumerate() {
            for (k, other) in jacobians[..=i].iter().enumerate() {
                let block = jacobian.transpose() * (mixture.overlaps(i, k) * other);
                curvature.submatrix_mut(i * each, k * each, each, each).copy_from(block);
            }
            let with_noise = mixture.noise * (own.cloud.noise.transpose() * jacobian);
            curvature.row_mut(noise).subcols_mut(i * each, each).copy_from(with_noise);
            let misses = Mat::from_fn(jacobian.nrows(), groups, |ray, group| {
                own.cloud.beams[(ray, group)] - expected[i][ray]
            });
            gradients.subrows_mut(i * each, each).copy_from(jacobian.transpose() * misses);
        }
        curvature[(noise, noise)] = mixture.noise.powi(2) * data.noise_norm;
        let expected = mixture.expected_noise_beam(data, &weights);
        for (group, seen) in data.noise_beams.iter().enumerate() {
            gradients[(noise, group)] = mixture.noise * (seen - expected);
        }

        let gradient = Vec::from_iter(gradients.row_iter().map(|row| row.sum() / groups as f64));
        Self {
            normal: Normal::in_blocks(curvature.as_ref(), &gradient, each),
            pulls: Mat::from_fn(noise + 1, groups, |k, group| gradients[(k, group)] - gradient[k]),
        }
    }
}

/// The `mixture` after these `changes` to the unknowns.
fn stepped(mixture: &Mixture, changes: &[f64]) -> Mixture {
    let factor = |change: f64| (1.0 + change).max(DEEPEST_FALL);
    let mut next = mixture.clone();
    for (k, own) in next.components.iter_mut().enumerate() {
        let (of_tilt, of_powers) = changes[k * own.unknowns()..].split_at(own.tilt.nrows());
        own.tilt.iter_mut().zip(of_tilt).for_each(|(tilt, change)| *tilt += change);
        for (power, &change) in own.powers.iter_mut().zip(of_powers) {
            *power = (*power * factor(change)).max(LEAST_POWER);
        }
    }
    next.noise = (next.noise * factor(changes[changes.len() - 1])).max(LEAST_NOISE);
    next
}

/// The inverse of the effective number of nodes that have these `shares`.
fn concentration(shares: &Col<f64>) -> f64 {
    shares.squared_norm_l2()
}

/// A mixture with its cost.
struct Scored {
    mixture: Mixture,
    cost: f64,
}

impl Scored {
    fn new(data: &Weighted, mixture: Mixture) -> Self {
        Self { cost: mean(&mixture.costs(data)), mixture }
    }
}

/// The distance from the snapshots' covariance, as a function of the mixture.
struct Misfit<'a> {
    data: &'a Weighted,
    /// The greatest concentration of each component.
    limits: Vec<f64>,
}

impl Misfit<'_> {
    fn below_chance(&self, normal: &Normal) -> f64 {
        let weakest =
            (0..self.limits.len()).map(|k| normal.curvature(k)).fold(f64::INFINITY, f64::min);
        BELOW_CHANCE / self.data.stack.count() as f64 * weakest
    }
}

impl Objective for Misfit<'_> {
    type Point = Scored;
    /// Marquardt's usual start and factor.
    const DAMPING: Damping = Damping { first: 1e-3, least: 1e-8, rise: 10.0 };

    fn linearise(&self, at: &Scored) -> Normal {
        Linearised::new(self.data, &at.mixture).normal
    }

    fn negligible(&self, at: &Scored, normal: &Normal) -> f64 {
        self.below_chance(normal).max(ROUNDED * at.cost.abs())
    }

    fn attempt(&self, from: &Scored, normal: &Normal, changes: &[f64]) -> Attempt<Scored> {
        let mixture = stepped(&from.mixture, changes);
        let has_strayed =
            |&k: &usize| concentration(&mixture.components[k].shares()) > self.limits[k];
        let strayed = Vec::from_iter((0..self.limits.len()).filter(has_strayed));
        if !strayed.is_empty() {
            return Attempt::Strayed(strayed);
        }
        let trial = Scored::new(self.data, mixture);
        let fall = from.cost - trial.cost;
        if fall > self.below_chance(normal) {
            Attempt::Better(trial)
        } else if fall > 0.0 {
            Attempt::Last(trial)
        } else {
            Attempt::Worse
        }
    }
}

/// A `mixture` of one or more components, with the best weights of its present rays.
pub(super) fn matched(data: &Weighted, mixture: Mixture) -> Mixture {
    let limit =
        |own: &Component| concentration(&own.cloud.shares(&Col::zeros(own.tilt.nrows()))) / TRUST;
    let misfit = Misfit { data, limits: mixture.components.iter().map(limit).collect() };
    descend(&misfit, Scored::new(data, mixture), STEPS).best.mixture
}

/// For each group of snapshots, the `mixture` as it would be with that group's weight raised by a `share` of the whole.
pub(super) fn pulled(data: &Weighted, mixture: &Mixture, share: f64) -> Option<Vec<Mixture>> {
    let Linearised { normal, pulls } = Linearised::new(data, mixture);
    let changes = share * normal.solve(pulls.as_ref(), ERROR_DAMPING)?;
    Some((0..data.groups()).map(|group| stepped(mixture, changes.col_as_slice(group))).collect())
}
