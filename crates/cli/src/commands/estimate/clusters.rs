//! `fadekit estimate clusters`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use fadekit_core_math::power_to_db;
use fadekit_estimation::clusters::{
    ClusterEstimate, ClusterEstimator, ClusterOptions, EstimatedCluster,
};
use fadekit_io::OutputFile;
use fadekit_mimo_models::Dimension;
use serde_json::{Value, json};

use super::cluster_plots;
use super::sage_flags::{Switch, note_delay_range, warn_of_ambiguities};
use super::snapshots::SnapshotFlags;
use crate::flags::{self, usage};
use crate::model::cluster_file;
use crate::report::{Report, Table, significant};
use crate::run::Run;
use crate::{dimensions, stored};

/// Centres, spreads and couplings of dispersive clusters, as maximum-entropy spectra
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit estimate clusters data.npy --sounder sounder.toml -o fitted.toml --report clusters.html"
)]
pub struct Clusters {
    /// Write the spectrum as a model file, which --model takes
    #[arg(short, long, value_name = "FILE.toml")]
    output: Option<PathBuf>,
    /// The number of clusters [default: from the data]
    #[arg(long, value_name = "N")]
    clusters: Option<usize>,
    /// The most that may be found
    #[arg(long, value_name = "N", default_value_t = ClusterOptions::default().max_clusters, conflicts_with = "clusters")]
    max_clusters: usize,
    /// End the search at a cluster this far below the strongest
    #[arg(long, value_name = "DB", default_value_t = ClusterOptions::default().dynamic_range_db, value_parser = flags::non_negative, allow_hyphen_values = true)]
    dynamic_range_db: f64,
    /// Estimate zenith angles; auto does so for arrays that have height
    #[arg(long, value_name = "WHEN", default_value = "auto", ignore_case = true)]
    elevation: Switch,
    #[command(flatten)]
    data: SnapshotFlags,
}

impl Clusters {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (data, source, mut options) =
            (self.data.read(run)?, self.data.source(), ClusterOptions::default());
        (options.clusters, options.max_clusters) = (self.clusters, self.max_clusters);
        (options.dynamic_range_db, options.elevation) =
            (self.dynamic_range_db, self.elevation.choice());
        let estimator = ClusterEstimator::new(data.sounder.clone(), options).map_err(usage)?;
        self.output.iter().try_for_each(|path| run.output(path).map(drop))?;
        warn_of_ambiguities(&data.sounder, estimator.ambiguous(), run);

        let spinner = run.spinner("looking for the first cluster");
        let estimate = estimator
            .estimate(&data.values, |count| {
                spinner.set_message(format!("clusters so far: {count}"))
            })
            .context(source.clone())?;
        drop(spinner);
        warn(&estimate, run);
        if let Some(path) = &self.output {
            ensure!(
                !estimate.clusters.is_empty(),
                "{source}: no cluster stands out of the noise, so there is no model to write"
            );
            let file = cluster_file(
                data.file.arrays_for(path)?,
                estimate.clusters.iter().map(|found| &found.cluster),
            )?;
            run.keep(OutputFile::with_content(path, stored::to_text(&file)?.as_bytes())?);
        }
        let (shown, count) =
            (estimator.dimensions(), data.all().len() - estimate.dropped_snapshots);
        run.report.title = format!("Clusters in {source}");
        let noise = estimate.noise_power.map_or("too weak to be told".into(), |power| {
            format!("at {:.1} dB an entry", power_to_db(power))
        });
        run.report.note(format!("From {count} snapshots, with noise {noise}."));
        let (range, worth) = (
            note_delay_range(&data.sounder, estimator.delay_range(), run),
            estimate.independent_snapshots,
        );
        // The standard errors allow for a correlation that is shorter than their runs of snapshots.
        if worth < (count as f64 / 2.0).min(100.0) {
            run.warn(format!("the snapshots are correlated, and worth about {worth:.0} independent ones; clusters and couplings may be chance, and the standard errors are too small"));
        }
        add_table(&estimate.clusters, &shown, &mut run.report);
        if run.wants_plots() {
            cluster_plots::add(&estimator, &data, &estimate.clusters, &mut run.report)?;
        }
        Ok(json!({
            "source": source, "snapshots": count, "dropped": estimate.dropped_snapshots, "dropped_tones": estimate.dropped_tones,
            "noise_power": estimate.noise_power, "converged": estimate.converged, "independent_snapshots": worth, "delay_range_ns": range,
            "clusters": Vec::from_iter(estimate.clusters.iter().map(|found| cluster_json(found, &shown))),
        }))
    }
}

