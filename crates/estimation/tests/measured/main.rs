//! Validation of synthetic data that are as measurements are: noisy, correlated or large.

mod drift;
mod errors;
mod large;
mod noise;
mod readings;
mod scenes;
mod selection;
