//! A cluster from the moments of weighted paths.

use fadekit_core_math::{Result, check};
use fadekit_mimo_models::{Cluster, ClusterDensity, Dimension, Multipath};

use super::selection::moments;
use crate::{Fit, Fitted, Goodness};

/// The density with the paths' [moments](Multipath::dispersion), and their summed powers. It needs more paths than
/// dimensions that they spread over. In the likelihood each path counts by its power.
impl Fit<Multipath> for Cluster {
    fn fit(data: &Multipath) -> Result<Fitted<Self>> {
        let dispersion = data.dispersion();
        let paths = Vec::from_iter(data.paths().iter().filter(|path| path.power() > 0.0));
        let dimensions = Dimension::ALL.iter().filter(|&&a| dispersion.spread(a) > 0.0).count();
        check::at_least("paths for a cluster's moments", paths.len(), dimensions + 1)?;

        let mut model = Self::new(ClusterDensity::from_moments(&dispersion)?, 0.0);
        let mut weighted_sum = 0.0;
        for path in &paths {
            for (power, gain) in
                model.powers.as_flattened_mut().iter_mut().zip(path.gain.as_flattened())
            {
                *power += gain.norm_sqr();
            }
            weighted_sum +=
                path.power() * model.density.ln_density(Dimension::ALL.map(|a| a.of(path)))?;
        }
        let goodness = Goodness {
            log_likelihood: (dimensions > 0)
                .then(|| weighted_sum / model.power() * paths.len() as f64),
            parameters: moments(dimensions),
            observations: paths.len(),
        };
        Ok(Fitted { model, goodness })
    }
}
