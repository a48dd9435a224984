//! The figures of each window of responses, and their distribution.

use std::ops::Range;
use std::path::Path;

use fadekit_core_math::{db_to_power, parallel, power_to_db};
use fadekit_estimation::small_scale::{
    DelayEstimate, Recording, Threshold, k_factor_without_noise,
};
use fadekit_io::OutputFile;
use indexmap::IndexMap;

use super::measurement::{Domain, Measurement};
use super::options::StatsOptions;
use super::result::{DelayStats, DopplerStats, WindowStats};
use super::spreads::{Dopplers, Taps};
use crate::error::{Result, ensure_usage};
use crate::job::Job;
use crate::jobs::distribution::Distribution;
use crate::jobs::noise::Noise;
use crate::notice::NoticeCode;
use crate::report::{Plot, Table};
use crate::text::joined;

const MOST_WINDOWS: usize = 1 << 20;
/// A channel may well fill fewer taps than this, and no floor is sought in them.
const FEWEST_TAPS_WITH_A_FLOOR: usize = 32;

struct Figure {
    key: &'static str,
    label: &'static str,
    of: fn(&WindowStats) -> Option<f64>,
}

const FIGURES: [Figure; 8] = [
    Figure { key: "level_db", label: "Level (dB)", of: |it| it.level_db },
    Figure { key: "delay_spread_ns", label: "RMS delay spread (ns)", of: |it| it.delay_spread_ns },
    Figure {
        key: "mean_excess_delay_ns",
        label: "Mean excess delay (ns)",
        of: |it| it.mean_excess_delay_ns,
    },
    Figure {
        key: "coherence_bandwidth_hz",
        label: "Coherence bandwidth (Hz)",
        of: |it| it.coherence_bandwidth_hz,
    },
    Figure {
        key: "mean_doppler_hz",
        label: "Mean Doppler shift (Hz)",
        of: |it| it.mean_doppler_hz,
    },
    Figure {
        key: "doppler_spread_hz",
        label: "RMS Doppler spread (Hz)",
        of: |it| it.doppler_spread_hz,
    },
    Figure { key: "coherence_time_s", label: "Coherence time (s)", of: |it| it.coherence_time_s },
    Figure { key: "k_factor", label: "K factor (linear)", of: |it| it.k_factor },
];

/// What all windows share.
pub struct Windows<'a> {
    pub measurement: &'a Measurement,
    /// The power of each response as it was measured.
    pub powers: &'a [f64],
    pub noise: Option<&'a Noise>,
    pub threshold: Threshold,
    pub has_dopplers: bool,
    pub options: &'a StatsOptions,
}

/// With the noise floor of all responses' `delays`, unless a local mean has scaled each one's noise.
pub fn threshold(delays: Option<&DelayEstimate>, options: &StatsOptions) -> Threshold {
    let mut threshold = options.threshold();
    if options.local_mean.is_none() {
        threshold.known_noise_power = delays.and_then(|delays| delays.noise_power);
    }
    threshold
}

