//! Flags that several commands share. The library checks their values.

mod array;
mod model;
mod path_loss;
mod table;
pub mod values;

pub use array::ArrayFlags;
pub use model::{DrawFlags, ModelFlags};
pub use path_loss::{PathLossFlags, SiteFlags};
pub use table::TableFlags;
