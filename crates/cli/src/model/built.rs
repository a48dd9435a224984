//! A model that is ready to draw from, and what building one needs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use fadekit_core_math::{RandomMatrix, Stream};
use fadekit_mimo_models::{Broadband, Link, WidebandModel};
use fadekit_propagation::small_scale::doppler::Jakes;

use crate::run::Run;

pub enum Model {
    Flat(Box<dyn RandomMatrix>),
    Wide(Box<dyn WidebandModel>),
}

impl Model {
    pub fn wide(model: impl WidebandModel + 'static) -> Self {
        Self::Wide(Box::new(model))
    }

    /// The channel at the carrier.
    pub fn matrix(&self) -> &dyn RandomMatrix {
        match self {
            Self::Flat(model) => &**model,
            Self::Wide(model) => &**model,
        }
    }

    /// For a wrapper, which would drop a wideband model's own delays and motion.
    pub fn into_flat(self) -> Result<Box<dyn RandomMatrix>> {
        match self {
            Self::Flat(model) => Ok(model),
            Self::Wide(_) => bail!(
                "this model has delays and motion of its own; only a flat one can be given a line of sight, taps or a Doppler spectrum"
            ),
        }
    }

    /// A flat model is one tap that stands still.
    pub fn into_wide(self) -> Result<Box<dyn WidebandModel>> {
        Ok(match self {
            Self::Flat(model) => {
                Box::new(Broadband::evolving(model.into(), Arc::new(Jakes::new(0.0)?))?)
            }
            Self::Wide(model) => model,
        })
    }

    /// The taps or paths in a draw.
    pub fn taps(&self) -> usize {
        let mut taps = 0;
        if let Self::Wide(model) = self {
            model.draw_taps(&mut Stream::new(0, 0), &mut |_, _| taps += 1);
        }
        taps.max(1)
    }
}

/// Finds the files that a model file names, beside it.
pub struct Files<'a> {
    pub folder: &'a Path,
    pub run: &'a mut Run,
    /// A sounder's arrays, which replace the model's.
    pub arrays: Option<&'a Link>,
}

impl Files<'_> {
    pub fn open(&mut self, name: &Path) -> Result<(PathBuf, fadekit_io::Table)> {
        let path = self.folder.join(name);
        let table = fadekit_io::Table::open(self.run.input(&path)?, None)?;
        Ok((path, table))
    }
}
