//! The library as Rust users call it. The program's tests cover the figures of each job.

mod data;
mod models;
mod options;
mod outcomes;
mod support;
