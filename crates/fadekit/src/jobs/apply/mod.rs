//! Passes IQ samples through a channel, in constant memory.

mod checks;
mod ends;
mod plots;
mod saved_channel;

use std::path::{Path, PathBuf};

pub use ends::{IqFormat, IqInput, IqOutput};
use fadekit_core_math::{Complex64, Stream, db_to_power};
use fadekit_io::{self as io, IqContainer, IqReader, IqWriter, SampleFormat, iq_files};
use fadekit_propagation::small_scale::{Convolver, TapGains};
pub use saved_channel::SavedChannel;
use serde::{Deserialize, Serialize};

use crate::doppler::refused_start;
use crate::error::{Result, ensure, ensure_usage, usage};
use crate::job::Job;
use crate::model::Model;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::plausible::{self, Frequency};
use crate::reporting::Reporting;
use crate::require;

/// Samples of all antennas that are read at a time.
const BLOCK: usize = 1 << 13;

// The random streams of a seed.
const CHANNEL_STREAM: u64 = 0;
const NOISE_STREAM: u64 = 1;

/// The options of [`apply`], which has an example.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ApplyOptions {
    /// The sample rate; by default that of a SigMF input.
    pub sample_rate_hz: Option<f64>,
    /// The format of raw input; by default from the extension, and `cf32` for a stream.
    pub format: Option<IqFormat>,
    /// The format of raw or SigMF output; by default from the extension, or the input's.
    pub output_format: Option<IqFormat>,
    /// Add white noise at this mean SNR, over the whole sampled band.
    pub snr_db: Option<f64>,
    /// The input's power against full scale, over all antennas. That of a file is measured by
    /// default; a stream needs it.
    pub signal_power_db: Option<f64>,
    /// Append the echoes that outlast the input.
    pub tail: bool,
    /// Also write the gains of the channel's taps over time to this `.npy`, `.mat` or `.csv` file,
    /// and their delays to a table beside it.
    pub save_channel: Option<PathBuf>,
    /// The samples from one saved time to the next. By default straight lines between them are good
    /// to 3·10⁻⁴.
    pub channel_step_samples: Option<u64>,
    /// The seed of the channel and the noise.
    pub seed: u64,
    /// How to report.
    pub reporting: Reporting,
}

/// The result of [`apply`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Applied {
    /// Where the samples went.
    pub output: String,
    /// The samples of each receive antenna.
    pub samples: usize,
    /// The receive antennas.
    pub channels: usize,
    /// The rate in use.
    pub sample_rate_hz: f64,
    /// The most samples by which the output of a stream lags. The output is aligned all the same.
    pub latency_samples: usize,
    /// The power of the noise at each antenna, against full scale, if any was added.
    pub noise_power: Option<f64>,
    /// The channel's files, if it was saved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub saved_channel: Option<SavedChannel>,
    /// The seed in use.
    pub seed: u64,
}

/// Passes IQ samples through one realisation of a `model`: `fadekit apply`.
///
/// ```
/// use fadekit::{IqInput, Model, options::ApplyOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("faded.cf32");
/// let carrier = [1f32.to_le_bytes(), 0f32.to_le_bytes()].concat().repeat(1000);
/// let input = IqInput::Stream { name: "a carrier".into(), reader: Box::new(std::io::Cursor::new(carrier)) };
/// let mut options = ApplyOptions::default();
/// options.sample_rate_hz = Some(7.68e6);
/// let applied = fadekit::apply(input, &output, &Model::named("lte-eva", &Default::default())?, &options)?;
/// assert_eq!(applied.samples, 1000);
/// assert_eq!(std::fs::metadata(&output)?.len(), 8000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn apply(
    input: impl Into<IqInput>,
    output: impl Into<IqOutput>,
    model: &Model,
    options: &ApplyOptions,
) -> Result<Outcome<Applied>> {
    require::positive("--sample-rate-hz", options.sample_rate_hz)?;
    require::level_db("--snr-db", options.snr_db)?;
    require::level_db("--signal-power-db", options.signal_power_db)?;
    require::needs(
        ("--signal-power-db", options.signal_power_db.is_some()),
        ("--snr-db", options.snr_db.is_some()),
    )?;
    require::at_least_one("--channel-step-samples", options.channel_step_samples)?;
    require::needs(
        ("--channel-step-samples", options.channel_step_samples.is_some()),
        ("--save-channel", options.save_channel.is_some()),
    )?;
    let input = input.into();
    let output = output.into();
    Job::run(&options.reporting, |job| run(input, output, model, options, job))
}

