//! A model that is ready to draw from, and what is known of it.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Mat, RandomMatrix};
use fadekit_mimo_models::WidebandModel;

use super::rays::Rays;
use crate::error::{Result, bail};

#[derive(Clone)]
pub enum Channel {
    Flat(Arc<dyn RandomMatrix>),
    Wideband(Arc<dyn WidebandModel>),
}

/// The form of a flat model, where closed forms of its mutual information are known.
#[derive(Clone)]
pub enum Structure {
    Unknown,
    Iid,
    Diagonal,
    /// Rayleigh, with the correlation matrix of each end.
    Separable {
        rx: Mat<Complex64>,
        tx: Mat<Complex64>,
    },
    /// Independent modes with these powers, at any scale.
    Coupled(Mat<f64>),
    Rician {
        k_factor: f64,
        line_of_sight: Mat<Complex64>,
        diffuse: Box<Structure>,
    },
}

#[derive(Clone)]
pub struct Built {
    pub channel: Channel,
    pub structure: Structure,
    /// Whether the keys give it a line of sight or another mean.
    pub has_mean: bool,
    /// If it is made of paths.
    pub rays: Option<Rays>,
}

impl Built {
    pub fn flat(model: impl RandomMatrix + 'static) -> Self {
        Self::new(Channel::Flat(Arc::new(model)))
    }

    pub fn wideband(model: impl WidebandModel + 'static) -> Self {
        Self::new(Channel::Wideband(Arc::new(model)))
    }

    fn new(channel: Channel) -> Self {
        Self { channel, structure: Structure::Unknown, has_mean: false, rays: None }
    }

    pub fn with_structure(self, structure: Structure) -> Self {
        Self { structure, ..self }
    }

    pub fn with_rays(self, rays: Rays) -> Self {
        Self { rays: Some(rays), ..self }
    }

    /// For a wrapper, which would drop a wideband model's own delays and motion.
    pub fn as_flat(&self) -> Result<Arc<dyn RandomMatrix>> {
        match &self.channel {
            Channel::Flat(model) => Ok(model.clone()),
            Channel::Wideband(_) => bail!(
                "this model has delays and motion of its own; only a flat one can be given \
                 a line of sight, taps or a Doppler spectrum"
            ),
        }
    }
}
