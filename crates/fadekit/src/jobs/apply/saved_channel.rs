//! The channel that was applied, as files from which the output can be rebuilt.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use fadekit_io::{ArrayWriter, OutputFile};
use fadekit_propagation::small_scale::TapGains;
use serde::Serialize;

use crate::error::{Result, ensure_usage, usage};
use crate::job::Job;
use crate::text::significant;
use crate::units::NS_PER_SECOND;

const VARIABLE: &str = "h";

/// The radians that the fastest gain turns in a step, by default. A straight line between two saved
/// gains is then off by 0.05²/8, or 3·10⁻⁴.
const TURN_IN_A_STEP: f64 = 0.05;

/// The files of the channel that [`apply`](crate::apply) used.
///
/// Receive antenna r gets y(t) = Σ h\[t, tap, r, s\] · xₛ(t − delay\[tap\]), summed over the taps and
/// the transmit antennas s, and then any noise.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SavedChannel {
    /// The file of the complex gains, whose variable is `h`.
    pub gains_file: String,
    /// The table with each tap's `delay_ns`, and the `time_step_s` in every row.
    pub delays_file: String,
    /// Of the gains. The first time is that of sample 0, and the last is not before the last sample.
    pub shape: Vec<usize>,
    /// `time`, `tap`, `rx` and `tx`.
    pub axes: Vec<&'static str>,
    /// Of each tap.
    pub delays_ns: Vec<f64>,
    /// From one time to the next, in samples.
    pub step_samples: u64,
    /// The same in seconds.
    pub time_step_s: f64,
}

fn delays_file(path: &Path) -> PathBuf {
    path.with_extension("delays.csv")
}

/// Fails now, and not after all the samples, if the files cannot be written.
pub fn declare(path: &Path, job: &mut Job) -> Result<()> {
    job.output(&delays_file(path))?;
    ArrayWriter::complex(job.output(path)?, VARIABLE, &[1]).map(drop).map_err(usage)
}

/// Writes the `channel` over so many `samples`, in constant memory.
pub fn write(
    path: &Path,
    channel: &mut impl TapGains,
    samples: u64,
    step: Option<u64>,
    job: &mut Job,
) -> Result<SavedChannel> {
    /// The generators count no further.
    const LAST_SAMPLE: u64 = 1 << 62;

    let rate_hz = channel.sample_rate();
    let last_sample = samples.saturating_sub(1);
    // Without motion this is infinite, and the cast gives the largest number.
    let fine_step = (TURN_IN_A_STEP * rate_hz / (TAU * channel.max_doppler())) as u64;
    let step = step.unwrap_or(fine_step.min(last_sample).max(1));
    ensure_usage!(step < LAST_SAMPLE, "--channel-step-samples must be below 2^62");
    let times = last_sample.div_ceil(step) + 1;
    let time_step_s = step as f64 / rate_hz;
    let delays_ns = Vec::from_iter(channel.delays().iter().map(|delay| delay * NS_PER_SECOND));

    let (n_rx, n_tx) = channel.shape();
    let shape = vec![times as usize, delays_ns.len(), n_rx, n_tx];
    let mut writer = ArrayWriter::complex(path, VARIABLE, &shape)?;
    for time in 0..times {
        writer.write_matrices(&channel.gains(time * step)?)?;
    }
    job.keep(writer.finish()?);

    let mut table = String::from("tap,delay_ns,time_step_s\n");
    for (tap, delay_ns) in delays_ns.iter().enumerate() {
        table += &format!("{tap},{delay_ns},{time_step_s:e}\n");
    }
    job.keep(OutputFile::with_content(&delays_file(path), table.as_bytes())?);

    let gains_file = path.display().to_string();
    let delays_file = delays_file(path).display().to_string();
    job.report.note(format!(
        "Wrote the gains of {} taps (time, tap, rx, tx) to {gains_file}, every {step} samples or \
         {} s, and their delays to {delays_file}.",
        delays_ns.len(),
        significant(time_step_s, 4)
    ));
    let axes = vec!["time", "tap", "rx", "tx"];
    Ok(SavedChannel {
        gains_file,
        delays_file,
        shape,
        axes,
        delays_ns,
        step_samples: step,
        time_step_s,
    })
}
