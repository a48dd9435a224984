//! Writes realisations of a model to a file: `.npy`, `.mat` or `.csv`.

pub mod channel;
pub mod fading;
pub mod shadowing;
pub mod sounding;
mod wavefronts;
