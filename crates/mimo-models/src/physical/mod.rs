//! Models that draw propagation paths, and then let the arrays see them.

/// Implements the model traits for a model with a `link` field and a `draw_paths` method.
macro_rules! path_model {
    ($model:ty $(, $only_gaussians_fade:ident)?) => {
        crate::wideband::narrowband_by_taps!($model $(, $only_gaussians_fade)?);

        impl crate::WidebandModel for $model {
            fn draw_taps(&self, stream: &mut Stream, visit: crate::Visitor<'_>) {
                self.link.visit(self.draw_paths(stream).0, visit);
            }

            fn start(
                &self,
                sample_rate: f64,
                stream: &mut Stream,
            ) -> Result<Box<dyn fadekit_propagation::small_scale::TapGains>> {
                crate::wideband::Rays::of(&self.link, self.draw_paths(stream).paths())?
                    .start(self.link.shape(), sample_rate)
            }
        }
    };
}

mod cluster_spectrum;
mod finite_scatterer;
mod saleh_valenzuela;
mod single_bounce;
mod zwick;

pub use cluster_spectrum::{Cluster, ClusterSpectrum};
pub use finite_scatterer::{FiniteScatterer, PathFading};
pub use saleh_valenzuela::{ClusterDelays, SalehValenzuela, SalehValenzuelaParameters};
pub use single_bounce::{Scatterer, SingleBounce};
pub use zwick::{Zwick, ZwickParameters};
