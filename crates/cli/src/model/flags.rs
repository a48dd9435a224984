//! The flags that choose a model and a run of draws.

use std::path::Path;

use anyhow::{Context, Result};
use fadekit_core_math::Draws;
use fadekit_mimo_models::Link;

use super::ModelSpec;
use super::built::{Files, Model};
use super::named::{NAMES, Parameters, first_given};
use crate::flags::{self, usage};
use crate::run::Run;
use crate::stored;

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct ModelFlags {
    #[arg(long, value_name = "NAME|FILE", help = format!("A model file, a CSV of paths, or one of {NAMES}"))]
    model: Option<String>,
    #[command(flatten)]
    parameters: Parameters,
}

/// The model that the flags describe.
pub struct Chosen {
    pub name: String,
    pub spec: ModelSpec,
    pub model: Model,
}

impl ModelFlags {
    pub fn refuse_beside_file(&self) -> Result<()> {
        first_given(&self.parameters).map_or(Ok(()), |flag| {
            Err(usage(format!("--{flag} cannot be used with a file of matrices")))
        })
    }

    pub fn choose(&self, run: &mut Run) -> Result<Chosen> {
        self.choose_on(None, run)
    }

    /// Likewise, perhaps on a sounder's `arrays`.
    pub fn choose_on(&self, arrays: Option<&Link>, run: &mut Run) -> Result<Chosen> {
        let mut parameters = self.parameters.clone();
        arrays
            .map(Link::shape)
            .inspect(|&(rx, tx)| (parameters.rx, parameters.tx) = (Some(rx), Some(tx)));
        let name = match &self.model {
            Some(name) => name.clone(),
            None if parameters.delays_ns.is_some() => {
                (parameters.rx, parameters.tx) =
                    (parameters.rx.or(Some(1)), parameters.tx.or(Some(1)));
                "kronecker".into()
            }
            None => return Err(usage(format!("give --model: a model file, or one of {NAMES}"))),
        };
        let path = Path::new(&name);
        let (spec, folder) =
            match parameters.take_named(&name.to_lowercase(), &name).map_err(usage)? {
                Some(spec) => (spec, None),
                None if path.extension().is_some() || path.exists() => {
                    (stored::load(run.input(path)?)?, path.parent())
                }
                None => {
                    return Err(usage(format!(
                        "'{name}' is neither a file nor one of the models {NAMES}"
                    )));
                }
            };
        let spec = parameters.wrap(spec, &name).map_err(usage)?;
        let built = spec.build(&mut Files { folder: folder.unwrap_or(Path::new("")), run, arrays });
        let model = match folder {
            Some(_) => built.context(name.clone())?,
            None if path.extension().is_some() => built?,
            None => built.map_err(usage)?,
        };
        let (rx, tx) = model.matrix().shape();
        if self.parameters.rx.is_some_and(|n| n != rx)
            || self.parameters.tx.is_some_and(|n| n != tx)
        {
            return Err(usage(format!("{name} is a {rx}×{tx} model; leave out --rx and --tx")));
        }
        Ok(Chosen { name, spec, model })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct DrawFlags {
    /// Number of draws, such as 1000 or 1e9
    #[arg(short = 'n', long = "draws", value_name = "COUNT", value_parser = flags::count)]
    count: Option<u64>,
    /// Index of the first draw [default: 0]; runs with adjoining ranges add up to one
    #[arg(long, value_name = "INDEX", value_parser = flags::index)]
    start: Option<u64>,
}

impl DrawFlags {
    pub fn draws(&self, default_count: u64, run: &Run) -> Result<Draws> {
        let draws = Draws::new(self.count.unwrap_or(default_count))
            .with_seed(run.seed)
            .with_start(self.start.unwrap_or(0));
        draws.check().map_err(usage)?;
        Ok(draws)
    }
}

/// 200,000 draws, and down to 200 where a draw takes many `multiplications`, so that a run takes seconds.
pub fn default_draws(multiplications: usize) -> u64 {
    (2_000_000_000 / multiplications.max(1) as u64).clamp(200, 200_000) / 100 * 100
}
