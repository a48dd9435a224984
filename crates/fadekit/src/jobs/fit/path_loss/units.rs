//! Whether the columns of a drive test are in the units that were taken for them.

use fadekit_core_math::stats::quantiles;

use fadekit_io::Column;
use fadekit_propagation::large_scale::path_loss::PathLoss;

use super::fitted::Fitted;
use crate::error::Result;
use crate::input::rename_flag;
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::{quote, significant};

/// No drive test reaches so many kilometres.
const MOST_KILOMETRES: f64 = 200.0;
/// Free space loses less than this in the first metre up to 300 GHz, and more in the first
/// kilometre from 500 MHz; any exponent above 2 adds to that.
const MOST_LOSS_AT_1_M_DB: f64 = 85.0;
/// With a carrier, the limit is this far above free space: walls take less, and kilometres add 60 dB.
const MOST_EXCESS_DB: f64 = 45.0;
/// Free space loses 20 log₁₀ f and this in the first metre: 20 log₁₀(4π/c).
const FREE_SPACE_AT_1_HZ_DB: f64 = -147.55;
/// A lower carrier is itself in a wrong unit.
const LOWEST_CARRIER_HZ: f64 = 1e6;
/// The limit is lower by this against an unknown transmit power, which is seldom below 10 dBm outdoors.
const UNKNOWN_POWER_DB: f64 = 10.0;
/// And by this where most distances are below 1, since few measure so near.
const NEAR_DB: f64 = 20.0;
/// No radio path has an exponent beyond these; corridors come down to 1, and forests reach 7.
const EXPONENTS: std::ops::Range<f64> = 0.0..10.0;
/// An exponent is outside them if it is so many standard errors beyond.
const STANDARD_ERRORS: f64 = 4.0;
/// Levels in dB are about symmetric; powers in watts have a mean of several times their median.
const LINEAR_MEAN_PER_MEDIAN: f64 = 2.0;
/// Distances can differ by no more than the positions do. This leaves room for a route given by x alone.
const DISTANCE_PER_POSITION: f64 = 30.0;

/// Gives notice of each unit that seems wrong, and says whether that of the levels does.
pub fn give_notices(fitted: &Fitted<'_>, job: &mut Job) -> Result<bool> {
    let of_levels = linear_levels(fitted)?.or_else(|| impossible_exponent(fitted));
    let of_distances = if of_levels.is_none() { kilometres(fitted)? } else { None };
    let doubts = [of_levels.clone(), of_distances, small_positions(fitted), far_site(fitted)];
    for message in doubts.into_iter().flatten() {
        job.notice(NoticeCode::GuessedUnit, message);
    }
    Ok(of_levels.is_some())
}

fn distances(fitted: &Fitted<'_>) -> Vec<f64> {
    fitted.readings.test.readings().map(|(distance, _)| distance).collect()
}

fn extent(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().fold(f64::NEG_INFINITY, f64::max) - values.fold(f64::INFINITY, f64::min)
}

fn linear_levels(fitted: &Fitted<'_>) -> Result<Option<String>> {
    let Some(name) = &fitted.options.columns.power else { return Ok(None) };
    let is_level = |column: &Column<f64>| {
        column.unit.is_some() || column.values.iter().flatten().any(|&value| value < 0.0)
    };
    if is_level(&fitted.first_reading(name)?) {
        return Ok(None);
    }
    let column = fitted.table.with_rows(&fitted.readings.rows).column(name)?;
    let values = Vec::from_iter(column.values.iter().flatten().copied());
    if is_level(&column) {
        return Ok(None);
    }
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let median = quantiles(values, &[0.5])?[0];
    Ok((mean < 1.0 || mean > LINEAR_MEAN_PER_MEDIAN * median).then(|| {
        format!(
            "'{0}' has no unit and was taken as dBm, but its values are positive with a median of \
             {1}; if they are linear powers, every figure is wrong: give {2}, or _w",
            column.name,
            significant(median, 3),
            rename_flag(&column.name, &format!("{}_mw", column.name))
        )
    }))
}

