//! Fading in time and frequency. Times are in seconds and frequencies in Hz.
//!
//! ```
//! use fadekit_core_math::{Complex64, Stream};
//! use fadekit_propagation::small_scale::{Convolver, FadingMethod, ScatteringFunction, TappedDelayLine};
//!
//! let vehicular = ScatteringFunction::standard("itu-veha", 350.0)?;
//! let line = TappedDelayLine::new(&vehicular, 30.72e6, FadingMethod::Spectral, &mut Stream::new(0, 0))?;
//! let mut channel = Convolver::new(line)?;
//! let mut received = Vec::new();
//! channel.process(&[Complex64::ONE; 5000], &mut received)?;
//! channel.finish(&mut received);
//! assert_eq!(received.len(), 5000);
//! # Ok::<(), fadekit_core_math::Error>(())
//! ```

mod angular_density;
mod bello;
mod coherence;
mod delay_line;
mod delay_profile;
pub mod doppler;
mod generator;
mod lutz;
mod route;
mod scattering_function;
mod standard;

pub use angular_density::AngularDensity;
pub use bello::SystemFunctions;
pub use delay_line::{Convolver, TapGains, TappedDelayLine, fractional_delay};
pub use delay_profile::DelayProfile;
pub use generator::{Fading, FadingMethod, FadingPlan};
pub use lutz::{Lutz, LutzFading};
pub use route::{Route, RouteSample};
pub use scattering_function::{Classification, ScatteringFunction, Tap};
