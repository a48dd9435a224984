//! The unit in which the sources of filtered noise hand their samples to the interpolator.
//!
//! Hop k is the slow samples from k·[`HOP`] on. They depend on the seed and k alone, so a source can be asked for any hop.

/// Slow samples that a source makes at a time.
pub(super) const HOP: usize = 4096;
