//! Median path loss between isotropic antennas. `docs/path-loss.md` says how well each model is known.

mod free_space;
mod geometry;
mod hata;
mod knife_edge;
mod lee;
mod log_distance;
mod maciel_bertoni_xia;
mod model;
mod okumura;
mod piecewise;
mod tgn;
mod tr38901;
mod two_ray;
mod walfisch_bertoni;
mod walfisch_ikegami;

pub use free_space::FreeSpace;
use free_space::free_space_db;
pub use geometry::{Environment, Street, Terminals};
pub use hata::{Cost231Hata, Hata};
pub use knife_edge::KnifeEdge;
pub use lee::{Lee, LeeArea};
pub use log_distance::LogDistance;
pub use maciel_bertoni_xia::MacielBertoniXia;
pub use model::{Extrapolated, PathLoss, Validity};
pub use okumura::Okumura;
pub use piecewise::Piecewise;
pub use tgn::{Tgn, TgnModel};
pub use tr38901::{Scenario, Tr38901};
pub use two_ray::{Ground, TwoRay};
pub use walfisch_bertoni::WalfischBertoni;
pub use walfisch_ikegami::WalfischIkegami;
