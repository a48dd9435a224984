//! Flags that several commands share. The library checks their values.

mod array;
mod model;
mod path_loss;
pub mod values;

pub use array::{ArrayFlags, TableFlags};
pub use model::{DrawFlags, ModelFlags};
pub use path_loss::{PathLossFlags, SiteFlags};
