//! Variables that are made of others: the elements of cells and structs, and parts that are kept apart.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::variable::{Role, describe_shape};
use super::{Remark, RemarkKind, Variable};
use crate::error::Outcome;

/// How the names of a real and an imaginary part end, in lower case. Single letters must follow a mark or a capital.
const PARTS: [[&str; 2]; 5] =
    [["real", "imag"], ["real", "imaginary"], ["re", "im"], ["r", "i"], ["i", "q"]];

/// A remark names no more of the shapes that were left out.
const MOST_NAMED: usize = 3;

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
/// What every element holds with one shape becomes one array, with the container's axes last. The
/// rest stay apart, under MATLAB's names for them: `c{2}`, `s(2).h`. Those of them that have the
/// commonest shape also make an array, with one last axis.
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
    let mut gathered = Vec::new();
    // For each name that stays apart, the size of the array of its commonest shape.
    let mut apart: BTreeMap<&str, usize> = BTreeMap::new();
    for (index, variables) in elements.iter().enumerate() {
        for variable in variables {
            if let Some(members) = by_name.remove(variable.name.as_str()) {
                let is_like_it =
                    |each: &&Variable| each.shape == variable.shape && each.fault.is_none();
                if members.len() == elements.len() && members.iter().all(is_like_it) {
                    gathered.push(stack(&members, &lengths)?);
                } else {
                    let commonest = commonest(&members, elements.len())?;
                    apart.insert(&variable.name, commonest.as_ref().map_or(0, Variable::elements));
                    gathered.extend(commonest);
                }
            }
            if let Some(&commonest_size) = apart.get(variable.name.as_str()) {
                // One large array among a few settings is the likelier channel.
                let is_minor = variable.elements() < commonest_size;
                gathered.push(Variable {
                    name: container.subscript(index) + &variable.name,
                    role: if is_minor { Role::Element } else { variable.role },
                    ..variable.clone()
                });
            }
        }
    }
    Ok(gathered)
}

/// Joins `members` of one name and shape, and keeps word of what was left out of them.
fn stack(members: &[&Variable], lengths: &[usize]) -> Outcome<Variable> {
    let mut stack = Variable::stack(members[0].name.clone(), members, lengths)?;
    let remarks = Vec::from_iter(members.iter().filter_map(|member| member.remarks().first()));
    if let Some(first) = remarks.first() {
        let seen = format!(
            "{} of its {} elements lost some of their own, and the first {}",
            remarks.len(),
            members.len(),
            first.seen
        );
        stack.stated.remarks.push(Remark::new(first.kind, seen));
    }
    Ok(stack)
}

/// The array of those `members` that have the commonest shape, if two do. Their container has `all`
/// elements. If a member cannot be read, neither can the array.
fn commonest(members: &[&Variable], all: usize) -> Outcome<Option<Variable>> {
    if let Some(&unreadable) = members.iter().find(|member| member.fault.is_some()) {
        return Ok(Some(unreadable.clone()));
    }
    // Elements of inner containers have been gathered there. Again at each level, they would multiply.
    if members[0].role == Role::Element {
        return Ok(None);
    }
    let mut by_shape: BTreeMap<&[usize], Vec<&Variable>> = BTreeMap::new();
    for &member in members.iter().filter(|member| member.elements() > 0) {
        by_shape.entry(&member.shape).or_default().push(member);
    }
    let mut groups = Vec::from_iter(by_shape.into_values());
    // A lone number, such as NaN or 0, often stands for a packet that was lost.
    groups.sort_by_key(|group| {
        (group[0].elements() == 1, Reverse((group.len(), group[0].elements())))
    });
    let [kept, others @ ..] = groups.as_slice() else { return Ok(None) };
    if kept.len() < 2 {
        return Ok(None);
    }

    let count_of =
        |group: &Vec<&Variable>| format!("{} of {}", group.len(), describe_shape(&group[0].shape));
    let mut reasons = Vec::from_iter(others.iter().take(MOST_NAMED).map(count_of));
    if others.len() > MOST_NAMED {
        reasons.push("…".into());
    }
    if let lacking @ 1.. = all.saturating_sub(groups.iter().map(Vec::len).sum()) {
        reasons.push(format!("{lacking} without numbers"));
    }
    let seen = format!(
        "left out {} of {all} elements for another shape ({}), and kept the {}, which may leave gaps in a series",
        all.saturating_sub(kept.len()),
        reasons.join(", "),
        count_of(kept)
    );
    let mut array = stack(kept, &[kept.len()])?;
    array.stated.remarks.push(Remark::new(RemarkKind::MixedRecords, seen));
    if array.role == Role::Whole {
        array.role = Role::Commonest;
    }
    Ok(Some(array))
}
