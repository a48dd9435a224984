//! A report as one page of HTML, with its plots as SVG.

mod chart;
mod dot_map;
mod frame;
mod heat_map;

use super::content::{Block, Report};
use super::plot::{Figure, Plot};
use super::table::Table;
use crate::error::{Result, fault};
use frame::escape;

impl Report {
    /// A page that needs no other file. It has plots if the job was
    /// [asked for them](crate::options::Reporting).
    pub fn html(&self) -> Result<String> {
        let title = escape(self.title());
        let style = include_str!("style.css");
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        );
        for notice in self.notices() {
            let message = escape(&notice.message);
            page += &format!("<p class=\"warning\"><b>Warning:</b> {message}</p>\n");
        }
        for block in self.blocks() {
            page += &match block {
                Block::Note(text) => paragraph(text),
                Block::Listing(text) => format!("<pre>{}</pre>\n", escape(text)),
                Block::Table(cells) => table(cells),
                Block::Plots(heading, plots) => {
                    let figures = plots.iter().map(figure).collect::<Result<String>>()?;
                    let heading = escape(heading);
                    format!("<h2>{heading}</h2>\n<div class=\"plots\">\n{figures}</div>\n")
                }
            };
        }
        let version = env!("CARGO_PKG_VERSION");
        Ok(page + &format!("<footer>fadekit {version}</footer>\n</body>\n</html>\n"))
    }
}

/// The terminal's line breaks would be ragged on a page; those before a command stay.
fn paragraph(text: &str) -> String {
    let lines = Vec::from_iter(escape(text).split("\n  ").map(|line| line.replace('\n', " ")));
    format!("<p>{}</p>\n", lines.join("\n"))
}

fn table(table: &Table) -> String {
    let word_columns = table.word_columns();
    let line = |tag: &str, cells: &[String]| {
        let cell = |(cell, &has_words): (&String, &bool)| {
            let class = if has_words { " class=\"text\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escape(cell))
        };
        format!("<tr>{}</tr>\n", String::from_iter(cells.iter().zip(&word_columns).map(cell)))
    };
    let header = line("th", table.header());
    let body = String::from_iter(table.rows().iter().map(|row| line("td", row)));
    format!("<div class=\"table\"><table>\n{header}{body}</table></div>\n")
}

fn figure(Plot(figure): &Plot) -> Result<String> {
    let drawn = match figure {
        Figure::Chart(chart) => chart::draw(chart),
        Figure::DotMap(map) => dot_map::draw(map),
        Figure::HeatMap(map) => heat_map::draw(map),
    };
    drawn.map_err(|error| fault(format!("a plot could not be drawn: {error}")))
}
