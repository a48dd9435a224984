//! From a name and its parameters to the keys of a model file.

use std::path::{Path, PathBuf};

use fadekit_io::{Table, TableFormat};

use super::description::Description;
use super::kinds::{REGISTRY, delay_line, paths, rician};
use super::parameters::ModelParameters;
use crate::error::{Result, ensure_usage, usage};
use crate::input::TableOptions;
use crate::job::Job;
use crate::plausible::{self, Frequency};
use crate::stored;
use crate::text::joined;

/// What a name turned out to be.
pub enum Source {
    Name,
    PathList,
    ModelFile(PathBuf),
}

/// The names of all kinds, as a sentence's list.
pub fn names() -> String {
    joined(REGISTRY.iter().filter_map(|kind| kind.names.as_ref()).map(|names| names.listed), ", ")
}

/// The keys of the model that `name` stands for, with all of the `parameters`.
pub fn describe(
    name: &str,
    mut parameters: ModelParameters,
    job: &mut Job,
) -> Result<(Description, Source)> {
    parameters.check()?;
    plausible::frequency(Frequency::Carrier, parameters.carrier_hz, job);
    plausible::doppler(parameters.doppler_hz, job);
    let (mut description, source) = find(name, &mut parameters, job)?;
    description = rician::wrap(description, &mut parameters)?;
    description = delay_line::wrap(description, &mut parameters);

    // The size is compared with the model's own once that is built.
    parameters.rx = None;
    parameters.tx = None;
    match parameters.first_given() {
        Some(flag) => Err(usage(format!("{flag} does not go with --model {name}"))),
        None => Ok((description, source)),
    }
}

fn find(
    name: &str,
    parameters: &mut ModelParameters,
    job: &mut Job,
) -> Result<(Description, Source)> {
    let path = Path::new(name);
    if is_path_list(path, &parameters.table) {
        return Ok((paths::describe(name, parameters)?, Source::PathList));
    }
    let lower_case = name.to_lowercase();
    for names in REGISTRY.iter().filter_map(|kind| kind.names.as_ref()) {
        if let Some(description) = (names.describe)(&lower_case, parameters)? {
            return Ok((description, Source::Name));
        }
    }
    ensure_usage!(
        path.extension().is_some() || path.exists(),
        "'{name}' is neither a file nor one of the models {}",
        names()
    );
    Ok((Description(stored::load(job.input(path)?)?), Source::ModelFile(path.into())))
}

/// Any CSV or workbook, and under other extensions by its columns. Without an extension, a file must not stand
/// in for the model of its name.
fn is_path_list(path: &Path, options: &TableOptions) -> bool {
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        None => false,
        Some(extension) if extension == "toml" => false,
        Some(extension) if extension == "csv" => true,
        // The columns may have their names only from the options, whose errors should show.
        Some(_) if options.first_given().is_some() => !stored::is_stored_file(path),
        // No model file is a workbook or the like, so the table's own errors should show too.
        Some(_) if TableFormat::of(path).is_ok_and(|format| format != TableFormat::Text) => true,
        Some(_) => Table::open(path, None).is_ok_and(|table| stored::is_path_list(&table)),
    }
}
