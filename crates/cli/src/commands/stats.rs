//! `fadekit stats`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use fadekit_core_math::{Complex64, Mat, power_to_db};
use fadekit_estimation::small_scale::{DelayEstimate, DopplerEstimate, Responses, Threshold};
use fadekit_io::{Array, Axis, Layout};
use serde_json::{Map, Value};

use crate::arrays::{self, ArrayFlags};
use crate::flags::{self, usage};
use crate::report::{Chart, HeatMap, Plot, Style, Table, optional};
use crate::run::Run;

/// Delay profile, delay and Doppler spread, coherence and K factor of measured responses
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit stats gains.npy --axes time --time-step-s 1e-4 --report stats.html"
)]
pub struct Stats {
    /// Responses over delay or freq, and perhaps time; other axes are averaged over
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// From one tap to the next
    #[arg(long, value_name = "T", value_parser = flags::positive)]
    delay_step_ns: Option<f64>,
    /// From one tone to the next [default: as a Touchstone file has it]
    #[arg(long, value_name = "F", value_parser = flags::positive)]
    tone_spacing_hz: Option<f64>,
    /// From one response to the next; adds the Doppler figures, which need a coherent phase
    #[arg(long, value_name = "T", value_parser = flags::positive)]
    time_step_s: Option<f64>,
    /// Count what is this far above the noise floor [default: from the floor's scatter]
    #[arg(long, value_name = "DB", value_parser = flags::non_negative)]
    above_noise_db: Option<f64>,
    /// Count what is no further than this below the peak
    #[arg(long, value_name = "DB", default_value = "30", value_parser = flags::non_negative)]
    dynamic_range_db: f64,
    /// The correlation at which coherence ends
    #[arg(long, value_name = "R", default_value = "0.5", value_parser = flags::probability)]
    coherence_level: f64,
    #[command(flatten)]
    array: ArrayFlags,
}

/// JSON key, label and value.
type Figures = Vec<(&'static str, &'static str, Option<f64>)>;

impl Stats {
    pub fn execute(mut self, run: &mut Run) -> Result<Value> {
        let source = arrays::source(&self.files);
        let series = |shape: &[usize]| {
            Layout::new(&[Axis::Time])
                .ok()
                .filter(|_| shape.iter().filter(|&&length| length > 1).count() == 1)
        };
        let arrays::Input { array, frequencies, .. } = self.array.read(&self.files, series, run)?;
        if let (None, Some(tones @ [first, .., last])) = (self.tone_spacing_hz, frequencies.as_deref()) {
            let spacing = (last - first) / (tones.len() - 1) as f64;
            let even = spacing > 0.0
                && tones.iter().enumerate().all(|(k, f)| ((f - first) / spacing - k as f64).abs() < 0.01);
            anyhow::ensure!(
                even,
                "{source}: the frequencies are not evenly spaced; keep a stretch that is with --select"
            );
            self.tone_spacing_hz = Some(spacing);
        }
        let wideband = array.length(Axis::Delay).max(array.length(Axis::Freq)) > 1;
        let responses = self.responses(&array, run)?.context(source.clone())?;
        let mut threshold = Threshold::default();
        (threshold.above_noise_db, threshold.dynamic_range_db) = (self.above_noise_db, self.dynamic_range_db);

        let (mut figures, mut plots) = (Figures::new(), Vec::<Box<dyn Plot>>::new());
        let delays = responses.delays(&threshold).context(source.clone())?;
        if wideband {
            if delays.noise_power.is_none() && delays.powers.iter().all(|tap| tap.1 >= delays.threshold) {
                run.warn("no noise floor was found and every tap counts; if there is noise, the spread is too large");
            }
            figures.extend(self.delay_figures(&delays)?);
            plots.push(Box::new(profile_chart(&delays)));
        }
        if let Some(step) = self.time_step_s {
            let dopplers = responses.dopplers(step, &threshold).context(source.clone())?;
            figures.push(("mean_doppler_hz", "mean Doppler shift (Hz)", Some(dopplers.mean_shift)));
            figures.push(("doppler_spread_hz", "RMS Doppler spread (Hz)", Some(dopplers.rms_spread)));
            figures.push((
                "coherence_time_s",
                "coherence time (s)",
                dopplers.coherence_time(self.coherence_level)?,
            ));
            plots.extend(doppler_plots(&dopplers, wideband.then_some(&delays)));
        }
        figures.push(("k_factor", "K factor (linear)", responses.k_factor()));

        let mut table = Table::new(["figure", "value"]);
        figures.iter().for_each(|&(_, label, value)| table.row([label.into(), optional(value, 4)]));
        run.report.title = format!("Statistics of {source}");
        run.report.table(table);
        let doppler_hint = if self.time_step_s.is_none() && array.length(Axis::Time) >= 8 {
            " --time-step-s adds the Doppler figures."
        } else {
            ""
        };
        run.report
            .note(format!("Coherence is taken at a correlation of {}.{doppler_hint}", self.coherence_level));
        run.report.plots("Profiles", plots);
        let mut result =
            Map::from_iter(figures.into_iter().map(|(key, _, value)| (key.into(), value.into())));
        result.insert("source".into(), source.into());
        if wideband {
            let taps = delays
                .powers
                .iter()
                .map(|&(delay, power)| serde_json::json!({"delay_ns": 1e9 * delay, "power": power}));
            result.insert("delay_profile".into(), taps.collect());
        }
        Ok(result.into())
    }

