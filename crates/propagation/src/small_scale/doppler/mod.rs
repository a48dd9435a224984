//! Doppler spectra, and the second-order statistics of the fading that they describe.

mod angular;
mod both_ends;
mod envelope;
mod mixture;
mod shapes;
mod spectrum;

pub use angular::Angular;
pub use both_ends::BothEnds;
pub use envelope::rayleigh_envelope_autocovariance;
pub use mixture::{Cost207, Mixture, Specular};
pub use shapes::{Bell, Flat, Gaussian, Jakes};
pub(super) use spectrum::diffuse_power;
pub use spectrum::{DopplerSpectrum, Line, diffuse_autocorrelation};
