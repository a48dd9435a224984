//! Evaluates tables of reference values, one JSON object a line.

mod functions;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Deserialize)]
struct Row {
    function: String,
    args: Value,
    value: f64,
    rel_tol: f64,
}

#[derive(Default, Serialize)]
struct Tally {
    rows: usize,
    failed: usize,
    /// The largest relative error; a row that gave no value counts as 1.
    worst: f64,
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
        for (line, number) in std::fs::read_to_string(&path)?
            .lines()
            .zip(1..)
            .filter(|(line, _)| !line.trim().is_empty())
        {
            let place = format!("{}:{number}", path.display());
            let row: Row = serde_json::from_str(line).context(place.clone())?;
            let result = functions::evaluate(&row.function, &row.args);
            let error = result
                .as_ref()
                .ok()
                .map(|value| (value - row.value).abs() / row.value.abs().max(f64::MIN_POSITIVE));
            let passed = error.is_some_and(|error| error <= row.rel_tol);
            if !passed {
                let outcome =
                    result.map_or_else(|error| format!("{error:#}"), |value| format!("{value:e}"));
                eprintln!(
                    "{place}: {} {} should be {:e}: {outcome}",
                    row.function, row.args, row.value
                );
            }
            let tally = tallies.entry(row.function).or_default();
            tally.rows += 1;
            tally.failed += usize::from(!passed);
            tally.worst = tally.worst.max(error.filter(|error| error.is_finite()).unwrap_or(1.0));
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
