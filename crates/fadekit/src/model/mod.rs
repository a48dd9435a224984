//! Channel models by name and from files.
//!
//! A name is shorthand for the keys of a model file, so every model is built in one way: its
//! [`kind::Kind`] in the [`kinds::REGISTRY`] reads the keys.

mod built;
mod channel_model;
mod description;
mod kind;
mod kinds;
mod named;
mod parameters;
mod rays;

pub use built::Structure;
pub use channel_model::Model;
pub use kind::{Fit, Saved};
pub use kinds::clusters::describe_clusters;
pub use kinds::{fit_kinds, fitted_kinds};
pub use parameters::{CorrelationLevel, ModelParameters};
pub use rays::{Distances, Rays};
