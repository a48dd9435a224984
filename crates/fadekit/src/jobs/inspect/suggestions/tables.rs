//! The command for a table.

use std::path::Path;

use fadekit_io::{Table, TableFormat};

use super::{Suggestion, flag_with};
use crate::input::TableOptions;
use crate::stored::is_path_list;
use crate::text::quote;

/// No law is fitted to fewer values.
const FEWEST_TO_FIT: usize = 10;

/// How the names of columns begin, in lower case.
const DISTANCES: [&str; 4] = ["dist", "range", "separation", "d_"];
const LOSSES: [&str; 4] = ["pl_", "loss", "path", "atten"];
const POWERS: [&str; 9] =
    ["p_rx", "prx", "pr_", "power", "rs", "rx", "received", "level", "signal"];
const AMPLITUDES: [&str; 5] = ["amp", "env", "mag", "gain", "fading"];
/// Columns in metres that are no distance.
const POSITIONS: [&str; 7] = ["x", "y", "z", "h", "alt", "east", "north"];

struct Column {
    number: usize,
    /// In lower case, and without its unit.
    name: String,
    unit: Option<String>,
    values: Vec<f64>,
}

impl Column {
    fn begins_as(&self, beginnings: &[&str]) -> bool {
        beginnings.iter().any(|beginning| format!("{}_", self.name).starts_with(beginning))
    }

    fn is_in(&self, units: &[&str]) -> bool {
        self.unit.as_ref().is_some_and(|unit| units.contains(&&*unit.to_lowercase()))
    }

    fn is_length(&self) -> bool {
        self.is_in(&["m", "km", "ft", "mi"])
    }

    /// Whether a header might as well be a number.
    fn is_unnamed(&self) -> bool {
        self.name == self.number.to_string()
    }

    fn is_mostly_negative(&self) -> bool {
        2 * self.values.iter().filter(|&&value| value < 0.0).count() > self.values.len()
    }
}

/// Whether the `headers` come in pairs such as `h11_re`, `h11_im`, or are I and Q.
pub fn are_paired_parts(headers: &[&str]) -> bool {
    let headers = Vec::from_iter(headers.iter().map(|header| header.to_lowercase()));
    // A "re" elsewhere in the name, as in `freq_re`, is changed on both sides.
    let is_pair = |pair: &[String]| match pair {
        [re, im] => {
            re != im && re.replace("real", "imag").replace("re", "im") == im.replace("re", "im")
        }
        _ => false,
    };
    headers == ["i", "q"] || headers.chunks(2).all(is_pair)
}

/// The command repeats the `options` with which the `table` was read.
pub fn for_table(path: &Path, table: &Table, options: &TableOptions) -> Suggestion {
    if table.headers().len() == 2 && are_paired_parts(&table.headers()) {
        return Suggestion::new("fit fading", path).with("--axes sample,part");
    }
    let suggestion = if is_path_list(table) {
        for_paths(path, table)
    } else if table.has_column("azimuth") && table.has_column("gain") {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Suggestion::none(format!(
            "It is an antenna pattern, which a model or sounder file beside it takes as \
             rx = {{ kind = \"measured\", file = {name:?} }}."
        ))
    } else {
        let columns = numeric_columns(table);
        for_drive_test(path, &columns).unwrap_or_else(|| for_levels(path, &columns))
    };
    flags_of(options).into_iter().fold(suggestion, Suggestion::with)
}

fn for_paths(path: &Path, table: &Table) -> Suggestion {
    let suggestion = Suggestion::new("capacity --model", path)
        .with("--rx 4 --tx 4")
        .check("The antennas: two linear arrays of 4 only stand in for yours.");
    if table.format() != TableFormat::Qd {
        return suggestion;
    }
    suggestion
        .with("--carrier-hz 60e9")
        .check("The carrier, which the file does not state: 60 GHz only stands in for it.")
}

fn numeric_columns(table: &Table) -> Vec<Column> {
    let names = table.names();
    let column = |number: usize| {
        let column = table.complex_column(&number.to_string()).ok()?;
        let values =
            column.values.into_iter().flatten().map(|z| if z.im == 0.0 { z.re } else { z.norm() });
        let name = names[number - 1].to_lowercase();
        Some(Column { number, name, unit: column.unit, values: values.collect() })
    };
    table.numeric_columns().into_iter().filter_map(column).collect()
}

