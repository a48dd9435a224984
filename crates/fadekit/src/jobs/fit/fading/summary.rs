//! The fits as notes and tables.

use fadekit_estimation::amplitude::Step;

use super::FitFadingOptions;
use super::checks::EQUAL_AIC;
use super::readings::describe;
use super::result::{FadingFits, FittedLaw};
use crate::input::{Group, group_table};
use crate::job::Job;
use crate::jobs::noise::Noise;
use crate::report::Table;
use crate::text::{joined, optional, significant};

pub fn add(result: &FadingFits, step: Option<Step>, options: &FitFadingOptions, job: &mut Job) {
    let FadingFits { source, samples, effective_samples, fits, noise, .. } = result;
    let is_correlated = *effective_samples < *samples as f64;
    job.report.set_title(format!("Fading laws for {source}"));
    job.report.note(format!(
        "{samples} amplitudes from {source}, best law first; omega is the mean power."
    ));
    job.report.table(table(fits, is_correlated));
    if is_correlated {
        job.report.note(format!(
            "The samples are worth about {effective_samples:.0} independent ones, which the effective \
             AIC and any intervals allow for.\nLaws within about {EQUAL_AIC} of the best by that fit as well."
        ));
    } else {
        job.report.note(format!(
            "AIC takes the samples as independent. Laws within about {EQUAL_AIC} of the best fit as well."
        ));
    }
    if let Some(step) = step {
        job.report.note(format!(
            "The values are rounded to steps of {}, and each is fitted as its interval.",
            describe(step)
        ));
    }
    if options.align {
        job.report.note("Each time's mean power over tones and antennas is taken out.");
    }
    if let Some(length) = options.local_mean {
        job.report.note(format!("The local mean over {length} samples is taken out."));
    }
    if let Some(Noise { snr_db, removed, .. }) = *noise {
        let fate = if removed {
            "taken out of k and the omega beside it, but of no other figure"
        } else {
            "left in"
        };
        job.report.note(format!("The measurement's SNR is {snr_db:.1} dB. Its noise is {fate}."));
    }
}

fn table(fits: &[FittedLaw], is_correlated: bool) -> Table {
    let effective = is_correlated.then_some("effective");
    let mut table =
        Table::new(["law", "ΔAIC"].into_iter().chain(effective).chain(["KS", "parameters"]));
    let least_effective = fits.iter().filter_map(|fit| fit.effective_aic).reduce(f64::min);
    for fit in fits {
        let mut cells = vec![fit.distribution.into(), excess(fit.aic, fits[0].aic)];
        cells.extend(is_correlated.then(|| excess(fit.effective_aic, least_effective)));
        cells.extend([format!("{:.4}", fit.ks), parameters(fit)]);
        table.row(cells);
    }
    table
}

fn excess(aic: Option<f64>, least: Option<f64>) -> String {
    /// A larger difference is written with an exponent.
    const LARGEST_PLAIN: f64 = 1e7;

    match aic.zip(least).map(|(aic, least)| aic - least) {
        Some(excess) if excess < LARGEST_PLAIN => format!("{excess:.1}"),
        excess => optional(excess, 3),
    }
}

fn parameters(fit: &FittedLaw) -> String {
    let parameter = |(name, value): (&&str, &f64)| {
        let mut text = format!("{name} = {}", significant(*value, 4));
        if let Some([low, high]) = fit.intervals.as_ref().map(|intervals| intervals[name]) {
            text += &format!(" [{}, {}]", significant(low, 4), significant(high, 4));
        }
        if fit.at_limit.contains(name) {
            text += " (limit)";
        }
        text
    };
    joined(fit.parameters.iter().map(parameter), ", ")
}

pub fn add_groups(column: &str, groups: &[Group<FadingFits>], job: &mut Job) {
    let headings = ["amplitudes", "K", "m", "best law", "parameters"];
    job.report.note(format!("The rows of each value of '{column}' by themselves:"));
    job.report.table(group_table(column, groups, &headings, |result| {
        let parameter = |law: &str, name: &str| {
            let fit = result.fits.iter().find(|fit| fit.distribution == law);
            optional(fit.map(|fit| fit.parameters[name]), 4)
        };
        vec![
            result.samples.to_string(),
            parameter("rice", "k"),
            parameter("nakagami", "m"),
            result.fits[0].distribution.into(),
            parameters(&result.fits[0]),
        ]
    }));
}
