//! A cluster as fixed, quasi-random rays whose weights follow the maximum-entropy density.
//!
//! The costly sums over the data are then taken once for many steps of the fit. The moments that are reported are
//! those of the weighted rays themselves, so most of the error of so few rays cancels.

use std::f64::consts::PI;
use std::ops::Range;

use fadekit_core_math::faer::Col;
use fadekit_core_math::linalg::product;
use fadekit_core_math::special::gaussian_q_inverse;
use fadekit_core_math::{Complex64, Mat, Result, parallel};
use fadekit_mimo_models::Dimension;

use super::shape::Shape;
use super::weighting::Weighted;
use crate::sounding::modes::spectrum;
use crate::sounding::signal::Parameters;

pub(super) struct Cloud {
    /// What it was laid out for.
    pub shape: Shape,
    /// From that centre, with a row for each node.
    offsets: Mat<f64>,
    /// The terms of the density's logarithm, likewise.
    pub terms: Mat<f64>,
    ln_weights: Col<f64>,
    /// A ray is a node with one of the gains; the node runs fastest.
    pub factors: [Mat<Complex64>; 4],
    /// The power that each ray's beam takes from each group of snapshots, and from unit noise.
    pub beams: Mat<f64>,
    pub noise: Col<f64>,
}

/// Halton's sequence as Gaussian deviates, each followed by its opposite.
fn deviate(node: usize, dimension: usize) -> Result<f64> {
    let base = [2, 3, 5, 7, 11, 13][dimension];
    let (mut index, mut digit, mut uniform) = (node / 2 + 1, 1.0, 0.0);
    while index > 0 {
        digit /= base as f64;
        (uniform, index) = (uniform + digit * (index % base) as f64, index / base);
    }
    Ok(gaussian_q_inverse(uniform)? * if node.is_multiple_of(2) { 1.0 } else { -1.0 })
}

impl Cloud {
    pub fn new(data: &Weighted, shape: Shape, nodes: usize) -> Result<Self> {
        let (free, gains, root) =
            (&data.modes.signal.free, data.modes.signal.gains(), shape.root()?);
        let (count, mut kept) = (free.len(), Vec::<(Parameters, Col<f64>, f64)>::new());
        // The rays are spread wider than the cluster, so that it can grow; and a wide angle has heavy tails.
        let widest = shape
            .spreads()
            .into_iter()
            .zip(free)
            .filter(|own| *own.1 >= 2)
            .map(|own| own.0)
            .fold(0.0, f64::max);
        let margin = if count <= 3 { 1.5 } else { 1.3 } + 0.5 * widest.min(1.0);
        for node in 0..nodes {
            let deviates = (0..count).map(|k| deviate(node, k)).collect::<Result<Vec<_>>>()?;
            let (offsets, mut ray) =
                (&root * Col::from_fn(count, |k| margin * deviates[k]), shape.centre);
            free.iter().zip(offsets.iter()).for_each(|(&k, offset)| ray[k] += offset);
            let inside = |(&k, offset): (&usize, &f64)| match Dimension::ALL[k] {
                a if a.is_zenith() => (0.0..=PI).contains(&ray[k]),
                a => !a.is_azimuth() || offset.abs() <= PI,
            };
            if free.iter().zip(offsets.iter()).all(inside) {
                kept.push((ray, offsets, deviates.iter().map(|z| 0.5 * z * z).sum()));
            }
        }
        fadekit_core_math::check::at_least("rays of a cluster between the poles", kept.len(), 8)?;
        // The density is exp(−|L⁻¹u|²/2), with u = sin x + j(1 − cos x) for an angle, or its conjugate.
        let senses = shape.dispersion(free).senses();
        let [real, imaginary] = [true, false].map(|real| {
            let mut u = Mat::from_fn(count, kept.len(), |k, node| match kept[node].1[k] {
                offset if free[k] < 2 => f64::from(real) * offset,
                offset if real => offset.sin(),
                offset => 2.0 * senses[free[k]] * (offset / 2.0).sin().powi(2),
            });
            root.solve_lower_triangular_in_place(&mut u);
            u
        });
        let square = |i: usize, k: usize, node: usize| {
            real[(i, node)] * real[(k, node)] + imaginary[(i, node)] * imaginary[(k, node)]
        };
        let pairs = Vec::from_iter((0..count).flat_map(|i| (0..=i).map(move |k| (i, k))));
        let rays = Vec::from_iter(kept.iter().map(|node| node.0));
        let factors = [0, 1, 2, 3].map(|mode| {
            let mut all = Mat::zeros(data.data.sizes[mode], gains * rays.len());
            (0..gains).for_each(|gain| {
                all.subcols_mut(gain * rays.len(), rays.len())
                    .copy_from(data.modes.factors(mode, &rays, gain))
            });
            all
        });
        let noise =
            [0, 1, 2, 3].map(|mode| spectrum(data.noise[mode].as_ref(), factors[mode].as_ref()));
        Ok(Self {
            offsets: Mat::from_fn(kept.len(), count, |node, k| kept[node].1[k]),
            terms: Mat::from_fn(kept.len(), pairs.len() + count, |node, term| {
                match pairs.get(term) {
                    Some(&(i, k)) => square(i, k, node) / 2.0,
                    None => real[(term - pairs.len(), node)],
                }
            }),
            ln_weights: Col::from_fn(kept.len(), |node| {
                kept[node].2 - (0..count).map(|k| square(k, k, node)).sum::<f64>() / 2.0
            }),
            beams: data.beams(&factors),
            noise: Col::from_fn(gains * rays.len(), |ray| {
                noise.iter().map(|of_mode| of_mode[ray]).product()
            }),
            factors,
            shape,
        })
    }

