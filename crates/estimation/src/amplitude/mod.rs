//! Fitting the fading laws to a record of amplitudes.

mod checks;
mod fits;
mod moments;
mod ranking;
mod record;

pub use moments::{leaky_keyhole_by_moments, n_rayleigh_by_moments, second_order_by_moments};
pub use ranking::{Law, LawFit, Ranking, rank_laws};
pub use record::Record;
