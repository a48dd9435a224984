//! Weighted covariance matching by damped Gauss–Newton steps, with the rays laid out anew as the clusters move.

use fadekit_core_math::faer::linalg::solvers::{Llt, Solve};
use fadekit_core_math::faer::{Col, Side};
use fadekit_core_math::{Mat, MatRef, Result};

use super::cloud::Cloud;
use super::mixture::{Component, Mixture};
use super::search::largest_excess;
use super::shape::Shape;
use super::weighting::Weighted;
use crate::mean;

/// The rays of all clusters together, which bounds the memory for their overlaps.
const RAYS: usize = 6144;
const NODES_A_CELL: f64 = 24.0;
/// A cluster may move within its rays until their effective number has fallen to this share.
const TRUST: f64 = 0.3;
/// Rays that were laid out for a shape with this divergence from the present one still serve.
const SETTLED: f64 = 0.05;
/// Clusters with less divergence than this may be two halves of one.
const OVERLAPPING: f64 = 5.0;
const LEAST_DAMPING: f64 = 1e-8;

/// The parameters are each component's tilt and the logarithms of its powers, and last that of the noise.
pub(super) struct Linearised {
    curvature: Mat<f64>,
    /// A column for each group of snapshots.
    gradients: Mat<f64>,
    /// The parameters of a component, and the largest curvature among them.
    each: usize,
    scales: Vec<f64>,
}

impl Linearised {
    pub fn new(data: &Weighted, mixture: &Mixture) -> Self {
        let (weights, groups) = (mixture.weights(), data.groups());
        let jacobians =
            Vec::from_iter(mixture.components.iter().zip(&weights).map(|(own, weights)| {
                let (terms, nodes) = (&own.cloud.terms, own.cloud.nodes());
                let means = terms.transpose() * own.shares();
                Mat::from_fn(weights.nrows(), terms.ncols() + own.powers.len(), |ray, k| {
                    match k.checked_sub(terms.ncols()) {
                        None => weights[ray] * (terms[(ray % nodes, k)] - means[k]),
                        Some(gain) => weights[ray] * f64::from(ray / nodes == gain),
                    }
                })
            }));
        let (each, expected) = (jacobians[0].ncols(), mixture.expected_beams(&weights));
        let last = each * jacobians.len();
        let (mut curvature, mut gradients) =
            (Mat::zeros(last + 1, last + 1), Mat::zeros(last + 1, groups));
        for (i, (jacobian, own)) in jacobians.iter().zip(&mixture.components).enumerate() {
            for (k, other) in jacobians[..=i].iter().enumerate() {
                curvature
                    .submatrix_mut(i * each, k * each, each, each)
                    .copy_from(jacobian.transpose() * (mixture.overlaps(i, k) * other));
            }
            curvature
                .row_mut(last)
                .subcols_mut(i * each, each)
                .copy_from(mixture.noise * (own.cloud.noise.transpose() * jacobian));
            let misses = Mat::from_fn(jacobian.nrows(), groups, |ray, group| {
                own.cloud.beams[(ray, group)] - expected[i][ray]
            });
            gradients.subrows_mut(i * each, each).copy_from(jacobian.transpose() * misses);
        }
        curvature[(last, last)] = mixture.noise.powi(2) * data.noise_norm;
        let expected = mixture.expected_noise_beam(data, &weights);
        (0..groups).for_each(|group| {
            gradients[(last, group)] = mixture.noise * (data.noise_beams[group] - expected)
        });
        let diagonal = Vec::from_iter(curvature.diagonal().column_vector().iter().copied());
        let scales =
            diagonal.chunks(each).map(|own| own.iter().copied().fold(1e-200, f64::max)).collect();
        Self { curvature, gradients, each, scales }
    }

    /// With one of the `dampings` for each component, and one for the noise.
    fn damped(&self, dampings: &[f64]) -> Option<Llt<f64>> {
        let mut matrix = self.curvature.clone();
        (0..matrix.nrows())
            .for_each(|k| matrix[(k, k)] += dampings[k / self.each] * self.scales[k / self.each]);
        matrix.llt(Side::Lower).ok()
    }

