//! A path's polarisation in the units of results.

use fadekit_core_math::{Complex64, power_to_db};
use fadekit_estimation::paths::{
    Ellipse, Interaction, cross_polar_bounds, cross_polar_discrimination,
};
use fadekit_mimo_models::Path;
use serde::Serialize;

use crate::choice::choice;
use crate::units::DEGREES_PER_RADIAN;

/// What arrives on a path from a vertical, and from a horizontal, transmitter.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Polarisation {
    /// The co-polar over the cross-polar power; `None` where no cross-polar power arrives.
    pub xpd_db: [Option<f64>; 2],
    /// The least that noise leaves possible; `None` where the co-polar gain is lost in it.
    pub xpd_min_db: [Option<f64>; 2],
    /// The greatest; `None` where the cross-polar gain is lost in it, so that `xpd_db` measures noise.
    pub xpd_max_db: [Option<f64>; 2],
    /// The groups whose published ranges those bounds meet. It is `None` unless the transmitter has
    /// two polarisations too, and for a path that is known to be the line of sight.
    pub xpd_matches: Option<Vec<XpdGroup>>,
    /// The ellipse of the field; `None` where nothing arrives.
    pub ellipses: [Option<PolarisationEllipse>; 2],
}

/// An [`Ellipse`] in degrees.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct PolarisationEllipse {
    /// The major axis, from the vertical towards the horizontal, within ±90.
    pub tilt_deg: f64,
    /// The arctangent of the minor over the major axis, within ±45.
    pub ellipticity_deg: f64,
}

choice! {
    /// An [`Interaction`], by its name in results.
    pub enum XpdGroup {
        /// Diffraction around the edge of a roof
        RoofEdge = "roof_edge",
        /// Reflection or scattering by at least one tree
        Trees = "trees",
        /// Reflection or scattering by man-made structures only
        Structures = "structures",
    }
}

impl XpdGroup {
    fn of(interaction: Interaction) -> Option<Self> {
        match interaction {
            Interaction::RoofEdge => Some(Self::RoofEdge),
            Interaction::Trees => Some(Self::Trees),
            Interaction::Structures => Some(Self::Structures),
            _ => None,
        }
    }
}

impl Polarisation {
    pub(super) fn of(path: &Path, gain_sd: f64, dual_tx: bool) -> Self {
        let [[vv, vh], [hv, hh]] = path.gain;
        let ellipse = |field: [Complex64; 2]| {
            let Ellipse { tilt, ellipticity, .. } = Ellipse::of(field).ok()?;
            Some(PolarisationEllipse {
                tilt_deg: DEGREES_PER_RADIAN * tilt,
                ellipticity_deg: DEGREES_PER_RADIAN * ellipticity,
            })
        };
        let unbounded = [0.0..=f64::INFINITY, 0.0..=f64::INFINITY];
        let bounds = cross_polar_bounds(path, gain_sd).unwrap_or(unbounded);
        let finite_db = |ratio: f64| Some(power_to_db(ratio)).filter(|db| db.is_finite());
        let matches = Interaction::by_cross_polarisation(path, gain_sd).ok().filter(|_| dual_tx);
        Self {
            xpd_db: cross_polar_discrimination(path).map(|ratio| ratio.map(power_to_db)),
            xpd_min_db: bounds.each_ref().map(|range| finite_db(*range.start())),
            xpd_max_db: bounds.each_ref().map(|range| finite_db(*range.end())),
            xpd_matches: matches.map(|all| all.into_iter().filter_map(XpdGroup::of).collect()),
            ellipses: [[vv, hv], [vh, hh]].map(ellipse),
        }
    }
}
