//! `fadekit apply`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use fadekit_core_math::{Complex64, Stream, db_to_power, power_to_db};
use fadekit_io::{ErrorKind, IqReader, IqWriter, SampleFormat, iq_files};
use fadekit_propagation::small_scale::{Convolver, TapGains};
use serde_json::{Value, json};

use crate::flags::{self, usage};
use crate::model::ModelFlags;
use crate::report::{Chart, Plot, Style};
use crate::run::Run;

/// Samples of all antennas that are read at a time.
const BLOCK: usize = 1 << 13;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Cf32,
    Ci16,
}

impl From<Format> for SampleFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Cf32 => Self::Cf32,
            Format::Ci16 => Self::Ci16,
        }
    }
}

/// Pass IQ samples through a channel
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit apply gains.npy faded.cf32 --model itu-veha --doppler-hz 350 --sample-rate-hz 30.72e6 --snr-db 20"
)]
pub struct Apply {
    /// Raw samples, NPY or SigMF; - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Likewise, by its extension; - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The sample rate [default: that of a SigMF input]
    #[arg(long, value_name = "R", value_parser = flags::positive)]
    sample_rate_hz: Option<f64>,
    /// The format of raw input [default: from the extension; cf32 on standard input]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// The format of raw or SigMF output [default: from the extension, or the input's]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    output_format: Option<Format>,
    /// Add white noise at this mean SNR, over the whole sampled band
    #[arg(long, value_name = "DB", value_parser = flags::snr_db, allow_hyphen_values = true)]
    snr_db: Option<f64>,
    /// The input's power against full scale, over all antennas [default: measured; needed for a pipe]
    #[arg(long, value_name = "DB", value_parser = flags::snr_db, allow_hyphen_values = true, requires = "snr_db")]
    signal_power_db: Option<f64>,
    /// Append the echoes that outlast the input
    #[arg(long)]
    tail: bool,
    #[command(flatten)]
    model: ModelFlags,
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

impl Apply {
    fn open(&self, channels: usize) -> Result<IqReader> {
        let format = self.format.map(SampleFormat::from);
        if is_standard(&self.input) {
            return Ok(IqReader::raw(
                "standard input".as_ref(),
                std::io::stdin(),
                format.unwrap_or(SampleFormat::Cf32),
                channels,
            )?);
        }
        Ok(IqReader::open(&self.input, format, channels)?)
    }

    fn signal_power(&self, channels: usize) -> Result<f64> {
        if let Some(level) = self.signal_power_db {
            return Ok(db_to_power(level));
        }
        if !self.input.is_file() || is_standard(&self.input) {
            return Err(usage(
                "the power of a stream is not known in advance; give --signal-power-db with --snr-db",
            ));
        }
        let (mut reader, mut energy, mut count) = (self.open(channels)?, 0.0, 0);
        while let block @ [_, ..] = &reader.read(BLOCK)?[..] {
            (energy, count) = (
                energy + block.iter().map(Complex64::norm_sqr).sum::<f64>(),
                count + block.len() / channels,
            );
        }
        if energy == 0.0 {
            bail!(
                "{}: the samples are all zeros, so an SNR means nothing; give --signal-power-db",
                self.input.display()
            );
        }
        Ok(energy / count as f64)
    }

