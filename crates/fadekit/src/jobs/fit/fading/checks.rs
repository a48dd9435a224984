//! Notices of records that are not independent samples of one law.

use fadekit_core_math::{db_to_power, stats::quantiles};
use fadekit_estimation::amplitude::{Dependence, Law, Record, level_drift};

use super::FitFadingOptions;
use super::result::FittedLaw;
use super::series::Series;
use crate::error::Result;
use crate::input::{Classes, UserTable, classes};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::{joined, quote, significant};

/// Laws within this much of the least AIC fit as well.
pub const EQUAL_AIC: f64 = 4.0;
/// From fewer independent samples, m is too high by a tenth or more.
pub const FEWEST_INDEPENDENT: f64 = 30.0;
/// A local mean over fewer independent samples of correlated fading moves m by over 2 %.
const FEWEST_IN_A_LOCAL_MEAN: f64 = 25.0;

/// The shortest local mean that spares fading of this `dependence`.
fn shortest_local_mean(dependence: &Dependence) -> usize {
    match dependence.redundancy_along {
        1.0 => 0,
        redundancy => (FEWEST_IN_A_LOCAL_MEAN * redundancy).ceil() as usize,
    }
}

/// Whether a local mean of this `length` spares fading of this `dependence`.
pub fn check_local_mean(length: usize, dependence: &Dependence, job: &mut Job) {
    let shortest = shortest_local_mean(dependence);
    if length < shortest {
        let message = format!(
            "the local mean of {length} samples spans only {:.1} independent ones, so it follows \
             the fading, and its figures are off, K mostly too high; give --local-mean {shortest} or more",
            length as f64 / dependence.redundancy_along
        );
        job.notice(NoticeCode::FadingRemoved, message);
    }
}

/// Of the `powers` as they were measured, and their `dependence`.
pub fn measured(
    powers: &Series<f64>,
    dependence: &Dependence,
    is_wifi_capture: bool,
    options: &FitFadingOptions,
    job: &mut Job,
) -> Result<()> {
    /// Fewer tones or antennas may well fade together.
    const FEWEST_SIDE_BY_SIDE: usize = 8;
    /// Of the variance in dB. The tones of a wide band share less of their fading.
    const COMMON_SHARE: f64 = 0.5;
    /// A capture is known to have such gains, so less is evidence enough.
    const COMMON_SHARE_OF_PACKETS: f64 = 0.2;

    if let Some(window) = options.local_mean {
        check_local_mean(window.min(powers.longest()), dependence, job);
    }
    let side_by_side = powers.side_by_side as f64;
    if options.align && side_by_side > 1.0 && side_by_side < FEWEST_IN_A_LOCAL_MEAN {
        let message = format!(
            "--align divides by the mean of only {side_by_side} tones or antennas, which follows their \
             fading, so K and m are too high, by {:.0} % or more; use more tones, or leave it out",
            100.0 / (side_by_side - 1.0)
        );
        job.notice(NoticeCode::FadingRemoved, message);
    }
    let has_pattern = dependence.gain_spread_db.is_some();
    if has_pattern && powers.side_by_side > 1 {
        empty_records(powers, job)?;
    }
    // Flat fading is common to all tones too, but leaves no fixed pattern over them.
    let common_share = dependence.redundancy_across / side_by_side;
    let least_share = if is_wifi_capture { COMMON_SHARE_OF_PACKETS } else { COMMON_SHARE };
    let is_common = powers.side_by_side >= FEWEST_SIDE_BY_SIDE && common_share > least_share;
    if is_common && (is_wifi_capture || has_pattern) && !options.align {
        let message = format!(
            "{:.0} % of the change in level is common to all tones and antennas, as each packet's \
             own gain is; it counts as fading, and lowers K and m; --align takes it out",
            100.0 * common_share
        );
        job.notice(NoticeCode::Misaligned, message);
    }
    Ok(())
}

/// Whether another column of the `table` splits the `amplitudes` of the column `fitted` into records
/// of different mean levels.
pub fn pooled_classes(
    table: &UserTable,
    fitted: usize,
    amplitudes: &[f64],
    options: &FitFadingOptions,
    job: &mut Job,
) -> Result<()> {
    /// A class with so many times fewer rows than the largest has its mean level by chance.
    const RARE_CLASS: usize = 5;

    let grouping = options.group_by.as_deref().map(|name| table.column_number(name)).transpose()?;
    let rows = Vec::from_iter((0..amplitudes.len()).filter(|&row| amplitudes[row] > 0.0));
    for Classes { number, of_rows } in classes(table, &rows)? {
        if number == fitted || Some(number) == grouping {
            continue;
        }
        let mut powers = vec![Vec::new(); of_rows.iter().max().map_or(0, |last| last + 1)];
        for (&row, class) in rows.iter().zip(of_rows) {
            powers[class].push(amplitudes[row].powi(2));
        }
        let longest = powers.iter().map(Vec::len).max().unwrap_or(0);
        powers.retain(|record| RARE_CLASS * record.len() >= longest);
        if let Some(spread_db) = Dependence::of(&powers, 1)?.gain_spread_db {
            let name = table.names()[number - 1];
            let message = format!(
                "the mean levels for the {} values of '{name}' differ by {spread_db:.1} dB RMS; that \
                 counts as fading, and lowers K and m; give --group-by {}",
                powers.len(),
                quote(name)
            );
            job.notice(NoticeCode::UnequalGains, message);
            break;
        }
    }
    Ok(())
}

