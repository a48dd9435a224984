//! A table of text cells.

/// Text cells, with as many in each row as in the header. [`Report`](super::Report) has an example.
#[derive(Clone, Debug)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: header.into_iter().map(|cell| cell.to_string()).collect(), rows: Vec::new() }
    }

    /// Adds a row; one that is shorter than the header ends in empty cells.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let mut cells = Vec::from_iter(cells.into_iter().map(|cell| cell.replace('\n', " ")));
        cells.resize(self.header.len(), String::new());
        self.rows.push(cells);
    }

    /// The heading of each column.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The rows below the header.
    pub fn rows(&self) -> &[Vec<String>] {
        &self.rows
    }

    /// For each column, whether it holds words, which are set flush left, rather than numbers.
    pub fn word_columns(&self) -> Vec<bool> {
        let has_word = |column: usize| {
            self.rows.iter().any(|row| row[column].starts_with(char::is_alphabetic))
        };
        (0..self.header.len()).map(has_word).collect()
    }
}
