//! Where the snapshots exceed a mixture most: Bartlett's spectrum of their covariance less the model's.

use fadekit_core_math::linalg::{product, trace};
use fadekit_core_math::{Complex64, Mat};

use super::mixture::Mixture;
use super::weighting::Weighted;
use crate::sounding::layout::{Mode, PerMode};
use crate::sounding::modes::{Aim, Beams, Modes, covariance_within, spectrum};
use crate::sounding::parameters::Parameters;
use crate::sounding::stack::Stack;

pub(super) struct Excess {
    pub place: Parameters,
    /// Of the power in its beam to what the mixture expects; at least 1.
    pub ratio: f64,
}

/// The weighted data show a weak cluster beside a strong one. But their beams are so narrow at a strong one that
/// a grid may miss it, so the plain data are searched too.
pub(super) fn largest_excess(data: &Weighted, mixture: &Mixture) -> Excess {
    let factors = Vec::from_iter(mixture.components.iter().map(|own| own.cloud.factors.clone()));
    let unweighted = |own: &PerMode<Mat<Complex64>>| {
        PerMode::from_fn(|mode| product(data.inverse_roots[mode].as_ref(), own[mode].as_ref()))
    };
    let plain_model = Model {
        mixture,
        factors: factors.iter().map(unweighted).collect(),
        noise: &data.plain.sizes.map(|&size| Mat::identity(size, size)),
    };
    let plain = search(&Modes { roots: None, ..data.modes.clone() }, &data.plain, &plain_model);
    if mixture.components.is_empty() {
        return plain;
    }
    let weighted =
        search(&data.modes, &data.stack, &Model { mixture, factors, noise: &data.noise });
    if weighted.ratio > plain.ratio { weighted } else { plain }
}

/// A mixture as it shows in the weighted data, or in the plain ones.
struct Model<'a> {
    mixture: &'a Mixture,
    /// Of each component's rays.
    factors: Vec<PerMode<Mat<Complex64>>>,
    /// The covariance of unit noise.
    noise: &'a PerMode<Mat<Complex64>>,
}

impl Model<'_> {
    /// What it expects of [`covariance_within`]. Each other mode scales a ray, or the noise, by the
    /// power that its beam takes, or by all if it has none.
    fn covariance_within(&self, mode: Mode, beams: &Beams) -> Mat<Complex64> {
        let others = || Mode::ALL.into_iter().filter(move |&other| other != mode);
        let noise_in = |other: Mode| match &beams[other] {
            Some(beam) => spectrum(self.noise[other].as_ref(), beam.as_ref())[0],
            None => trace(self.noise[other].as_ref()),
        };
        let mut sum =
            self.mixture.noise * others().map(noise_in).product::<f64>() * &self.noise[mode];
        for (mut weights, factors) in self.mixture.weights().into_iter().zip(&self.factors) {
            for other in others() {
                let in_beam = beams[other]
                    .as_ref()
                    .map(|beam| product(beam.adjoint(), factors[other].as_ref()));
                let seen = in_beam.as_ref().unwrap_or(&factors[other]);
                for (weight, ray) in weights.iter_mut().zip(seen.col_iter()) {
                    *weight *= ray.squared_norm_l2();
                }
            }
            let rays = &factors[mode];
            let weighted =
                Mat::from_fn(rays.nrows(), rays.ncols(), |i, ray| rays[(i, ray)] * weights[ray]);
            sum += product(weighted.as_ref(), rays.adjoint());
        }
        sum
    }
}

fn search(modes: &Modes, data: &Stack, model: &Model<'_>) -> Excess {
    let Aim { ray: place, mut beams, .. } = modes.strongest(|mode, beams| {
        covariance_within(data, mode, beams) - model.covariance_within(mode, beams)
    });
    // The power in the whole beam is that in any one mode's, within the others.
    for mode in Mode::ALL {
        if let Some(beam) = beams[mode].take() {
            let power =
                |covariance: Mat<Complex64>| spectrum(covariance.as_ref(), beam.as_ref())[0];
            let seen = power(covariance_within(data, mode, &beams));
            let expected = power(model.covariance_within(mode, &beams));
            return Excess { place, ratio: (seen / expected).max(1.0) };
        }
    }
    Excess { place, ratio: 1.0 }
}
