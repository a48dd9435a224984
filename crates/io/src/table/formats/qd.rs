//! The output of NIST's Q-D ray tracer: a JSON object for each link, with lists by step and path.

use serde_json::{Deserializer, Value};

use super::{Content, TableFormat};
use crate::ErrorKind;
use crate::error::{Outcome, damaged, mismatch};
use crate::table::cells::{Cell, Cells};

/// The key of each number that names a link, and its column.
const LINK: [(&str, &str); 4] =
    [("TX", "tx"), ("RX", "rx"), ("PAA_TX", "paa_tx"), ("PAA_RX", "paa_rx")];
/// Likewise of each list. The "elevations" are zenith angles. Directions point away from each node,
/// as ours do.
const PATH: [(&str, &str); 7] = [
    ("Delay", "delay_s"),
    ("Gain", "power_db"),
    ("Phase", "phase_rad"),
    ("AODAZ", "aod_deg"),
    ("AODEL", "zod_deg"),
    ("AOAAZ", "aoa_deg"),
    ("AOAEL", "zoa_deg"),
];

/// Whether a text begins with an object of one of those keys.
pub(super) fn begins(text: &str) -> bool {
    let Some(object) = text.trim_start().strip_prefix('{') else { return false };
    let first_key = object.split('"').nth(1).unwrap_or_default();
    LINK.iter().chain(&PATH).any(|(key, _)| *key == first_key)
}

/// A row for each path, on the line where its link begins.
pub(super) fn read(text: &str) -> Outcome<Content> {
    let mut cells = Cells::of_values();
    let mut links = Deserializer::from_str(text).into_iter::<Value>();
    let mut line = 1;
    let mut start = 0;
    while let Some(link) = links.next() {
        let link = link.map_err(|error| match error.is_eof() {
            true => ErrorKind::CutOff("it ends within a link".into()),
            false => ErrorKind::Damaged(error.to_string()),
        })?;
        let own_text = &text[start..links.byte_offset()];
        let inner_lines = own_text.trim_start().matches('\n').count() as u64;
        line += own_text.matches('\n').count() as u64;
        add_link(&link, line - inner_lines, &mut cells)?;
        start = links.byte_offset();
    }
    if cells.rows() == 0 {
        return mismatch("none of its links has a path");
    }
    let [link, path] = [&LINK[..], &PATH].map(|keys| Vec::from_iter(keys.iter().map(|key| key.1)));
    Ok(Content::under(&[link, vec!["snapshot"], path].concat(), TableFormat::Qd, cells))
}

fn add_link(link: &Value, line: u64, cells: &mut Cells) -> Outcome<()> {
    let mut names = Vec::new();
    for (key, _) in LINK {
        match link[key].as_f64() {
            Some(number) => names.push(number),
            None => return damaged(format!("the link on line {line} has no number {key}")),
        }
    }
    let mut lists: Vec<Vec<Vec<f64>>> = Vec::new();
    for (key, _) in PATH {
        let Some(steps) = steps(&link[key]) else {
            return damaged(format!(
                "the {key} of the link on line {line} is not a list of numbers for each step"
            ));
        };
        if lists
            .first()
            .is_some_and(|first| !first.iter().map(Vec::len).eq(steps.iter().map(Vec::len)))
        {
            return damaged(format!(
                "the link on line {line} has other numbers of steps or paths in {key} than in Delay"
            ));
        }
        lists.push(steps);
    }
    for (step, delays) in lists[0].iter().enumerate() {
        for path in 0..delays.len() {
            let values = lists.iter().map(|list| list[step][path]);
            let row = names.iter().copied().chain([step as f64]).chain(values);
            cells.push_values(line, row.map(|value| Cell::Number(value.into())));
        }
    }
    Ok(())
}

/// The numbers of each step. MATLAB writes a list of one as its number, and NaN as null. A flat list
/// is refused, since it could be one step or one path.
fn steps(list: &Value) -> Option<Vec<Vec<f64>>> {
    let steps = list.as_array()?;
    if steps.len() > 1 && !steps.iter().any(Value::is_array) {
        return None;
    }
    let number = |value: &Value| if value.is_null() { Some(f64::NAN) } else { value.as_f64() };
    let paths = |step: &Value| match step {
        Value::Array(paths) => paths.iter().map(number).collect(),
        single => Some(vec![number(single)?]),
    };
    steps.iter().map(paths).collect()
}
