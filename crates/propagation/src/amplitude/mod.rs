//! The laws of a fading amplitude R = |h| and of its power R², and error rates over them.

#[macro_use]
mod unit;

mod error_rate;
mod hoyt;
mod law;
mod log_normal;
mod n_rayleigh;
mod nakagami;
mod power;
mod rayleigh;
mod rice;
mod scattering;
mod suzuki;
mod twdp;
mod weibull;

pub use error_rate::Modulation;
pub use hoyt::Hoyt;
pub use law::Amplitude;
pub use log_normal::LogNormal;
pub use n_rayleigh::{DoubleRayleigh, NRayleigh};
pub use nakagami::Nakagami;
pub use power::Power;
pub use rayleigh::Rayleigh;
pub use rice::Rice;
pub use scattering::{LeakyKeyhole, MultipleScattering};
pub use suzuki::Suzuki;
pub use twdp::Twdp;
pub use weibull::Weibull;
