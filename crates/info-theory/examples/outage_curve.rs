//! How often a 2×2 Rayleigh channel falls short of 4 bit/s/Hz, counted and exact.

use fadekit_core_math::{Draws, GaussianForm, Mat, Realisations, Result, db_to_power};
use fadekit_info_theory::{IidRayleigh, outage_curve};

fn main() -> Result<()> {
    let snrs_db = [10.0, 15.0, 20.0, 25.0, 30.0];
    let rayleigh = GaussianForm::independent(Mat::full(2, 2, 1.0).as_ref())?;
    let channels = Realisations::drawn(&rayleigh, Draws::new(100_000));
    let curve = outage_curve(channels, &snrs_db.map(db_to_power), &[4.0])?;

    println!("SNR     counted   95 % interval        exact");
    for (snr_db, point) in snrs_db.into_iter().zip(curve) {
        let counted = point.probability;
        let (low, high) = point.confidence_interval(0.95)?;
        let exact = IidRayleigh::new(2, 2)?.outage_probability(point.snr, point.rate)?;
        println!("{snr_db} dB   {counted:<7.2e}   {low:<7.2e} to {high:<7.2e}   {exact:.2e}");
    }
    Ok(())
}
