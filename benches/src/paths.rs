//! SAGE, on the scene of `peers/sage.py` and on larger ones; tracking, and the cluster fit.

use std::cell::LazyCell;

use anyhow::{Result, ensure};
use fadekit_core_math::{Complex64, Stream};
use fadekit_estimation::clusters::{ClusterEstimator, ClusterOptions};
use fadekit_estimation::paths::{PathEstimate, Sage, SageOptions};
use fadekit_estimation::tracks::{Tracker, TrackerOptions};
use fadekit_mimo_models::{ArrayModel, Direction, Link, Multipath, Path, Sounder};

use crate::{Units, Workload, scenes};

const PATHS: usize = 20;
const TONE_SPACING_HZ: f64 = 625e3;
const NOISE_POWER: f64 = 0.1;
const CARRIER_HZ: f64 = 5.2e9;
/// The crowded scene's paths lie within so many resolution cells of delay.
const CROWDED_CELLS: f64 = 40.0;

/// Path `index` of the scene. The powers fall by 15 dB in all. Steps of irrational shares spread the
/// angles evenly over ±1 rad, and the delays from 20 to 420 ns.
fn path(index: usize) -> Result<Path> {
    let k = index as f64;
    let angle = |step: f64| Direction::horizontal(2.0 * ((k * step).fract() - 0.5));
    let gain = Complex64::from_polar(10f64.powf(-0.75 * k / (PATHS - 1) as f64), k * k);
    let delay = 20e-9 + 400e-9 * (k * 0.618).fract();
    Ok(Path::new(gain, angle(0.7549)?, angle(0.5698)?).with_delay(delay))
}

fn sounder(link: Link, tones: i32) -> Result<Sounder> {
    Ok(Sounder::new(link, &scenes::tones(tones, TONE_SPACING_HZ))?.with_carrier(CARRIER_HZ)?)
}

/// The estimate of one noisy snapshot of the `paths`, which must be `right`.
fn estimation(
    name: String,
    sounder: Sounder,
    paths: Vec<Path>,
    max_paths: usize,
    right: impl Fn(&PathEstimate) -> bool + Send + 'static,
) -> Result<Workload> {
    let mut options = SageOptions::default();
    options.max_paths = max_paths;
    let sage = Sage::new(sounder.clone(), options)?;
    let scene = Multipath::new(paths)?;
    // A large one takes seconds to make, so that waits for the first call, which is never the best.
    let snapshot = LazyCell::new(move || {
        scenes::with_noise(&sounder.measure(&scene)?, NOISE_POWER, &mut Stream::new(0, 0))
    });
    Ok(Workload::new(name, Units::new(1, "snapshot"), move || {
        let estimate = sage.estimate_paths(snapshot.as_ref().map_err(Clone::clone)?)?;
        ensure!(right(&estimate), "SAGE missed the scene, with {} paths", estimate.paths.len());
        Ok(())
    }))
}

fn sage(tones: i32, model: ArrayModel) -> Result<Workload> {
    let sounder = sounder(Link::half_wave(8, 8)?, tones)?.with_array_model(model)?;
    let scene = (0..PATHS).map(path).collect::<Result<_>>()?;
    let variant = if model == ArrayModel::Narrowband { "" } else { ", wideband" };
    let name = format!("sage/{PATHS} paths, 8x8, {tones} tones{variant}");
    estimation(name, sounder, scene, SageOptions::default().max_paths, move |estimate| {
        estimate.paths.len() == PATHS && estimate.array_model == model
    })
}

fn crowded(paths: usize) -> Result<Workload> {
    const TONES: i32 = 193;

    let sounder = sounder(Link::half_wave(8, 8)?, TONES)?;
    let longest = CROWDED_CELLS / (f64::from(TONES) * TONE_SPACING_HZ);
    let scene = scenes::scattered(paths, longest, &mut Stream::new(1, 0))?;
    let name = format!("sage/{paths} crowded paths");
    estimation(name, sounder, scene, 2 * paths, move |estimate| estimate.paths.len() == paths)
}

/// A tail from one side whose rays grow weaker and not fewer, so that none stands alone.
fn even_tail() -> Result<Vec<Path>> {
    const RAYS: usize = 6000;
    const DECAY: f64 = 50e-9;
    /// By then it is under the noise.
    const DECAYS: f64 = 10.0;

    let mut rays = scenes::tail(RAYS, DECAYS, DECAY, &mut Stream::new(2, 0))?;
    for (k, ray) in rays.iter_mut().enumerate() {
        let decays = DECAYS * k as f64 / RAYS as f64;
        let gain = ray.gain[0][0] * (-decays / 2.0).exp();
        let delay = scenes::TAIL_ONSET + decays * DECAY;
        *ray = Path::new(gain, ray.arrival, ray.departure).with_delay(delay);
    }
    Ok(rays)
}

/// Three paths and that tail. More tones widen the band, and the tail fills more cells.
fn dense(tones: i32) -> Result<Workload> {
    const SPACING_HZ: f64 = 60e3;

    let sounder = Sounder::new(Link::half_wave(4, 2)?, &scenes::tones(tones, SPACING_HZ))?;
    let mut scene = (0..3).map(path).collect::<Result<Vec<_>>>()?;
    scene.extend(even_tail()?);
    let name = format!("sage/dense multipath, 4x2, {tones} tones");
    estimation(name, sounder, scene, SageOptions::default().max_paths, |estimate| {
        estimate.paths.len() == 3 && estimate.dense_multipath.is_some()
    })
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
        sage(193, ArrayModel::Narrowband)?.against("NumPy", "sage.py", 20.0),
        sage(1930, ArrayModel::Narrowband)?,
        sage(193, ArrayModel::Wideband)?,
        crowded(100)?.beside("10 paths", crowded(10)?, 1.0 / 25.0),
        dense(16384)?.beside("1638 tones", dense(1638)?, 1.0 / 30.0),
        tracking()?.within("the recording", 2.0),
        clusters()?.within("the limit", 5.0),
    ])
}
