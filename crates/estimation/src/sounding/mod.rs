//! The sounder's signal model, as the estimators of paths, tracks and clusters share it.
//!
//! - What is estimated, and from what: `parameters`, `layout`, `silence`.
//! - The model: `aperture` for one array, `signal` for both and the timing, `tones` for frequency.
//! - Paths in one snapshot: `search` on a grid, `least_squares` in the gains, `refinement` in the rest.
//! - Many snapshots: `stack` holds them, and `modes` gives the model in their form.
//! - Numerical tools: `levenberg_marquardt`, `normal`, `peak`, `subspace`.

mod aperture;
pub mod layout;
pub mod least_squares;
pub mod levenberg_marquardt;
pub mod modes;
pub mod normal;
pub mod parameters;
pub mod peak;
pub mod refinement;
pub mod search;
pub mod signal;
pub mod silence;
pub mod stack;
mod subspace;
pub mod tones;

/// The least length that is divided by: far below any in data of unit power, and with a square
/// that is still a normal number.
pub(crate) const TINY: f64 = 1e-100;
/// The same for a squared length.
pub(crate) const TINY_SQUARED: f64 = 1e-200;
