//! Places the paths between the terminals, and says what the sounder leaves open.

use fadekit_core_math::{self as core_math, parallel};
use fadekit_estimation::paths::{
    Bounce, Course, DelayZero, Locator, PathEstimate, PathGeometry, Site,
};
use serde::{Deserialize, Serialize};

use super::result::SnapshotPaths;
use crate::error::{Result, ensure_usage};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::require;
use crate::sounder::SounderFile;
use crate::units::{DEGREE, NANOSECOND};

/// What is known of the site. With both positions and the delays' zero, each path of
/// [`estimate_paths`](crate::estimate_paths) gets a [`Placement`](crate::results::Placement).
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GeometryOptions {
    /// The receiver's x, y and z, along the axes of the sounder file, with the ground at z = 0.
    pub rx_position_m: Option<[f64; 3]>,
    /// The transmitter's.
    pub tx_position_m: Option<[f64; 3]>,
    /// What must be added to a measured delay to give the time of flight.
    pub delay_offset_ns: Option<f64>,
    /// Instead, take the earliest path of each snapshot as the line of sight.
    pub first_path_is_los: bool,
    /// The RMS error that the arrays' descriptions add to each angle; by default none.
    pub angle_error_deg: Option<f64>,
    /// Of the buildings around the lower terminal, which tells diffraction from reflection.
    pub building_height_m: Option<f64>,
}

impl GeometryOptions {
    pub(super) fn site(&self) -> Result<Option<Site>> {
        require::finite("--delay-offset-ns", self.delay_offset_ns)?;
        require::non_negative("--angle-error-deg", self.angle_error_deg)?;
        require::positive("--building-height-m", self.building_height_m)?;
        require::together(
            ("--rx-position-m", self.rx_position_m.is_some()),
            ("--tx-position-m", self.tx_position_m.is_some()),
        )?;
        let (Some(rx), Some(tx)) = (self.rx_position_m, self.tx_position_m) else {
            let given = require::first_flag(self);
            ensure_usage!(
                given.is_none(),
                "{} needs both --rx-position-m and --tx-position-m",
                given.unwrap_or_default()
            );
            return Ok(None);
        };
        require::finite("--rx-position-m", rx)?;
        require::finite("--tx-position-m", tx)?;
        ensure_usage!(
            self.delay_offset_ns.is_some() != self.first_path_is_los,
            "positions need the delays' zero: give either --first-path-is-los or \
             --delay-offset-ns, which is 0 if the delays are times of flight"
        );
        let zero = match self.delay_offset_ns {
            Some(offset_ns) => DelayZero::Offset(NANOSECOND * offset_ns),
            None => DelayZero::LineOfSight,
        };
        let mut site = Site::new(rx, tx, zero);
        site.angle_error = DEGREE * self.angle_error_deg.unwrap_or(0.0);
        site.building_height = self.building_height_m;
        Ok(Some(site))
    }
}

/// Gives each path of the `snapshots`, which were made of the `estimates`, its placement.
pub(super) fn place(
    locator: &Locator<'_>,
    estimates: &[core_math::Result<PathEstimate>],
    snapshots: &mut [SnapshotPaths],
    options: &GeometryOptions,
    file: &SounderFile,
    job: &mut Job,
) -> Result<()> {
    let located = parallel::map(estimates.len(), |k| match &estimates[k] {
        Ok(estimate) => locator.locate(&estimate.paths),
        Err(_) => Ok(Vec::new()),
    });
    let located = located.into_iter().collect::<core_math::Result<Vec<_>>>()?;
    let paths = snapshots.iter_mut().flat_map(|snapshot| &mut snapshot.paths);
    for (found, geometry) in paths.zip(located.iter().flatten()) {
        found.place(geometry);
    }

    let all = Vec::from_iter(located.iter().flatten());
    check_delay_zero(&all, job);
    check_hidden(&all, options.building_height_m.is_some(), job);
    check_assumed(&all, job);
    if snapshots.len() > 1 && file.link().max_doppler() > 0.0 {
        job.notice(
            NoticeCode::UncheckedPositions,
            "the sounder file has a terminal move, but the same positions were used for every \
             snapshot; take one at a time with --select, each with its own positions",
        );
    }
    Ok(())
}

