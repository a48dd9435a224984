//! The whole way: synthetic sounder data, their paths, a fitted model, new channels on other arrays, and their capacity.

use fadekit_core_math::{Draws, MatrixBatch, Realisations, Result, Stream};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_info_theory::mutual_information_statistics;
use fadekit_mimo_models::{
    FiniteScatterer, IdealArray, Link, Multipath, PathFading, SalehValenzuela,
    SalehValenzuelaParameters, Sounder,
};

fn main() -> Result<()> {
    // A random room stands in for a measurement, with circular arrays and 128 tones at an SNR of 20 dB.
    let mut room = SalehValenzuelaParameters::default();
    let mut stream = Stream::new(1, 0);
    room.clusters = 3;
    room.rays = 4;
    room.delays = Some(Default::default());
    let link = Link::new(IdealArray::circular(8, 0.5)?, IdealArray::circular(8, 0.5)?)?;
    let truth = SalehValenzuela::new(link.clone(), room)?.draw_paths(&mut stream);
    let sounder = Sounder::new(link, &Vec::from_iter((-64..64).map(|k| 1e6 * f64::from(k))))?;
    let clean = sounder.measure(&truth)?;
    let noisy = clean.entries().iter().map(|h| h + 0.1 * stream.complex_normal());
    let snapshot = MatrixBatch::new(clean.shape(), noisy.collect())?;

    let estimate = Sage::new(sounder, SageOptions::default())?.estimate_paths(&snapshot)?;
    println!(
        "{} paths explain {:.1} % of the data.",
        estimate.paths.len(),
        100.0 * estimate.explained
    );
    let found = Multipath::new(estimate.paths.iter().map(|found| found.path).collect())?;

    // The paths hold for any antennas. Moving through the room changes their phases.
    for (name, paths) in [("fitted", found), ("true", truth)] {
        let model = FiniteScatterer::new(Link::half_wave(4, 4)?, paths, PathFading::RandomPhase)
            .normalised()?;
        let rate = &mutual_information_statistics(
            Realisations::drawn(&model, Draws::new(20_000)),
            &[100.0],
            &[0.1],
        )?[0];
        println!(
            "4×4 at 20 dB, {name} paths: {:.2} bit/s/Hz, and {:.2} at 10 % outage",
            rate.mean, rate.quantiles[0]
        );
    }
    Ok(())
}
