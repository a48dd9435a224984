//! Where the snapshots exceed a mixture most.

use fadekit_core_math::linalg::{product, trace};
use fadekit_core_math::{Complex64, Mat};

use super::mixture::Mixture;
use super::weighting::Weighted;
use crate::sounding::modes::{Beams, Modes, covariance_within, spectrum};
use crate::sounding::signal::Parameters;
use crate::sounding::stack::Stack;

/// The place, and the ratio of the power in its beam to what the `mixture` expects.
///
/// The weighted data show a weak cluster beside a strong one. But their beams are so narrow at a strong one that
/// a grid may miss it, so the plain data are searched too.
pub(super) fn largest_excess(data: &Weighted, mixture: &Mixture) -> (Parameters, f64) {
    let factors = Vec::from_iter(mixture.components.iter().map(|own| own.cloud.factors.clone()));
    let weighted = (!factors.is_empty())
        .then(|| search(&data.modes, &data.data, mixture, &factors, &data.noise));
    let factors = Vec::from_iter(factors.into_iter().map(|own| {
        [0, 1, 2, 3].map(|mode| product(data.inverse_roots[mode].as_ref(), own[mode].as_ref()))
    }));
    let (modes, white) = (
        Modes { roots: None, ..data.modes.clone() },
        data.plain.sizes.map(|size| Mat::identity(size, size)),
    );
    let plain = search(&modes, &data.plain, mixture, &factors, &white);
    weighted.filter(|weighted| weighted.1 > plain.1).unwrap_or(plain)
}

/// With the `factors` of each component's rays, and the covariance of unit `noise` in each mode.
fn search(
    modes: &Modes,
    data: &Stack,
    mixture: &Mixture,
    factors: &[[Mat<Complex64>; 4]],
    noise: &[Mat<Complex64>; 4],
) -> (Parameters, f64) {
    let expected = |mode: usize, beams: &Beams| {
        let others = || (0..4).filter(move |&other| other != mode);
        let noise_in = |other: usize| match &beams[other] {
            Some(beam) => spectrum(noise[other].as_ref(), beam.as_ref())[0],
            None => trace(noise[other].as_ref()),
        };
        let mut sum = mixture.noise * others().map(noise_in).product::<f64>() * &noise[mode];
        for (mut weights, factors) in mixture.weights().into_iter().zip(factors) {
            for other in others() {
                let seen = beams[other]
                    .as_ref()
                    .map(|beam| product(beam.adjoint(), factors[other].as_ref()));
                weights
                    .iter_mut()
                    .zip(seen.as_ref().unwrap_or(&factors[other]).col_iter())
                    .for_each(|(w, seen)| *w *= seen.squared_norm_l2());
            }
            let weighted = Mat::from_fn(factors[mode].nrows(), weights.nrows(), |i, ray| {
                factors[mode][(i, ray)] * weights[ray]
            });
            sum += product(weighted.as_ref(), factors[mode].adjoint());
        }
        sum
    };
    let (place, mut beams) =
        modes.strongest(|mode, beams| covariance_within(data, mode, beams) - expected(mode, beams));
    let Some((mode, beam)) = (0..4).find_map(|mode| Some((mode, beams[mode].take()?))) else {
        return (place, 1.0);
    };
    let [seen, expected] = [covariance_within(data, mode, &beams), expected(mode, &beams)]
        .map(|matrix| spectrum(matrix.as_ref(), beam.as_ref())[0]);
    (place, (seen / expected).max(1.0))
}
