//! What a reader finds in a file.

use super::Variable;
use super::gather::prefixed;
use crate::error::Outcome;

/// What a file holds.
#[derive(Default)]
pub(crate) struct Listing {
    pub variables: Vec<Variable>,
    /// The names of what holds no numeric variable.
    pub others: Vec<String>,
    /// Whether the format itself says which variable is the channel. That one is then the first.
    pub channel_first: bool,
}

impl Listing {
    pub fn of(variables: Vec<Variable>) -> Self {
        Self { variables, ..Self::default() }
    }

    pub fn with_channel_first(variables: Vec<Variable>) -> Self {
        Self { channel_first: true, ..Self::of(variables) }
    }

    /// Adds the entry `name`, with the numeric variables `found` in it, or as unreadable.
    pub fn add(&mut self, name: String, found: Outcome<Vec<Variable>>) {
        let found = found.unwrap_or_else(|error| vec![Variable::unreadable("", error)]);
        if found.is_empty() {
            self.others.push(name);
        } else {
            self.variables.extend(prefixed(&name, found));
        }
    }
}
