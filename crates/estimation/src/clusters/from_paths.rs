//! A cluster from the moments of weighted paths.

use fadekit_core_math::{Result, check};
use fadekit_mimo_models::{Cluster, ClusterDensity, Dimension, Multipath};

use crate::{Fit, Fitted, Goodness};

/// The density with the paths' [moments](Multipath::dispersion), and their summed powers. It needs more paths than
/// dimensions that they spread over. In the likelihood each path counts by its power.
impl Fit<Multipath> for Cluster {
    fn fit(data: &Multipath) -> Result<Fitted<Self>> {
        let (moments, paths) = (
            data.dispersion(),
            Vec::from_iter(data.paths().iter().filter(|path| path.power() > 0.0)),
        );
        let count = Dimension::ALL.iter().filter(|&&a| moments.spread(a) > 0.0).count();
        check::at_least("paths for a cluster's moments", paths.len(), count + 1)?;
        let mut model = Self::new(ClusterDensity::from_moments(&moments)?, 0.0);
        let mut weighted = 0.0;
        for path in &paths {
            model
                .powers
                .as_flattened_mut()
                .iter_mut()
                .zip(path.gain.as_flattened())
                .for_each(|(power, gain)| *power += gain.norm_sqr());
            weighted +=
                path.power() * model.density.ln_density(Dimension::ALL.map(|a| a.of(path)))?;
        }
        let log_likelihood = (count > 0).then(|| weighted / model.power() * paths.len() as f64);
        Ok(Fitted {
            model,
            goodness: Goodness {
                log_likelihood,
                parameters: count * (count + 3) / 2,
                observations: paths.len(),
            },
        })
    }
}
