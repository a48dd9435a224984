//! The choice among families of models, by cross-validation on blocks.

use fadekit_core_math::{MatrixBatch, Result, parallel};

use super::blocking::{repeats_each_sweep, variance_of_mean};
use super::ensemble::Ensemble;
use super::grid::Place;
use super::likeliest::Family;
use super::moments::SMALL_ORDER;
use super::parts::{matrices_at, size_of};
use super::rate::{influences, rates};
use crate::spread_evenly;

/// A loss of more standard errors than this is significant.
const STANDARD_ERRORS: f64 = 2.0;
/// In nats an entry. Families that coincide, as with one antenna at an end, differ by less.
const ROUNDING: f64 = 1e-6;

const FOLDS: usize = 5;

// More data than this would only find differences that matter to no figure.
const MOST_MATRICES: usize = 50_000;
const MOST_ENTRIES: usize = 1 << 22;
/// Their models have many parameters, and would lose to smaller ones if they saw few matrices.
const MOST_ENTRIES_OF_LARGE_ARRAYS: usize = 6 << 20;

/// How a kind of model does on matrices that it was not fitted to.
///
/// The ensemble is cut into five stretches, and each is scored under the likeliest model of that kind
/// for the other four. If n_rx·n_tx is above 256, only one or two are scored. The stretches are runs
/// of samples, or of tones if every sweep shows the same channel. A long ensemble is thinned first.
/// [`validate`](super::validate) has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct HeldOut {
    /// How far its mean log-likelihood lies below that of the likeliest kind, in nats a matrix.
    pub loss: f64,
    /// Of that loss, from blocks. A loss of more than twice this is significant.
    pub standard_error: f64,
}

pub(super) struct Selection {
    /// For each candidate.
    pub held_out: Vec<Option<HeldOut>>,
    pub best: usize,
}

impl Selection {
    /// Among one or more `candidates`, each with its number of parameters, for an `ensemble` of which
    /// this share of the power is white `noise`.
    pub fn new(ensemble: &Ensemble, noise: f64, candidates: &[(Family, usize)]) -> Result<Self> {
        let size = size_of(ensemble.matrices());
        let folds = Folds::new(ensemble)?;
        let families = Vec::from_iter(candidates.iter().map(|(family, _)| family));
        let found = parallel::map(folds.scored, |fold| folds.score(fold, &families, noise));
        let found = found.into_iter().collect::<Result<Vec<_>>>()?;
        // One fold after another.
        let joined = |family: usize| {
            let parts: Option<Vec<&[f64]>> =
                found.iter().map(|fold| fold[family].as_deref()).collect();
            parts.map(|parts| parts.concat())
        };
        let scores = Vec::from_iter((0..families.len()).map(joined));
        let places = Vec::from_iter((0..folds.scored).flat_map(|fold| folds.places_in(fold)));

        let likeliest =
            scores.iter().flatten().max_by(|a, b| crate::mean(a).total_cmp(&crate::mean(b)));
        let compare = |own: &Option<Vec<f64>>| {
            let losses =
                Vec::from_iter(likeliest?.iter().zip(own.as_ref()?).map(|(top, own)| top - own));
            let standard_error = variance_of_mean(&losses, &places)?.sqrt();
            Some(HeldOut { loss: crate::mean(&losses), standard_error })
        };
        let held_out = Vec::from_iter(scores.iter().map(compare));
        let is_worse = |k: usize| {
            held_out[k].is_none_or(|HeldOut { loss, standard_error }| {
                loss > STANDARD_ERRORS * standard_error + ROUNDING * size as f64
            })
        };
        let best = (0..candidates.len()).min_by_key(|&k| {
            let (_, parameters) = candidates[k];
            (is_worse(k), parameters)
        });
        Ok(Self { best: best.unwrap_or(0), held_out })
    }
}

/// The matrices that take part, and the fold of each.
struct Folds<'a> {
    matrices: &'a MatrixBatch,
    /// So many of the folds are held out in turn.
    scored: usize,
    indices: Vec<usize>,
    places: Vec<Place>,
    folds: Vec<usize>,
}

