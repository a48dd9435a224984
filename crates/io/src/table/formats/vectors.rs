//! Vectors of one length, or the columns of a matrix, in a file of arrays.

use std::collections::BTreeMap;
use std::path::Path;

use fadekit_core_math::{Complex64, check};

use super::{Content, TableFormat};
use crate::error::{Outcome, at, mismatch};
use crate::limits::MAX_TABLE_CELLS;
use crate::table::MOST_LISTED;
use crate::table::cells::{Cell, Cells};
use crate::table::header::Heading;
use crate::{Array, ArrayFile, Axis, Layout, Result, Variable};

/// A wider matrix is an array of measurements, and no table.
const MOST_MATRIX_COLUMNS: usize = 256;

/// The variables that make one table.
struct Sheet<'a> {
    /// Vectors, or a single matrix.
    variables: Vec<&'a Variable>,
    rows: usize,
    columns: usize,
}

impl Sheet<'_> {
    fn name(&self) -> &str {
        self.variables[0].name()
    }

    fn is_matrix(&self) -> bool {
        self.variables.len() < self.columns
    }

    /// Scalars and a lone vector are mostly settings, such as a carrier or a list of tones.
    fn is_likely(&self) -> bool {
        self.rows > 1 && self.columns > 1
    }
}

/// `wanted` names any variable of the sheet.
pub(super) fn read(path: &Path, wanted: Option<&str>) -> Result<Content> {
    let file = ArrayFile::open(path)?;
    let mut others = sheets(file.variables());
    let sheet = at(path, || take_sheet(&mut others, wanted))?;
    others.retain(|other| wanted.is_none() && other.is_likely());

    let mut arrays = Vec::new();
    for variable in &sheet.variables {
        let layout = at(path, || Layout::new(&vec![Axis::Sample; variable.shape().len()]))?;
        let mut values = Array::read(&[variable], &layout)?.into_values();
        if variable.storage() == "float32" {
            values.iter_mut().for_each(|z| *z = Complex64::new(as_typed(z.re), as_typed(z.im)));
        }
        arrays.push(values);
    }
    let mut cells = Cells::of_values();
    for row in 0..sheet.rows {
        let width = sheet.columns / arrays.len();
        let values =
            arrays.iter().flat_map(|values: &Vec<Complex64>| &values[row * width..][..width]);
        cells.push_values(row as u64 + 1, values.map(|&value| Cell::Number(value)));
    }

    Ok(Content {
        format: TableFormat::Arrays,
        cells,
        headings: headings(&sheet),
        first: 0,
        sheet: Some(sheet.name().into()),
        other_sheets: others.iter().map(|other| other.name().into()).collect(),
    })
}

/// The shortest decimal of a single, as its user sees it: 2.4, and not 2.4000000954.
fn as_typed(value: f64) -> f64 {
    (value as f32).to_string().parse().unwrap_or(value)
}

/// The likeliest first: vectors before a matrix, and then the one of most columns and rows.
fn sheets(variables: &[Variable]) -> Vec<Sheet<'_>> {
    let mut by_length: BTreeMap<usize, Vec<&Variable>> = BTreeMap::new();
    let mut sheets = Vec::new();
    // Two parts such as `gain_re` and `gain_im` stay two columns, as in a text.
    for variable in variables.iter().filter(|it| it.imaginary.is_none() && it.elements() > 0) {
        let long_axes = Vec::from_iter(variable.shape().iter().filter(|&&length| length > 1));
        match long_axes[..] {
            [] | [_] => by_length.entry(variable.elements()).or_default().push(variable),
            [&rows, &columns] if columns <= MOST_MATRIX_COLUMNS => {
                sheets.push(Sheet { variables: vec![variable], rows, columns });
            }
            _ => {}
        }
    }
    for (rows, variables) in by_length {
        sheets.push(Sheet { rows, columns: variables.len(), variables });
    }
    sheets.sort_by_key(|it| {
        std::cmp::Reverse((it.is_likely(), it.rows > 1, !it.is_matrix(), it.columns, it.rows))
    });
    sheets
}

fn take_sheet<'a>(sheets: &mut Vec<Sheet<'a>>, wanted: Option<&str>) -> Outcome<Sheet<'a>> {
    if sheets.is_empty() {
        return mismatch("it holds no vectors that could be the columns of a table");
    }
    let has = |sheet: &Sheet, name: &str| sheet.variables.iter().any(|it| it.name() == name);
    let Some(place) = sheets.iter().position(|sheet| wanted.is_none_or(|name| has(sheet, name)))
    else {
        let names = sheets.iter().flat_map(|sheet| &sheet.variables).map(|it| it.name());
        let names = Vec::from_iter(names.take(MOST_LISTED)).join(", ");
        let wanted = wanted.unwrap_or_default();
        return mismatch(format!("it has no vector or matrix '{wanted}', but has: {names}"));
    };
    let sheet = sheets.remove(place);
    let cells = sheet.rows.saturating_mul(sheet.columns);
    check::at_most("the number of values in the table", cells, MAX_TABLE_CELLS)?;
    Ok(sheet)
}

/// The fields of one struct are also known without its name.
fn headings(sheet: &Sheet<'_>) -> Vec<Heading> {
    if sheet.is_matrix() {
        return (1..=sheet.columns).map(|number| Heading::new(number.to_string(), true)).collect();
    }
    let parent = sheet.name().rfind('.').map_or("", |dot| &sheet.name()[..=dot]);
    let is_shared = sheet.variables.iter().all(|variable| variable.name().starts_with(parent));
    let heading = |variable: &&Variable| {
        let field = &variable.name()[if is_shared { parent.len() } else { 0 }..];
        Heading { text: variable.name().into(), ..Heading::new(field.into(), true) }
    };
    sheet.variables.iter().map(heading).collect()
}
