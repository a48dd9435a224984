//! The flags that say how to read an array file.

use std::path::Path;

use anyhow::{Context, Result, bail};
use fadekit_core_math::MatrixBatch;
use fadekit_io::{Array, ArrayFile, Axis, Layout};

use crate::flags::usage;
use crate::report::shape_text;
use crate::run::Run;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading arrays")]
pub struct ArrayFlags {
    /// The variable to read; a.b for a field of a struct
    #[arg(long, value_name = "NAME", requires = "file")]
    var: Option<String>,
    /// The axes in the order your own program shows them, from sample, time, freq, delay, rx, tx
    #[arg(long, value_name = "LIST", value_parser = Layout::parse, requires = "file")]
    axes: Option<Layout>,
    /// Indices to keep, as freq=6:127,130:251 (half-open, from 0); once for each axis
    #[arg(long, value_name = "AXIS=RANGES", requires = "file")]
    select: Vec<String>,
}

/// The length of an axis in the file, and the indices that are kept.
type Selection = (usize, Vec<usize>);

/// Channel matrices from a file.
pub struct Matrices {
    pub batch: MatrixBatch,
    pub dropped: usize,
}

impl ArrayFlags {
    pub fn any_given(&self) -> bool {
        self.var.is_some() || self.axes.is_some() || !self.select.is_empty()
    }

    /// Reads the array; without `--axes`, `guess` may tell the layout from the shape.
    pub fn read(&self, path: &Path, guess: fn(&[usize]) -> Option<Layout>, run: &mut Run) -> Result<Array> {
        Ok(self.read_with_selection(path, guess, run)?.0)
    }

    /// Likewise, with what was selected of the freq, the time and the sample axis.
    pub fn read_with_selection(
        &self,
        path: &Path,
        guess: fn(&[usize]) -> Option<Layout>,
        run: &mut Run,
    ) -> Result<(Array, [Selection; 3])> {
        let file = ArrayFile::open(run.input(path)?)?;
        let variable = file.variable(self.var.as_deref());
        let variable = variable.map_err(|error| match file.variables() {
            [_, _, ..] => anyhow::anyhow!("{error} (with --var NAME)"),
            _ => error.into(),
        })?;
        if self.var.is_none() && file.variables().len() > 1 {
            run.warn(format!("reading the variable '{}'; --var names another", variable.name()));
        }
        let shape = shape_text(variable.shape());
        let layout = match (self.axes.clone(), guess(variable.shape())) {
            (Some(layout), _) => layout,
            (None, Some(layout)) => {
                if layout.axes().iter().any(|&axis| axis != Axis::Sample) {
                    run.warn(format!("guessing --axes {layout} for the shape {shape}"));
                }
                layout
            }
            (None, None) if variable.shape().contains(&0) => {
                bail!("{}: the array is empty: its shape is {shape}", path.display())
            }
            (None, None) => bail!(
                "{}: the order of the axes is not evident from the shape {shape}; name them, for example --axes {}",
                path.display(),
                example_axes(variable.shape().len())
            ),
        };
        let layout = self
            .select
            .iter()
            .try_fold(layout, |layout, selection| layout.select(selection))
            .map_err(usage)?;
        let kept = |axis| layout.kept(axis, variable.shape());
        Ok((file.read(variable, &layout)?, [kept(Axis::Freq)?, kept(Axis::Time)?, kept(Axis::Sample)?]))
    }

    /// Reads rx × tx matrices over all other axes.
    pub fn read_matrices(&self, path: &Path, run: &mut Run) -> Result<Matrices> {
        let array = self.read(path, Layout::guess_matrices, run)?;
        if array.length(Axis::Delay) > 1 {
            run.warn("each tap of the delay axis counts as a realisation; transform to frequency for the mutual information of the link");
        }
        if !array.is_complex() {
            run.warn("the array is real, but channel matrices are complex; is the imaginary part stored elsewhere?");
        }
        let (mut batch, dropped) = array.into_matrices()?;
        if dropped > 0 {
            run.warn(format!(
                "dropped {dropped} of {} matrices that hold NaN or infinite values",
                dropped + batch.count()
            ));
        }
        batch.normalise().with_context(|| path.display().to_string())?;
        let zeros = batch.iter().filter(|h| h.norm_max() == 0.0).count();
        if zeros > 0 {
            run.warn(format!("{zeros} matrices are all zeros and count as outages; if they are guard tones, leave them out with --select"));
        }
        Ok(Matrices { batch, dropped })
    }
}

/// A plausible `--axes` value for an array with this many axes.
pub fn example_axes(count: usize) -> String {
    match count {
        0 | 1 => "sample".into(),
        2 => "sample,rx".into(),
        4 => "time,freq,rx,tx".into(),
        _ => "sample,".repeat(count - 2) + "rx,tx",
    }
}
