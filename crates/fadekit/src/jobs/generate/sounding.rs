//! What a sounder would record.

use std::path::Path;

use fadekit_core_math::{Complex64, MatrixBatch, Stream, db_to_power};
use fadekit_io::ArrayWriter;
use fadekit_mimo_models::{ArrayModel, Sounder};
use serde::{Deserialize, Serialize};

use super::wavefronts::Wavefronts;
use crate::error::{Context, Result, usage};
use crate::job::Job;
use crate::model::Model;
use crate::outcome::Outcome;
use crate::reporting::Reporting;
use crate::require;
use crate::sounder::{MAX_TONES, SounderFile};
use crate::text::shape_text;

/// The options of [`generate_sounding`], which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GenerateSoundingOptions {
    /// The snapshots, by default 1: of one moving channel if the sounder has `snapshot_s`, and
    /// otherwise independent draws.
    pub snapshots: u64,
    /// The index of the first. Runs with adjoining ranges add up to one.
    pub start: u64,
    /// The seed of the channel and the noise.
    pub seed: u64,
    /// The number of tones, up to 2²⁴, if the sounder file has none.
    pub tones: Option<usize>,
    /// The cycles of a snapshot, likewise; by default 1.
    pub cycles: Option<usize>,
    /// Add white noise this far below the mean power of the entries of snapshot 0.
    pub snr_db: Option<f64>,
    /// How the arrays see each path; by default the narrowband model. The others need a model that
    /// is made of paths.
    pub array_model: ArrayModel,
    /// Under the spherical model, let each element's amplitude fall with its own distance.
    pub spreading_loss: bool,
    /// How to report.
    pub reporting: Reporting,
}

impl Default for GenerateSoundingOptions {
    fn default() -> Self {
        Self {
            snapshots: 1,
            start: 0,
            seed: 0,
            tones: None,
            cycles: None,
            snr_db: None,
            array_model: ArrayModel::Narrowband,
            spreading_loss: false,
            reporting: Reporting::default(),
        }
    }
}

impl GenerateSoundingOptions {
    fn wavefronts(&self) -> Wavefronts {
        Wavefronts { array_model: self.array_model, spreading_loss: self.spreading_loss }
    }
}

/// The result of [`generate_sounding`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GeneratedSounding {
    /// The file, whose variable is `H`.
    pub output: String,
    /// The length of each axis.
    pub shape: Vec<usize>,
    /// `sample`, `time`, `freq`, `rx` and `tx`.
    pub axes: Vec<&'static str>,
    /// The power of the noise in one entry.
    pub noise_power: f64,
    /// The seed in use.
    pub seed: u64,
    /// The index of the first snapshot.
    pub start: u64,
}

/// Writes what a `sounder` would record of a `model` to a `.npy`, `.mat` or `.csv` file:
/// `fadekit generate sounding`. The sounder's arrays replace those of a model that has arrays; any
/// other model must have the sounder's size. [`estimate_paths`](crate::estimate_paths) has an
/// example.
pub fn generate_sounding(
    model: &Model,
    sounder: &SounderFile,
    output: impl AsRef<Path>,
    options: &GenerateSoundingOptions,
) -> Result<Outcome<GeneratedSounding>> {
    require::at_least_one("--snapshots", options.snapshots)?;
    require::count("--tones", options.tones, 1..=MAX_TONES)?;
    require::level_db("--snr-db", options.snr_db)?;
    options.wavefronts().check()?;
    Job::run(&options.reporting, |job| run(model, sounder, output.as_ref(), options, job))
}

