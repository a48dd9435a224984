//! MIMO channel models. H is n_rx × n_tx, y = Hx + n, and vec stacks columns.
//!
//! ```
//! use fadekit_core_math::{Draws, RandomMatrix};
//! use fadekit_mimo_models::{Kronecker, exponential_correlation};
//!
//! let rx = exponential_correlation(4, 0.7)?;
//! let tx = exponential_correlation(2, 0.3)?;
//! let channels = Kronecker::new(rx.as_ref(), tx.as_ref())?.draw_batch(Draws::new(10_000))?;
//! assert!((channels.mean_power() - 1.0).abs() < 0.03);
//! # Ok::<(), fadekit_core_math::Error>(())
//! ```

mod analytical;
mod arrays;
mod correlation;
mod dispersion;
mod indoor_scene;
mod lagrange;
mod paths;
mod physical;
mod sounder;
mod standard;
mod synthesiser;
mod variates;
mod wavefronts;
mod wideband;

pub use analytical::{
    DiagonallyCorrelated, FullCorrelation, Iid, Independent, Knowledge, Kronecker, MaxEntropy,
    Pinhole, Rician, VirtualChannel, Weichselberger,
};
pub use arrays::{
    ArrayModel, ArrayResponse, Coupled, Direction, Element, Field, GaussianBeam, IdealArray,
    MeasuredArray, PatternSample, Pose, Posed, Turntable, dipole_coupling, lead,
};
pub use correlation::exponential_correlation;
pub use dispersion::{ClusterDensity, DirectionDelay, Dispersion, Kent};
pub use indoor_scene::IndoorScene;
pub use paths::{Dimension, Link, Multipath, Path};
pub use physical::{
    Cluster, ClusterDelays, ClusterSpectrum, FiniteScatterer, PathFading, SalehValenzuela,
    SalehValenzuelaParameters, Scatterer, SingleBounce, Zwick, ZwickParameters,
};
pub use sounder::{Sounder, Timing};
pub use standard::{Cdl, CdlModel, CorrelationLevel, LinkDirection, TgnChannel, TgnParameters};
pub use synthesiser::Visitor;
pub use wideband::{Broadband, MimoTap, WidebandModel};
