//! A cluster as fixed, quasi-random rays whose weights follow the maximum-entropy density.
//!
//! The costly sums over the data are then taken once for many steps of the fit. The moments that are reported are
//! those of the weighted rays themselves, so most of the error of so few rays cancels.
//!
//! This is importance sampling. Nodes are drawn from a Gaussian somewhat wider than the cluster, and
//! weighed by the density over that Gaussian. The density's logarithm is linear in a few terms, and a
//! fit moves and reshapes the cluster by a tilt of their coefficients.

use std::f64::consts::PI;

use fadekit_core_math::faer::Col;
use fadekit_core_math::linalg::product;
use fadekit_core_math::special::gaussian_q_inverse;
use fadekit_core_math::{Complex64, Mat, MatRef, Result, check, parallel};

use super::shape::Shape;
use super::weighting::Weighted;
use crate::sounding::layout::PerMode;
use crate::sounding::modes::spectrum;
use crate::sounding::parameters::{Angle, Parameter, Parameters};

/// The first primes, as the bases of Halton's sequence.
const BASES: [usize; Parameter::COUNT] = [2, 3, 5, 7, 11, 13];
/// Nodes are spread so many times wider than the cluster, so that it can grow; by less in more than
/// so many dimensions, where a wide margin leaves few nodes with any weight.
const WIDE_MARGIN: f64 = 1.5;
const NARROW_MARGIN: f64 = 1.3;
const FEW_DIMENSIONS: usize = 3;
/// A wide angle has heavy tails, and adds this for each radian of its spread, up to one.
const MARGIN_A_RADIAN: f64 = 0.5;
/// Fewer nodes could not show a covariance in every dimension.
const LEAST_NODES: usize = 8;
/// The overlaps are worked out for so many rays in each task.
const BLOCK: usize = 64;

pub(super) struct Cloud {
    /// What it was laid out for.
    pub shape: Shape,
    /// From that centre, with a row for each node.
    offsets: Mat<f64>,
    /// The terms of the density's logarithm, likewise.
    pub terms: Mat<f64>,
    ln_weights: Col<f64>,
    /// A ray is a node with one of the gains; the node runs fastest.
    pub factors: PerMode<Mat<Complex64>>,
    /// The power that each ray's beam takes from each group of snapshots, and from unit noise.
    pub beams: Mat<f64>,
    pub noise: Col<f64>,
}

struct Node {
    place: Parameters,
    /// From the centre, in the free parameters.
    offsets: Col<f64>,
    /// Less the logarithm of the Gaussian that it was drawn from, up to a constant.
    rarity: f64,
}

impl Node {
    /// Whether it is between the poles, and within half a turn of the centre.
    fn is_on_sphere(&self, free: &[Parameter]) -> bool {
        free.iter().zip(self.offsets.iter()).all(|(&parameter, offset)| match parameter {
            Parameter::Angle(_, Angle::Zenith) => (0.0..=PI).contains(&self.place[parameter]),
            Parameter::Angle(_, Angle::Azimuth) => offset.abs() <= PI,
            Parameter::Delay | Parameter::Doppler => true,
        })
    }
}

/// The digits of an `index` in this `base`, mirrored behind the point.
fn radical_inverse(mut index: usize, base: usize) -> f64 {
    let mut place_value = 1.0;
    let mut sum = 0.0;
    while index > 0 {
        place_value /= base as f64;
        sum += place_value * (index % base) as f64;
        index /= base;
    }
    sum
}

/// Halton's sequence as Gaussian deviates, each followed by its opposite.
fn deviate(node: usize, dimension: usize) -> Result<f64> {
    let deviate = gaussian_q_inverse(radical_inverse(node / 2 + 1, BASES[dimension]))?;
    Ok(if node.is_multiple_of(2) { deviate } else { -deviate })
}

/// How many times wider than its `shape` a cluster's nodes are spread.
fn margin(shape: &Shape, free: &[Parameter]) -> f64 {
    let angles = free.iter().zip(shape.spreads()).filter(|(parameter, _)| parameter.is_angle());
    let widest = angles.map(|(_, spread)| spread).fold(0.0, f64::max);
    let margin = if free.len() <= FEW_DIMENSIONS { WIDE_MARGIN } else { NARROW_MARGIN };
    margin + MARGIN_A_RADIAN * widest.min(1.0)
}

/// Up to `count` nodes for a `shape` whose covariance has this `root`.
fn draw_nodes(
    shape: &Shape,
    root: &Mat<f64>,
    free: &[Parameter],
    count: usize,
) -> Result<Vec<Node>> {
    let margin = margin(shape, free);
    let mut nodes = Vec::new();
    for index in 0..count {
        let deviates = (0..free.len()).map(|k| deviate(index, k)).collect::<Result<Vec<_>>>()?;
        let offsets = root * Col::from_fn(free.len(), |k| margin * deviates[k]);
        let node = Node {
            place: shape.centre.moved(free, offsets.iter().copied()),
            offsets,
            rarity: deviates.iter().map(|z| 0.5 * z * z).sum(),
        };
        if node.is_on_sphere(free) {
            nodes.push(node);
        }
    }
    check::at_least("rays of a cluster between the poles", nodes.len(), LEAST_NODES)?;
    Ok(nodes)
}

/// v = L⁻¹u, with a column for each node, such that the density is exp(−|v|²/2).
///
/// L is the root of the covariance. For an offset x, u is x in delay and Doppler shift. For an
/// angle it is sin x + j(1 − cos x), or the conjugate if the angle is counted the other way.
struct Standardised {
    real: Mat<f64>,
    imaginary: Mat<f64>,
}

