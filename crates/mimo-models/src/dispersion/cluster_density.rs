//! The density of the greatest entropy over any of the six dimensions.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::DenseSolveCore;
use fadekit_core_math::{Complex64, Error, Mat, Result, check, wrap_angle};
use rand::Rng;
use rand::distr::Distribution;

use super::Dispersion;
use super::angles::{Angles, Point};
use super::integrals::Integrals;
use super::moments::{MAX_ANGLE_SPREAD, MIN_ANGLE_SPREAD, check_symmetric};
use super::sampling::normal;
use crate::{Dimension, Direction, Path};

/// A sampler that keeps fewer of its trials would seem to hang.
const LEAST_ACCEPTED: f64 = 1e-4;
/// That of the narrowest angle.
const MAX_CONCENTRATION: f64 = 1e18;
/// Far above any delay, shift or angle; it keeps squares finite.
const MAX_COORDINATE: f64 = 1e15;

/// Yin and Fleury's maximum-entropy density of one cluster, over those dimensions that have a spread.
///
/// With x the offset of an angle from its centre, and y that of the delay or the Doppler shift,
///
/// ln f = b₀ + Σ b_ii cos x_i + Σ_{i<k} b_ik cos(x_i − x_k) + Σ b_ik sin x_i y_k + Σ_{i≤k} b_ik y_i y_k.
///
/// One azimuth gives von Mises's density, two the biazimuth one, and with the delay the biazimuth–delay one.
/// It is a density over the angles themselves, not the solid angle. A zenith ends at the poles; the delay is not
/// cut off at zero. A sample is a [`Path`] of unit gain.
///
/// ```
/// use fadekit_mimo_models::Dimension::{ArrivalAzimuth, DepartureAzimuth};
/// use fadekit_mimo_models::{ClusterDensity, Dispersion};
///
/// let wide = Dispersion::default().with(ArrivalAzimuth, 0.5, 1.0).with(DepartureAzimuth, -1.0, 0.2);
/// let wide = wide.with_coupling(ArrivalAzimuth, DepartureAzimuth, 0.5);
/// assert!((ClusterDensity::from_moments(&wide)?.moments().spread(ArrivalAzimuth) - 1.0).abs() < 1e-6);
/// assert!(ClusterDensity::from_shape(&wide)?.moments().spread(ArrivalAzimuth) > 1.05);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClusterDensity {
    shape: Dispersion,
    /// Those with a spread, the angles first.
    dimensions: Vec<Dimension>,
    angles: Angles,
    integrals: Integrals,
}

/// Of a symmetric matrix, if it is positive definite.
pub(super) fn inverse(matrix: Mat<f64>) -> Option<Mat<f64>> {
    matrix.llt(Side::Lower).ok().map(|factor| factor.inverse())
}

/// The range of an angle's offset from its centre: between the poles, or half a turn either way.
fn offset_range(shape: &Dispersion, angle: Dimension) -> (f64, f64) {
    if angle.is_zenith() { (-shape.centre(angle), PI - shape.centre(angle)) } else { (-PI, PI) }
}

impl ClusterDensity {
    /// The density that tends to the Gaussian with this `shape` as its angles become concentrated: an angle's
    /// spread there is 1/√κ. For wide angles its [`moments`](Self::moments) differ from the shape.
    pub fn from_shape(shape: &Dispersion) -> Result<Self> {
        Self::with_senses(shape, [1.0; 6])
    }

    /// With `senses` that are indexed as [`Dimension::ALL`].
    pub(super) fn with_senses(shape: &Dispersion, senses: [f64; 6]) -> Result<Self> {
        let root = shape.root()?;
        let dimensions = shape.dimensions();
        let limits = dimensions.iter().filter(|a| a.is_angle()).map(|&a| offset_range(shape, a));
        let senses =
            std::array::from_fn(|k| dimensions.get(k).map_or(1.0, |&a| senses[a as usize]));
        let angles = Angles::new(root, limits.collect(), senses)?;
        let integrals = Integrals::new(shape, &angles)?;
        let accepted = (integrals.ln_mass - angles.ln_envelope()).exp();
        check::that(
            "the share of trials that the density's sampler keeps",
            accepted,
            accepted > LEAST_ACCEPTED,
            "above 0.0001; weaken the couplings",
        )?;
        Ok(Self { shape: *shape, dimensions, angles, integrals })
    }

