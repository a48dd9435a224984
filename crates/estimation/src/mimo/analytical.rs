//! The models that a validation compares.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use fadekit_core_math::linalg::Eigenmodes;
use fadekit_core_math::{Complex64, GaussianMatrix, Mat, MatRef, Result};
use fadekit_mimo_models::{FullCorrelation, Iid, Kronecker, VirtualChannel, Weichselberger};

use super::ensemble::Ensemble;
use super::modes::{Basis, Modes};

/// One of the models that [`validate`](super::validate) fits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum AnalyticalModel {
    /// Named `iid`.
    Iid(Iid),
    /// Named `kronecker`.
    Kronecker(Kronecker),
    /// Named `weichselberger`.
    Weichselberger(Weichselberger),
    /// Named `virtual`.
    Virtual(VirtualChannel),
    /// Named `full`.
    Full(FullCorrelation),
    /// Any other Gaussian model, for [`validate_models`](super::validate_models).
    Other(OtherModel),
}

/// A Gaussian model under a name of its own. [`validate_models`](super::validate_models) has an example.
#[derive(Clone)]
pub struct OtherModel {
    name: &'static str,
    model: Arc<dyn GaussianMatrix + RefUnwindSafe>,
    pub(super) refit: Arc<Refit>,
}

/// Gives the full correlation of the same kind of model, fitted to other data.
type Refit = dyn Fn(&Ensemble) -> Result<Mat<Complex64>> + Send + Sync + RefUnwindSafe;

fadekit_core_math::opaque_debug!(OtherModel);

impl AnalyticalModel {
    /// A `model` beyond the five, under this `name`, with unit mean power an entry. `fit` makes such a
    /// model from an ensemble; it is run on parts of the data, to be tested on the rest. There,
    /// only the model's correlation counts.
    pub fn other<M: GaussianMatrix + RefUnwindSafe + 'static>(
        name: &'static str,
        model: M,
        fit: fn(&Ensemble) -> Result<M>,
    ) -> Self {
        let refit = Arc::new(move |part: &Ensemble| fit(part)?.correlation());
        Self::Other(OtherModel { name, model: Arc::new(model), refit })
    }

    /// The name that the program uses for it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Iid(_) => "iid",
            Self::Kronecker(_) => "kronecker",
            Self::Weichselberger(_) => "weichselberger",
            Self::Virtual(_) => "virtual",
            Self::Full(_) => "full",
            Self::Other(other) => other.name,
        }
    }

    /// The model, to draw from.
    pub fn as_matrix(&self) -> &dyn GaussianMatrix {
        match self {
            Self::Iid(model) => model,
            Self::Kronecker(model) => model,
            Self::Weichselberger(model) => model,
            Self::Virtual(model) => model,
            Self::Full(model) => model,
            Self::Other(other) => &*other.model,
        }
    }

    pub(super) fn modes(&self) -> Result<Modes> {
        let (n_rx, n_tx) = self.as_matrix().shape();
        let stacked = |coupling: MatRef<'_, f64>| {
            Vec::from_iter(coupling.col_iter().flat_map(|column| column.iter().copied()))
        };
        Ok(match self {
            Self::Iid(_) => Modes { basis: Basis::Antennas, powers: vec![1.0; n_rx * n_tx] },
            Self::Kronecker(model) => {
                let rx = Eigenmodes::new("the receive correlation", model.rx_factor())?;
                let tx = Eigenmodes::new("the transmit correlation", model.tx_factor())?;
                let coupling = Mat::from_fn(n_rx, n_tx, |i, k| rx.values()[i] * tx.values()[k]);
                let basis = Basis::of_ends(rx.vectors(), tx.vectors());
                Modes { basis, powers: stacked(coupling.as_ref()) }
            }
            Self::Weichselberger(model) => {
                let basis = Basis::of_ends(model.rx_basis(), model.tx_basis());
                Modes { basis, powers: stacked(model.coupling()) }
            }
            Self::Virtual(model) => {
                Modes { basis: Basis::beams((n_rx, n_tx))?, powers: stacked(model.coupling()) }
            }
            Self::Full(_) | Self::Other(_) => {
                Modes::of_correlation(self.as_matrix().correlation()?.as_ref())?
            }
        })
    }
}
