//! The density of the greatest entropy over any of the six dimensions.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::DenseSolveCore;
use fadekit_core_math::quadrature::GaussRule;
use fadekit_core_math::{Complex64, Error, Mat, Result, check, wrap_angle};
use rand::Rng;
use rand::distr::Distribution;

use super::angles::{Angles, Point};
use super::{Dispersion, is_angle, normal};
use crate::{Dimension, Direction, Path};

/// Two quadratures must agree this well; the finer one is then good to about 10⁻⁹.
const AGREEMENT: f64 = 1e-6;
const MOST_NODES: f64 = 3e7;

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
    dimensions: Vec<Dimension>,
    angles: Angles,
    integrals: Integrals,
}

#[derive(Clone, Debug)]
struct Integrals {
    /// Over the angles alone.
    ln_mass: f64,
    moments: Dispersion,
    direction_spreads: (f64, f64),
}

fn inverse(matrix: Mat<f64>) -> Option<Mat<f64>> {
    matrix.llt(Side::Lower).ok().map(|factor| factor.inverse())
}

/// The largest difference in a coupling, or in a centre or a spread relative to the spread.
fn difference(one: &Dispersion, other: &Dispersion) -> f64 {
    let dimensions = one.dimensions();
    let of = |&a: &Dimension| {
        let own =
            (one.centre(a) - other.centre(a)).abs().max((one.spread(a) - other.spread(a)).abs())
                / one.spread(a);
        dimensions
            .iter()
            .map(|&b| (one.coupling(a, b) - other.coupling(a, b)).abs())
            .fold(own, f64::max)
    };
    dimensions.iter().map(of).fold(0.0, f64::max)
}

impl Integrals {
    fn new(
        shape: &Dispersion,
        dimensions: &[Dimension],
        angles: &Angles,
        nodes: usize,
    ) -> Result<Self> {
        let (count, first_linear) = (dimensions.len(), angles.limits.len());
        let places = Dimension::ALL.map(|a| dimensions.iter().position(|&b| a == b));
        let zeniths = [3, 5].map(|k| Complex64::cis(shape.centres[k]));
        let (mut mass, mut sums, mut products, mut resultants) =
            (0.0, [0.0; 6], [[0.0; 6]; 6], [[0.0; 3]; 2]);
        angles.integrate(&GaussRule::legendre(nodes)?, &mut |point: &Point, weight| {
            mass += weight;
            for (i, x) in point.offsets[..count].iter().enumerate() {
                sums[i] += weight * x;
                products[i]
                    .iter_mut()
                    .zip(&point.offsets)
                    .for_each(|(sum, y)| *sum += weight * x * y);
            }
            let turn =
                |k: usize| places[k].map_or(Complex64::ONE, |k| 1.0 + Complex64::I * point.u[k]);
            for (end, resultant) in resultants.iter_mut().enumerate() {
                let (azimuth, zenith) = (turn(2 + 2 * end), zeniths[end] * turn(3 + 2 * end));
                let unit = [zenith.im * azimuth.re, zenith.im * azimuth.im, zenith.re];
                resultant.iter_mut().zip(unit).for_each(|(sum, x)| *sum += weight * x);
            }
        });
        let mut moments = shape.with_covariance(dimensions, |i, k| {
            let gaussian: f64 =
                (first_linear..count).map(|j| angles.root[(i, j)] * angles.root[(k, j)]).sum();
            products[i][k] / mass - sums[i] * sums[k] / (mass * mass) + gaussian
        });
        dimensions.iter().zip(sums).for_each(|(&a, sum)| moments.centres[a as usize] += sum / mass);
        let [rx, tx] = resultants
            .map(|sum| (1.0 - sum.iter().map(|x| (x / mass).powi(2)).sum::<f64>()).max(0.0).sqrt());
        Ok(Self { ln_mass: mass.ln(), moments, direction_spreads: (rx, tx) })
    }
}

impl ClusterDensity {
    /// The density that tends to the Gaussian with this `shape` as its angles become concentrated: an angle's
    /// spread there is 1/√κ. For wide angles its [`moments`](Self::moments) differ from the shape.
    pub fn from_shape(shape: &Dispersion) -> Result<Self> {
        Self::with_senses(shape, [1.0; 6])
    }

