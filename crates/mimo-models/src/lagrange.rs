//! Lagrange's interpolation.

/// The weight at `x` of the point `own` among these `points`, each of which lies at its `place`.
pub(crate) fn weight(
    points: std::ops::Range<usize>,
    own: usize,
    place: impl Fn(usize) -> f64,
    x: f64,
) -> f64 {
    points.filter(|&k| k != own).map(|k| (x - place(k)) / (place(own) - place(k))).product()
}
