//! Whether a text holds matrices or a table, from its first lines.

use super::suggestions::are_paired_parts;

/// Narrower rows of real numbers are rather columns of a table than matrices.
const FEWEST_REAL_ENTRIES: usize = 4;

pub enum Text {
    /// One in each row: complex, without a header, or in `paired` columns of real and imaginary parts.
    Matrices {
        paired: bool,
    },
    Table,
}

impl Text {
    pub fn of(start: &str) -> Self {
        let lines = start.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        let mut rows = lines.map(cells);
        let Some(first) = rows.next() else { return Self::Table };
        let second = rows.next().unwrap_or_else(|| first.clone());
        let is_wide = first.len() >= FEWEST_REAL_ENTRIES;
        let paired = is_wide && are_paired_parts(&first);
        let is_unnamed = is_wide && first.iter().all(|cell| is_number(cell));
        let is_complex = second.len() > 1
            && second.iter().all(|cell| is_number(cell))
            && second.iter().any(|cell| cell.trim_end_matches(')').ends_with(['i', 'j']));
        if paired || is_unnamed || is_complex { Self::Matrices { paired } } else { Self::Table }
    }
}

/// A comma separates only where nothing else does, since it may be the decimal mark.
fn cells(line: &str) -> Vec<&str> {
    let separator = ['\t', ';', ','].into_iter().find(|&mark| line.contains(mark)).unwrap_or(' ');
    let cells = line.split(separator).map(|cell| cell.trim().trim_matches('"'));
    cells.filter(|cell| !cell.is_empty()).collect()
}

fn is_number(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['(', '+', '-', '.']).to_lowercase();
    digits.starts_with(|c: char| c.is_ascii_digit())
        || digits.starts_with("nan")
        || digits.starts_with("inf")
}
