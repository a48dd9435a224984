//! One numeric array of a file.

use std::path::Path;
use std::sync::Arc;

use fadekit_core_math::check;

use super::fault::Fault;
use super::formats::netcdf::Packing;
use super::stated::Stated;
use super::storage::{Part, Piece, Source};
use crate::Result;
use crate::error::{Outcome, at, mismatch};
use crate::limits::{MAX_AXES, MAX_ELEMENTS};

/// A numeric array in an [`ArrayFile`](super::ArrayFile), which an [`Array`](super::Array) is read from.
#[derive(Clone, Debug)]
pub struct Variable {
    pub(crate) name: String,
    pub(crate) shape: Vec<usize>,
    /// Whether the first axis runs fastest in the file.
    pub(crate) column_major: bool,
    /// Whether that is only how NumPy happened to hold it, which its users do not see.
    pub(crate) hidden_order: bool,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) path: Arc<Path>,
    /// A real variable that holds the imaginary parts.
    pub(crate) imaginary: Option<Box<Variable>>,
    pub(crate) stated: Stated,
    /// How stored numbers become values, if they are not the values themselves.
    pub(crate) packing: Option<Box<Packing>>,
    pub(crate) role: Role,
    /// Why it cannot be read. Such a variable never leaves its file.
    pub(crate) fault: Option<Box<Fault>>,
}

/// How a variable stands to the file's others, which decides whether it is read unasked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Whole,
    /// The real or the imaginary parts of another.
    Half,
    /// The elements with the commonest shape in a cell or struct array.
    Commonest,
    /// One element of such an array.
    Element,
}

impl Variable {
    pub(crate) fn new(
        name: String,
        shape: Vec<usize>,
        column_major: bool,
        pieces: Vec<Piece>,
    ) -> Self {
        Self {
            name,
            shape,
            column_major,
            hidden_order: false,
            pieces,
            path: Path::new("").into(),
            imaginary: None,
            stated: Stated::default(),
            packing: None,
            role: Role::Whole,
            fault: None,
        }
    }

    /// From `numbers` with the last axis running fastest.
    pub(crate) fn in_memory(
        name: &str,
        shape: Vec<usize>,
        complex: bool,
        numbers: Vec<f64>,
    ) -> Outcome<Self> {
        let part = if complex { Part::Interleaved } else { Part::Real };
        let piece = Piece {
            source: Source::Text(numbers.into()),
            part,
            first: 0,
            count: count_elements(&shape)?,
        };
        Ok(Self::new(name.into(), shape, false, vec![piece]))
    }

    /// Its name; `a.b` for a field of a struct.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The lengths of its axes, in the order that the program which saved it shows them.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// Whether it has imaginary parts.
    pub fn is_complex(&self) -> bool {
        self.imaginary.is_some() || self.pieces.iter().any(|piece| piece.part != Part::Real)
    }

    /// How the file stores each number, such as `float32`.
    pub fn storage(&self) -> String {
        self.pieces.first().map_or_else(|| "empty".into(), |piece| piece.source.describe())
    }

    /// The complex variable with these real parts, and those of another of the same shape, perhaps in another file, as `imaginary` ones.
    pub fn with_imaginary(&self, imaginary: &Self) -> Result<Self> {
        at(&self.path, || {
            if let Some(complex) = [self, imaginary].into_iter().find(|part| part.is_complex()) {
                return mismatch(format!(
                    "'{}' is complex already, so it cannot be one part of a complex array",
                    complex.name
                ));
            } else if self.shape != imaginary.shape {
                let [real, other] = [self, imaginary].map(|part| describe_shape(&part.shape));
                return mismatch(format!(
                    "the real parts have the shape {real}, but the imaginary ones {other}"
                ));
            }
            Ok(Self { imaginary: Some(Box::new(imaginary.clone())), ..self.clone() })
        })
    }

    /// The same values in another `shape`, where one length may be left open. They keep the file's order: the
    /// first axis runs fastest in MATLAB's and Octave's files, and the last in all others. NumPy's Fortran order is refused.
    pub fn reshaped(&self, shape: &[Option<usize>]) -> Result<Self> {
        at(&self.path, || {
            let known = count_elements(&Vec::from_iter(shape.iter().flatten().copied()))?;
            let count = self.elements();
            let lengths =
                Vec::from_iter(shape.iter().map(|length| length.unwrap_or(count / known.max(1))));
            let mixed = self
                .imaginary
                .as_ref()
                .is_some_and(|other| other.column_major != self.column_major);
            if mixed || self.hidden_order {
                return mismatch(
                    "it is stored in Fortran order, so a new shape is ambiguous; save numpy.ascontiguousarray of it",
                );
            } else if shape.iter().filter(|length| length.is_none()).count() > 1
                || count_elements(&lengths)? != count
            {
                let wanted = Vec::from_iter(
                    shape
                        .iter()
                        .map(|length| length.map_or("N".into(), |length| length.to_string())),
                )
                .join("×");
                return mismatch(format!(
                    "the {} values of the array do not make the shape {wanted}",
                    describe_shape(&self.shape)
                ));
            }
            let imaginary = self
                .imaginary
                .as_deref()
                .map(|other| Box::new(Self { shape: lengths.clone(), ..other.clone() }));
            let mut reshaped = Self { shape: lengths, imaginary, ..self.clone() };
            if reshaped.shape != self.shape {
                reshaped.stated.layout = None;
                reshaped.stated.port_pairs = Arc::default();
            }
            Ok(reshaped)
        })
    }

    pub(crate) fn elements(&self) -> usize {
        self.shape.iter().product()
    }

    /// Joins arrays of one shape along new last axes of the given `lengths`, as MATLAB's `cat` does.
    pub(crate) fn stack(name: String, members: &[&Self], lengths: &[usize]) -> Outcome<Self> {
        let shape: Vec<usize> = members[0].shape.iter().chain(lengths).copied().collect();
        count_elements(&shape)?;
        let size = members[0].elements();
        let moved = |(index, member): (usize, &&Self)| {
            member
                .pieces
                .clone()
                .into_iter()
                .map(move |piece| Piece { first: piece.first + index * size, ..piece })
        };
        let pieces = members.iter().enumerate().flat_map(moved).collect();
        Ok(Self { role: members[0].role, ..Self::new(name, shape, true, pieces) })
    }
}

/// The number of elements of an array of this shape, if it is within the limits.
pub(crate) fn count_elements(shape: &[usize]) -> Outcome<usize> {
    check::at_most("the number of axes", shape.len(), MAX_AXES)?;
    // An empty axis must not hide a product of the others that overflows.
    let bound = shape.iter().fold(1usize, |product, &length| product.saturating_mul(length.max(1)));
    check::at_most("the number of elements that the header claims", bound, MAX_ELEMENTS)?;
    Ok(shape.iter().product())
}

/// A shape as people write it: 10×256×4×4.
pub(crate) fn describe_shape(shape: &[usize]) -> String {
    if shape.is_empty() {
        "1".into()
    } else {
        Vec::from_iter(shape.iter().map(usize::to_string)).join("×")
    }
}
