//! The delay profile, the Doppler spectrum and the scattering function.

use std::ops::Range;

use fadekit_core_math::{Mat, power_to_db};
use fadekit_estimation::small_scale::{DelayEstimate, DopplerEstimate, Threshold};

use super::spreads::Dopplers;
use crate::dimensions::{DELAY, DOPPLER};
use crate::error::Result;
use crate::report::{Chart, HeatMap, MapAxis, Plot, Style, peaks};

const MOST_POINTS: usize = 1000;
const LOWEST_LEVEL_DB: f64 = -70.0;
const AGAINST_PEAK: &str = "Power against the peak (dB)";

pub fn of(
    delays: Option<&DelayEstimate>,
    dopplers: Option<&Dopplers>,
    threshold: &Threshold,
) -> Result<Vec<Plot>> {
    let mut plots = Vec::from_iter(delays.map(profile));
    if let Some(Dopplers { estimate, even }) = dopplers {
        let bins = bins_with_signal(estimate);
        let mut chart = Chart::new("Doppler spectrum", &DOPPLER.label(), AGAINST_PEAK);
        chart.add("measured", Style::Line, levels(&estimate.powers[bins.clone()], DOPPLER.scale));
        plots.push(chart.plot());
        if delays.is_some() {
            // The scattering function has the taps of the records that it was made from.
            plots.push(scattering(&even.responses.delays(threshold)?, estimate, bins));
        }
    }
    Ok(plots)
}

fn peak_of(powers: &[(f64, f64)]) -> f64 {
    powers.iter().map(|&(_, power)| power).fold(0.0, f64::max)
}

/// In dB against the peak, with each position times a `scale`.
fn levels(powers: &[(f64, f64)], scale: f64) -> Vec<(f64, f64)> {
    let peak = peak_of(powers);
    let level =
        |(x, power): (f64, f64)| (x * scale, power_to_db(power / peak).max(LOWEST_LEVEL_DB));
    peaks(powers, MOST_POINTS).map(level).collect()
}

fn profile(delays: &DelayEstimate) -> Plot {
    let points = levels(&delays.powers, DELAY.scale);
    let threshold_db = power_to_db(delays.threshold / peak_of(&delays.powers));
    let ends = [points[0], points[points.len() - 1]];
    let mut chart = Chart::new("Power delay profile", &DELAY.label(), AGAINST_PEAK);
    chart.add("measured", Style::Line, points);
    chart.add("threshold", Style::Dashed, ends.map(|(delay_ns, _)| (delay_ns, threshold_db)));
    chart.plot()
}

fn step_of(powers: &[(f64, f64)]) -> f64 {
    let (first, _) = powers[0];
    let (second, _) = powers[1];
    second - first
}

/// Four spreads, or at least four bins, on each side of the mean.
fn bins_with_signal(dopplers: &DopplerEstimate) -> Range<usize> {
    let DopplerEstimate { powers, mean_shift, rms_spread, .. } = dopplers;
    let reach = 4.0 * rms_spread.max(step_of(powers));
    let first = powers.partition_point(|&(shift, _)| shift < mean_shift - reach);
    let end = powers.partition_point(|&(shift, _)| shift <= mean_shift + reach);
    first..end
}

/// From the first tap that counts to the last, and a margin.
fn taps_with_signal(DelayEstimate { powers, threshold, .. }: &DelayEstimate) -> Range<usize> {
    const MARGIN: usize = 2;
    let counts = |(_, power): &(f64, f64)| power >= threshold;
    let first = powers.iter().position(counts).unwrap_or(0);
    let last = powers.iter().rposition(counts).unwrap_or(0);
    first.saturating_sub(MARGIN)..(last + 1 + MARGIN).min(powers.len())
}

/// To the outer edges of the `shown` cells.
fn extent(powers: &[(f64, f64)], shown: &Range<usize>, scale: f64) -> Range<f64> {
    let half_cell = step_of(powers) / 2.0;
    let (first, _) = powers[shown.start];
    let (last, _) = powers[shown.end - 1];
    scale * (first - half_cell)..scale * (last + half_cell)
}

/// Each pixel has the highest of the cells that it covers, so that no path is lost.
fn scattering(delays: &DelayEstimate, dopplers: &DopplerEstimate, bins: Range<usize>) -> Plot {
    const MOST_ROWS: usize = 120;
    const MOST_COLUMNS: usize = 160;
    const RANGE_DB: f64 = 40.0;

    let taps = taps_with_signal(delays);
    let shown = dopplers.scattering.get(bins.clone(), taps.clone());
    let peak = shown.norm_max();
    let rows = bins.len().min(MOST_ROWS);
    let columns = taps.len().min(MOST_COLUMNS);
    let covered =
        |k: usize, pixels: usize, cells: usize| k * cells / pixels..(k + 1) * cells / pixels;
    let level_db = |i, k| {
        let cells = shown.get(covered(i, rows, bins.len()), covered(k, columns, taps.len()));
        power_to_db(cells.norm_max() / peak)
    };
    let map = HeatMap {
        title: "Scattering function".into(),
        x: MapAxis::new(DELAY.label(), extent(&delays.powers, &taps, DELAY.scale)),
        y: MapAxis::new(DOPPLER.label(), extent(&dopplers.powers, &bins, DOPPLER.scale)),
        levels_db: Mat::from_fn(rows, columns, level_db),
        scale_db: -RANGE_DB..0.0,
        bands: HeatMap::SMOOTH,
    };
    map.plot()
}
