//! A validation in words and as a table.

use super::result::{ScoredModel, Validation};
use crate::report::{Report, Table};
use crate::text::{optional, significant};

/// A difference of fewer standard errors may be chance.
const STANDARD_ERRORS: f64 = 2.0;

/// A diversity within this share of the measured one is right for any design.
const HARMLESS_DIVERSITY_ERROR: f64 = 0.05;

pub fn add(validation: &Validation, report: &mut Report) {
    let Validation { source, rx, tx, realisations, effective_realisations, .. } = validation;
    let Validation { snr_db, draws, measured, noise, .. } = validation;
    report.note(verdict(validation));
    report.table(table(validation));
    report.note(format!(
        "{realisations} matrices of {rx}×{tx} from {source},\n\
         worth about {effective_realisations:.0} independent ones. \
         Mutual information (MI) in bit/s/Hz at {snr_db} dB, from {draws} draws of each model."
    ));
    if let Some(noise) = noise {
        let mut note = noise.describe();
        if let Some(correction) = measured.correction {
            note += &format!("\n{}", correction.describe(measured.mutual_information, *snr_db));
        }
        report.note(note);
    }
    report.note(format!(
        "The best model is the simplest whose loss in log-likelihood on held-out blocks, in nats a \
         matrix,\nis within two standard errors. The others follow by BIC. The nearest in MI is {}.",
        validation.nearest()
    ));
}

/// The best model, and what it gets wrong.
fn verdict(validation: &Validation) -> String {
    let Validation { best, measured, .. } = validation;
    let model = &validation.models[best];
    let chance = measured.standard_error.unwrap_or(0.0).hypot(model.standard_error.unwrap_or(0.0));
    let miss = model.mutual_information - measured.mutual_information;
    let side = |error: f64| if error > 0.0 { "high" } else { "low" };
    let mut information =
        format!("{:.1} % too {}", 100.0 * validation.error_of(model).abs(), side(miss));
    if miss.abs() <= STANDARD_ERRORS * chance {
        information += " (within the measurement's error)";
    }
    let diversity = match model.diversity / measured.diversity - 1.0 {
        error if error.abs() <= HARMLESS_DIVERSITY_ERROR => "within 5 % of the measured one".into(),
        // The measured diversity cannot pass the number of independent matrices.
        error if error > 0.0 && validation.effective_realisations < 10.0 * model.diversity => {
            format!(
                "{:.0} % above the measured one, which so few matrices may bias low",
                100.0 * error
            )
        }
        error => format!("{:.0} % too {}", 100.0 * error.abs(), side(error)),
    };
    format!(
        "The best model is {best}: its mutual information is {information},\n\
         and its diversity is {diversity}."
    )
}

fn table(validation: &Validation) -> Table {
    let Validation { best, measured, models, .. } = validation;
    let mut table = Table::new([
        "model",
        "MI",
        "± s.e.",
        "off by",
        "ellipticity",
        "diversity",
        "CMD",
        "parameters",
        "held-out loss",
        "ΔBIC",
    ]);
    table.row([
        "measured".into(),
        significant(measured.mutual_information, 4),
        optional(measured.standard_error, 2),
        String::new(),
        format!("{:.3}", measured.ellipticity),
        format!("{:.2}", measured.diversity),
    ]);
    let least_bic = models.values().next().and_then(|first| first.bic);
    let mut best_first = Vec::from_iter(models);
    best_first.sort_by_key(|(name, _)| *name != best);
    for (name, model) in best_first {
        let excess_bic = model.bic.zip(least_bic).map(|(bic, least)| (bic - least).round());
        table.row([
            if name == best { format!("{name} (best)") } else { name.clone() },
            significant(model.mutual_information, 4),
            optional(model.standard_error, 1),
            format!("{:+.1} %", 100.0 * validation.error_of(model)),
            format!("{:.3}", model.ellipticity),
            format!("{:.2}", model.diversity),
            format!("{:.3}", model.cmd),
            model.parameters.to_string(),
            held_out(model),
            optional(excess_bic, 1),
        ]);
    }
    table
}

fn held_out(model: &ScoredModel) -> String {
    match (model.held_out_loss, model.held_out_error) {
        (Some(loss), Some(error)) if loss > 0.0 => {
            format!("{} ± {}", significant(loss, 2), significant(error, 1))
        }
        (loss, _) => optional(loss, 1),
    }
}
