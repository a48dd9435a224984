//! How many clusters there are.
//!
//! They are added one at a time, and all are fitted anew after each. A new one stays if the fall in
//! cost is large beside its scatter among the groups of snapshots, which needs no law for the data.

use fadekit_core_math::{Result, check, db_to_power};

use super::mixture::{Component, Mixture};
use super::options::ClusterOptions;
use super::revision::{Settled, extended, merged, settle};
use super::weighting::{Weighted, variance_of_mean};
use crate::mean;
use crate::sounding::signal::Signal;
use crate::sounding::stack::Stack;

/// More snapshots than this would show the error of the rays, and any flaw in a cluster's shape, as further clusters.
const CREDIBLE_SNAPSHOTS: usize = 200;
/// The power in a beam counts for no more snapshots than this, so that only a gross excess is certain.
const BEAM_SNAPSHOTS: usize = 10;
/// Rounds of the fit before a new cluster is first judged, and at most.
const TRIAL: usize = 2;
const ROUNDS: usize = 24;
/// The share of the needed significance that it must have by then.
const PROMISING: f64 = 0.5;
/// Added to the χ² that chance reaches, this makes a false cluster some e¹⁰ times rarer.
const MARGIN: f64 = 20.0;

/// The centres, spreads and couplings of a cluster in so many `dimensions`.
pub(super) fn moments(dimensions: usize) -> usize {
    dimensions * (dimensions + 3) / 2
}

/// The limits of the search.
pub(super) struct Selection {
    options: ClusterOptions,
    /// The most clusters that are looked for.
    most: usize,
    /// The significance that each must have.
    needed: f64,
}

impl Selection {
    pub fn new(signal: &Signal, stack: &Stack, options: ClusterOptions) -> Result<Self> {
        let unknowns = moments(signal.free.len()) + signal.gains();
        // A mode of n entries has about 2n − 1 real correlations, if it is regular. The noise takes one.
        let correlations =
            stack.sizes.iter().fold(1usize, |all, size| all.saturating_mul(2 * size - 1));
        let room = (correlations - 1) / unknowns;
        check::at_most(
            "the number of clusters, for so small a sounder,",
            options.clusters.unwrap_or(1),
            room,
        )?;
        Ok(Self {
            options,
            most: options.clusters.unwrap_or(options.max_clusters).min(room),
            // The tail of χ² with a cluster's unknowns, over all the places that were searched.
            needed: 2.0 * (unknowns as f64 + (stack.length() as f64).ln()) + MARGIN,
        })
    }

    fn is_fixed(&self) -> bool {
        self.options.clusters.is_some()
    }

    /// Whether the search stopped at this `mixture` for want of room.
    pub fn is_at_limit(&self, mixture: &Mixture) -> bool {
        !self.is_fixed() && mixture.components.len() == self.most
    }

    /// `progress` is told the number of clusters each time that it grows.
    pub fn fit(&self, data: &Weighted, mut progress: impl FnMut(usize)) -> Result<Settled> {
        let mut best = Settled { mixture: Mixture::only_noise(data), converged: true };
        while best.mixture.components.len() < self.most
            && (self.is_fixed() || best.converged)
            && let Some(more) = self.one_more(data, &best.mixture)?
        {
            best = more;
            progress(best.mixture.components.len());
        }
        // An early cluster may have been caught on one half of a wide one.
        while !self.is_fixed()
            && let Some(fewer) = merged(data, &best.mixture)?
        {
            let fewer = settle(data, fewer, ROUNDS)?;
            if significance(data, &fewer.mixture, &best.mixture) > self.needed {
                break;
            }
            best = fewer;
        }
        Ok(best)
    }

    /// The `mixture` with a further cluster, if there is one.
    fn one_more(&self, data: &Weighted, mixture: &Mixture) -> Result<Option<Settled>> {
        let (trial, ratio) = extended(data, mixture)?;
        let certain = self.is_fixed() || self.stands_out(ratio, data.stack.count());
        let trial = settle(data, trial, TRIAL)?.mixture;
        if !certain && significance(data, mixture, &trial) < PROMISING * self.needed {
            return Ok(None);
        }
        let trial = settle(data, trial, ROUNDS)?;
        let real = certain || significance(data, mixture, &trial.mixture) > self.needed;
        let stays = self.is_fixed() || real && self.in_range(&trial.mixture);
        Ok(stays.then_some(trial))
    }

    /// Whether a beam with this `ratio` of seen to expected power is evidence enough. Among few
    /// `snapshots` a cluster's own fading hides it from the other test, however far it stands out.
    fn stands_out(&self, ratio: f64, snapshots: usize) -> bool {
        // Twice the log-likelihood ratio of one exponentially distributed power.
        let evidence = 2.0 * (ratio - 1.0 - ratio.ln());
        snapshots < CREDIBLE_SNAPSHOTS
            && snapshots.min(BEAM_SNAPSHOTS) as f64 * evidence > self.needed
    }

    fn in_range(&self, mixture: &Mixture) -> bool {
        let powers = || mixture.components.iter().map(Component::power);
        let weakest = powers().fold(f64::INFINITY, f64::min);
        let strongest = powers().fold(0.0, f64::max);
        weakest * db_to_power(self.options.dynamic_range_db) >= strongest
    }
}

/// The square of twice the fall in cost, over the variance that the scatter of the groups gives the
/// fall. For a cluster that is not there it is about χ².
fn significance(data: &Weighted, without: &Mixture, with: &Mixture) -> f64 {
    let falls =
        Vec::from_iter(without.costs(data).iter().zip(with.costs(data)).map(|(a, b)| a - b));
    let fall = mean(&falls);
    let surplus = (data.stack.count() as f64 / CREDIBLE_SNAPSHOTS as f64).max(1.0);
    let variance = variance_of_mean(falls.iter().map(|each| each - fall)) * surplus;
    4.0 * fall.max(0.0).powi(2) / variance.max(f64::MIN_POSITIVE)
}
