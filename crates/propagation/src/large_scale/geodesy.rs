//! From latitude and longitude to metres.

use std::f64::consts::{FRAC_PI_2, TAU};

use fadekit_core_math::{Result, check};

// Of WGS 84, in metres.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
const MEAN_RADIUS: f64 = 6_371_008.8;

/// A place on the WGS 84 ellipsoid.
///
/// ```
/// use fadekit_propagation::large_scale::GeoPoint;
///
/// let one_degree_east = GeoPoint::new(0.0, 1f64.to_radians())?.offset_from(&GeoPoint::new(0.0, 0.0)?);
/// assert!((one_degree_east[0] - 111_319.49).abs() < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeoPoint {
    latitude: f64,
    longitude: f64,
}

impl GeoPoint {
    /// From the `latitude`, within ±π/2, and the `longitude`, within ±2π, in radians.
    pub fn new(latitude: f64, longitude: f64) -> Result<Self> {
        let latitude = check::within("the latitude in radians", latitude, -FRAC_PI_2, FRAC_PI_2)?;
        let longitude = check::within("the longitude in radians", longitude, -TAU, TAU)?;
        Ok(Self { latitude, longitude })
    }

    /// Metres east and north of `origin`. Their length is the distance along the ground, to 10⁻⁶ within 200 km.
    pub fn offset_from(&self, origin: &Self) -> [f64; 2] {
        // Distance from the axis and height above the equator.
        let meridian = |latitude: f64| {
            let normal =
                EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2)).sqrt();
            (normal * latitude.cos(), normal * (1.0 - ECCENTRICITY_SQUARED) * latitude.sin())
        };
        let (radius, height) = meridian(self.latitude);
        let (origin_radius, origin_height) = meridian(origin.latitude);
        let (sine, cosine) = (self.longitude - origin.longitude).sin_cos();
        // The chord from the origin: away from the axis, eastwards, and along the axis.
        let outward = radius * cosine - origin_radius;
        let east = radius * sine;
        let up = height - origin_height;
        let bearing = east.atan2(up * origin.latitude.cos() - outward * origin.latitude.sin());
        let chord = (outward * outward + east * east + up * up).sqrt();
        // Its arc on the mean sphere.
        let arc = 2.0 * MEAN_RADIUS * (chord / (2.0 * MEAN_RADIUS)).min(1.0).asin();
        [arc * bearing.sin(), arc * bearing.cos()]
    }
}