fn impossible_exponent(fitted: &Fitted<'_>) -> Option<String> {
    let [exponent] = &fitted.slopes.exponents[..] else { return None };
    let margin = STANDARD_ERRORS * exponent.standard_error;
    let cause = if exponent.value + margin < EXPONENTS.start {
        match fitted.options.columns.loss {
            Some(_) => {
                "the loss falls with distance; if the column is a gain or a level, give it as --power"
            }
            None => "the power grows with distance; if the column is a loss, give it as --loss",
        }
    } else if exponent.value - margin > EXPONENTS.end {
        "check that the levels are in dB, and not in tenths of one or a receiver's own steps"
    } else {
        return None;
    };
    Some(format!("no radio path has the exponent {}: {cause}", significant(exponent.value, 3)))
}

fn kilometres(fitted: &Fitted<'_>) -> Result<Option<String>> {
    let columns = &fitted.options.columns;
    let Some(name) = &columns.distance else { return Ok(None) };
    let column = fitted.first_reading(name)?;
    let distances = distances(fitted);
    let nearest = distances.iter().copied().fold(f64::INFINITY, f64::min);
    let farthest = distances.iter().copied().fold(0.0, f64::max);
    let median = quantiles(distances, &[0.5])?[0];
    if column.unit.is_some() || farthest > MOST_KILOMETRES {
        return Ok(None);
    }
    // A narrow span leaves the intercept to chance, so free space from the middle must agree.
    let in_free_space_db = fitted.slopes.model.formula_db(median)? - 20.0 * median.log10();
    let loss_at_1_m_db = fitted.result.intercept_db.min(in_free_space_db);
    let mut limit_db = match fitted.options.site.carrier_hz {
        Some(hz @ LOWEST_CARRIER_HZ..) => {
            20.0 * hz.log10() + FREE_SPACE_AT_1_HZ_DB + MOST_EXCESS_DB
        }
        _ => MOST_LOSS_AT_1_M_DB,
    };
    if !columns.has_absolute_losses() {
        limit_db -= UNKNOWN_POWER_DB;
    }
    if median < 1.0 {
        limit_db -= NEAR_DB;
    }
    Ok((loss_at_1_m_db > limit_db).then(|| {
        let is_distance = column.name.eq_ignore_ascii_case("distance");
        format!(
            "'{}' has no unit and was taken as metres, but runs from {} to {} with much loss for so \
             short a way; if it is in km, the loss at 1 m is {:.0} dB too high: give {}{}, and \
             otherwise the same with _m",
            column.name,
            significant(nearest, 3),
            significant(farthest, 3),
            30.0 * fitted.result.exponent,
            rename_flag(&column.name, "distance_km"),
            if is_distance { "" } else { " --distance distance" }
        )
    }))
}

fn small_positions(fitted: &Fitted<'_>) -> Option<String> {
    let x = fitted.options.columns.x.as_ref()?;
    let places = fitted.readings.places.as_ref()?;
    let [width, height] = [0, 1].map(|axis| extent(places.iter().map(|place| place[axis])));
    let moved_m = width.hypot(height);
    let change_m = extent(distances(fitted).into_iter());
    (moved_m > 0.0 && change_m > DISTANCE_PER_POSITION * moved_m).then(|| {
        format!(
            "the positions were taken as metres, but differ by only {} while the distance changes \
             by {} m, so the correlation distance and local means are wrong; for degrees give \
             --latitude and --longitude, and for km --rename {}",
            significant(moved_m, 3),
            significant(change_m, 3),
            quote(&format!("{x}={x}_km"))
        )
    })
}

fn far_site(fitted: &Fitted<'_>) -> Option<String> {
    let columns = &fitted.options.columns;
    let nearest_km = distances(fitted).into_iter().fold(f64::INFINITY, f64::min) / 1e3;
    (columns.distance.is_none() && nearest_km > MOST_KILOMETRES).then(|| {
        format!(
            "the nearest reading is {nearest_km:.0} km from the site; check that --site-deg has the \
             latitude first, and that --latitude and --longitude are in degrees and not swapped"
        )
    })
}
