//! Breakpoints that lead an adaptive rule to the narrow features of an integrand.

/// Points on each side of a feature. The last lies 4²⁹ widths out, where a width is below rounding.
const POINTS_PER_SIDE: u32 = 30;

/// Breakpoints from `low` to `high` that crowd around `features`, each given as (place, width):
/// at the place, and at 1, 4, 16, … widths to either side. A feature that is not finite is passed over.
///
/// ```
/// let points = fadekit_core_math::quadrature::breakpoints_around(0.0, 10.0, &[(0.0, 1.0)]);
/// assert_eq!(points, [0.0, 1.0, 4.0, 10.0]);
/// ```
#[doc(hidden)]
pub fn breakpoints_around(low: f64, high: f64, features: &[(f64, f64)]) -> Vec<f64> {
    let mut points = Vec::new();
    for (index, &(place, width)) in features.iter().enumerate() {
        let offsets = (0..POINTS_PER_SIDE).map(|k| width * f64::from(1u32 << k).powi(2));
        let around = offsets.flat_map(|offset| [place - offset, place + offset]).chain([place]);
        points.extend(around.filter(|&x| x > low && x < high && rules_at(x, index, features)));
    }
    points.sort_by(f64::total_cmp);
    points.dedup();
    [&[low][..], &points, &[high]].concat()
}

/// Whether no other feature is less than half as far from `x` as feature `index` is. Within a
/// feature's width, the distance counts as that width.
fn rules_at(x: f64, index: usize, features: &[(f64, f64)]) -> bool {
    let distance = |(place, width): (f64, f64)| (x - place).abs().max(width);
    let own = distance(features[index]);
    // `min` turns NaN into ∞, so such a feature displaces no other.
    let is_far = |other| distance(other).min(f64::INFINITY) >= own / 2.0;
    features.iter().enumerate().all(|(k, &other)| k == index || is_far(other))
}
