//! One numeric array of a file.

use std::collections::BTreeMap;

use fadekit_core_math::check;

use super::storage::{Part, Piece};
use crate::error::Outcome;
use crate::limits::{MAX_AXES, MAX_ELEMENTS};

/// A numeric array that an [`ArrayFile`](super::ArrayFile) can read.
#[derive(Clone, Debug)]
pub struct Variable {
    pub(super) name: String,
    pub(super) shape: Vec<usize>,
    /// Whether the first axis runs fastest in the file.
    pub(super) column_major: bool,
    pub(super) pieces: Vec<Piece>,
}

impl Variable {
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
        self.pieces.iter().any(|piece| piece.part != Part::Real)
    }

    /// How the file stores each number, such as `float32`.
    pub fn storage(&self) -> String {
        self.pieces.first().map_or_else(|| "empty".into(), |piece| piece.source.describe())
    }

    pub(super) fn elements(&self) -> usize {
        self.shape.iter().product()
    }

    /// Joins arrays of one shape along new last axes of the given `lengths`, as MATLAB's `cat` does.
    pub(super) fn stack(name: String, members: &[&Self], lengths: &[usize]) -> Outcome<Self> {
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
        Ok(Self {
            name,
            shape,
            column_major: true,
            pieces: members.iter().enumerate().flat_map(moved).collect(),
        })
    }
}

/// The number of elements of an array of this shape, if it is within the limits.
pub(super) fn count_elements(shape: &[usize]) -> Outcome<usize> {
    check::at_most("the number of axes", shape.len(), MAX_AXES)?;
    // An empty axis must not hide a product of the others that overflows.
    let bound = shape.iter().fold(1usize, |product, &length| product.saturating_mul(length.max(1)));
    check::at_most("the number of elements that the header claims", bound, MAX_ELEMENTS)?;
    Ok(shape.iter().product())
}

/// A shape as people write it: 10×256×4×4.
pub(super) fn describe_shape(shape: &[usize]) -> String {
    if shape.is_empty() { "1".into() } else { Vec::from_iter(shape.iter().map(usize::to_string)).join("×") }
}

/// The variables of a cell or struct array of `shape`, from those of its `elements`.
///
/// What every element holds with one shape becomes one array, with the container's axes last.
/// The rest stay apart, under MATLAB's names for them: `c{2}`, `s(2).h`.
pub(super) fn gather(
    elements: Vec<Vec<Variable>>,
    shape: &[usize],
    [open, close]: [char; 2],
) -> Outcome<Vec<Variable>> {
    let lengths: Vec<usize> = shape.iter().copied().filter(|&length| length != 1).collect();
    let mut by_name: BTreeMap<&str, Vec<&Variable>> = BTreeMap::new();
    elements.iter().flatten().for_each(|variable| by_name.entry(&variable.name).or_default().push(variable));
    by_name.retain(|_, members| {
        members.len() == elements.len() && members.iter().all(|each| each.shape == members[0].shape)
    });
    let mut gathered = Vec::new();
    for (index, variables) in elements.iter().enumerate() {
        for variable in variables {
            match by_name.get(variable.name.as_str()) {
                Some(members) if index == 0 => {
                    gathered.push(Variable::stack(variable.name.clone(), members, &lengths)?)
                }
                Some(_) => {}
                None => gathered.push(Variable {
                    name: format!("{open}{}{close}{}", index + 1, variable.name),
                    ..variable.clone()
                }),
            }
        }
    }
    Ok(gathered)
}