    fn with_senses(shape: &Dispersion, senses: [f64; 6]) -> Result<Self> {
        let (root, dimensions) = (shape.root()?, shape.dimensions());
        let limits = |&a: &Dimension| match is_angle(a) {
            true if a.is_zenith() => Some((-shape.centre(a), PI - shape.centre(a))),
            angle => angle.then_some((-PI, PI)),
        };
        let senses =
            std::array::from_fn(|k| dimensions.get(k).map_or(1.0, |&a| senses[a as usize]));
        let angles = Angles::new(root, dimensions.iter().filter_map(limits).collect(), senses)?;
        let mut nodes = 20;
        let mut integrals = Integrals::new(shape, &dimensions, &angles, nodes)?;
        loop {
            nodes += nodes / 3;
            let finer = Integrals::new(shape, &dimensions, &angles, nodes)?;
            let error = (finer.ln_mass - integrals.ln_mass)
                .abs()
                .max(difference(&finer.moments, &integrals.moments));
            integrals = finer;
            if error <= AGREEMENT {
                break;
            } else if (nodes as f64 * 4.0 / 3.0).powi(angles.limits.len().max(3) as i32)
                > MOST_NODES
            {
                return Err(Error::Inaccurate {
                    name: "so wide and so strongly coupled a density",
                    relative_error: error,
                });
            }
        }
        let accepted = (integrals.ln_mass - angles.ln_envelope()).exp();
        check::that(
            "the share of trials that the density's sampler keeps",
            accepted,
            accepted > 1e-4,
            "above 0.0001; weaken the couplings",
        )?;
        Ok(Self { shape: *shape, dimensions, angles, integrals })
    }

    /// The density that has these `moments`, to 10⁻⁶ of each spread. An azimuth's spread must be below the
    /// π/√3 of an even density, and a wide angle cannot be coupled as strongly as a narrow one.
    ///
    /// The form cos(x_i − x_k) suits angles that rise together. So that a mirrored scene gets the mirrored density, an
    /// angle that falls as the others rise is counted the other way; [`senses`](Self::senses) tells which.
    pub fn from_moments(moments: &Dispersion) -> Result<Self> {
        let infeasible = |reason| Error::Infeasible { name: "the cluster's moments", reason };
        let (dimensions, senses) = (moments.dimensions(), moments.senses());
        let mut density = Self::with_senses(moments, senses)?;
        let even = |a: Dimension| PI / if a.is_azimuth() { 3f64.sqrt() } else { 12f64.sqrt() };
        if dimensions.iter().any(|&a| is_angle(a) && moments.spread(a) >= even(a)) {
            return Err(infeasible(
                "an angle's spread must be below that of an even density, 103.9° in azimuth and 51.9° in zenith",
            ));
        }
        let (count, scales) =
            (dimensions.len(), Vec::from_iter(dimensions.iter().map(|&a| moments.spread(a))));
        // The natural parameters of the Gaussian with these values, which are nearly those of the density.
        let natural = |values: &Dispersion| {
            let precision = inverse(Mat::from_fn(count, count, |i, k| {
                let (a, b) = (dimensions[i], dimensions[k]);
                values.coupling(a, b) * values.spread(a) / scales[i] * values.spread(b) / scales[k]
            }))?;
            let shift = &precision
                * Mat::from_fn(count, 1, |i, _| {
                    (values.centre(dimensions[i]) - moments.centre(dimensions[i])) / scales[i]
                });
            Some(Mat::from_fn(count, count + 1, |i, k| {
                if k < count { precision[(i, k)] } else { shift[(i, 0)] }
            }))
        };
        let stepped = |density: &Self, step: f64| {
            let next =
                natural(&density.shape)? + step * (natural(moments)? - natural(density.moments())?);
            let covariance = inverse(next.subcols(0, count).to_owned())?;
            let mut shape = moments
                .with_covariance(&dimensions, |i, k| covariance[(i, k)] * scales[i] * scales[k]);
            let shift = &covariance * next.col(count);
            (0..count).for_each(|i| shape.centres[dimensions[i] as usize] += shift[i] * scales[i]);
            Self::with_senses(&shape, senses).ok()
        };
        let (mut step, mut failures) = (1.0, 0);
        for _ in 0..400 {
            if difference(moments, density.moments()) <= 1e-6 {
                return Ok(density);
            }
            let miss =
                |density: &Self| Some((natural(moments)? - natural(density.moments())?).norm_l2());
            match stepped(&density, step)
                .filter(|next| miss(next) < miss(&density).map(|miss| 1.2 * miss))
            {
                Some(next) => density = next,
                None if failures < 5 => (step, failures) = (step / 2.0, failures + 1),
                None => break,
            }
        }
        Err(infeasible(
            "no density of this form with one peak has couplings so strong for angles so wide, or so near a pole",
        ))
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
        let [rx, tx] = [Dimension::ArrivalAzimuth, Dimension::DepartureAzimuth];
        let shape = Dispersion::default().with(rx, centres[0], width(concentrations[0])?).with(
            tx,
            centres[1],
            width(concentrations[1])?,
        );
        Self::from_shape(&shape.with_coupling(rx, tx, coupling))
    }

