//! Gaussian channels with Kronecker correlation, with or without a line of sight.

use std::f64::consts::LOG2_E;
use std::sync::OnceLock;

use fadekit_core_math::linalg::{Eigenmodes, singular_values, unit_correlation};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, MatrixBatch, Result, check};

use super::{LINEAR_BELOW, correlated, jensen, large_system_mi, minkowski, rician};
use crate::{mutual_information, snr_per_antenna};

/// Eigenvalues this close to 1 are those of an identity matrix, to the accuracy of the exact forms.
const WHITE_TOLERANCE: f64 = 1e-12;
/// 90 dB, far above any measured K factor.
const MAX_K_FACTOR: f64 = 1e9;
/// The tight Rician bound takes an eigendecomposition for every two antennas, so its cost grows as n⁴.
const MAX_TIGHT_ANTENNAS: usize = 256;

/// Closed forms for H = √(K/(K+1)) H_los + √(1/(K+1)) R_rx^½ G R_tx^(T/2), at unit mean power an entry.
///
/// Every `snr` is linear, from 0 to [`MAX_SNR`](crate::MAX_SNR), and results are in bit/s/Hz with equal
/// transmit power.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat};
///
/// let rx = Mat::from_fn(4, 4, |i, k| Complex64::from(if i == k { 1.0 } else { 0.6 }));
/// let channel = fadekit_info_theory::SeparableChannel::new(rx.as_ref(), Mat::identity(2, 2).as_ref())?;
/// let exact = channel.ergodic_mi(100.0)?;
/// assert!(channel.lower_bound(100.0)? < exact && exact < channel.upper_bound(100.0)?);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SeparableChannel {
    rx: Eigenmodes,
    tx: Eigenmodes,
    /// 1/(K + 1).
    diffuse: f64,
    /// The mean between the eigenmodes, relative to a diffuse part of unit power.
    mean: Option<Mat<Complex64>>,
    /// The coefficients of Jensen's bound, which serve every SNR.
    jensen: OnceLock<Result<Vec<f64>>>,
}

fn is_white(modes: &Eigenmodes) -> bool {
    modes.values().iter().all(|value| (value - 1.0).abs() < WHITE_TOLERANCE)
}

impl SeparableChannel {
    /// Rayleigh fading with these positive semidefinite correlations, at any scale.
    pub fn new(
        rx_correlation: MatRef<'_, Complex64>,
        tx_correlation: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        let modes = |name, matrix| Eigenmodes::new(name, unit_correlation(name, matrix)?.as_ref());
        let rx = modes("the receive correlation matrix", rx_correlation)?;
        let tx = modes("the transmit correlation matrix", tx_correlation)?;
        Ok(Self { rx, tx, diffuse: 1.0, mean: None, jensen: OnceLock::new() })
    }

    /// Sets the n_rx × n_tx `line_of_sight`, of any rank and scale, with a linear `k_factor` from 0 to 10⁹.
    pub fn with_line_of_sight(
        self,
        k_factor: f64,
        line_of_sight: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        let k = check::within("the K factor", k_factor, 0.0, MAX_K_FACTOR)?;
        check::matrix("the line-of-sight matrix", line_of_sight, self.shape())?;
        let scale = k.sqrt() * MatrixBatch::single(line_of_sight)?.normalise()?;
        let mean = (k > 0.0).then(|| {
            self.rx.vectors().adjoint() * (line_of_sight * scale) * self.tx.vectors().conjugate()
        });
        Ok(Self { diffuse: (k + 1.0).recip(), mean, jensen: OnceLock::new(), ..self })
    }

    fn shape(&self) -> (usize, usize) {
        (self.rx.values().len(), self.tx.values().len())
    }

    /// The factor a of HHᴴ, for H with a diffuse part of unit power.
    fn gain(&self, snr: f64) -> Result<f64> {
        let (_, n_tx) = self.shape();
        Ok(snr_per_antenna(snr, n_tx)? * self.diffuse)
    }

