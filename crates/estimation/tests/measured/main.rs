//! Validation of synthetic data that are as measurements are: noisy, correlated or large.

mod drift;
mod errors;
mod large;
mod noise;
mod scenes;
mod selection;
