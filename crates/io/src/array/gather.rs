//! Variables that are made of others: the elements of cells and structs, and parts that are kept apart.

use std::collections::{BTreeMap, HashMap};

use super::Variable;
use crate::error::Outcome;

/// How the names of a real and an imaginary part end, in lower case. Single letters must follow a mark or a capital.
const PARTS: [[&str; 2]; 5] =
    [["real", "imag"], ["real", "imaginary"], ["re", "im"], ["r", "i"], ["i", "q"]];

pub(crate) fn prefixed(prefix: &str, variables: Vec<Variable>) -> impl Iterator<Item = Variable> {
    variables
        .into_iter()
        .map(move |variable| Variable { name: format!("{prefix}{}", variable.name), ..variable })
}

/// The complex variable of each pair such as `H_re` and `H_im`, named `H`; and the places of their parts.
pub(crate) fn pairs(variables: &[Variable]) -> Vec<(Variable, [usize; 2])> {
    let places: HashMap<String, usize> = variables
        .iter()
        .enumerate()
        .map(|(k, variable)| (variable.name.to_ascii_lowercase(), k))
        .collect();
    let pair = |(k, real): (usize, &Variable)| {
        let name = real.name.to_ascii_lowercase();
        PARTS.iter().find_map(|[re, im]| {
            let behind =
                name.strip_suffix(re).map(|stem| (&real.name[..stem.len()], format!("{stem}{im}")));
            let before =
                name.strip_prefix(re).map(|stem| (&real.name[re.len()..], format!("{im}{stem}")));
            let set_off = |stem: &str| {
                re.len() > 1
                    || stem.is_empty()
                    || stem.ends_with(|c: char| !c.is_alphanumeric() || c.is_uppercase())
            };
            let mut forms = behind
                .filter(|form| set_off(form.0))
                .into_iter()
                .chain(before.filter(|_| re.len() > 1));
            forms.find_map(|(stem, other)| {
                let (&other, stem) = (places.get(&other)?, stem.trim_matches(['_', '.', '-', ' ']));
                let free = !stem.is_empty() && !places.contains_key(&stem.to_ascii_lowercase());
                let name = if free {
                    stem.into()
                } else {
                    format!("{}+{}", real.name, variables[other].name)
                };
                Some((
                    Variable { name, ..real.with_imaginary(&variables[other]).ok()? },
                    [k, other],
                ))
            })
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
    [open, close]: [char; 2],
) -> Outcome<Vec<Variable>> {
    let lengths: Vec<usize> = shape.iter().copied().filter(|&length| length != 1).collect();
    let mut by_name: BTreeMap<&str, Vec<&Variable>> = BTreeMap::new();
    elements
        .iter()
        .flatten()
        .for_each(|variable| by_name.entry(&variable.name).or_default().push(variable));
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
