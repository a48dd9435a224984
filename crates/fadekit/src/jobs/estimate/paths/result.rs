//! The paths of each snapshot.

use fadekit_core_math::{self as core_math, power_to_db};
use fadekit_estimation::paths::{DenseMultipath, PathEstimate, ResidualFlaw, Sector};
use serde::{Serialize, Serializer};

use super::calibration::ElementErrors;
use crate::choice::Choice;
use crate::jobs::estimate::found_path::FoundPath;
use crate::units::NS_PER_SECOND;
use fadekit_mimo_models::ArrayModel;

/// The result of [`estimate_paths`](crate::estimate_paths).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Paths {
    /// What was read.
    pub source: String,
    /// The delays that were searched. One outside them comes out as its alias inside.
    pub delay_range_ns: [f64; 2],
    /// The richest signal model that any snapshot is in.
    pub array_model: ArrayModel,
    /// If it was asked for, and an array has several elements.
    pub calibration: Option<ElementErrors>,
    /// One for each snapshot; at least one has an estimate.
    pub snapshots: Vec<SnapshotPaths>,
}

/// The paths of one snapshot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SnapshotPaths {
    /// Its index on the data's sample axis.
    pub sample: usize,
    /// The power of the white noise in one entry; `None` if there is an error.
    pub noise_power: Option<f64>,
    /// How well the paths fit, likewise; JSON has its keys in this one's place.
    #[serde(flatten)]
    pub fit: Option<SnapshotFit>,
    /// Strongest first.
    pub paths: Vec<FoundPath>,
    /// Why it gave no estimate, if it gave none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// How well the paths fit a snapshot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SnapshotFit {
    /// The share of its energy that they explain.
    pub explained: f64,
    /// Whether the last joint refinement came to rest.
    pub converged: bool,
    /// The tones that were left out for values that are not finite, or all zero.
    pub dropped_tones: usize,
    /// The diffuse tail, if one was looked for and found.
    pub dense_multipath: Option<DenseTail>,
    /// Its own signal model.
    pub array_model: ArrayModel,
    /// Whether the amplitudes of its spherical waves fall with the distance across the arrays.
    pub spreading_loss: bool,
    /// The receive elements that were left out, from 0.
    pub dead_rx: Vec<usize>,
    /// The transmit elements that were.
    pub dead_tx: Vec<usize>,
    /// Whether the search stopped at the most paths allowed.
    pub at_path_limit: bool,
    /// Whether it stopped at the end of the dynamic range.
    pub at_range_limit: bool,
    /// Pairs of indices among its paths that mostly cancel.
    pub cancelling_pairs: Vec<[usize; 2]>,
    /// Where the residual is stronger than the noise that was assumed.
    #[serde(serialize_with = "by_name")]
    pub residual_flaws: Vec<ResidualFlaw>,
}

impl Choice for ResidualFlaw {
    const ALL: &'static [Self] = &[Self::Delays, Self::Tones, Self::Elements, Self::Directions];

    fn name(self) -> &'static str {
        match self {
            Self::Delays => "delays",
            Self::Tones => "tones",
            Self::Elements => "elements",
            _ => "directions",
        }
    }

    /// Where the residual is stronger.
    fn meaning(self) -> &'static str {
        match self {
            Self::Delays => "at some delays",
            Self::Tones => "on some tones, which --select can leave out",
            Self::Elements => "at some elements",
            _ => "from some directions",
        }
    }
}

fn by_name<S: Serializer>(flaws: &[ResidualFlaw], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(flaws.iter().map(|flaw| flaw.name()))
}

/// Dense multipath, whose power decays exponentially in delay.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct DenseTail {
    /// Its whole power, on the data's scale.
    pub power_db: f64,
    /// Where it begins.
    pub onset_ns: f64,
    /// The delay over which its power falls to 1/e.
    pub decay_ns: f64,
    /// Where it arrives from; `None` if it is independent from one element to the next.
    pub arrival: Option<DenseSector>,
    /// Where it departs to, likewise.
    pub departure: Option<DenseSector>,
    /// The weak rays that stood alone where it thins out. They are in its power, and not among the paths.
    pub rays: usize,
}

/// The azimuths that dense multipath fills at one end.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct DenseSector {
    /// Their circular mean.
    pub azimuth_deg: f64,
    /// Their circular spread.
    pub spread_deg: f64,
}

impl DenseSector {
    fn new(sector: Sector) -> Self {
        Self { azimuth_deg: sector.azimuth.to_degrees(), spread_deg: sector.spread.to_degrees() }
    }
}

impl SnapshotPaths {
    pub(super) fn new(
        sample: usize,
        found: &core_math::Result<PathEstimate>,
        dual: [bool; 2],
    ) -> Self {
        let estimate = found.as_ref().ok();
        let paths = estimate.iter().flat_map(|estimate| &estimate.paths);
        Self {
            sample,
            noise_power: estimate.map(|estimate| estimate.noise_power),
            fit: estimate.map(SnapshotFit::new),
            paths: paths.map(|path| FoundPath::new(path, dual)).collect(),
            error: found.as_ref().err().map(ToString::to_string),
        }
    }
}

impl SnapshotFit {
    fn new(estimate: &PathEstimate) -> Self {
        let tail = |tail: DenseMultipath| DenseTail {
            power_db: power_to_db(tail.power),
            onset_ns: NS_PER_SECOND * tail.onset,
            decay_ns: NS_PER_SECOND * tail.decay,
            arrival: tail.arrival.map(DenseSector::new),
            departure: tail.departure.map(DenseSector::new),
            rays: tail.rays,
        };
        let [dead_rx, dead_tx] = estimate.dead_elements.clone();
        Self {
            explained: estimate.explained,
            converged: estimate.converged,
            dropped_tones: estimate.dropped_tones,
            dense_multipath: estimate.dense_multipath.map(tail),
            array_model: estimate.array_model,
            spreading_loss: estimate.spreading_loss,
            dead_rx,
            dead_tx,
            at_path_limit: estimate.at_path_limit,
            at_range_limit: estimate.at_range_limit,
            cancelling_pairs: estimate.cancelling_pairs.clone(),
            residual_flaws: estimate.residual_flaws.clone(),
        }
    }
}