    /// Von Mises's density exp(κ cos(φ − `centre`))/(2π I₀(κ)) over one `azimuth`, for a `concentration` κ from 0 to 10¹⁸.
    pub fn von_mises(azimuth: Dimension, centre: f64, concentration: f64) -> Result<Self> {
        if !azimuth.is_azimuth() {
            return Err(Error::Unavailable { name: "von Mises's density", cases: "an azimuth" });
        }
        Self::from_shape(&Dispersion::default().with(azimuth, centre, width(concentration)?))
    }

    /// The biazimuth density, with `centres` and `concentrations` κ on arrival and departure, and the `coupling` ρ.
    /// Its coefficients are b_ii = (κ_i − ρ√(κ₁κ₂))/(1 − ρ²) and b₁₂ = ρ√(κ₁κ₂)/(1 − ρ²).
    pub fn biazimuth(centres: [f64; 2], concentrations: [f64; 2], coupling: f64) -> Result<Self> {
        let [rx_centre, tx_centre] = centres;
        let [rx_concentration, tx_concentration] = concentrations;
        let shape = Dispersion::default()
            .with(Dimension::ArrivalAzimuth, rx_centre, width(rx_concentration)?)
            .with(Dimension::DepartureAzimuth, tx_centre, width(tx_concentration)?)
            .with_coupling(Dimension::ArrivalAzimuth, Dimension::DepartureAzimuth, coupling);
        Self::from_shape(&shape)
    }

    /// The density with these `coefficients` b about the centres of `centres`, whose spreads are not used. They are
    /// indexed as [`Dimension::ALL`], symmetric, and zero for dimensions that it leaves out; they must give it one peak.
    pub fn from_coefficients(centres: &Dispersion, coefficients: &[[f64; 6]; 6]) -> Result<Self> {
        check::each("a coefficient", coefficients.as_flattened(), check::finite)?;
        check_symmetric("the table of coefficients", coefficients)?;
        let b = |one: Dimension, other: Dimension| coefficients[one as usize][other as usize];
        let is_used = |&one: &Dimension| Dimension::ALL.iter().any(|&other| b(one, other) != 0.0);
        let dimensions = Vec::from_iter(Dimension::ALL.into_iter().filter(is_used));
        // This undoes what `coefficients` does.
        let precision = Mat::from_fn(dimensions.len(), dimensions.len(), |i, k| {
            let one = dimensions[i];
            if i != k {
                -b(one, dimensions[k])
            } else if one.is_angle() {
                dimensions.iter().filter(|other| other.is_angle()).map(|&angle| b(one, angle)).sum()
            } else {
                -2.0 * b(one, one)
            }
        });
        let covariance = inverse(precision).ok_or(Error::Infeasible {
            name: "the coefficients",
            reason: "the couplings that they stand for are not positive definite",
        })?;
        let point = Dimension::ALL
            .into_iter()
            .fold(Dispersion::default(), |point, a| point.with(a, centres.centre(a), 0.0));
        Self::from_shape(&point.with_covariance(&dimensions, |i, k| covariance[(i, k)]))
    }

    /// The b, indexed as [`Dimension::ALL`]. With Λ the inverse of the shape's covariance, b_ik = −Λ_ik; but b_ii is
    /// −Λ_ii/2 for delay and Doppler shift, and for an angle the sum of Λ_ik over the angles.
    pub fn coefficients(&self) -> [[f64; 6]; 6] {
        let root = &self.angles.root;
        let mut b = [[0.0; 6]; 6];
        let mut inverse = Mat::<f64>::identity(root.nrows(), root.nrows());
        root.solve_lower_triangular_in_place(&mut inverse);
        let precision = |i: usize, k: usize| {
            let sign = self.angles.senses[i] * self.angles.senses[k];
            sign * (0..root.nrows()).map(|j| inverse[(j, i)] * inverse[(j, k)]).sum::<f64>()
        };
        for (i, &one) in self.dimensions.iter().enumerate() {
            for (k, &other) in self.dimensions.iter().enumerate() {
                b[one as usize][other as usize] = if i != k {
                    -precision(i, k)
                } else if one.is_angle() {
                    (0..self.angles.count()).map(|angle| precision(i, angle)).sum()
                } else {
                    -precision(i, i) / 2.0
                };
            }
        }
        b
    }