    pub fn nodes(&self) -> usize {
        self.offsets.nrows()
    }

    /// The nodes' shares of the power, with `tilt` added to the coefficients of the terms.
    pub fn shares(&self, tilt: &Col<f64>) -> Col<f64> {
        let exponents = &self.ln_weights + &self.terms * tilt;
        let top = exponents.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let weights = Col::from_fn(self.nodes(), |node| (exponents[node] - top).exp());
        &weights / weights.sum()
    }

    /// The moments of the nodes with these `shares`.
    pub fn moments(&self, shares: &Col<f64>, free: &[usize]) -> Shape {
        let (mean, mut centre) = (self.offsets.transpose() * shares, self.shape.centre);
        free.iter().zip(mean.iter()).for_each(|(&k, shift)| centre[k] += shift);
        let centred = Mat::from_fn(self.nodes(), free.len(), |node, k| {
            shares[node].sqrt() * (self.offsets[(node, k)] - mean[k])
        });
        Shape { centre, covariance: centred.transpose() * &centred }
    }

    /// |sᴴt|² for each of its rays s, and each ray t of the `other`.
    pub fn overlaps(&self, other: &Self) -> Overlaps {
        const BLOCK: usize = 64;
        let (rows, columns) = (self.noise.nrows(), other.noise.nrows());
        let mut values = vec![1.0; rows * columns];
        parallel::map_chunks(&mut values, rows * BLOCK, |k, out| {
            let span: Range<usize> = k * BLOCK..k * BLOCK + out.len() / rows;
            for (own, others) in self.factors.iter().zip(&other.factors) {
                let inner = product(own.adjoint(), others.get(.., span.clone()));
                for (column, out) in out.chunks_exact_mut(rows).enumerate() {
                    out.iter_mut()
                        .zip(inner.col_as_slice(column))
                        .for_each(|(value, z)| *value *= z.norm_sqr());
                }
            }
        });
        Overlaps { rows, values }
    }
}

pub(super) struct Overlaps {
    rows: usize,
    values: Vec<f64>,
}

impl Overlaps {
    pub fn matrix(&self) -> fadekit_core_math::MatRef<'_, f64> {
        fadekit_core_math::MatRef::from_column_major_slice(
            &self.values,
            self.rows,
            self.values.len() / self.rows,
        )
    }
}
