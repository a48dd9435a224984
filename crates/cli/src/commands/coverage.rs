//! `fadekit coverage`.

use anyhow::Result;
use fadekit_core_math::Draws;
use fadekit_propagation::amplitude::LogNormal;
use fadekit_propagation::large_scale::coverage::{
    Cell, Interference, area_reliability, edge_reliability_for_area, fade_margin_db,
};
use serde_json::{Map, Value};

use crate::flags::{self, Sweep, usage};
use crate::path_loss::PathLossFlags;
use crate::report::{Chart, Plot, Style, Table, significant};
use crate::run::Run;

/// Reliability, cell radius, fade margin and interference outage under shadowing
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit coverage --exponent 4 --sigma-db 8 --area-reliability 0.95 --reuse-ratio 4.58 --threshold-db 18"
)]
#[command(group = clap::ArgGroup::new("goal"), group = clap::ArgGroup::new("interference").requires("threshold_db"))]
pub struct Coverage {
    /// Standard deviation of the shadowing
    #[arg(long, value_name = "S", value_parser = flags::positive, allow_hyphen_values = true)]
    sigma_db: f64,
    /// The wanted reliability at the cell's edge
    #[arg(long, value_name = "P", value_parser = flags::probability, group = "goal")]
    edge_reliability: Option<f64>,
    /// The wanted reliability over the cell's area
    #[arg(long, value_name = "P", value_parser = flags::probability, group = "goal")]
    area_reliability: Option<f64>,
    /// The cell's radius, whose reliability is wanted
    #[arg(long, value_name = "R", value_parser = flags::positive, group = "goal", requires = "max_loss_db")]
    radius_m: Option<f64>,
    /// The link budget: transmit power and gains less the sensitivity
    #[arg(long, value_name = "L", value_parser = flags::finite, requires_all = ["model", "goal"])]
    max_loss_db: Option<f64>,
    /// D/R of the six co-channel cells of a hexagonal grid
    #[arg(long, value_name = "Q", value_parser = flags::positive, group = "interference")]
    reuse_ratio: Option<f64>,
    /// Median levels of the interferers against the wanted signal, as -20,-23
    #[arg(long, value_name = "LIST", value_parser = flags::sweep(flags::finite), allow_hyphen_values = true, group = "interference")]
    interferers_db: Option<Sweep>,
    /// The signal-to-interference ratio that the link needs
    #[arg(long, value_name = "T", value_parser = flags::finite, allow_hyphen_values = true, requires = "interference")]
    threshold_db: Option<f64>,
    #[command(flatten)]
    model: PathLossFlags,
}

/// JSON key, label and value.
type Figures = Vec<(&'static str, &'static str, f64)>;

