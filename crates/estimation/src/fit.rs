//! The shape that every fit has.

use fadekit_core_math::Result;

/// A model that can be estimated from `Data`. The [crate's front page](crate) has an example.
pub trait Fit<Data: ?Sized>: Sized {
    /// The model that describes `data`, and how well it does.
    fn fit(data: &Data) -> Result<Fitted<Self>>;
}

/// A model with its goodness of fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted<M> {
    /// The estimate.
    pub model: M,
    /// How well it describes the data.
    pub goodness: Goodness,
}

/// Likelihood and size of a fitted model. The criteria assume independent observations.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Goodness {
    /// ln L of the data under the model; `None` if the model is singular and so has no density.
    pub log_likelihood: Option<f64>,
    /// The number k of free real parameters.
    pub parameters: usize,
    /// The number n of observations.
    pub observations: usize,
}

impl Goodness {
    /// Akaike's criterion 2k − 2 ln L; smaller is better.
    pub fn aic(&self) -> Option<f64> {
        self.penalised(2.0)
    }

    /// Schwarz's Bayesian criterion k ln n − 2 ln L; smaller is better.
    pub fn bic(&self) -> Option<f64> {
        self.penalised((self.observations as f64).ln())
    }

    fn penalised(&self, per_parameter: f64) -> Option<f64> {
        self.log_likelihood.map(|value| per_parameter * self.parameters as f64 - 2.0 * value)
    }
}
