//! Evaluates tables of reference values, one JSON object a line.

mod functions;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The relative error that stands for a row without a finite value: no digit is right.
const ERROR_WITHOUT_VALUE: f64 = 1.0;

#[derive(Deserialize)]
struct Row {
    function: String,
    args: Value,
    value: f64,
    rel_tol: f64,
}

impl Row {
    /// The floor lets an exact 0 match a reference of 0.
    fn relative_error(&self, value: f64) -> f64 {
        (value - self.value).abs() / self.value.abs().max(f64::MIN_POSITIVE)
    }
}

/// How the rows of one function fared.
#[derive(Default, Serialize)]
struct Tally {
    rows: usize,
    failed: usize,
    /// The largest relative error.
    worst: f64,
}

impl Tally {
    /// Evaluates and counts a `row`. If it fails, that is printed with the row's `place`.
    fn add(&mut self, row: &Row, place: &str) {
        let result = functions::evaluate(&row.function, &row.args);
        let error = result.as_ref().map_or(f64::INFINITY, |&value| row.relative_error(value));
        self.rows += 1;
        self.worst = self.worst.max(if error.is_finite() { error } else { ERROR_WITHOUT_VALUE });
        if error <= row.rel_tol {
            return;
        }
        self.failed += 1;
        let outcome = match result {
            Ok(value) => format!("{value:e}"),
            Err(error) => format!("{error:#}"),
        };
        eprintln!("{place}: {} {} should be {:e}: {outcome}", row.function, row.args, row.value);
    }
}

pub fn own_tables() -> PathBuf {
    crate::tools::root().join("xtask/reference")
}

fn evaluate(folder: &Path) -> Result<BTreeMap<String, Tally>> {
    let mut tallies = BTreeMap::<String, Tally>::new();
    for entry in std::fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let path = entry?.path();
        if path.extension().is_none_or(|extension| extension != "jsonl") {
            continue;
        }
        let table = std::fs::read_to_string(&path)?;
        for (line, number) in table.lines().zip(1..) {
            if line.trim().is_empty() {
                continue;
            }
            let place = format!("{}:{number}", path.display());
            let row: Row = serde_json::from_str(line).context(place.clone())?;
            tallies.entry(row.function.clone()).or_default().add(&row, &place);
        }
    }
    ensure!(!tallies.is_empty(), "{} holds no rows in *.jsonl files", folder.display());
    Ok(tallies)
}

pub fn report(folder: &Path, json: bool) -> Result<()> {
    let tallies = evaluate(folder)?;
    if json {
        println!("{:#}", json!({"functions": tallies}));
    } else {
        println!("| Function | Rows | Failed | Worst relative error |\n| --- | --- | --- | --- |");
        for (name, Tally { rows, failed, worst }) in &tallies {
            println!("| `{name}` | {rows} | {failed} | {worst:.0e} |");
        }
    }
    let failed: usize = tallies.values().map(|tally| tally.failed).sum();
    ensure!(failed == 0, "{failed} rows are out of tolerance or of an unknown function");
    Ok(())
}

#[test]
fn every_reference_row_is_within_its_tolerance() {
    report(&own_tables(), false).unwrap();
}

#[test]
fn wrong_values_and_unknown_functions_fail() {
    let tally = |function: &str, value: f64| {
        let row = Row { function: function.into(), args: json!({"x": 0}), value, rel_tol: 1e-9 };
        let mut tally = Tally::default();
        tally.add(&row, "test");
        (tally.failed, tally.worst)
    };
    // Q(0) is 1/2.
    assert_eq!(tally("gaussian_q", 0.5), (0, 0.0));
    assert_eq!(tally("gaussian_q", 2.0), (1, 0.75));
    assert_eq!(tally("unknown", 0.5), (1, ERROR_WITHOUT_VALUE));
}
