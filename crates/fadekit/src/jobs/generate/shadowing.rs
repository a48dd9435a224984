//! Shadowing maps.

use std::path::Path;

use fadekit_core_math::{Mat, Stream};
use fadekit_io::ArrayWriter;
use fadekit_propagation::large_scale::shadowing::{Gudmundson, Map, Shadowing, SiteCorrelation};
use serde::{Deserialize, Serialize};

use crate::error::{Result, usage};
use crate::job::Job;
use crate::outcome::Outcome;
use crate::report::{HeatMap, MapAxis, Plot};
use crate::reporting::Reporting;
use crate::require;
use crate::text::shape_text;

/// The options of [`generate_shadowing`], which has an example. The first four are required.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GenerateShadowingOptions {
    /// The standard deviation.
    pub sigma_db: Option<f64>,
    /// The distance at which the correlation is 1/e.
    pub correlation_m: Option<f64>,
    /// From one point of the map to the next.
    pub cell_m: Option<f64>,
    /// The rows and columns of a map.
    pub size: Option<(usize, usize)>,
    /// Make a map for each of this many base stations.
    pub sites: Option<usize>,
    /// The correlation between any two of their maps.
    pub site_correlation: f64,
    /// The seed of the maps.
    pub seed: u64,
    /// How to report.
    pub reporting: Reporting,
}

/// The result of [`generate_shadowing`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GeneratedShadowing {
    /// The file, whose variable is `shadowing_db`.
    pub output: String,
    /// The length of each axis.
    pub shape: Vec<usize>,
    /// Any `site`, then `y` and `x`.
    pub axes: Vec<&'static str>,
    /// From one point to the next.
    pub cell_m: f64,
    /// The seed in use.
    pub seed: u64,
}

/// Writes maps of Gaussian levels in dB, with Gudmundson's correlation exp(−d/D) over a distance d,
/// to a `.npy`, `.mat` or `.csv` file: `fadekit generate shadowing`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("map.npy");
/// let mut options = fadekit::options::GenerateShadowingOptions::default();
/// options.sigma_db = Some(8.0);
/// options.correlation_m = Some(50.0);
/// options.cell_m = Some(10.0);
/// options.size = Some((32, 48));
/// options.sites = Some(3);
/// assert_eq!(fadekit::generate_shadowing(&path, &options)?.shape, [3, 32, 48]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn generate_shadowing(
    output: impl AsRef<Path>,
    options: &GenerateShadowingOptions,
) -> Result<Outcome<GeneratedShadowing>> {
    require::non_negative("--sigma-db", options.sigma_db)?;
    require::positive("--correlation-m", options.correlation_m)?;
    require::positive("--cell-m", options.cell_m)?;
    require::finite("--site-correlation", [options.site_correlation])?;
    require::needs(
        ("--site-correlation", options.site_correlation != 0.0),
        ("--sites", options.sites.is_some()),
    )?;
    Job::run(&options.reporting, |job| run(output.as_ref(), options, job))
}

fn run(
    output: &Path,
    options: &GenerateShadowingOptions,
    job: &mut Job,
) -> Result<GeneratedShadowing> {
    let sigma_db = require::given("--sigma-db", options.sigma_db)?;
    let correlation_m = require::given("--correlation-m", options.correlation_m)?;
    let cell_m = require::given("--cell-m", options.cell_m)?;
    let (rows, columns) = require::given("--size", options.size)?;
    let sites = options.sites.unwrap_or(1);
    let between_sites = SiteCorrelation::uniform(sites, options.site_correlation).map_err(usage)?;
    let field = Shadowing::new(sigma_db, Gudmundson::new(correlation_m)?).map_err(usage)?;
    let sampler = field.map((rows, columns), cell_m).map_err(usage)?;

    let (axes, shape) = match options.sites {
        Some(sites) => (vec!["site", "y", "x"], vec![sites, rows, columns]),
        None => (vec!["y", "x"], vec![rows, columns]),
    };
    let mut writer = ArrayWriter::real(job.output(output)?, "shadowing_db", &shape)?;
    let mut maps = Vec::new();
    for site in 0..sites as u64 {
        maps.push(sampler.draw(&mut Stream::new(options.seed, site))?);
    }
    if sites > 1 {
        between_sites.mix(&mut maps)?;
    }
    for map in &maps {
        writer.write_real(map.levels_db())?;
    }
    job.keep(writer.finish()?);

    let output = output.display().to_string();
    job.report.set_title(format!("Shadowing of {sigma_db} dB, correlated over {correlation_m} m"));
    job.report.note(format!(
        "Wrote {} ({}) levels in dB to {output}.",
        shape_text(&shape),
        axes.join(", ")
    ));
    job.plots("Map", || Ok(vec![picture(&maps[0], (rows, columns), cell_m, sigma_db)]))?;
    Ok(GeneratedShadowing { output, shape, axes, cell_m, seed: options.seed })
}

fn picture(map: &Map, (rows, columns): (usize, usize), cell_m: f64, sigma_db: f64) -> Plot {
    const MOST_PIXELS: usize = 200;
    const DEVIATIONS_SHOWN: f64 = 3.0;

    let height = rows.min(MOST_PIXELS);
    let width = columns.min(MOST_PIXELS);
    let level_db = |y: usize, x: usize| {
        let row = y * rows / height;
        let column = x * columns / width;
        map.levels_db()[row * columns + column]
    };
    let top_db = (DEVIATIONS_SHOWN * sigma_db).ceil().max(1.0);
    let picture = HeatMap {
        title: "Shadowing of the first site".into(),
        x: MapAxis::new("x (m)", 0.0..columns as f64 * cell_m),
        y: MapAxis::new("y (m)", 0.0..rows as f64 * cell_m),
        levels_db: Mat::from_fn(height, width, level_db),
        scale_db: -top_db..top_db,
        bands: HeatMap::SMOOTH,
    };
    picture.plot()
}
