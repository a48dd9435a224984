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
        let (rx, tx) = match self {
            Self::Low => (0.0, 0.0),
            Self::Medium => (0.9, 0.3),
            Self::MediumA if direction == LinkDirection::Downlink => (0.3874, 0.3),
            Self::MediumA => {
                return Err(Error::Unavailable {
                    name: "the level medium A",
                    cases: "the downlink",
                });
            }
            Self::High => (0.9, 0.9),
        };
        let loading = self.diagonal_loading(n_rx, n_tx, direction);
        let matrix = Mat::from_fn(n_rx * n_tx, n_rx * n_tx, |i, k| {
            if i == k {
                return Complex64::ONE;
            }
            let at_tx = pair_correlation(tx, n_tx, (i / n_rx).abs_diff(k / n_rx));
            let at_rx = pair_correlation(rx, n_rx, (i % n_rx).abs_diff(k % n_rx));
            Complex64::from(at_tx * at_rx / (1.0 + loading))
        });
        FullCorrelation::new(n_rx, n_tx, matrix.as_ref())
    }

    /// The a of the standards' (R + aI)/(1 + a).
    fn diagonal_loading(self, n_rx: usize, n_tx: usize, direction: LinkDirection) -> f64 {
        use LinkDirection::{Downlink, Uplink};
        match (self, n_tx, n_rx, direction) {
            (Self::High | Self::Medium, 4, 4, _) => 0.00012,
            (Self::High, 4, 2, Downlink)
            | (Self::Medium, 2, 4, Downlink)
            | (Self::High, 2, 4, Uplink) => 0.00010,
            _ => 0.0,
        }
    }
}

/// Of two of so many `antennas` that lie so many places `apart`, if the outer two have the correlation `outer`.
fn pair_correlation(outer: f64, antennas: usize, apart: usize) -> f64 {
    if apart == 0 { 1.0 } else { outer.powf((apart as f64 / (antennas - 1) as f64).powi(2)) }
}