    pub fn execute(self, run: &mut Run) -> Result<Value> {
        for file in iq_files(&self.input).iter().filter(|file| !is_standard(file)) {
            run.input(file)?;
        }
        let model = self.model.choose(run)?.model;
        if let Some(power) = crate::model::unusual_power(
            &model,
            fadekit_core_math::Draws::new(1000).with_seed(run.seed),
        )? {
            run.warn(format!(
                "the model's mean gain is {:.1} dB, which the output's level and its SNR take on",
                power_to_db(power)
            ));
        }
        let model = model.into_wide()?;
        let (n_rx, n_tx) = model.shape();
        let mut reader = self.open(n_tx)?;
        if reader.channels() != n_tx {
            bail!(
                "{}: it has {} channels, but the model has {n_tx} transmit antennas",
                self.input.display(),
                reader.channels()
            );
        }
        let rate = self
            .sample_rate_hz
            .or(reader.sample_rate())
            .ok_or_else(|| usage("give --sample-rate-hz"))?;
        if let Some(stated) = reader.sample_rate().filter(|&stated| stated != rate) {
            run.warn(format!("the input states a sample rate of {stated} Hz; using {rate} Hz"));
        }
        let start = || model.start(rate, &mut Stream::new(run.seed, 0)).map_err(usage);
        let plots = if run.wants_plots() { plots(&mut start()?)? } else { Vec::new() };
        let mut channel = Convolver::new(start()?).map_err(usage)?;
        let noise = self
            .snr_db
            .map(|snr_db| self.signal_power(n_tx).map(|power| (db_to_power(snr_db), power)))
            .transpose()?;
        if let Some((snr, power)) = noise {
            channel = channel.with_noise(snr, power, Stream::new(run.seed, 1))?;
        }

        let format = self
            .output_format
            .map(SampleFormat::from)
            .or(SampleFormat::of(&self.output))
            .unwrap_or(reader.format());
        if SampleFormat::of(&self.output).is_some_and(|named| named != format) {
            return Err(usage("--output-format contradicts the extension of the output"));
        }
        let mut writer = if is_standard(&self.output) {
            run.take_standard_output()?;
            IqWriter::raw("standard output".as_ref(), std::io::stdout(), format)
        } else {
            iq_files(&self.output).iter().try_for_each(|file| run.output(file).map(drop))?;
            IqWriter::create(&self.output, format, n_rx, rate, Some(&reader))?
        };
        let latency = channel.latency();
        let samples = match self.pump(&mut reader, channel, &mut writer) {
            // The reader at the other end has all that it wants.
            Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => return Ok(json!({})),
            other => other? / n_rx,
        };
        if writer.clipped() > 0 {
            run.warn(format!(
                "{} values were clipped to 16 bits; lower the input's level, or write cf32",
                writer.clipped()
            ));
        }
        writer.finish()?.into_iter().for_each(|file| run.keep(file));
        let output = self.output.display().to_string();
        run.report.title = format!("{} through a channel", self.input.display());
        run.report.note(format!(
            "Wrote {samples} samples to {output}, aligned with the input; a stream lags by up to {latency}."
        ));
        run.report.plots("The channel", plots);
        let noise_power = noise.map(|(snr, power)| power / snr);
        Ok(
            json!({"output": output, "samples": samples, "channels": n_rx, "sample_rate_hz": rate, "latency_samples": latency, "noise_power": noise_power, "seed": run.seed}),
        )
    }

    /// Returns the number of values written.
    fn pump(
        &self,
        reader: &mut IqReader,
        mut channel: Convolver<impl TapGains>,
        writer: &mut IqWriter,
    ) -> Result<usize> {
        let (mut received, mut written) = (Vec::new(), 0);
        while let block @ [_, ..] = &reader.read(BLOCK.div_ceil(reader.channels()))?[..] {
            channel.process(block, &mut received)?;
            writer.write(&received)?;
            written += received.drain(..).len();
        }
        channel.process(
            &vec![Complex64::ZERO; usize::from(self.tail) * channel.tail() * reader.channels()],
            &mut received,
        )?;
        channel.finish(&mut received);
        writer.write(&received)?;
        Ok(written + received.len())
    }
}

fn is_closed_pipe(error: &fadekit_io::Error) -> bool {
    matches!(&error.kind, ErrorKind::System(cause) if cause.kind() == std::io::ErrorKind::BrokenPipe)
}

/// The first antenna pair's taps and response, at the first sample.
fn plots(channel: &mut impl TapGains) -> Result<Vec<Box<dyn Plot>>> {
    let level = |h: fadekit_core_math::MatRef<'_, Complex64>| power_to_db(h[(0, 0)].norm_sqr());
    let (gains, mut taps) =
        (channel.gains(0)?, Chart::new("Taps at the first sample", "Delay (ns)", "Gain (dB)"));
    taps.add(
        "first antenna pair",
        Style::Dots,
        channel.delays().iter().map(|delay| 1e9 * delay).zip(gains.iter().map(level)),
    );
    let tones: Vec<f64> =
        (-300..=300).map(|k| channel.sample_rate() * f64::from(k) / 600.0).collect();
    let mut response =
        Chart::new("Response at the first sample", "Offset from the carrier (MHz)", "Gain (dB)");
    response.add(
        "first antenna pair",
        Style::Line,
        tones.iter().map(|f| f / 1e6).zip(channel.frequency_response(0, &tones)?.iter().map(level)),
    );
    Ok(vec![Box::new(taps), Box::new(response)])
}
