//! Fitting the analytical MIMO models to measured matrices, and judging them as Özcelik did.

mod analytical;
mod blocking;
mod calibration;
mod checks;
mod ensemble;
mod fits;
mod grid;
mod levels;
mod likeliest;
mod locations;
mod metrics;
mod modes;
mod moments;
mod noise_floor;
mod noise_removal;
mod parts;
mod preparation;
mod rate;
mod scatterers;
mod selection;
mod spectrum;
mod validation;

pub use analytical::{AnalyticalModel, OtherModel};
pub use calibration::MutualCoupling;
pub use checks::{Checks, Warning};
pub use ensemble::Ensemble;
pub use grid::Grid;
pub use levels::Levels;
pub use locations::{Normalisation, normalise_locations};
pub use metrics::{correlation_matrix_distance, diversity_measure};
pub use noise_floor::{MeasurementNoise, NoiseEvidence};
pub use noise_removal::{NoiseEffect, NoiseFilter};
pub use preparation::{average_snapshots, slide_sub_array};
pub use rate::MeasuredRate;
pub use scatterers::{ScattererCount, matching_scatterers};
pub use selection::HeldOut;
pub use spectrum::{AngularSpectrum, Beamformer};
pub use validation::{
    Figures, ModelScore, Validation, ValidationOptions, validate, validate_models,
};
