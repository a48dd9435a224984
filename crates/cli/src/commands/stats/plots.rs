//! The profiles of `stats`.

use fadekit_core_math::{Mat, power_to_db};
use fadekit_estimation::small_scale::{DelayEstimate, DopplerEstimate};

use crate::report::{Chart, HeatMap, Plot, Style};

/// Levels in dB against the peak, with the highest of each run standing for it so that at most 1000 remain.
fn levels(points: &[(f64, f64)], unit: f64) -> (Vec<(f64, f64)>, f64) {
    let peak = points.iter().map(|point| point.1).fold(0.0, f64::max);
    let highest = points
        .chunks(points.len().div_ceil(1000).max(1))
        .filter_map(|run| run.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
    (highest.map(|&(x, power)| (x * unit, power_to_db(power / peak).max(-70.0))).collect(), peak)
}

pub fn profile_chart(delays: &DelayEstimate) -> Chart {
    let (mut chart, (points, peak)) = (
        Chart::new("Power delay profile", "Delay (ns)", "Power against the peak (dB)"),
        levels(&delays.powers, 1e9),
    );
    let ends = [points[0].0, points[points.len() - 1].0];
    chart.add("measured", Style::Line, points);
    chart.add(
        "threshold",
        Style::Dashed,
        ends.map(|delay| (delay, power_to_db(delays.threshold / peak))),
    );
    chart
}

pub fn doppler_plots(
    dopplers: &DopplerEstimate,
    delays: Option<&DelayEstimate>,
) -> Vec<Box<dyn Plot>> {
    let (bins, step) = (dopplers.powers.len(), dopplers.powers[1].0 - dopplers.powers[0].0);
    let reach = (4.0 * dopplers.rms_spread).max(4.0 * step);
    let first = dopplers.powers.partition_point(|bin| bin.0 < dopplers.mean_shift - reach);
    let shown = &dopplers.powers[first
        ..dopplers.powers.partition_point(|bin| bin.0 <= dopplers.mean_shift + reach).min(bins)];
    let mut chart =
        Chart::new("Doppler spectrum", "Doppler shift (Hz)", "Power against the peak (dB)");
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
        let x = (
            "Delay (ns)".into(),
            1e9 * (powers[taps.start].0 - half)..1e9 * (powers[taps.end - 1].0 + half),
        );
        let y = (
            "Doppler shift (Hz)".into(),
            shown[0].0 - step / 2.0..shown[shown.len() - 1].0 + step / 2.0,
        );
        plots.push(Box::new(HeatMap {
            title: "Scattering function".into(),
            x,
            y,
            levels_db,
            scale_db: -40.0..0.0,
            bands: 24,
        }));
    }
    plots
}
