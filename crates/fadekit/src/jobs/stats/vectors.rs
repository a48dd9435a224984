//! The vectors of frequencies and times beside the responses, as far as they are selected.

use std::path::PathBuf;

use fadekit_io::{ArrayFile, Axis, Format};

use super::options::StatsOptions;
use crate::error::{Context, Result, bail, ensure, ensure_usage};
use crate::input::{Input, Vector};
use crate::job::Job;
use crate::notice::NoticeCode;

/// Each has a value for every selected index of its axis.
#[derive(Default)]
pub struct Vectors {
    pub frequencies: Option<Vec<f64>>,
    pub times: Option<Vec<f64>>,
}

impl Vectors {
    /// Those that the `options` name, or else the evident ones, if all the `files` have the same.
    pub fn read(
        files: &[PathBuf],
        input: &Input,
        options: &StatsOptions,
        job: &mut Job,
    ) -> Result<Self> {
        let is_named = options.freq_var.is_some() || options.time_var.is_some();
        ensure_usage!(!is_named || !files.is_empty(), "--freq-var and --time-var are for files");
        if !is_named && (input.frequencies.is_some() || input.times.is_some()) {
            return Ok(Self::default());
        }
        let mut opened = Vec::new();
        for path in files {
            // These hold one array and no vectors, and a text would be parsed again for nothing.
            let is_lone =
                matches!(Format::of(path)?, Format::Npy | Format::Text | Format::ShapedText);
            if !is_named && is_lone {
                return Ok(Self::default());
            }
            let file = ArrayFile::open(path)?;
            if !is_named && file.variables().len() == 1 {
                return Ok(Self::default());
            }
            opened.push((path, file));
        }
        let mut along = |axis: Axis, name: &Option<String>| {
            let own = |(path, file): &(&PathBuf, ArrayFile)| match name {
                Some(name) => {
                    Vector::read(file.variable(Some(name))?, axis).map(Some).within(path.display())
                }
                None => {
                    let channel = file.variable(options.array.var.as_deref());
                    Ok(Vector::evident(file, channel.map_or("", |it| it.name()), axis))
                }
            };
            shared(opened.iter().map(own).collect::<Result<_>>()?, axis, name.is_some(), input, job)
        };
        Ok(Self {
            frequencies: along(Axis::Freq, &options.freq_var)?,
            times: along(Axis::Time, &options.time_var)?,
        })
    }
}

/// The selected values of the files' `vectors` for an `axis`, if they are the same and fit it.
fn shared(
    vectors: Vec<Option<Vector>>,
    axis: Axis,
    is_named: bool,
    input: &Input,
    job: &mut Job,
) -> Result<Option<Vec<f64>>> {
    let Some(Some(Vector { name, values })) = vectors.first() else { return Ok(None) };
    let selection = input.selection(axis)?;
    if vectors.iter().any(|other| *other != vectors[0]) {
        ensure!(!is_named, "the files differ in '{name}'; take one at a time");
        if axis == Axis::Freq {
            let message =
                format!("the files differ in '{name}', so it is not used; take one at a time");
            job.notice(NoticeCode::FrequenciesDiffer, message);
        }
        return Ok(None);
    }
    if values.len() != selection.length {
        let misfit = format!(
            "'{name}' has {} values, but the axis {axis} has {}",
            values.len(),
            selection.length
        );
        if is_named {
            bail!("{misfit}; check --axes");
        }
        if selection.length > 1 && input.shape().contains(&values.len()) {
            let message = format!("{misfit}, while another axis has that many; check --axes");
            job.notice(NoticeCode::AxesDiffer, message);
        }
        return Ok(None);
    }
    job.report.note(format!("The axis {axis} is placed by '{name}'."));
    Ok(Some(selection.indices().into_iter().map(|index| values[index]).collect()))
}
