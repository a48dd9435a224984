//! The flags that say how to read array files.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use fadekit_core_math::{MatrixBatch, power_to_db};
use fadekit_io::{Array, ArrayFile, Axis, Format, Layout, Variable};

use crate::flags::usage;
use crate::ports::{self, PortFlags};
use crate::report::shape_text;
use crate::run::Run;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading arrays")]
pub struct ArrayFlags {
    /// The variable to read; a.b for a field of a struct or a member of a group
    #[arg(long, value_name = "NAME", requires = "files")]
    var: Option<String>,
    /// The variable with the imaginary parts, if they are kept apart
    #[arg(long, value_name = "NAME", requires = "files")]
    imag_var: Option<String>,
    /// The file with the imaginary parts; once for each FILE
    #[arg(long, value_name = "FILE", requires = "files")]
    imag_file: Vec<PathBuf>,
    /// Reshape the values first, as -1,4,2; in a CSV the last axis runs fastest
    #[arg(long, value_name = "LIST", value_parser = shape, allow_hyphen_values = true, requires = "files")]
    shape: Option<Shape>,
    /// The axes in the order your own program shows them, from sample, time, freq, delay, rx, tx, and part for real and imaginary
    #[arg(long, value_name = "LIST", value_parser = Layout::parse, requires = "files")]
    axes: Option<Layout>,
    /// Indices to keep, as freq=6:127,130:251 (half-open, from 0); once for each axis
    #[arg(long, value_name = "AXIS=RANGES", requires = "files")]
    select: Vec<String>,
    #[command(flatten)]
    ports: PortFlags,
}

#[derive(Clone)]
struct Shape(Vec<Option<usize>>);

fn shape(text: &str) -> Result<Shape, String> {
    let length =
        |word: &str| if word.trim() == "-1" { Ok(None) } else { word.trim().parse().map(Some) };
    text.split([',', 'x', '×'])
        .map(length)
        .collect::<Result<_, _>>()
        .map(Shape)
        .map_err(|_| "give lengths such as -1,4,2".into())
}

/// Tells the layout from the shape, where that is evident.
type Guess = fn(&[usize]) -> Option<Layout>;

/// What the files hold.
pub struct Input {
    pub array: Array,
    layout: Layout,
    /// Of the first file.
    shape: Vec<usize>,
    /// The selected tones in Hz, if the files state them.
    pub frequencies: Option<Vec<f64>>,
}

impl Input {
    /// The length of an `axis` in the first file, and the ranges that are kept.
    pub fn selection(&self, axis: Axis) -> Result<(usize, Vec<Range<usize>>)> {
        Ok(self.layout.kept(axis, &self.shape)?)
    }
}

/// Channel matrices from files.
pub struct Matrices {
    pub batch: MatrixBatch,
    pub dropped: usize,
}

/// How messages and reports name these `files`.
pub fn source(files: &[PathBuf]) -> String {
    let first = files.first().map(|path| path.display().to_string()).unwrap_or_default();
    if files.len() > 1 { format!("{first} and {} more", files.len() - 1) } else { first }
}

fn variable(file: &ArrayFile, name: Option<&str>) -> Result<Variable> {
    file.variable(name).cloned().map_err(|error| match file.variables() {
        [_, _, ..] => anyhow::anyhow!("{error} (with --var NAME)"),
        _ => error.into(),
    })
}

impl ArrayFlags {
    pub fn any_given(&self) -> bool {
        let named = self.var.is_some() || self.imag_var.is_some() || !self.imag_file.is_empty();
        named
            || self.shape.is_some()
            || self.axes.is_some()
            || !self.select.is_empty()
            || self.ports.any_given()
    }

    /// The variable in the file with this `index`.
    fn choose(&self, file: &ArrayFile, index: usize, run: &mut Run) -> Result<Variable> {
        if self.imag_var.is_some() && self.var.is_none() && self.imag_file.is_empty() {
            return Err(usage("--imag-var needs --var, for the real parts"));
        }
        let mut chosen = variable(file, self.var.as_deref())?;
        if index == 0
            && self.var.is_none()
            && file.variables().len() > 1
            && file.format() != Format::Touchstone
        {
            run.warn(format!("reading the variable '{}'; --var names another", chosen.name()));
        }
        let other = self
            .imag_file
            .get(index)
            .map(|path| anyhow::Ok(ArrayFile::open(run.input(path)?)?))
            .transpose()?;
        if other.is_some() || self.imag_var.is_some() {
            chosen = chosen.with_imaginary(&variable(
                other.as_ref().unwrap_or(file),
                self.imag_var.as_deref().or(self.var.as_deref()),
            )?)?;
        }
        Ok(self
            .shape
            .as_ref()
            .map(|shape| chosen.reshaped(&shape.0))
            .transpose()?
            .unwrap_or(chosen))
    }

    fn layout(
        &self,
        path: &Path,
        format: Format,
        variable: &Variable,
        guess: Guess,
        run: &mut Run,
    ) -> Result<Layout> {
        let (lengths, shape) = (variable.shape(), shape_text(variable.shape()));
        let layout = match (self.axes.clone(), guess(lengths)) {
            (Some(layout), _) => layout,
            (None, _) if format == Format::Touchstone => {
                Layout::new(&[Axis::Freq, Axis::Rx, Axis::Tx][..lengths.len().min(3)])?
            }
            (None, Some(layout)) => {
                if layout.axes().iter().any(|&axis| axis != Axis::Sample) {
                    run.warn(format!("guessing --axes {layout} for the shape {shape}"));
                }
                layout
            }
            (None, None) if lengths.contains(&0) => {
                bail!("{}: the array is empty: its shape is {shape}", path.display())
            }
            (None, None) => bail!(
                "{}: the order of the axes is not evident from the shape {shape}; name them, for example {}",
                path.display(),
                example_flags(format, variable)
            ),
        };
        let selections = self
            .ports
            .selections(format, variable, &self.select, run)
            .with_context(|| path.display().to_string())?;
        selections
            .iter()
            .chain(&self.select)
            .try_fold(layout, |layout, selection| layout.select(selection))
            .map_err(usage)
    }

