//! Dispersive clusters, as maximum-entropy spectra.

mod plots;
mod result;

use std::path::PathBuf;

use fadekit_core_math::{MatrixBatch, power_to_db};
use fadekit_estimation::clusters::{ClusterEstimate, ClusterEstimator, ClusterOptions};
pub use result::{Clusters, FoundCluster};
use serde::{Deserialize, Serialize};

use super::search::{When, check_ambiguities, note_delay_range};
use super::snapshots::Snapshots;
use crate::error::{Context, Result, usage};
use crate::input::{ArrayOptions, Data};
use crate::job::Job;
use crate::model::describe_clusters;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::reporting::Reporting;
use crate::require;
use crate::sounder::SounderFile;

/// The standard errors allow for a correlation that is shorter than their runs of snapshots. That
/// holds if the snapshots are worth this many independent ones, or half their number.
const ENOUGH_INDEPENDENT_SNAPSHOTS: f64 = 100.0;

/// The options of [`estimate_clusters`], which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EstimateClustersOptions {
    /// Write the spectrum as a model file.
    pub output: Option<PathBuf>,
    /// The number of clusters, up to 16; by default it comes from the data.
    pub clusters: Option<usize>,
    /// The most that may then be found, up to 16; by default 8.
    pub max_clusters: usize,
    /// End the search at a cluster this far below the strongest, from 0 to 60; by default 25.
    pub dynamic_range_db: f64,
    /// Estimate zenith angles; by default for arrays that have height.
    pub elevation: When,
    /// How to read the data.
    pub array: ArrayOptions,
    /// How to report.
    pub reporting: Reporting,
}

impl Default for EstimateClustersOptions {
    fn default() -> Self {
        let ClusterOptions { max_clusters, dynamic_range_db, .. } = ClusterOptions::default();
        Self {
            output: None,
            clusters: None,
            max_clusters,
            dynamic_range_db,
            elevation: When::Auto,
            array: ArrayOptions::default(),
            reporting: Reporting::default(),
        }
    }
}

/// Centres, spreads and couplings of dispersive clusters: `fadekit estimate clusters`.
///
/// The data are as for [`estimate_paths`](crate::estimate_paths), with many snapshots.
/// [`ClusterEstimator`] has the method.
///
/// ```
/// use fadekit::{Model, SounderFile, options::GenerateSoundingOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let file = |name: &str| folder.path().join(name);
/// let arrays = "format = 1\ncarrier_hz = 5e9\nrx = 8\ntx = 1\n";
/// let cluster = "kind = 'clusters'\n[[cluster]]\naoa_deg = 20\naoa_spread_deg = 5";
/// std::fs::write(file("sounder.toml"), format!("{arrays}frequencies.offsets_hz = [0]"))?;
/// std::fs::write(file("model.toml"), format!("{arrays}{cluster}"))?;
/// let sounder = SounderFile::load(file("sounder.toml"))?;
/// let mut options = GenerateSoundingOptions::default();
/// options.snapshots = 500;
/// options.snr_db = Some(20.0);
/// fadekit::generate_sounding(&Model::load(file("model.toml"))?, &sounder, file("synthetic.npy"), &options)?;
///
/// let found = fadekit::estimate_clusters(file("synthetic.npy"), &sounder, &Default::default())?;
/// assert!((found.clusters[0].spread.aoa_deg.unwrap() - 5.0).abs() < 0.5);
/// found.model()?.save(file("fitted.toml"))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn estimate_clusters(
    data: impl Into<Data>,
    sounder: &SounderFile,
    options: &EstimateClustersOptions,
) -> Result<Outcome<Clusters>> {
    require::non_negative("--dynamic-range-db", [options.dynamic_range_db])?;
    let data = data.into();
    Job::run(&options.reporting, |job| run(data, sounder, options, job))
}