fn run(
    input: IqInput,
    output: IqOutput,
    model: &Model,
    options: &ApplyOptions,
    job: &mut Job,
) -> Result<Applied> {
    model.enter(job)?;
    checks::gain(model, options.seed, job)?;
    let model = model.wideband()?;
    let (n_rx, n_tx) = model.shape();

    let source = input.name();
    let (mut reader, file) = open(input, options, n_tx, job)?;
    ensure!(
        reader.channels() == n_tx,
        "{source}: it has {} channels, but the model has {n_tx} transmit antennas",
        reader.channels()
    );
    let rate = sample_rate(&reader, options, job)?;
    let start = || {
        let mut stream = Stream::new(options.seed, CHANNEL_STREAM);
        model.start(rate, &mut stream).map_err(|error| refused_start(error, rate))
    };
    let taps = start()?;
    checks::channel(&taps, job)?;
    let mut channel = Convolver::new(taps).map_err(usage)?;
    let mut noise_power = None;
    if let Some(snr) = options.snr_db.map(db_to_power) {
        let power = signal_power(file.as_deref(), options, n_tx)?;
        channel = channel.with_noise(snr, power, Stream::new(options.seed, NOISE_STREAM))?;
        noise_power = Some(power / snr);
    }

    let destination = output.name();
    let format = output_format(&output, options, &reader, job)?;
    if let Some(path) = &options.save_channel {
        saved_channel::declare(path, job)?;
    }
    let mut writer = match output {
        IqOutput::File(path) => {
            for file in iq_files(&path) {
                job.output(&file)?;
            }
            IqWriter::create(&path, format, n_rx, rate, Some(&reader))?
        }
        IqOutput::Stream { name, writer } => IqWriter::raw(name.as_ref(), writer, format),
    };
    let latency = channel.latency();
    let mut pumped = Pumped::new(format);
    pump(&mut reader, channel, options.tail, &mut writer, &mut pumped)?;
    let Pumped { values, energy, is_wanted } = pumped;
    if let Some(energy) = energy {
        checks::level(energy / values as f64, format, writer.clipped(), job);
    }
    if is_wanted {
        for file in writer.finish()? {
            job.keep(file);
        }
    }

    let samples = values / n_rx;
    job.report.set_title(format!("{source} through a channel"));
    job.report.note(format!(
        "Wrote {samples} samples to {destination}, aligned with the input; \
         a stream lags by up to {latency}."
    ));
    let saved_channel = match &options.save_channel {
        Some(path) => {
            let step = options.channel_step_samples;
            Some(saved_channel::write(path, &mut start()?, samples as u64, step, job)?)
        }
        None => None,
    };
    job.plots("The channel", || plots::of(&mut start()?))?;
    Ok(Applied {
        output: destination,
        samples,
        channels: n_rx,
        sample_rate_hz: rate,
        latency_samples: latency,
        noise_power,
        saved_channel,
        seed: options.seed,
    })
}

/// The reader, and its file if that can be read a second time.
fn open(
    input: IqInput,
    options: &ApplyOptions,
    channels: usize,
    job: &mut Job,
) -> Result<(IqReader, Option<PathBuf>)> {
    let format = options.format.map(IqFormat::stored);
    match input {
        IqInput::File(path) => {
            for file in iq_files(&path) {
                job.input(&file)?;
            }
            let reader = IqReader::open(&path, format, channels)?;
            job.input(reader.path())?;
            checks::input(&reader, options.format, job);
            Ok((reader, path.is_file().then_some(path)))
        }
        IqInput::Stream { name, reader } => {
            let format = format.unwrap_or(SampleFormat::Cf32);
            Ok((IqReader::raw(name.as_ref(), reader, format, channels)?, None))
        }
    }
}