impl Windows<'_> {
    /// Of `length` responses each. What is left over at the end of a record makes no window.
    pub fn figures(&self, length: usize, job: &mut Job) -> Result<Vec<WindowStats>> {
        let count = self.measurement.recording.count();
        let cut = |run: Range<usize>| {
            (0..run.len() / length)
                .map(move |k| run.start + k * length..run.start + (k + 1) * length)
        };
        let ranges = Vec::from_iter(self.measurement.runs(length).into_iter().flat_map(cut));
        ensure_usage!(
            !ranges.is_empty(),
            "--window is {length}, but no record has that many responses; there are {count} in all"
        );
        ensure_usage!(
            ranges.len() <= MOST_WINDOWS,
            "--window {length} makes {} windows, above the limit of {MOST_WINDOWS}",
            ranges.len()
        );
        let windows = parallel::map(ranges.len(), |k| self.window(ranges[k].clone()));

        let lack_delays = windows.iter().filter(|window| window.delay_spread_ns.is_none()).count();
        if self.measurement.domain != Domain::Flat && lack_delays > 0 {
            let message = format!(
                "in {lack_delays} of {} windows no profile stands out of the noise, and they have no \
                 delay figures; take a longer --window, or give --above-noise-db",
                windows.len()
            );
            job.notice(NoticeCode::FigureLeftOut, message);
        }
        Ok(windows)
    }

    fn window(&self, responses: Range<usize>) -> WindowStats {
        let Measurement { recording, indices, times, .. } = self.measurement;
        let power = self.powers[responses.clone()].iter().sum::<f64>() / responses.len() as f64;
        let run_length = self.measurement.run_length(responses.len());
        let mut window = WindowStats {
            run: indices[responses.start] / run_length,
            start: indices[responses.start] % run_length,
            time_s: times.as_ref().map(|times| times[responses.start]),
            level_db: (power > 0.0).then(|| power_to_db(power)),
            ..WindowStats::default()
        };
        let Some(part) = recording.part(responses) else { return window };
        // A window that gives no figure keeps its place, and the others are still of use.
        if let Ok(taps) = Taps::of(&part, &self.threshold) {
            window.k_factor = taps.responses.k_factor().and_then(|k| self.without_noise(k));
            if let Some(delays) = self.delays(&taps) {
                window.delay_spread_ns = Some(delays.delay_spread_ns);
                window.mean_excess_delay_ns = Some(delays.mean_excess_delay_ns);
                window.coherence_bandwidth_hz = delays.coherence_bandwidth_hz;
            }
        }
        if let Some(dopplers) = self.dopplers(&part) {
            window.mean_doppler_hz = Some(dopplers.mean_doppler_hz);
            window.doppler_spread_hz = Some(dopplers.doppler_spread_hz);
            window.coherence_time_s = dopplers.coherence_time_s;
        }
        window
    }

    fn without_noise(&self, k_factor: f64) -> Option<f64> {
        match self.noise.filter(|noise| noise.removed) {
            Some(noise) => k_factor_without_noise(k_factor, db_to_power(noise.snr_db)).ok()?,
            None => Some(k_factor),
        }
    }

    fn delays(&self, taps: &Taps) -> Option<DelayStats> {
        if self.measurement.domain == Domain::Flat {
            return None;
        }
        let delays = taps.responses.delays(&self.threshold).ok()?;
        if delays.may_count_noise() && delays.powers.len() >= FEWEST_TAPS_WITH_A_FLOOR {
            return None;
        }
        DelayStats::new(&delays, self.options.coherence_level).ok()
    }

    fn dopplers(&self, part: &Recording) -> Option<DopplerStats> {
        if !self.has_dopplers {
            return None;
        }
        let dopplers = Dopplers::of(part, &self.threshold).ok()?;
        DopplerStats::new(&dopplers.estimate, self.options.coherence_level).ok()
    }
}

/// Under the key of each figure that any of the `windows` has.
pub fn distributions(windows: &[WindowStats]) -> Result<IndexMap<String, Distribution>> {
    let mut distributions = IndexMap::new();
    for figure in &FIGURES {
        if let Some(distribution) = Distribution::of(windows.iter().filter_map(figure.of))? {
            distributions.insert(figure.key.into(), distribution);
        }
    }
    Ok(distributions)
}

pub fn table(distributions: &IndexMap<String, Distribution>) -> Table {
    Distribution::table(FIGURES.iter().map(|figure| (figure.label, distributions.get(figure.key))))
}

pub fn plots(windows: &[WindowStats]) -> Vec<Plot> {
    let shown = FIGURES.iter().filter(|figure| windows.iter().filter_map(figure.of).count() > 1);
    let plot = |figure: &Figure| {
        let (title, _) = figure.label.split_once(" (").unwrap_or_default();
        Distribution::plot(title, figure.label, windows.iter().filter_map(figure.of))
    };
    shown.map(plot).collect()
}

/// A CSV with a row for each of the `windows`. A figure that one lacks is an empty cell.
pub fn write(windows: &[WindowStats], path: &Path, job: &mut Job) -> Result<()> {
    let cell = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let mut text = format!("run,start,time_s,{}\n", joined(FIGURES.iter().map(|it| it.key), ","));
    for window in windows {
        let figures = joined(FIGURES.iter().map(|figure| cell((figure.of)(window))), ",");
        text += &format!("{},{},{},{figures}\n", window.run, window.start, cell(window.time_s));
    }
    job.keep(OutputFile::with_content(path, text.as_bytes())?);
    Ok(())
}
