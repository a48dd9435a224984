//! `fadekit generate channel`.

use std::path::PathBuf;

use anyhow::Result;
use fadekit_core_math::{Draws, MatrixBatch, Stream};
use fadekit_io::ArrayWriter;
use serde_json::{Value, json};

use crate::flags::{self, usage};
use crate::model::{Chosen, DrawFlags, Model, ModelFlags};
use crate::report::shape_text;
use crate::run::Run;

/// Entries drawn and written at a time.
const BLOCK: usize = 1 << 18;

/// Channel matrices, with the axes (sample, rx, tx), and on request time and freq
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit generate channel --model kronecker --rx 4 --tx 2 --rx-corr 0.7 -n 1000 -o channels.npy"
)]
pub struct Channel {
    /// The file to write: .npy, .mat or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Add a freq axis over this band around the carrier
    #[arg(long, value_name = "B", value_parser = flags::positive, requires = "tones")]
    bandwidth_hz: Option<f64>,
    /// Its tones, B/K apart, with the carrier at index ⌊K/2⌋
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..=1 << 24), requires = "bandwidth_hz")]
    tones: Option<u32>,
    /// Add a time axis with this step
    #[arg(long, value_name = "T", value_parser = flags::positive, requires = "times")]
    time_step_s: Option<f64>,
    /// Its length
    #[arg(long, value_name = "COUNT", value_parser = flags::count, requires = "time_step_s")]
    times: Option<u64>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    draws: DrawFlags,
}

impl Channel {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let Chosen { name, mut model, .. } = self.model.choose(run)?;
        let ((rx, tx), draws) = (
            model.matrix().shape(),
            self.draws.draws(if self.times.is_some() { 1 } else { 1000 }, run)?,
        );
        let (tones, spacing) = (
            self.tones.unwrap_or(1),
            self.bandwidth_hz.zip(self.tones).map(|(band, tones)| band / f64::from(tones)),
        );
        let frequencies = Vec::from_iter(
            (0..tones).map(|k| (f64::from(k) - f64::from(tones / 2)) * spacing.unwrap_or(0.0)),
        );
        let lengths = [
            Some(draws.count),
            self.times,
            self.tones.map(u64::from),
            Some(rx as u64),
            Some(tx as u64),
        ];
        let (axes, shape): (Vec<&str>, Vec<usize>) = ["sample", "time", "freq", "rx", "tx"]
            .into_iter()
            .zip(lengths)
            .filter_map(|(axis, length)| Some((axis, length? as usize)))
            .unzip();
        if self.tones.is_some() || self.times.is_some() {
            model = Model::Wide(model.into_wide()?);
        }

        let mut writer = ArrayWriter::complex(run.output(&self.output)?, "H", &shape)?;
        let bar = run.progress(draws.count.saturating_mul(self.times.unwrap_or(1)));
        let mut write = |block: MatrixBatch| {
            bar.inc((block.count() / frequencies.len()) as u64);
            writer.write_matrices(&block)
        };
        if let (Model::Wide(model), Some(step), Some(times)) =
            (&model, self.time_step_s, self.times)
        {
            for draw in 0..draws.count {
                let mut channel = model
                    .start(step.recip(), &mut Stream::new(draws.seed, draws.start + draw))
                    .map_err(usage)?;
                (0..times).try_for_each(|time| {
                    anyhow::Ok(write(channel.frequency_response(time, &frequencies)?)?)
                })?;
            }
        } else {
            // Whole tasks of 64 draws for each thread, unless that would take much memory.
            let each = rx * tx * frequencies.len();
            let step = BLOCK.div_ceil(each).max((16 * BLOCK / each).clamp(1, 512));
            for done in (0..draws.count).step_by(step) {
                let block = Draws::new((draws.count - done).min(step as u64))
                    .with_seed(draws.seed)
                    .with_start(draws.start + done);
                write(match &model {
                    Model::Wide(model) if self.tones.is_some() => {
                        model.frequency_responses(block, &frequencies)?
                    }
                    _ => model.matrix().draw_batch(block)?,
                })?;
            }
        }
        run.keep(writer.finish()?);
        let output = self.output.display().to_string();
        run.report.title = format!("Channels from the model {name}");
        run.report.note(format!("Wrote {} ({}) to {output}.", shape_text(&shape), axes.join(", ")));
        Ok(
            json!({"output": output, "shape": shape, "axes": axes, "seed": draws.seed, "start": draws.start, "tone_spacing_hz": spacing}),
        )
    }
}
