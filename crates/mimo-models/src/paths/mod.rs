//! Propagation paths, and the channel that they make between two arrays.

mod link;
mod multipath;
mod path;
mod spread;

pub(crate) use link::End;
pub use link::Link;
pub use multipath::Multipath;
pub use path::Path;
pub use spread::Dimension;