fn warn(estimate: &ClusterEstimate, run: &mut Run) {
    for (count, what) in
        [(estimate.dropped_tones, "tones"), (estimate.dropped_snapshots, "snapshots")]
    {
        if count > 0 {
            run.warn(format!(
                "left out {count} {what} for NaN, infinite values, or empty tones or antennas"
            ));
        }
    }
    if !estimate.converged {
        run.warn("the fit did not converge; try fewer clusters");
    }
    if estimate.at_cluster_limit {
        run.warn(
            "the search stopped at the most clusters that --max-clusters or the size of the sounder allows",
        );
    }
    for (k, _) in estimate.clusters.iter().enumerate().filter(|each| each.1.too_wide) {
        run.warn(format!(
            "cluster {k} is too wide for this sounder or this fit, so its spreads are not reliable"
        ));
    }
}

fn power_error_db(found: &EstimatedCluster) -> f64 {
    power_to_db(std::f64::consts::E) * found.power_standard_error / found.power
}

fn cluster_json(found: &EstimatedCluster, shown: &[Dimension]) -> Value {
    let mut entry = json!({"power_db": power_to_db(found.power), "power_sd_db": power_error_db(found), "powers": found.cluster.powers});
    for (values, part) in [(found.cluster.density.moments(), ""), (&found.standard_errors, "_sd")] {
        for named in dimensions::ALL {
            let scaled =
                |value: f64| shown.contains(&named.dimension).then_some(named.scale * value).into();
            entry[named.key(part)] = scaled(values.centre(named.dimension));
            entry[named.key(&format!("_spread{part}"))] = scaled(values.spread(named.dimension));
        }
        for (key, a, b) in dimensions::pairs() {
            entry[format!("coupling{part}")][key] =
                (shown.contains(&a) && shown.contains(&b)).then(|| values.coupling(a, b)).into();
        }
    }
    entry["too_wide"] = found.too_wide.into();
    entry
}

fn add_table(clusters: &[EstimatedCluster], shown: &[Dimension], report: &mut Report) {
    if clusters.is_empty() {
        return report.note("No cluster stands out of the noise.");
    }
    let mut table = Table::new(
        [String::new()].into_iter().chain((0..clusters.len()).map(|k| format!("cluster {k}"))),
    );
    let mut row = |name: String, of: &dyn Fn(&EstimatedCluster) -> [f64; 2]| {
        table.row(
            [name].into_iter().chain(
                clusters
                    .iter()
                    .map(of)
                    .map(|[value, error]| format!("{value:.2} ± {}", significant(error, 2))),
            ),
        );
    };
    row("power (dB)".into(), &|found| [power_to_db(found.power), power_error_db(found)]);
    for named in dimensions::ALL.into_iter().filter(|named| shown.contains(&named.dimension)) {
        row(named.heading(), &|found| {
            [found.cluster.density.moments(), &found.standard_errors]
                .map(|values| named.scale * values.centre(named.dimension))
        });
        row(named.heading().replace(" (", " spread ("), &|found| {
            [found.cluster.density.moments(), &found.standard_errors]
                .map(|values| named.scale * values.spread(named.dimension))
        });
    }
    for (key, a, b) in
        dimensions::pairs().filter(|pair| shown.contains(&pair.1) && shown.contains(&pair.2))
    {
        row(format!("coupling {key}"), &|found| {
            [found.cluster.density.moments(), &found.standard_errors]
                .map(|values| values.coupling(a, b))
        });
    }
    report.note("The standard errors hold if the sounder file is exact:");
    report.table(table);
}
