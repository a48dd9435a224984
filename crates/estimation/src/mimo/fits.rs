//! The parameters of each analytical model, from the sample correlation.

use std::f64::consts::PI;

use fadekit_core_math::linalg::{self, Eigenmodes};
use fadekit_core_math::{Complex64, GaussianMatrix, Mat, MatRef, Result, check};
use fadekit_mimo_models::{FullCorrelation, Iid, Kronecker, VirtualChannel, Weichselberger};

use super::ensemble::Ensemble;
use super::modes::Basis;
use crate::{Fit, Fitted, Goodness};

/// A mode this far below the mean power is rounding, and makes the model singular.
const SINGULAR: f64 = 1e-12;

impl Ensemble {
    /// The likelihood of any Gaussian `model` of this shape, for which so many real `parameters`
    /// were fitted. [`validate_models`](super::validate_models) has an example.
    ///
    /// With the model's mean m and covariance C, and the sample mean S of (h − m)(h − m)ᴴ over the
    /// N vectors h = vec H, ln L = −N (ln det πC + tr C⁻¹S).
    pub fn goodness_of(&self, model: &dyn GaussianMatrix, parameters: usize) -> Result<Goodness> {
        let (n_rx, n_tx) = self.matrices().shape();
        let mean = model.mean();
        check::shape("a fitted model", mean.as_ref(), (n_rx, n_tx))?;
        let vec = |h: Mat<Complex64>| Mat::from_fn(n_rx * n_tx, 1, |k, _| h[(k % n_rx, k / n_rx)]);
        let mean = vec(mean);
        let sample_mean = vec(self.matrices().mean());

        let steady = &mean * mean.adjoint();
        let cross = &sample_mean * mean.adjoint();
        let covariance = model.correlation()? - &steady;
        let scatter = self.checked_correlation()? - &cross - cross.adjoint() + &steady;

        let modes = Eigenmodes::new("the model's covariance", covariance.as_ref())?;
        let projected = scatter * modes.vectors();
        let measured = |k: usize| (modes.vectors().col(k).adjoint() * projected.col(k)).re;
        let powers = modes.values().iter().enumerate().map(|(k, &power)| (power, measured(k)));
        Ok(self.goodness(parameters, powers))
    }

    /// Ω_ik, the mean of |(U_rxᴴ H U_tx*)_ik|² for a `basis` at each end.
    fn coupling(&self, basis: &Basis) -> Result<Mat<f64>> {
        let (n_rx, n_tx) = self.matrices().shape();
        Ok(MatRef::from_column_major_slice(&self.powers_in(basis)?, n_rx, n_tx).to_owned())
    }

    /// For independent Gaussian modes, each given as (the model's power, the measured power).
    ///
    /// Every model here is diagonal in some unitary basis. There, its log-likelihood −N(ln det πR + tr R⁻¹R̂)
    /// is a sum over the modes, and needs no inverse.
    pub(super) fn goodness(
        &self,
        parameters: usize,
        modes: impl Iterator<Item = (f64, f64)>,
    ) -> Goodness {
        let observations = self.matrices().count();
        let term = |(model, measured): (f64, f64)| {
            (model > SINGULAR).then(|| (PI * model).ln() + measured / model)
        };
        let log_likelihood =
            modes.map(term).sum::<Option<f64>>().map(|sum| -sum * observations as f64);
        Goodness { log_likelihood, parameters, observations }
    }
}

fn powers(coupling: &Mat<f64>) -> impl Iterator<Item = f64> {
    coupling.col_iter().flat_map(|column| column.iter().copied())
}

/// One parameter: the power.
impl Fit<Ensemble> for Iid {
    fn fit(data: &Ensemble) -> Result<Fitted<Self>> {
        let (n_rx, n_tx) = data.matrices().shape();
        let goodness = data.goodness(1, std::iter::repeat_n((1.0, 1.0), n_rx * n_tx));
        Ok(Fitted { model: Self::new(n_rx, n_tx)?, goodness })
    }
}

/// The sample means of HHᴴ and HᵀH*: n_rx² + n_tx² − 1 parameters, as the two share one scale.
impl Fit<Ensemble> for Kronecker {
    fn fit(data: &Ensemble) -> Result<Fitted<Self>> {
        let (n_rx, n_tx) = data.matrices().shape();
        let rx_powers = data.rx_modes.values();
        let tx_powers = data.tx_modes.values();
        // The eigenvalues of either end sum to the whole power, n_rx n_tx, so their product has it twice.
        let separable =
            Mat::from_fn(n_rx, n_tx, |i, k| rx_powers[i] * tx_powers[k] / (n_rx * n_tx) as f64);
        let measured = data.coupling(&data.eigenmodes())?;
        let goodness =
            data.goodness(n_rx * n_rx + n_tx * n_tx - 1, powers(&separable).zip(powers(&measured)));
        Ok(Fitted {
            model: Self::new(data.rx_correlation.as_ref(), data.tx_correlation.as_ref())?,
            goodness,
        })
    }
}

/// The eigenbases of both ends and the mean power between them: n_rx n_tx + n_rx(n_rx − 1) +
/// n_tx(n_tx − 1) parameters.
impl Fit<Ensemble> for Weichselberger {
    fn fit(data: &Ensemble) -> Result<Fitted<Self>> {
        let (n_rx, n_tx) = data.matrices().shape();
        let coupling = data.coupling(&data.eigenmodes())?;
        let parameters = n_rx * n_tx + n_rx * (n_rx - 1) + n_tx * (n_tx - 1);
        let goodness = data.goodness(parameters, powers(&coupling).zip(powers(&coupling)));
        Ok(Fitted {
            model: Self::new(data.rx_modes.vectors(), coupling.as_ref(), data.tx_modes.vectors())?,
            goodness,
        })
    }
}

/// The mean power between the fixed beams: n_rx n_tx parameters.
impl Fit<Ensemble> for VirtualChannel {
    fn fit(data: &Ensemble) -> Result<Fitted<Self>> {
        let (n_rx, n_tx) = data.matrices().shape();
        let coupling = data.coupling(&Basis::beams((n_rx, n_tx))?)?;
        let goodness = data.goodness(n_rx * n_tx, powers(&coupling).zip(powers(&coupling)));
        Ok(Fitted { model: Self::new(coupling.as_ref())?, goodness })
    }
}

/// The sample correlation itself, for n_rx n_tx up to 4096: (n_rx n_tx)² parameters.
impl Fit<Ensemble> for FullCorrelation {
    fn fit(data: &Ensemble) -> Result<Fitted<Self>> {
        let (n_rx, n_tx) = data.matrices().shape();
        let profile = linalg::eigenvalues("the sample correlation", data.checked_correlation()?)?;
        let goodness =
            data.goodness((n_rx * n_tx).pow(2), profile.into_iter().map(|power| (power, power)));
        Ok(Fitted { model: Self::new(n_rx, n_tx, data.correlation())?, goodness })
    }
}