    /// The sign of each x in the formula, and so in the [`coefficients`](Self::coefficients), indexed as
    /// [`Dimension::ALL`]. Only [`from_moments`](Self::from_moments) gives any −1.
    pub fn senses(&self) -> [f64; 6] {
        Dimension::ALL.map(|a| {
            self.dimensions.iter().position(|&b| a == b).map_or(1.0, |k| self.angles.senses[k])
        })
    }

    /// The Gaussian that it tends to, as in [`from_shape`](Self::from_shape).
    pub fn shape(&self) -> &Dispersion {
        &self.shape
    }

    /// Means, RMS spreads and correlation coefficients, by integration. An azimuth is measured within half a turn of the peak.
    pub fn moments(&self) -> &Dispersion {
        &self.integrals.moments
    }

    /// Fleury's direction spread √(1 − |E Ω|²), from 0 to 1, on (arrival, departure).
    pub fn direction_spreads(&self) -> (f64, f64) {
        self.integrals.direction_spreads
    }

    /// ln f at a `point` that is indexed as [`Dimension::ALL`], for each radian, second and Hz that f spreads over.
    pub fn ln_density(&self, point: [f64; 6]) -> Result<f64> {
        check::each("a coordinate", &point, |name, x| {
            check::within(name, x, -MAX_COORDINATE, MAX_COORDINATE)
        })?;
        if self
            .dimensions
            .iter()
            .any(|&a| a.is_zenith() && !(0.0..=PI).contains(&point[a as usize]))
        {
            return Ok(f64::NEG_INFINITY);
        }
        let mut reached = Point::default();
        for &a in &self.dimensions {
            reached = self.angles.extended(reached, point[a as usize] - self.shape.centre(a));
        }
        let ln_gaussian_mass: f64 = (self.angles.count()..self.dimensions.len())
            .map(|k| (TAU.sqrt() * self.angles.root[(k, k)]).ln())
            .sum();
        Ok(-0.5 * reached.distance - self.integrals.ln_mass - ln_gaussian_mass)
    }
}

/// The spread 1/√κ in a shape.
fn width(concentration: f64) -> Result<f64> {
    check::within("the concentration", concentration, 0.0, MAX_CONCENTRATION)?;
    Ok(concentration.sqrt().recip().clamp(MIN_ANGLE_SPREAD, MAX_ANGLE_SPREAD))
}

impl Distribution<Path> for ClusterDensity {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Path {
        let mut offsets = self.angles.sample(rng).offsets;
        // Given the angles, delay and Doppler shift are Gaussian about their means.
        let count = self.dimensions.len();
        for k in self.angles.count()..count {
            let deviate = normal(rng);
            for (i, offset) in offsets.iter_mut().enumerate().take(count).skip(k) {
                *offset += self.angles.root[(i, k)] * deviate;
            }
        }
        let mut place = Dimension::ALL.map(|a| self.shape.centre(a));
        for (&a, offset) in self.dimensions.iter().zip(offsets) {
            place[a as usize] += offset;
        }
        let at = |a: Dimension| place[a as usize];
        let direction =
            |azimuth, zenith| Direction::at(wrap_angle(at(azimuth)), at(zenith).clamp(0.0, PI));
        let arrival = direction(Dimension::ArrivalAzimuth, Dimension::ArrivalZenith);
        let departure = direction(Dimension::DepartureAzimuth, Dimension::DepartureZenith);
        Path::new(Complex64::ONE, arrival, departure)
            .with_delay(at(Dimension::Delay))
            .with_doppler(at(Dimension::Doppler))
    }
}
