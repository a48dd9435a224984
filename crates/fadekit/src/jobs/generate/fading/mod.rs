//! Complex gains of unit power over time.

mod plots;

use std::path::Path;
use std::sync::Arc;

use fadekit_core_math::{Complex64, Stream};
use fadekit_io::ArrayWriter;
use fadekit_propagation::small_scale::doppler::{DopplerSpectrum, Mixture};
use fadekit_propagation::small_scale::{Fading, FadingMethod, FadingPlan};
use serde::{Deserialize, Serialize};

use crate::choice::choice;
use crate::doppler::{Spectrum, refused_start};
use crate::error::{Result, ensure_usage, usage};
use crate::job::Job;
use crate::outcome::Outcome;
use crate::plausible::{self, Frequency};
use crate::reporting::Reporting;
use crate::require;

/// Gains that are made and written at a time.
const BLOCK: usize = 1 << 17;

const USUAL_AUTOREGRESSIVE_ORDER: usize = 256;
const USUAL_SINUSOIDS: usize = 64;
const USUAL_OSCILLATORS: usize = 8;

choice! {
    /// How gains with a Doppler spectrum are made.
    pub enum Method {
        /// Filtered noise, by Fourier transforms
        Spectral = "spectral",
        /// Filtered noise, by an autoregression
        Autoregressive = "autoregressive",
        /// A sum of sinusoids
        Sinusoids = "sinusoids",
        /// Jakes' own simulator: a historical baseline, deterministic and with correlated I and Q
        JakesClassic = "jakes-classic",
    }
}

/// The options of [`generate_fading`], which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GenerateFadingOptions {
    /// The largest Doppler shift v/λ, up to half the sample rate. It is required.
    pub doppler_hz: Option<f64>,
    /// The gains in a second. It is required.
    pub sample_rate_hz: Option<f64>,
    /// The number of gains. It is required.
    pub samples: Option<u64>,
    /// The index of the first, below 2⁶². Runs with adjoining ranges join into one.
    pub start: u64,
    /// The seed of the gains.
    pub seed: u64,
    /// The Doppler spectrum; by default Jakes'.
    pub spectrum: Spectrum,
    /// Add a line of sight with this linear K factor.
    pub k_factor: Option<f64>,
    /// Its Doppler shift.
    pub los_doppler_hz: f64,
    /// The generator; by default the spectral one.
    pub method: Method,
    /// Its order, or number of sinusoids or oscillators; by default 256, 64 or 8.
    pub order: Option<usize>,
    /// How to report.
    pub reporting: Reporting,
}

impl Default for GenerateFadingOptions {
    fn default() -> Self {
        Self {
            doppler_hz: None,
            sample_rate_hz: None,
            samples: None,
            start: 0,
            seed: 0,
            spectrum: Spectrum::Jakes,
            k_factor: None,
            los_doppler_hz: 0.0,
            method: Method::Spectral,
            order: None,
            reporting: Reporting::default(),
        }
    }
}

/// The result of [`generate_fading`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GeneratedFading {
    /// The file, whose variable is `h`.
    pub output: String,
    /// The number of gains.
    pub shape: Vec<usize>,
    /// Just `time`.
    pub axes: Vec<&'static str>,
    /// The seed in use.
    pub seed: u64,
    /// The index of the first gain.
    pub start: u64,
}

/// Writes complex gains of unit power over time to a `.npy`, `.mat` or `.csv` file, in constant
/// memory: `fadekit generate fading`.
///
/// ```
/// use fadekit::options::{GenerateFadingOptions, StatsOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("gains.npy");
/// let mut options = GenerateFadingOptions::default();
/// options.doppler_hz = Some(100.0);
/// options.sample_rate_hz = Some(1000.0);
/// options.samples = Some(50_000);
/// fadekit::generate_fading(&path, &options)?;
///
/// let mut options = StatsOptions::default();
/// options.time_step_s = Some(1e-3);
/// let spread = fadekit::stats(&path, &options)?.result.dopplers.unwrap().doppler_spread_hz;
/// assert!((spread - 100.0 / 2f64.sqrt()).abs() < 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn generate_fading(
    output: impl AsRef<Path>,
    options: &GenerateFadingOptions,
) -> Result<Outcome<GeneratedFading>> {
    require::non_negative("--doppler-hz", options.doppler_hz)?;
    require::positive("--sample-rate-hz", options.sample_rate_hz)?;
    require::at_least_one("--samples", options.samples)?;
    require::non_negative("--k-factor", options.k_factor)?;
    require::finite("--los-doppler-hz", [options.los_doppler_hz])?;
    require::needs(
        ("--los-doppler-hz", options.los_doppler_hz != 0.0),
        ("--k-factor", options.k_factor.is_some()),
    )?;
    Job::run(&options.reporting, |job| run(output.as_ref(), options, job))
}

