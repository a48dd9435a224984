//! What the axes of an array mean, and which indices to keep.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use super::variable::describe_shape;
use crate::ErrorKind;
use crate::error::{Outcome, mismatch};

/// A lone matrix with a longer side is more likely a series of samples than one channel matrix.
const MAX_GUESSED_ANTENNAS: usize = 16;

/// The meaning of an axis. An [`Array`](super::Array) stores them in this order, the last running fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Axis {
    /// Separate realisations or snapshots. The only axis that may repeat.
    Sample,
    /// Time within a record.
    Time,
    /// Tones.
    Freq,
    /// Taps of an impulse response.
    Delay,
    /// Transmit antennas.
    Tx,
    /// Receive antennas.
    Rx,
    /// Of length 2 in a real array: the real and the imaginary part.
    Part,
}

impl Axis {
    const NAMES: [(Self, &str); 7] = [
        (Self::Sample, "sample"),
        (Self::Time, "time"),
        (Self::Freq, "freq"),
        (Self::Delay, "delay"),
        (Self::Tx, "tx"),
        (Self::Rx, "rx"),
        (Self::Part, "part"),
    ];
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, name) = Self::NAMES[*self as usize];
        f.write_str(name)
    }
}

impl FromStr for Axis {
    type Err = ErrorKind;

    fn from_str(text: &str) -> Outcome<Self> {
        match Self::NAMES.iter().find(|(_, name)| text.trim().eq_ignore_ascii_case(name)) {
            Some(&(axis, _)) => Ok(axis),
            None => mismatch(format!(
                "'{text}' is not an axis; the axes are sample, time, freq, delay, rx, tx and part"
            )),
        }
    }
}

/// The axes of a stored array, in the order that its own program shows them, and the indices to keep.
///
/// An axis that is not named has length 1, and axes of length 1 need no name.
///
/// ```
/// let layout = fadekit_io::Layout::parse("time,freq,rx,tx")?.select("freq=6:127,130:251")?;
/// assert_eq!(layout.to_string(), "time,freq,rx,tx");
/// # Ok::<(), fadekit_io::ErrorKind>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    axes: Vec<Axis>,
    /// Ranges whose end is `usize::MAX` run to the end of the axis.
    selections: Vec<(Axis, Vec<Range<usize>>)>,
}

/// One axis of the file, with its meaning and the ranges kept of it.
pub(crate) struct ResolvedAxis {
    pub axis: Axis,
    pub length: usize,
    pub kept: Vec<Range<usize>>,
}

impl Layout {
    /// A layout that keeps every index.
    pub fn new(axes: &[Axis]) -> std::result::Result<Self, ErrorKind> {
        match axes
            .iter()
            .enumerate()
            .find(|&(k, axis)| *axis != Axis::Sample && axes[..k].contains(axis))
        {
            Some((_, axis)) => {
                mismatch(format!("the axis '{axis}' is named twice; only 'sample' may repeat"))
            }
            None => Ok(Self { axes: axes.to_vec(), selections: Vec::new() }),
        }
    }

    /// From names separated by commas, in any letter case.
    pub fn parse(axes: &str) -> std::result::Result<Self, ErrorKind> {
        Self::new(&axes.split(',').map(str::parse).collect::<Outcome<Vec<Axis>>>()?)
    }

    /// The layout of channel matrices of this `shape`, where it is evident: a single matrix, or the
    /// two shortest axes side by side at one end, with at least twice as many matrices as antennas.
    pub fn guess_matrices(shape: &[usize]) -> Option<Self> {
        let others = shape.len().checked_sub(2)?;
        let evident = |antennas: &[usize], rest: &[usize]| {
            let most = antennas[0].max(antennas[1]);
            let count = rest.iter().fold(1usize, |count, &length| count.saturating_mul(length));
            rest.iter().all(|&length| length > most || length == 1) && count / 2 >= most
        };
        // A few snapshots of many tones would look like small matrices at the front.
        let short_run = others > 1
            && (shape[0] == 1 || shape[others - 1] > shape[others].max(shape[others + 1]));
        let samples = vec![Axis::Sample; others];
        let matrix = vec![Axis::Rx, Axis::Tx];
        let single_matrix = others == 0 && shape[0].max(shape[1]) <= MAX_GUESSED_ANTENNAS;
        let axes = if single_matrix || evident(&shape[others..], &shape[..others]) {
            [samples, matrix]
        } else if shape[..2] != [1, 1] && evident(&shape[..2], &shape[2..]) && !short_run {
            [matrix, samples]
        } else {
            return None;
        };
        Self::new(&axes.concat()).ok()
    }

