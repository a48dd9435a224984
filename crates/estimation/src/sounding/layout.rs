//! How the entries of a snapshot are laid out, and whether given data are so.

use std::ops::{Index, IndexMut};

use fadekit_core_math::{Complex64, Error, MatrixBatch, Result, check};
use fadekit_mimo_models::Sounder;

use super::parameters::{End, Parameter};

/// An axis of a snapshot.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    /// The elements of one array.
    Array(End),
    Tone,
    Cycle,
}

impl Mode {
    pub const RX: Self = Self::Array(End::Rx);
    pub const TX: Self = Self::Array(End::Tx);
    /// From the one that runs fastest among the entries to the slowest.
    pub const ALL: [Self; 4] = [Self::RX, Self::TX, Self::Tone, Self::Cycle];

    /// The one that a `parameter` shows in.
    pub fn of(parameter: Parameter) -> Self {
        match parameter {
            Parameter::Delay => Self::Tone,
            Parameter::Doppler => Self::Cycle,
            Parameter::Angle(end, _) => Self::Array(end),
        }
    }

    /// In [`ALL`](Self::ALL).
    fn place(self) -> usize {
        match self {
            Self::RX => 0,
            Self::TX => 1,
            Self::Tone => 2,
            Self::Cycle => 3,
        }
    }
}

/// A value for each [`Mode`].
#[derive(Clone, Copy, Default)]
pub(crate) struct PerMode<T>([T; 4]);

impl<T> PerMode<T> {
    pub fn from_fn(value: impl FnMut(Mode) -> T) -> Self {
        Self(Mode::ALL.map(value))
    }

    pub fn try_from_fn(value: impl FnMut(Mode) -> Result<T>) -> Result<Self> {
        let [rx, tx, tone, cycle] = Mode::ALL.map(value);
        Ok(Self([rx?, tx?, tone?, cycle?]))
    }

    pub fn map<'a, U>(&'a self, change: impl FnMut(&'a T) -> U) -> PerMode<U> {
        PerMode(self.0.each_ref().map(change))
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T> Index<Mode> for PerMode<T> {
    type Output = T;

    fn index(&self, mode: Mode) -> &T {
        &self.0[mode.place()]
    }
}

impl<T> IndexMut<Mode> for PerMode<T> {
    fn index_mut(&mut self, mode: Mode) -> &mut T {
        &mut self.0[mode.place()]
    }
}

/// The length of each mode.
pub(crate) type Sizes = PerMode<usize>;

impl Sizes {
    pub fn of(sounder: &Sounder) -> Self {
        let (n_rx, n_tx) = sounder.shape();
        Self([n_rx, n_tx, sounder.frequencies().len(), sounder.timing().cycles])
    }

    /// The entries in one snapshot.
    pub fn length(&self) -> usize {
        self.iter().product()
    }

    /// The antenna pairs, which are the entries of one matrix.
    pub fn pairs(&self) -> usize {
        self[Mode::RX] * self[Mode::TX]
    }

    /// The entries from one index of a `mode` to the next.
    pub fn stride(&self, mode: Mode) -> usize {
        self.0[..mode.place()].iter().product()
    }

    /// Where a snapshot has the matrix of this `cycle` and `tone`.
    pub fn matrix(&self, cycle: usize, tone: usize) -> std::ops::Range<usize> {
        let first = (cycle * self[Mode::Tone] + tone) * self.pairs();
        first..first + self.pairs()
    }
}

/// How so many `values` in matrices of this `shape` differ from a snapshot, if they do.
fn mismatch(sounder: &Sounder, shape: (usize, usize), values: usize) -> Option<String> {
    let sizes = Sizes::of(sounder);
    let right_length = values == sizes.length();
    if shape == sounder.shape() && right_length {
        return None;
    }
    let (rows, columns) = shape;
    let (n_rx, n_tx) = sounder.shape();
    let hint = if shape == sounder.shape() {
        ""
    } else if shape == (n_tx, n_rx) {
        "; it looks transposed, with the receive and the transmit elements swapped"
    } else if right_length {
        "; it has the right number of values, so its axes look transposed"
    } else {
        ""
    };
    Some(format!(
        "is a batch of {} × ({rows}×{columns}), but the sounder records {} × ({n_rx}×{n_tx}), \
         an n_rx×n_tx matrix for each cycle and tone{hint}",
        values / (rows * columns),
        sizes[Mode::Cycle] * sizes[Mode::Tone],
    ))
}

/// Accepts so many `values` in matrices of this `shape`, if they make one snapshot.
pub(crate) fn check_shape(sounder: &Sounder, shape: (usize, usize), values: usize) -> Result<()> {
    match mismatch(sounder, shape, values) {
        Some(fault) => Err(Error::Table { name: "the snapshot", fault }),
        None => Ok(()),
    }
}

/// The entries of a `snapshot` that has the sounder's shape.
pub(crate) fn entries<'a>(sounder: &Sounder, snapshot: &'a MatrixBatch) -> Result<&'a [Complex64]> {
    check_shape(sounder, snapshot.shape(), snapshot.entries().len())?;
    Ok(snapshot.entries())
}

/// The entries of each of the `snapshots`, if all have the sounder's shape.
pub(crate) fn entries_of_each<'a>(
    sounder: &Sounder,
    snapshots: &'a [MatrixBatch],
) -> Result<Vec<&'a [Complex64]>> {
    for (k, snapshot) in snapshots.iter().enumerate() {
        if let Some(fault) = mismatch(sounder, snapshot.shape(), snapshot.entries().len()) {
            let fault = format!("{k}, counted from 0, {fault}");
            return Err(Error::Table { name: "snapshot", fault });
        }
    }
    Ok(snapshots.iter().map(MatrixBatch::entries).collect())
}

/// Accepts `values` without a shape, if they are as many as one snapshot has.
pub(crate) fn check_length(sounder: &Sounder, values: &[Complex64]) -> Result<()> {
    let length = Sizes::of(sounder).length();
    check::that(
        "the number of values in a snapshot",
        values.len() as f64,
        values.len() == length,
        &format!("{length}, cycles times tones times antenna pairs"),
    )?;
    Ok(())
}

/// `values` without a shape, cut into whole snapshots.
pub(crate) fn split<'a>(
    sounder: &Sounder,
    values: &'a [Complex64],
) -> Result<Vec<&'a [Complex64]>> {
    let length = Sizes::of(sounder).length();
    check::that(
        "the number of values",
        values.len() as f64,
        values.len().is_multiple_of(length),
        &format!("a multiple of {length}, cycles times tones times antenna pairs"),
    )?;
    Ok(values.chunks_exact(length).collect())
}
