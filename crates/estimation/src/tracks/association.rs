//! Which path of a snapshot is whose.
//!
//! Paths and tracks are paired greedily, the likeliest pair first, while that is likelier than a
//! birth. A track that is left without a path then looks where it expects one. There it need not
//! beat the noise of the whole search, so it may find a path that SAGE had to pass over.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Mat, Result};

use super::filter::{Belief, MAIN_LOBE, Peak};
use super::open::Open;
use crate::sounding::fit::Fit;
use crate::sounding::least_squares::{Problem, Trial};
use crate::sounding::refinement::refine_one;

/// The births expected in one snapshot, if they were as dense everywhere as they are near other paths.
const BIRTHS: f64 = 0.3;
/// In main lobes for each snapshot: no track jumps further, so the filter need not be asked.
const GATE: f64 = 3.0;
/// The log-odds with which a weak path must show where its track expects it; more for each gain,
/// since each lets noise explain more.
const FAINT: f64 = 7.0;
const FAINT_A_GAIN: f64 = 2.0;
/// A weak path this much like a known one is only what that one left.
const FAINT_OVERLAP: f64 = 0.5;

/// One snapshot, whitened and at unit power.
#[derive(Clone, Copy)]
pub(super) struct Snapshot<'a> {
    pub sample: usize,
    pub problem: Problem<'a>,
    pub noise: f64,
    /// What the data were divided by.
    pub rms: f64,
}

/// One path of a snapshot.
pub(super) struct Sighting {
    /// The data less all other paths.
    pub data: Mat<Complex64>,
    pub peak: Peak,
    /// The index of its track, unless it is new.
    pub owner: Option<usize>,
}

/// The paths of a `fit`, and faint ones, each with its owner among the `tracks`, which are `expected` so.
pub(super) fn sightings(
    snapshot: Snapshot<'_>,
    mut fit: Fit,
    tracks: &[Open],
    expected: &[Belief],
) -> Result<Vec<Sighting>> {
    let Snapshot { problem, noise, .. } = snapshot;
    let mut sightings = Vec::new();
    for (k, &path) in fit.paths.iter().enumerate() {
        let data = problem.all_but(&fit, k).residual;
        let peak = Peak::near(problem.on(&data), noise, path)?;
        sightings.push(Sighting { data, peak, owner: None });
    }
    for Pair { track, sighting, .. } in likely_pairs(snapshot, &sightings, tracks, expected) {
        if sightings[sighting].owner.is_none() && !is_seen(track, &sightings) {
            sightings[sighting].owner = Some(track);
        }
    }
    for (k, (track, expected)) in tracks.iter().zip(expected).enumerate() {
        if !is_seen(k, &sightings)
            && let Some((peak, found)) = faint_path(snapshot, &fit, track, expected)?
        {
            sightings.push(Sighting { data: fit.residual.clone(), peak, owner: Some(k) });
            problem.join(&mut fit, found);
        }
    }
    Ok(sightings)
}

fn is_seen(track: usize, sightings: &[Sighting]) -> bool {
    sightings.iter().any(|sighting| sighting.owner == Some(track))
}

/// A track and a sighting, by their indices.
struct Pair {
    track: usize,
    sighting: usize,
    ln_density: f64,
}

/// Those that are likelier than a birth, the likeliest first.
fn likely_pairs(
    snapshot: Snapshot<'_>,
    sightings: &[Sighting],
    tracks: &[Open],
    expected: &[Belief],
) -> Vec<Pair> {
    let Snapshot { sample, problem, .. } = snapshot;
    // Births are spread evenly over as many main lobes as the data have values.
    let ln_birth_density =
        (BIRTHS / problem.values()).ln() - problem.signal.free.len() as f64 * MAIN_LOBE.ln();
    let mut pairs = Vec::new();
    for (track, (open, expected)) in tracks.iter().zip(expected).enumerate() {
        let gate = GATE * MAIN_LOBE * open.gap(sample);
        for (sighting, Sighting { peak, .. }) in sightings.iter().enumerate() {
            let seen = open.frame.measurement(peak, &expected.position);
            if seen.position.iter().zip(expected.position).all(|(a, b)| (a - b).abs() < gate) {
                pairs.push(Pair {
                    track,
                    sighting,
                    ln_density: open.ln_plausibility(sample, &seen),
                });
            }
        }
    }
    pairs.retain(|pair| pair.ln_density > ln_birth_density);
    pairs.sort_by(|a, b| b.ln_density.total_cmp(&a.ln_density));
    pairs
}

/// A path that is too weak to be found anywhere, but not to be found where a `track` expects it.
fn faint_path(
    snapshot: Snapshot<'_>,
    others: &Fit,
    track: &Open,
    expected: &Belief,
) -> Result<Option<(Peak, Trial)>> {
    let Snapshot { sample, problem, noise, .. } = snapshot;
    let needed = FAINT + FAINT_A_GAIN * problem.signal.gains() as f64;
    let found = refine_one(problem, others, track.frame.parameters(&expected.position));
    let ln_ratio = (others.cost - found.cost) / noise;
    if ln_ratio < needed || problem.waves(&found)[0].overlap(&others.waves) > FAINT_OVERLAP {
        return Ok(None);
    }
    // By Laplace's method, the odds are the likelihood ratio at the peak, times the peak's volume,
    // times the density with which the track expects it.
    let peak = Peak::near(problem.on(&others.residual), noise, found.paths[0])?;
    let seen = track.frame.measurement(&peak, &expected.position);
    let ln_volume: f64 =
        (0..seen.dimensions()).map(|k| 0.5 * (TAU * seen.covariance[(k, k)]).ln()).sum();
    let ln_odds = ln_ratio + ln_volume + track.ln_plausibility(sample, &seen);
    Ok((ln_odds > needed).then_some((peak, found)))
}