    /// Reads one or more `files` as one array; without `--axes`, `guess` may tell the layout from the shape.
    pub fn read(&self, files: &[PathBuf], guess: Guess, run: &mut Run) -> Result<Input> {
        if !self.imag_file.is_empty() && self.imag_file.len() != files.len() {
            return Err(usage("give --imag-file once for each FILE"));
        }
        let (mut variables, mut layout, mut frequencies) = (Vec::new(), None, None);
        for (index, path) in files.iter().enumerate() {
            let file = ArrayFile::open(run.input(path)?)?;
            variables.push(self.choose(&file, index, run)?);
            let layout = match &layout {
                Some(layout) => layout,
                None => {
                    layout.insert(self.layout(path, file.format(), &variables[0], guess, run)?)
                }
            };
            let own = ports::frequencies(&file, layout, &variables[index])?;
            if index > 0 && own != frequencies {
                run.warn(format!(
                    "{} does not have the frequencies of {}",
                    path.display(),
                    files[0].display()
                ));
            }
            frequencies = own.filter(|own| index == 0 || Some(own) == frequencies.as_ref());
        }
        let layout = layout.context("there is no file to read")?;
        let array = Array::read(&Vec::from_iter(&variables), &layout)?;
        Ok(Input { array, shape: variables[0].shape().to_vec(), layout, frequencies })
    }

    /// Reads rx × tx matrices over all other axes.
    pub fn read_matrices(&self, files: &[PathBuf], run: &mut Run) -> Result<Matrices> {
        let array = self.read(files, Layout::guess_matrices, run)?.array;
        if array.length(Axis::Delay) > 1 {
            run.warn("each tap of the delay axis counts as a realisation; transform to frequency for the mutual information of the link");
        }
        if !array.is_complex() {
            run.warn("the array is real, but channel matrices are complex; for parts that are kept apart there are --imag-var, --imag-file and the axis 'part'");
        }
        let (mut batch, dropped) = array.into_matrices()?;
        if dropped > 0 {
            run.warn(format!(
                "dropped {dropped} of {} matrices that hold NaN or infinite values",
                dropped + batch.count()
            ));
        }
        batch.normalise().with_context(|| source(files))?;
        let zeros = batch.iter().filter(|h| h.norm_max() == 0.0).count();
        if zeros > 0 {
            run.warn(format!("{zeros} matrices are all zeros and count as outages; if they are guard tones, leave them out with --select"));
        }
        warn_of_levels(&batch, run);
        Ok(Matrices { batch, dropped })
    }
}

/// The SNR refers to the mean power of the whole normalised `batch`, so a few strong matrices or a dead antenna shift it for the rest.
fn warn_of_levels(batch: &MatrixBatch, run: &mut Run) {
    let (n_rx, n_tx) = batch.shape();
    let powers = batch
        .iter()
        .map(|h| h.squared_norm_l2() / (n_rx * n_tx) as f64)
        .filter(|&power| power > 0.0);
    let (sum, count) =
        powers.fold((0.0, 0.0), |(sum, count), power| (sum + power_to_db(power), count + 1.0));
    // Even behind a keyhole with one antenna at each end it is only 5 dB.
    if sum / count < -6.0 {
        run.warn(format!(
            "the typical matrix is {:.1} dB below the mean power, to which the SNR refers; look for outliers, steps of gain or path loss",
            -sum / count
        ));
    }
    let silent = |entry: usize| {
        batch.entries()[entry..].iter().step_by(n_rx * n_tx).all(|z| z.norm_sqr() == 0.0)
    };
    if let Some(entry) = (0..n_rx * n_tx).find(|&entry| batch.count() > 1 && silent(entry)) {
        run.warn(format!(
            "rx {} has only zeros from tx {}; if an antenna is dead, leave it out with --select",
            entry % n_rx,
            entry / n_rx
        ));
    }
}

/// For rows that are matrices of so many `entries`, as square as can be.
pub fn example_shape(entries: usize) -> String {
    let tx = (1..=entries.isqrt()).rfind(|&tx| entries.is_multiple_of(tx)).unwrap_or(1);
    format!("--shape=-1,{},{tx}", entries / tx)
}

/// Plausible flags for reading a `variable` as matrices.
pub fn example_flags(format: Format, variable: &Variable) -> String {
    match (format, variable.shape()) {
        (Format::Text, &[_, columns]) if columns >= 4 => {
            format!("{} --axes sample,rx,tx", example_shape(columns))
        }
        (_, shape) => {
            let apart = !variable.is_complex() && shape.len() > 3 && shape.last() == Some(&2);
            let axes = match &shape[..shape.len() - usize::from(apart)] {
                [_, _, _, _] if Layout::guess_matrices(&shape[..4]).is_none() => {
                    "time,freq,rx,tx".into()
                }
                [] | [_] => "sample".into(),
                [_, _] if Layout::guess_matrices(shape).is_none() => "sample,rx".into(),
                shape => Layout::guess_matrices(shape).map_or_else(
                    || "sample,".repeat(shape.len() - 2) + "rx,tx",
                    |layout| layout.to_string(),
                ),
            };
            format!("--axes {axes}{}", if apart { ",part" } else { "" })
        }
    }
}
