//! `fadekit generate shadowing`.

use std::path::PathBuf;

use anyhow::Result;
use fadekit_core_math::{Mat, Stream};
use fadekit_io::ArrayWriter;
use fadekit_propagation::large_scale::shadowing::{self, Gudmundson, Map, SiteCorrelation};
use serde_json::{Value, json};

use crate::flags::{self, usage};
use crate::report::{HeatMap, shape_text};
use crate::run::Run;

/// A shadowing map in dB, with the axes (y, x), or (site, y, x) for several base stations
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit generate shadowing --sigma-db 8 --correlation-m 50 --cell-m 5 --size 256x256 -o map.npy"
)]
pub struct Shadowing {
    /// The file to write: .npy, .mat or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The standard deviation
    #[arg(long, value_name = "S", value_parser = flags::non_negative, allow_hyphen_values = true)]
    sigma_db: f64,
    /// The distance at which the correlation is 1/e
    #[arg(long, value_name = "D", value_parser = flags::positive, allow_hyphen_values = true)]
    correlation_m: f64,
    /// From one point of the map to the next
    #[arg(long, value_name = "C", value_parser = flags::positive, allow_hyphen_values = true)]
    cell_m: f64,
    /// The shape of the array
    #[arg(long, value_name = "ROWSxCOLUMNS", value_parser = size)]
    size: (usize, usize),
    /// Make a map for each of this many base stations
    #[arg(long, value_name = "COUNT")]
    sites: Option<usize>,
    /// The correlation between any two of their maps
    #[arg(long, value_name = "R", default_value = "0", value_parser = flags::finite, allow_hyphen_values = true, requires = "sites")]
    site_correlation: f64,
}

fn size(text: &str) -> Result<(usize, usize), String> {
    let (rows, columns) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    rows.parse()
        .ok()
        .zip(columns.parse().ok())
        .ok_or_else(|| "expected a size such as 1024x1024".into())
}

impl Shadowing {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let sites = SiteCorrelation::uniform(self.sites.unwrap_or(1), self.site_correlation)
            .map_err(usage)?;
        let field = shadowing::Shadowing::new(self.sigma_db, Gudmundson::new(self.correlation_m)?)
            .map_err(usage)?;
        let sampler = field.map(self.size, self.cell_m).map_err(usage)?;
        let shape: Vec<usize> = self.sites.into_iter().chain([self.size.0, self.size.1]).collect();
        let mut writer = ArrayWriter::real(run.output(&self.output)?, "shadowing_db", &shape)?;
        let draw = |site: usize| sampler.draw(&mut Stream::new(run.seed, site as u64));
        let mut maps = (0..self.sites.unwrap_or(1)).map(draw).collect::<Result<Vec<Map>, _>>()?;
        if maps.len() > 1 {
            sites.mix(&mut maps)?;
        }
        maps.iter().try_for_each(|map| writer.write_real(map.levels_db()))?;
        run.keep(writer.finish()?);

        let (output, axes) =
            (self.output.display().to_string(), &["site", "y", "x"][3 - shape.len()..]);
        run.report.title =
            format!("Shadowing of {} dB, correlated over {} m", self.sigma_db, self.correlation_m);
        run.report.note(format!(
            "Wrote {} ({}) levels in dB to {output}.",
            shape_text(&shape),
            axes.join(", ")
        ));
        run.report.plots("Map", vec![Box::new(self.picture(&maps[0]))]);
        Ok(
            json!({"output": output, "shape": shape, "axes": axes, "cell_m": self.cell_m, "seed": run.seed}),
        )
    }

    fn picture(&self, map: &Map) -> HeatMap {
        let (rows, columns) = self.size;
        let shown = (rows.min(200), columns.min(200));
        let levels_db = Mat::from_fn(shown.0, shown.1, |y, x| {
            map.levels_db()[y * rows / shown.0 * columns + x * columns / shown.1]
        });
        let (extent, top) = (
            |points: usize| 0.0..points as f64 * self.cell_m,
            (3.0 * self.sigma_db).ceil().max(1.0),
        );
        HeatMap {
            title: "Shadowing of the first site".into(),
            x: ("x (m)".into(), extent(columns)),
            y: ("y (m)".into(), extent(rows)),
            levels_db,
            scale_db: -top..top,
            bands: 24,
        }
    }
}
