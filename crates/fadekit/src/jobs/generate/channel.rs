//! Channel matrices.

use std::path::Path;

use fadekit_core_math::{Draws, MatrixBatch, RandomMatrix, Stream};
use fadekit_io::ArrayWriter;
use fadekit_mimo_models::{ArrayModel, Sounder};
use serde::{Deserialize, Serialize};

use super::wavefronts::{Recorder, Wavefronts};
use crate::choice::Choice;
use crate::error::{Context, Result, usage};
use crate::job::Job;
use crate::model::Model;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::plausible::{self, Frequency};
use crate::reporting::Reporting;
use crate::require;
use crate::sounder::MAX_TONES;
use crate::text::shape_text;

/// The options of [`generate_channel`], which has an example.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GenerateChannelOptions {
    /// The number of draws; by default 1000, or 1 with a time axis.
    pub draws: Option<u64>,
    /// The index of the first. Runs with adjoining ranges add up to one.
    pub start: u64,
    /// The seed of the draws.
    pub seed: u64,
    /// Add a freq axis over this band B around the carrier.
    pub bandwidth_hz: Option<f64>,
    /// Its K tones, up to 2²⁴. They are B/K apart, with the carrier at index ⌊K/2⌋.
    pub tones: Option<usize>,
    /// Add a time axis with this step.
    pub time_step_s: Option<f64>,
    /// Its length.
    pub times: Option<u64>,
    /// How the arrays see each path; by default the narrowband model. The others need a model that
    /// is made of paths, and its carrier.
    pub array_model: ArrayModel,
    /// Under the spherical model, let each element's amplitude fall with its own distance.
    pub spreading_loss: bool,
    /// How to report.
    pub reporting: Reporting,
}

/// The result of [`generate_channel`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GeneratedChannel {
    /// The file, whose variable is `H`.
    pub output: String,
    /// The length of each axis.
    pub shape: Vec<usize>,
    /// `sample`, any `time` and `freq`, `rx` and `tx`.
    pub axes: Vec<&'static str>,
    /// The seed in use.
    pub seed: u64,
    /// The index of the first draw.
    pub start: u64,
    /// From one tone to the next, if there are tones.
    pub tone_spacing_hz: Option<f64>,
}

/// Writes draws of a `model` to a `.npy`, `.mat` or `.csv` file, in constant memory:
/// `fadekit generate channel`. To keep them in memory, draw from the [`Model`] itself.
///
/// ```
/// use fadekit::{Model, options::GenerateChannelOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("channels.npy");
/// let mut options = GenerateChannelOptions::default();
/// options.draws = Some(10);
/// options.bandwidth_hz = Some(20e6);
/// options.tones = Some(64);
/// let model = Model::named("tdl-c", &Default::default())?;
/// let written = fadekit::generate_channel(&model, &path, &options)?;
/// assert_eq!(written.shape, [10, 64, 1, 1]);
/// assert_eq!(written.tone_spacing_hz, Some(312.5e3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn generate_channel(
    model: &Model,
    output: impl AsRef<Path>,
    options: &GenerateChannelOptions,
) -> Result<Outcome<GeneratedChannel>> {
    options.check()?;
    Job::run(&options.reporting, |job| run(model, output.as_ref(), options, job))
}

impl GenerateChannelOptions {
    fn wavefronts(&self) -> Wavefronts {
        Wavefronts { array_model: self.array_model, spreading_loss: self.spreading_loss }
    }

    fn check(&self) -> Result<()> {
        self.wavefronts().check()?;
        require::needs(
            ("--array-model wideband", self.array_model == ArrayModel::Wideband),
            ("--bandwidth-hz", self.bandwidth_hz.is_some()),
        )?;
        require::at_least_one("--draws", self.draws)?;
        require::positive("--bandwidth-hz", self.bandwidth_hz)?;
        require::count("--tones", self.tones, 1..=MAX_TONES)?;
        require::positive("--time-step-s", self.time_step_s)?;
        require::at_least_one("--times", self.times)?;
        require::together(
            ("--bandwidth-hz", self.bandwidth_hz.is_some()),
            ("--tones", self.tones.is_some()),
        )?;
        require::together(
            ("--time-step-s", self.time_step_s.is_some()),
            ("--times", self.times.is_some()),
        )
    }
}