    /// The density with these `coefficients` b about the centres of `centres`, whose spreads are not used. They are
    /// indexed as [`Dimension::ALL`], symmetric, and zero for dimensions that it leaves out; they must give it one peak.
    pub fn from_coefficients(centres: &Dispersion, coefficients: &[[f64; 6]; 6]) -> Result<Self> {
        let b = coefficients;
        check::each("a coefficient", b.as_flattened(), check::finite)?;
        if let Some(k) = (0..36).find(|k| b[k / 6][k % 6] != b[k % 6][k / 6]) {
            return Err(Error::NotHermitian {
                name: "the table of coefficients",
                row: k / 6,
                column: k % 6,
            });
        }
        let dimensions =
            Vec::from_iter(Dimension::ALL.into_iter().filter(|&a| b[a as usize] != [0.0; 6]));
        let precision = Mat::from_fn(dimensions.len(), dimensions.len(), |i, k| {
            match [i, k].map(|i| dimensions[i] as usize) {
                [i, k] if i != k => -b[i][k],
                [i @ 0..2, _] => -2.0 * b[i][i],
                [i, _] => b[i][2..].iter().sum(),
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
        let (root, mut b) = (&self.angles.root, [[0.0; 6]; 6]);
        let mut inverse = Mat::<f64>::identity(root.nrows(), root.nrows());
        root.solve_lower_triangular_in_place(&mut inverse);
        let precision = |i: usize, k: usize| {
            let sign = self.angles.senses[i] * self.angles.senses[k];
            sign * (0..root.nrows()).map(|j| inverse[(j, i)] * inverse[(j, k)]).sum::<f64>()
        };
        for (i, &one) in self.dimensions.iter().enumerate() {
            for (k, &other) in self.dimensions.iter().enumerate() {
                b[one as usize][other as usize] = match is_angle(one) {
                    _ if i != k => -precision(i, k),
                    true => (0..self.angles.limits.len()).map(|k| precision(i, k)).sum(),
                    false => -precision(i, i) / 2.0,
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
        check::each("a coordinate", &point, |name, x| check::within(name, x, -1e15, 1e15))?;
        if self
            .dimensions
            .iter()
            .any(|&a| a.is_zenith() && !(0.0..=PI).contains(&point[a as usize]))
        {
            return Ok(f64::NEG_INFINITY);
        }
        let offsets = self.dimensions.iter().map(|&a| point[a as usize] - self.shape.centre(a));
        let distance = offsets
            .fold(Point::default(), |point, offset| self.angles.extended(point, offset))
            .distance;
        let linear = (self.angles.limits.len()..self.dimensions.len())
            .map(|k| (TAU.sqrt() * self.angles.root[(k, k)]).ln());
        Ok(-0.5 * distance - self.integrals.ln_mass - linear.sum::<f64>())
    }
}

fn width(concentration: f64) -> Result<f64> {
    Ok(check::within("the concentration", concentration, 0.0, 1e18)?
        .sqrt()
        .recip()
        .clamp(1e-9, 1e12))
}

impl Distribution<Path> for ClusterDensity {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Path {
        let (mut offsets, mut at) = (self.angles.sample(rng).offsets, self.shape.centres);
        for k in self.angles.limits.len()..self.dimensions.len() {
            let deviate = normal(rng);
            (k..self.dimensions.len())
                .for_each(|i| offsets[i] += self.angles.root[(i, k)] * deviate);
        }
        self.dimensions.iter().zip(offsets).for_each(|(&a, offset)| at[a as usize] += offset);
        let direction = |k: usize| Direction::at(wrap_angle(at[k]), at[k + 1].clamp(0.0, PI));
        Path::new(Complex64::ONE, direction(2), direction(4)).with_delay(at[0]).with_doppler(at[1])
    }
}
