//! SAGE, on the scene of `peers/sage.py`; tracking, and the cluster fit.

use anyhow::{Result, ensure};
use fadekit_core_math::{Complex64, Stream};
use fadekit_estimation::clusters::{ClusterEstimator, ClusterOptions};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_estimation::tracks::{Tracker, TrackerOptions};
use fadekit_mimo_models::{Direction, Link, Multipath, Path, Sounder};

use crate::{Units, Workload, scenes};

const PATHS: usize = 20;
const TONE_SPACING_HZ: f64 = 625e3;
const NOISE_POWER: f64 = 0.1;

/// Path `index` of the scene. The powers fall by 15 dB in all. Steps of irrational shares spread the
/// angles evenly over ±1 rad, and the delays from 20 to 420 ns.
fn path(index: usize) -> Result<Path> {
    let k = index as f64;
    let angle = |step: f64| Direction::horizontal(2.0 * ((k * step).fract() - 0.5));
    let gain = Complex64::from_polar(10f64.powf(-0.75 * k / (PATHS - 1) as f64), k * k);
    let delay = 20e-9 + 400e-9 * (k * 0.618).fract();
    Ok(Path::new(gain, angle(0.7549)?, angle(0.5698)?).with_delay(delay))
}

fn sage(tones: i32) -> Result<Workload> {
    let scene = Multipath::new((0..PATHS).map(path).collect::<Result<_>>()?)?;
    let frequencies: Vec<f64> =
        (0..tones).map(|k| TONE_SPACING_HZ * f64::from(k - tones / 2)).collect();
    let sounder = Sounder::new(Link::half_wave(8, 8)?, &frequencies)?;
    let snapshot =
        scenes::with_noise(&sounder.measure(&scene)?, NOISE_POWER, &mut Stream::new(0, 0))?;
    let sage = Sage::new(sounder, SageOptions::default())?;
    let name = format!("sage/{PATHS} paths, 8x8, {tones} tones");
    Ok(Workload::new(name, Units::new(1, "snapshot"), move || {
        ensure!(
            sage.estimate_paths(&snapshot)?.paths.len() == PATHS,
            "SAGE missed the number of paths"
        );
        Ok(())
    }))
}

fn tracking() -> Result<Workload> {
    let sounder = scenes::switched_sounder()?;
    let snapshots = scenes::record(&sounder, 100, 10f64.powf(0.6), 0, |k, _| scenes::crossing(k))?;
    Ok(Workload::new("tracks/2 paths, 100 snapshots", Units::new(1, "recording"), move || {
        let mut tracker =
            Tracker::new(sounder.clone(), scenes::INTERVAL, TrackerOptions::default())?;
        snapshots.iter().try_for_each(|snapshot| tracker.push_snapshot(snapshot))?;
        ensure!(tracker.finish()?.len() == 2, "the tracker missed the number of paths");
        Ok(())
    }))
}

fn clusters() -> Result<Workload> {
    let sounder = scenes::small_sounder()?;
    let truth = scenes::two_clusters();
    let snapshots =
        scenes::record(&sounder, 600, 0.1, 0, |_, stream| scenes::rays(&truth, stream))?;
    Ok(Workload::new("clusters/2 clusters, 600 snapshots", Units::new(1, "fit"), move || {
        let estimate = ClusterEstimator::new(sounder.clone(), ClusterOptions::default())?
            .estimate_clusters(&snapshots, |_| ())?;
        ensure!(estimate.clusters.len() == 2, "the fit missed the number of clusters");
        Ok(())
    }))
}

pub fn workloads() -> Result<Vec<Workload>> {
    Ok(vec![
        sage(193)?.against("NumPy", "sage.py", 20.0),
        sage(1930)?,
        tracking()?.within("the recording", 2.0),
        clusters()?.within("the limit", 5.0),
    ])
}