fn run(
    model: &Model,
    output: &Path,
    options: &GenerateChannelOptions,
    job: &mut Job,
) -> Result<GeneratedChannel> {
    model.enter_under(options.array_model, job)?;
    plausible::frequency(Frequency::Bandwidth, options.bandwidth_hz, job);
    let (rx, tx) = model.shape();
    let count = options.draws.unwrap_or(if options.times.is_some() { 1 } else { 1000 });
    let draws = require::draws(count, options.seed, options.start)?;
    let tones = options.tones.unwrap_or(1);
    let spacing = options.bandwidth_hz.map(|band| band / tones as f64);
    let offset = |k: usize| (k as f64 - (tones / 2) as f64) * spacing.unwrap_or(0.0);
    let offsets = Vec::from_iter((0..tones).map(offset));
    let recorder = recorder(model, &offsets, options, job)?;

    let lengths = [
        ("sample", Some(count as usize)),
        ("time", options.times.map(|times| times as usize)),
        ("freq", options.tones),
        ("rx", Some(rx)),
        ("tx", Some(tx)),
    ];
    let (axes, shape): (Vec<&str>, Vec<usize>) =
        lengths.into_iter().filter_map(|(axis, length)| Some((axis, length?))).unzip();

    let mut writer = ArrayWriter::complex(job.output(output)?, "H", &shape)?;
    let progress =
        job.progress("responses", Some(count.saturating_mul(options.times.unwrap_or(1))));
    let mut write = |block: MatrixBatch| {
        progress.advance((block.count() / tones) as u64);
        writer.write_matrices(&block)
    };
    let mut stands_still = options.times > Some(1);
    if let Some(recorder) = recorder {
        for draw in draws.start..draws.start + count {
            let first = recorder.record(draw, 0.0)?;
            write(first.clone())?;
            for time in 1..options.times.unwrap_or(1) {
                let response =
                    recorder.record(draw, time as f64 * options.time_step_s.unwrap_or(0.0))?;
                stands_still = stands_still && response == first;
                write(response)?;
            }
        }
    } else if let (Some(step), Some(times)) = (options.time_step_s, options.times) {
        let model = model.wideband()?;
        for draw in draws.start..draws.start + count {
            let mut stream = Stream::new(draws.seed, draw);
            let mut channel = model.start(step.recip(), &mut stream).map_err(usage)?;
            let first = channel.frequency_response(0, &offsets)?;
            for time in 0..times {
                let response = channel.frequency_response(time, &offsets)?;
                stands_still = stands_still && response == first;
                write(response)?;
            }
        }
    } else if options.tones.is_some() {
        let model = model.wideband()?;
        for block in blocks(draws, rx * tx * tones) {
            write(model.frequency_responses(block, &offsets)?)?;
        }
    } else {
        for block in blocks(draws, rx * tx) {
            write(model.draw_batch(block)?)?;
        }
    }
    job.keep(writer.finish()?);
    if stands_still {
        job.notice(
            NoticeCode::StaticChannel,
            "the channel is the same at every time; --doppler-hz, or a velocity in its file, moves it",
        );
    }

    let output = output.display().to_string();
    job.report.set_title(format!("Channels from the model {}", model.name()));
    job.report.note(format!("Wrote {} ({}) to {output}.", shape_text(&shape), axes.join(", ")));
    let Draws { seed, start, .. } = draws;
    Ok(GeneratedChannel { output, shape, axes, seed, start, tone_spacing_hz: spacing })
}

/// What makes the responses at these `offsets` from the paths, unless the array model is the
/// narrowband one.
fn recorder(
    model: &Model,
    offsets: &[f64],
    options: &GenerateChannelOptions,
    job: &mut Job,
) -> Result<Option<Recorder>> {
    let Some(rays) = options.wavefronts().rays(model, job)? else { return Ok(None) };
    let Some(carrier_hz) = rays.carrier_hz else {
        return Err(usage(format!(
            "--array-model {} needs the carrier frequency, which {} does not state; give \
             `carrier_hz` in a model file. For a table of paths --carrier-hz serves too, but it \
             also adds −2π·f·delay to the phases",
            options.array_model.name(),
            model.name()
        )));
    };
    let sounder = Sounder::new(rays.link.clone(), offsets)?.with_carrier(carrier_hz)?;
    options.wavefronts().recorder(rays, sounder, options.seed).within(model.name()).map(Some)
}

/// The `draws`, of so many `entries` each, in the blocks that are drawn and written at a time.
fn blocks(draws: Draws, entries: usize) -> impl Iterator<Item = Draws> {
    const USUAL_ENTRIES: usize = 1 << 18;
    const MOST_ENTRIES: usize = 1 << 22;
    /// Eight threads then have a whole task of 64 draws each.
    const DRAWS_FOR_THREADS: usize = 512;

    let for_threads = (MOST_ENTRIES / entries).clamp(1, DRAWS_FOR_THREADS);
    let step = USUAL_ENTRIES.div_ceil(entries).max(for_threads);
    (0..draws.count).step_by(step).map(move |done| {
        let count = (draws.count - done).min(step as u64);
        Draws::new(count).with_seed(draws.seed).with_start(draws.start + done)
    })
}
