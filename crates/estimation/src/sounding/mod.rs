//! The sounder's signal model, as the estimators of paths, tracks and clusters share it.

mod aperture;
pub mod least_squares;
pub mod modes;
pub mod search;
pub mod signal;
pub mod stack;
pub mod tones;

pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
