//! Compares the spreads of fitted clusters with those of specular SAGE paths, on a synthetic scene.
//! An argument sets the hundreds of snapshots.

#[allow(dead_code, reason = "each study uses some of the scenes")]
mod scenes;

use Dimension::*;
use fadekit_core_math::{Result, db_to_power};
use fadekit_estimation::clusters::{ClusterEstimator, ClusterOptions};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_mimo_models::{Dimension, Dispersion, Multipath};

/// AoA less AoD, in radians, half way between the two clusters' −35° and 55°.
const DIVIDE: f64 = 0.17;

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
    let sounder = scenes::small_sounder()?;
    let truth = scenes::two_clusters();
    println!("| Method | Delay spread (ns) | AoA spread (°) | AoD spread (°) | Couplings |");
    for (moments, _) in &truth {
        print("Truth", moments);
    }
    let power: f64 = truth.iter().map(|(_, power)| power).sum();
    for snr_db in [0.0, 20.0] {
        let snapshots = scenes::record(
            &sounder,
            100 * hundreds,
            power / db_to_power(snr_db),
            0,
            |_, stream| scenes::rays(&truth, stream),
        )?;
        let fitted = ClusterEstimator::new(sounder.clone(), ClusterOptions::default())?
            .estimate_clusters(&snapshots, |_| ())?;
        for found in &fitted.clusters {
            print(&format!("Cluster fit, {snr_db} dB"), found.cluster.density.moments());
        }

        let mut options = SageOptions::default();
        options.dense_multipath = Some(false);
        let sage = Sage::new(sounder.clone(), options)?;
        let mut first = Vec::new();
        let mut second = Vec::new();
        for snapshot in &snapshots {
            for path in sage.estimate_paths(snapshot)?.paths.iter().map(|found| found.path) {
                if path.arrival.azimuth() - path.departure.azimuth() > DIVIDE {
                    second.push(path);
                } else {
                    first.push(path);
                }
            }
        }
        for paths in [first, second] {
            print(&format!("SAGE paths, {snr_db} dB"), &Multipath::new(paths)?.dispersion());
        }
    }
    Ok(())
}
