//! `fadekit generate fading`.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use fadekit_core_math::{Complex64, Stream, power_to_db};
use fadekit_estimation::small_scale::{Periodogram, Window};
use fadekit_io::ArrayWriter;
use fadekit_propagation::small_scale::doppler::{DopplerSpectrum, Mixture};
use fadekit_propagation::small_scale::{self, FadingPlan};
use serde_json::{Value, json};

use crate::doppler::{MethodName, Spectrum};
use crate::flags::{self, usage};
use crate::report::{Chart, Plot, Style};
use crate::run::Run;

const BLOCK: usize = 1 << 17;

/// Complex gains of unit power over time
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit generate fading --doppler-hz 100 --sample-rate-hz 10000 -n 100000 -o gains.npy"
)]
pub struct Fading {
    /// The file to write: .npy, .mat or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The largest Doppler shift, v/λ
    #[arg(long, value_name = "F", value_parser = flags::non_negative, allow_hyphen_values = true)]
    doppler_hz: f64,
    /// Gains a second
    #[arg(long, value_name = "R", value_parser = flags::positive, allow_hyphen_values = true)]
    sample_rate_hz: f64,
    /// The number of gains
    #[arg(short = 'n', long, value_name = "COUNT", value_parser = flags::count)]
    samples: u64,
    /// Index of the first gain; runs with adjoining ranges join into one
    #[arg(long, value_name = "INDEX", default_value_t = 0, value_parser = flags::index)]
    start: u64,
    /// The Doppler spectrum
    #[arg(long, default_value = "jakes", ignore_case = true)]
    spectrum: Spectrum,
    /// Add a line of sight with this linear K factor
    #[arg(long, value_name = "K", value_parser = flags::non_negative, allow_hyphen_values = true)]
    k_factor: Option<f64>,
    /// Its Doppler shift
    #[arg(long, value_name = "F", default_value = "0", value_parser = flags::finite, allow_hyphen_values = true, requires = "k_factor")]
    los_doppler_hz: f64,
    /// The generator
    #[arg(long, default_value = "spectral", ignore_case = true)]
    method: MethodName,
    /// Its order, or number of sinusoids or oscillators [default: 256, 64 or 8]
    #[arg(long, value_name = "COUNT")]
    order: Option<usize>,
}

impl Fading {
    fn start(&self, spectrum: &dyn DopplerSpectrum, seed: u64) -> Result<small_scale::Fading> {
        anyhow::ensure!(
            self.doppler_hz <= self.sample_rate_hz / 2.0,
            "the Doppler frequency must be at most half the sample rate, {} Hz",
            self.sample_rate_hz / 2.0
        );
        anyhow::ensure!(
            self.order.is_none() || self.method != MethodName::Spectral,
            "the spectral method has no --order"
        );
        let Some(method) = self.method.with_order(self.order) else {
            anyhow::ensure!(
                self.spectrum == Spectrum::Jakes && self.k_factor.is_none(),
                "Jakes' classic method has only Jakes' spectrum"
            );
            return Ok(small_scale::Fading::jakes_classic(
                self.doppler_hz,
                self.sample_rate_hz,
                self.order.unwrap_or(8),
            )?);
        };
        anyhow::ensure!(self.start < 1 << 62, "--start must be below 2^62");
        anyhow::ensure!(
            self.method != MethodName::Autoregressive || self.start < 1 << 30,
            "an autoregression cannot jump so far; use another method"
        );
        Ok(FadingPlan::new(spectrum, self.sample_rate_hz, method)?.start(&mut Stream::new(seed, 0)))
    }

    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let mut spectrum = self.spectrum.build(self.doppler_hz).map_err(usage)?;
        if let Some(k_factor) = self.k_factor {
            spectrum =
                Arc::new(Mixture::rician(spectrum, k_factor, self.los_doppler_hz).map_err(usage)?);
        }
        let mut fading = self.start(&*spectrum, run.seed).map_err(usage)?;
        fading.seek(self.start);
        let count = usize::try_from(self.samples)?;
        let mut writer = ArrayWriter::complex(run.output(&self.output)?, "h", &[count])?;
        let (bar, mut block) =
            (run.progress(self.samples), vec![Complex64::ZERO; BLOCK.min(count)]);
        for done in (0..count).step_by(BLOCK) {
            let block = &mut block[..BLOCK.min(count - done)];
            fading.fill(block);
            writer.write_complex(block)?;
            bar.inc(block.len() as u64);
            if done == 0 && run.wants_plots() {
                run.report.plots("The start of the run", self.plots(block, &*spectrum)?);
            }
        }
        run.keep(writer.finish()?);
        let output = self.output.display().to_string();
        run.report.title = format!("Fading at {} Hz", self.doppler_hz);
        run.report.note(format!("Wrote {count} gains (time) to {output}."));
        Ok(
            json!({"output": output, "shape": [count], "axes": ["time"], "seed": run.seed, "start": self.start}),
        )
    }

    fn plots(
        &self,
        gains: &[Complex64],
        spectrum: &dyn DopplerSpectrum,
    ) -> Result<Vec<Box<dyn Plot>>> {
        let (rate, cycle) = (self.sample_rate_hz, self.sample_rate_hz / self.doppler_hz);
        let shown = ((20.0 * cycle) as usize).min(gains.len());
        let mut level = Chart::new("Level", "Time (ms)", "Level (dB)").y_from(-60.0);
        level.add(
            "gain",
            Style::Line,
            gains[..shown]
                .iter()
                .enumerate()
                .step_by(shown.div_ceil(1000))
                .map(|(n, h)| (1e3 * n as f64 / rate, power_to_db(h.norm_sqr()))),
        );

        let bins = (gains.len() / 16).min((60.0 * cycle) as usize).max(1);
        let measured = Periodogram::new(gains, bins, Window::Hann)?;
        let near = || {
            (0..bins)
                .map(|bin| (bin, measured.frequency(bin) * rate))
                .filter(|(_, f)| f.abs() <= 3.0 * self.doppler_hz)
        };
        let (width, mut density) = (
            rate / bins as f64,
            Chart::new("Doppler spectrum", "Doppler shift (Hz)", "Density (dB/Hz)"),
        );
        density.add(
            "measured",
            Style::Dots,
            near().map(|(bin, f)| (f, power_to_db(measured.powers[bin] / width))),
        );
        density.add(
            "asked for",
            Style::Line,
            near().filter_map(|(_, f)| Some((f, power_to_db(spectrum.density(f).ok()?)))),
        );
        Ok(vec![
            Box::new(level),
            Box::new(density.y_from(-40.0 - power_to_db(self.doppler_hz.max(width)))),
        ])
    }
}
