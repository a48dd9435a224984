//! Özcelik's comparison of the analytical models, repeated on synthetic clustered rooms.
//!
//! Run it with `cargo run --release --example model_study`.
//! An argument sets the number of rooms.

use fadekit_core_math::{Draws, RandomMatrix, Result, Stream};
use fadekit_estimation::mimo::{Ensemble, ValidationOptions, validate};
use fadekit_mimo_models::{
    FiniteScatterer, Link, PathFading, SalehValenzuela, SalehValenzuelaParameters,
};

const MODELS: [&str; 3] = ["kronecker", "weichselberger", "virtual"];

/// Each model's relative error in mean mutual information at 20 dB, in one room.
fn errors(antennas: usize, spread_deg: f64, room: u64) -> Result<[f64; 3]> {
    let link = Link::half_wave(antennas, antennas)?;
    let mut clusters = SalehValenzuelaParameters::default();
    clusters.rx_spread = spread_deg.to_radians();
    clusters.tx_spread = spread_deg.to_radians();
    let paths = SalehValenzuela::new(link.clone(), clusters)?.draw_paths(&mut Stream::new(0, room));
    // Moving a little within the room turns the phases of its paths.
    let measured = FiniteScatterer::new(link, paths, PathFading::RandomPhase)
        .draw_batch(Draws::new(3000).with_seed(1 + room))?;
    let mut options = ValidationOptions::default();
    options.draws = Draws::new(10_000);
    let result = validate(&Ensemble::new(measured)?, &options)?;
    Ok(MODELS.map(|name| {
        let score = result
            .models
            .iter()
            .find(|score| score.model.name() == name)
            .expect("every model is scored");
        score.figures.mutual_information.mean / result.measured.mutual_information.mean - 1.0
    }))
}

fn main() -> Result<()> {
    let count: u64 = std::env::args().nth(1).and_then(|rooms| rooms.parse().ok()).unwrap_or(72);
    println!(
        "| Cluster spread | Size | Kronecker | Weichselberger | Virtual |\n| --- | --- | --- | --- | --- |"
    );
    for (spread_deg, antennas) in
        [3.0, 10.0, 26.0].into_iter().flat_map(|spread| [2, 4, 8].map(|n| (spread, n)))
    {
        let rooms = (0..count)
            .map(|room| errors(antennas, spread_deg, room))
            .collect::<Result<Vec<_>>>()?;
        let cells = [0, 1, 2].map(|model| {
            let mean = rooms.iter().map(|errors| errors[model]).sum::<f64>() / count as f64;
            let nearest = rooms
                .iter()
                .filter(|errors| errors.iter().all(|other| errors[model].abs() <= other.abs()))
                .count();
            format!("{:+.1} % ({nearest})", 100.0 * mean)
        });
        println!("| {spread_deg}° | {antennas}×{antennas} | {} |", cells.join(" | "));
    }
    Ok(())
}
