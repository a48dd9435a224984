//! `fadekit inspect`.

use std::path::PathBuf;

use anyhow::Result;
use fadekit_io::{ArrayFile, Layout, Variable};
use serde_json::{Value, json};

use crate::arrays::example_axes;
use crate::report::{Table, shape_text};
use crate::run::Run;
use crate::tables::TableFlags;

/// Show what a file holds, and the command that would use it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit inspect channels.npy")]
pub struct Inspect {
    /// The file to look into
    file: PathBuf,
    #[command(flatten)]
    table: TableFlags,
}

impl Inspect {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let name = self.file.display().to_string();
        run.report.title = format!("Contents of {name}");
        if fadekit_io::is_text_file(&self.file) { self.table(name, run) } else { self.arrays(name, run) }
    }

    fn table(&self, name: String, run: &mut Run) -> Result<Value> {
        let file = self.table.open(&self.file, run)?;
        run.report.note(format!("{name}: a table of {} rows", file.rows()));
        let mut table = Table::new(["column", "header", "unit", "numbers"]);
        let mut columns = Vec::new();
        for (header, number) in file.headers().into_iter().zip(1..).take(1000) {
            let column = file.complex_column(&number.to_string()).map_err(|error| run.warn(error)).ok();
            let (unit, numbers) =
                column.map_or((None, 0), |column| (column.unit, column.values.iter().flatten().count()));
            table.row([
                number.to_string(),
                header.into(),
                unit.clone().unwrap_or_default(),
                numbers.to_string(),
            ]);
            columns.push(json!({"number": number, "header": header, "unit": unit, "numbers": numbers}));
        }
        run.report.table(table);
        let numeric = file.numeric_columns();
        let like = |words: &[&str]| {
            numeric
                .iter()
                .copied()
                .find(|&k| words.iter().any(|word| file.names()[k - 1].to_lowercase().starts_with(word)))
        };
        let command = match (
            like(&["dist", "range"]),
            like(&["pl", "loss", "path"]),
            like(&["p_rx", "prx", "power", "rs", "rx", "level"]),
        ) {
            (Some(distance), Some(loss), _) => {
                format!("fadekit fit pathloss {} --distance {distance} --loss {loss}", quote(&name))
            }
            (Some(distance), _, Some(power)) => {
                format!("fadekit fit pathloss {} --distance {distance} --power {power}", quote(&name))
            }
            _ => format!("fadekit fit fading {} --column {}", quote(&name), numeric.last().unwrap_or(&1)),
        };
        run.report.note(format!("To use it, after checking that these are the columns:\n  {command}"));
        Ok(
            json!({"file": name, "format": "table", "rows": file.rows(), "columns": columns, "command": command}),
        )
    }

    fn arrays(&self, name: String, run: &mut Run) -> Result<Value> {
        let file = ArrayFile::open(run.input(&self.file)?)?;
        run.report.note(format!("{name}: {}", file.format()));
        let mut table = Table::new(["variable", "shape", "values"]);
        let mut variables = Vec::new();
        for variable in file.variables() {
            let kind = if variable.is_complex() { "complex" } else { "real" };
            table.row([
                variable.name().into(),
                shape_text(variable.shape()),
                format!("{kind} {}", variable.storage()),
            ]);
            variables.push(json!({"name": variable.name(), "shape": variable.shape(), "complex": variable.is_complex(), "storage": variable.storage()}));
        }
        file.other_names()
            .iter()
            .for_each(|other| table.row([other.clone(), String::new(), "not a numeric array".into()]));
        run.report.table(table);
        let largest =
            file.variables().iter().max_by_key(|variable| variable.shape().iter().product::<usize>());
        let command = largest.map(|variable| suggest(&name, variable, file.variables().len() > 1));
        if let Some(command) = &command {
            run.report.note(format!("To use it, after checking that these are its axes:\n  {command}"));
        }
        Ok(
            json!({"file": name, "format": file.format(), "variables": variables, "other_names": file.other_names(), "command": command}),
        )
    }
}

fn suggest(file: &str, variable: &Variable, named: bool) -> String {
    let shape = variable.shape();
    let axes =
        Layout::guess_matrices(shape).map_or_else(|| example_axes(shape.len()), |layout| layout.to_string());
    let var = if named { format!(" --var {}", quote(variable.name())) } else { String::new() };
    let command = if shape.len() > 2 { "validate" } else { "capacity" };
    format!("fadekit {command} {}{var} --axes {axes}", quote(file))
}

/// A word that a POSIX shell takes literally.
fn quote(word: &str) -> String {
    let plain = word.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c));
    if plain { word.into() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
