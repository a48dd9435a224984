//! A table of text cells.

use super::{escape, printable};

pub struct Table {
    /// The header, then the body.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { rows: vec![header.into_iter().map(|cell| cell.to_string()).collect()] }
    }

    /// Adds a row; one that is shorter than the header ends in empty cells.
    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let mut cells: Vec<String> =
            cells.into_iter().map(|cell| printable(&cell).replace('\n', " ")).collect();
        cells.resize(self.rows[0].len(), String::new());
        self.rows.push(cells);
    }

    /// Columns of words are set flush left, and those of numbers flush right.
    fn text_columns(&self) -> Vec<bool> {
        let is_word = |cell: &String| cell.starts_with(char::is_alphabetic);
        (0..self.rows[0].len()).map(|k| self.rows[1..].iter().any(|row| is_word(&row[k]))).collect()
    }

    pub(super) fn text(&self) -> String {
        let width = |k: usize| {
            self.rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0).min(200)
        };
        let columns: Vec<(usize, bool)> =
            self.text_columns().into_iter().enumerate().map(|(k, text)| (width(k), text)).collect();
        let pad = |(cell, &(width, text)): (&String, &(usize, bool))| {
            if text { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        let line = |row: &Vec<String>| {
            Vec::from_iter(row.iter().zip(&columns).map(pad)).join("  ").trim_end().to_owned()
                + "\n"
        };
        self.rows.iter().map(line).collect()
    }

    pub(super) fn html(&self) -> String {
        let text_columns = self.text_columns();
        let line = |(index, row): (usize, &Vec<String>)| {
            let tag = if index == 0 { "th" } else { "td" };
            let cell = |(cell, &text): (&String, &bool)| {
                format!(
                    "<{tag}{}>{}</{tag}>",
                    if text { " class=\"text\"" } else { "" },
                    escape(cell)
                )
            };
            format!("<tr>{}</tr>\n", String::from_iter(row.iter().zip(&text_columns).map(cell)))
        };
        format!(
            "<div class=\"table\"><table>\n{}</table></div>\n",
            String::from_iter(self.rows.iter().enumerate().map(line))
        )
    }
}
