//! `fadekit stats`.

mod plots;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use fadekit_core_math::{Complex64, power_to_db};
use fadekit_estimation::small_scale::{DelayEstimate, Responses, Threshold};
use fadekit_io::{Array, Axis, Layout};
use serde_json::{Map, Value};

use crate::arrays::{self, ArrayFlags};
use crate::flags::{self, usage};
use crate::report::{Plot, Table, optional};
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

/// A floor further down than this is no noise.
const ROUNDING_DB: f64 = 250.0;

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
        let input = self.array.read(&self.files, series, run)?;
        for axis in
            [Axis::Freq, Axis::Delay].into_iter().chain(self.time_step_s.map(|_| Axis::Time))
        {
            let (length, kept) = input.selection(axis)?;
            // Going on from the end to the start only undoes the order of a Fourier transform.
            let even = kept.windows(2).all(|pair| pair[1].start == pair[0].end % length);
            anyhow::ensure!(
                even,
                "the selection has a gap in {axis}, so its values are not evenly spaced; keep one stretch"
            );
        }
        let arrays::Input { array, frequencies, .. } = input;
        if !array.is_complex() {
            run.warn("the array is real, and is taken as gains with their phase; from powers, levels in dB or magnitudes of tones the spreads are wrong");
        }
        if let (None, Some(tones @ [first, .., last])) =
            (self.tone_spacing_hz, frequencies.as_deref())
        {
            let spacing = (last - first) / (tones.len() - 1) as f64;
            let even = spacing > 0.0
                && tones
                    .iter()
                    .enumerate()
                    .all(|(k, f)| ((f - first) / spacing - k as f64).abs() < 0.01);
            anyhow::ensure!(
                even,
                "{source}: the frequencies are not evenly spaced; keep a stretch that is with --select"
            );
            self.tone_spacing_hz = Some(spacing);
        }
        let wideband = array.length(Axis::Delay).max(array.length(Axis::Freq)) > 1;
        let responses = self.responses(&array, run)?.context(source.clone())?;
        let mut threshold = Threshold::default();
        (threshold.above_noise_db, threshold.dynamic_range_db) =
            (self.above_noise_db, self.dynamic_range_db);

        let (mut figures, mut plots) = (Figures::new(), Vec::<Box<dyn Plot>>::new());
        let delays = responses.delays(&threshold).context(source.clone())?;
        if wideband {
            warn_of_profile(&delays, array.length(Axis::Freq) > 1, run);
            figures.extend(self.delay_figures(&delays)?);
            plots.push(Box::new(plots::profile_chart(&delays)));
        }
        if let Some(step) = self.time_step_s {
            let dopplers = responses.dopplers(step, &threshold).context(source.clone())?;
            if 2 * dopplers.powers.iter().filter(|bin| bin.1 >= dopplers.threshold).count()
                > dopplers.powers.len()
            {
                run.warn("most Doppler bins count as signal; if they are noise, as behind a filter, the spread is too large: give --above-noise-db");
            }
            figures.push(("mean_doppler_hz", "mean Doppler shift (Hz)", Some(dopplers.mean_shift)));
            figures.push((
                "doppler_spread_hz",
                "RMS Doppler spread (Hz)",
                Some(dopplers.rms_spread),
            ));
            figures.push((
                "coherence_time_s",
                "coherence time (s)",
                dopplers.coherence_time(self.coherence_level)?,
            ));
            plots.extend(plots::doppler_plots(&dopplers, wideband.then_some(&delays)));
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
        run.report.note(format!(
            "Coherence is taken at a correlation of {}.{doppler_hint}",
            self.coherence_level
        ));
        run.report.plots("Profiles", plots);
        let mut result =
            Map::from_iter(figures.into_iter().map(|(key, _, value)| (key.into(), value.into())));
        result.insert("source".into(), source.into());
        if wideband {
            let taps = delays.powers.iter().map(
                |&(delay, power)| serde_json::json!({"delay_ns": 1e9 * delay, "power": power}),
            );
            result.insert("delay_profile".into(), taps.collect());
        }
        Ok(result.into())
    }

    /// Leaves out the antenna pairs that have nothing, and then what is not finite.
    fn responses(
        &self,
        array: &Array,
        run: &mut Run,
    ) -> Result<fadekit_core_math::Result<Responses>> {
        let [tones, taps, mut times] =
            [Axis::Freq, Axis::Delay, Axis::Time].map(|axis| array.length(axis));
        let (bins, pairs) = (tones * taps, array.length(Axis::Rx) * array.length(Axis::Tx));
        let heard = |&pair: &usize| {
            array.values()[pair..]
                .iter()
                .step_by(pairs)
                .any(|z| z.is_finite() && *z != Complex64::ZERO)
        };
        let live = Vec::from_iter((0..pairs).filter(heard));
        let source = arrays::source(&self.files);
        if live.is_empty() {
            bail!("{source}: the values are all zeros, NaN or infinite");
        } else if live.len() < pairs {
            run.warn(format!(
                "left out {} of {pairs} antenna pairs, which hold only zeros or NaN",
                pairs - live.len()
            ));
        }
        // Without Doppler figures, a bad response need not take its whole record with it.
        times = if self.time_step_s.is_some() { times } else { 1 };
        let (all, mut values) = (array.values().len() / pairs / bins * live.len(), Vec::new());
        for record in array.values().chunks_exact(times * bins * pairs) {
            let kept =
                record.chunks_exact(pairs).flat_map(|matrix| live.iter().map(|&pair| matrix[pair]));
            if kept.clone().all(|z| z.is_finite()) {
                values.extend(kept);
            }
        }
        if values.is_empty() {
            bail!(
                "{source}: every record holds NaN or infinite values; keep a clean, evenly spaced stretch with --select"
            );
        } else if values.len() / bins < all {
            run.warn(format!(
                "dropped {} of {all} responses for NaN or infinite values",
                all - values.len() / bins
            ));
        }
        let empty = |&tone: &usize| {
            values
                .chunks_exact(live.len())
                .skip(tone)
                .step_by(bins)
                .flatten()
                .all(|z| *z == Complex64::ZERO)
        };
        if let Some(tone) = (0..tones).find(empty).filter(|_| tones > 1) {
            run.warn(format!("tone {tone} holds only zeros, which distorts every figure; keep a stretch without such tones with --select"));
        }
        let columns = if live.len() == pairs { array.length(Axis::Tx) } else { 1 };
        let batch = fadekit_core_math::MatrixBatch::new((live.len() / columns, columns), values)?;
        Ok(match (tones, taps, self.tone_spacing_hz, self.delay_step_ns) {
            (1, 1, ..) => Responses::from_impulse_responses(&batch, times, 1, 1.0),
            (1, _, _, Some(step)) => {
                Responses::from_impulse_responses(&batch, times, taps, step * 1e-9)
            }
            (_, 1, Some(spacing), _) => {
                Responses::from_frequency_responses(&batch, times, tones, spacing)
            }
            (1, ..) => return Err(usage("a delay axis needs --delay-step-ns")),
            (_, 1, ..) => return Err(usage("a freq axis needs --tone-spacing-hz")),
            _ => return Err(usage("responses have a freq axis or a delay axis, not both")),
        })
    }

    fn delay_figures(&self, delays: &DelayEstimate) -> Result<Figures> {
        let peak = delays.powers.iter().map(|tap| tap.1).fold(0.0, f64::max);
        Ok(vec![
            ("delay_spread_ns", "RMS delay spread (ns)", Some(1e9 * delays.rms_spread)),
            ("mean_excess_delay_ns", "mean excess delay (ns)", Some(1e9 * delays.mean_excess)),
            ("total_delay_spread_ns", "total delay spread (ns)", Some(1e9 * delays.total_spread)),
            ("resolution_ns", "resolution (ns)", Some(1e9 * delays.resolution)),
            (
                "coherence_bandwidth_hz",
                "coherence bandwidth (Hz)",
                delays.coherence_bandwidth(self.coherence_level)?,
            ),
            (
                "noise_below_peak_db",
                "noise floor (dB below the peak)",
                delays
                    .noise_power
                    .map(|noise| power_to_db(peak / noise))
                    .filter(|&db| db < ROUNDING_DB),
            ),
            (
                "threshold_below_peak_db",
                "threshold (dB below the peak)",
                Some(power_to_db(peak / delays.threshold)),
            ),
        ])
    }
}

fn warn_of_profile(delays: &DelayEstimate, from_tones: bool, run: &mut Run) {
    let (taps, counts) = (delays.powers.len(), |tap: &(f64, f64)| tap.1 >= delays.threshold);
    let [middle, last] = [taps / 2, taps - 1].map(|tap| &delays.powers[tap]);
    if !from_tones && taps >= 16 && counts(last) && last.1 > 2.0 * middle.1 {
        run.warn(format!("the last taps count; if an inverse Fourier transform wrapped early arrivals there, the spread is far too large: give the tones, or --select delay={0}:,:{0}", taps - taps / 4));
    } else if delays.noise_power.is_none() && delays.powers.iter().all(counts) {
        run.warn("no noise floor was found and every tap counts; if there is noise, the spread is too large");
    }
}