    /// Makes each antenna pair of each sample a record, and leaves out what is not finite.
    fn responses(&self, array: &Array, run: &mut Run) -> Result<fadekit_core_math::Result<Responses>> {
        let [tones, taps, mut times] = [Axis::Freq, Axis::Delay, Axis::Time].map(|axis| array.length(axis));
        let (bins, pairs) = (tones * taps, array.length(Axis::Rx) * array.length(Axis::Tx));
        let records = array
            .values()
            .chunks_exact(times * bins * pairs)
            .flat_map(|sample| (0..pairs).map(move |pair| sample[pair..].iter().step_by(pairs)));
        let all: Vec<Complex64> = records.flatten().copied().collect();
        // Without Doppler figures, a bad response need not take its whole record with it.
        times = if self.time_step_s.is_some() { times } else { 1 };
        let values: Vec<Complex64> = all
            .chunks_exact(times * bins)
            .filter(|record| record.iter().all(|z| z.is_finite()))
            .flatten()
            .copied()
            .collect();
        if values.is_empty() {
            bail!(
                "{}: every record holds NaN or infinite values; keep a clean, evenly spaced stretch with --select",
                arrays::source(&self.files)
            );
        } else if values.len() < all.len() {
            run.warn(format!(
                "dropped {} of {} responses for NaN or infinite values",
                (all.len() - values.len()) / bins,
                all.len() / bins
            ));
        }
        let batch = fadekit_core_math::MatrixBatch::new((1, 1), values)?;
        Ok(match (tones, taps, self.tone_spacing_hz, self.delay_step_ns) {
            (1, 1, ..) => Responses::from_impulse_responses(&batch, times, 1, 1.0),
            (1, _, _, Some(step)) => Responses::from_impulse_responses(&batch, times, taps, step * 1e-9),
            (_, 1, Some(spacing), _) => Responses::from_frequency_responses(&batch, times, tones, spacing),
            (1, ..) => return Err(usage("a delay axis needs --delay-step-ns")),
            (_, 1, ..) => return Err(usage("a freq axis needs --tone-spacing-hz")),
            _ => return Err(usage("responses have a freq axis or a delay axis, not both")),
        })
    }