fn run(
    data: Data,
    file: &SounderFile,
    options: &EstimateClustersOptions,
    job: &mut Job,
) -> Result<Clusters> {
    let mut settings = ClusterOptions::default();
    settings.clusters = options.clusters;
    settings.max_clusters = options.max_clusters;
    settings.dynamic_range_db = options.dynamic_range_db;
    settings.elevation = options.elevation.decision();

    let data = Snapshots::read(data, file, &options.array, job)?;
    let source = data.source.clone();
    let sounder = data.sounder.clone();
    let estimator = ClusterEstimator::new(sounder.clone(), settings).map_err(usage)?;
    let output = options.output.as_deref().map(|path| job.output(path)).transpose()?;
    check_ambiguities(&sounder, estimator.ambiguous(), job);

    let snapshots = all_snapshots(data).within(&source)?;
    let progress = job.progress("clusters", None);
    let estimate = estimator.estimate_clusters(&snapshots, |count| progress.show(count as u64));
    let estimate = estimate.within(&source)?;
    let in_use = snapshots.len() - estimate.dropped_snapshots;
    check_estimate(&estimate, in_use, job);

    let noise = match estimate.noise_power {
        Some(power) => format!("at {:.1} dB an entry", power_to_db(power)),
        None => "too weak to be told".into(),
    };
    job.report.set_title(format!("Clusters in {source}"));
    job.report.note(format!("From {in_use} snapshots, with noise {noise}."));
    let shown = estimator.dimensions();
    let found = &estimate.clusters;
    let clusters = Clusters {
        source,
        snapshots: in_use,
        dropped: estimate.dropped_snapshots,
        dropped_tones: estimate.dropped_tones,
        noise_power: estimate.noise_power,
        converged: estimate.converged,
        independent_snapshots: estimate.independent_snapshots,
        delay_range_ns: note_delay_range(&sounder, estimator.delay_range(), job),
        clusters: found.iter().map(|found| FoundCluster::new(found, &shown)).collect(),
        keys: describe_clusters(file.array_keys(), found.iter().map(|found| &found.cluster)),
        folder: file.folder().into(),
    };
    if let Some(path) = output {
        job.keep(clusters.model()?.to_file(path)?);
    }
    result::add_table(&clusters.clusters, &mut job.report);
    if job.wants_plots() {
        plots::add(&estimator, &snapshots, found, &mut job.report)?;
    }
    Ok(clusters)
}

/// A snapshot of no use becomes zeros, which the estimator leaves out. It is an error if all are.
fn all_snapshots(data: Snapshots) -> Result<Vec<MatrixBatch>> {
    let results = Vec::from_iter((0..data.count()).map(|index| data.get(index)));
    if results.iter().all(|result| result.is_err()) {
        data.get(0)?;
    }
    let snapshots = results.into_iter().map(|result| result.or_else(|_| data.lost()));
    Ok(snapshots.collect::<fadekit_core_math::Result<_>>()?)
}

fn check_estimate(estimate: &ClusterEstimate, snapshots: usize, job: &mut Job) {
    for (count, things, code) in [
        (estimate.dropped_tones, "tones", NoticeCode::EmptyTones),
        (estimate.dropped_snapshots, "snapshots", NoticeCode::SkippedSnapshots),
    ] {
        if count > 0 {
            let cause = "NaN, infinite values, or empty tones or antennas";
            job.notice(code, format!("left out {count} {things} for {cause}"));
        }
    }
    if !estimate.converged {
        job.notice(NoticeCode::NotConverged, "the fit did not converge; try fewer clusters");
    }
    if estimate.at_cluster_limit {
        job.notice(
            NoticeCode::SearchLimit,
            "the search stopped at the most clusters that --max-clusters \
             or the size of the sounder allows",
        );
    }
    for (k, _) in estimate.clusters.iter().enumerate().filter(|(_, found)| found.too_wide) {
        let message = format!(
            "cluster {k} is too wide for this sounder or this fit, so its spreads are not reliable"
        );
        job.notice(NoticeCode::WideCluster, message);
    }
    let worth = estimate.independent_snapshots;
    if worth < ENOUGH_INDEPENDENT_SNAPSHOTS.min(snapshots as f64 / 2.0) {
        let message = format!(
            "the snapshots are correlated, and worth about {worth:.0} independent ones; \
             clusters and couplings may be chance, and the standard errors are too small"
        );
        job.notice(NoticeCode::CorrelatedSnapshots, message);
    }
}