fn run(output: &Path, options: &GenerateFadingOptions, job: &mut Job) -> Result<GeneratedFading> {
    let doppler_hz = require::given("--doppler-hz", options.doppler_hz)?;
    let rate_hz = require::given("--sample-rate-hz", options.sample_rate_hz)?;
    let samples = require::given("--samples", options.samples)?;
    let count = usize::try_from(samples).map_err(usage)?;
    plausible::frequency(Frequency::GainRate, rate_hz, job);
    plausible::doppler(doppler_hz, job);

    let mut spectrum = options.spectrum.build(doppler_hz).map_err(usage)?;
    if let Some(k_factor) = options.k_factor {
        let rician = Mixture::rician(spectrum, k_factor, options.los_doppler_hz).map_err(usage)?;
        spectrum = Arc::new(rician);
    }
    let mut fading = generator(&*spectrum, doppler_hz, rate_hz, options).map_err(usage)?;
    fading.seek(options.start);

    let mut writer = ArrayWriter::complex(job.output(output)?, "h", &[count])?;
    let progress = job.progress("gains", Some(samples));
    let mut block = vec![Complex64::ZERO; BLOCK.min(count)];
    for done in (0..count).step_by(BLOCK) {
        let block = &mut block[..BLOCK.min(count - done)];
        fading.fill(block);
        writer.write_complex(block)?;
        progress.advance(block.len() as u64);
        if done == 0 {
            let draw = || plots::of(block, &*spectrum, doppler_hz, rate_hz);
            job.plots("The start of the run", draw)?;
        }
    }
    job.keep(writer.finish()?);

    let output = output.display().to_string();
    job.report.set_title(format!("Fading at {doppler_hz} Hz"));
    job.report.note(format!("Wrote {count} gains (time) to {output}."));
    let GenerateFadingOptions { seed, start, .. } = *options;
    Ok(GeneratedFading { output, shape: vec![count], axes: vec!["time"], seed, start })
}

fn generator(
    spectrum: &dyn DopplerSpectrum,
    doppler_hz: f64,
    rate_hz: f64,
    options: &GenerateFadingOptions,
) -> Result<Fading> {
    /// An autoregression reaches a later gain only by making all those before it.
    const FARTHEST_AUTOREGRESSIVE_START: u64 = 1 << 30;

    let GenerateFadingOptions { order, start, .. } = *options;
    for (flag, shift_hz) in
        [("--doppler-hz", doppler_hz), ("--los-doppler-hz", options.los_doppler_hz)]
    {
        ensure_usage!(
            shift_hz.abs() <= rate_hz / 2.0,
            "{flag} is {shift_hz}, but must be at most half the sample rate, {} Hz",
            rate_hz / 2.0
        );
    }
    let method = match options.method {
        Method::Spectral => {
            ensure_usage!(order.is_none(), "the spectral method has no --order");
            FadingMethod::Spectral
        }
        Method::Autoregressive => {
            ensure_usage!(
                start < FARTHEST_AUTOREGRESSIVE_START,
                "an autoregression cannot jump so far; use another method"
            );
            FadingMethod::Autoregressive(order.unwrap_or(USUAL_AUTOREGRESSIVE_ORDER))
        }
        Method::Sinusoids => FadingMethod::Sinusoids(order.unwrap_or(USUAL_SINUSOIDS)),
        Method::JakesClassic => {
            ensure_usage!(
                options.spectrum == Spectrum::Jakes && options.k_factor.is_none(),
                "Jakes' classic method has only Jakes' spectrum"
            );
            let oscillators = order.unwrap_or(USUAL_OSCILLATORS);
            return Ok(Fading::jakes_classic(doppler_hz, rate_hz, oscillators)?);
        }
    };
    ensure_usage!(start < 1 << 62, "--start must be below 2^62");
    let plan = FadingPlan::new(spectrum, rate_hz, method)
        .map_err(|error| refused_start(error, rate_hz))?;
    Ok(plan.start(&mut Stream::new(options.seed, 0)))
}
