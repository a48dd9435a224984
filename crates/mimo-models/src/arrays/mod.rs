//! Antenna arrays. Lengths are in wavelengths of the carrier.

mod beam;
mod calibrated;
mod coupling;
mod direction;
mod element;
mod ideal;
mod measured;
mod pose;
mod response;
mod turntable;
mod wavefront;

pub use beam::GaussianBeam;
pub(crate) use calibrated::Calibrated;
pub use coupling::{Coupled, dipole_coupling};
pub use direction::Direction;
pub use element::Element;
pub use ideal::IdealArray;
pub use measured::{MeasuredArray, PatternSample};
pub use pose::{Pose, Posed};
pub use response::{ArrayResponse, Field};
pub(crate) use response::{
    HORIZONTAL, POLARISATION_PAIRS, POLARISATIONS, VERTICAL, correlation_over, horizon_rays,
    responses,
};
pub use turntable::Turntable;
pub use wavefront::{ArrayModel, lead};
