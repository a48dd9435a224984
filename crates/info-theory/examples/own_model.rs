//! Your own channel model in a few lines, with its mutual information, outage and capacity.

use fadekit_core_math::{Complex64, Draws, Mat, RandomMatrix, Realisations, Result, Stream};
use fadekit_info_theory::{capacity_statistics, mutual_information_statistics};

/// Rayleigh fading to four distributed antennas, each behind its own 6 dB of shadowing.
struct Distributed;

impl RandomMatrix for Distributed {
    fn shape(&self) -> (usize, usize) {
        (4, 2)
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        // 6 dB, in nepers of power.
        let sigma = 0.6 * std::f64::consts::LN_10;
        // Scaled to unit mean power, which is what the SNR refers to.
        let shadows = [(); 4].map(|()| (sigma * stream.normal() / 2.0 - sigma * sigma / 4.0).exp());
        Mat::from_fn(4, 2, |rx, _| shadows[rx] * stream.complex_normal())
    }
}

fn main() -> Result<()> {
    let channels = Realisations::drawn(&Distributed, Draws::new(50_000));
    let snr = 10.0;
    let equal = &mutual_information_statistics(channels, &[snr], &[0.01])?[0];
    let best = &capacity_statistics(channels, &[snr], &[0.01])?[0];
    println!("At 10 dB, in bit/s/Hz   mean   1 % outage");
    println!("equal power             {:.2}   {:.2}", equal.mean, equal.quantiles[0]);
    println!("water-filling           {:.2}   {:.2}", best.mean, best.quantiles[0]);
    Ok(())
}