impl Coverage {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (mut figures, mut plots) = (Figures::new(), Vec::<Box<dyn Plot>>::new());
        if let Some(max_loss_db) = self.max_loss_db {
            plots.push(Box::new(self.with_budget(max_loss_db, &mut figures, run)?));
        } else if self.edge_reliability.or(self.area_reliability).is_some() {
            plots.push(Box::new(self.single_slope(&mut figures)?));
        }
        if let Some(threshold_db) = self.threshold_db {
            plots.push(Box::new(self.interference(threshold_db, run.seed, &mut figures)?));
        }
        if figures.is_empty() {
            return Err(usage(
                "give --edge-reliability, --area-reliability, --radius-m or --threshold-db",
            ));
        }
        let mut table = Table::new(["figure", "value"]);
        figures
            .iter()
            .for_each(|&(_, label, value)| table.row([label.into(), significant(value, 5)]));
        run.report.title = format!("Coverage under {} dB of shadowing", self.sigma_db);
        run.report.table(table);
        run.report.plots("Curves", plots);
        let figures = figures.into_iter().map(|(key, _, value)| (key.into(), value.into()));
        Ok(Map::from_iter(figures.chain([("seed".into(), run.seed.into())])).into())
    }

    fn reliabilities(edge: f64, area: f64, margin_db: f64) -> Figures {
        vec![
            ("edge_reliability", "edge reliability", edge),
            ("area_reliability", "area reliability", area),
            ("fade_margin_db", "fade margin (dB)", margin_db),
        ]
    }

    fn single_slope(&self, figures: &mut Figures) -> Result<Chart> {
        let exponent = self.model.exponent()?;
        let edge = match self.area_reliability {
            Some(area) => edge_reliability_for_area(area, exponent, self.sigma_db)?,
            None => self.edge_reliability.unwrap_or_default(),
        };
        let area = |edge| area_reliability(edge, exponent, self.sigma_db);
        figures.extend(Self::reliabilities(
            edge,
            area(edge)?,
            fade_margin_db(edge, self.sigma_db)?,
        ));
        let mut chart = Chart::new(
            "Area against edge",
            "Edge reliability (probability)",
            "Area reliability (share)",
        );
        chart.add(
            &format!("exponent {exponent}"),
            Style::Line,
            (30..100)
                .map(|k| f64::from(k) / 100.0)
                .filter_map(|edge| Some((edge, area(edge).ok()?))),
        );
        Ok(chart)
    }

    fn with_budget(&self, max_loss_db: f64, figures: &mut Figures, run: &mut Run) -> Result<Chart> {
        let model = self.model.build(run)?;
        let cell = Cell::new(&model, self.sigma_db, max_loss_db)?;
        let radius = match (self.edge_reliability, self.area_reliability) {
            (Some(edge), _) => cell.radius_for_edge(edge)?,
            (_, Some(area)) => cell.radius_for_area(area)?,
            _ => self.radius_m.unwrap_or_default(),
        };
        figures.push(("radius_m", "cell radius (m)", radius));
        figures.extend(Self::reliabilities(
            1.0 - cell.outage(radius)?,
            cell.area_reliability(radius)?,
            max_loss_db - model.loss_db(radius)?,
        ));
        let radii = || (1..=60).map(|k| radius * f64::from(k) / 30.0);
        let mut chart = Chart::new(
            "Reliability against radius",
            "Cell radius (m)",
            "Reliability (probability)",
        );
        chart.add(
            "edge",
            Style::Line,
            radii().filter_map(|r| Some((r, 1.0 - cell.outage(r).ok()?))),
        );
        chart.add(
            "area",
            Style::Line,
            radii().filter_map(|r| Some((r, cell.area_reliability(r).ok()?))),
        );
        Ok(chart)
    }

    fn interference(&self, threshold_db: f64, seed: u64, figures: &mut Figures) -> Result<Chart> {
        let level = |median_db| LogNormal::from_median(median_db, self.sigma_db);
        let interference = match (self.reuse_ratio, &self.interferers_db) {
            (Some(ratio), _) => {
                Interference::hexagonal(ratio, self.model.exponent()?, self.sigma_db)?
            }
            (_, levels) => Interference::new(
                level(0.0)?,
                &levels
                    .iter()
                    .flat_map(|list| &list.0)
                    .copied()
                    .map(level)
                    .collect::<Result<Vec<_>, _>>()?,
            )?,
        };
        let simulated =
            interference.simulated_outage(threshold_db, Draws::new(200_000).with_seed(seed))?;
        figures.push((
            "interference_outage",
            "interference outage, by moment matching",
            interference.outage(threshold_db)?,
        ));
        figures.push(("simulated_outage", "interference outage, simulated", simulated.mean));
        figures.push((
            "standard_error",
            "its standard error",
            simulated.standard_error().unwrap_or_default(),
        ));
        let mut chart =
            Chart::new("Interference outage", "Needed ratio (dB)", "Probability of falling short")
                .log_y()
                .y_from(1e-6);
        let thresholds = (-60..=40).map(|k| threshold_db + f64::from(k) / 2.0);
        chart.add(
            "moment matching",
            Style::Line,
            thresholds.filter_map(|t| Some((t, interference.outage(t).ok()?))),
        );
        chart.add("simulated", Style::Dots, [(threshold_db, simulated.mean)]);
        Ok(chart)
    }
}
