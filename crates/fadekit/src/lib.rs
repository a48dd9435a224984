//! Wireless channel modelling: from a measurement to a model to a performance figure.
//!
//! Each command of the `fadekit` program is one function here. It takes [`Data`], a [`Model`] or a
//! [`SounderFile`], and [`options`] whose fields are the command's flags. It returns an [`Outcome`]:
//! typed [`results`], the [`Notice`]s that should be read before they are used, and a [`report`].
//! An outcome's serialisation is the command's `--json` output.
//!
//! ```
//! use fadekit::options::{CapacityOptions, ValidateOptions};
//!
//! let mut options = ValidateOptions::default();
//! options.draws = Some(2000);
//! // A file's name would do in place of the synthetic scene.
//! let validation = fadekit::validate(fadekit::Data::IndoorScene { seed: 0 }, &options)?;
//! for notice in &validation.notices {
//!     eprintln!("warning: {notice}");
//! }
//!
//! let model = validation.model("weichselberger")?;
//! let mut options = CapacityOptions::default();
//! options.draws = Some(2000);
//! options.snr_db = vec![20.0];
//! let rate = fadekit::capacity(&model, &options)?.points[0].ergodic_mi;
//! assert!((rate / validation.measured.mutual_information - 1.0).abs() < 0.1);
//! # Ok::<(), fadekit::Error>(())
//! ```
//!
//! Options, results and files have their unit in the name: degrees, nanoseconds, dB. The six
//! crates below, which hold the mathematics and the file formats, use radians, seconds and linear
//! ratios. They are re-exported here, and each can be depended on alone.
//!
//! | Feature | Default | Gives |
//! | --- | --- | --- |
//! | `hdf5` | yes | MATLAB v7.3 and other HDF5 files |
//! | `rayon` | yes | threads; results do not depend on their number |
//! | `report` | yes | reports as HTML pages with plots |
//! | `spreadsheets` | yes | tables in xlsx and ods files |
//! | `ndarray`, `nalgebra` | no | conversions of matrices, and [`Data`] from an `ndarray` view |
//! | `serde` | no | serialisation of the plain data of the crates below |

mod array_model;
mod choice;
mod dimensions;
mod doppler;
mod error;
mod input;
mod job;
mod jobs;
mod model;
mod notice;
mod outcome;
mod path_loss;
mod plausible;
pub mod report;
mod reporting;
mod require;
mod sounder;
mod stored;
#[cfg(test)]
mod tests;
mod text;
mod units;

pub use fadekit_core_math as core_math;
pub use fadekit_estimation as estimation;
pub use fadekit_info_theory as info_theory;
pub use fadekit_io as io;
pub use fadekit_mimo_models as mimo_models;
pub use fadekit_propagation as propagation;

pub use crate::error::{Error, ErrorKind, Result};
pub use crate::input::Data;
pub use crate::jobs::apply::{IqInput, IqOutput, apply};
pub use crate::jobs::capacity::{Channels, capacity};
pub use crate::jobs::coverage::coverage;
pub use crate::jobs::estimate::clusters::estimate_clusters;
pub use crate::jobs::estimate::paths::estimate_paths;
pub use crate::jobs::estimate::tracks::estimate_tracks;
pub use crate::jobs::fit::fading::fit_fading;
pub use crate::jobs::fit::path_loss::fit_path_loss;
pub use crate::jobs::generate::channel::generate_channel;
pub use crate::jobs::generate::fading::generate_fading;
pub use crate::jobs::generate::shadowing::generate_shadowing;
pub use crate::jobs::generate::sounding::generate_sounding;
pub use crate::jobs::inspect::inspect;
pub use crate::jobs::path_loss::path_loss;
pub use crate::jobs::stats::stats;
pub use crate::jobs::validate::{validate, validate_each};
pub use crate::model::Model;
pub use crate::notice::{Notice, NoticeCode};
pub use crate::outcome::Outcome;
pub use crate::reporting::Observer;
pub use crate::sounder::SounderFile;

pub mod options {
    //! The options of each job. A field is the program's flag of the same name, and messages call
    //! it so: `snr_db` is `--snr-db`.
    //!
    //! Begin with `default()` and set what you need, since later releases add fields. For the same
    //! reason, serialised options may leave any field out; an unknown one is refused.

