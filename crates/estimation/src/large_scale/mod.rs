//! Path loss and shadowing from drive tests.

mod checks;
mod drive_test;
mod floor;
mod knots;
mod local_means;
mod regression;
mod route;
mod shadowing;
mod slopes;

pub use checks::Doubt;
pub use drive_test::{DriveTest, ModelError};
pub use floor::readings_at_floor;
pub use local_means::local_means;
pub use route::is_out_of_route_order;
pub use shadowing::ShadowingEstimate;
pub use slopes::{Breakpoints, Coefficient, SlopeFit};
