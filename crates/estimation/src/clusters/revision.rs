//! Changes to a mixture that need new rays: a further cluster, two made one, and clusters that have moved.

use fadekit_core_math::Result;

use super::cloud::Cloud;
use super::matching::matched;
use super::mixture::{Component, LEAST_POWER, Mixture};
use super::search::largest_excess;
use super::shape::Shape;
use super::weighting::Weighted;
use crate::sounding::TINY_SQUARED;
use crate::sounding::parameters::Parameter;

/// The rays of all clusters together, which bounds the memory for their overlaps. One cluster takes
/// at most half, and leaves room for the trial of a second.
const RAYS: usize = 6144;
/// The nodes that a cluster gets for each resolution cell, and the fewest that still cover it.
const NODES_A_CELL: f64 = 24.0;
const LEAST_NODES_A_CELL: f64 = 3.0;
/// The nodes of a small cluster in one dimension, in two, and so on; and of any among very many.
const USUAL_NODES: [usize; Parameter::COUNT] = [256, 512, 512, 1024, 2048, 2048];
const LEAST_NODES: usize = 128;
/// Rays that were laid out for a shape with this divergence from the present one still serve.
const SETTLED: f64 = 0.05;
/// Clusters with less divergence than this may be two halves of one.
const OVERLAPPING: f64 = 5.0;
/// A new cluster starts with at least this share of what its beams see, since steps only scale its powers.
const LEAST_EXCESS: f64 = 0.02;

/// A mixture after rounds of new rays and matching.
pub(super) struct Settled {
    pub mixture: Mixture,
    /// Whether no cluster needs new rays any more.
    pub converged: bool,
}

/// The nodes for a cluster of so many `cells`, among so many `clusters`.
fn nodes(data: &Weighted, cells: f64, clusters: usize) -> usize {
    let signal = &data.modes.signal;
    let wanted = ((NODES_A_CELL * cells) as usize).max(USUAL_NODES[signal.free.len() - 1]);
    let allowed = (RAYS / (clusters.max(2) * signal.gains())).max(LEAST_NODES);
    wanted.min(allowed)
}

/// Whether a `shape` among so many `clusters` gets too few nodes to cover it.
pub(super) fn lacks_nodes(data: &Weighted, shape: &Shape, clusters: usize) -> Result<bool> {
    let cells = shape.cells(&data.modes)?;
    Ok((nodes(data, cells, clusters) as f64) < LEAST_NODES_A_CELL * cells)
}

/// The `others`, and a component of this `shape` and these `powers`.
fn with_new(
    data: &Weighted,
    mut others: Vec<Component>,
    shape: &Shape,
    powers: Vec<f64>,
) -> Result<Vec<Component>> {
    let shape = shape.bounded(&data.modes)?;
    let nodes = nodes(data, shape.cells(&data.modes)?, others.len() + 1);
    others.push(Component::new(Cloud::new(data, shape, nodes)?, powers));
    Ok(others)
}

/// With one more cluster, where the data exceed the `mixture` most; and the ratio by which they do.
pub(super) fn extended(data: &Weighted, mixture: &Mixture) -> Result<(Mixture, f64)> {
    let excess = largest_excess(data, mixture);
    let shape = Shape::small(&data.modes, excess.place);
    let no_powers = vec![0.0; data.modes.signal.gains()];
    let mut next = mixture.with(with_new(data, mixture.components.clone(), &shape, no_powers)?);
    let new = mixture.components.len();
    next.components[new].powers = first_powers(data, &next, new);
    Ok((matched(data, next), excess.ratio))
}

/// For a `new` component without power, the least-squares power of each gain alone.
fn first_powers(data: &Weighted, mixture: &Mixture, new: usize) -> Vec<f64> {
    let own = &mixture.components[new];
    let expected = mixture.expected_beams(&mixture.weights()).swap_remove(new);
    let shares = own.shares();
    let nodes = own.cloud.nodes();
    let power = |gain: usize| {
        let first = gain * nodes;
        let seen = (own.cloud.beams.subrows(first, nodes).transpose() * &shares).sum()
            / data.groups() as f64;
        let excess = seen - expected.subrows(first, nodes).transpose() * &shares;
        let overlaps = mixture.overlaps(new, new).submatrix(first, first, nodes, nodes);
        let norm: f64 = shares.transpose() * (overlaps * &shares);
        (excess.max(LEAST_EXCESS * seen) / norm.max(TINY_SQUARED)).max(LEAST_POWER)
    };
    (0..own.powers.len()).map(power).collect()
}

/// The shape and the nodes to lay a `component` out for, unless its rays still serve. They do not
/// if it has moved, or holds over twice its due of them.
fn new_layout(
    data: &Weighted,
    component: &Component,
    clusters: usize,
) -> Result<Option<(Shape, usize)>> {
    let shape = component.shape(data).bounded(&data.modes)?;
    let nodes = nodes(data, shape.cells(&data.modes)?, clusters);
    let has_moved = shape.divergence(&component.cloud.shape, &data.modes) > SETTLED;
    Ok((has_moved || component.cloud.nodes() > 2 * nodes).then_some((shape, nodes)))
}

/// Up to so many `rounds` of new rays and matching.
pub(super) fn settle(data: &Weighted, mut mixture: Mixture, rounds: usize) -> Result<Settled> {
    let mut round = 0;
    loop {
        let clusters = mixture.components.len();
        let layouts = mixture.components.iter().map(|own| new_layout(data, own, clusters));
        let layouts = layouts.collect::<Result<Vec<_>>>()?;
        let converged = layouts.iter().all(Option::is_none);
        if converged || round == rounds {
            return Ok(Settled { mixture, converged });
        }
        let mut components = mixture.components.clone();
        for (own, layout) in components.iter_mut().zip(layouts) {
            if let Some((shape, nodes)) = layout {
                *own = Component::new(Cloud::new(data, shape, nodes)?, own.powers.clone());
            }
        }
        mixture = matched(data, mixture.with(components));
        round += 1;
    }
}

/// With the two clusters that overlap most made one, if any overlap.
pub(super) fn merged(data: &Weighted, mixture: &Mixture) -> Result<Option<Mixture>> {
    let shapes = mixture.components.iter().map(|own| own.shape(data).bounded(&data.modes));
    let shapes = shapes.collect::<Result<Vec<_>>>()?;
    let mut least = OVERLAPPING;
    let mut nearest = None;
    for later in 0..shapes.len() {
        for earlier in 0..later {
            let divergence = shapes[later].divergence(&shapes[earlier], &data.modes);
            if divergence < least {
                least = divergence;
                nearest = Some((later, earlier));
            }
        }
    }
    let Some((later, earlier)) = nearest else { return Ok(None) };

    let mut others = mixture.components.clone();
    let one = others.remove(later).powers;
    let other = others.remove(earlier).powers;
    let share = other.iter().sum::<f64>() / one.iter().chain(&other).sum::<f64>();
    let shape = shapes[later].mixed(&shapes[earlier], share, &data.modes.signal.free);
    let powers = one.iter().zip(other).map(|(a, b)| a + b).collect();
    Ok(Some(matched(data, mixture.with(with_new(data, others, &shape, powers)?))))
}
