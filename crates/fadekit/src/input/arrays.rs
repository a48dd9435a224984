//! Reads a job's data as one array with named axes.

use std::ops::Range;
use std::path::{Path, PathBuf};

use fadekit_core_math::{Complex64, MatrixBatch};
use fadekit_io::{Array, ArrayFile, Axis, ErrorKind, Format, Layout, PortPair, Variable};
use fadekit_mimo_models::IndoorScene;

use super::data::Data;
use super::hints::example_flags;
use super::options::ArrayOptions;
use super::{ports, remarks};
use crate::error::{Context, Error, Result, ensure, ensure_usage, fault, usage};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::shape_text;

/// Tells the layout from the shape, where that is evident for the job.
pub type Guess = fn(&[usize]) -> Option<Layout>;

/// What the data hold.
pub struct Input {
    pub array: Array,
    /// In Hz, one for each selected tone in the array's order, if all files state the same. They are
    /// offsets from the carrier where that is not recorded, and may be uneven.
    pub frequencies: Option<Vec<f64>>,
    /// In seconds, one for each selected time, if all files state the same. They may be uneven.
    pub times: Option<Vec<f64>>,
    /// Whether each time is a Wi-Fi packet, which has its own gain, phase and timing.
    pub is_wifi_capture: bool,
    layout: Layout,
    /// Of the first file.
    shape: Vec<usize>,
}

/// What is kept of one axis.
pub struct Selection {
    /// Of the whole axis, in the first file.
    pub length: usize,
    pub ranges: Vec<Range<usize>>,
}

impl Selection {
    pub fn indices(&self) -> Vec<usize> {
        self.ranges.iter().cloned().flatten().collect()
    }

    pub fn is_consecutive(&self) -> bool {
        self.ranges.array_windows().all(|[before, after]| after.start == before.end)
    }

    /// Likewise, but it may go on from the end to the start.
    pub fn is_cyclically_consecutive(&self) -> bool {
        self.ranges.array_windows().all(|[before, after]| after.start == before.end % self.length)
    }
}

impl Input {
    /// Of the first file, before any selection.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub fn selection(&self, axis: Axis) -> Result<Selection> {
        let (length, ranges) = self.layout.kept(axis, &self.shape)?;
        Ok(Selection { length, ranges })
    }
}

/// Without the option `axes`, `guess` may tell the layout from the shape.
pub fn read_array(
    data: Data,
    options: &ArrayOptions,
    guess: Guess,
    job: &mut Job,
) -> Result<Input> {
    let axes = options.axes.as_deref().map(Layout::parse).transpose().map_err(usage)?;
    let source = data.source();
    let mut reader = Reader { options, axes, guess, job };
    match data {
        Data::Files(files) => reader.files(&files),
        Data::Values { shape, values } => reader.memory(&source, shape, &values),
        Data::Matrices(batch) => reader.batch(&source, &batch, &[(Axis::Sample, batch.count())]),
        Data::IndoorScene { seed } => {
            let batch = IndoorScene::sparse().measure(seed)?;
            let tones = IndoorScene::TONES;
            reader.batch(
                &source,
                &batch,
                &[(Axis::Sample, batch.count() / tones), (Axis::Freq, tones)],
            )
        }
    }
}

struct Reader<'a> {
    options: &'a ArrayOptions,
    axes: Option<Layout>,
    guess: Guess,
    job: &'a mut Job,
}

/// What is known of an array before its axes are.
struct Outline<'a> {
    name: String,
    format: Option<Format>,
    shape: &'a [usize],
    is_complex: bool,
    /// The axes, if the file names them.
    stated: Option<Layout>,
    port_pairs: &'a [PortPair],
}

