//! The paths of a model that is made of them, which the wideband and spherical array models need.

use std::sync::Arc;

use fadekit_core_math::{Result, Stream};
use fadekit_mimo_models::{Link, Multipath};

use super::parameters::STAND_IN_CARRIER_HZ;

/// The paths of the draw that a stream gives, at a time in seconds.
type Draw = dyn Fn(&mut Stream, f64) -> Result<Multipath> + Send + Sync;

/// Whether a model knows how far its waves have come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Distances {
    /// Its kind has only plane waves.
    Never,
    /// Its table could list them, but does not.
    Unlisted,
    Listed,
    /// From the places of its terminals and scatterers.
    Geometric,
}

#[derive(Clone)]
pub struct Rays {
    pub link: Link,
    pub carrier_hz: Option<f64>,
    pub distances: Distances,
    draw: Arc<Draw>,
}

impl Rays {
    /// Of plane waves. The `draw` must take the same numbers from a stream as the model's taps do.
    pub fn new(
        link: Link,
        carrier_hz: Option<f64>,
        draw: impl Fn(&mut Stream, f64) -> Result<Multipath> + Send + Sync + 'static,
    ) -> Self {
        let carrier_hz = carrier_hz.filter(|&carrier| carrier != STAND_IN_CARRIER_HZ);
        Self { link, carrier_hz, distances: Distances::Never, draw: Arc::new(draw) }
    }

    /// Likewise for paths that change only by their Doppler shifts.
    pub fn steady(
        link: Link,
        carrier_hz: Option<f64>,
        draw: impl Fn(&mut Stream) -> Multipath + Send + Sync + 'static,
    ) -> Self {
        Self::new(link, carrier_hz, move |stream, time| {
            Multipath::new(draw(stream).paths().iter().map(|path| path.after(time)).collect())
        })
    }

    pub fn with_distances(self, distances: Distances) -> Self {
        Self { distances, ..self }
    }

    /// The paths of the draw of this `index` under a `seed`, at a `time` in seconds.
    pub fn paths(&self, seed: u64, index: u64, time: f64) -> Result<Multipath> {
        (self.draw)(&mut Stream::new(seed, index), time)
    }
}