impl<'a> Folds<'a> {
    fn new(ensemble: &'a Ensemble) -> Result<Self> {
        let matrices = ensemble.matrices();
        let size = size_of(matrices);
        // Each fold that is scored fits every family anew, which is the main cost for large arrays.
        let (scored, most_entries) = match matrices.entries().len() {
            _ if size <= SMALL_ORDER => (FOLDS, MOST_ENTRIES),
            ..=MOST_ENTRIES => (2, MOST_ENTRIES),
            _ => (1, MOST_ENTRIES_OF_LARGE_ARRAYS),
        };
        let most = (most_entries / size).clamp(FOLDS * FOLDS, MOST_MATRICES);
        let indices = spread_evenly(matrices.count(), most);
        let all_places = ensemble.grid().places(matrices.count())?;
        let places = Vec::from_iter(indices.iter().map(|&index| all_places[index]));

        // Cuts fall between samples where there are enough, or else between sweeps.
        let axes: &[fn(&Place) -> usize] = if is_static(ensemble, &indices, &places)? {
            &[|place| place.tone]
        } else {
            &[|place| place.sample, |place| place.sweep]
        };
        let along =
            |axis: &fn(&Place) -> usize| stretches(&Vec::from_iter(places.iter().map(axis)));
        let in_order = || (0..indices.len()).map(|k| k * FOLDS / indices.len()).collect();
        let folds = axes.iter().find_map(along).unwrap_or_else(in_order);
        Ok(Self { matrices, scored, indices, places, folds })
    }

    fn places_in(&self, fold: usize) -> impl Iterator<Item = Place> {
        self.places
            .iter()
            .zip(&self.folds)
            .filter(move |(_, own)| **own == fold)
            .map(|(&place, _)| place)
    }

    fn batch(&self, is_taken: impl Fn(usize) -> bool) -> Result<MatrixBatch> {
        let taken = self.indices.iter().zip(&self.folds).filter(|(_, fold)| is_taken(**fold));
        matrices_at(self.matrices, &Vec::from_iter(taken.map(|(&index, _)| index)))
    }

    /// The log-likelihood of each matrix of a `fold`, under each family's fit to the other folds.
    fn score(
        &self,
        fold: usize,
        families: &[&Family],
        noise: f64,
    ) -> Result<Vec<Option<Vec<f64>>>> {
        let held_out = self.batch(|own| own == fold)?;
        let rest = self.batch(|own| own != fold)?;
        let power = rest.mean_power();
        if !power.is_normal() {
            return Ok(vec![None; families.len()]);
        }
        let is_singular = rest.count() < size_of(&rest);
        let rest = Ensemble::of_any_size(rest)?;
        let score = |family: &&Family| {
            if is_singular && matches!(family, Family::Full) {
                return Ok(None);
            }
            let mut modes = family.likeliest(&rest, noise / power)?;
            for own in &mut modes.powers {
                *own *= power;
            }
            Ok(Some(modes.ln_densities(&held_out)))
        };
        families.iter().map(score).collect()
    }
}

/// The stretch of each of the `positions` on an axis, if that has enough different ones.
fn stretches(positions: &[usize]) -> Option<Vec<usize>> {
    let mut distinct = positions.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    let stretch =
        |position| distinct.partition_point(|other| other < position) * FOLDS / distinct.len();
    (distinct.len() >= FOLDS).then(|| positions.iter().map(stretch).collect())
}

/// Whether all sweeps show much the same channel, judged by the matrices with these `indices`.
fn is_static(ensemble: &Ensemble, indices: &[usize], places: &[Place]) -> Result<bool> {
    /// Any SNR would do at which the weaker modes count too.
    const SNR: f64 = 100.0;
    if ensemble.grid().tones == 1 {
        return Ok(false);
    }
    let matrices = matrices_at(ensemble.matrices(), indices)?;
    Ok(repeats_each_sweep(&influences(&matrices, &rates(&matrices, SNR)?, SNR)?, places))
}