    fn delay_figures(&self, delays: &DelayEstimate) -> Result<Figures> {
        let peak = delays.powers.iter().map(|tap| tap.1).fold(0.0, f64::max);
        Ok(vec![
            ("delay_spread_ns", "RMS delay spread (ns)", Some(1e9 * delays.rms_spread)),
            ("mean_excess_delay_ns", "mean excess delay (ns)", Some(1e9 * delays.profile.mean_delay())),
            ("total_delay_spread_ns", "total delay spread (ns)", Some(1e9 * delays.profile.total_spread())),
            (
                "coherence_bandwidth_hz",
                "coherence bandwidth (Hz)",
                delays.profile.coherence_bandwidth(self.coherence_level)?,
            ),
            (
                "noise_below_peak_db",
                "noise floor (dB below the peak)",
                delays.noise_power.map(|noise| power_to_db(peak / noise)).filter(|db| db.is_finite()),
            ),
            (
                "threshold_below_peak_db",
                "threshold (dB below the peak)",
                Some(power_to_db(peak / delays.threshold)),
            ),
        ])
    }
}

/// Levels in dB against the peak, with the highest of each run standing for it so that at most 1000 remain.
fn levels(points: &[(f64, f64)], unit: f64) -> (Vec<(f64, f64)>, f64) {
    let peak = points.iter().map(|point| point.1).fold(0.0, f64::max);
    let highest = points
        .chunks(points.len().div_ceil(1000).max(1))
        .filter_map(|run| run.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
    (highest.map(|&(x, power)| (x * unit, power_to_db(power / peak).max(-70.0))).collect(), peak)
}

fn profile_chart(delays: &DelayEstimate) -> Chart {
    let (mut chart, (points, peak)) = (
        Chart::new("Power delay profile", "Delay (ns)", "Power against the peak (dB)"),
        levels(&delays.powers, 1e9),
    );
    let ends = [points[0].0, points[points.len() - 1].0];
    chart.add("measured", Style::Line, points);
    chart.add("threshold", Style::Dashed, ends.map(|delay| (delay, power_to_db(delays.threshold / peak))));
    chart
}

fn doppler_plots(dopplers: &DopplerEstimate, delays: Option<&DelayEstimate>) -> Vec<Box<dyn Plot>> {
    let (bins, step) = (dopplers.powers.len(), dopplers.powers[1].0 - dopplers.powers[0].0);
    let reach = (4.0 * dopplers.rms_spread).max(4.0 * step);
    let first = dopplers.powers.partition_point(|bin| bin.0 < dopplers.mean_shift - reach);
    let shown = &dopplers.powers
        [first..dopplers.powers.partition_point(|bin| bin.0 <= dopplers.mean_shift + reach).min(bins)];
    let mut chart = Chart::new("Doppler spectrum", "Doppler shift (Hz)", "Power against the peak (dB)");
    chart.add("measured", Style::Line, levels(shown, 1.0).0);
    let mut plots: Vec<Box<dyn Plot>> = vec![Box::new(chart)];
    if let Some(DelayEstimate { powers, threshold, .. }) = delays {
        let counts = |tap: &(f64, f64)| tap.1 >= *threshold;
        let taps = powers.iter().position(counts).unwrap_or(0).saturating_sub(2)
            ..(powers.iter().rposition(counts).unwrap_or(0) + 3).min(powers.len());
        let (part, size) = (
            dopplers.scattering.submatrix(first, taps.start, shown.len(), taps.len()),
            (shown.len().min(120), taps.len().min(160)),
        );
        let span = |k: usize, cells: usize, total: usize| {
            (k * total / cells, (k + 1) * total / cells - k * total / cells)
        };
        let peak = part.norm_max();
        let levels_db = Mat::from_fn(size.0, size.1, |i, k| {
            let (rows, columns) = (span(i, size.0, shown.len()), span(k, size.1, taps.len()));
            power_to_db(part.submatrix(rows.0, columns.0, rows.1, columns.1).norm_max() / peak)
        });
        let half = (powers[1].0 - powers[0].0) / 2.0;
        let x = ("Delay (ns)", 1e9 * (powers[taps.start].0 - half)..1e9 * (powers[taps.end - 1].0 + half));
        let y = ("Doppler shift (Hz)", shown[0].0 - step / 2.0..shown[shown.len() - 1].0 + step / 2.0);
        plots.push(Box::new(HeatMap {
            title: "Scattering function".into(),
            x: (x.0.into(), x.1),
            y: (y.0.into(), y.1),
            levels_db,
            scale_db: -40.0..0.0,
            bands: 24,
        }));
    }
    plots
}
