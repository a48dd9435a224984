//! Estimates a model's parameters from measurements with one antenna at each end.

pub mod fading;
pub mod path_loss;
