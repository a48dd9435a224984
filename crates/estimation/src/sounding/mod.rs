//! The sounder's signal model, as the estimators of paths, tracks and clusters share it.
//!
//! - What is estimated, and from what: `parameters`, `layout`, `silence`.
//! - One array: its `aperture` and `centres`, which a `terminal` holds.
//! - The model: `signal` for both arrays and the timing, in a `form` and with its `hardware`;
//!   `tones` for frequency.
//! - Dense multipath as noise: `whitening`, with its `tone_modes` and their `leakage`.
//! - Finding a path: `search`, with a `scanner` at each end, and `alignment` under a large squint.
//! - Fitting paths: `least_squares` in the gains, with `unfactored` for signals that do not factor;
//!   `jacobian` and `refinement` in the rest; `fit` keeps the residual, and `groups` works on its parts.
//! - Many snapshots: `stack` holds them, and `modes` gives the model in their form.
//! - Numerical tools: `levenberg_marquardt`, `normal`, `peak`, `subspace`, `vector`.

pub mod alignment;
mod aperture;
pub mod centres;
pub mod fit;
pub mod form;
pub mod groups;
pub mod hardware;
pub mod jacobian;
pub mod layout;
mod leakage;
pub mod least_squares;
pub mod levenberg_marquardt;
pub mod modes;
pub mod normal;
pub mod parameters;
pub mod peak;
pub mod refinement;
mod scanner;
pub mod search;
pub mod signal;
pub mod silence;
pub mod stack;
mod subspace;
pub mod terminal;
pub mod tone_modes;
pub mod tones;
mod unfactored;
pub mod vector;
pub mod whitening;

/// The least length that is divided by: far below any in data of unit power, and with a square
/// that is still a normal number.
pub(crate) const TINY: f64 = 1e-100;
/// The same for a squared length.
pub(crate) const TINY_SQUARED: f64 = 1e-200;
