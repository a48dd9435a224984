//! Each element's own gain and phase, from how it misses the paths of many snapshots.
//!
//! With the paths held, each element's gain is a least-squares problem of its own; with the gains
//! held, the paths are refined as ever. The two take turns (Friedlander and Weiss).

use fadekit_core_math::linalg::{dot, inner_product};
use fadekit_core_math::{Complex64, Mat};

use super::detection::noise_power;
use super::misfit::{AtElements, Misfit, remainder};
use crate::sounding::TINY_SQUARED;
use crate::sounding::fit::Fit;
use crate::sounding::hardware::Hardware;
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::{Angle, End, PerEnd};
use crate::sounding::search::Search;
use crate::sounding::signal::Signal;

/// An element is taken to be within about 1/√this of its nominal gain. That holds only those which
/// hear next to nothing.
const PRIOR: f64 = 4.0;
/// Two paths come from one direction if their responses correlate by more than this.
const SAME_DIRECTION: f64 = 0.7;
/// The log-likelihood ratio by which errors must agree between directions.
const AGREEMENT: f64 = 9.0;
/// So many paths of a snapshot are compared.
const COMPARED: usize = 16;

/// The errors of a sounder's elements: the complex factor by which each differs from its description.
///
/// What all have in common belongs to the paths' gains, so their levels and phases have no mean. Nor
/// have the phases of a linear or flat array a slope, where that would only turn all paths. A dead
/// element has 1. [`Survey`](super::Survey) has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Calibration {
    /// Of each receive element.
    pub rx: Vec<Complex64>,
    /// Of each transmit element.
    pub tx: Vec<Complex64>,
    /// Whether paths from several directions show the same errors, or none are large enough to give
    /// false paths. If not, they may have taken up real paths.
    pub is_confirmed: bool,
}

impl Calibration {
    pub(super) fn of(signal: &Signal, is_confirmed: bool) -> Self {
        let PerEnd { rx, tx } = PerEnd::from_fn(|end| {
            let gains = (0..signal.elements(end)).map(|element| signal.hardware.gain(end, element));
            gains.map(|gain| if gain == Complex64::ZERO { Complex64::ONE } else { gain }).collect()
        });
        Self { rx, tx, is_confirmed }
    }
}

/// What some snapshots tell of the elements, in units of their noise.
pub(super) struct Evidence(PerEnd<AtElements>);

impl Evidence {
    pub fn none(signal: &Signal) -> Self {
        Self(PerEnd::from_fn(|end| AtElements::zeros(signal.elements(end))))
    }

    /// Of one `fit`.
    pub fn of(problem: Problem<'_>, fit: &Fit) -> Self {
        let mut misfits = Misfit::of(&Search::new(problem, fit), usize::MAX);
        // An error spreads a path over all directions, also those that a tail leaves quiet. With
        // the energy that it would have in the quietest, no correction can overshoot.
        if let Some(whitening) = problem.whitening.filter(|whitening| !whitening.is_separable()) {
            for misfit in &mut misfits {
                let wave = &fit.waves[misfit.index];
                let quietest =
                    whitening.energies(problem.tones.bin_of(misfit.path.delay)).norm_max();
                let factor = quietest * inner_product(&wave.spatial, &wave.spatial).re
                    / wave.energy.max(TINY_SQUARED);
                for end in End::BOTH {
                    misfit.ends[end]
                        .energies
                        .iter_mut()
                        .for_each(|energy| *energy *= factor.max(1.0));
                }
            }
        }
        let mut own = Self::none(problem.signal);
        for end in End::BOTH {
            let together = Misfit::together(problem.signal, &misfits, end);
            own.0[end].add(&together, noise_power(problem, fit).recip());
        }
        own
    }

    pub fn plus(mut self, other: &Self) -> Self {
        End::BOTH.into_iter().for_each(|end| self.0[end].add(&other.0[end], 1.0));
        self
    }

