//! The sounder's signal model, as the estimators of paths, tracks and clusters share it.

mod aperture;
pub mod layout;
pub mod least_squares;
pub mod modes;
pub mod normal;
pub mod search;
pub mod signal;
pub mod silence;
pub mod stack;
pub mod tones;
