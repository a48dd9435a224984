//! The named values that describe a variable.

use std::collections::HashMap;

pub(crate) enum Attribute {
    Text(String),
    Floats(Vec<f64>),
    Integers(Vec<f64>),
}

#[derive(Default)]
pub(crate) struct Attributes(pub HashMap<String, Attribute>);

impl Attributes {
    pub fn text(&self, name: &str) -> Option<&str> {
        match self.0.get(name)? {
            Attribute::Text(text) => Some(text.trim_matches(['\0', ' '])),
            _ => None,
        }
    }

    /// None if there is no such attribute. Some programs write a number as text.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        match self.0.get(name) {
            Some(Attribute::Floats(numbers) | Attribute::Integers(numbers)) => numbers.clone(),
            _ => Vec::from_iter(self.text(name).and_then(|text| text.parse().ok())),
        }
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name).first().copied()
    }

    pub fn is_float(&self, name: &str) -> bool {
        matches!(self.0.get(name), Some(Attribute::Floats(_)))
    }
}
