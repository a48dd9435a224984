//! What a command shows to people: text on the terminal, and the same with plots as a page.

mod chart;
mod heat_map;
mod table;

use std::fmt::Write;

use anyhow::Result;
pub use chart::{Chart, Style};
pub use heat_map::HeatMap;
pub use table::Table;

#[derive(Default)]
pub struct Report {
    pub title: String,
    pub warnings: Vec<String>,
    blocks: Vec<Block>,
}

enum Block {
    Note(String),
    /// Our own text, whose tabs must stay.
    Script(String),
    Table(Table),
    Plots {
        heading: String,
        plots: Vec<Box<dyn Plot>>,
    },
}

pub trait Plot {
    /// A `<figure>` with its picture and legend.
    fn html(&self) -> Result<String>;
}

impl Report {
    pub fn note(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Note(text.into()));
    }

    pub fn script(&mut self, text: &str) {
        self.blocks.push(Block::Script(text.into()));
    }

    pub fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(table));
    }

    /// Plots that stand side by side on the page.
    pub fn plots(&mut self, heading: &str, plots: Vec<Box<dyn Plot>>) {
        self.blocks.push(Block::Plots { heading: heading.into(), plots });
    }

    pub fn text(&self) -> String {
        let blocks = self.blocks.iter().filter_map(|block| match block {
            Block::Note(text) => Some(printable(text) + "\n"),
            Block::Script(text) => Some(text.clone()),
            Block::Table(table) => Some(table.text()),
            Block::Plots { .. } => None,
        });
        Vec::from_iter(blocks).join("\n")
    }

    pub fn html(&self) -> Result<String> {
        let (title, style) = (escape(&self.title), include_str!("style.css"));
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        );
        for warning in &self.warnings {
            writeln!(page, "<p class=\"warning\"><b>Warning:</b> {}</p>", escape(warning))?;
        }
        for block in &self.blocks {
            match block {
                // The terminal's line breaks would be ragged on a page; those before a command stay.
                Block::Note(text) => writeln!(
                    page,
                    "<p>{}</p>",
                    Vec::from_iter(escape(text).split("\n  ").map(|part| part.replace('\n', " ")))
                        .join("\n")
                )?,
                Block::Script(text) => writeln!(page, "<pre>{}</pre>", escape(text))?,
                Block::Table(table) => page += &table.html(),
                Block::Plots { heading, plots } => {
                    let figures =
                        plots.iter().map(|plot| plot.html()).collect::<Result<String>>()?;
                    writeln!(
                        page,
                        "<h2>{}</h2>\n<div class=\"plots\">\n{figures}</div>",
                        escape(heading)
                    )?;
                }
            }
        }
        Ok(page
            + concat!(
                "<footer>fadekit ",
                env!("CARGO_PKG_VERSION"),
                "</footer>\n</body>\n</html>\n"
            ))
    }
}

fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Names come from users' files, and must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

pub fn shape_text(shape: &[usize]) -> String {
    if shape.is_empty() {
        "1".into()
    } else {
        Vec::from_iter(shape.iter().map(usize::to_string)).join("×")
    }
}

/// `digits` significant digits, with an exponent only for very large or small numbers.
pub fn significant(value: f64, digits: usize) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-4..1e7).contains(&size) => {
            format!("{value:.*}", (digits as f64 - 1.0 - size.log10().floor()).max(0.0) as usize)
        }
        _ => format!("{value:.*e}", digits - 1),
    }
}

/// [`significant`], or a dash where there is no value.
pub fn optional(value: Option<f64>, digits: usize) -> String {
    value.map_or_else(|| "–".into(), |value| significant(value, digits))
}
