//! The radius of a 900 MHz cell whose QPSK link must work over 95 % of its area, under three kinds of fading.

use fadekit_core_math::{Result, db_to_power, roots};
use fadekit_propagation::amplitude::{Amplitude, Modulation, Nakagami, Rayleigh, Rice};
use fadekit_propagation::large_scale::coverage::Cell;
use fadekit_propagation::large_scale::path_loss::{Environment, Hata, Terminals};

/// The loss at which the SNR would be 0 dB.
const BUDGET_DB: f64 = 165.0;

fn main() -> Result<()> {
    let city = Hata::new(Terminals::new(900e6, 40.0, 1.5)?, Environment::MediumCity);
    let qpsk = Modulation::psk(4)?;
    let laws: [(&str, &dyn Amplitude); 3] = [
        ("Rayleigh", &Rayleigh::new(1.0)?),
        ("Rice, K = 5", &Rice::new(5.0, 1.0)?),
        ("Nakagami, m = 4", &Nakagami::new(4.0, 1.0)?),
    ];
    for (name, fading) in laws {
        let snr_db = roots::bracketed(
            |snr_db| Ok(qpsk.symbol_error_rate(fading, db_to_power(snr_db))? - 0.01),
            0.0,
            40.0,
            1e-6,
        )?;
        let radius = Cell::new(&city, 8.0, BUDGET_DB - snr_db)?.radius_for_area(0.95)?;
        println!(
            "{name}: 1 % symbol errors at {snr_db:.1} dB, so the radius is {:.1} km",
            radius / 1e3
        );
    }
    Ok(())
}