fn sample_rate(reader: &IqReader, options: &ApplyOptions, job: &mut Job) -> Result<f64> {
    let rate = require::given("--sample-rate-hz", options.sample_rate_hz.or(reader.sample_rate()))?;
    plausible::frequency(Frequency::SampleRate, rate, job);
    if let Some(stated) = reader.sample_rate().filter(|&stated| stated != rate) {
        let message = format!("the input states a sample rate of {stated} Hz; using {rate} Hz");
        job.notice(NoticeCode::SampleRateDiffers, message);
    }
    Ok(rate)
}

/// As it is given, or else from a first pass over the `file`.
fn signal_power(file: Option<&Path>, options: &ApplyOptions, channels: usize) -> Result<f64> {
    if let Some(level_db) = options.signal_power_db {
        return Ok(db_to_power(level_db));
    }
    let Some(file) = file else {
        return Err(usage(
            "the power of a stream is not known in advance; give --signal-power-db with --snr-db",
        ));
    };
    let mut reader = IqReader::open(file, options.format.map(IqFormat::stored), channels)?;
    let mut energy = 0.0;
    let mut samples = 0;
    while let block @ [_, ..] = &reader.read(BLOCK)?[..] {
        energy += block.iter().map(Complex64::norm_sqr).sum::<f64>();
        samples += block.len() / channels;
    }
    ensure!(
        energy > 0.0,
        "{}: the samples are all zeros, so an SNR means nothing; give --signal-power-db",
        file.display()
    );
    Ok(energy / samples as f64)
}

/// NPY holds floats, whatever is asked for.
fn output_format(
    output: &IqOutput,
    options: &ApplyOptions,
    reader: &IqReader,
    job: &mut Job,
) -> Result<SampleFormat> {
    let stated = options.output_format.map(IqFormat::stored);
    let IqOutput::File(path) = output else { return Ok(stated.unwrap_or(reader.format())) };
    if IqContainer::for_writing(path).map_err(usage)? == IqContainer::Npy {
        if stated.is_some() {
            let message = "--output-format has no effect on NPY, which holds complex doubles";
            job.notice(NoticeCode::UnusedOption, message);
        }
        return Ok(SampleFormat::Cf32);
    }
    let by_extension = SampleFormat::of(path);
    let format = stated.or(by_extension).unwrap_or(reader.format());
    ensure_usage!(
        by_extension.is_none_or(|named| named == format),
        "--output-format contradicts the extension of the output"
    );
    Ok(format)
}

struct Pumped {
    /// Of all antennas.
    values: usize,
    /// Their Σ|y|², which only a format of integers needs.
    energy: Option<f64>,
    /// False once the other end of a pipe has all that it wants.
    is_wanted: bool,
}

impl Pumped {
    fn new(format: SampleFormat) -> Self {
        Self { values: 0, energy: format.step().map(|_| 0.0), is_wanted: true }
    }

    /// Writes the `received` values, and leaves none.
    fn deliver(&mut self, received: &mut Vec<Complex64>, writer: &mut IqWriter) -> Result<()> {
        match writer.write(received) {
            Ok(()) => self.values += received.len(),
            Err(error) if is_closed_pipe(&error) => self.is_wanted = false,
            Err(error) => return Err(error.into()),
        }
        if let Some(energy) = &mut self.energy {
            *energy += received.iter().map(Complex64::norm_sqr).sum::<f64>();
        }
        received.clear();
        Ok(())
    }
}

fn pump(
    reader: &mut IqReader,
    mut channel: Convolver<impl TapGains>,
    with_tail: bool,
    writer: &mut IqWriter,
    pumped: &mut Pumped,
) -> Result<()> {
    let mut received = Vec::new();
    while let block @ [_, ..] = &reader.read(BLOCK.div_ceil(reader.channels()))?[..] {
        channel.process(block, &mut received)?;
        pumped.deliver(&mut received, writer)?;
        if !pumped.is_wanted {
            return Ok(());
        }
    }
    if with_tail {
        let silence = vec![Complex64::ZERO; channel.tail() * reader.channels()];
        channel.process(&silence, &mut received)?;
    }
    channel.finish(&mut received);
    pumped.deliver(&mut received, writer)
}

fn is_closed_pipe(error: &io::Error) -> bool {
    let io::ErrorKind::System(cause) = &error.kind else { return false };
    cause.kind() == std::io::ErrorKind::BrokenPipe
}
