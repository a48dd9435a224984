//! The flags that choose a model and a run of draws.

use std::path::Path;

use anyhow::{Context, Result};
use fadekit_core_math::{Complex64, Draws, Mat, RandomMatrix};

use super::spec::{Ends, ModelSpec};
use crate::flags::{self, usage};
use crate::run::Run;
use crate::stored::{self, ComplexMatrix};

const NAMES: &str = "iid, kronecker, diagonal";

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct ModelFlags {
    #[arg(long, value_name = "NAME|FILE.toml", help = format!("A model file, or one of {NAMES}"))]
    model: Option<String>,
    /// Receive antennas
    #[arg(long, value_name = "M", requires = "model")]
    rx: Option<usize>,
    /// Transmit antennas
    #[arg(long, value_name = "N", requires = "model")]
    tx: Option<usize>,
    /// Receive correlation R_ik = C^|i−k|; C may be complex, as 0.5+0.3j
    #[arg(long, value_name = "C", value_parser = flags::complex, allow_hyphen_values = true, requires = "model")]
    rx_corr: Option<Complex64>,
    /// Transmit correlation, likewise
    #[arg(long, value_name = "C", value_parser = flags::complex, allow_hyphen_values = true, requires = "model")]
    tx_corr: Option<Complex64>,
    /// Add a broadside line of sight with this linear K factor
    #[arg(long, value_name = "K", value_parser = flags::non_negative, allow_hyphen_values = true, requires = "model")]
    k_factor: Option<f64>,
}

/// The model that the flags describe.
pub struct Chosen {
    pub name: String,
    pub spec: ModelSpec,
    pub model: Box<dyn RandomMatrix>,
}

impl ModelFlags {
    pub fn choose(&self, run: &mut Run) -> Result<Chosen> {
        let name = self
            .model
            .clone()
            .ok_or_else(|| usage(format!("give --model: a model file, or one of {NAMES}")))?;
        let named = self.named(&name.to_lowercase())?;
        let (from_file, path) = (named.is_none(), Path::new(&name));
        let mut spec = match named {
            Some(spec) => spec,
            None if path.extension().is_some() || path.exists() => stored::load(run.input(path)?)?,
            None => return Err(usage(format!("'{name}' is neither a file nor one of the models {NAMES}"))),
        };
        if (self.rx_corr.is_some() || self.tx_corr.is_some())
            && (from_file || !matches!(spec, ModelSpec::Kronecker { .. }))
        {
            return Err(usage("--rx-corr and --tx-corr go with --model kronecker"));
        }
        if let Some(k_factor) = self.k_factor {
            if matches!(spec, ModelSpec::Rician { .. }) {
                return Err(usage("this model has a K factor of its own; leave out --k-factor"));
            }
            spec = ModelSpec::Rician { k_factor, line_of_sight: None, diffuse: Box::new(spec) };
        }
        let model =
            if from_file { spec.build().context(name.clone())? } else { spec.build().map_err(usage)? };
        let (rx, tx) = model.shape();
        if self.rx.is_some_and(|n| n != rx) || self.tx.is_some_and(|n| n != tx) {
            return Err(usage(format!("{name} is a {rx}×{tx} model; leave out --rx and --tx")));
        }
        Ok(Chosen { name, spec, model })
    }

    fn named(&self, name: &str) -> Result<Option<ModelSpec>> {
        let size =
            || self.rx.zip(self.tx).ok_or_else(|| usage(format!("--model {name} needs --rx and --tx")));
        let coefficient = |c: Option<Complex64>| c.map(|c| ComplexMatrix(Mat::full(1, 1, c)));
        let spec = match name {
            "iid" => size().map(|(rx, tx)| ModelSpec::Iid { rx, tx }),
            "diagonal" => size().map(|(rx, tx)| ModelSpec::Diagonal { rx, tx }),
            "kronecker" => size().map(|(rx, tx)| {
                ModelSpec::Kronecker(Ends {
                    rx: Some(rx),
                    tx: Some(tx),
                    rx_correlation: coefficient(self.rx_corr),
                    tx_correlation: coefficient(self.tx_corr),
                })
            }),
            _ => return Ok(None),
        };
        spec.map(Some)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct DrawFlags {
    /// Number of draws, such as 1000 or 1e9
    #[arg(short = 'n', long = "draws", value_name = "COUNT", value_parser = flags::count, requires = "model")]
    count: Option<u64>,
    /// Index of the first draw [default: 0]; runs with adjoining ranges add up to one
    #[arg(long, value_name = "INDEX", requires = "model")]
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
