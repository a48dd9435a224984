//! The notices of the estimates: what was left out, what was mended, and what is in doubt.

use std::collections::BTreeMap;

use fadekit_core_math as core_math;
use fadekit_estimation::paths::{Calibration, PathEstimate, Sage, SageOptions};
use fadekit_mimo_models::Direction;

use super::calibration::rms_errors;
use crate::choice::Choice;
use crate::error::{Context, Result};
use crate::job::Job;
use crate::jobs::estimate::snapshots::Snapshots;
use crate::notice::NoticeCode;
use crate::text::joined;
use fadekit_mimo_models::ArrayModel;

const ENDS: [&str; 2] = ["receive", "transmit"];

/// It is an error only if every snapshot failed.
pub fn failures(
    estimates: &[core_math::Result<PathEstimate>],
    data: &Snapshots,
    job: &mut Job,
) -> Result<()> {
    let numbered = data.numbers.iter().zip(estimates);
    let failures =
        Vec::from_iter(numbered.filter_map(|(k, found)| Some((k, found.as_ref().err()?))));
    let Some(&(k, error)) = failures.first() else { return Ok(()) };
    if failures.len() == estimates.len() {
        return Err(error.clone()).within(&data.source);
    }
    let message = format!(
        "{} of {} snapshots gave no estimate; in snapshot {k}, {error}",
        failures.len(),
        estimates.len()
    );
    job.notice(NoticeCode::SkippedSnapshots, message);
    Ok(())
}

/// Of a sounder with so many `elements` at each end.
pub fn estimates(estimates: &[&PathEstimate], elements: [usize; 2], job: &mut Job) {
    dead_elements(estimates, elements, job);
    mirror_images(estimates, job);
    let mut check = |applies: &dyn Fn(&PathEstimate) -> bool, code, what: &str| {
        if let count @ 1.. = estimates.iter().filter(|estimate| applies(estimate)).count() {
            job.notice(code, format!("in {count} of {} snapshots {what}", estimates.len()));
        }
    };
    check(
        &|estimate| estimate.dropped_tones > 0,
        NoticeCode::EmptyTones,
        "tones of NaN, infinite values or only zeros were left out",
    );
    check(
        &|estimate| !estimate.converged,
        NoticeCode::NotConverged,
        "the refinement did not converge",
    );
    check(
        &|estimate| estimate.at_path_limit,
        NoticeCode::SearchLimit,
        "the search stopped at the most paths that --max-paths or the size of the data allows",
    );
    check(
        &|estimate| estimate.at_range_limit,
        NoticeCode::SearchLimit,
        "the search stopped at --dynamic-range-db, with further paths above the noise",
    );
    check(
        &|estimate| estimate.has_satellites && estimate.calibration.is_none(),
        NoticeCode::Uncalibrated,
        "weak paths sit at the very delay of the strongest; they may be false, and stand for errors \
         in the elements' gains and phases, which --calibrate estimates",
    );
    check(
        &|estimate| estimate.calibration.is_some() && estimate.array_model == ArrayModel::Spherical,
        NoticeCode::DoubtfulCalibration,
        "the elements' errors were fitted with curved wavefronts, which a bend of their phases \
         mimics; distances and angles may be far beyond their deviations, so calibrate on far sources, \
         with --array-model wideband and --save-calibration",
    );
    check(
        &|estimate| !estimate.cancelling_pairs.is_empty(),
        NoticeCode::CancellingPaths,
        "pairs of paths mostly cancel, so their powers are far too high and must not be summed; \
         `cancelling_pairs` in --json lists them, and a smaller --dynamic-range-db may avoid them",
    );
    let mut flaws = Vec::from_iter(
        estimates.iter().flat_map(|each| &each.residual_flaws).map(|flaw| flaw.meaning()),
    );
    flaws.sort_unstable();
    flaws.dedup();
    check(
        &|estimate| !estimate.residual_flaws.is_empty(),
        NoticeCode::ResidualNotNoise,
        &format!(
            "what the paths leave is not the noise that was assumed: it is stronger {}; \
             so the deviations are too small, and weak paths may be false or missing",
            joined(flaws, ", and ")
        ),
    );
}

