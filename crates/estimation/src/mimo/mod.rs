//! Fitting the analytical MIMO models to measured matrices, and judging them as Özcelik did.

mod calibration;
mod checks;
mod ensemble;
mod fits;
mod levels;
mod metrics;
mod preparation;
mod scatterers;
mod spectrum;
mod validation;

pub use calibration::MutualCoupling;
pub use checks::{Checks, Warning};
pub use ensemble::{Ensemble, Normalisation, normalise_locations};
pub use levels::Levels;
pub use metrics::{correlation_matrix_distance, diversity_measure};
pub use preparation::{average_snapshots, slide_sub_array};
pub use scatterers::{ScattererCount, matching_scatterers};
pub use spectrum::{AngularSpectrum, Beamformer};
pub use validation::{
    AnalyticalModel, Figures, ModelScore, OtherModel, Validation, ValidationOptions, validate,
    validate_models,
};
