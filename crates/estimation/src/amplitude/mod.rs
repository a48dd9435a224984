//! Fitting the fading laws to a record of amplitudes.

mod bins;
mod checks;
mod dependence;
mod drift;
mod fits;
mod levels;
mod limits;
mod local_mean;
mod moments;
mod ranking;
mod record;
mod resolution;
mod step;

pub use dependence::Dependence;
pub use drift::{LevelDrift, level_drift};
pub use local_mean::{sliding_local_mean, unbiased_local_mean};
pub use moments::{leaky_keyhole_by_moments, n_rayleigh_by_moments, second_order_by_moments};
pub use ranking::{Law, LawFit, Ranking, rank_laws};
pub use record::Record;
pub use resolution::{PileUp, Reading, Resolution};
pub use step::Step;
