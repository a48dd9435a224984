//! The choices of the path estimator.

use fadekit_core_math::{Result, check};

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
    /// Whether to estimate zenith angles. By default an array does so if it can on the horizon, which a flat, horizontal one cannot.
    pub elevation: Option<bool>,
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
        }
    }
}

impl SageOptions {
    /// The number of paths if it is fixed, or else its limit.
    pub(super) fn most_paths(&self) -> usize {
        self.paths.unwrap_or(self.max_paths)
    }

    pub(super) fn check(&self) -> Result<()> {
        check::within("the number of paths", self.most_paths() as f64, 1.0, MOST_PATHS as f64)?;
        check::within("the probability of a false alarm", self.false_alarm, 1e-100, 0.5)?;
        check::within("the dynamic range in dB", self.dynamic_range_db, 0.0, 80.0)?;
        Ok(())
    }
}
