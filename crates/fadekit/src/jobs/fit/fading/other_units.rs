//! Whether values that were taken as amplitudes are rather powers, or levels in dB.

use std::f64::consts::LN_10;

use fadekit_estimation::amplitude::{Law, Reading, Record, Resolution, Step};

use super::amplitudes::Unit;
use super::checks::EQUAL_AIC;
use super::result::FittedLaw;
use super::series::Series;
use crate::choice::Choice;
use crate::job::Job;
use crate::notice::NoticeCode;

/// Gives notice if the `values` follow no common law in their `record` of amplitudes, but in another
/// unit follow Rice's, and as well as they follow the `best` law.
pub fn check(
    values: &Series<f64>,
    record: &Record,
    best: &FittedLaw,
    redundancy: f64,
    job: &mut Job,
) {
    let is_doubted = job.notices().iter().any(|notice| notice.code == NoticeCode::GuessedUnit);
    let common = [Law::Rice, Law::Nakagami, Law::DoubleRayleigh];
    if is_doubted
        || common.iter().any(|&law| likelihood_if_it_fits(law, record, redundancy).is_some())
    {
        return;
    }
    let least = best.log_likelihood.unwrap_or(f64::NEG_INFINITY) - EQUAL_AIC * redundancy;
    for (unit, meaning) in [(Unit::Power, "powers"), (Unit::Db, "levels in dB")] {
        if likelihood_of_rice(values, unit, redundancy).is_some_and(|own| own > least) {
            let message = format!(
                "the values are read as amplitudes, but only as {meaning} do they follow Rayleigh's \
                 or Rice's law; if that is what they are, every figure is wrong: give --unit {}",
                unit.name()
            );
            return job.notice(NoticeCode::GuessedUnit, message);
        }
    }
}

/// ln L, if the `law` is no further from the `record` than chance explains.
fn likelihood_if_it_fits(law: Law, record: &Record, redundancy: f64) -> Option<f64> {
    let fit = law.fit(record).ok()?;
    let distance = record.ks_distance(&*fit.model).ok()?;
    fit.goodness.log_likelihood.filter(|_| distance < record.distance_by_chance(redundancy))
}

/// Likewise for Rice's law, with the `values` in this `unit`. It is the likelihood of the values
/// themselves, so that units can be compared.
fn likelihood_of_rice(values: &Series<f64>, unit: Unit, redundancy: f64) -> Option<f64> {
    let amplitudes = Vec::from_iter(values.values().map(|&value| unit.amplitude(value)));
    let resolution = Resolution::new(&amplitudes, Step::detect(&amplitudes)).ok()?;
    let readings = || amplitudes.iter().filter_map(|&r| resolution.reading(r));
    let record = Record::from_readings(readings()).ok()?;
    // A density takes the slope of the amplitude over the value, and a probability none.
    let slope = |r: f64| match unit {
        Unit::Amplitude => 1.0,
        Unit::Power => 0.5 / r,
        Unit::Db => r * LN_10 / 20.0,
    };
    let exact = readings().filter(|reading| reading.is_exact()).map(Reading::amplitude);
    let ln_slopes: f64 = exact.map(|r| slope(r).ln()).sum();
    Some(likelihood_if_it_fits(Law::Rice, &record, redundancy)? + ln_slopes)
}
