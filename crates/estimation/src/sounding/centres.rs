//! Where the elements of one array are, in wavelengths, and when a wave reaches each.

use std::ops::Range;

use fadekit_core_math::linalg::dot;
use fadekit_mimo_models::lead;

use super::parameters::{Angles, Source};
use super::vector::{UP, between, cross, norm};

/// In wavelengths: elements that stray no further from a point, a line or a plane lie in it.
const FLAT: f64 = 1e-3;
/// Of the origin's distance. No source comes nearer to an element, where its field would be infinite.
const NEAREST: f64 = 0.05;

pub(crate) struct Centres {
    pub positions: Vec<[f64; 3]>,
    centroid: [f64; 3],
    /// The diameter of the sphere about the centroid that holds them.
    pub span: f64,
    /// From the origin to the farthest.
    pub reach: f64,
    /// Orthonormal directions in which they extend: one for a line, and two for a flat array.
    pub axes: Vec<[f64; 3]>,
}

/// Groups of neighbouring elements.
pub(crate) struct Tiling {
    /// The elements, in an order in which each tile is a range.
    order: Vec<usize>,
    tiles: Vec<Range<usize>>,
    /// Of the widest tile.
    pub span: f64,
}

impl Tiling {
    /// The elements of each tile.
    pub fn tiles(&self) -> impl Iterator<Item = &[usize]> {
        self.tiles.iter().map(|tile| &self.order[tile.clone()])
    }
}

/// a + factor · b.
fn plus(a: [f64; 3], factor: f64, b: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|k| a[k] + factor * b[k])
}

fn centroid_of(points: impl ExactSizeIterator<Item = [f64; 3]>) -> [f64; 3] {
    let share = 1.0 / points.len() as f64;
    points.fold([0.0; 3], |sum, point| plus(sum, share, point))
}

fn span_of(points: impl ExactSizeIterator<Item = [f64; 3]> + Clone) -> f64 {
    let centroid = centroid_of(points.clone());
    2.0 * points.map(|point| norm(between(centroid, point))).fold(0.0, f64::max)
}

/// By Gram and Schmidt, each time from the one of the `offsets` that the axes so far miss most.
fn axes_of(mut offsets: Vec<[f64; 3]>) -> Vec<[f64; 3]> {
    let mut axes = Vec::new();
    while let Some(longest) = offsets.iter().copied().max_by(|&a, &b| norm(a).total_cmp(&norm(b)))
        && norm(longest) > FLAT
    {
        let axis = longest.map(|x| x / norm(longest));
        offsets.iter_mut().for_each(|offset| *offset = plus(*offset, -dot(*offset, axis), axis));
        axes.push(axis);
    }
    axes
}

impl Centres {
    /// `None` unless there are finite `positions` for so many `elements`, and not all in one place.
    pub fn new(positions: Vec<[f64; 3]>, elements: usize) -> Option<Self> {
        let are_finite = positions.iter().all(|&position| norm(position).is_finite());
        if positions.len() != elements || !are_finite {
            return None;
        }
        let centroid = centroid_of(positions.iter().copied());
        let axes = axes_of(positions.iter().map(|&each| between(centroid, each)).collect());
        let span = span_of(positions.iter().copied());
        let reach = positions.iter().copied().map(norm).fold(0.0, f64::max);
        (!axes.is_empty()).then_some(Self { positions, centroid, span, reach, axes })
    }

    /// Whether three or more of the positions differ.
    pub fn has_three_places(&self) -> bool {
        let is_at = |a: [f64; 3], b: [f64; 3]| norm(between(b, a)) <= FLAT;
        let first = self.positions[0];
        let mut others = self.positions.iter().copied().filter(|&each| !is_at(each, first));
        others.next().is_some_and(|second| others.any(|each| !is_at(each, second)))
    }

    /// Of the plane of a flat array, or of the upright plane through a line.
    pub fn normal(&self) -> Option<[f64; 3]> {
        let (a, b) = match self.axes[..] {
            [along] => (along, UP),
            [a, b] => (a, b),
            _ => return None,
        };
        let normal = cross(a, b);
        (norm(normal) > FLAT).then(|| normal.map(|x| x / norm(normal)))
    }

    /// How much earlier than the origin the wave from a `source` reaches each element, in wavelengths.
    pub fn leads(&self, source: Source) -> Vec<f64> {
        let unit = source.angles.direction().unit();
        self.positions.iter().map(|&position| lead(unit, source.curvature, position)).collect()
    }

    /// What the curvature adds to each of the [`leads`](Self::leads).
    pub fn bends(&self, source: Source) -> impl Iterator<Item = f64> {
        let unit = source.angles.direction().unit();
        let bend = move |&position| lead(unit, source.curvature, position) - dot(unit, position);
        self.positions.iter().map(bend)
    }

    /// The amplitude of that wave at each element, over that at the origin.
    pub fn spreading(&self, source: Source) -> impl Iterator<Item = f64> {
        let relative_distance = move |lead: f64| (1.0 - source.curvature * lead).max(NEAREST);
        self.leads(source).into_iter().map(move |lead| relative_distance(lead).recip())
    }

    /// The source that is `seen` so from the centroid, as the origin sees it.
    pub fn at_origin(&self, seen: Source) -> Source {
        if seen.curvature == 0.0 {
            return seen;
        }
        // The source's position, times the curvature.
        let towards = plus(seen.angles.direction().unit(), seen.curvature, self.centroid);
        let curvature = seen.curvature / norm(towards).max(NEAREST);
        Source { angles: Angles::towards(towards), curvature }
    }

    /// The whole array as one tile, and then ever smaller ones, down to single places.
    pub fn tilings(&self) -> impl Iterator<Item = Tiling> {
        let count = self.positions.len();
        let whole = Tiling {
            order: (0..count).collect(),
            tiles: std::iter::once(0..count).collect(),
            span: self.span,
        };
        std::iter::successors(Some(whole), |last| (last.span > FLAT).then(|| self.halved(last)))
    }

    /// With each tile cut in two across the axis along which it is longest.
    fn halved(&self, tiling: &Tiling) -> Tiling {
        let mut order = tiling.order.clone();
        let mut tiles = Vec::new();
        for tile in &tiling.tiles {
            let elements = &mut order[tile.clone()];
            let extent = |axis: &&[f64; 3]| {
                let along = elements.iter().map(|&m| dot(self.positions[m], **axis));
                along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min)
            };
            let longest = self.axes.iter().max_by(|a, b| extent(a).total_cmp(&extent(b)));
            let along = |m: usize| longest.map_or(0.0, |&axis| dot(self.positions[m], axis));
            elements.sort_by(|&a, &b| along(a).total_cmp(&along(b)));
            let middle = tile.start.midpoint(tile.end);
            let halves = [tile.start..middle, middle..tile.end];
            tiles.extend(halves.into_iter().filter(|half| !half.is_empty()));
        }
        let span =
            |tile: &Range<usize>| span_of(order[tile.clone()].iter().map(|&m| self.positions[m]));
        Tiling { span: tiles.iter().map(span).fold(0.0, f64::max), order, tiles }
    }
}
