//! An array in memory.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use fadekit_core_math::{Complex64, MatrixBatch, check};

use super::scatter::Scatter;
use super::storage::{self, Part};
use super::variable::describe_shape;
use super::{Axis, Layout, Variable};
use crate::Result;
use crate::error::{at, mismatch};

/// Values read from a file, in the order of [`Axis`] whatever the file's own: vec H for each delay,
/// tone, time and sample. The [crate's front page](crate) has an example.
#[derive(Clone, Debug)]
pub struct Array {
    path: Arc<Path>,
    lengths: [usize; 7],
    complex: bool,
    values: Vec<Complex64>,
}

fn scatter(variable: &Variable, layout: &Layout) -> Result<Scatter> {
    at(&variable.path, || {
        if variable.elements() == 0 {
            return mismatch(format!(
                "the array is empty: its shape is {}",
                describe_shape(&variable.shape)
            ));
        }
        variable.pieces.iter().try_for_each(|piece| piece.source.check())?;
        let scatter = Scatter::new(
            layout.resolve(&variable.shape, variable.column_major && !variable.hidden_order)?,
            variable.column_major,
        );
        match (layout.axes().contains(&Axis::Part), scatter.lengths[Axis::Part as usize]) {
            (true, _) if variable.is_complex() => {
                mismatch("the array is complex already, so it has no axis 'part'")
            }
            (false, _) | (true, 2) => Ok(scatter),
            (_, length) => mismatch(format!(
                "the axis 'part' has the length {length}, but a number has 2 parts"
            )),
        }
    })
}

/// With its values as the `part` that is given, or else as they are.
fn fill(
    variable: &Variable,
    scatter: &Scatter,
    part: Option<Part>,
    out: &mut [Complex64],
) -> Result<()> {
    at(&variable.path, || {
        storage::stream(&File::open(&variable.path)?, &variable.pieces, |own, first, numbers| {
            scatter.place(part.unwrap_or(own), first, numbers, out)
        })
    })
}

impl Array {
    /// Reads one or more `variables` of one `layout`. Memory is taken for the selected values only, 16 bytes each.
    ///
    /// Several follow each other as samples. If they differ in their number of times, each time is a sample.
    pub fn read(variables: &[&Variable], layout: &Layout) -> Result<Self> {
        let Some(first) = variables.first() else {
            return at(Path::new(""), || mismatch("there is no variable to read"));
        };
        let scatters = variables
            .iter()
            .map(|variable| scatter(variable, layout))
            .collect::<Result<Vec<_>>>()?;
        let mut all = Vec::from_iter(scatters.iter().map(|scatter| scatter.lengths));
        let ([sample, time], times) =
            ([Axis::Sample, Axis::Time].map(|axis| axis as usize), all[0][Axis::Time as usize]);
        let uneven = all.iter().any(|lengths| lengths[time] != times);
        for lengths in &mut all {
            lengths[Axis::Part as usize] = 1;
            if uneven {
                (lengths[sample], lengths[time]) = (lengths[sample] * lengths[time], 1);
            }
        }
        for (variable, lengths) in variables.iter().zip(&all) {
            if let Some(axis) = layout.axes().iter().find(|&&axis| {
                axis != Axis::Sample && lengths[axis as usize] != all[0][axis as usize]
            }) {
                let (own, other, name) =
                    (lengths[*axis as usize], all[0][*axis as usize], first.path.display());
                return at(&variable.path, || {
                    mismatch(format!(
                        "the axis '{axis}' has the length {own}, but in {name} it has {other}"
                    ))
                });
            }
        }
        let mut lengths = all[0];
        lengths[sample] = all.iter().map(|own| own[sample]).sum();
        let each: usize = lengths[1..].iter().product();
        let mut values =
            at(&first.path, || Ok(check::allocate(lengths[sample], each, Complex64::ZERO)?))?;
        let mut done = 0;
        for ((variable, places), own) in variables.iter().zip(&scatters).zip(&all) {
            let out = &mut values[done..][..own[sample] * each];
            fill(variable, places, None, out)?;
            if let Some(imaginary) = &variable.imaginary {
                fill(imaginary, &scatter(imaginary, layout)?, Some(Part::Imaginary), out)?;
            }
            done += out.len();
        }
        let complex = layout.axes().contains(&Axis::Part)
            || variables.iter().all(|variable| variable.is_complex());
        Ok(Self { path: first.path.clone(), lengths, complex, values })
    }

    /// The length of `axis`; 1 if the file has none.
    pub fn length(&self, axis: Axis) -> usize {
        self.lengths[axis as usize]
    }

    /// Whether every file has imaginary parts.
    pub fn is_complex(&self) -> bool {
        self.complex
    }

    /// The values, NaN included.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// The values, without a copy.
    pub fn into_values(self) -> Vec<Complex64> {
        self.values
    }

    /// The rx × tx matrices over all other axes, and how many were dropped for holding NaN or an infinity.
    pub fn into_matrices(self) -> Result<(MatrixBatch, usize)> {
        let shape = (self.length(Axis::Rx), self.length(Axis::Tx));
        let (size, mut values) = (shape.0 * shape.1, self.values);
        let (count, mut kept) = (values.len() / size, 0);
        for matrix in (0..count).map(|k| k * size..(k + 1) * size) {
            if values[matrix.clone()].iter().all(|z| z.is_finite()) {
                values.copy_within(matrix, kept * size);
                kept += 1;
            }
        }
        values.truncate(kept * size);
        at(&self.path, || {
            if kept == 0 {
                let (n_rx, n_tx) = shape;
                return mismatch(format!(
                    "all {count} matrices of {n_rx}×{n_tx} hold NaN or infinite values; are the axes right?"
                ));
            }
            Ok((MatrixBatch::new(shape, values)?, count - kept))
        })
    }
}
