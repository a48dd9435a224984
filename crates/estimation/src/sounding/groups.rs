//! Many paths, refined a few at a time.
//!
//! A joint step costs the cube of the number of paths, but paths that are apart in any dimension
//! hardly couple. So each group of neighbours is refined in what the others leave: SAGE's sweep,
//! with a group in the place of one path. Joint steps then have little left to do.

use std::f64::consts::PI;

use super::fit::Fit;
use super::least_squares::Problem;
use super::parameters::Parameters;
use super::refinement::{GROUP, JOINT_STEPS, refine};
use super::unfactored::block_rows;

/// Up to so many paths that factor, a joint step costs no more than a sweep.
const FEW_FACTORED: usize = 30;
/// A path is refined with so many neighbours.
const NEIGHBOURS: usize = 5;
/// Paths one beam apart are uncorrelated, but not their derivatives. This stands for those.
const SIDE_LOBES: f64 = 0.1;
/// Paths that couple by more than this stay in one group, as far as its size allows.
const COUPLED: f64 = 0.15;
/// The steps of a group in a sweep. More would be undone by the next group's.
const GROUP_STEPS: usize = 2;
/// Sweeps that stand in for joint steps end after so many, or when one gains less than this many
/// times the power of the noise, which moves no path by more than half its deviation.
const MOST_SWEEPS: usize = 30;
const SWEEP_TOLERANCE: f64 = 0.1;
/// Signals that are written out may take a joint step of so many complex products, about a second,
/// and so many entries, 512 MiB.
const MOST_PRODUCTS: f64 = 1e10;
const MOST_ENTRIES: usize = 1 << 25;

/// The most paths that one step takes.
pub(crate) fn most_together(problem: Problem<'_>) -> usize {
    if problem.is_factored() {
        return usize::MAX;
    }
    let by_time = (MOST_PRODUCTS / problem.values()).sqrt() as usize;
    let by_memory = MOST_ENTRIES / (block_rows(problem) * problem.data.ncols());
    let columns_a_path = problem.signal.coordinates() + problem.signal.gains();
    (by_time.min(by_memory) / columns_a_path).max(2)
}

/// Whether so many `paths` are refined together from the start.
pub(crate) fn are_few(problem: Problem<'_>, paths: usize) -> bool {
    paths <= if problem.is_factored() { FEW_FACTORED } else { GROUP.min(most_together(problem)) }
}

/// How strongly two paths of a `fit` couple, from 0 to about 1; or 0 if that is below the `least`.
fn coupling(fit: &Fit, band: f64, [first, second]: [usize; 2], least: f64) -> f64 {
    let cells = (fit.paths[first].delay - fit.paths[second].delay).abs() * band;
    let in_delay = (PI * cells).max(1.0).recip();
    if in_delay < least {
        return 0.0;
    }
    let in_space = fit.waves[first].spatial_correlation(&fit.waves[second]).norm_sqr().sqrt();
    in_delay * (in_space + SIDE_LOBES)
}

/// The indices of a `fit`'s paths in groups of up to this `size`, and no more than one step takes.
/// The pairs that couple most are joined first. What remains apart is packed in order of delay.
pub(crate) fn partition(problem: Problem<'_>, fit: &Fit, size: usize) -> Vec<Vec<usize>> {
    let size = size.min(most_together(problem));
    let count = fit.paths.len();
    if count <= size {
        return vec![(0..count).collect()];
    }
    let band = problem.tones.band();
    let pairs = (0..count).flat_map(|first| (0..first).map(move |second| [first, second]));
    let pairs = pairs.map(|pair| (pair, coupling(fit, band, pair, COUPLED)));
    let mut pairs = Vec::from_iter(pairs.filter(|&(_, coupling)| coupling > COUPLED));
    pairs.sort_by(|(_, a), (_, b)| b.total_cmp(a));

    let mut clumps = Vec::from_iter((0..count).map(|path| vec![path]));
    let mut clump_of = Vec::from_iter(0..count);
    for (pair, _) in pairs {
        let [kept, joining] = pair.map(|path| clump_of[path]);
        if kept != joining && clumps[kept].len() + clumps[joining].len() <= size {
            for path in std::mem::take(&mut clumps[joining]) {
                clump_of[path] = kept;
                clumps[kept].push(path);
            }
        }
    }
    clumps.retain(|clump| !clump.is_empty());
    clumps.sort_by(|a, b| fit.paths[a[0]].delay.total_cmp(&fit.paths[b[0]].delay));

    let mut groups = Vec::<Vec<usize>>::new();
    for clump in clumps {
        match groups.last_mut() {
            Some(last) if last.len() + clump.len() <= size => last.extend(clump),
            _ => groups.push(clump),
        }
    }
    groups
}

/// The index of one `path` of a `fit`, and after it those of the few that it couples with most.
pub(crate) fn around(problem: Problem<'_>, fit: &Fit, path: usize) -> Vec<usize> {
    let band = problem.tones.band();
    let others = (0..fit.paths.len()).filter(|&other| other != path);
    let mut others =
        Vec::from_iter(others.map(|other| (other, coupling(fit, band, [path, other], 0.0))));
    others.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let count = if are_few(problem, fit.paths.len()) { usize::MAX } else { NEIGHBOURS };
    let neighbours = others.iter().take(count.min(most_together(problem) - 1));
    std::iter::once(path).chain(neighbours.map(|&(other, _)| other)).collect()
}

/// Adds paths to a `fit`, after up to so many `steps` from these `starts` in its residual.
pub(crate) fn refine_into(
    problem: Problem<'_>,
    fit: &mut Fit,
    starts: Vec<Parameters>,
    steps: usize,
) {
    let is_whole = fit.paths.is_empty();
    let descent = refine(problem.on(&fit.residual), starts, fit.cost, steps);
    problem.join(fit, descent.best);
    if is_whole {
        fit.is_at_rest = descent.at_rest.is_some() || fit.paths.is_empty();
        fit.normal = descent.at_rest;
    }
}

/// Refines each group of up to this `size` once.
pub(crate) fn sweep(problem: Problem<'_>, fit: &mut Fit, size: usize) {
    let mut groups = partition(problem, fit, size);
    while let Some(group) = groups.pop() {
        let starts = problem.release(fit, &group);
        refine_into(problem, fit, starts, GROUP_STEPS);
        // The group has gone to the end, and the paths behind it have moved up.
        for index in groups.iter_mut().flatten() {
            *index -= group.iter().filter(|&gone| gone < index).count();
        }
    }
}

/// All `paths` refined until they rest.
pub(crate) fn refine_jointly(problem: Problem<'_>, paths: Vec<Parameters>) -> Fit {
    refine_for(problem, paths, JOINT_STEPS)
}

/// Likewise, but for no more than so many `steps`.
pub(crate) fn refine_for(problem: Problem<'_>, paths: Vec<Parameters>, steps: usize) -> Fit {
    let size = most_together(problem);
    if paths.len() <= size {
        let descent = refine(problem, paths, problem.energy(), steps);
        return problem.finish(descent.best, descent.at_rest);
    }
    let mut fit = problem.evaluate(paths, None);
    for round in 0..steps.min(MOST_SWEEPS) {
        let before = fit.cost;
        // Two sizes in turn, so that no pair is always parted.
        sweep(problem, &mut fit, if round % 2 == 0 { GROUP } else { GROUP / 2 + 1 });
        if before - fit.cost < SWEEP_TOLERANCE * problem.noise_power(&fit) {
            fit.is_at_rest = true;
            break;
        }
    }
    fit
}
