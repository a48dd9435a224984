//! The snapshots under a Kronecker weight, which stands in for the inverse of their covariance.
//!
//! Covariance matching is efficient with that inverse as its weight, but it is too large to form and
//! needs more snapshots than there are. So each mode is whitened by its own covariance, loaded.

use fadekit_core_math::linalg::{Eigenmodes, product};
use fadekit_core_math::{Complex64, Mat, Result, parallel};

use crate::mean;
use crate::sounding::layout::{Mode, PerMode};
use crate::sounding::modes::{Modes, signals};
use crate::sounding::stack::Stack;

/// No mode's weakest direction is raised by more than the inverse of this, so that the tails of a cluster, which
/// the model knows least about, do not rule the fit.
const LEAST_LOADING: f64 = 0.2;
/// Runs of snapshots, whose scatter gives the standard errors to about 10 %.
const GROUPS: usize = 50;
/// Rays go through the data in blocks of about 32 MiB: enough of them for a fast product, and few
/// enough to leave several blocks for the threads.
const BLOCK_ENTRIES: usize = 1 << 21;
const LEAST_BLOCK: usize = 8;
const LARGEST_BLOCK: usize = 128;

pub(super) struct Weighted {
    pub modes: Modes,
    pub stack: Stack,
    /// The snapshots as they were, and what takes each mode back there.
    pub plain: Stack,
    pub inverse_roots: PerMode<Mat<Complex64>>,
    /// The covariance of white noise in each mode, now.
    pub noise: PerMode<Mat<Complex64>>,
    /// The inner product of the noise's whole covariance with itself, and with that of each group.
    pub noise_norm: f64,
    pub noise_beams: Vec<f64>,
}

/// The eigenmodes of one mode's covariance.
struct Spectrum {
    /// Of the covariance plus its conjugate transpose, which is exactly Hermitian.
    eigenmodes: Eigenmodes,
    /// The sum of its eigenvalues, for data of unit power.
    total: f64,
}

impl Spectrum {
    fn new(plain: &Stack, mode: Mode) -> Result<Self> {
        let covariance = plain.covariance(mode);
        let doubled = &covariance + covariance.adjoint();
        let eigenmodes = Eigenmodes::new("the snapshots' covariance", doubled.as_ref())?;
        Ok(Self { eigenmodes, total: 2.0 * plain.length() as f64 })
    }

    fn largest(&self) -> f64 {
        self.eigenmodes.values().iter().copied().fold(0.0, f64::max)
    }

    /// The share of the power that may be white noise: the least eigenvalue over the mean one.
    fn white_share(&self) -> f64 {
        let values = self.eigenmodes.values();
        values.iter().copied().fold(f64::INFINITY, f64::min) / self.total * values.len() as f64
    }

    /// The covariance over its largest eigenvalue, plus the `loading`, to this `exponent`.
    fn loaded_power(&self, loading: f64, exponent: f64) -> Mat<Complex64> {
        let largest = self.largest();
        self.eigenmodes.map(|value| (value / largest + loading).powf(exponent))
    }
}

/// The loading of each mode. Together they give the weight the range between the strongest eigenvalue and the noise.
fn loading(plain: &Stack, spectra: &PerMode<Spectrum>) -> f64 {
    let noise = spectra.iter().map(Spectrum::white_share).fold(1.0, f64::min).max(0.0);
    let shares = spectra.iter().map(|spectrum| spectrum.largest() / spectrum.total);
    let strongest = plain.length() as f64 * shares.product::<f64>();
    let modes = plain.sizes.iter().filter(|&&size| size > 1).count().max(1);
    (noise / strongest).powf(1.0 / modes as f64).max(LEAST_LOADING)
}

/// The `data` with each mode multiplied by its one of the `roots`.
fn weigh(data: &Stack, roots: &PerMode<Mat<Complex64>>) -> Stack {
    let [first, others @ ..] = Mode::ALL;
    let mut weighted = data.projected(first, roots[first].as_ref());
    for mode in others {
        weighted = weighted.projected(mode, roots[mode].as_ref());
    }
    weighted
}

impl Weighted {
    pub fn new(mut modes: Modes, plain: Stack) -> Result<Self> {
        let spectra = PerMode::try_from_fn(|mode| Spectrum::new(&plain, mode))?;
        let loading = loading(&plain, &spectra);
        let roots = spectra.map(|spectrum| spectrum.loaded_power(loading, -0.5));
        let inverse_roots = spectra.map(|spectrum| spectrum.loaded_power(loading, 0.5));
        let stack = weigh(&plain, &roots);

        // White noise now has the covariance N = W, and ⟨y yᴴ, N⟩ is the energy of y weighted once more.
        let noise = roots.map(|root| product(root.as_ref(), root.as_ref()));
        let noise_norm = noise.iter().map(Mat::squared_norm_l2).product();
        let energies =
            Vec::from_iter(weigh(&stack, &roots).matrix().col_iter().map(|y| y.squared_norm_l2()));
        modes.roots = Some(roots);
        Ok(Self {
            modes,
            stack,
            plain,
            inverse_roots,
            noise,
            noise_norm,
            noise_beams: grouped(&energies),
        })
    }

    pub fn groups(&self) -> usize {
        self.noise_beams.len()
    }

    /// The power in the beam of each ray with these `factors`: a row for each ray, and a column for each group.
    pub fn beams(&self, factors: &PerMode<Mat<Complex64>>) -> Mat<f64> {
        let rays = factors[Mode::RX].ncols();
        let block = (BLOCK_ENTRIES / self.stack.length().max(self.stack.count()))
            .clamp(LEAST_BLOCK, LARGEST_BLOCK);
        let blocks = parallel::map(rays.div_ceil(block), |k| {
            let first = k * block;
            let signals =
                signals(factors.map(|factor| factor.subcols(first, block.min(rays - first))));
            let seen = product(self.stack.matrix().adjoint(), signals.as_ref());
            let powers =
                seen.col_iter().map(|ray| Vec::from_iter(ray.iter().map(Complex64::norm_sqr)));
            Vec::from_iter(powers.map(|powers| grouped(&powers)))
        });
        Mat::from_fn(rays, self.groups(), |ray, group| blocks[ray / block][ray % block][group])
    }
}

/// Sums over runs of the snapshots' `values`, scaled so that their mean is that of the values.
fn grouped(values: &[f64]) -> Vec<f64> {
    let count = values.len();
    let groups = count.min(GROUPS);
    let mean = mean(values);
    let of_group = |k: usize| {
        let run = &values[k * count / groups..(k + 1) * count / groups];
        mean + run.iter().map(|value| value - mean).sum::<f64>() * groups as f64 / count as f64
    };
    (0..groups).map(of_group).collect()
}

/// The variance of the mean over the groups, from each one's `deviations` from that mean.
pub(super) fn variance_of_mean(deviations: impl ExactSizeIterator<Item = f64>) -> f64 {
    let groups = deviations.len() as f64;
    deviations.map(|deviation| deviation.powi(2)).sum::<f64>() / (groups * (groups - 1.0))
}