fn empty_records(powers: &Series<f64>, job: &mut Job) -> Result<()> {
    /// Below the median tone. A still room's deepest fade is seldom so low.
    const EMPTY_BELOW_DB: f64 = 20.0;

    let mut sums = vec![0.0; powers.side_by_side];
    for run in powers.runs() {
        sums.iter_mut().zip(run).for_each(|(sum, record)| *sum += record.iter().sum::<f64>());
    }
    sums.retain(|&sum| sum > 0.0);
    let limit = quantiles(sums.clone(), &[0.5])?[0] / db_to_power(EMPTY_BELOW_DB);
    if let empty @ 1.. = sums.iter().filter(|&&sum| sum < limit).count() {
        let message = format!(
            "{empty} of {} tones or antennas are over {EMPTY_BELOW_DB} dB below the others; if they \
             hold only noise, as guard tones do, that is fitted as fading: name the --axes, and \
             leave them out with --select",
            sums.len()
        );
        job.notice(NoticeCode::EmptyTones, message);
    }
    Ok(())
}

/// Of the `powers` as they are fitted, and their `dependence`.
pub fn fitted(
    powers: &Series<f64>,
    dependence: &Dependence,
    options: &FitFadingOptions,
    job: &mut Job,
) -> Result<()> {
    if let Some(drift) = level_drift(&powers.records)? {
        let window = drift.window.max(shortest_local_mean(dependence));
        let cure = match options.local_mean {
            None => format!("--local-mean {window} takes it out, and --window shows it"),
            Some(length) => format!("try a shorter --local-mean than {length}"),
        };
        let message = format!(
            "the level drifts by some {:.1} dB RMS along the record, as with path loss, shadowing \
             or steps of gain; that counts as fading, and lowers K and m; {cure}",
            drift.deviation_db
        );
        job.notice(NoticeCode::PowerDrifts, message);
    }
    if let Some(spread_db) = dependence.gain_spread_db {
        let message = format!(
            "the mean levels of the {} records (tones, antennas, runs or files) differ by \
             {spread_db:.1} dB RMS; that counts as fading, and lowers K and m; --local-mean {} \
             divides each by its own mean",
            powers.records.len(),
            powers.longest()
        );
        job.notice(NoticeCode::UnequalGains, message);
    }
    Ok(())
}

/// Of the `fits` of a `record`, best first, whose samples have this `redundancy`.
pub fn ranking(fits: &[FittedLaw], record: &Record, redundancy: f64, job: &mut Job) {
    let best = &fits[0];
    let is_poor = best.ks > record.tolerable_distance(redundancy);
    if is_poor {
        let message = format!(
            "even the best law fits poorly, with a Kolmogorov–Smirnov distance of {:.3}",
            best.ks
        );
        job.notice(NoticeCode::PoorFit, message);
    }
    for fit in fits.iter().filter(|fit| !fit.at_limit.is_empty()) {
        // Other limits are mostly simpler laws, which any record of those laws leads to.
        let is_best = fit.distribution == best.distribution;
        if fit.distribution == Law::Nakagami.name() || is_best && is_poor {
            at_limit(fit, job);
        }
    }

    let worth = record.count() as f64 / redundancy;
    if redundancy == 1.0 {
        return;
    }
    if worth < FEWEST_INDEPENDENT {
        let message = format!(
            "the {} samples are worth only about {worth:.0} independent ones, too few fades to \
             tell a law: K and m are rough and mostly too high, and any intervals too narrow; \
             record for longer",
            record.count()
        );
        job.notice(NoticeCode::FewIndependent, message);
    } else if let Some(rival) = falsely_beaten(fits) {
        let message = format!(
            "the samples are correlated, and worth about {worth:.0} independent ones, but AIC counts \
             all {}; {} leads by that alone, and {} fits as well: compare the effective AIC",
            record.count(),
            best.distribution,
            rival.distribution
        );
        job.notice(NoticeCode::CorrelatedReadings, message);
    }
}

fn at_limit(fit: &FittedLaw, job: &mut Job) {
    let value = |name: &&str| format!("{name} = {}", significant(fit.parameters[name], 3));
    let message = format!(
        "{} ends at the limit of its range, {}: the record lies beyond what this law can describe, \
         so that is a bound and no estimate; check --unit and --local-mean, or take another law",
        fit.distribution,
        joined(fit.at_limit.iter().map(value), " and ")
    );
    job.notice(NoticeCode::ParameterAtLimit, message);
}

/// The law that truly leads, if AIC puts it clearly behind; or else the runner-up, if AIC alone
/// gives the first a clear lead.
fn falsely_beaten(fits: &[FittedLaw]) -> Option<&FittedLaw> {
    let aic = |fit: &FittedLaw| fit.aic.unwrap_or(f64::INFINITY);
    let effective = |fit: &FittedLaw| fit.effective_aic.unwrap_or(f64::INFINITY);
    let (best, others) = fits.split_first()?;
    let leader = fits.iter().min_by(|a, b| effective(a).total_cmp(&effective(b)))?;
    let rival = if leader.distribution == best.distribution { others.first()? } else { leader };
    let is_clear = aic(rival) - aic(best) > EQUAL_AIC;
    (is_clear && effective(rival) - effective(best) <= EQUAL_AIC).then_some(rival)
}