/// Gives a notice that says `what` of the paths to which it `applies`, if there are any.
fn tell(
    paths: &[&PathGeometry],
    applies: impl Fn(&PathGeometry) -> bool,
    code: NoticeCode,
    what: &str,
    job: &mut Job,
) {
    if let count @ 1.. = paths.iter().filter(|path| applies(path)).count() {
        job.notice(code, format!("for {count} of {} paths {what}", paths.len()));
    }
}

fn has_bounce(path: &PathGeometry, such_that: fn(Bounce) -> bool) -> bool {
    matches!(path.course, Course::Bounce(bounce) if such_that(bounce))
}

fn check_delay_zero(paths: &[&PathGeometry], job: &mut Job) {
    let code = NoticeCode::DelayZero;
    let what = "there is no geometry, since the earliest path of the snapshot does not point at \
                the other terminal; check the positions and the arrays' `bearing_deg`, or give \
                --delay-offset-ns in place of --first-path-is-los";
    tell(paths, |path| path.course == Course::NoDelayZero, code, what, job);
    let what = "there is no position, since they are not clearly longer than the line between the \
                terminals; check the positions and --delay-offset-ns, and that no delay lies \
                beyond the range that was searched";
    tell(paths, |path| path.course == Course::TooShort, code, what, job);
    let what = "the direction is that of the line of sight and none is earlier, but the length is \
                greater; if that is the line of sight, every position is wrong, and \
                --first-path-is-los cures it";
    tell(paths, |path| path.is_late_line_of_sight, code, what, job);
}

fn check_hidden(paths: &[&PathGeometry], wants_mechanisms: bool, job: &mut Job) {
    let code = NoticeCode::HiddenGeometry;
    let what = "there is no geometry, since one tone shows no delay";
    tell(paths, |path| path.course == Course::NoDelay, code, what, job);
    let what = "there is no position, since neither end shows an azimuth without grating lobes";
    tell(paths, |path| path.course == Course::NoAzimuth, code, what, job);
    let what = "there is no position, since the terminals differ in height and no end shows both \
                azimuth and zenith; --elevation on gives a circular array its zenith";
    tell(paths, |path| path.course == Course::NoZenith, code, what, job);

    let is_mirrored = |bounce: Bounce| {
        let [x, y, z] = bounce.position;
        x.is_none() || y.is_none() || (z.is_none() && !bounce.assumes_horizon)
    };
    let what = "coordinates are left out, since the array cannot tell its two sides apart and the \
                other end does not decide between them";
    tell(paths, |path| has_bounce(path, is_mirrored), code, what, job);

    let lacks_height = |path: &PathGeometry| {
        let is_indirect =
            matches!(path.course, Course::Bounce(_) | Course::NoAzimuth | Course::NoZenith);
        wants_mechanisms && is_indirect && path.projected_height.is_none()
    };
    let what = "there is no projected height and so no mechanism, since the higher terminal shows \
                no zenith, or cannot tell it from its mirror image";
    tell(paths, lacks_height, code, what, job);
}

fn check_assumed(paths: &[&PathGeometry], job: &mut Job) {
    let code = NoticeCode::UncheckedPositions;
    let what = "no zenith shows, so they were taken as level and have no z; a bounce above or \
                below the terminals is misplaced, and may not count as single";
    tell(paths, |path| has_bounce(path, |bounce| bounce.assumes_horizon), code, what, job);
    let what = "the other end shows no angle that could confirm a single bounce; the position is \
                wrong for a path that turned more than once";
    tell(paths, |path| has_bounce(path, |bounce| bounce.is_single.is_none()), code, what, job);
}
