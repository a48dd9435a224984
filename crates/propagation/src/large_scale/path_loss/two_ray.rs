//! A direct and a ground-reflected ray.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Result, check};

use super::{PathLoss, Terminals, Validity, free_space_db};

/// A coefficient of modulus 1 may exceed it by rounding.
const MAX_MODULUS: f64 = 1.0 + 1e-15;

/// How flat ground reflects.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Ground {
    /// With this coefficient at any angle, of modulus at most 1; the textbook case is −1.
    Coefficient(Complex64),
    /// By Fresnel's formula for vertical polarisation, with this relative permittivity ε′ − jε″, ε′ > 1.
    Vertical(Complex64),
    /// Likewise for horizontal polarisation.
    Horizontal(Complex64),
}

/// The coherent sum of both rays over flat ground. Far out, L → 40 log₁₀ d − 20 log₁₀(h_b h_m).
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Ground, Terminals, PathLoss, TwoRay};
///
/// let model = TwoRay::new(Terminals::new(900e6, 10.0, 1.0)?, Ground::Coefficient((-1.0).into()))?;
/// assert!((model.loss_db(1e5)? - 180.0).abs() < 1e-4);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoRay {
    terminals: Terminals,
    ground: Ground,
}

impl TwoRay {
    /// The model.
    pub fn new(terminals: Terminals, ground: Ground) -> Result<Self> {
        match ground {
            Ground::Coefficient(c) => check::within(
                "the modulus of the reflection coefficient",
                c.norm(),
                0.0,
                MAX_MODULUS,
            )?,
            Ground::Vertical(e) | Ground::Horizontal(e) => check::that(
                "the permittivity",
                e.re,
                e.re > 1.0 && e.im <= 0.0 && e.is_finite(),
                "above 1, with an imaginary part of at most 0",
            )?,
        };
        Ok(Self { terminals, ground })
    }
}

impl PathLoss for TwoRay {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let Terminals { frequency, base_height, mobile_height } = self.terminals;
        let direct = distance.hypot(base_height - mobile_height);
        let reflected = distance.hypot(base_height + mobile_height);
        // Of the grazing angle.
        let (sine, cosine) = ((base_height + mobile_height) / reflected, distance / reflected);
        let fresnel = |weight: Complex64, e: Complex64| {
            (weight * sine - (e - cosine * cosine).sqrt())
                / (weight * sine + (e - cosine * cosine).sqrt())
        };
        let coefficient = match self.ground {
            Ground::Coefficient(c) => c,
            Ground::Vertical(e) => fresnel(e, e),
            Ground::Horizontal(e) => fresnel(Complex64::ONE, e),
        };
        // The difference of the two lengths, in a form that does not cancel.
        let excess = 4.0 * base_height * mobile_height / (direct + reflected);
        let sum = 1.0
            + coefficient
                * Complex64::from_polar(
                    direct / reflected,
                    -TAU * excess / self.terminals.wavelength(),
                );
        Ok(free_space_db(frequency, direct)? - 20.0 * sum.norm().log10())
    }

    fn validity(&self) -> Validity {
        Validity::new("the two-ray model", self.terminals.wavelength(), f64::INFINITY)
    }
}
