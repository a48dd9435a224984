//! `fadekit generate channel`.

use std::path::PathBuf;

use anyhow::Result;
use fadekit_core_math::Draws;
use fadekit_io::ArrayWriter;
use serde_json::{Value, json};

use crate::model::{Chosen, DrawFlags, ModelFlags};
use crate::report::shape_text;
use crate::run::Run;

/// Entries drawn and written at a time.
const BLOCK: usize = 1 << 18;

/// Channel matrices, with the axes (sample, rx, tx)
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit generate channel --model kronecker --rx 4 --tx 2 --rx-corr 0.7 -n 1000 -o channels.npy"
)]
pub struct Channel {
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    draws: DrawFlags,
}

impl Channel {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let Chosen { name, model, .. } = self.model.choose(run)?;
        let ((rx, tx), draws) = (model.shape(), self.draws.draws(1000, run)?);
        let shape = [usize::try_from(draws.count)?, rx, tx];
        let mut writer = ArrayWriter::complex(run.output(&self.output)?, &shape)?;
        let (bar, step) = (run.progress(draws.count), BLOCK.div_ceil(rx * tx).max(16));
        let mut rows = Vec::new();
        for done in (0..draws.count).step_by(step) {
            let block = Draws::new((draws.count - done).min(step as u64))
                .with_seed(draws.seed)
                .with_start(draws.start + done);
            rows.clear();
            for h in model.draw_batch(block)?.iter() {
                h.row_iter().for_each(|row| rows.extend(row.iter()));
            }
            writer.write_complex(&rows)?;
            bar.inc(block.count);
        }
        run.keep(writer.finish()?);
        let output = self.output.display().to_string();
        run.report.title = format!("Channels from the model {name}");
        run.report.note(format!("Wrote {} (sample, rx, tx) to {output}.", shape_text(&shape)));
        Ok(
            json!({"output": output, "shape": shape, "axes": ["sample", "rx", "tx"], "seed": draws.seed, "start": draws.start}),
        )
    }
}
