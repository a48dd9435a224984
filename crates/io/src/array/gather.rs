//! Variables that are made of others: the elements of cells and structs, and parts that are kept apart.

use std::collections::{BTreeMap, HashMap};

use super::Variable;
use crate::error::Outcome;

/// How the names of a real and an imaginary part end, in lower case. Single letters must follow a mark or a capital.
const PARTS: [[&str; 2]; 5] =
    [["real", "imag"], ["real", "imaginary"], ["re", "im"], ["r", "i"], ["i", "q"]];

/// One of MATLAB's arrays of arrays.
#[derive(Clone, Copy)]
pub(crate) enum Container {
    Cell,
    Struct,
}

impl Container {
    /// How MATLAB writes the element at `index`, which counts from 0 here.
    fn subscript(self, index: usize) -> String {
        match self {
            Self::Cell => format!("{{{}}}", index + 1),
            Self::Struct => format!("({})", index + 1),
        }
    }
}

pub(crate) fn prefixed(prefix: &str, variables: Vec<Variable>) -> impl Iterator<Item = Variable> {
    variables
        .into_iter()
        .map(move |variable| Variable { name: format!("{prefix}{}", variable.name), ..variable })
}

/// Each way to read `name` as that of a real part: its stem, and the lower-case name of the imaginary part.
fn partners(name: &str) -> Vec<(&str, String)> {
    let lower = name.to_ascii_lowercase();
    let set_off = |stem: &str| {
        stem.is_empty() || stem.ends_with(|c: char| !c.is_alphanumeric() || c.is_uppercase())
    };
    let mut partners = Vec::new();
    for [re, im] in PARTS {
        let single_letter = re.len() == 1;
        if let Some(stem) = lower.strip_suffix(re)
            && (!single_letter || set_off(&name[..stem.len()]))
        {
            partners.push((&name[..stem.len()], format!("{stem}{im}")));
        }
        if !single_letter && let Some(stem) = lower.strip_prefix(re) {
            partners.push((&name[re.len()..], format!("{im}{stem}")));
        }
    }
    partners
}

/// The complex variable of each pair such as `H_re` and `H_im`, named `H`; and the places of their parts.
pub(crate) fn pairs(variables: &[Variable]) -> Vec<(Variable, [usize; 2])> {
    let places: HashMap<String, usize> = variables
        .iter()
        .enumerate()
        .map(|(k, variable)| (variable.name.to_ascii_lowercase(), k))
        .collect();
    let pair = |(k, real): (usize, &Variable)| {
        partners(&real.name).into_iter().find_map(|(stem, partner)| {
            let &other = places.get(&partner)?;
            let imaginary = &variables[other];
            let stem = stem.trim_matches(['_', '.', '-', ' ']);
            let free = !stem.is_empty() && !places.contains_key(&stem.to_ascii_lowercase());
            let name = if free { stem.into() } else { format!("{}+{}", real.name, imaginary.name) };
            let whole = real.with_imaginary(imaginary).ok()?;
            Some((Variable { name, ..whole }, [k, other]))
        })
    };
    variables.iter().enumerate().filter_map(pair).collect()
}

/// The variables of a cell or struct array of `shape`, from those of its `elements`.
///
/// What every element holds with one shape becomes one array, with the container's axes last.
/// The rest stay apart, under MATLAB's names for them: `c{2}`, `s(2).h`.
pub(crate) fn gather(
    elements: Vec<Vec<Variable>>,
    shape: &[usize],
    container: Container,
) -> Outcome<Vec<Variable>> {
    let lengths: Vec<usize> = shape.iter().copied().filter(|&length| length != 1).collect();
    let mut by_name: BTreeMap<&str, Vec<&Variable>> = BTreeMap::new();
    for variable in elements.iter().flatten() {
        by_name.entry(&variable.name).or_default().push(variable);
    }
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
                    name: container.subscript(index) + &variable.name,
                    ..variable.clone()
                }),
            }
        }
    }
    Ok(gathered)
}