impl Reader<'_> {
    fn files(&mut self, files: &[PathBuf]) -> Result<Input> {
        let imag_files = self.options.imag_file.len();
        ensure_usage!(
            imag_files == 0 || imag_files == files.len(),
            "give --imag-file once for each FILE"
        );
        let first_path = files.first().ok_or_else(|| usage("there is no file to read"))?;
        let (first_file, first) = self.open(first_path, 0)?;
        let layout = self.layout(&Outline {
            name: first_path.display().to_string(),
            format: Some(first_file.format()),
            shape: first.shape(),
            is_complex: first.is_complex(),
            stated: first.layout(),
            port_pairs: first.port_pairs(),
        })?;
        let shape = first.shape().to_vec();

        let mut is_wifi_capture = first_file.format().is_wifi_capture();
        let mut variables = vec![first];
        for (index, path) in files.iter().enumerate().skip(1) {
            let (file, variable) = self.open(path, index)?;
            is_wifi_capture |= file.format().is_wifi_capture();
            self.check_like_first(&variable, &variables[0]).within(path.display())?;
            variables.push(variable);
        }
        let array = Array::read(&Vec::from_iter(&variables), &layout)?;
        let frequencies = shared(Axis::Freq, &variables, &layout).unwrap_or_else(|other| {
            let path = files[other].display();
            let message =
                format!("{path} does not have the frequencies of {}", first_path.display());
            self.job.notice(NoticeCode::FrequenciesDiffer, message);
            None
        });
        let times = shared(Axis::Time, &variables, &layout).unwrap_or(None);
        Ok(Input { array, frequencies, times, is_wifi_capture, layout, shape })
    }

    /// All files are read as the first is, so none may say that its axes or its ports are others.
    fn check_like_first(&self, variable: &Variable, first: &Variable) -> Result<()> {
        if let (None, Some(own), Some(others)) = (&self.axes, variable.layout(), first.layout()) {
            ensure!(own == others, "its axes are {own}, but those of the first file are {others}");
        }
        ensure!(
            ports::are_alike(variable.port_pairs(), first.port_pairs()),
            "it has the S parameters of other ports than the first file"
        );
        Ok(())
    }

    /// The file with this `index`, and its variable.
    fn open(&mut self, path: &Path, index: usize) -> Result<(ArrayFile, Variable)> {
        let ArrayOptions { var, imag_var, imag_file, chip, .. } = self.options;
        self.job.input(path)?;
        let file = match chip {
            Some(chip) => ArrayFile::open_nexmon(path, chip.stored())?,
            None => ArrayFile::open(path)?,
        };
        ensure_usage!(
            imag_var.is_none() || var.is_some() || !imag_file.is_empty(),
            "--imag-var needs --var, for the real parts"
        );
        let name = var.as_deref().or_else(|| plain_matrix(&file, self.options));
        let mut chosen = variable(&file, name)?;
        if index == 0 && name.is_none() {
            remarks::report_choice(&file, &chosen, self.job);
        }
        remarks::report(path, &chosen, self.options, self.job);
        if let Some(description) = chosen.description().filter(|_| index == 0) {
            self.job.report.note(format!("{}: {description}.", file.format()));
        }

        let imag_name = imag_var.as_deref().or(name);
        if let Some(path) = imag_file.get(index) {
            let other = ArrayFile::open(self.job.input(path)?)?;
            chosen = chosen.with_imaginary(&variable(&other, imag_name)?)?;
        } else if imag_var.is_some() {
            chosen = chosen.with_imaginary(&variable(&file, imag_name)?)?;
        }
        if let Some(lengths) = self.options.lengths()? {
            chosen = chosen.reshaped(&lengths)?;
        }
        Ok((file, chosen))
    }

    /// Its matrices run through the `leading` axes, which have these lengths.
    fn batch(
        &mut self,
        name: &str,
        batch: &MatrixBatch,
        leading: &[(Axis, usize)],
    ) -> Result<Input> {
        let (n_rx, n_tx) = batch.shape();
        let mut values = Vec::with_capacity(batch.entries().len());
        for row in batch.iter().flat_map(|h| h.row_iter()) {
            values.extend(row.iter());
        }
        let (axes, shape): (Vec<Axis>, Vec<usize>) =
            leading.iter().copied().chain([(Axis::Rx, n_rx), (Axis::Tx, n_tx)]).unzip();
        if self.axes.is_none() && self.options.shape.is_none() {
            self.axes = Some(Layout::new(&axes)?);
        }
        self.memory(name, shape, &values)
    }

    fn memory(&mut self, name: &str, mut shape: Vec<usize>, values: &[Complex64]) -> Result<Input> {
        let ArrayOptions { var, imag_var, imag_file, chip, .. } = self.options;
        ensure_usage!(
            var.is_none() && imag_var.is_none() && imag_file.is_empty() && chip.is_none(),
            "--var, --imag-var, --imag-file and --chip are for files"
        );
        if let Some(lengths) = self.options.lengths()? {
            // Whether the lengths fit the values is checked when these are placed.
            let known =
                lengths.iter().flatten().fold(1, |count: usize, &n| count.saturating_mul(n));
            let open = values.len() / known.max(1);
            shape = lengths.iter().map(|length| length.unwrap_or(open)).collect();
        }
        let is_complex = values.iter().any(|z| z.im != 0.0);
        let outline = Outline {
            name: name.into(),
            format: None,
            shape: &shape,
            is_complex,
            stated: None,
            port_pairs: &[],
        };
        let layout = self.layout(&outline)?;
        let array = Array::from_values(name.as_ref(), &shape, values, &layout)?;
        Ok(Input { array, frequencies: None, times: None, is_wifi_capture: false, layout, shape })
    }

    /// The axes, with all selections.
    fn layout(&mut self, outline: &Outline<'_>) -> Result<Layout> {
        let mut layout = match self.axes.clone().or_else(|| outline.stated.clone()) {
            Some(layout) => layout,
            None => self.guess_axes(outline)?,
        };
        if let Some(stated) = &outline.stated
            && contradicts(&layout, stated)
        {
            let message = format!(
                "{} names its axes {stated}, but is read with --axes {layout}; \
                 leave that out, unless the file is wrong",
                outline.name
            );
            self.job.notice(NoticeCode::AxesDiffer, message);
        }
        let ports =
            ports::selections(self.options, outline.port_pairs, self.job).within(&outline.name)?;
        for selection in ports.iter().chain(&self.options.select) {
            layout = layout.select(selection).map_err(usage)?;
        }
        Ok(layout)
    }

    fn guess_axes(&mut self, outline: &Outline<'_>) -> Result<Layout> {
        let &Outline { ref name, format, shape, is_complex, .. } = outline;
        let lengths = shape_text(shape);
        let Some(layout) = (self.guess)(shape) else {
            ensure!(!shape.contains(&0), "{name}: the array is empty: its shape is {lengths}");
            return Err(fault(format!(
                "{name}: the order of the axes is not evident from the shape {lengths}; \
                 name them, for example {}",
                example_flags(format, shape, is_complex)
            )));
        };
        if layout.axes().iter().any(|&axis| axis != Axis::Sample) {
            let message = format!("guessing --axes {layout} for the shape {lengths}");
            self.job.notice(NoticeCode::GuessedAxes, message);
        }
        Ok(layout)
    }
}

