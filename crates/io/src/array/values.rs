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
use crate::error::{Outcome, at, mismatch};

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
        refuse_empty(&variable.shape)?;
        variable.pieces.iter().try_for_each(|piece| piece.source.check())?;
        let trailing_ones = variable.column_major && !variable.hidden_order;
        let axes = layout.resolve(&variable.shape, trailing_ones)?;
        let scatter = Scatter::new(axes, variable.column_major);
        check_parts(&scatter, layout, variable.is_complex())?;
        Ok(scatter)
    })
}

fn refuse_empty(shape: &[usize]) -> Outcome<()> {
    if shape.contains(&0) {
        return mismatch(format!("the array is empty: its shape is {}", describe_shape(shape)));
    }
    Ok(())
}

fn check_parts(scatter: &Scatter, layout: &Layout, is_complex: bool) -> Outcome<()> {
    match (layout.axes().contains(&Axis::Part), scatter.lengths[Axis::Part as usize]) {
        (true, _) if is_complex => {
            mismatch("the array is complex already, so it has no axis 'part'")
        }
        (false, _) | (true, 2) => Ok(()),
        (_, length) => {
            mismatch(format!("the axis 'part' has the length {length}, but a number has 2 parts"))
        }
    }
}

/// The lengths of one variable's axes in memory, where a number's parts are joined. If the variables
/// are `uneven` in their number of times, each time is a sample.
fn joined_lengths(scatter: &Scatter, uneven: bool) -> [usize; 7] {
    let mut lengths = scatter.lengths;
    lengths[Axis::Part as usize] = 1;
    if uneven {
        lengths[Axis::Sample as usize] *= lengths[Axis::Time as usize];
        lengths[Axis::Time as usize] = 1;
    }
    lengths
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
            let unpacked = variable.packing.as_ref().map(|packing| packing.unpack(numbers, own));
            scatter.place(part.unwrap_or(own), first, unpacked.as_deref().unwrap_or(numbers), out)
        })
    })
}

impl Array {
    /// The order of the axes among its [`values`](Self::values), slowest first.
    pub const AXES: [Axis; 6] =
        [Axis::Sample, Axis::Time, Axis::Freq, Axis::Delay, Axis::Tx, Axis::Rx];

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
        let sample = Axis::Sample as usize;
        let times = |scatter: &Scatter| scatter.lengths[Axis::Time as usize];
        let uneven = scatters.iter().any(|scatter| times(scatter) != times(&scatters[0]));
        let all = Vec::from_iter(scatters.iter().map(|scatter| joined_lengths(scatter, uneven)));
        for (variable, lengths) in variables.iter().zip(&all) {
            if let Some(axis) = layout.axes().iter().find(|&&axis| {
                axis != Axis::Sample && lengths[axis as usize] != all[0][axis as usize]
            }) {
                let own = lengths[*axis as usize];
                let other = all[0][*axis as usize];
                let name = first.path.display();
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

    /// The same from `values` in memory, of this `shape` and with the last axis running fastest.
    /// Messages call them by this `name`. They count as real if none has an imaginary part.
    ///
    /// ```
    /// use fadekit_core_math::Complex64;
    /// use fadekit_io::{Array, Layout};
    ///
    /// let values = [11.0, 12.0, 21.0, 22.0].map(Complex64::from);
    /// let array = Array::from_values("H".as_ref(), &[2, 2], &values, &Layout::parse("rx,tx")?)?;
    /// assert_eq!(array.values(), [11.0, 21.0, 12.0, 22.0].map(Complex64::from));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_values(
        name: &Path,
        shape: &[usize],
        values: &[Complex64],
        layout: &Layout,
    ) -> Result<Self> {
        const BLOCK: usize = 1 << 12;
        at(name, || {
            refuse_empty(shape)?;
            let size = shape.iter().try_fold(1, |size: usize, &length| size.checked_mul(length));
            if size != Some(values.len()) {
                let shape = describe_shape(shape);
                return mismatch(format!("{} values do not have the shape {shape}", values.len()));
            }
            let has_imaginary = values.iter().any(|z| z.im != 0.0);
            let scatter = Scatter::new(layout.resolve(shape, false)?, false);
            check_parts(&scatter, layout, has_imaginary)?;

            let lengths = joined_lengths(&scatter, false);
            let mut placed = check::allocate(lengths.iter().product(), 1, Complex64::ZERO)?;
            let has_parts = layout.axes().contains(&Axis::Part);
            for (block, first) in values.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
                let (part, numbers): (Part, Vec<f64>) = if has_parts {
                    (Part::Real, block.iter().map(|z| z.re).collect())
                } else {
                    (Part::Interleaved, block.iter().flat_map(|z| [z.re, z.im]).collect())
                };
                scatter.place(part, first, &numbers, &mut placed);
            }
            let complex = has_imaginary || has_parts;
            Ok(Self { path: name.into(), lengths, complex, values: placed })
        })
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
        let size = shape.0 * shape.1;
        let mut values = self.values;
        let count = values.len() / size;
        let mut kept = 0;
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
