//! SAGE, on the scene of `peers/sage.py`; tracking, and the cluster fit.

use anyhow::{Result, ensure};
use fadekit_core_math::{Complex64, Stream};
use fadekit_estimation::clusters::{ClusterEstimator, ClusterOptions};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_estimation::tracks::{Tracker, TrackerOptions};
use fadekit_mimo_models::{Direction, Link, Multipath, Path, Sounder};

use crate::{Workload, scenes};

fn workload(tones: i32) -> Result<Workload> {
    let path = |k: f64| {
        let angle = |step: f64| Direction::horizontal(2.0 * ((k * step).fract() - 0.5));
        let gain = Complex64::from_polar(10f64.powf(-0.75 * k / 19.0), k * k);
        Ok(Path::new(gain, angle(0.7549)?, angle(0.5698)?)
            .with_delay(20e-9 + 400e-9 * (k * 0.618).fract()))
    };
    let scene = Multipath::new((0..20).map(f64::from).map(path).collect::<Result<_>>()?)?;
    let sounder = Sounder::new(
        Link::half_wave(8, 8)?,
        &Vec::from_iter((0..tones).map(|k| 625e3 * f64::from(k - tones / 2))),
    )?;
    let snapshot = scenes::with_noise(&sounder.measure(&scene)?, 0.1, &mut Stream::new(0, 0))?;
    let sage = Sage::new(sounder, SageOptions::default())?;
    Ok(Workload::new(format!("sage/20 paths, 8x8, {tones} tones"), ("snapshot", 1), move || {
        ensure!(
            sage.estimate_paths(&snapshot)?.paths.len() == 20,
            "SAGE missed the number of paths"
        );
        Ok(())
    }))
}

fn tracking() -> Result<Workload> {
    let sounder = scenes::switched_sounder()?;
    let snapshots = scenes::record(&sounder, 100, 10f64.powf(0.6), 0, |k, _| scenes::crossing(k))?;
    Ok(Workload::new("tracks/2 paths, 100 snapshots", ("recording", 1), move || {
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
    Ok(Workload::new("clusters/2 clusters, 600 snapshots", ("fit", 1), move || {
        let estimate = ClusterEstimator::new(sounder.clone(), ClusterOptions::default())?
            .estimate_clusters(&snapshots, |_| ())?;
        ensure!(estimate.clusters.len() == 2, "the fit missed the number of clusters");
        Ok(())
    }))
}

pub fn workloads() -> Result<Vec<Workload>> {
    Ok(vec![
        workload(193)?.against("NumPy", "sage.py", 20.0),
        workload(1930)?,
        tracking()?.within("the recording", 2.0),
        clusters()?.within("the limit", 5.0),
    ])
}
