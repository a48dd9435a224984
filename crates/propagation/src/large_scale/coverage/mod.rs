//! Reliability and interference outage under log-normal shadowing.

mod cell;
mod interference;
mod reliability;

pub use cell::Cell;
pub use interference::{Interference, log_normal_sum};
pub use reliability::{area_reliability, edge_reliability_for_area, fade_margin_db};