    /// The hardware of a `signal`, after one correction at these `ends`; and the log-likelihood
    /// that this promises.
    pub fn corrected(&self, signal: &Signal, ends: PerEnd<bool>) -> (Hardware, f64) {
        let mut hardware = signal.hardware.clone();
        let mut promise = 0.0;
        for end in End::BOTH.into_iter().filter(|&end| ends[end]) {
            let AtElements { products, energies } = &self.0[end];
            let old = |element: usize| signal.hardware.gain(end, element);
            let new = |m: usize| {
                let seen = old(m) * (energies[m] + products[m]);
                let prior = PRIOR * old(m).norm_sqr();
                if old(m) == Complex64::ZERO {
                    old(m)
                } else {
                    (seen + prior) / (energies[m] + prior)
                }
            };
            let gains = without_ambiguity(signal, end, (0..energies.len()).map(new).collect());
            let live = (0..gains.len()).filter(|&m| old(m) != Complex64::ZERO);
            promise +=
                live.map(|m| energies[m] * (gains[m] / old(m) - 1.0).norm_sqr()).sum::<f64>();
            hardware.set_gains(end, gains);
        }
        (hardware, promise)
    }
}

/// The `gains` at one `end`, less all that the paths' own gains and directions would explain.
fn without_ambiguity(signal: &Signal, end: End, gains: Vec<Complex64>) -> Vec<Complex64> {
    let live = Vec::from_iter(gains.iter().map(|&gain| f64::from(gain != Complex64::ZERO)));
    let angles = [Angle::Azimuth, Angle::Zenith].into_iter();
    let shown = angles.filter(|&angle| signal.aperture(end).shows(angle)).count();
    // A slope adds one vector to all directions, which they can follow if they have an angle for each axis.
    let mut slopes = Vec::new();
    if let Some(centres) =
        signal.terminals[end].centres.as_ref().filter(|own| own.axes.len() <= shown)
    {
        let along = |&axis| centres.positions.iter().map(|&position| dot(position, axis)).collect();
        slopes.extend(centres.axes.iter().map(along));
    }
    let levels = gains.iter().map(|gain| gain.norm_sqr().max(TINY_SQUARED).ln() / 2.0);
    let levels = remainder(&live, Vec::new(), levels.collect());
    let phases = remainder(&live, slopes, gains.iter().map(|gain| gain.arg()).collect());
    (0..gains.len()).map(|m| Complex64::from_polar(live[m] * levels[m].exp(), phases[m])).collect()
}

/// The misfits of the paths from one direction.
struct Witness {
    response: Mat<Complex64>,
    misfit: AtElements,
}

/// Whether the errors that the paths of these `fits` see at one `end` are the same from several
/// directions. Those of the elements are; those that unresolved paths leave are not.
pub(super) fn errors_agree(fits: &[(Problem<'_>, &Fit)], end: End) -> bool {
    let mut witnesses = Vec::<Witness>::new();
    for &(problem, fit) in fits {
        let weight = noise_power(problem, fit).recip();
        for misfit in Misfit::of(&Search::new(problem, fit), COMPARED) {
            let response = problem.signal.at_end(end, &misfit.path);
            let is_alike = |known: &Witness| {
                let norms = known.response.norm_l2() * response.norm_l2();
                let most = norms / (response.ncols() as f64).sqrt();
                (known.response.adjoint() * &response).norm_l2() > SAME_DIRECTION * most
            };
            let known = witnesses.iter().position(is_alike).unwrap_or_else(|| {
                let misfit = AtElements::zeros(problem.signal.elements(end));
                witnesses.push(Witness { response, misfit });
                witnesses.len() - 1
            });
            witnesses[known].misfit.add(&misfit.ends[end], weight);
        }
    }

    // Noise gives each element a unit of energy. Those with well over that each give a unit vector.
    let heard = |own: &&Witness| own.misfit.error_energy() > 2.0 * own.misfit.energies.len() as f64;
    let errors = Vec::from_iter(witnesses.iter().filter(heard).map(|own| {
        let products = &own.misfit.products;
        let length = inner_product(products, products).re.sqrt();
        Vec::from_iter(products.iter().map(|z| z / length))
    }));
    let [first, _, ..] = &errors[..] else { return false };
    let count = errors.len() as f64;
    let sum = |m: usize| errors.iter().map(|error| error[m]).sum::<Complex64>();
    let of_sum: f64 = (0..first.len()).map(|m| sum(m).norm_sqr()).sum();
    let correlation = ((of_sum - count) / (count * (count - 1.0))).clamp(0.0, 1.0);
    // Each path's own gain and direction have taken three of the real values.
    let freedom = (2 * first.len()).saturating_sub(3) as f64;
    let ln_determinant =
        (1.0 + (count - 1.0) * correlation).ln() + (count - 1.0) * (1.0 - correlation).ln();
    -0.5 * freedom * ln_determinant > AGREEMENT
}
