//! `fadekit generate sounding`.

use std::path::PathBuf;

use anyhow::Result;
use fadekit_core_math::{Complex64, Stream, db_to_power};
use fadekit_io::ArrayWriter;
use serde_json::{Value, json};

use crate::flags::{self, usage};
use crate::model::ModelFlags;
use crate::report::shape_text;
use crate::run::Run;
use crate::sounder::SounderFile;

/// What a sounder would record, with the axes (sample, time, freq, rx, tx)
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit generate sounding --sounder sounder.toml --model paths.csv --tones 193 --snr-db 20 -o data.npy"
)]
pub struct Sounding {
    /// The file to write: .npy, .mat or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The sounder file; its arrays replace the model's
    #[arg(long, value_name = "FILE")]
    sounder: PathBuf,
    /// Snapshots: of one moving channel if the sounder has `snapshot_s`, and otherwise independent draws
    #[arg(short = 'n', long, value_name = "COUNT", default_value = "1", value_parser = flags::count)]
    snapshots: u64,
    /// Index of the first snapshot; runs with adjoining ranges add up to one
    #[arg(long, value_name = "INDEX", default_value_t = 0, value_parser = flags::index)]
    start: u64,
    /// The number of tones, if the sounder file has none
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..=1 << 24))]
    tones: Option<u32>,
    /// The cycles of a snapshot, likewise [default: 1]
    #[arg(long, value_name = "COUNT")]
    cycles: Option<usize>,
    /// Add white noise this far below the mean power of the entries of snapshot 0
    #[arg(long, value_name = "DB", value_parser = flags::snr_db, allow_hyphen_values = true)]
    snr_db: Option<f64>,
    #[command(flatten)]
    model: ModelFlags,
}

impl Sounding {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let file = SounderFile::load(&self.sounder, run)?;
        let tones = self
            .tones
            .map(|tones| tones as usize)
            .or(file.tones())
            .filter(|&tones| tones <= 1 << 24);
        let (tones, cycles) = (
            tones.ok_or_else(|| usage("give --tones"))?,
            self.cycles.or(file.cycles()).unwrap_or(1),
        );
        let sounder = file.sounder(tones, &Vec::from_iter(0..tones), cycles)?;
        let model = self.model.choose_on(Some(&file.link), run)?.model.into_wide()?;
        let interval = file.snapshot_interval()?;
        // Fine enough for any switch, and wide enough for the tones.
        let rate = sounder.frequencies().iter().fold(1e8, |rate: f64, f| rate.max(2.5 * f.abs()));

        let shape =
            [usize::try_from(self.snapshots)?, cycles, tones, sounder.shape().0, sounder.shape().1];
        let (mut writer, bar) = (
            ArrayWriter::complex(run.output(&self.output)?, "H", &shape)?,
            run.progress(self.snapshots),
        );
        let end = self.start.checked_add(self.snapshots).filter(|&end| end < 1 << 62);
        let mut channel = model.start(rate, &mut Stream::new(run.seed, 0))?;
        let noise_power = match self.snr_db {
            Some(snr_db) => sounder.record(&mut channel, 0.0)?.mean_power() / db_to_power(snr_db),
            None => 0.0,
        };
        for k in self.start..end.ok_or_else(|| usage("the last snapshot must be below 2^62"))? {
            if interval.is_none() && k > 0 {
                channel = model.start(rate, &mut Stream::new(run.seed, k))?;
            }
            let snapshot = sounder.record(&mut channel, interval.unwrap_or(0.0) * k as f64)?;
            let mut values = vec![Complex64::ZERO; snapshot.entries().len()];
            // Counted from the top, the noise's streams are never the model's.
            Stream::new(run.seed, u64::MAX - k).fill_complex_normal(&mut values);
            values
                .iter_mut()
                .zip(snapshot.entries())
                .for_each(|(z, h)| *z = h + *z * noise_power.sqrt());
            writer
                .write_matrices(&fadekit_core_math::MatrixBatch::new(snapshot.shape(), values)?)?;
            bar.inc(1);
        }
        run.keep(writer.finish()?);
        let (output, axes) =
            (self.output.display().to_string(), ["sample", "time", "freq", "rx", "tx"]);
        run.report.title = "A synthetic sounding".into();
        run.report.note(format!("Wrote {} ({}) to {output}.", shape_text(&shape), axes.join(", ")));
        Ok(
            json!({"output": output, "shape": shape, "axes": axes, "noise_power": noise_power, "seed": run.seed, "start": self.start}),
        )
    }
}
