//! The TOML files that users keep. Their keys are a stored format: see `docs/stored-files.md`.

mod arrays;
mod calibration;
mod columns;
mod document;
mod folder;
mod horn;
mod matrix;
mod padding;
mod patterns;
mod tables;

pub use arrays::{ArraySpec, link};
pub use calibration::Calibration;
pub use document::{convert, is_stored_file, load, moved, to_table, to_text};
pub use folder::{Folder, Tables};
pub use matrix::{ComplexMatrix, RealMatrix};
pub use tables::{PathChoice, PathList, is_path_list, path_list, system_response};
