//! Contours of the fitted spectrum, beside Bartlett's.

use std::f64::consts::PI;
use std::ops::Range;

use fadekit_core_math::{Mat, MatrixBatch, power_to_db};
use fadekit_estimation::clusters::{ClusterEstimator, EstimatedCluster};
use fadekit_mimo_models::{ClusterDensity, Dimension, Dispersion};

use crate::dimensions::{self, AOA, AOD, DELAY, DOPPLER, Named, ZOA, ZOD};
use crate::error::Result;
use crate::report::{Chart, HeatMap, MapAxis, Plot, Report, Style};

const CELLS: usize = 120;
const RANGE_DB: f64 = 24.0;
/// Each 3 dB wide.
const CONTOURS: usize = 8;
const MOST_PLANES: usize = 5;

/// As (x, y), the most telling first.
const PLANES: [(Named, Named); 9] = [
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

/// The points along the rows, and along the columns.
type Axes<'a> = [(Dimension, &'a [f64]); 2];

pub fn add(
    estimator: &ClusterEstimator,
    snapshots: &[MatrixBatch],
    clusters: &[EstimatedCluster],
    report: &mut Report,
) -> Result<()> {
    if clusters.is_empty() {
        return Ok(());
    }
    let spectra = Spectra { estimator, snapshots: thinned(snapshots), clusters };
    let shown = estimator.dimensions();
    let is_shown = |named: &Named| shown.contains(&named.dimension);
    let planes = Vec::from_iter(PLANES.into_iter().filter(|(x, y)| is_shown(x) && is_shown(y)));
    for &(x, y) in planes.iter().take(MOST_PLANES) {
        let second = y.title.to_lowercase().replace("doppler", "Doppler");
        report.plots(&format!("{} and {second}", x.title), spectra.maps(x, y)?);
    }
    // A sounder that shows a single dimension has no plane, and gets a line.
    if planes.is_empty() {
        for named in dimensions::ALL.into_iter().filter(is_shown) {
            report.plots(named.title, vec![spectra.lines(named)?]);
        }
    }
    Ok(())
}

/// Enough for a smooth Bartlett spectrum.
fn thinned(snapshots: &[MatrixBatch]) -> Vec<MatrixBatch> {
    const MOST_VALUES: usize = 1 << 19;
    const FEWEST_SNAPSHOTS: usize = 20;
    let wanted = (MOST_VALUES / snapshots[0].entries().len()).max(FEWEST_SNAPSHOTS);
    snapshots.iter().step_by(snapshots.len().div_ceil(wanted)).cloned().collect()
}

struct Spectra<'a> {
    estimator: &'a ClusterEstimator,
    snapshots: Vec<MatrixBatch>,
    /// At least one, strongest first.
    clusters: &'a [EstimatedCluster],
}

impl Spectra<'_> {
    fn maps(&self, x: Named, y: Named) -> Result<Vec<Plot>> {
        let across = self.extent(x.dimension);
        let up = self.extent(y.dimension);
        let axes = [(y.dimension, &points(&up)[..]), (x.dimension, &points(&across)[..])];
        let axis = |named: Named, extent: &Range<f64>| {
            MapAxis::new(named.label(), named.scale * extent.start..named.scale * extent.end)
        };
        let map = |title: &str, powers: Mat<f64>| HeatMap {
            title: title.into(),
            x: axis(x, &across),
            y: axis(y, &up),
            levels_db: against_peak_db(&powers),
            scale_db: -RANGE_DB..0.0,
            bands: CONTOURS,
        };
        Ok(vec![
            map("Fitted, in steps of 3 dB", self.fitted(axes)?).plot(),
            map("Bartlett's spectrum, likewise", self.bartlett(axes)?).plot(),
        ])
    }

    fn lines(&self, named: Named) -> Result<Plot> {
        let values = points(&self.extent(named.dimension));
        // A plane of one column, at 0 in any other dimension.
        let other =
            if named.dimension == Dimension::Delay { Dimension::Doppler } else { Dimension::Delay };
        let axes = [(named.dimension, &values[..]), (other, &[0.0][..])];
        let mut chart = Chart::new("Spectra", &named.label(), "Power (dB)");
        for (name, powers) in [("fitted", self.fitted(axes)?), ("Bartlett's", self.bartlett(axes)?)]
        {
            let places = values.iter().map(|value| named.scale * value);
            chart.add(
                name,
                Style::Line,
                places.zip(against_peak_db(&powers).col(0).iter().copied()),
            );
        }
        Ok(chart.y_from(-RANGE_DB).plot())
    }

    /// Wide enough for all clusters, and for the beams around them.
    fn extent(&self, dimension: Dimension) -> Range<f64> {
        const SPREADS: f64 = 5.0;
        /// In radians.
        const BEAM: f64 = 0.3;

        let beam = if dimension.is_azimuth() || dimension.is_zenith() { BEAM } else { 0.0 };
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for found in self.clusters {
            let moments = found.cluster.density.moments();
            let reach = SPREADS * moments.spread(dimension) + beam;
            low = low.min(moments.centre(dimension) - reach);
            high = high.max(moments.centre(dimension) + reach);
        }
        if dimension.is_zenith() {
            low.max(0.0)..high.min(PI)
        } else if dimension.is_azimuth() && high - low > 2.0 * PI {
            -PI..PI
        } else {
            low..high
        }
    }

    fn bartlett(&self, axes: Axes<'_>) -> Result<Mat<f64>> {
        let around = self.clusters[0].cluster.density.moments();
        Ok(self.estimator.bartlett_spectrum(&self.snapshots, axes, around)?)
    }

    fn fitted(&self, axes: Axes<'_>) -> Result<Mat<f64>> {
        let [(a, rows), (b, columns)] = axes;
        let mut powers = Mat::zeros(rows.len(), columns.len());
        for found in self.clusters {
            let density = density_on(axes, found.cluster.density.moments())?;
            let mut point = [0.0; Dimension::ALL.len()];
            for (i, &row) in rows.iter().enumerate() {
                for (k, &column) in columns.iter().enumerate() {
                    point[a as usize] = row;
                    point[b as usize] = column;
                    powers[(i, k)] += found.power * density.ln_density(point)?.exp();
                }
            }
        }
        Ok(powers)
    }
}

/// The density that a cluster's `moments` on these `axes` give, at least half a cell wide.
fn density_on(axes: Axes<'_>, moments: &Dispersion) -> Result<ClusterDensity> {
    let mut plane = Dispersion::default();
    for (dimension, values) in axes {
        let half_cell = values.get(1).map_or(0.0, |next| (next - values[0]) / 2.0);
        let spread = moments.spread(dimension).max(half_cell);
        plane = plane.with(dimension, moments.centre(dimension), spread);
    }
    let [(a, _), (b, _)] = axes;
    let plane = plane.with_coupling(a, b, moments.coupling(a, b));
    Ok(ClusterDensity::from_moments(&plane).or_else(|_| ClusterDensity::from_shape(&plane))?)
}

/// The middle of each cell.
fn points(extent: &Range<f64>) -> Vec<f64> {
    let width = extent.end - extent.start;
    (0..CELLS).map(|k| extent.start + width * (k as f64 + 0.5) / CELLS as f64).collect()
}

fn against_peak_db(powers: &Mat<f64>) -> Mat<f64> {
    let peak = powers.norm_max();
    Mat::from_fn(powers.nrows(), powers.ncols(), |i, k| power_to_db(powers[(i, k)] / peak))
}