    /// Keeps only some indices of an axis, given as `freq=6:127,130:251`.
    ///
    /// Ranges are half-open and count from 0; either end may be left out, and a single index stands
    /// for itself. They are joined in the order given.
    pub fn select(mut self, selection: &str) -> std::result::Result<Self, ErrorKind> {
        let range = |text: &str| {
            let end = |text: &str, open| {
                if text.trim().is_empty() { Some(open) } else { text.trim().parse().ok() }
            };
            match text.split_once(':') {
                Some((first, last)) => Some(end(first, 0)?..end(last, usize::MAX)?),
                None => text.trim().parse().ok().map(|index: usize| index..index.saturating_add(1)),
            }
        };
        let parsed = selection.split_once('=').and_then(|(axis, ranges)| {
            Some((axis, ranges.split(',').map(range).collect::<Option<Vec<_>>>()?))
        });
        let Some((axis, ranges)) = parsed else {
            return mismatch(format!(
                "'{selection}' is not a selection such as freq=6:127,130:251"
            ));
        };
        let axis: Axis = axis.parse()?;
        if self.axes.iter().filter(|&&each| each == axis).count() != 1 {
            return mismatch(format!(
                "to select from '{axis}' it must stand exactly once among the axes {self}"
            ));
        }
        let overlap = |(k, a): (usize, &Range<usize>)| {
            ranges[..k].iter().any(|b| a.start < b.end && b.start < a.end)
        };
        if ranges.iter().any(Range::is_empty) || ranges.iter().enumerate().any(overlap) {
            return mismatch(format!(
                "the ranges of the selection '{selection}' are empty or overlap"
            ));
        }
        if self.selections.iter().any(|(each, _)| *each == axis) {
            return mismatch(format!("'{axis}' is selected twice; give all its ranges at once"));
        }
        self.selections.push((axis, ranges));
        Ok(self)
    }

    /// The axes, in the file's order.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The length of an `axis` in an array of this `shape`, and the ranges that are kept of it.
    pub fn kept(
        &self,
        axis: Axis,
        shape: &[usize],
    ) -> std::result::Result<(usize, Vec<Range<usize>>), ErrorKind> {
        let found = self.resolve(shape, true)?.into_iter().find(|each| each.axis == axis);
        Ok(found.map_or((1, std::iter::once(0..1).collect()), |found| (found.length, found.kept)))
    }

    /// `trailing_ones` admits more names than axes, since MATLAB drops trailing axes of length 1.
    pub(crate) fn resolve(
        &self,
        shape: &[usize],
        trailing_ones: bool,
    ) -> Outcome<Vec<ResolvedAxis>> {
        let mut lengths = shape.to_vec();
        if lengths.len() > self.axes.len() {
            lengths.retain(|&length| length != 1);
        } else if trailing_ones {
            lengths.resize(self.axes.len(), 1);
        }
        if lengths.len() != self.axes.len() {
            let named = self.axes.len();
            let count = shape.len();
            let shape = describe_shape(shape);
            return mismatch(format!(
                "{named} axes are named ({self}), but the array has {count}: its shape is {shape}"
            ));
        }
        let resolve = |(&axis, length): (&Axis, usize)| {
            let whole = std::iter::once(0..length).collect();
            let mut kept = self
                .selections
                .iter()
                .find(|(each, _)| *each == axis)
                .map_or(whole, |(_, ranges)| ranges.clone());
            for range in &mut kept {
                if range.end == usize::MAX {
                    range.end = length;
                }
                if range.end > length || range.start >= length {
                    let Range { start, end } = range;
                    return mismatch(format!(
                        "the selection {axis}={start}:{end} is beyond that axis, whose length is {length}"
                    ));
                }
            }
            Ok(ResolvedAxis { axis, length, kept })
        };
        self.axes.iter().zip(lengths).map(resolve).collect()
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.axes.iter().map(Axis::to_string)).join(","))
    }
}