fn dead_elements(estimates: &[&PathEstimate], elements: [usize; 2], job: &mut Job) {
    /// So many are named.
    const LISTED: usize = 12;

    for (end, name) in ENDS.into_iter().enumerate() {
        let mut snapshots = BTreeMap::<usize, usize>::new();
        for &element in estimates.iter().flat_map(|estimate| &estimate.dead_elements[end]) {
            *snapshots.entry(element).or_default() += 1;
        }
        if snapshots.is_empty() {
            continue;
        }
        let all = estimates.len();
        let with_count = |(element, &count): (&usize, &usize)| match count == all {
            true => element.to_string(),
            false => format!("{element} (in {count} of {all} snapshots)"),
        };
        let mut list = joined(snapshots.iter().take(LISTED).map(with_count), ", ");
        if snapshots.len() > LISTED {
            list += &format!(" and {} more", snapshots.len() - LISTED);
        }
        let mut message = format!(
            "dead or noise-only {name} elements were left out: {list}, counted from 0; \
             check their cables and the sounder file"
        );
        // With over two thirds left, some neighbours are, and they rule grating lobes out.
        if 3 * snapshots.len() >= elements[end] {
            message += "; those that remain may be too sparse to tell some angles apart";
        }
        job.notice(NoticeCode::DeadElements, message);
    }
}

fn mirror_images(estimates: &[&PathEstimate], job: &mut Job) {
    let Some(found) = estimates.iter().find_map(|estimate| estimate.paths.first()) else { return };
    let ends = [
        (found.path.arrival, found.mirror_arrival),
        (found.path.departure, found.mirror_departure),
    ];
    let in_degrees = |direction: Direction| {
        let [azimuth, zenith] = [direction.azimuth(), direction.zenith()].map(f64::to_degrees);
        format!("azimuth {azimuth:.1}°, zenith {zenith:.1}°")
    };
    for (name, (direction, image)) in ENDS.into_iter().zip(ends) {
        if let Some(image) = image {
            let message = format!(
                "the {name} array is flat, so each direction has a mirror image in its plane that \
                 gives the same data; the one nearer the horizon, or else the upper one, is reported: \
                 {} may also be {}",
                in_degrees(direction),
                in_degrees(image)
            );
            job.notice(NoticeCode::MirrorImage, message);
        }
    }
}

/// Of a `calibration` that was or was not `asked` for.
pub fn calibration(calibration: &Calibration, asked: bool, job: &mut Job) {
    /// Beyond this RMS, phases wrap, and another slope may fit them as well.
    const LARGE_PHASE_DEG: f64 = 30.0;

    let errors = [&calibration.rx, &calibration.tx].map(|gains| rms_errors(gains));
    if !asked {
        let of_end = ENDS.into_iter().zip(errors).filter(|(_, error)| error.phase_deg > 0.0);
        let sizes = of_end.map(|(name, error)| {
            format!("{:.2} dB and {:.2}° RMS at the {name} array", error.gain_db, error.phase_deg)
        });
        let message = format!(
            "the elements differ from the sounder file, by {}; that would give false paths, so the \
             errors were fitted to a few snapshots and taken out; --calibrate fits them to all and \
             reports them, and --save-calibration keeps them",
            joined(sizes, ", and by ")
        );
        job.notice(NoticeCode::Uncalibrated, message);
    }
    if !calibration.is_confirmed {
        job.notice(
            NoticeCode::DoubtfulCalibration,
            "paths from different directions do not confirm the elements' errors, which may have \
             taken up real paths; calibrate on snapshots with strong paths from several directions",
        );
    }
    if errors.iter().any(|error| error.phase_deg > LARGE_PHASE_DEG) {
        job.notice(
            NoticeCode::DoubtfulCalibration,
            "the elements' phases are so far off that paths may be split, and all angles turned; \
             check them on a path that you know",
        );
    }
}

/// If the `settings` fix a model, asks one snapshot whether it needs a richer one.
pub fn array_model(settings: SageOptions, data: &Snapshots, index: usize, job: &mut Job) {
    let Some(fixed) = settings.array_model.filter(|&model| model != ArrayModel::Spherical) else {
        return;
    };
    let mut free = settings;
    free.array_model = None;
    let estimate = Sage::new(data.sounder.clone(), free)
        .and_then(|sage| sage.estimate_paths(&data.get(index)?));
    if let Some(needed) =
        estimate.ok().map(|estimate| estimate.array_model).filter(|&model| model > fixed)
    {
        let message = format!(
            "snapshot {} needs the {} model, so the {} one gives false paths and wrong powers; \
             leave out --array-model",
            data.numbers[index],
            needed.name(),
            fixed.name()
        );
        job.notice(NoticeCode::ArrayModel, message);
    }
}