impl Standardised {
    fn new(shape: &Shape, root: &Mat<f64>, free: &[Parameter], nodes: &[Node]) -> Self {
        let senses = shape.dispersion(free).senses();
        let mut real = Mat::zeros(free.len(), nodes.len());
        let mut imaginary = Mat::zeros(free.len(), nodes.len());
        for (n, node) in nodes.iter().enumerate() {
            for (k, (parameter, &x)) in free.iter().zip(node.offsets.iter()).enumerate() {
                if parameter.is_angle() {
                    let sense = senses[parameter.dimension() as usize];
                    real[(k, n)] = x.sin();
                    imaginary[(k, n)] = 2.0 * sense * (x / 2.0).sin().powi(2);
                } else {
                    real[(k, n)] = x;
                }
            }
        }
        root.solve_lower_triangular_in_place(&mut real);
        root.solve_lower_triangular_in_place(&mut imaginary);
        Self { real, imaginary }
    }

    /// Re(v_i v_k*) at one `node`.
    fn product(&self, i: usize, k: usize, node: usize) -> f64 {
        let Self { real, imaginary } = self;
        real[(i, node)] * real[(k, node)] + imaginary[(i, node)] * imaginary[(k, node)]
    }

    fn ln_density(&self, node: usize) -> f64 {
        -(0..self.real.nrows()).map(|k| self.product(k, k, node)).sum::<f64>() / 2.0
    }

    /// A row for each node: half of each product, which reshape the density, and each Re v, which move it.
    fn terms(&self) -> Mat<f64> {
        let (dimensions, nodes) = self.real.shape();
        let pairs = Vec::from_iter((0..dimensions).flat_map(|i| (0..=i).map(move |k| (i, k))));
        Mat::from_fn(nodes, pairs.len() + dimensions, |node, term| match pairs.get(term) {
            Some(&(i, k)) => self.product(i, k, node) / 2.0,
            None => self.real[(term - pairs.len(), node)],
        })
    }
}

/// Of every ray: the `nodes` with the first gain, then with the next.
fn ray_factors(data: &Weighted, nodes: &[Node]) -> PerMode<Mat<Complex64>> {
    let gains = data.modes.signal.gains();
    let places = Vec::from_iter(nodes.iter().map(|node| node.place));
    PerMode::from_fn(|mode| {
        let mut all = Mat::zeros(data.stack.sizes[mode], gains * nodes.len());
        for gain in 0..gains {
            all.subcols_mut(gain * nodes.len(), nodes.len())
                .copy_from(data.modes.factors(mode, &places, gain));
        }
        all
    })
}

impl Cloud {
    /// With up to `count` nodes.
    pub fn new(data: &Weighted, shape: Shape, count: usize) -> Result<Self> {
        let free = &data.modes.signal.free;
        let root = shape.root()?;
        let nodes = draw_nodes(&shape, &root, free, count)?;
        let standardised = Standardised::new(&shape, &root, free, &nodes);
        let factors = ray_factors(data, &nodes);
        let beams = data.beams(&factors);
        let noise =
            PerMode::from_fn(|mode| spectrum(data.noise[mode].as_ref(), factors[mode].as_ref()));
        Ok(Self {
            offsets: Mat::from_fn(nodes.len(), free.len(), |node, k| nodes[node].offsets[k]),
            terms: standardised.terms(),
            ln_weights: Col::from_fn(nodes.len(), |node| {
                nodes[node].rarity + standardised.ln_density(node)
            }),
            noise: Col::from_fn(beams.nrows(), |ray| {
                noise.iter().map(|of_mode| of_mode[ray]).product()
            }),
            beams,
            factors,
            shape,
        })
    }

    pub fn nodes(&self) -> usize {
        self.offsets.nrows()
    }

    fn rays(&self) -> usize {
        self.noise.nrows()
    }

    /// The nodes' shares of the power, with `tilt` added to the coefficients of the terms.
    pub fn shares(&self, tilt: &Col<f64>) -> Col<f64> {
        let exponents = &self.ln_weights + &self.terms * tilt;
        let top = exponents.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let weights = Col::from_fn(self.nodes(), |node| (exponents[node] - top).exp());
        &weights / weights.sum()
    }

    /// The moments of the nodes with these `shares`.
    pub fn moments(&self, shares: &Col<f64>, free: &[Parameter]) -> Shape {
        let mean = self.offsets.transpose() * shares;
        let centred = Mat::from_fn(self.nodes(), free.len(), |node, k| {
            shares[node].sqrt() * (self.offsets[(node, k)] - mean[k])
        });
        Shape {
            centre: self.shape.centre.moved(free, mean.iter().copied()),
            covariance: centred.transpose() * &centred,
        }
    }

    /// |sᴴt|² for each of its rays s, and each ray t of the `other`: the product of those of the modes.
    pub fn overlaps(&self, other: &Self) -> Overlaps {
        let rows = self.rays();
        let mut values = vec![1.0; rows * other.rays()];
        parallel::map_chunks(&mut values, rows * BLOCK, |k, block| {
            for (own, others) in self.factors.iter().zip(other.factors.iter()) {
                let inner = product(own.adjoint(), others.subcols(k * BLOCK, block.len() / rows));
                for (column, values) in block.chunks_exact_mut(rows).enumerate() {
                    for (value, z) in values.iter_mut().zip(inner.col_as_slice(column)) {
                        *value *= z.norm_sqr();
                    }
                }
            }
        });
        Overlaps { rows, values }
    }
}

/// A matrix in one piece of memory, which threads can fill in parts.
pub(super) struct Overlaps {
    rows: usize,
    values: Vec<f64>,
}

impl Overlaps {
    pub fn matrix(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.values, self.rows, self.values.len() / self.rows)
    }
}
