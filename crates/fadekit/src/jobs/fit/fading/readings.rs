//! What the amplitudes stand for: their step, floor and ceiling, and the slow gains taken out of them.

use fadekit_core_math::{db_to_power, power_to_db};
use fadekit_estimation::amplitude::{PileUp, Reading, Resolution, Step, unbiased_local_mean};

use super::FitFadingOptions;
use super::amplitudes::{Amplitudes, Unit};
use super::series::Series;
use crate::choice::Choice;
use crate::error::{Result, ensure, ensure_usage};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::significant;

/// Two levels tell only how the readings are shared between them, and any K above some bound gives that.
pub const FEWEST_LEVELS: usize = 3;

/// The step, floor and ceiling of the `amplitudes`, with notices of what they do to the fit.
pub fn resolution(
    amplitudes: &Amplitudes,
    options: &FitFadingOptions,
    job: &mut Job,
) -> Result<Resolution> {
    let unit = amplitudes.unit;
    let is_complex = amplitudes.gains.is_some();
    let all = Vec::from_iter(amplitudes.series.values().copied());
    let zeros = all.iter().filter(|&&r| r == 0.0).count();
    ensure!(zeros == 0 || all.iter().any(|&r| r > 0.0), "the values are all zeros");
    // Rounding I and Q adds noise to a gain, and makes no interval of its amplitude.
    ensure_usage!(!is_complex || options.step.is_none(), "--step is for real values");

    let mut resolution = Resolution::default();
    if !is_complex && options.step != Some(0.0) {
        let mut step = options.step.map(|size| step_in(unit, size)).or_else(|| Step::detect(&all));
        if options.changes_gains() {
            step = step.filter(|&step| survives_gains(step, &all, job));
        }
        resolution = Resolution::new(&all, step)?;
        check_levels(&resolution, &all, unit, job)?;
        notice_pile_ups(&resolution, unit, job);
    }
    if zeros > 0 && resolution.reading(0.0).is_none() {
        let message = format!(
            "skipped {zeros} zeros, which no law can give; \
             if they are deep fades, the lower tail is too light"
        );
        job.notice(NoticeCode::Zeros, message);
    }
    Ok(resolution)
}

fn step_in(unit: Unit, size: f64) -> Step {
    match unit {
        Unit::Amplitude => Step::Amplitude(size),
        Unit::Power => Step::Power(size),
        Unit::Db => Step::Db(size),
    }
}

pub fn unit_of(step: Step) -> Unit {
    match step {
        Step::Db(_) => Unit::Db,
        Step::Power(_) => Unit::Power,
        _ => Unit::Amplitude,
    }
}

/// Such as "1 dB", or "0.5 in amplitude".
pub fn describe(step: Step) -> String {
    let size = short(step.size());
    match unit_of(step) {
        Unit::Db => format!("{size} dB"),
        unit => format!("{size} in {}", unit.name()),
    }
}

/// Without the rounding that a value has from its way to an amplitude and back.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

fn short(value: f64) -> String {
    crate::text::exact(tidy(value))
}

/// After a gain of its own, each reading with a linear step would be an interval unlike any other.
fn survives_gains(step: Step, amplitudes: &[f64], job: &mut Job) -> bool {
    /// Rounding to so many levels, or more, adds under 1 % to the variance.
    const HARMLESS_STEPS: f64 = 30.0;

    let unit = unit_of(step);
    if unit == Unit::Db {
        return true;
    }
    let values = || amplitudes.iter().map(|&r| unit.value(r));
    let range = values().fold(0.0, f64::max) - values().fold(f64::INFINITY, f64::min);
    if range < HARMLESS_STEPS * step.size() {
        let message = format!(
            "the values have steps of {}, which --local-mean and --align allow for only in dB; \
             the rounding counts as fading, and lowers K and m: use --window alone",
            describe(step)
        );
        job.notice(NoticeCode::CoarseLevels, message);
    }
    false
}

