//! One result for each value of a column: `--group-by`.

use fadekit_core_math::parallel;
use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::conditions::labels;
use super::{UserTable, check_filled};
use crate::error::{Result, ensure};
use crate::job::{Job, Part};
use crate::notice::{Notice, NoticeCode};
use crate::report::Table;
use crate::text::joined;

/// More cells, floors or runs than a campaign has. A column of readings passes it.
const MAX_GROUPS: usize = 10_000;

/// The rows of a table that share a value in the column of `group_by`, and their result.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Group<T> {
    /// That value as text; empty for the rows that have none.
    pub value: String,
    /// The result, unless there is an error; JSON has its keys in this one's place.
    #[serde(flatten)]
    pub result: Option<T>,
    /// Why the group gave no result, if it gave none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Its own notices.
    pub notices: Vec<Notice>,
}

/// The rows of one group.
struct Members {
    value: String,
    /// For each table.
    rows: Vec<Vec<usize>>,
}

/// Does the `work` for each value of the `column`, on that value's rows of those `tables` that have
/// any. Call it after the work on all rows, whose notices the groups then do not repeat.
pub fn each_group<T: Send>(
    tables: &[UserTable],
    column: &str,
    job: &mut Job,
    work: impl Fn(&[UserTable], &mut Job) -> Result<T> + Sync,
) -> Result<Vec<Group<T>>> {
    tables.iter().try_for_each(|table| check_filled(table, column, job))?;
    let members = members(tables, column)?;
    let progress = job.progress("groups", Some(members.len() as u64));
    let groups = parallel::map(members.len(), |k| {
        let Members { value, rows } = &members[k];
        let parts = tables.iter().zip(rows).filter(|(_, rows)| !rows.is_empty());
        let parts = parts.map(|(table, rows)| table.only(rows));
        let mut own = Job::default();
        let result = work(&Vec::from_iter(parts), &mut own);
        progress.advance(1);
        Group {
            value: value.clone(),
            error: result.as_ref().err().map(ToString::to_string),
            result: result.ok(),
            notices: own.notices().to_vec(),
        }
    });

    let given = Vec::from_iter(job.notices().iter().map(|notice| notice.code));
    let parts = groups.iter().map(|group| Part {
        name: format!("{column}={}", group.value),
        error: group.error.as_deref(),
        notices: group.notices.iter().filter(|notice| !given.contains(&notice.code)).collect(),
    });
    job.sum_up("groups", NoticeCode::SkippedGroups, &Vec::from_iter(parts));
    Ok(groups)
}

/// In ascending order if all values are numbers, and otherwise as they first appear.
fn members(tables: &[UserTable], column: &str) -> Result<Vec<Members>> {
    let mut groups: IndexMap<String, Members> = IndexMap::new();
    for (place, table) in tables.iter().enumerate() {
        for (row, value) in labels(table, column)?.into_iter().enumerate() {
            let key = value.to_lowercase();
            let empty = || Members { value, rows: vec![Vec::new(); tables.len()] };
            groups.entry(key).or_insert_with(empty).rows[place].push(row);
            ensure!(
                groups.len() <= MAX_GROUPS,
                "--group-by {column} makes more groups than the limit of {MAX_GROUPS}"
            );
        }
    }
    let mut groups = Vec::from_iter(groups.into_values());
    let number = |group: &Members| group.value.parse::<f64>().ok();
    if groups.iter().all(|group| number(group).is_some() || group.value.is_empty()) {
        let place = |group: &Members| number(group).unwrap_or(f64::INFINITY);
        groups.sort_by(|a, b| place(a).total_cmp(&place(b)));
    }
    Ok(groups)
}

/// A row for each group: its value in the `column`, the `cells` of its result under the `headings`,
/// and the codes of its notices, or its error.
pub fn group_table<T>(
    column: &str,
    groups: &[Group<T>],
    headings: &[&str],
    cells: impl Fn(&T) -> Vec<String>,
) -> Table {
    let mut table = Table::new([&[column], headings, &["notices"]].concat());
    for group in groups {
        let mut figures = group.result.as_ref().map(&cells).unwrap_or_default();
        figures.resize(headings.len(), "–".into());
        let codes = IndexSet::<NoticeCode>::from_iter(group.notices.iter().map(|it| it.code));
        let remark = group.error.clone().unwrap_or_else(|| joined(codes, ", "));
        table.row([vec![group.value.clone()], figures, vec![remark]].concat());
    }
    table
}
