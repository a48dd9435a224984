//! What an estimate of clusters holds.

use fadekit_core_math::{Error, Result, wrap_angle};
use fadekit_mimo_models::{Cluster, ClusterDensity, Dimension, Dispersion};

use super::matching::{Linearised, nodes};
use super::mixture::Mixture;
use super::shape::{NARROWEST, Shape};
use super::weighting::Weighted;

/// One cluster that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EstimatedCluster {
    /// Its density's [`moments`](ClusterDensity::moments) are the estimates. With one polarisation at each end, it is
    /// taken to keep its polarisation; otherwise the powers that the sounder cannot show are zero.
    pub cluster: Cluster,
    /// The sum of the powers that show, halved if both ends are dual-polarised.
    pub power: f64,
    /// The standard error of that power.
    pub power_standard_error: f64,
    /// The standard error of each centre, spread and coupling, in its place. A spread below 1/150 of a resolution
    /// cell is given as that, with as large an error, and its couplings with an error of 1.
    pub standard_errors: Dispersion,
    /// Whether it is wider than the sounder can show in some dimension, or covers more resolution cells than the
    /// fit has rays for. Its spreads are then not to be relied on.
    pub too_wide: bool,
}

/// The result of [`ClusterEstimator::estimate_clusters`](super::ClusterEstimator::estimate_clusters).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClusterEstimate {
    /// Strongest first.
    pub clusters: Vec<EstimatedCluster>,
    /// The power of the white noise in one entry. `None` if it is lost in the errors of the clusters, as it is 30 dB below them.
    pub noise_power: Option<f64>,
    /// How many independent snapshots those in use are worth, from their correlation along the recording. If these
    /// are few, the clusters may be chance and the standard errors are too small.
    pub independent_snapshots: f64,
    /// The snapshots that were left out for values that are not finite, or a tone or an antenna of zeros.
    pub dropped_snapshots: usize,
    /// The tones that were left out for being so in most snapshots.
    pub dropped_tones: usize,
    /// Whether the fit came to rest.
    pub converged: bool,
    /// Whether the search stopped at the most clusters allowed.
    pub at_cluster_limit: bool,
}

/// The clusters and the noise power of a `mixture`, for data whose power was divided by `scale`.
pub(super) fn results(
    data: &Weighted,
    mixture: &Mixture,
    scale: f64,
) -> Result<(Vec<EstimatedCluster>, Option<f64>)> {
    /// Small enough for the moments to be linear in the pull.
    const PULL: f64 = 1e-5;
    if mixture.components.is_empty() {
        return Ok((Vec::new(), Some(scale * mixture.noise)));
    }
    let (modes, signal, groups) = (&data.modes, &data.modes.signal, data.groups() as f64);
    let pulled = Linearised::new(data, mixture)
        .pulled(mixture, PULL)
        .ok_or(Error::Singular { name: "the clusters' information" })?;
    let cluster = |k: usize| {
        let shape = mixture.components[k].shape(data);
        let values = |mixture: &Mixture| {
            let own = &mixture.components[k];
            (
                own.shape(data).folded(modes, &shape.centre).dispersion(&signal.free),
                scale * signal.power(own.powers.iter().copied()),
            )
        };
        let (fitted, others) = (values(mixture), Vec::from_iter(pulled.iter().map(values)));
        let error = |of: &dyn Fn(&(Dispersion, f64)) -> f64| {
            (others.iter().map(|other| (of(other) - of(&fitted)).powi(2)).sum::<f64>()
                / (groups * (groups - 1.0)))
                .sqrt()
                / PULL
        };
        let mut moments =
            shape.folded(modes, &shape.centre).bounded(modes)?.dispersion(&signal.free);
        let (mut errors, mut too_wide) =
            (Dispersion::default(), nodes(data, &shape, mixture.components.len())?.1);
        let units = signal.shown(&signal.resolutions(&modes.tones, &shape.centre));
        let unresolved = Dimension::ALL.map(|a| {
            units[a as usize].is_some_and(|unit| moments.spread(a) < 1.1 * NARROWEST * unit)
        });
        for a in Dimension::ALL {
            let least = if unresolved[a as usize] { moments.spread(a) } else { 0.0 };
            errors = errors.with(
                a,
                error(&|values| values.0.centre(a)),
                error(&|values| values.0.spread(a)).max(least),
            );
            errors = Dimension::ALL[..a as usize].iter().fold(errors, |errors, &b| {
                let blind = unresolved[a as usize] || unresolved[b as usize];
                errors.with_coupling(
                    a,
                    b,
                    if blind { 1.0 } else { error(&|values| values.0.coupling(a, b)) },
                )
            });
            too_wide |= moments.spread(a) > 0.0
                && moments.spread(a) >= 0.99 * Shape::widest(modes, a as usize);
            if a.is_azimuth() {
                moments = moments.with(a, wrap_angle(moments.centre(a)), moments.spread(a));
            }
        }
        let exact = ClusterDensity::from_moments(&moments);
        too_wide |= exact.is_err();
        let density = exact.or_else(|_| ClusterDensity::from_shape(&moments))?;
        let mut cluster =
            Cluster::new(density, if signal.entries().eq([(0, 0)]) { fitted.1 } else { 0.0 });
        signal
            .entries()
            .zip(&mixture.components[k].powers)
            .for_each(|((row, column), power)| cluster.powers[row][column] = scale * power);
        Ok(EstimatedCluster {
            cluster,
            power: fitted.1,
            power_standard_error: fitted.1 * error(&|values| values.1 / fitted.1),
            standard_errors: errors,
            too_wide,
        })
    };
    let mut clusters = (0..mixture.components.len()).map(cluster).collect::<Result<Vec<_>>>()?;
    clusters.sort_by(|a, b| b.power.total_cmp(&a.power));
    let scatter = pulled.iter().map(|other| (other.noise - mixture.noise).powi(2)).sum::<f64>()
        / (groups * (groups - 1.0));
    Ok((
        clusters,
        (mixture.noise > (3.0 * scatter.sqrt() / PULL).max(1e-3)).then_some(scale * mixture.noise),
    ))
}
