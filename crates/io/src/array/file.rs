//! A file of arrays, whatever its format.

use std::path::Path;
use std::sync::Arc;

use super::variable::describe_shape;
use super::{Format, Variable, gather};
use crate::Result;
use crate::error::{at, mismatch};

/// An open file of numeric arrays, in any [`Format`].
///
/// A cell or struct array of equal-sized matrices is one variable, with its own axes last. Real arrays with
/// names such as `H_re` and `H_im` also give the complex one, `H`. A Touchstone file has `S`, whose axes are the
/// frequency, the port that receives and the port that is driven, and `frequency_hz`.
///
/// The [crate's front page](crate) has an example.
#[derive(Debug)]
pub struct ArrayFile {
    path: Arc<Path>,
    format: Format,
    variables: Vec<Variable>,
    /// Whether each is a part of another.
    parts: Vec<bool>,
    others: Vec<String>,
}

impl ArrayFile {
    /// Lists the file's variables, and makes sure that their data are all there.
    pub fn open(path: &Path) -> Result<Self> {
        let (format, path) = (Format::of(path)?, Arc::<Path>::from(path));
        let (mut variables, others) = at(&path, || format.list(&path))?;
        variables.iter_mut().for_each(|variable| variable.path = path.clone());
        let mut parts = vec![false; variables.len()];
        for (whole, places) in gather::pairs(&variables) {
            places.into_iter().for_each(|k| parts[k] = true);
            variables.push(whole);
            parts.push(false);
        }
        Ok(Self { path, format, variables, parts, others })
    }

    /// The format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The numeric arrays, in the file's order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The names of what holds no full numeric array: text, sparse matrices, objects.
    pub fn other_names(&self) -> &[String] {
        &self.others
    }

    /// The variable called `name`, as `a.b` or `/a/b`. Without a name: the only one, or else the only one that is
    /// neither a scalar nor a vector, or the only complex one of those.
    pub fn variable(&self, name: Option<&str>) -> Result<&Variable> {
        let wholes =
            || self.variables.iter().zip(&self.parts).filter(|each| !each.1).map(|each| each.0);
        let sole = |(least, complex): (usize, bool)| {
            let axes =
                |variable: &Variable| variable.shape.iter().filter(|&&length| length > 1).count();
            only(
                wholes().filter(|variable| {
                    axes(variable) >= least && (!complex || variable.is_complex())
                }),
            )
        };
        let named = |name: &str| self.variables.iter().find(|variable| variable.name == name);
        let found = match name {
            Some(name) => {
                named(name).or_else(|| named(&name.trim_start_matches('/').replace('/', ".")))
            }
            None if self.format == Format::Touchstone => self.variables.first(),
            None => [(0, false), (1, false), (2, false), (2, true)].into_iter().find_map(sole),
        };
        at(&self.path, || {
            let describe = |variable: &Variable| {
                format!("{} ({})", variable.name, describe_shape(&variable.shape))
            };
            let list = || {
                let more = if self.variables.len() > 20 { ", …" } else { "" };
                Vec::from_iter(self.variables.iter().take(20).map(describe)).join(", ") + more
            };
            match (found, name) {
                (Some(variable), _) => Ok(variable),
                _ if self.variables.is_empty() && self.others.is_empty() => {
                    mismatch("it holds no numeric array")
                }
                _ if self.variables.is_empty() => mismatch(format!(
                    "it holds no numeric array; '{}' is text, pickled, sparse, empty or of another kind",
                    self.others[0]
                )),
                (_, Some(name)) => {
                    mismatch(format!("it has no numeric variable '{name}', but has: {}", list()))
                }
                (_, None) => mismatch(format!("it holds several arrays; name one of: {}", list())),
            }
        })
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