    /// The exact E\[I\], repeated eigenvalues included, where a closed form is known:
    ///
    /// - Rayleigh fading with correlation at one end (Chiani, Win and Zanella), at any size, to 10⁻¹².
    /// - Uncorrelated Rician fading (Kang and Alouini) with up to 16 antennas at the smaller end. It is
    ///   refused where it cannot keep 10⁻⁹.
    pub fn ergodic_mi(&self, snr: f64) -> Result<f64> {
        let (n_rx, n_tx) = self.shape();
        let gain = self.gain(snr)?;
        let nats = match (&self.mean, is_white(&self.rx), is_white(&self.tx)) {
            _ if gain < LINEAR_BELOW => snr * n_rx as f64,
            (None, _, true) => correlated::ergodic_nats(self.rx.values(), n_tx, gain)?,
            (None, true, _) => correlated::ergodic_nats(self.tx.values(), n_rx, gain)?,
            (Some(mean), true, true) if n_rx.min(n_tx) <= rician::MAX_ORDER => {
                let values = singular_values(mean.as_ref())?;
                let powers: Vec<f64> = values.iter().rev().map(|value| value * value).collect();
                rician::ergodic_nats(&powers, n_rx.max(n_tx), gain)?
            }
            _ => {
                let cases = "Rayleigh fading correlated at one end, and uncorrelated Rician fading up to 16 antennas";
                return Err(Error::Unavailable { name: "the exact mutual information", cases });
            }
        };
        Ok(nats * LOG2_E)
    }

    /// An upper bound on E\[I\].
    ///
    /// It is log₂ E[det(I + a HHᴴ)] for Rayleigh fading, and for Rician fading with correlation at one
    /// end and up to 256 antennas. Otherwise it is the looser log₂ det(I + a E\[HHᴴ\]), from the better end.
    pub fn upper_bound(&self, snr: f64) -> Result<f64> {
        let (n_rx, n_tx) = self.shape();
        let gain = self.gain(snr)?;
        let has_white_end = is_white(&self.rx) || is_white(&self.tx);
        let tight = has_white_end && n_rx.max(n_tx) <= MAX_TIGHT_ANTENNAS;
        let nats = match &self.mean {
            Some(mean) if !tight => {
                let at_rx = jensen::mean_gram_nats(self.rx.values(), mean.as_ref(), gain)?;
                let at_tx = jensen::mean_gram_nats(self.tx.values(), mean.transpose(), gain)?;
                at_rx.min(at_tx)
            }
            _ => jensen::nats(self.jensen_coefficients()?, gain),
        };
        Ok(nats * LOG2_E)
    }

    /// For Rayleigh fading, or Rician fading with one white end.
    fn jensen_coefficients(&self) -> Result<&[f64]> {
        let cached = self.jensen.get_or_init(|| match &self.mean {
            None => jensen::rayleigh(self.rx.values(), self.tx.values()),
            Some(mean) if is_white(&self.tx) => jensen::rician(self.rx.values(), mean.as_ref()),
            Some(mean) => jensen::rician(self.tx.values(), mean.transpose()),
        });
        cached.as_deref().map_err(Clone::clone)
    }

    /// A lower bound on E\[I\]: Minkowski's, K log₂(1 + a exp(E[ln det W]/K)), which is tight at high SNR for
    /// Rayleigh fading whose larger end is uncorrelated.
    ///
    /// With a line of sight it is the better of that bound on the diffuse part and the I of the line of
    /// sight alone. Neither part can lower the other's mean, as log det is plurisubharmonic.
    pub fn lower_bound(&self, snr: f64) -> Result<f64> {
        let diffuse =
            minkowski::nats(self.rx.values(), self.tx.values(), self.gain(snr)?)? * LOG2_E;
        let steady = match &self.mean {
            Some(mean) => mutual_information(mean.as_ref(), snr * self.diffuse)?,
            None => 0.0,
        };
        Ok(diffuse.max(steady))
    }

    /// [`large_system_mi`] for this channel, which must have no line of sight.
    pub fn large_system_mi(&self, snr: f64) -> Result<f64> {
        if self.mean.is_some() {
            return Err(Error::Unavailable {
                name: "the large-system approximation",
                cases: "Rayleigh fading",
            });
        }
        let (n_rx, n_tx) = self.shape();
        let coupling = Mat::from_fn(n_rx, n_tx, |i, k| self.rx.values()[i] * self.tx.values()[k]);
        large_system_mi(coupling.as_ref(), snr)
    }
}
