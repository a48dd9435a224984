//! The files that a validation writes.

use std::path::Path;

use fadekit_io::OutputFile;

use super::result::Validation;
use super::scenarios::{Scenario, fitted_models};
use crate::error::{Context, Result, fault};
use crate::job::Job;
use crate::stored;
use crate::text::joined;

pub fn save_models(validation: &Validation, folder: &Path, job: &mut Job) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(fault).within(folder.display())?;
    for (name, model) in &validation.models {
        let path = folder.join(format!("{name}.toml"));
        let text = stored::to_text(&model.saved.table()?);
        let file = OutputFile::with_content(job.output(&path)?, text.as_bytes())?;
        job.keep(file);
    }
    Ok(())
}

type Figure = Box<dyn Fn(&Validation) -> Option<f64>>;

/// A CSV with a row for each of the `scenarios`. A figure that one lacks is an empty cell.
pub fn write_table(scenarios: &[Scenario], path: &Path, job: &mut Job) -> Result<()> {
    let columns = figures(&fitted_models(scenarios));
    let names = joined(columns.iter().map(|(name, _)| name), ",");
    let mut text = format!("scenario,best,{names},notices,error\n");
    for Scenario { name, validation, error, notices } in scenarios {
        let validation = validation.as_ref();
        let mut cells =
            vec![text_cell(name), validation.map(|it| it.best.clone()).unwrap_or_default()];
        for (_, figure) in &columns {
            cells.push(
                validation.and_then(figure).map(|value| value.to_string()).unwrap_or_default(),
            );
        }
        cells.push(joined(notices.iter().map(|notice| notice.code), " "));
        cells.push(error.as_deref().map(text_cell).unwrap_or_default());
        text += &(cells.join(",") + "\n");
    }
    job.keep(OutputFile::with_content(path, text.as_bytes())?);
    Ok(())
}

/// The numeric columns, under their names.
fn figures(models: &[&'static str]) -> Vec<(String, Figure)> {
    let mut columns: Vec<(String, Figure)> = Vec::new();
    let mut add = |name: &str, figure: Figure| columns.push((name.into(), figure));
    add("rx", Box::new(|it| Some(it.rx as f64)));
    add("tx", Box::new(|it| Some(it.tx as f64)));
    add("realisations", Box::new(|it| Some(it.realisations as f64)));
    add("effective_realisations", Box::new(|it| Some(it.effective_realisations)));
    add("measurement_snr_db", Box::new(|it| Some(it.noise.as_ref()?.snr_db)));
    add("measured_mi", Box::new(|it| Some(it.measured.mutual_information)));
    add("measured_standard_error", Box::new(|it| it.measured.standard_error));
    add("measured_diversity", Box::new(|it| Some(it.measured.diversity)));
    add("measured_ellipticity", Box::new(|it| Some(it.measured.ellipticity)));
    for &name in models {
        add(
            &format!("{name}_mi"),
            Box::new(move |it| Some(it.models.get(name)?.mutual_information)),
        );
        add(&format!("{name}_diversity"), Box::new(move |it| Some(it.models.get(name)?.diversity)));
        add(
            &format!("{name}_ellipticity"),
            Box::new(move |it| Some(it.models.get(name)?.ellipticity)),
        );
        add(&format!("{name}_cmd"), Box::new(move |it| Some(it.models.get(name)?.cmd)));
    }
    columns
}

/// Users' text as a cell that stays text. A spreadsheet would run it if it began like a formula.
fn text_cell(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let guarded = if is_formula { format!("'{text}") } else { text.into() };
    if guarded.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{}\"", guarded.replace('"', "\"\""))
    } else {
        guarded
    }
}