    pub use fadekit_mimo_models::ArrayModel;

    pub use crate::array_model::ArrayModelChoice;
    pub use crate::choice::Choice;
    pub use crate::doppler::Spectrum;
    pub use crate::input::{ArrayOptions, Chip, Decimal, TableOptions};
    pub use crate::jobs::apply::{ApplyOptions, IqFormat};
    pub use crate::jobs::capacity::CapacityOptions;
    pub use crate::jobs::coverage::CoverageOptions;
    pub use crate::jobs::estimate::clusters::EstimateClustersOptions;
    pub use crate::jobs::estimate::paths::{EstimatePathsOptions, GeometryOptions};
    pub use crate::jobs::estimate::search::{SearchOptions, When};
    pub use crate::jobs::estimate::tracks::{EstimateTracksOptions, Filter};
    pub use crate::jobs::fit::fading::{FitFadingOptions, Unit};
    pub use crate::jobs::fit::path_loss::{DriveTestColumns, FitPathLossOptions};
    pub use crate::jobs::generate::channel::GenerateChannelOptions;
    pub use crate::jobs::generate::fading::{GenerateFadingOptions, Method};
    pub use crate::jobs::generate::shadowing::GenerateShadowingOptions;
    pub use crate::jobs::generate::sounding::GenerateSoundingOptions;
    pub use crate::jobs::inspect::InspectOptions;
    pub use crate::jobs::noise::MeasurementSnr;
    pub use crate::jobs::path_loss::PathLossOptions;
    pub use crate::jobs::stats::{StatsOptions, ToneOrder};
    pub use crate::jobs::validate::{Each, ValidateOptions};
    pub use crate::model::{CorrelationLevel, ModelParameters};
    pub use crate::path_loss::{PathLossParameters, Site};
    pub use crate::reporting::Reporting;
}

pub mod results {
    //! The result of each job; the job's function has an example. A field is the JSON key of the
    //! same name, unless it says otherwise.

    pub use crate::input::Group;
    pub use crate::jobs::apply::{Applied, SavedChannel};
    pub use crate::jobs::capacity::{Capacity, CapacityPoint, OutagePoint};
    pub use crate::jobs::coverage::Coverage;
    pub use crate::jobs::distribution::Distribution;
    pub use crate::jobs::estimate::clusters::{Clusters, FoundCluster};
    pub use crate::jobs::estimate::coordinates::Coordinates;
    pub use crate::jobs::estimate::found_path::{FoundPath, Gain, PathGains};
    pub use crate::jobs::estimate::paths::{
        DenseSector, DenseTail, ElementError, ElementErrors, Paths, SnapshotFit, SnapshotPaths,
    };
    pub use crate::jobs::estimate::placement::{PathMechanism, Placement};
    pub use crate::jobs::estimate::polarisation::{Polarisation, PolarisationEllipse, XpdGroup};
    pub use crate::jobs::estimate::tracks::{FoundTrack, TrackedPath, Tracks};
    pub use crate::jobs::fit::fading::{FadingDistributions, FadingFits, FadingWindow, FittedLaw};
    pub use crate::jobs::fit::path_loss::{
        ExtraLoss, PathLossFit, RankedModel, ShadowingFit, Slope,
    };
    pub use crate::jobs::generate::channel::GeneratedChannel;
    pub use crate::jobs::generate::fading::GeneratedFading;
    pub use crate::jobs::generate::shadowing::GeneratedShadowing;
    pub use crate::jobs::generate::sounding::GeneratedSounding;
    pub use crate::jobs::inspect::{ColumnSummary, Contents, Inspection, VariableSummary};
    pub use crate::jobs::noise::{Noise, NoiseCorrection};
    pub use crate::jobs::path_loss::{LossPoint, PathLossCurve};
    pub use crate::jobs::stats::{
        Alignment, DelayStats, DopplerStats, ProfileTap, Stats, WindowStats,
    };
    pub use crate::jobs::validate::{
        Campaign, EnsembleChecks, EnsembleFigures, ModelOverall, Scenario, ScoredModel, Validation,
    };
}