    fn gradient(&self) -> Col<f64> {
        Col::from_fn(self.gradients.nrows(), |k| {
            self.gradients.row(k).sum() / self.gradients.ncols() as f64
        })
    }

    /// For each group of snapshots, the `mixture` as it would be with that group's weight raised by a `share` of the whole.
    pub fn pulled(&self, mixture: &Mixture, share: f64) -> Option<Vec<Mixture>> {
        let (factor, mean) =
            (self.damped(&vec![LEAST_DAMPING / 1e3; self.scales.len()])?, self.gradient());
        Some(
            self.gradients
                .col_iter()
                .map(|own| self.stepped(mixture, &(share * factor.solve(own - &mean))))
                .collect(),
        )
    }

    fn stepped(&self, mixture: &Mixture, step: &Col<f64>) -> Mixture {
        // The step is linear in a power, as the model is; but one step takes it down by no more than nine tenths.
        let (mut next, factor) = (mixture.clone(), |step: f64| (1.0 + step).max(0.1));
        for (k, own) in next.components.iter_mut().enumerate() {
            let (tilt, powers) =
                step.subrows(k * self.each, self.each).split_at_row(own.tilt.nrows());
            own.tilt += tilt;
            own.powers
                .iter_mut()
                .zip(powers.iter())
                .for_each(|(power, &step)| *power = (*power * factor(step)).max(1e-30));
        }
        next.noise = (next.noise * factor(step[step.nrows() - 1])).max(1e-12);
        next
    }
}

/// The best weights of the present rays.
fn descend(data: &Weighted, mut mixture: Mixture) -> Mixture {
    let concentration = |shares: Col<f64>| shares.squared_norm_l2();
    let limits = Vec::from_iter(
        mixture
            .components
            .iter()
            .map(|own| concentration(own.cloud.shares(&(0.0 * &own.tilt))) / TRUST),
    );
    let (mut cost, mut dampings) = (mean(&mixture.costs(data)), vec![1e-3; limits.len() + 1]);
    for _ in 0..15 {
        let linearised = Linearised::new(data, &mixture);
        // Far below what chance moves the weakest cluster by.
        let negligible = 1e-4 / data.data.count() as f64
            * linearised.scales[..limits.len()].iter().copied().fold(f64::INFINITY, f64::min);
        let (gradient, before) = (linearised.gradient(), cost);
        for _ in 0..40 {
            let Some(step) = linearised.damped(&dampings).map(|factor| factor.solve(&gradient))
            else {
                break;
            };
            if step.transpose() * &gradient <= negligible.max(1e-13 * cost.abs()) {
                break;
            }
            let trial = linearised.stepped(&mixture, &step);
            let strayed = Vec::from_iter(
                (0..limits.len())
                    .filter(|&k| concentration(trial.components[k].shares()) > limits[k]),
            );
            strayed.iter().for_each(|&k| dampings[k] *= 5.0);
            if strayed.is_empty() {
                let trial_cost = mean(&trial.costs(data));
                dampings.iter_mut().for_each(|damping| {
                    *damping = if trial_cost < cost {
                        (*damping / 10.0).max(LEAST_DAMPING)
                    } else {
                        *damping * 10.0
                    }
                });
                if trial_cost < cost {
                    (mixture, cost) = (trial, trial_cost);
                    break;
                }
            }
        }
        if before - cost <= negligible {
            break;
        }
    }
    mixture
}

/// The nodes for a `shape` among so many `clusters`, and whether they are too few for it.
pub(super) fn nodes(data: &Weighted, shape: &Shape, clusters: usize) -> Result<(usize, bool)> {
    let (signal, cells) = (&data.modes.signal, shape.cells(&data.modes)?);
    let wanted = ((NODES_A_CELL * cells) as usize)
        .max([256, 512, 512, 1024, 2048, 2048][signal.free.len() - 1]);
    let nodes = wanted.min((RAYS / (clusters.max(2) * signal.gains())).max(128));
    Ok((nodes, (nodes as f64) < 3.0 * cells))
}

