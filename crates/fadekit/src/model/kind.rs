//! What a kind of model offers to files, names and `validate`.

use std::sync::Arc;

use fadekit_estimation::Goodness;
use fadekit_estimation::mimo::{AnalyticalModel, Ensemble};
use fadekit_mimo_models::Link;
use serde::Serialize;
use toml::Table;

use super::built::Built;
use super::description::Description;
use super::parameters::ModelParameters;
use crate::error::{Result, bail};
use crate::stored::{self, ArraySpec, Folder};
use crate::text::joined;

/// Makes the model from the keys of its file, less `kind`.
type Build = fn(Table, &mut Builder<'_>) -> Result<Built>;

/// Gives the keys that a lower-case name stands for, if it is one of this kind's, and takes out
/// the parameters that it uses.
type Describe = fn(&str, &mut ModelParameters) -> Result<Option<Description>>;

type Estimate = fn(&Ensemble) -> Result<Fit>;

/// One entry of the registry.
pub struct Kind {
    /// The `kind` in a model file.
    pub name: &'static str,
    build: Build,
    pub names: Option<Names>,
    pub fit: Option<Estimate>,
}

/// The names that `--model` takes for a kind.
pub struct Names {
    /// As `--help` lists them.
    pub listed: &'static str,
    pub describe: Describe,
}

impl Kind {
    /// A kind that model files can hold.
    pub const fn new(name: &'static str, build: Build) -> Self {
        Self { name, build, names: None, fit: None }
    }

    /// `--model` and `--help` have it too, under the names `listed`.
    pub const fn named(self, listed: &'static str, describe: Describe) -> Self {
        Self { names: Some(Names { listed, describe }), ..self }
    }

    /// `validate` fits it too.
    pub const fn fitted(self, fit: Estimate) -> Self {
        Self { fit: Some(fit), ..self }
    }
}

/// A model that was fitted to an ensemble.
pub struct Fit {
    pub model: AnalyticalModel,
    pub goodness: Goodness,
    pub saved: Saved,
}

impl Fit {
    /// The `model` has the name of its kind, and `keys` are those of its file.
    pub fn new(
        model: AnalyticalModel,
        goodness: Goodness,
        keys: impl Serialize + Send + Sync + 'static,
    ) -> Self {
        let kind = model.name();
        let saved = Saved(Arc::new(move || {
            let Description(mut table) = Description::of_kind(kind);
            table.extend(stored::to_table(&keys)?);
            Ok(table)
        }));
        Self { model, goodness, saved }
    }
}

/// The keys of a fitted model. They are written out only on demand, since a large correlation
/// matrix takes several times its own memory as a table.
#[derive(Clone)]
pub struct Saved(Arc<dyn Fn() -> Result<Table> + Send + Sync>);

fadekit_core_math::opaque_debug!(Saved);

impl Saved {
    pub fn table(&self) -> Result<Table> {
        (self.0)()
    }
}

/// What building a model needs beside its keys.
pub struct Builder<'a> {
    pub kinds: &'a [Kind],
    pub folder: Folder<'a>,
    /// A sounder's arrays, which replace the model's.
    pub sounder: Option<&'a Link>,
}

impl Builder<'_> {
    /// The model of any kind; one that wraps others calls this for them.
    pub fn build(&mut self, mut keys: Table) -> Result<Built> {
        let Some(name) = keys.remove("kind") else { bail!("missing field `kind`") };
        let name = name.as_str().map_or_else(|| name.to_string(), String::from);
        let Some(kind) = self.kinds.iter().find(|kind| kind.name == name) else {
            let known = joined(self.kinds.iter().map(|kind| kind.name), "`, `");
            bail!("unknown variant `{name}` of `kind`, expected one of `{known}`");
        };
        (kind.build)(keys, self)
    }

    pub fn link(
        &mut self,
        rx: &ArraySpec,
        tx: &ArraySpec,
        carrier_hz: Option<f64>,
    ) -> Result<Link> {
        stored::link(rx, tx, carrier_hz, self.sounder, &mut self.folder)
    }

    /// Whether to scale a model's paths to unit power. A sounder records them as they are.
    pub fn normalises(&self, stated: Option<bool>) -> bool {
        stated.unwrap_or(self.sounder.is_none())
    }
}
