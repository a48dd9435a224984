//! Compares the spreads of fitted clusters with those of specular SAGE paths, on a synthetic scene.
//! An argument sets the hundreds of snapshots.

#[allow(dead_code, reason = "each study uses some of the scenes")]
mod scenes;

use Dimension::*;
use fadekit_core_math::{Result, db_to_power, parallel};
use fadekit_estimation::clusters::{ClusterEstimator, ClusterOptions};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_mimo_models::{Dimension, Dispersion, Multipath};

fn print(name: &str, moments: &Dispersion) {
    let [aoa, aod] = [ArrivalAzimuth, DepartureAzimuth].map(|a| moments.spread(a).to_degrees());
    let couplings =
        [(ArrivalAzimuth, DepartureAzimuth), (ArrivalAzimuth, Delay), (DepartureAzimuth, Delay)]
            .map(|(a, b)| moments.coupling(a, b));
    println!(
        "| {name} | {:.1} | {aoa:.1} | {aod:.1} | {couplings:.2?} |",
        1e9 * moments.spread(Delay)
    );
}

fn main() -> Result<()> {
    let hundreds = std::env::args().nth(1).and_then(|hundreds| hundreds.parse().ok()).unwrap_or(6);
    let (sounder, truth) = (scenes::small_sounder()?, scenes::two_clusters());
    println!("| Method | Delay spread (ns) | AoA spread (°) | AoD spread (°) | Couplings |");
    truth.iter().for_each(|cluster| print("Truth", &cluster.0));
    for snr_db in [0.0, 20.0] {
        let snapshots =
            scenes::record(&sounder, 100 * hundreds, 1.5 / db_to_power(snr_db), 0, |_, stream| {
                scenes::rays(&truth, stream)
            })?;
        let fitted = ClusterEstimator::new(sounder.clone(), ClusterOptions::default())?
            .estimate(&snapshots.concat(), |_| ())?;
        fitted.clusters.iter().for_each(|found| {
            print(&format!("Cluster fit, {snr_db} dB"), found.cluster.density.moments())
        });

        let mut options = SageOptions::default();
        options.dense_multipath = Some(false);
        let (sage, mut groups) = (Sage::new(sounder.clone(), options)?, [Vec::new(), Vec::new()]);
        for estimate in parallel::map(snapshots.len(), |k| sage.estimate(&snapshots[k])) {
            // Each path goes to the cluster on its side of both arrays.
            for path in estimate?.paths.iter().map(|found| found.path) {
                groups[usize::from(path.arrival.azimuth() - path.departure.azimuth() > 0.17)]
                    .push(path);
            }
        }
        for paths in groups {
            print(&format!("SAGE paths, {snr_db} dB"), &Multipath::new(paths)?.dispersion());
        }
    }
    Ok(())
}
