//! Dispersive clusters in the units of results.

use std::f64::consts::E;
use std::path::PathBuf;

use fadekit_core_math::power_to_db;
use fadekit_estimation::clusters::EstimatedCluster;
use fadekit_mimo_models::{Dimension, Dispersion};
use indexmap::IndexMap;
use serde::Serialize;

use crate::dimensions::Pair;
use crate::error::{Result, bail};
use crate::jobs::estimate::coordinates::Coordinates;
use crate::model::Model;
use crate::report::{Report, Table};
use crate::text::significant;

/// The result of [`estimate_clusters`](crate::estimate_clusters).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Clusters {
    /// What was read.
    pub source: String,
    /// The snapshots in use.
    pub snapshots: usize,
    /// Those left out for values that are not finite, or a tone or an antenna of zeros.
    pub dropped: usize,
    /// The tones that were left out for being so in most snapshots.
    pub dropped_tones: usize,
    /// The power of the white noise in one entry; `None` if it is too weak to be told.
    pub noise_power: Option<f64>,
    /// Whether the fit came to rest.
    pub converged: bool,
    /// How many independent snapshots those in use are worth.
    pub independent_snapshots: f64,
    /// The delays that were searched. One outside them comes out as its alias inside.
    pub delay_range_ns: [f64; 2],
    /// Strongest first.
    pub clusters: Vec<FoundCluster>,
    /// The keys of their model file.
    #[serde(skip)]
    pub(super) keys: toml::Table,
    /// Where the tables that those name lie.
    #[serde(skip)]
    pub(super) folder: PathBuf,
}

impl Clusters {
    /// The clusters on the sounder's arrays, to draw from, to save or to give to another job. It is
    /// an error if there are none.
    pub fn model(&self) -> Result<Model> {
        if self.clusters.is_empty() {
            bail!(
                "{}: no cluster stands out of the noise, so there is no model to write",
                self.source
            );
        }
        Model::from_keys("clusters", self.keys.clone(), &self.folder)
    }
}

/// One cluster. Its standard errors hold if the sounder file is exact.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FoundCluster {
    /// Its power, on the data's scale.
    pub power_db: f64,
    /// The standard error of that.
    pub power_sd_db: f64,
    /// The linear powers [[VV, VH], [HV, HH]], with the received polarisation first.
    pub powers: [[f64; 2]; 2],
    /// Its mean delay, angles and Doppler shift: in JSON `delay_ns` and so on.
    #[serde(flatten)]
    pub at: Coordinates,
    /// Their standard errors: `delay_sd_ns` and so on.
    #[serde(flatten, serialize_with = "Coordinates::as_sd")]
    pub sd: Coordinates,
    /// Its RMS spreads: `delay_spread_ns` and so on.
    #[serde(flatten, serialize_with = "Coordinates::as_spread")]
    pub spread: Coordinates,
    /// Their standard errors: `delay_spread_sd_ns` and so on.
    #[serde(flatten, serialize_with = "Coordinates::as_spread_sd")]
    pub spread_sd: Coordinates,
    /// The correlation of each pair of dimensions, such as `aoa_delay`, if the sounder shows both.
    pub coupling: IndexMap<String, Option<f64>>,
    /// Their standard errors.
    pub coupling_sd: IndexMap<String, Option<f64>>,
    /// Whether it is too wide for the sounder or the fit. Its spreads are then not to be relied on.
    pub too_wide: bool,
}

impl FoundCluster {
    pub(super) fn new(found: &EstimatedCluster, shown: &[Dimension]) -> Self {
        let moments = found.cluster.density.moments();
        let errors = &found.standard_errors;
        let coordinates = |of: &Dispersion, figure: fn(&Dispersion, Dimension) -> f64| {
            Coordinates::from_fn(|dimension| {
                shown.contains(&dimension).then(|| figure(of, dimension))
            })
        };
        let couplings = |of: &Dispersion| {
            IndexMap::from_iter(Pair::all().map(|pair| {
                let (a, b) = pair.dimensions();
                (pair.key(), (shown.contains(&a) && shown.contains(&b)).then(|| of.coupling(a, b)))
            }))
        };
        Self {
            power_db: power_to_db(found.power),
            // d(10 log P) = 10 log e · dP/P
            power_sd_db: power_to_db(E) * found.power_standard_error / found.power,
            powers: found.cluster.powers,
            at: coordinates(moments, Dispersion::centre),
            sd: coordinates(errors, Dispersion::centre),
            spread: coordinates(moments, Dispersion::spread),
            spread_sd: coordinates(errors, Dispersion::spread),
            coupling: couplings(moments),
            coupling_sd: couplings(errors),
            too_wide: found.too_wide,
        }
    }
}

/// A column for each cluster.
pub(super) fn add_table(clusters: &[FoundCluster], report: &mut Report) {
    let Some(strongest) = clusters.first() else {
        return report.note("No cluster stands out of the noise.");
    };
    let mut header = vec![String::new()];
    header.extend((0..clusters.len()).map(|k| format!("cluster {k}")));
    let mut table = Table::new(header);
    let mut row = |name: String, figure: &dyn Fn(&FoundCluster) -> Option<(f64, f64)>| {
        let cell = |(value, error): (f64, f64)| format!("{value:.2} ± {}", significant(error, 2));
        let cells = Vec::from_iter(clusters.iter().filter_map(figure).map(cell));
        if !cells.is_empty() {
            table.row([name].into_iter().chain(cells));
        }
    };
    row("power (dB)".into(), &|found| Some((found.power_db, found.power_sd_db)));
    for (named, _) in strongest.at.shown() {
        row(named.heading(), &|found| found.at.get(named).zip(found.sd.get(named)));
        row(named.spread_heading(), &|found| {
            found.spread.get(named).zip(found.spread_sd.get(named))
        });
    }
    for pair in strongest.coupling.keys() {
        row(format!("coupling {pair}"), &|found| found.coupling[pair].zip(found.coupling_sd[pair]));
    }
    report.note("The standard errors hold if the sounder file is exact:");
    report.table(table);
}
