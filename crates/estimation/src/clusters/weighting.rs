//! The snapshots under a Kronecker weight, which stands in for the inverse of their covariance.

use fadekit_core_math::linalg::{Eigenmodes, product};
use fadekit_core_math::{Complex64, Mat, Result, parallel};

use crate::sounding::modes::{Modes, signals};
use crate::sounding::stack::Stack;

/// No mode's weakest direction is raised by more than the inverse of this, so that the tails of a cluster, which
/// the model knows least about, do not rule the fit.
const LEAST_LOADING: f64 = 0.2;
/// Runs of snapshots, whose scatter gives the standard errors.
const GROUPS: usize = 50;

pub(super) struct Weighted {
    pub modes: Modes,
    pub data: Stack,
    /// The snapshots as they were, and what takes each mode back there.
    pub plain: Stack,
    pub inverse_roots: [Mat<Complex64>; 4],
    /// The covariance of white noise in each mode, now.
    pub noise: [Mat<Complex64>; 4],
    /// The inner product of the noise's whole covariance with itself, and with that of each group.
    pub noise_norm: f64,
    pub noise_beams: Vec<f64>,
}

impl Weighted {
    pub fn new(mut modes: Modes, plain: Stack) -> Result<Self> {
        let (length, shown) =
            (plain.length() as f64, plain.sizes.iter().filter(|&&size| size > 1).count());
        let of_mode = |mode| {
            let covariance = plain.covariance(mode);
            Eigenmodes::new(
                "the snapshots' covariance",
                (&covariance + covariance.adjoint()).as_ref(),
            )
        };
        let spectra = [of_mode(0)?, of_mode(1)?, of_mode(2)?, of_mode(3)?];
        let share = |spectrum: &Eigenmodes, pick: fn(f64, f64) -> f64| {
            spectrum.values().iter().copied().reduce(pick).unwrap_or(0.0) / (2.0 * length)
        };
        // The loadings together give the weight the range between the strongest eigenvalue and the noise.
        let noise = spectra
            .iter()
            .map(|spectrum| share(spectrum, f64::min) * spectrum.values().len() as f64)
            .fold(1.0, f64::min);
        let strongest =
            length * spectra.iter().map(|spectrum| share(spectrum, f64::max)).product::<f64>();
        let loading =
            (noise.max(0.0) / strongest).powf(1.0 / shown.max(1) as f64).max(LEAST_LOADING);
        let [roots, inverse_roots] = [-0.5, 0.5].map(|exponent| {
            spectra.each_ref().map(|spectrum| {
                let top = 2.0 * length * share(spectrum, f64::max);
                spectrum.map(|value| (value / top + loading).powf(exponent))
            })
        });
        let weigh = |data: &Stack| {
            (1..4).fold(data.projected(0, roots[0].as_ref()), |data, mode| {
                data.projected(mode, roots[mode].as_ref())
            })
        };
        let data = weigh(&plain);
        let energies = Vec::from_iter(
            weigh(&data).matrix().col_iter().map(|snapshot| snapshot.squared_norm_l2()),
        );
        let noise = roots.each_ref().map(|root| product(root.as_ref(), root.as_ref()));
        modes.roots = Some(roots);
        Ok(Self {
            noise_norm: noise.iter().map(Mat::squared_norm_l2).product(),
            noise_beams: grouped(&energies).collect(),
            noise,
            plain,
            inverse_roots,
            modes,
            data,
        })
    }

    pub fn groups(&self) -> usize {
        self.noise_beams.len()
    }

    /// The power in the beam of each ray with these `factors`: a row for each ray, and a column for each group.
    pub fn beams(&self, factors: &[Mat<Complex64>; 4]) -> Mat<f64> {
        let (rays, block) = (
            factors[0].ncols(),
            ((1 << 21) / self.data.length().max(self.data.count())).clamp(8, 128),
        );
        let blocks = parallel::map(rays.div_ceil(block), |k| {
            let signals = signals(
                factors
                    .each_ref()
                    .map(|factor| factor.subcols(k * block, block.min(rays - k * block))),
            );
            let seen = product(self.data.matrix().adjoint(), signals.as_ref());
            Vec::from_iter(seen.col_iter().map(|ray| {
                Vec::from_iter(grouped(&Vec::from_iter(ray.iter().map(Complex64::norm_sqr))))
            }))
        });
        Mat::from_fn(rays, self.groups(), |ray, group| blocks[ray / block][ray % block][group])
    }
}

/// Sums over runs of the snapshots' `values`, scaled so that their mean is that of the values.
fn grouped(values: &[f64]) -> impl Iterator<Item = f64> {
    let (count, groups) = (values.len(), values.len().min(GROUPS));
    let mean = crate::mean(values);
    (0..groups).map(move |k| {
        let run = &values[k * count / groups..(k + 1) * count / groups];
        mean + run.iter().map(|value| value - mean).sum::<f64>() * groups as f64 / count as f64
    })
}
