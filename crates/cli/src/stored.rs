//! The TOML files that users keep: the `format` line, and numbers and matrices in them.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use fadekit_core_math::{Complex64, Mat, MatRef};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

/// The format that this program writes, and the newest that it reads.
const FORMAT: i64 = 1;

pub fn load<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse(&fadekit_io::read_text(path)?).with_context(|| path.display().to_string())
}

/// The `kind` in a stored file, which a sounder file has none of; `None` for any other text.
pub fn describe(path: &Path) -> Option<Result<Option<String>>> {
    let text = fadekit_io::read_text(path).ok()?;
    let first = text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'))?
        .to_lowercase();
    first.strip_prefix("format")?.trim_start().strip_prefix('=')?;
    Some(load(path).map(|table: Table| table.get("kind").and_then(Value::as_str).map(String::from)))
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    let mut table = lower_case(text.parse()?)?;
    match table.remove("format") {
        Some(Value::Integer(FORMAT)) => {}
        Some(Value::Integer(newer)) if newer > FORMAT => {
            bail!(
                "the file has format {newer}, but this fadekit reads up to format {FORMAT}; it needs a newer release"
            )
        }
        _ => bail!("the file must begin with the line `format = {FORMAT}`"),
    }
    convert(table)
}

pub fn convert<T: DeserializeOwned>(table: Table) -> Result<T> {
    table
        .try_into()
        .map_err(|error: toml::de::Error| anyhow!(error.to_string().trim().replace('\n', " ")))
}

/// Keys and names are read in any letter case; file names keep theirs.
fn lower_case(table: Table) -> Result<Table> {
    fn convert(key: &str, value: Value) -> Result<Value> {
        Ok(match value {
            Value::Table(table) => Value::Table(lower_case(table)?),
            Value::Array(items) => Value::Array(
                items.into_iter().map(|item| convert(key, item)).collect::<Result<_>>()?,
            ),
            Value::String(name) if !key.ends_with("file") => {
                Value::String(name.trim().to_lowercase())
            }
            other => other,
        })
    }
    let mut lowered = Table::new();
    for (key, value) in table {
        let key = key.to_lowercase();
        if lowered.insert(key.clone(), convert(&key, value)?).is_some() {
            bail!("the key `{key}` is given twice");
        }
    }
    Ok(lowered)
}

/// The text of a stored file, with a matrix row on each line.
pub fn to_text(content: &impl Serialize) -> Result<String> {
    let mut text = format!("format = {FORMAT}\n");
    write_table(&mut text, "", &Table::try_from(content)?)?;
    Ok(text)
}

fn write_table(text: &mut String, prefix: &str, table: &Table) -> std::fmt::Result {
    let is_section = |value: &Value| value.is_table() || value.get(0).is_some_and(Value::is_table);
    for (key, value) in table.iter().filter(|(_, value)| !is_section(value)) {
        match value {
            Value::Array(rows) if rows.iter().any(Value::is_array) => {
                writeln!(text, "{key} = [")?;
                rows.iter().try_for_each(|row| writeln!(text, "  {row},"))?;
                writeln!(text, "]")?;
            }
            _ => writeln!(text, "{key} = {value}")?,
        }
    }
    for (key, value) in table.iter().filter(|(_, value)| is_section(value)) {
        let (sections, open, close) = value
            .as_array()
            .map_or((std::slice::from_ref(value), "[", "]"), |list| (list, "[[", "]]"));
        for section in sections.iter().filter_map(Value::as_table) {
            writeln!(text, "\n{open}{prefix}{key}{close}")?;
            write_table(text, &format!("{prefix}{key}."), section)?;
        }
    }
    Ok(())
}

/// A real matrix, as a list of rows.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "Vec<Vec<f64>>", into = "Vec<Vec<f64>>")]
pub struct RealMatrix(pub Mat<f64>);

impl TryFrom<Vec<Vec<f64>>> for RealMatrix {
    type Error = String;

    fn try_from(rows: Vec<Vec<f64>>) -> Result<Self, String> {
        let width = rows.first().map_or(0, Vec::len);
        match rows.iter().position(|row| row.len() != width) {
            Some(k) => Err(format!(
                "row {} of a matrix has {} entries, but its first row has {width}",
                k + 1,
                rows[k].len()
            )),
            None => Ok(Self(Mat::from_fn(rows.len(), width, |i, k| rows[i][k]))),
        }
    }
}

impl From<RealMatrix> for Vec<Vec<f64>> {
    fn from(matrix: RealMatrix) -> Self {
        matrix.0.row_iter().map(|row| row.iter().copied().collect()).collect()
    }
}

/// A complex matrix: rows of real numbers, or `re` and `im` with such rows. A lone number is 1×1.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "Value", into = "Parts<RealMatrix>")]
pub struct ComplexMatrix(pub Mat<Complex64>);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Parts<T> {
    re: T,
    im: T,
}

impl TryFrom<Value> for ComplexMatrix {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let reason = |error: toml::de::Error| error.message().to_owned();
        let part = |value: Value| match value {
            Value::Array(_) => value.try_into().map(|matrix: RealMatrix| matrix.0).map_err(reason),
            _ => value.try_into().map(|number: f64| Mat::full(1, 1, number)).map_err(reason),
        };
        let (re, im) = if value.is_table() {
            let parts: Parts<Value> = value.try_into().map_err(reason)?;
            (part(parts.re)?, part(parts.im)?)
        } else {
            let re = part(value)?;
            let im = Mat::zeros(re.nrows(), re.ncols());
            (re, im)
        };
        if re.shape() != im.shape() {
            return Err("`re` and `im` of a matrix differ in shape".into());
        }
        Ok(Self(Mat::from_fn(re.nrows(), re.ncols(), |i, k| {
            Complex64::new(re[(i, k)], im[(i, k)])
        })))
    }
}

impl From<ComplexMatrix> for Parts<RealMatrix> {
    fn from(ComplexMatrix(matrix): ComplexMatrix) -> Self {
        let part = |pick: fn(Complex64) -> f64| {
            RealMatrix(Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, k| pick(matrix[(i, k)])))
        };
        Self { re: part(|z| z.re), im: part(|z| z.im) }
    }
}

impl From<MatRef<'_, Complex64>> for ComplexMatrix {
    fn from(matrix: MatRef<'_, Complex64>) -> Self {
        Self(matrix.to_owned())
    }
}
