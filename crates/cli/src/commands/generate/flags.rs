//! Flags that `generate channel` and `generate sounding` share.

use fadekit::options::{ArrayModel, Choice};

use crate::flags::values::choice;

#[derive(clap::Args)]
pub struct WavefrontFlags {
    /// How the arrays see each path
    #[arg(long, value_name = "MODEL", value_parser = choice::<ArrayModel>(), ignore_case = true)]
    #[arg(default_value = ArrayModel::default().name())]
    pub array_model: ArrayModel,
    /// Under the spherical model, let each element's amplitude fall with its own distance
    #[arg(long)]
    pub spreading_loss: bool,
}
