//! Channels over delay and time.

mod broadband;
mod diffuse;
mod evolution;
mod model;
mod process;
mod synthesiser;

pub use broadband::{Broadband, MimoTap};
pub use model::{Visitor, WidebandModel};
pub(crate) use model::{check_frequencies, narrowband_by_taps, sum_of_taps, tone_weights};
pub(crate) use process::{Process, Rays};
pub(crate) use synthesiser::Synthesiser;
