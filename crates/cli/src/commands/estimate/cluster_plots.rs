//! Contours of the fitted spectrum, beside Bartlett's.

use std::f64::consts::PI;
use std::ops::Range;

use anyhow::Result;
use fadekit_core_math::{Mat, power_to_db};
use fadekit_estimation::clusters::{ClusterEstimator, EstimatedCluster};
use fadekit_mimo_models::{ClusterDensity, Dimension, Dispersion};

use super::snapshots::Snapshots;
use crate::dimensions::{AOA, AOD, DELAY, DOPPLER, Named, ZOA, ZOD};
use crate::report::{Chart, HeatMap, Plot, Report, Style};

const CELLS: usize = 120;
const RANGE_DB: f64 = 24.0;
/// Bartlett's spectrum is taken from so many values of the data at most, or from 20 snapshots.
const VALUES: usize = 1 << 19;

pub fn add(
    estimator: &ClusterEstimator,
    data: &Snapshots,
    clusters: &[EstimatedCluster],
    report: &mut Report,
) -> Result<()> {
    let (Some(strongest), shown, all) = (clusters.first(), estimator.dimensions(), data.all())
    else {
        return Ok(());
    };
    let snapshots = Vec::from_iter(
        all.iter()
            .step_by(all.len().div_ceil((VALUES / all[0].len()).max(20)))
            .copied()
            .flatten()
            .copied(),
    );
    let bartlett = |axes: [(Dimension, &[f64]); 2]| {
        estimator.bartlett(&snapshots, axes, strongest.cluster.density.moments())
    };
    let mut planes = vec![
        (AOA, AOD),
        (DELAY, AOA),
        (DELAY, AOD),
        (DELAY, DOPPLER),
        (ZOA, ZOD),
        (DOPPLER, AOA),
        (DOPPLER, AOD),
        (DELAY, ZOA),
        (DELAY, ZOD),
    ];
    planes.retain(|(x, y)| shown.contains(&x.dimension) && shown.contains(&y.dimension));
    for &(x, y) in planes.iter().take(5) {
        let [across, up] = [x, y].map(|named| extent(named, clusters));
        let axes = [(y.dimension, &points(&up)[..]), (x.dimension, &points(&across)[..])];
        let map = |title: &str, powers: Mat<f64>| -> Box<dyn Plot> {
            let (peak, axis) = (powers.norm_max(), |named: Named, range: &Range<f64>| {
                (named.label(), named.scale * range.start..named.scale * range.end)
            });
            let levels_db = Mat::from_fn(CELLS, CELLS, |i, k| power_to_db(powers[(i, k)] / peak));
            Box::new(HeatMap {
                title: title.into(),
                x: axis(x, &across),
                y: axis(y, &up),
                levels_db,
                scale_db: -RANGE_DB..0.0,
                bands: 8,
            })
        };
        let plots = vec![
            map("Fitted, in steps of 3 dB", fitted(clusters, axes)?),
            map("Bartlett's spectrum, likewise", bartlett(axes)?),
        ];
        report.plots(
            &format!(
                "{} and {}",
                x.title(),
                y.title().to_lowercase().replace("doppler", "Doppler")
            ),
            plots,
        );
    }
    // A sounder that shows a single mode has no plane, and gets a line for each dimension.
    for named in crate::dimensions::ALL
        .into_iter()
        .filter(|named| planes.is_empty() && shown.contains(&named.dimension))
    {
        let (values, other) = (
            points(&extent(named, clusters)),
            if named.dimension == Dimension::Delay { Dimension::Doppler } else { Dimension::Delay },
        );
        let (axes, mut chart) = (
            [(named.dimension, &values[..]), (other, &[0.0][..])],
            Chart::new("Spectra", &named.label(), "Power (dB)").y_from(-RANGE_DB),
        );
        for (name, powers) in [("fitted", fitted(clusters, axes)?), ("Bartlett's", bartlett(axes)?)]
        {
            chart.add(
                name,
                Style::Line,
                values
                    .iter()
                    .zip(powers.col(0).iter())
                    .map(|(x, power)| (named.scale * x, power_to_db(power / powers.norm_max()))),
            );
        }
        report.plots(named.title(), vec![Box::new(chart)]);
    }
    Ok(())
}

/// Wide enough for all clusters, and for the beams around them.
fn extent(named: Named, clusters: &[EstimatedCluster]) -> Range<f64> {
    let (a, moments) =
        (named.dimension, clusters.iter().map(|found| found.cluster.density.moments()));
    let reach = |moments: &Dispersion| {
        5.0 * moments.spread(a) + if named.unit == "deg" { 0.3 } else { 0.0 }
    };
    let low = moments
        .clone()
        .map(|moments| moments.centre(a) - reach(moments))
        .fold(f64::INFINITY, f64::min);
    let high =
        moments.map(|moments| moments.centre(a) + reach(moments)).fold(f64::NEG_INFINITY, f64::max);
    match a {
        _ if a.is_zenith() => low.max(0.0)..high.min(PI),
        _ if a.is_azimuth() && high - low > 2.0 * PI => -PI..PI,
        _ => low..high,
    }
}

fn points(range: &Range<f64>) -> Vec<f64> {
    (0..CELLS)
        .map(|k| range.start + (range.end - range.start) * (k as f64 + 0.5) / CELLS as f64)
        .collect()
}

/// Each cluster as the density that its moments on these `axes` give, at least half a cell wide.
fn fitted(clusters: &[EstimatedCluster], axes: [(Dimension, &[f64]); 2]) -> Result<Mat<f64>> {
    let ([(a, rows), (b, columns)], mut powers) =
        (axes, Mat::zeros(axes[0].1.len(), axes[1].1.len()));
    for found in clusters {
        let moments = found.cluster.density.moments();
        let plane = axes.iter().fold(Dispersion::default(), |plane, &(a, values)| {
            plane.with(
                a,
                moments.centre(a),
                moments.spread(a).max(values.get(1).map_or(0.0, |next| (next - values[0]) / 2.0)),
            )
        });
        let plane = plane.with_coupling(a, b, moments.coupling(a, b));
        let density =
            ClusterDensity::from_moments(&plane).or_else(|_| ClusterDensity::from_shape(&plane))?;
        for (i, k) in (0..rows.len()).flat_map(|i| (0..columns.len()).map(move |k| (i, k))) {
            let point = Dimension::ALL.map(|own| {
                if own == a {
                    rows[i]
                } else if own == b {
                    columns[k]
                } else {
                    0.0
                }
            });
            powers[(i, k)] += found.power * density.ln_density(point)?.exp();
        }
    }
    Ok(powers)
}
