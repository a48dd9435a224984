//! The keys of a model file, written key by key.

use fadekit_core_math::Complex64;
use toml::{Table, Value};

/// The keys of a model, or of a table within one.
#[derive(Clone, Debug, Default)]
pub struct Description(pub Table);

impl Description {
    pub fn of_kind(kind: &str) -> Self {
        Self::default().with("kind", kind)
    }

    pub fn kind(&self) -> Option<&str> {
        self.0.get("kind")?.as_str()
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.into(), value.into());
        self
    }

    /// Leaves the `key` out if there is no `value`.
    pub fn with_any(self, key: &str, value: Option<impl Into<Value>>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    /// A count beyond TOML's integers stays beyond every limit.
    pub fn with_count(self, key: &str, count: impl TryInto<i64>) -> Self {
        self.with(key, count.try_into().unwrap_or(i64::MAX))
    }

    pub fn with_complex(self, key: &str, value: Option<Complex64>) -> Self {
        self.with_any(key, value.map(|z| Self::default().with("re", z.re).with("im", z.im)))
    }
}

impl From<Description> for Value {
    fn from(Description(table): Description) -> Self {
        Self::Table(table)
    }
}
