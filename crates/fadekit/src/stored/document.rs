//! A stored file as a table of keys, behind its `format` line.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::error::{Context, Result, bail, ensure, fault};

/// The format that is written, and the newest that is read.
const FORMAT: i64 = 1;

/// The keys of the file, in lower case and without `format`.
pub fn load(path: &Path) -> Result<Table> {
    parse(&fadekit_io::read_text(path)?).within(path.display())
}

/// Whether the first line that says anything sets `format`.
pub fn is_stored_file(path: &Path) -> bool {
    let Ok(text) = fadekit_io::read_text_start(path) else { return false };
    let mut lines = text.split(['\n', '\r']).map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('#'));
    let key = first.and_then(|line| line.split_once('=')).map(|(key, _)| key.trim());
    key.is_some_and(|key| key.eq_ignore_ascii_case("format"))
}

fn parse(text: &str) -> Result<Table> {
    let mut table = lower_case(text.parse().map_err(fault)?)?;
    match table.remove("format") {
        Some(Value::Integer(FORMAT)) => Ok(table),
        Some(Value::Integer(newer)) if newer > FORMAT => bail!(
            "the file has format {newer}, but this fadekit reads up to format {FORMAT}; \
             it needs a newer release"
        ),
        _ => bail!("the file must begin with the line `format = {FORMAT}`"),
    }
}

/// A table or other `value` as its typed form.
pub fn convert<T: DeserializeOwned>(value: impl Into<Value>) -> Result<T> {
    let one_line = |error: toml::de::Error| fault(error.to_string().trim().replace('\n', " "));
    value.into().try_into().map_err(one_line)
}

/// The keys of typed `content`; those without a value are left out.
pub fn to_table(content: &impl Serialize) -> Result<Table> {
    Table::try_from(content).map_err(fault)
}

/// Whether the value of this `key` is the name of another file.
fn names_file(key: &str) -> bool {
    key == "file" || key.ends_with("_file")
}

/// Keys and names are read in any letter case; file names keep theirs.
fn lower_case(table: Table) -> Result<Table> {
    fn lower_value(key: &str, value: Value) -> Result<Value> {
        Ok(match value {
            Value::Table(table) => Value::Table(lower_case(table)?),
            Value::Array(items) => {
                let items = items.into_iter().map(|item| lower_value(key, item));
                Value::Array(items.collect::<Result<_>>()?)
            }
            Value::String(name) if !names_file(key) => Value::String(name.trim().to_lowercase()),
            other => other,
        })
    }
    let mut lowered = Table::new();
    for (key, value) in table {
        let key = key.to_lowercase();
        let earlier = lowered.insert(key.clone(), lower_value(&key, value)?);
        ensure!(earlier.is_none(), "the key `{key}` is given twice");
    }
    Ok(lowered)
}

/// A `table` from the `folder` as it must read in a file at `destination`: the files that it names
/// lie beside it, so from any other folder they need their whole paths.
pub fn moved(mut table: Table, folder: &Path, destination: &Path) -> Result<Table> {
    fn prefix_files(table: &mut Table, folder: &Path) {
        for (key, value) in table {
            match value {
                Value::Table(inner) => prefix_files(inner, folder),
                Value::Array(items) => {
                    for inner in items.iter_mut().filter_map(Value::as_table_mut) {
                        prefix_files(inner, folder);
                    }
                }
                Value::String(name) if names_file(key) => {
                    *name = folder.join(&name).display().to_string();
                }
                _ => {}
            }
        }
    }
    // The empty path stands for the working folder, but has no absolute form.
    let folder = std::path::absolute(Path::new(".").join(folder)).map_err(fault)?;
    let destination = std::path::absolute(destination).map_err(fault)?;
    if destination.parent() != Some(&folder) {
        prefix_files(&mut table, &folder);
    }
    Ok(table)
}

/// The text of a stored file, with a matrix row on each line.
pub fn to_text(table: &Table) -> String {
    let mut text = format!("format = {FORMAT}\n");
    write_table(&mut text, "", table);
    text
}

/// TOML wants the plain keys of a table before its sections.
fn write_table(text: &mut String, prefix: &str, table: &Table) {
    let is_section = |value: &Value| value.is_table() || value.get(0).is_some_and(Value::is_table);
    for (key, value) in table.iter().filter(|(_, value)| !is_section(value)) {
        match value {
            Value::Array(rows) if rows.iter().any(Value::is_array) => {
                *text += &format!("{key} = [\n");
                for row in rows {
                    *text += &format!("  {row},\n");
                }
                *text += "]\n";
            }
            _ => *text += &format!("{key} = {value}\n"),
        }
    }
    for (key, value) in table.iter().filter(|(_, value)| is_section(value)) {
        let (sections, heading) = match value {
            Value::Array(list) => (&list[..], format!("[[{prefix}{key}]]")),
            _ => (std::slice::from_ref(value), format!("[{prefix}{key}]")),
        };
        for section in sections.iter().filter_map(Value::as_table) {
            *text += &format!("\n{heading}\n");
            write_table(text, &format!("{prefix}{key}."), section);
        }
    }
}