fn for_drive_test(path: &Path, columns: &[Column]) -> Option<Suggestion> {
    let find = |test: &dyn Fn(&Column) -> bool| columns.iter().find(|column| test(column));
    let (distance, reading, is_loss) = match columns {
        [distance, reading]
            if distance.is_unnamed() && distance.values.iter().all(|&it| it > 0.0) =>
        {
            (distance, reading, !reading.is_mostly_negative())
        }
        _ => {
            let distance = find(&|it| it.begins_as(&DISTANCES))
                .or_else(|| find(&|it| it.is_length() && !it.begins_as(&POSITIONS)))?;
            match find(&|it| it.begins_as(&LOSSES) && !it.is_length() && !it.is_mostly_negative()) {
                Some(loss) => (distance, loss, true),
                None => (distance, power(columns)?, false),
            }
        }
    };
    let (flag, meaning) =
        if is_loss { ("--loss", "the path loss") } else { ("--power", "the received power") };
    let mut suggestion = Suggestion::new("fit pathloss", path)
        .with(format!("--distance {} {flag} {}", distance.number, reading.number))
        .check(format!(
            "That column {} is the distance, and column {} {meaning}.",
            distance.number, reading.number
        ));
    if distance.unit.is_none() {
        let rename = quote(&format!("{}=distance_km", distance.number));
        suggestion = suggestion
            .check(format!("That the distance is in metres; if not, add --rename {rename}."));
    }
    if !is_loss {
        suggestion = suggestion.check("For absolute losses, add --tx-power-dbm.");
    }
    Some(suggestion)
}

/// The column that is likeliest to hold a received power.
fn power(columns: &[Column]) -> Option<&Column> {
    let levels = || columns.iter().filter(|it| !it.is_length() && !it.name.starts_with("tx"));
    let is_power = |it: &&Column| it.is_in(&["dbm", "dbw", "w", "mw"]);
    (levels().find(|it| is_power(it) && it.begins_as(&POWERS)))
        .or_else(|| levels().find(is_power))
        .or_else(|| levels().find(|it| it.begins_as(&POWERS)))
        .or_else(|| levels().find(|it| it.is_in(&["db"])))
}

fn for_levels(path: &Path, columns: &[Column]) -> Suggestion {
    let alone = columns.last().filter(|last| columns.len() == 1 || last.is_unnamed());
    let amplitude = || columns.iter().find(|it| it.begins_as(&AMPLITUDES));
    let found = power(columns).or_else(amplitude).or(alone);
    let Some(column) = found.filter(|column| column.values.len() >= FEWEST_TO_FIT) else {
        return Suggestion::none(
            "No column looks like a record of levels, and none like a distance with its reading. \
             Name yours with `fit fading --column`, or with `fit pathloss --distance --power`.",
        );
    };
    let suggestion =
        Suggestion::new("fit fading", path).with(format!("--column {}", column.number));
    match (&column.unit, column.is_mostly_negative()) {
        (Some(_), _) => {
            suggestion.check(format!("That column {} is the fading level.", column.number))
        }
        (None, true) => suggestion
            .with("--unit db")
            .check(format!("That column {} holds levels in dB.", column.number)),
        (None, false) => suggestion.check(format!(
            "That column {} holds amplitudes; --unit says otherwise.",
            column.number
        )),
    }
}

/// The flags that give these `options`.
fn flags_of(options: &TableOptions) -> Vec<String> {
    use serde_json::Value;
    let Ok(Value::Object(fields)) = serde_json::to_value(options) else { return Vec::new() };
    let mut flags = Vec::new();
    for (name, value) in fields {
        let flag = format!("--{}", name.replace('_', "-"));
        match value {
            Value::Bool(true) => flags.push(flag),
            Value::String(text) => flags.push(flag_with(&flag, &text)),
            Value::Array(texts) => {
                flags.extend(
                    texts.iter().filter_map(Value::as_str).map(|text| flag_with(&flag, text)),
                );
            }
            _ => {}
        }
    }
    flags
}
