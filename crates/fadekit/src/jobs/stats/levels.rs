//! The local mean, and what in the responses' levels makes their K factor wrong.

use fadekit_core_math::{db_to_power, power_to_db};
use fadekit_estimation::amplitude::{Dependence, level_drift, unbiased_local_mean};

use super::measurement::{Domain, Measurement};
use crate::error::Result;
use crate::job::Job;
use crate::jobs::distribution::Distribution;
use crate::jobs::fit::fading::{FEWEST_INDEPENDENT, check_local_mean};
use crate::jobs::noise::Noise;
use crate::notice::NoticeCode;

/// Of the variance of the power; it takes about that share from a large K.
const HARMLESS_SHARE: f64 = 0.1;

/// The mean power of each response, in runs that follow each other.
fn runs_of_powers(measurement: &Measurement) -> Vec<Vec<f64>> {
    let powers = measurement.recording.powers();
    measurement.runs(2).into_iter().map(|run| powers[run].to_vec()).collect()
}

/// Divides each response by the mean power of a `window` of so many around it.
pub fn remove_local_mean(
    measurement: &mut Measurement,
    window: usize,
    job: &mut Job,
) -> Result<()> {
    let runs = runs_of_powers(measurement);
    let longest = runs.iter().map(Vec::len).max().unwrap_or(0);
    check_local_mean(window.min(longest), &Dependence::of(&runs, 1)?, job);
    let mut means = Vec::new();
    for run in &runs {
        means.extend(unbiased_local_mean(run, window)?);
    }
    // Zeros stay zeros, whatever they are divided by.
    means.iter_mut().filter(|mean| **mean == 0.0).for_each(|mean| *mean = 1.0);
    Ok(measurement.recording.remove_levels(&means)?)
}

/// Of responses that show this `k_factor` after any `local_mean`.
pub fn check(
    measurement: &Measurement,
    k_factor: f64,
    local_mean: Option<usize>,
    job: &mut Job,
) -> Result<()> {
    let variance_of_power = 1.0 - (k_factor / (k_factor + 1.0)).powi(2);
    let matters = |deviation_db: f64| {
        db_to_power(deviation_db).ln().powi(2) > HARMLESS_SHARE * variance_of_power
    };
    let runs = runs_of_powers(measurement);
    if let Some(drift) = level_drift(&runs)?.filter(|drift| matters(drift.deviation_db)) {
        let message = format!(
            "the level drifts by about {:.1} dB RMS, which lowers the K factor and gives the \
             strong responses more weight; {}",
            drift.deviation_db,
            match local_mean {
                None => format!("give --local-mean {}", drift.window),
                Some(length) => format!("try a shorter --local-mean than {length}"),
            }
        );
        job.notice(NoticeCode::PowerDrifts, message);
    }

    let dependence = Dependence::of(&runs, 1)?;
    let spread_db = dependence.gain_spread_db.or(beyond_fading(&runs)?);
    if let Some(spread_db) = spread_db.filter(|&spread_db| matters(spread_db)) {
        let message = format!(
            "the mean levels of the {} samples differ by {spread_db:.1} dB RMS, which lowers the K \
             factor and gives the strong ones more weight; --local-mean {} divides each by its own",
            runs.len(),
            measurement.record_length
        );
        job.notice(NoticeCode::UnequalGains, message);
    }
    let gains = measurement.recording.count() * measurement.pair_energies.len();
    let worth = gains as f64 / dependence.redundancy();
    if measurement.domain == Domain::Flat
        && dependence.redundancy() > 1.0
        && worth < FEWEST_INDEPENDENT
    {
        let message = format!(
            "the {gains} gains are worth only about {worth:.0} independent ones, so the K factor is \
             rough and mostly too high; record for longer"
        );
        job.notice(NoticeCode::FewIndependent, message);
    }
    Ok(())
}

/// The deviation in dB of the mean levels of these `runs`, if not even Rayleigh fading has so much.
fn beyond_fading(runs: &[Vec<f64>]) -> Result<Option<f64>> {
    /// Rayleigh's is 5.6 dB.
    const MOST_FADING_DB: f64 = 8.0;
    let level_db = |run: &Vec<f64>| power_to_db(run.iter().sum::<f64>() / run.len() as f64);
    let levels = Distribution::of(runs.iter().map(level_db))?;
    Ok(levels.and_then(|it| it.standard_deviation).filter(|&it| it > MOST_FADING_DB))
}

/// Every antenna pair counts alike in K, also one that is far weaker than the others against this `noise`.
pub fn check_pairs(measurement: &Measurement, noise: &Noise, job: &mut Job) {
    /// Below the mean pair; and an SNR under which a K of 10 reads as half of that.
    const WEAK_DB: f64 = 10.0;
    const LEAST_SNR_DB: f64 = 10.0;

    let energies = &measurement.pair_energies;
    let mean = energies.iter().sum::<f64>() / energies.len() as f64;
    let limit = mean / db_to_power(WEAK_DB.max(noise.snr_db - LEAST_SNR_DB));
    if let weak @ 1.. = energies.iter().filter(|&&energy| energy < limit).count() {
        let message = format!(
            "{weak} of {} antenna pairs are far weaker than the rest, and under {LEAST_SNR_DB} dB above \
             the noise, which lowers the K factor; leave them out with --select",
            energies.len()
        );
        job.notice(NoticeCode::DeadAntenna, message);
    }
}
