//! The Fisher–Bingham 5 density on the sphere.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::quadrature::{breakpoints_around, integrate};
use fadekit_core_math::special::bessel_i_scaled;
use fadekit_core_math::{Result, check};
use rand::distr::Distribution;
use rand::{Rng, RngExt};

use super::sampling::{accept, cut_gaussian};
use crate::Direction;

/// A spread of a microradian.
const MAX_CONCENTRATION: f64 = 1e12;
/// How far β may pass κ/2, where the peak splits in two.
const MAX_EXCESS_OVALNESS: f64 = 1000.0;
/// So far below its peak, in nepers, the density is taken as zero.
const LEAST_EXPONENT: f64 = -200.0;
/// Below this β the integrand with I₁ may underflow, and the density is round.
const LEAST_OVALNESS: f64 = 1e-100;
/// The relative error asked of each integral.
const TOLERANCE: f64 = 1e-12;

/// Kent's density exp(κ γ₁·Ω + β((γ₂·Ω)² − (γ₃·Ω)²))/c over directions Ω, for each steradian.
///
/// γ₁ is the mean direction, γ₂ the major axis and γ₃ the minor one. With β = 0 it is the von Mises–Fisher density.
///
/// ```
/// use fadekit_mimo_models::{Direction, Kent};
///
/// let round = Kent::new(Direction::horizontal(0.3)?, 2.0, 0.0, 0.0)?;
/// assert!((round.ln_normaliser() - (std::f64::consts::TAU * 2f64.sinh()).ln()).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Kent {
    axes: [[f64; 3]; 3],
    concentration: f64,
    ovalness: f64,
    /// ln c − κ.
    ln_scaled: f64,
    /// The mean of 1 − γ₁·Ω.
    mean_depth: f64,
    /// The means of (γ₂·Ω)² and (γ₃·Ω)².
    axis_variances: [f64; 2],
}

impl Kent {
    /// With a `concentration` κ from 0 to 10¹² and an `ovalness` β from 0 to κ/2; up to 1000 more gives two peaks.
    /// The major axis is turned by `tilt` radians from growing azimuth towards growing zenith angle.
    pub fn new(mean: Direction, concentration: f64, ovalness: f64, tilt: f64) -> Result<Self> {
        let kappa = check::within("the concentration", concentration, 0.0, MAX_CONCENTRATION)?;
        let beta = check::within("the ovalness", ovalness, 0.0, kappa / 2.0 + MAX_EXCESS_OVALNESS)?;
        let (sin, cos) = check::finite("the tilt", tilt)?.sin_cos();
        let [down, left] = mean.basis();
        let turned = |a: f64, b: f64| std::array::from_fn(|k| a * left[k] + b * down[k]);

        // Around each circle of the depth d = 1 − γ₁·Ω the integral is a Bessel function: I₀ for the mass, and
        // I₁ for the difference between the axes. The exponent is counted from its `top`, at the depth `peak`.
        let peak = if 2.0 * beta > kappa { 1.0 - kappa / (2.0 * beta) } else { 0.0 };
        let top = beta * peak * peak;
        let points = breakpoints_around(
            0.0,
            2.0,
            &[(0.0, 1.0 / (1.0 + kappa + beta)), (peak, 1.0 / (1.0 + beta).sqrt())],
        );
        let integral = |order: f64, factor: fn(f64) -> f64| {
            let integrand = |d: f64| {
                let exponent = (2.0 * beta - kappa) * d - beta * d * d - top;
                Ok(if exponent < LEAST_EXPONENT {
                    0.0
                } else {
                    factor(d) * exponent.exp() * bessel_i_scaled(order, beta * d * (2.0 - d))?
                })
            };
            integrate(integrand, &points, TOLERANCE).map(|estimate| estimate.value)
        };
        let mass = integral(0.0, |_| 1.0)?;
        // Half the square of the circle's radius.
        let across = |d: f64| d * (2.0 - d) / 2.0;
        let round = integral(0.0, across)?;
        let oval = if beta > LEAST_OVALNESS { integral(1.0, across)? } else { 0.0 };
        Ok(Self {
            axes: [mean.unit(), turned(cos, sin), turned(-sin, cos)],
            concentration,
            ovalness,
            ln_scaled: (TAU * mass).ln() + top,
            mean_depth: integral(0.0, |d| d)? / mass,
            axis_variances: [(round + oval) / mass, (round - oval) / mass],
        })
    }

    /// γ₁, γ₂ and γ₃.
    pub fn axes(&self) -> [[f64; 3]; 3] {
        self.axes
    }

    /// ln c.
    pub fn ln_normaliser(&self) -> f64 {
        self.concentration + self.ln_scaled
    }

    /// The logarithm of the density.
    pub fn ln_density(&self, direction: Direction) -> f64 {
        let unit = direction.unit();
        let [mean, major, minor] = self.axes;
        // Half the squared chord is 1 − γ₁·Ω, and does not cancel near the mean.
        let chord: [f64; 3] = std::array::from_fn(|k| unit[k] - mean[k]);
        let major = dot(major, unit);
        let minor = dot(minor, unit);
        -self.concentration * dot(chord, chord) / 2.0
            + self.ovalness * (major * major - minor * minor)
            - self.ln_scaled
    }

    /// Fleury's direction spread √(1 − |E Ω|²), from 0 to 1.
    pub fn direction_spread(&self) -> f64 {
        (self.mean_depth * (2.0 - self.mean_depth)).sqrt()
    }

    /// The RMS of γ₂·Ω and of γ₃·Ω; for a narrow density, its spreads in radians.
    pub fn axis_spreads(&self) -> [f64; 2] {
        self.axis_variances.map(f64::sqrt)
    }

    /// From exp(−a x² − b x⁴) on [−1, 1], which has two peaks if a < 0. It is drawn by rejection under a
    /// Gaussian: about 0 while the peaks are one or close together, and otherwise about one of them.
    fn along_major_axis<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let a = 2.0 * self.concentration - 4.0 * self.ovalness;
        let b = 4.0 * self.ovalness;
        loop {
            if a >= -b.sqrt() / 2.0 {
                let x = cut_gaussian(rng, a + b.sqrt());
                if accept(rng, -(b.sqrt() * x * x - 0.5).powi(2)) {
                    return x;
                }
            } else {
                let peak = (-a / (2.0 * b)).sqrt();
                let x = peak + cut_gaussian(rng, b * peak * peak);
                if (0.0..=1.0).contains(&x)
                    && accept(rng, -b * (x - peak).powi(2) * x * (x + 2.0 * peak))
                {
                    return if rng.random() { x } else { -x };
                }
            }
        }
    }
}

/// In Lambert's equal-area projection the density is a product (Kent, Ganeiber and Mardia).
impl Distribution<Direction> for Kent {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Direction {
        loop {
            let x = self.along_major_axis(rng);
            let y = cut_gaussian(rng, 2.0 * self.concentration);
            let square = x * x + y * y;
            if square <= 1.0 && accept(rng, -4.0 * self.ovalness * y * y * (1.0 - y * y)) {
                let across = 2.0 * (1.0 - square).sqrt();
                let local = [1.0 - 2.0 * square, across * x, across * y];
                return Direction::towards(std::array::from_fn(|k| {
                    dot(local, self.axes.map(|axis| axis[k]))
                }));
            }
        }
    }
}
