//! Both tails of a record, with the fitted laws.

use fadekit_core_math::{db_to_power, power_to_db};
use fadekit_estimation::amplitude::{Law, LawFit, Record, Step};

use super::readings::unit_of;
use crate::error::Result;
use crate::report::{Chart, Plot, Style};

const BEST_LAWS: usize = 4;
const MEASURED_POINTS: u32 = 70;
const CURVE_POINTS: u32 = 100;

#[derive(Clone, Copy, PartialEq)]
enum Tail {
    Lower,
    Upper,
}

/// The `fits` come best first.
pub fn of<'a>(
    record: &Record,
    step: Option<Step>,
    fits: impl Iterator<Item = &'a LawFit>,
) -> Result<Vec<Plot>> {
    let is_shown = |&(place, fit): &(usize, &LawFit)| place < BEST_LAWS || fit.law == Law::Rayleigh;
    let shown = Vec::from_iter(fits.enumerate().filter(is_shown).map(|(_, fit)| fit));
    [Tail::Lower, Tail::Upper].into_iter().map(|tail| chart(tail, record, step, &shown)).collect()
}

fn chart(tail: Tail, record: &Record, step: Option<Step>, fits: &[&LawFit]) -> Result<Plot> {
    let n = record.count();
    let rms = record.mean_power().sqrt();
    // From the end of the tail inwards, without the last twentieth, which is the other tail.
    let mut sorted_db = Vec::from_iter(record.sorted().map(|r| 2.0 * power_to_db(r / rms)));
    if tail == Tail::Upper {
        sorted_db.reverse();
    }
    let levels_db = &sorted_db[..n - n / 20];

    let (title, label) = match tail {
        Tail::Lower => ("Fades", "Probability of a lower level"),
        Tail::Upper => ("Peaks", "Probability of a higher level"),
    };
    let mut chart = Chart::new(title, "Level against the mean power (dB)", label);
    let measured = |rank: usize| {
        let level_db = *levels_db.get(rank)?;
        let Some(step) = step else { return Some((level_db, (rank as f64 + 0.5) / n as f64)) };
        // Rounded readings tell the probability only at the inner edge of their interval.
        let sign = if tail == Tail::Lower { 1.0 } else { -1.0 };
        let beyond = sorted_db.partition_point(|other| sign * (other - level_db) <= 0.0);
        let unit = unit_of(step);
        let edge = unit
            .amplitude(unit.value(rms * db_to_power(level_db / 2.0)) + sign * step.size() / 2.0);
        Some((2.0 * power_to_db(edge / rms), beyond as f64 / n as f64))
    };
    chart.add("measured", Style::Dots, log_spaced_ranks(n).into_iter().filter_map(measured));

    let from_db = levels_db[0];
    let to_db = levels_db[levels_db.len() - 1];
    for fit in fits {
        let mut curve = Vec::new();
        for k in 0..=CURVE_POINTS {
            let level_db = from_db + (to_db - from_db) * f64::from(k) / f64::from(CURVE_POINTS);
            let tails = fit.model.tails(rms * db_to_power(level_db / 2.0))?;
            curve.push((level_db, if tail == Tail::Lower { tails.lower() } else { tails.upper() }));
        }
        chart.add(fit.law.name(), Style::Line, curve);
    }
    // A little below the rarest measured point, which is at 0.5/n.
    Ok(chart.log_y().y_from(0.2 / n as f64).plot())
}

/// From 0 to n − 1.
fn log_spaced_ranks(n: usize) -> Vec<usize> {
    let rank = |k| (n as f64).powf(f64::from(k) / f64::from(MEASURED_POINTS)).round() as usize - 1;
    let mut ranks = Vec::from_iter((0..=MEASURED_POINTS).map(rank));
    ranks.dedup();
    ranks
}
