//! Coverage under any path loss model.

use fadekit_core_math::quadrature::integrate;
use fadekit_core_math::special::gaussian_q;
use fadekit_core_math::{Error, Result, check, roots};

use crate::large_scale::path_loss::PathLoss;

/// The integral over the disc starts at this share of its radius, within which lies 10⁻¹⁶ of its area.
const INNERMOST: f64 = 1e-8;
/// Its panels are even in the logarithm of the distance, as the slopes and the lobes of two rays are.
const PANELS: u32 = 48;
const AREA_TOLERANCE: f64 = 1e-8;

/// A radius is sought between these distances in metres, in steps of this ratio, and to this relative tolerance.
const SMALLEST_RADIUS: f64 = 1e-3;
const LARGEST_RADIUS: f64 = 1e9;
const RADIUS_STEP: f64 = 1.25;
const RADIUS_TOLERANCE: f64 = 1e-11;

/// A base station that serves wherever path loss and shadowing stay below a budget.
///
/// ```
/// use fadekit_propagation::large_scale::{coverage::Cell, path_loss::LogDistance};
///
/// let model = LogDistance::new(40.0, 4.0)?;
/// let cell = Cell::new(&model, 8.0, 160.0)?;
/// assert!((cell.radius_for_edge(0.5)? - 1000.0).abs() < 1e-6);
/// assert!((cell.area_reliability(1000.0)? - 0.773).abs() < 0.001);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    model: &'a dyn PathLoss,
    sigma_db: f64,
    max_loss_db: f64,
}

fadekit_core_math::opaque_debug!(Cell<'a>);

impl<'a> Cell<'a> {
    /// `max_loss_db` is the transmit power and gains less the sensitivity; `sigma_db` is above 0.
    pub fn new(model: &'a dyn PathLoss, sigma_db: f64, max_loss_db: f64) -> Result<Self> {
        Ok(Self {
            model,
            sigma_db: check::positive("the deviation in dB", sigma_db)?,
            max_loss_db: check::finite("the largest loss", max_loss_db)?,
        })
    }

    /// The probability Q((L_max − L(d))/σ) that the loss at `distance` exceeds the budget. The edge
    /// reliability of a cell of that radius is 1 minus this.
    pub fn outage(&self, distance: f64) -> Result<f64> {
        gaussian_q((self.max_loss_db - self.model.loss_db(distance)?) / self.sigma_db)
    }

    /// The covered share of a disc of this `radius`. Places nearer than the model holds for count as
    /// being at its nearest distance.
    pub fn area_reliability(&self, radius: f64) -> Result<f64> {
        self.area_outage(radius).map(|outage| 1.0 - outage)
    }

    fn area_outage(&self, radius: f64) -> Result<f64> {
        self.outage(radius)?;
        let (nearest, _) = self.model.validity().distances();
        let nearest = nearest.max(INNERMOST * radius);
        let points: Vec<f64> = (0..=PANELS)
            .map(|k| (nearest / radius).ln() * f64::from(PANELS - k) / f64::from(PANELS))
            .collect();
        let ring = |u: f64| {
            Ok(2.0 * (2.0 * u).exp() * self.outage((radius * u.exp()).clamp(nearest, radius))?)
        };
        Ok(integrate(ring, &points, AREA_TOLERANCE)?.value
            + (nearest / radius).powi(2) * self.outage(nearest)?)
    }

    /// The largest radius, within the model's validity, whose edge has this `reliability`, in (0, 1).
    pub fn radius_for_edge(&self, reliability: f64) -> Result<f64> {
        self.radius(reliability, |radius| self.outage(radius))
    }

    /// Likewise for the area.
    pub fn radius_for_area(&self, reliability: f64) -> Result<f64> {
        self.radius(reliability, |radius| self.area_outage(radius))
    }

    fn radius(&self, reliability: f64, outage: impl Fn(f64) -> Result<f64>) -> Result<f64> {
        let allowed = 1.0 - check::probability("the reliability", reliability)?;
        let (nearest, farthest) = self.model.validity().distances();
        let nearest = nearest.max(SMALLEST_RADIUS);
        let mut outer = farthest.min(LARGEST_RADIUS);
        let outside = Error::Unavailable {
            name: "the cell radius",
            cases: "a budget that runs out within the distances that the model holds for",
        };
        if outage(outer)? < allowed {
            return Err(outside);
        }
        // From the outside in, since a loss need not rise steadily.
        while outer > nearest {
            let inner = (outer / RADIUS_STEP).max(nearest);
            if outage(inner)? <= allowed {
                return roots::bracketed(
                    |radius| Ok(outage(radius)? - allowed),
                    inner,
                    outer,
                    RADIUS_TOLERANCE * inner,
                );
            }
            outer = inner;
        }
        Err(outside)
    }
}