fn check_levels(
    resolution: &Resolution,
    amplitudes: &[f64],
    unit: Unit,
    job: &mut Job,
) -> Result<()> {
    let levels = resolution.levels;
    let values = || amplitudes.iter().filter(|&&r| r > 0.0).map(|&r| unit.value(r));
    let least = short(values().fold(f64::INFINITY, f64::min));
    let largest = short(values().fold(f64::NEG_INFINITY, f64::max));
    // So few values are refused for their number.
    if values().count() <= FEWEST_LEVELS {
        return Ok(());
    }
    ensure!(
        levels > 1 || least == largest,
        "the values, from {least} to {largest}, all lie within one --step"
    );
    ensure!(levels > 1, "every value is {least}: these do not fade, or by less than their step");
    ensure!(
        levels >= FEWEST_LEVELS,
        "the values take only two levels, from {least} to {largest}, so the fading is finer than their step, \
         and any K above some bound fits; record them in finer steps"
    );
    if levels == FEWEST_LEVELS {
        let message = format!(
            "the values take only three levels, from {least} to {largest}, so any law of two \
             parameters fits, and K and m rest on the few outer readings; --bootstrap shows how \
             rough they are"
        );
        job.notice(NoticeCode::CoarseLevels, message);
    }
    Ok(())
}

fn notice_pile_ups(resolution: &Resolution, unit: Unit, job: &mut Job) {
    for (pile_up, code, end, cause, side) in [
        (resolution.floor, NoticeCode::ReceiverFloor, "weakest", "floor", "below"),
        (resolution.ceiling, NoticeCode::ReceiverSaturation, "strongest", "saturation", "above"),
    ] {
        let Some(PileUp { amplitude, count, .. }) = pile_up else { continue };
        let value = significant(unit.value(amplitude), 4);
        let message = format!(
            "{count} readings stand at the {end} value, {value}, as at a receiver's {cause}; they \
             are fitted as that or anything {side}, so that tail is the law's and not measured; \
             if such readings were dropped, K is too high, and if these stand for missing ones, \
             give --placeholder"
        );
        job.notice(code, message);
    }
}

/// With zeros for the gaps.
pub fn powers(readings: &Series<Option<Reading>>) -> Series<f64> {
    readings.map(|reading| reading.map_or(0.0, |reading| reading.amplitude().powi(2)))
}

/// Takes each time's own gain and the local mean out of the `readings`, as the `options` ask.
pub fn level(
    readings: &mut Series<Option<Reading>>,
    step: Option<Step>,
    options: &FitFadingOptions,
) -> Result<()> {
    /// The gains of intervals are rounded to this part of their step, so that few distinct intervals
    /// remain. That adds 1/64 of the step's own variance.
    const PARTS_OF_A_STEP: f64 = 8.0;
    /// Likewise for the readings at a floor or a ceiling.
    const GRID_WITHOUT_STEP_DB: f64 = 0.25;

    let mut powers = powers(readings);
    if options.align {
        ensure_usage!(
            powers.side_by_side > 1,
            "--align needs several tones or antennas at each time; name the array's --axes"
        );
        powers.records.chunks_mut(powers.side_by_side).for_each(divide_by_mean_of_each_time);
    }
    if let Some(window) = options.local_mean {
        for record in &mut powers.records {
            divide_by_local_mean(record, window)?;
        }
    }
    let grid_db = step.map_or(GRID_WITHOUT_STEP_DB, |step| step.size() / PARTS_OF_A_STEP);
    for (reading, power) in readings.records.iter_mut().flatten().zip(powers.values()) {
        let Some(reading) = reading else { continue };
        let mut gain = power / reading.amplitude().powi(2);
        if !reading.is_exact() {
            gain = db_to_power((power_to_db(gain) / grid_db).round() * grid_db);
        }
        *reading = reading.scaled(gain.sqrt());
    }
    Ok(())
}

fn divide_by_mean_of_each_time(run: &mut [Vec<f64>]) {
    for time in 0..run[0].len() {
        let present = run.iter().filter(|record| record[time] > 0.0).count();
        let sum: f64 = run.iter().map(|record| record[time]).sum();
        if present > 0 {
            run.iter_mut().for_each(|record| record[time] *= present as f64 / sum);
        }
    }
}

/// The window closes up over gaps.
fn divide_by_local_mean(powers: &mut [f64], window: usize) -> Result<()> {
    let present = Vec::from_iter(powers.iter().copied().filter(|&power| power > 0.0));
    if present.is_empty() {
        return Ok(());
    }
    let means = unbiased_local_mean(&present, window)?;
    powers
        .iter_mut()
        .filter(|power| **power > 0.0)
        .zip(means)
        .for_each(|(power, mean)| *power /= mean);
    Ok(())
}
