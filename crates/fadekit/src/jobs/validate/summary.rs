//! A validation in words and as a table.

use super::result::{ScoredModel, Validation};
use crate::report::{Report, Table};
use crate::text::{optional, significant};

pub fn add(validation: &Validation, report: &mut Report) {
    let Validation { source, rx, tx, realisations, snr_db, draws, .. } = validation;
    report.set_title(format!("Model validation of {source}"));
    report.note(format!(
        "{realisations} matrices of {rx}×{tx} from {source}.\n\
         Mutual information (MI) in bit/s/Hz at {snr_db} dB, from {draws} draws of each model."
    ));
    report.table(table(validation));

    let structured = || validation.models.iter().filter(|(name, _)| *name != "full");
    let measured = validation.measured.mutual_information;
    let miss = |model: &ScoredModel| (model.mutual_information - measured).abs();
    let nearest = structured().min_by(|(_, a), (_, b)| miss(a).total_cmp(&miss(b)));
    if let (Some((likeliest, _)), Some((nearest, _))) = (structured().next(), nearest) {
        report.note(format!(
            "Models are ranked by BIC, the likelihood with a penalty for parameters. \
             Short of the full\ncorrelation matrix, {likeliest} is the most likely. \
             The nearest in MI is {nearest}."
        ));
    }
}

fn table(Validation { measured, models, .. }: &Validation) -> Table {
    let mut table = Table::new([
        "model",
        "MI",
        "± s.e.",
        "off by",
        "ellipticity",
        "diversity",
        "CMD",
        "parameters",
        "ΔBIC",
    ]);
    table.row([
        "measured".into(),
        significant(measured.mutual_information, 4),
        String::new(),
        String::new(),
        format!("{:.3}", measured.ellipticity),
        format!("{:.2}", measured.diversity),
    ]);
    let best_bic = models.values().next().and_then(|best| best.bic);
    for (name, model) in models {
        let error = model.mutual_information / measured.mutual_information - 1.0;
        let excess_bic = model.bic.zip(best_bic).map(|(bic, best)| (bic - best).round());
        table.row([
            name.clone(),
            significant(model.mutual_information, 4),
            optional(model.standard_error, 1),
            format!("{:+.1} %", 100.0 * error),
            format!("{:.3}", model.ellipticity),
            format!("{:.2}", model.diversity),
            format!("{:.3}", model.cmd),
            model.parameters.to_string(),
            optional(excess_bic, 1),
        ]);
    }
    table
}
