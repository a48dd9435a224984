//! The rates of one run, as JSON, tables and plots.

use fadekit_core_math::stats::Summary;
use serde_json::{Map, Value, json};

use crate::report::{Chart, Report, Style, Table, optional};

/// Named values over a list of rows, any of which may lack some.
pub struct Grid {
    /// The JSON key and the heading of each column, and whether it is plotted.
    columns: Vec<(&'static str, &'static str, bool)>,
    rows: Vec<Map<String, Value>>,
}

impl Grid {
    fn new(rows: usize) -> Self {
        Self { columns: Vec::new(), rows: vec![Map::new(); rows] }
    }

    pub fn set(
        &mut self,
        row: usize,
        (key, heading): (&'static str, &'static str),
        value: impl Into<Value>,
    ) {
        if self.columns.iter().all(|column| column.0 != key) {
            self.columns.push((key, heading, key.ends_with("mi") || key.ends_with("bound")));
        }
        self.rows[row].insert(key.into(), value.into());
    }

    /// A value for the JSON alone.
    pub fn attach(&mut self, row: usize, key: &str, value: Value) {
        self.rows[row].insert(key.into(), value);
    }

    fn table(&self) -> Table {
        let mut table = Table::new(self.columns.iter().map(|column| column.1));
        for row in &self.rows {
            table.row(self.columns.iter().map(|&(key, ..)| match (key, row.get(key)) {
                ("snr_db" | "probability", Some(value)) => {
                    value.as_f64().unwrap_or_default().to_string()
                }
                (_, Some(list @ Value::Array(_))) => list.to_string(),
                (_, value) => optional(
                    value.and_then(Value::as_f64),
                    if key == "standard_error" { 2 } else { 5 },
                ),
            }));
        }
        table
    }
}

pub struct Rates {
    /// A row for each SNR.
    pub points: Grid,
    /// A row for each SNR and outage level.
    pub outage: Grid,
    levels: usize,
}

impl Rates {
    pub fn new(snrs_db: &[f64], levels: &[f64], simulated: &[Summary]) -> Self {
        let mut rates = Self {
            points: Grid::new(snrs_db.len()),
            outage: Grid::new(snrs_db.len() * levels.len()),
            levels: levels.len(),
        };
        for (point, (&snr_db, summary)) in snrs_db.iter().zip(simulated).enumerate() {
            rates.points.set(point, ("snr_db", "SNR (dB)"), snr_db);
            rates.points.set(point, ("ergodic_mi", "ergodic MI"), summary.mean);
            rates.points.set(point, ("standard_error", "± s.e."), summary.standard_error());
            for (level, (&p, &rate)) in levels.iter().zip(&summary.quantiles).enumerate() {
                rates.set_outage(point, level, ("snr_db", "SNR (dB)"), snr_db);
                rates.set_outage(point, level, ("probability", "outage level"), p);
                rates.set_outage(point, level, ("mi", "outage MI"), rate);
            }
        }
        rates
    }

    pub fn set_outage(
        &mut self,
        point: usize,
        level: usize,
        column: (&'static str, &'static str),
        value: impl Into<Value>,
    ) {
        self.outage.set(point * self.levels + level, column, value);
    }

    pub fn add_tables(&self, report: &mut Report) {
        report.table(self.points.table());
        if self.levels > 0 {
            report.table(self.outage.table());
        }
    }

    pub fn chart(&self) -> Chart {
        let mut chart = Chart::new("Ergodic rate", "SNR (dB)", "Rate (bit/s/Hz)");
        for &(key, heading, _) in self.points.columns.iter().filter(|column| column.2) {
            let style = if key == "ergodic_mi" {
                Style::Dots
            } else if key.ends_with("bound") {
                Style::Dashed
            } else {
                Style::Line
            };
            let mut points: Vec<(f64, f64)> = self
                .points
                .rows
                .iter()
                .filter_map(|row| row["snr_db"].as_f64().zip(row.get(key)?.as_f64()))
                .collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            chart.add(heading, style, points);
        }
        chart
    }

    pub fn json(mut self) -> Value {
        for (point, row) in self.points.rows.iter_mut().enumerate() {
            let outage = &mut self.outage.rows[point * self.levels..][..self.levels];
            outage.iter_mut().for_each(|entry| drop(entry.shift_remove("snr_db")));
            row.insert("outage".into(), json!(outage));
        }
        json!(self.points.rows)
    }
}
