//! Diffraction by one knife edge.

use fadekit_core_math::special::fresnel;
use fadekit_core_math::{Complex64, Result, SPEED_OF_LIGHT, check};

use super::{PathLoss, Validity, free_space_db};

/// The largest angle in radians between the edge and the direct line, as a slope.
const MAX_ANGLE: f64 = 0.2;

/// Free space plus the Fresnel–Kirchhoff loss of one absorbing edge, at v = h √((2/λ)(1/d₁ + 1/d₂)).
///
/// It holds while the edge is seen within 0.2 rad of the direct line from both ends.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{KnifeEdge, PathLoss};
///
/// assert!((KnifeEdge::diffraction_db(0.0)? - 6.02).abs() < 0.005);
/// assert!((KnifeEdge::new(900e6, 1000.0, 25.0)?.loss_db(2000.0)? - 119.3).abs() < 0.05);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KnifeEdge {
    frequency: f64,
    edge_distance: f64,
    height: f64,
}

impl KnifeEdge {
    /// An edge `edge_distance` d₁ > 0 from the base, and `height` h above the direct line (negative below it).
    pub fn new(frequency: f64, edge_distance: f64, height: f64) -> Result<Self> {
        let frequency = check::positive("the frequency", frequency)?;
        let edge_distance = check::positive("the distance to the edge", edge_distance)?;
        Ok(Self {
            frequency,
            edge_distance,
            height: check::finite("the height of the edge", height)?,
        })
    }

    /// The exact loss over free space at the Fresnel parameter `v`, within ±10⁶.
    pub fn diffraction_db(v: f64) -> Result<f64> {
        let beyond = Complex64::new(0.5, 0.5)
            - fresnel(check::within("the Fresnel parameter", v, -1e6, 1e6)?)?;
        Ok(-10.0 * (beyond.norm_sqr() / 2.0).log10())
    }

    /// ITU-R P.526's approximation of that loss, 6.9 + 20 log(√((v − 0.1)² + 1) + v − 0.1) above
    /// v = −0.78 and 0 below. It is within 0.13 dB up to v = 20.
    pub fn approximate_diffraction_db(v: f64) -> Result<f64> {
        Ok(if check::finite("the Fresnel parameter", v)? > -0.78 {
            6.9 + 20.0 * (v - 0.1).asinh() / std::f64::consts::LN_10
        } else {
            0.0
        })
    }
}

impl PathLoss for KnifeEdge {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let behind = check::that(
            "the distance",
            distance,
            distance > self.edge_distance,
            "beyond the edge",
        )? - self.edge_distance;
        let v = self.height
            * (2.0 * self.frequency / SPEED_OF_LIGHT
                * (self.edge_distance.recip() + behind.recip()))
            .sqrt();
        Ok(free_space_db(self.frequency, distance)? + Self::diffraction_db(v)?)
    }

    fn validity(&self) -> Validity {
        let least_behind =
            (MAX_ANGLE.recip() * self.height.abs()).max(SPEED_OF_LIGHT / self.frequency);
        let nearest = self.edge_distance + least_behind;
        Validity::new("the knife-edge model", nearest, f64::INFINITY).and(
            "an edge's angle in rad",
            self.height / self.edge_distance,
            (-MAX_ANGLE, MAX_ANGLE),
        )
    }
}
