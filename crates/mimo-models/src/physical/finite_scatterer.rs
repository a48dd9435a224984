//! The finite scatterer model.

use fadekit_core_math::{Complex64, Error, Mat, Result, Stream};

use crate::{Link, Multipath};

/// What changes from one draw of a [`FiniteScatterer`] to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum PathFading {
    /// Nothing: the paths are those of a ray tracer or a measurement.
    Fixed,
    /// Each path's phase, evenly.
    #[default]
    RandomPhase,
    /// Each path's gain, by a Gaussian factor.
    Rayleigh,
}

/// Given paths that fade independently (Burr): H = Σ g_l C_rx A_l C_txᵀ. Paths may share a direction at either end.
///
/// ```
/// use fadekit_mimo_models::{Direction, FiniteScatterer, Link, Multipath, Path, PathFading};
///
/// let path = Path::new(1e-4.into(), Direction::horizontal(-1.0)?, Direction::horizontal(0.3)?);
/// let model = FiniteScatterer::new(Link::half_wave(4, 2)?, Multipath::new(vec![path])?, PathFading::Rayleigh).normalised()?;
/// assert!((model.correlation()?[(7, 7)].re - 1.0).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct FiniteScatterer {
    paths: Multipath,
    link: Link,
    fading: PathFading,
}

fadekit_core_math::opaque_debug!(FiniteScatterer);

impl FiniteScatterer {
    /// The `paths` keep their gains; the link's motion adds to their Doppler shifts.
    pub fn new(link: Link, mut paths: Multipath, fading: PathFading) -> Self {
        for path in &mut paths.0 {
            *path = link.moving(*path);
        }
        Self { paths, link, fading }
    }

    /// Scaled so that the paths' powers at the antennas add up to 1 an entry.
    pub fn normalised(mut self) -> Result<Self> {
        let mut energy = 0.0;
        self.link.visit(self.paths.paths().iter().copied(), &mut |_, h| {
            energy += h.iter().map(Complex64::norm_sqr).sum::<f64>()
        });
        if !energy.is_normal() {
            return Err(Error::AllZero { name: "what the antennas receive of the paths" });
        }
        let factor = (self.link.size() as f64 / energy).sqrt();
        for path in &mut self.paths.0 {
            *path = path.scaled(factor.into());
        }
        Ok(self)
    }

    /// The paths of one draw.
    pub fn draw_paths(&self, stream: &mut Stream) -> Multipath {
        let fade = |path: &crate::Path| match self.fading {
            PathFading::Fixed => *path,
            PathFading::RandomPhase => path.turned(stream),
            PathFading::Rayleigh => path.scaled(stream.complex_normal()),
        };
        Multipath(self.paths.paths().iter().map(fade).collect())
    }

    /// R_H = Σ vec H_l vec H_lᴴ over the paths. For fixed paths it is the mean over their phases.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        self.link.correlation(self.paths.paths().iter().copied())
    }
}

path_model!(FiniteScatterer);
