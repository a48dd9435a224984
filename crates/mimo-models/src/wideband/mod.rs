//! Channels over delay and time.

mod broadband;
mod diffuse;
mod evolution;
mod model;
mod process;
mod rays;

pub use broadband::{Broadband, MimoTap};
pub use model::WidebandModel;
pub(crate) use model::{narrowband_by_taps, sum_of_taps};
pub(crate) use process::Process;
pub(crate) use rays::Rays;
