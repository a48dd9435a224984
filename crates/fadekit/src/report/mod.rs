//! What a job shows to people: notes, tables and plots, and the HTML page of them.

mod content;
mod dot_map;
#[cfg(feature = "report")]
mod html;
mod page;
mod plot;
mod table;

pub use content::{Block, Report};
pub(crate) use dot_map::{Dot, DotMap};
pub(crate) use page::Page;
pub use plot::Plot;
pub(crate) use plot::{Chart, HeatMap, MapAxis, Style, peaks};
pub use table::Table;
