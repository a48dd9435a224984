//! The mass and the moments of a cluster's density, by nested Gauss rules over its angles.

use fadekit_core_math::quadrature::GaussRule;
use fadekit_core_math::{Complex64, Error, Result};

use super::Dispersion;
use super::angles::{Angles, Point};
use crate::Dimension;

/// The nodes in each angle of the first rule. Each further rule has a third more.
const FIRST_NODES: usize = 20;
/// Two quadratures must agree this well; the finer one is then good to about 10⁻⁹.
const AGREEMENT: f64 = 1e-6;
/// The most points of a nested rule, which bounds the time.
const MOST_POINTS: f64 = 3e7;
/// Fewer angles count as this many against that bound, so that a single rule stays short too.
const FEWEST_ANGLES_COUNTED: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Integrals {
    /// Over the angles alone.
    pub ln_mass: f64,
    pub moments: Dispersion,
    /// On (arrival, departure).
    pub direction_spreads: (f64, f64),
}

/// The weighted sum of one end's unit vectors. Their azimuth is counted from its centre, which keeps the sum's length.
struct Resultant {
    /// The places of the end's angles in a [`Point`], if they have a spread.
    azimuth: Option<usize>,
    zenith: Option<usize>,
    /// exp(jθ) at the centre in zenith.
    centre: Complex64,
    sum: [f64; 3],
}

impl Resultant {
    fn new(shape: &Dispersion, azimuth: Dimension, zenith: Dimension) -> Self {
        let dimensions = shape.dimensions();
        let place = |angle| dimensions.iter().position(|&dimension| dimension == angle);
        Self {
            azimuth: place(azimuth),
            zenith: place(zenith),
            centre: Complex64::cis(shape.centre(zenith)),
            sum: [0.0; 3],
        }
    }

    #[inline]
    fn add(&mut self, point: &Point, weight: f64) {
        // For an angle's offset x, exp(jx) = 1 + ju.
        let turn = |place: Option<usize>| {
            place.map_or(Complex64::ONE, |k| 1.0 + Complex64::I * point.u[k])
        };
        let azimuth = turn(self.azimuth);
        let zenith = self.centre * turn(self.zenith);
        let unit = [zenith.im * azimuth.re, zenith.im * azimuth.im, zenith.re];
        self.sum.iter_mut().zip(unit).for_each(|(sum, x)| *sum += weight * x);
    }

    /// √(1 − |E Ω|²), where the weights add up to `mass`.
    fn direction_spread(&self, mass: f64) -> f64 {
        (1.0 - self.sum.iter().map(|x| (x / mass).powi(2)).sum::<f64>()).max(0.0).sqrt()
    }
}

impl Integrals {
    /// Refines the rule until two in a row agree.
    pub fn new(shape: &Dispersion, angles: &Angles) -> Result<Self> {
        let mut nodes = FIRST_NODES;
        let mut coarser = Self::with_nodes(shape, angles, nodes)?;
        loop {
            nodes += nodes / 3;
            let finer = Self::with_nodes(shape, angles, nodes)?;
            let error = (finer.ln_mass - coarser.ln_mass)
                .abs()
                .max(finer.moments.difference(&coarser.moments));
            if error <= AGREEMENT {
                return Ok(finer);
            }
            let next_points =
                (nodes as f64 * 4.0 / 3.0).powi(angles.count().max(FEWEST_ANGLES_COUNTED) as i32);
            if next_points > MOST_POINTS {
                return Err(Error::Inaccurate {
                    name: "so wide and so strongly coupled a density",
                    relative_error: error,
                });
            }
            coarser = finer;
        }
    }

    fn with_nodes(shape: &Dispersion, angles: &Angles, nodes: usize) -> Result<Self> {
        let dimensions = shape.dimensions();
        let count = dimensions.len();
        let mut mass = 0.0;
        // Of the offsets and of their products, in the order of `dimensions`.
        let mut sums = [0.0; 6];
        let mut products = [[0.0; 6]; 6];
        let mut arrival =
            Resultant::new(shape, Dimension::ArrivalAzimuth, Dimension::ArrivalZenith);
        let mut departure =
            Resultant::new(shape, Dimension::DepartureAzimuth, Dimension::DepartureZenith);
        angles.integrate(&GaussRule::legendre(nodes)?, &mut |point: &Point, weight| {
            mass += weight;
            for (i, x) in point.offsets[..count].iter().enumerate() {
                sums[i] += weight * x;
                for (sum, y) in products[i].iter_mut().zip(&point.offsets) {
                    *sum += weight * x * y;
                }
            }
            arrival.add(point, weight);
            departure.add(point, weight);
        });
        let mut moments = shape.with_covariance(&dimensions, |i, k| {
            // The points hold delay and Doppler shift at their means; this is their scatter about those.
            let gaussian: f64 =
                (angles.count()..count).map(|j| angles.root[(i, j)] * angles.root[(k, j)]).sum();
            products[i][k] / mass - sums[i] * sums[k] / (mass * mass) + gaussian
        });
        for (&dimension, sum) in dimensions.iter().zip(sums) {
            moments.shift_centre(dimension, sum / mass);
        }
        let direction_spreads = (arrival.direction_spread(mass), departure.direction_spread(mass));
        Ok(Self { ln_mass: mass.ln(), moments, direction_spreads })
    }
}
