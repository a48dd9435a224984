//! Where a path went, in the units of results.

use fadekit_estimation::paths::{Course, Mechanism, PathGeometry};
use serde::Serialize;

use crate::choice::choice;
use crate::units::DEGREES_PER_RADIAN;

/// A path between terminals at known places. What the sounder does not show is `None`.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Placement {
    /// Its whole length.
    pub length_m: Option<f64>,
    /// The x, y and z at which it turned, if it did so once.
    pub bounce_position_m: [Option<f64>; 3],
    /// The RMS error of that point.
    pub bounce_position_sd_m: Option<f64>,
    /// The angle by which the direction at the other end misses that point.
    pub bounce_miss_deg: Option<f64>,
    /// The RMS value of that angle for a true single bounce.
    pub bounce_miss_sd_deg: Option<f64>,
    /// Whether the miss is within three times that.
    pub single_bounce: Option<bool>,
    /// Where it would end if it went straight on from the higher terminal.
    pub projected_height_m: Option<f64>,
    /// By that height, unless it is the line of sight.
    pub mechanism: Option<PathMechanism>,
}

choice! {
    /// How a path got from one terminal to the other.
    pub enum PathMechanism {
        /// Straight
        LineOfSight = "line_of_sight",
        /// By reflections, which keep its slope
        Reflection = "reflection",
        /// Over a roof
        Diffraction = "diffraction",
    }
}

impl Placement {
    pub(super) fn new(geometry: &PathGeometry) -> Self {
        let bounce = match geometry.course {
            Course::Bounce(bounce) => Some(bounce),
            _ => None,
        };
        let position = bounce.map(|bounce| bounce.position).unwrap_or_default();
        let has_position = position.iter().any(Option::is_some);
        let degrees = |angle: f64| DEGREES_PER_RADIAN * angle;
        Self {
            length_m: geometry.length,
            bounce_position_m: position,
            bounce_position_sd_m: bounce.filter(|_| has_position).map(|bounce| bounce.position_sd),
            bounce_miss_deg: bounce.and_then(|bounce| bounce.miss).map(degrees),
            bounce_miss_sd_deg: bounce.and_then(|bounce| bounce.miss_sd).map(degrees),
            single_bounce: bounce.and_then(|bounce| bounce.is_single),
            projected_height_m: geometry.projected_height,
            mechanism: match (geometry.course, geometry.mechanism) {
                (Course::LineOfSight, _) => Some(PathMechanism::LineOfSight),
                (_, Some(Mechanism::Reflection)) => Some(PathMechanism::Reflection),
                (_, Some(Mechanism::Diffraction)) => Some(PathMechanism::Diffraction),
                _ => None,
            },
        }
    }
}
