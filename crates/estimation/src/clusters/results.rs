//! A fitted mixture as clusters, with standard errors by the infinitesimal jackknife.
//!
//! Each group of snapshots is given a little more weight, and one Gauss–Newton step shows how the
//! fit would follow. The scatter of any figure over those pulled fits gives its standard error.

use fadekit_core_math::{Error, Result, wrap_angle};
use fadekit_mimo_models::{Cluster, ClusterDensity, Dimension, Dispersion};

use super::estimate::EstimatedCluster;
use super::matching::pulled;
use super::mixture::Mixture;
use super::revision::lacks_nodes;
use super::shape::{NARROWEST, Shape};
use super::weighting::{Weighted, variance_of_mean};
use crate::sounding::modes::Modes;

/// Small enough for the moments to be linear in the pull.
const PULL: f64 = 1e-5;
/// The noise is reported if it is so many standard errors above zero, and within 30 dB of the data.
const NOISE_ERRORS: f64 = 3.0;
const LEAST_NOISE: f64 = 1e-3;
/// A spread within these factors of the narrowest or the widest is taken to be held there.
const AT_NARROWEST: f64 = 1.1;
const AT_WIDEST: f64 = 0.99;

/// Something of the fit, and the same of each pulled one.
struct Jackknife<T> {
    fitted: T,
    pulled: Vec<T>,
}

impl<T> Jackknife<T> {
    fn map<U>(&self, figure: impl Fn(&T) -> U) -> Jackknife<U> {
        Jackknife { fitted: figure(&self.fitted), pulled: self.pulled.iter().map(figure).collect() }
    }

    fn standard_error(&self, figure: impl Fn(&T) -> f64) -> f64 {
        let fitted = figure(&self.fitted);
        variance_of_mean(self.pulled.iter().map(|each| figure(each) - fitted)).sqrt() / PULL
    }
}

/// The clusters and the noise power of a `mixture`, for data whose power was divided by `scale`.
pub(super) fn results(
    data: &Weighted,
    mixture: Mixture,
    scale: f64,
) -> Result<(Vec<EstimatedCluster>, Option<f64>)> {
    let count = mixture.components.len();
    let noise = mixture.noise;
    if count == 0 {
        return Ok((Vec::new(), Some(scale * noise)));
    }
    let pulled = pulled(data, &mixture, PULL)
        .ok_or(Error::Singular { name: "the clusters' information" })?;
    let mixtures = Jackknife { fitted: mixture, pulled };
    let mut clusters =
        (0..count).map(|k| cluster(data, &mixtures, k, scale)).collect::<Result<Vec<_>>>()?;
    clusters.sort_by(|a, b| b.power.total_cmp(&a.power));
    let least = (NOISE_ERRORS * mixtures.standard_error(|each| each.noise)).max(LEAST_NOISE);
    Ok((clusters, (noise > least).then_some(scale * noise)))
}

/// Component `k` of the `mixtures`.
fn cluster(
    data: &Weighted,
    mixtures: &Jackknife<Mixture>,
    k: usize,
    scale: f64,
) -> Result<EstimatedCluster> {
    let modes = &data.modes;
    let signal = &modes.signal;
    let own = &mixtures.fitted.components[k];
    let shape = own.shape(data);
    let shapes = mixtures.map(|each| each.components[k].shape(data).folded(modes, &shape.centre));
    let moments = with_wrapped_azimuths(shapes.fitted.bounded(modes)?.dispersion(&signal.free));
    let powers =
        mixtures.map(|each| scale * signal.power(each.components[k].powers.iter().copied()));
    let power = powers.fitted;

    let exact = ClusterDensity::from_moments(&moments);
    let too_wide = lacks_nodes(data, &shape, mixtures.fitted.components.len())?
        || is_at_widest(modes, &moments)
        || exact.is_err();
    let density = exact.or_else(|_| ClusterDensity::from_shape(&moments))?;
    let mut cluster = Cluster::new(density, if signal.is_scalar() { power } else { 0.0 });
    for ((row, column), power) in signal.entries().zip(&own.powers) {
        cluster.powers[row][column] = scale * power;
    }

    let units = modes.resolutions(&shape.centre);
    let is_unresolved = |a: Dimension| {
        signal
            .value_in(a, &units)
            .is_some_and(|unit| moments.spread(a) < AT_NARROWEST * NARROWEST * unit)
    };
    let dispersions = shapes.map(|shape| shape.dispersion(&signal.free));
    Ok(EstimatedCluster {
        cluster,
        power,
        // As a ratio, since the square of a power may overflow.
        power_standard_error: power * powers.standard_error(|each| each / power),
        standard_errors: standard_errors(&dispersions, &moments, is_unresolved),
        too_wide,
    })
}

fn with_wrapped_azimuths(mut moments: Dispersion) -> Dispersion {
    for a in Dimension::ALL.into_iter().filter(|a| a.is_azimuth()) {
        moments = moments.with(a, wrap_angle(moments.centre(a)), moments.spread(a));
    }
    moments
}

fn is_at_widest(modes: &Modes, moments: &Dispersion) -> bool {
    modes.signal.free.iter().any(|&parameter| {
        moments.spread(parameter.dimension()) >= AT_WIDEST * Shape::widest(modes, parameter)
    })
}

/// Of the reported `moments`. A spread that is unresolved may as well be zero, and its couplings anything.
fn standard_errors(
    dispersions: &Jackknife<Dispersion>,
    moments: &Dispersion,
    is_unresolved: impl Fn(Dimension) -> bool,
) -> Dispersion {
    let mut errors = Dispersion::default();
    for (i, a) in Dimension::ALL.into_iter().enumerate() {
        let of_centre = dispersions.standard_error(|each| each.centre(a));
        let of_spread = dispersions.standard_error(|each| each.spread(a));
        let least = if is_unresolved(a) { moments.spread(a) } else { 0.0 };
        errors = errors.with(a, of_centre, of_spread.max(least));
        for &b in &Dimension::ALL[..i] {
            let of_coupling = if is_unresolved(a) || is_unresolved(b) {
                1.0
            } else {
                dispersions.standard_error(|each| each.coupling(a, b))
            };
            errors = errors.with_coupling(a, b, of_coupling);
        }
    }
    errors
}