fn run(
    model: &Model,
    file: &SounderFile,
    output: &Path,
    options: &GenerateSoundingOptions,
    job: &mut Job,
) -> Result<GeneratedSounding> {
    let GenerateSoundingOptions { snapshots, start, seed, .. } = *options;
    let end = start.checked_add(snapshots).filter(|&end| end < 1 << 62);
    let end = end.ok_or_else(|| usage("the last snapshot must be below 2^62"))?;
    job.adopt(&file.origin)?;
    model.enter_under(options.array_model, job)?;
    let tones = require::given("--tones", options.tones.or(file.tones()))?;
    let cycles = options.cycles.or(file.cycles()).unwrap_or(1);
    let sounder = file.sounder(tones, cycles)?;
    let interval = file.snapshot_interval()?;
    let model = model.moved_onto(file)?;
    let mut record: Record<'_> = match options.wavefronts().rays(&model, job)? {
        Some(rays) => {
            let recorder = options.wavefronts().recorder(rays, sounder.clone(), seed);
            let recorder = recorder.within(file.path().display())?;
            Box::new(move |draw, time| recorder.record(draw, time))
        }
        None => record_taps(&model, &sounder, file, seed)?,
    };

    let (rx, tx) = sounder.shape();
    let shape = vec![usize::try_from(snapshots).map_err(usage)?, cycles, tones, rx, tx];
    let axes = vec!["sample", "time", "freq", "rx", "tx"];
    let mut writer = ArrayWriter::complex(job.output(output)?, "H", &shape)?;
    let progress = job.progress("snapshots", Some(snapshots));

    let noise_power = match options.snr_db {
        Some(snr_db) => record(0, 0.0)?.mean_power() / db_to_power(snr_db),
        None => 0.0,
    };
    for k in start..end {
        let snapshot = match interval {
            Some(interval) => record(0, interval * k as f64)?,
            None => record(k, 0.0)?,
        };
        // Counted from the top, the noise's streams are never the model's.
        let noise = Stream::new(seed, u64::MAX - k);
        writer.write_matrices(&with_noise(&snapshot, noise_power, noise)?)?;
        progress.advance(1);
    }
    job.keep(writer.finish()?);

    let output = output.display().to_string();
    job.report.set_title("A synthetic sounding");
    job.report.note(format!("Wrote {} ({}) to {output}.", shape_text(&shape), axes.join(", ")));
    Ok(GeneratedSounding { output, shape, axes, noise_power, seed, start })
}

/// Gives the snapshot of a draw, by its index, that begins at a time in seconds.
type Record<'a> = Box<dyn FnMut(u64, f64) -> Result<MatrixBatch> + 'a>;

/// A model's taps have passed its arrays, if it has any, but not yet the hardware of the `file`.
fn record_taps<'a>(
    model: &Model,
    sounder: &'a Sounder,
    file: &'a SounderFile,
    seed: u64,
) -> Result<Record<'a>> {
    let model = model.wideband()?;
    let realisation = move |draw| model.start(sample_rate(sounder), &mut Stream::new(seed, draw));
    let mut current_draw = 0;
    let mut channel = realisation(current_draw)?;
    Ok(Box::new(move |draw, time| {
        if draw != current_draw {
            channel = realisation(draw)?;
            current_draw = draw;
        }
        let snapshot = sounder.record(&mut channel, time)?;
        match file.calibration() {
            Some(errors) => errors.apply(&snapshot),
            None => Ok(snapshot),
        }
    }))
}

/// The rate in Hz at which the channel is sampled in time.
fn sample_rate(sounder: &Sounder) -> f64 {
    /// A step of 10 ns is fine enough for any switch.
    const LEAST_RATE: f64 = 1e8;
    /// A tone must lie within half the rate, and this leaves a margin.
    const RATE_PER_OFFSET: f64 = 2.5;

    let needed = sounder.frequencies().iter().map(|offset| RATE_PER_OFFSET * offset.abs());
    needed.fold(LEAST_RATE, f64::max)
}

fn with_noise(snapshot: &MatrixBatch, power: f64, mut stream: Stream) -> Result<MatrixBatch> {
    let mut values = vec![Complex64::ZERO; snapshot.entries().len()];
    stream.fill_complex_normal(&mut values);
    for (value, signal) in values.iter_mut().zip(snapshot.entries()) {
        *value = signal + *value * power.sqrt();
    }
    Ok(MatrixBatch::new(snapshot.shape(), values)?)
}
