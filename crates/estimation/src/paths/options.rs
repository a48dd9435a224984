//! The choices of the path estimator.

use fadekit_core_math::{Result, check};
use fadekit_mimo_models::ArrayModel;

/// A joint step costs the cube of the number of paths.
pub(super) const MOST_PATHS: usize = 500;

/// The choices of [`Sage`](super::Sage).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct SageOptions {
    /// The number of paths; by default it comes from the data.
    pub paths: Option<usize>,
    /// The most that may then be found, up to 500; by default 64.
    pub max_paths: usize,
    /// The probability that noise alone gives a path; by default 0.002.
    pub false_alarm: f64,
    /// Paths this far below the strongest are left out, from 0 to 80; by default 60.
    pub dynamic_range_db: f64,
    /// Whether to estimate and whiten dense multipath. By default that is done if the number of paths is free, and
    /// what they leave has a tail.
    pub dense_multipath: Option<bool>,
    /// Whether to estimate zenith angles. By default an array does so if it can on the horizon. A flat, level one
    /// cannot, and does so where the data ask for it.
    pub elevation: Option<bool>,
    /// By default the cheapest that explains the data. All but the narrowband one need the sounder's
    /// [carrier](fadekit_mimo_models::Sounder::with_carrier), and an array that knows its phase centres.
    pub array_model: Option<ArrayModel>,
    /// Whether to estimate each element's gain and phase with the paths, even if no error shows; by default not.
    pub calibrate: bool,
}

impl Default for SageOptions {
    fn default() -> Self {
        Self {
            paths: None,
            max_paths: 64,
            false_alarm: 0.002,
            dynamic_range_db: 60.0,
            dense_multipath: None,
            elevation: None,
            array_model: None,
            calibrate: false,
        }
    }
}

impl SageOptions {
    /// The number of paths if it is fixed, or else its limit.
    pub(super) fn most_paths(&self) -> usize {
        self.paths.unwrap_or(self.max_paths)
    }

    /// Whether dense multipath is estimated if the paths leave a tail, and only then.
    pub(super) fn looks_for_tail(&self) -> bool {
        self.dense_multipath.is_none() && self.paths.is_none()
    }

    pub(super) fn check(&self) -> Result<()> {
        check::within("the number of paths", self.most_paths() as f64, 1.0, MOST_PATHS as f64)?;
        check::within("the probability of a false alarm", self.false_alarm, 1e-100, 0.5)?;
        check::within("the dynamic range in dB", self.dynamic_range_db, 0.0, 80.0)?;
        Ok(())
    }
}