/// Whether the `given` axes take one of those that are `stated` for another. Any may count as samples.
fn contradicts(given: &Layout, stated: &Layout) -> bool {
    let differ = |(given, stated): (&Axis, &Axis)| {
        given != stated && ![*given, *stated].contains(&Axis::Sample)
    };
    given.axes().len() == stated.axes().len() && given.axes().iter().zip(stated.axes()).any(differ)
}

/// The coordinates along an `axis` that all `variables` state, or else the index of the first that differs.
fn shared(
    axis: Axis,
    variables: &[Variable],
    layout: &Layout,
) -> std::result::Result<Option<Vec<f64>>, usize> {
    let first = variables[0].coordinates(axis, layout);
    match variables.iter().position(|variable| variable.coordinates(axis, layout) != first) {
        Some(other) => Err(other),
        None => Ok(first),
    }
}

/// An analyser's CSV is also a matrix of its rows and columns. That is meant if the options reshape it,
/// name its two axes or give its other half.
fn plain_matrix<'a>(file: &'a ArrayFile, options: &ArrayOptions) -> Option<&'a str> {
    let names_two_axes = options.axes.as_ref().is_some_and(|axes| axes.split(',').count() == 2);
    let is_meant = options.shape.is_some() || names_two_axes || !options.imag_file.is_empty();
    let matrix = file.variable(Some("array")).ok();
    matrix.filter(|_| is_meant && file.format() == Format::AnalyserCsv).map(Variable::name)
}

fn variable(file: &ArrayFile, name: Option<&str>) -> Result<Variable> {
    file.variable(name).cloned().map_err(|error| {
        let has_choice = file.variables().len() + file.unreadable().count() > 1;
        if has_choice && matches!(error.kind, ErrorKind::Mismatch(_)) {
            fault(format!("{error} (with --var NAME)"))
        } else {
            Error::from(error)
        }
    })
}