/// With one more cluster, where the data exceed the `mixture` most; and the ratio by which they do.
pub(super) fn extended(data: &Weighted, mixture: &Mixture) -> Result<(Mixture, f64)> {
    let (count, gains) = (mixture.components.len(), data.modes.signal.gains());
    let (centre, ratio) = largest_excess(data, mixture);
    let shape = Shape::small(&data.modes, centre).bounded(&data.modes)?;
    let cloud = Cloud::new(data, shape.clone(), nodes(data, &shape, count + 1)?.0)?;
    let mut next = mixture
        .with([&mixture.components[..], &[Component::new(cloud, vec![0.0; gains])]].concat());
    let (own, expected) =
        (&next.components[count], next.expected_beams(&next.weights()).swap_remove(count));
    let (shares, nodes) = (own.shares(), own.cloud.nodes());
    let power = |gain: usize| {
        let overlaps: MatRef<'_, f64> =
            next.overlaps(count, count).submatrix(gain * nodes, gain * nodes, nodes, nodes);
        let seen = (own.cloud.beams.subrows(gain * nodes, nodes).transpose() * &shares).sum()
            / data.groups() as f64;
        let excess = seen - expected.subrows(gain * nodes, nodes).transpose() * &shares;
        (excess.max(0.02 * seen) / (shares.transpose() * (overlaps * &shares)).max(1e-200))
            .max(1e-30)
    };
    next.components[count].powers = (0..gains).map(power).collect();
    Ok((descend(data, next), ratio))
}

/// Up to so many `rounds` of new rays and a descent; and whether no cluster needs new rays any more.
pub(super) fn settle(
    data: &Weighted,
    mut mixture: Mixture,
    rounds: usize,
) -> Result<(Mixture, bool)> {
    for round in 0..=rounds {
        let (mut components, mut settled) = (mixture.components.clone(), true);
        for own in &mut components {
            let shape = own.shape(data).bounded(&data.modes)?;
            let nodes = nodes(data, &shape, mixture.components.len())?.0;
            if shape.divergence(&own.cloud.shape, &data.modes) > SETTLED
                || own.cloud.nodes() > 2 * nodes
            {
                if round == rounds {
                    return Ok((mixture, false));
                }
                (*own, settled) =
                    (Component::new(Cloud::new(data, shape, nodes)?, own.powers.clone()), false);
            }
        }
        if settled {
            break;
        }
        mixture = descend(data, mixture.with(components));
    }
    Ok((mixture, true))
}

/// With the two clusters that overlap most made one, if any overlap.
pub(super) fn merged(data: &Weighted, mixture: &Mixture) -> Result<Option<Mixture>> {
    let shapes = mixture
        .components
        .iter()
        .map(|own| own.shape(data).bounded(&data.modes))
        .collect::<Result<Vec<_>>>()?;
    let pairs = (0..shapes.len()).flat_map(|i| (0..i).map(move |k| (i, k)));
    let nearest = pairs
        .map(|(i, k)| (shapes[i].divergence(&shapes[k], &data.modes), i, k))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    let Some((..OVERLAPPING, i, k)) = nearest else { return Ok(None) };
    let mut components = mixture.components.clone();
    let [one, other] = [components.remove(i).powers, components.remove(k).powers];
    let share = other.iter().sum::<f64>() / one.iter().chain(&other).sum::<f64>();
    let shape = shapes[i].mixed(&shapes[k], share, &data.modes.signal.free).bounded(&data.modes)?;
    let cloud = Cloud::new(data, shape.clone(), nodes(data, &shape, components.len() + 1)?.0)?;
    components.push(Component::new(cloud, one.iter().zip(other).map(|(a, b)| a + b).collect()));
    Ok(Some(descend(data, mixture.with(components))))
}
