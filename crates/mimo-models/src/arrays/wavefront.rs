//! When a wave reaches each element of an array.

use fadekit_core_math::linalg::dot;

/// How much of a wave's geometry the elements of an array see. Each form includes those before it.
///
/// A wave from the direction Ω and the distance d reaches the element at x earlier than the array's
/// origin, by the lead (d − |dΩ − x|)/c. For a plane wave that is Ω·x/c.
/// [`Sounder`](crate::Sounder) has an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Deserialize, serde::Serialize),
    serde(rename_all = "lowercase")
)]
pub enum ArrayModel {
    /// Plane waves, whose lead turns the phase of the carrier alone: exp(j2π f_c · lead).
    #[default]
    Narrowband,
    /// Plane waves, whose lead is a delay on every tone: exp(j2π (f_c + f) · lead). Beams squint.
    Wideband,
    /// Likewise, from a source at a finite distance.
    Spherical,
}

/// d − |dΩ − x| for the `unit` vector Ω, the `curvature` 1/d and the `position` x, all in one unit
/// of length. Written without the difference, it holds for plane waves and beyond them too.
#[doc(hidden)]
pub fn lead(unit: [f64; 3], curvature: f64, position: [f64; 3]) -> f64 {
    let numerator = 2.0 * dot(unit, position) - curvature * dot(position, position);
    // |dΩ − x|/d, whose square only rounding can make negative.
    let relative_distance = (1.0 - curvature * numerator).max(0.0).sqrt();
    numerator / (1.0 + relative_distance)
}
