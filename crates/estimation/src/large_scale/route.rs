//! Whether places are in the order of a route.

/// Fewer places are too few to tell.
const MIN_PLACES: usize = 20;
/// The median step of shuffled places is about their RMS distance from their centre. That of 20 places
/// around a circle is 0.3 of it, and that of a 5×5 grid 0.5.
const SHUFFLED_STEP: f64 = 0.6;

/// Whether consecutive `places` lie nearly as far apart as any two, and so do not follow a route.
///
/// [`ShadowingEstimate`](super::ShadowingEstimate) and [`local_means`](super::local_means) need them
/// in the order in which they were passed.
///
/// ```
/// use fadekit_estimation::large_scale::is_out_of_route_order;
///
/// let line = |stride: u32| Vec::from_iter((0..100).map(|k| [f64::from(k * stride % 100), 0.0]));
/// assert!(!is_out_of_route_order(&line(1)) && is_out_of_route_order(&line(37)));
/// ```
pub fn is_out_of_route_order(places: &[[f64; 2]]) -> bool {
    if places.len() < MIN_PLACES {
        return false;
    }
    let count = places.len() as f64;
    let [x, y] = [0, 1].map(|axis| places.iter().map(|place| place[axis]).sum::<f64>() / count);
    let squares = places.iter().map(|[own_x, own_y]| (own_x - x).powi(2) + (own_y - y).powi(2));
    let radius = (squares.sum::<f64>() / count).sqrt();
    let steps = places.array_windows().map(|[[x0, y0], [x1, y1]]| (x1 - x0).hypot(y1 - y0));
    2 * steps.filter(|&step| step > SHUFFLED_STEP * radius).count() > places.len()
}
