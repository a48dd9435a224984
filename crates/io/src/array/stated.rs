//! What a file says of a variable besides its numbers: its axes, and where their indices stand.

use std::fmt;
use std::sync::Arc;

use super::{Axis, Layout, Remark, Variable};
use crate::error::Outcome;

/// One S parameter, by the analyser's ports, which count from 1. S21 has `rx` 2 and `tx` 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PortPair {
    /// The port that receives.
    pub rx: u16,
    /// The port that is driven.
    pub tx: u16,
}

/// As `S21`, or as `S12_3` where a port has two digits.
impl fmt::Display for PortPair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = if self.rx.max(self.tx) > 9 { "_" } else { "" };
        write!(f, "S{}{mark}{}", self.rx, self.tx)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Stated {
    pub layout: Option<Layout>,
    coordinates: Vec<Coordinates>,
    pub port_pairs: Arc<[PortPair]>,
    pub description: Option<String>,
    pub remarks: Vec<Remark>,
}

impl Stated {
    fn along(&self, axis: Axis) -> Option<&Coordinates> {
        self.coordinates.iter().find(|coordinates| coordinates.axis == axis)
    }
}

/// The place of each index of an axis.
#[derive(Clone, Debug)]
struct Coordinates {
    axis: Axis,
    values: Arc<[f64]>,
    /// The product of the lengths of the axes before it. With its own length, that finds the axis
    /// again after a new shape, or after axes of length 1 were left out.
    preceding: usize,
}

impl Variable {
    /// The axes, if the file names them.
    ///
    /// ```
    /// use fadekit_io::{ArrayFile, Axis};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("sweep.s1p");
    /// std::fs::write(&path, "# MHz S RI R 50\n900 0.1 0\n910 0.2 0\n930 0.3 0\n")?;
    /// let file = ArrayFile::open(&path)?;
    /// let sweep = file.variable(None)?;
    /// let layout = sweep.layout().unwrap().select("freq=1:")?;
    /// assert_eq!(layout.to_string(), "freq,rx,tx");
    /// assert_eq!(sweep.coordinates(Axis::Freq, &layout), Some(vec![910e6, 930e6]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn layout(&self) -> Option<Layout> {
        self.stated.layout.clone()
    }

    /// Where the indices stand that a `layout` keeps of an `axis`: tones in Hz, and times in seconds.
    /// They need not be evenly spaced. Tones are offsets from the carrier where that is not recorded.
    ///
    /// `None` if the file does not state them, or if the layout gives that name to another axis than
    /// the file does. [`layout`](Self::layout) has an example.
    pub fn coordinates(&self, axis: Axis, layout: &Layout) -> Option<Vec<f64>> {
        let stated = self.stated.along(axis)?;
        let axes = layout.resolve(&self.shape, true).ok()?;
        let place = axes.iter().position(|each| each.axis == axis)?;
        let preceding: usize = axes[..place].iter().map(|each| each.length).product();
        if axes[place].length != stated.values.len() || preceding != stated.preceding {
            return None;
        }
        Some(axes[place].kept.iter().cloned().flatten().map(|k| stated.values[k]).collect())
    }

    /// The S parameters that it holds, if it is a network analyser's sweep; else none. The axes rx
    /// and tx run through the ports that occur, in ascending order.
    pub fn port_pairs(&self) -> &[PortPair] {
        &self.stated.port_pairs
    }

    /// What it holds, where a reader has made it and the name alone does not tell.
    pub fn description(&self) -> Option<&str> {
        self.stated.description.as_deref()
    }

    /// What the reader left out of it, or assumed. [`Remark`] has an example.
    pub fn remarks(&self) -> &[Remark] {
        &self.stated.remarks
    }

    /// Names its `axes`, unless a name other than `sample` repeats.
    pub(crate) fn with_axes(mut self, axes: &[Axis]) -> Self {
        self.stated.layout = Layout::new(axes).ok();
        self
    }

    /// Places the indices of an `axis` that has been named.
    pub(crate) fn with_coordinates(mut self, axis: Axis, values: Arc<[f64]>) -> Self {
        let axes = self.stated.layout.as_ref().map_or(&[][..], Layout::axes);
        if let Some(place) = axes.iter().position(|&each| each == axis) {
            let preceding = self.shape[..place].iter().product();
            self.stated.coordinates.push(Coordinates { axis, values, preceding });
        }
        self
    }

    /// Its coordinates along an `axis` as a variable of their own, if it has any.
    pub(crate) fn vector_of(&self, name: &str, axis: Axis) -> Outcome<Option<Self>> {
        let Some(Coordinates { values, .. }) = self.stated.along(axis) else { return Ok(None) };
        let vector = Self::in_memory(name, vec![values.len()], false, values.to_vec())?;
        Ok(Some(vector.with_axes(&[axis]).with_coordinates(axis, values.clone())))
    }
}
