//! The estimators that take a sounder's data.

mod clusters;
mod hardware;
mod mechanisms;
mod paths;
#[path = "../../examples/scenes/mod.rs"]
mod scenes;
mod shapes;
mod tails;
mod tracks;
mod wavefronts;

use fadekit_core_math::{Complex64, MatrixBatch};

/// A `snapshot` after a `change` to its entries.
fn changed(snapshot: &MatrixBatch, change: impl FnOnce(&mut [Complex64])) -> MatrixBatch {
    let mut entries = snapshot.entries().to_vec();
    change(&mut entries);
    MatrixBatch::new(snapshot.shape(), entries).unwrap()
}
