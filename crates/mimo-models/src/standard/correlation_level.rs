//! The antenna correlation of 3GPP's performance tests.

use fadekit_core_math::{Complex64, Error, Mat, Result, check};

use super::LinkDirection;
use crate::FullCorrelation;

/// The levels of TS 38.101-4 (downlink) and TS 38.104 (uplink), for co-polar linear arrays.
///
/// ```
/// use std::sync::Arc;
/// use fadekit_mimo_models::{Broadband, CorrelationLevel, LinkDirection};
/// use fadekit_propagation::small_scale::ScatteringFunction;
///
/// let spatial = CorrelationLevel::Medium.model(2, 4, LinkDirection::Downlink)?;
/// let model = Broadband::separable(ScatteringFunction::tdl("tdl-c", 300e-9, 100.0)?, Arc::new(spatial))?;
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum CorrelationLevel {
    /// None.
    Low,
    /// 0.3 between the outer antennas of the transmitter, and 0.9 between the receiver's.
    Medium,
    /// 0.3 at the base station and 0.3874 at the terminal; downlink only.
    MediumA,
    /// 0.9 at both ends.
    High,
}

impl CorrelationLevel {
    /// R_tx ⊗ R_rx with R_ik = r^(((i − k)/(n − 1))²), for 1, 2 or 4 antennas an end. Where the
    /// standards load the diagonal to keep their printed matrices definite, so does this.
    pub fn model(
        self,
        n_rx: usize,
        n_tx: usize,
        direction: LinkDirection,
    ) -> Result<FullCorrelation> {
        for n in [n_rx, n_tx] {
            check::that(
                "the number of antennas at a 3GPP correlation level",
                n as f64,
                matches!(n, 1 | 2 | 4),
                "1, 2 or 4",
            )?;
        }
        let downlink = direction == LinkDirection::Downlink;
        let (rx, tx) = match self {
            Self::Low => (0.0, 0.0),
            Self::Medium => (0.9, 0.3),
            Self::MediumA if downlink => (0.3874, 0.3),
            Self::MediumA => {
                return Err(Error::Unavailable {
                    name: "the level medium A",
                    cases: "the downlink",
                });
            }
            Self::High => (0.9, 0.9),
        };
        let loading = match (self, n_tx, n_rx, downlink) {
            (Self::High | Self::Medium, 4, 4, _) => 0.00012,
            (Self::High, 4, 2, true) | (Self::Medium, 2, 4, true) | (Self::High, 2, 4, false) => {
                0.00010
            }
            _ => 0.0,
        };
        let end = |r: f64, n: usize, i: usize, k: usize| {
            if i == k { 1.0 } else { r.powf((i.abs_diff(k) as f64 / (n - 1) as f64).powi(2)) }
        };
        let entry = |i: usize, k: usize| {
            end(tx, n_tx, i / n_rx, k / n_rx) * end(rx, n_rx, i % n_rx, k % n_rx)
        };
        let matrix = Mat::from_fn(n_rx * n_tx, n_rx * n_tx, |i, k| {
            Complex64::from((entry(i, k) + loading * f64::from(i == k)) / (1.0 + loading))
        });
        FullCorrelation::new(n_rx, n_tx, matrix.as_ref())
    }
}
