//! `fadekit inspect`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fadekit_io::{ArrayFile, Format, IqReader, SampleFormat, Variable};
use serde_json::{Value, json};

use crate::arrays::example_flags;
use crate::ports::example_ports;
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
        if SampleFormat::of(&self.file).is_some()
            || self.file.extension().is_some_and(|end| end.to_string_lossy().starts_with("sigmf-"))
        {
            return samples(name, &self.file, run);
        } else if Format::of(&self.file)? != Format::Text {
            return self.arrays(name, &ArrayFile::open(&self.file)?, false, run);
        } else if let Some(description) = crate::stored::describe(&self.file) {
            return stored(name, description?, run);
        }
        match self.as_array() {
            Some((file, apart)) => self.arrays(name, &file, apart, run),
            None => self.table(name, run),
        }
    }

    /// A text of several columns that are all numbers, and complex or unnamed; and whether they are pairs of parts.
    fn as_array(&self) -> Option<(ArrayFile, bool)> {
        let file = ArrayFile::open(&self.file).ok()?;
        let (columns, complex) = (file.variables()[0].shape()[1], file.variables()[0].is_complex());
        if columns < if complex { 2 } else { 4 } {
            return None;
        }
        let table = fadekit_io::Table::open(&self.file, None).ok();
        let apart = table.as_ref().is_some_and(paired);
        (complex || apart || table?.headers()[0] == "1").then_some((file, apart))
    }

    fn table(&self, name: String, run: &mut Run) -> Result<Value> {
        let file = self.table.open(&self.file, run)?;
        run.report.note(format!("{name}: a table of {} rows", file.rows()));
        let mut table = Table::new(["column", "header", "unit", "numbers"]);
        let mut columns = Vec::new();
        for (header, number) in file.headers().into_iter().zip(1..).take(1000) {
            let column =
                file.complex_column(&number.to_string()).map_err(|error| run.warn(error)).ok();
            let (unit, numbers) = column
                .map_or((None, 0), |column| (column.unit, column.values.iter().flatten().count()));
            table.row([
                number.to_string(),
                header.into(),
                unit.clone().unwrap_or_default(),
                numbers.to_string(),
            ]);
            columns.push(
                json!({"number": number, "header": header, "unit": unit, "numbers": numbers}),
            );
        }
        run.report.table(table);
        let numeric = file.numeric_columns();
        let like = |words: &[&str]| {
            numeric.iter().copied().find(|&k| {
                words.iter().any(|word| file.names()[k - 1].to_lowercase().starts_with(word))
            })
        };
        let command = match (
            like(&["dist", "range"]),
            like(&["pl", "loss", "path"]),
            like(&["p_rx", "prx", "power", "rs", "rx", "level"]),
        ) {
            _ if file.headers().len() == 2 && paired(&file) => {
                format!("fadekit fit fading {} --axes sample,part", quote(&name))
            }
            _ if file.has_column("aoa") && file.has_column("aod") => {
                format!("fadekit capacity --model {} --rx 4 --tx 4", quote(&name))
            }
            (Some(distance), Some(loss), _) => {
                format!("fadekit fit pathloss {} --distance {distance} --loss {loss}", quote(&name))
            }
            (Some(distance), _, Some(power)) => {
                format!(
                    "fadekit fit pathloss {} --distance {distance} --power {power}",
                    quote(&name)
                )
            }
            _ => format!(
                "fadekit fit fading {} --column {}",
                quote(&name),
                numeric.last().unwrap_or(&1)
            ),
        };
        run.report
            .note(format!("To use it, after checking that these are the columns:\n  {command}"));
        Ok(
            json!({"source": name, "format": "table", "rows": file.rows(), "columns": columns, "command": command}),
        )
    }

    fn arrays(&self, name: String, file: &ArrayFile, apart: bool, run: &mut Run) -> Result<Value> {
        run.input(&self.file)?;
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
        file.other_names().iter().for_each(|other| {
            table.row([other.clone(), String::new(), "not a numeric array".into()])
        });
        run.report.table(table);
        // A real vector, however long, is more likely an axis than the channel.
        let largest = file.variables().iter().max_by_key(|variable| {
            let size = variable.shape().iter().product::<usize>();
            (variable.is_complex() && size > 1, size)
        });
        let command = largest.map(|variable| suggest(&name, file, variable, apart));
        if let Some(command) = &command {
            run.report
                .note(format!("To use it, after checking that these are its axes:\n  {command}"));
        }
        Ok(
            json!({"source": name, "format": file.format().to_string(), "variables": variables, "other_names": file.other_names(), "command": command}),
        )
    }
}

/// Whether the headers come in pairs such as `h11_re`, `h11_im`, or are I and Q.
fn paired(table: &fadekit_io::Table) -> bool {
    let headers = Vec::from_iter(table.headers().into_iter().map(str::to_lowercase));
    headers == ["i", "q"] || headers.chunks(2).all(|pair| matches!(pair, [re, im] if re != im && re.replace("real", "imag").replace("re", "im") == im.replace("re", "im")))
}

fn suggest(name: &str, file: &ArrayFile, variable: &Variable, apart: bool) -> String {
    let var = if file.variables().len() > 1 {
        format!(" --var {}", quote(variable.name()))
    } else {
        String::new()
    };
    let (name, long) = (quote(name), variable.shape().iter().filter(|&&length| length > 1).count());
    match (file.format(), variable.shape()) {
        (Format::Touchstone, &[_, ports, _]) => {
            format!("fadekit capacity {name} {}", example_ports(ports))
        }
        _ if long < 2 => format!("fadekit fit fading {name}{var}"),
        (Format::Text, &[_, columns]) if columns % 2 == 0 && apart => {
            format!(
                "fadekit validate {name} {},2 --axes sample,rx,tx,part",
                crate::arrays::example_shape(columns / 2)
            )
        }
        (format, _) => {
            let flags = example_flags(format, variable);
            format!(
                "fadekit {} {name}{var} {flags}",
                if flags.contains("sample,rx,tx") || long > 2 { "validate" } else { "capacity" }
            )
        }
    }
}

fn samples(name: String, path: &Path, run: &mut Run) -> Result<Value> {
    let rate = IqReader::open(run.input(path)?, None, 1)?.sample_rate();
    let flag = if rate.is_some() { "" } else { " --sample-rate-hz 1e6" };
    let command = format!("fadekit apply {} faded.cf32 --model itu-veha{flag}", quote(&name));
    run.report.note(format!("{name}: IQ samples"));
    run.report.note(format!("To use it, after checking its sample rate:\n  {command}"));
    Ok(json!({"source": name, "format": "iq", "sample_rate_hz": rate, "command": command}))
}

/// A model file of this `kind`, or else a sounder file.
fn stored(name: String, kind: Option<String>, run: &mut Run) -> Result<Value> {
    let (format, command) = match &kind {
        Some(_) => ("model", format!("fadekit capacity --model {}", quote(&name))),
        None => ("sounder", format!("fadekit estimate paths DATA --sounder {}", quote(&name))),
    };
    run.report.note(format!(
        "{name}: a {format} file{}",
        kind.as_ref().map_or(String::new(), |kind| format!(" of the kind '{kind}'"))
    ));
    run.report.note(format!("To use it:\n  {command}"));
    Ok(json!({"source": name, "format": format, "kind": kind, "command": command}))
}

/// A word that a POSIX shell takes literally.
fn quote(word: &str) -> String {
    let plain = word.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c));
    if word.starts_with('-') {
        quote(&format!("./{word}"))
    } else if plain {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}
