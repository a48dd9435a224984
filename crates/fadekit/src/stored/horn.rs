//! The keys of a horn that is turned in steps.

use std::path::Path;
use std::sync::Arc;

use fadekit_core_math::{check, db_to_power};
use fadekit_mimo_models::{ArrayResponse, GaussianBeam, Turntable};
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::patterns::PatternTable;
use crate::error::{Result, bail, ensure, fault};
use crate::input::TableOptions;
use crate::notice::NoticeCode;
use crate::require::first_given;

const FULL_TURN_DEG: f64 = 360.0;
/// Midway between steps of so many beamwidths, a path is 12 dB down.
const MAX_STEP_IN_BEAMWIDTHS: f64 = 2.0;

/// The keys of both [`Scan`] and [`Beam`].
pub const HORN_KEYS: [&str; 7] = [
    "steps",
    "step_deg",
    "downtilts_deg",
    "beamwidth_deg",
    "elevation_beamwidth_deg",
    "gain_dbi",
    "side_lobes_db",
];

/// Where the horn points.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Scan {
    steps: Option<usize>,
    step_deg: Option<f64>,
    downtilts_deg: Option<Vec<f64>>,
}

/// Its pattern, unless a table gives that.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Beam {
    beamwidth_deg: Option<f64>,
    elevation_beamwidth_deg: Option<f64>,
    gain_dbi: Option<f64>,
    side_lobes_db: Option<f64>,
}

impl Beam {
    /// For a horn that is turned by `step_deg`.
    fn build(&self, step_deg: f64, folder: &mut Folder<'_>) -> Result<GaussianBeam> {
        let (Some(width_deg), Some(gain_dbi)) = (self.beamwidth_deg, self.gain_dbi) else {
            bail!("a horn needs `beamwidth_deg` and `gain_dbi`, or the `file` of its pattern");
        };
        let height_deg = self.elevation_beamwidth_deg.unwrap_or(width_deg);
        check::within("`beamwidth_deg`", width_deg, 0.2, 180.0)?;
        check::within("`elevation_beamwidth_deg`", height_deg, 0.2, 180.0)?;
        let gain = db_to_power(check::within("`gain_dbi`", gain_dbi, -90.0, 90.0)?);
        let beam = GaussianBeam::new(gain, width_deg.to_radians(), height_deg.to_radians())?;
        if step_deg.abs() > MAX_STEP_IN_BEAMWIDTHS * width_deg {
            let message = format!(
                "a horn with a beam of {width_deg}° is turned in steps of {step_deg}°, so a path \
                 shows in one step at most, and its azimuth and power are uncertain; check \
                 `steps` and `step_deg`, or scan in steps of about one beamwidth"
            );
            folder.job.notice(NoticeCode::CoarseScan, message);
        }
        let Some(level_db) = self.side_lobes_db else { return Ok(beam) };
        check::within("`side_lobes_db`, relative to the peak,", level_db, -300.0, -6.0)?;
        Ok(beam.with_floor(db_to_power(level_db))?)
    }
}

impl Scan {
    /// The virtual array of a horn with this `beam`, or with a `pattern` table, `radius` wavelengths
    /// ahead of its axis.
    pub fn build(
        &self,
        beam: &Beam,
        pattern: Option<(&Path, &TableOptions)>,
        radius: f64,
        folder: &mut Folder<'_>,
    ) -> Result<Arc<dyn ArrayResponse>> {
        let steps = self.steps.ok_or_else(|| fault("`steps` is missing"))?;
        check::within("`steps`", steps as f64, 1.0, check::MAX_ANTENNAS as f64)?;
        let step_deg = self.step_deg.unwrap_or(FULL_TURN_DEG / steps as f64);
        let is_step = step_deg != 0.0 && step_deg.abs() <= FULL_TURN_DEG;
        check::that("`step_deg`", step_deg, is_step, "within ±360, and not 0")?;
        let bearings = Vec::from_iter((0..steps).map(|k| (k as f64 * step_deg).to_radians()));
        let downtilts_deg = self.downtilts_deg.as_deref().unwrap_or(&[0.0]);
        check::each("a value of `downtilts_deg`", downtilts_deg, |name, downtilt| {
            check::within(name, downtilt, -90.0, 90.0)
        })?;
        let downtilts = Vec::from_iter(downtilts_deg.iter().map(|it| it.to_radians()));

        let Some((file, options)) = pattern else {
            let horn = beam.build(if steps > 1 { step_deg } else { 0.0 }, folder)?;
            return Ok(Arc::new(Turntable::new(horn, &bearings, &downtilts, radius)?));
        };
        if let Some(key) = first_given(beam) {
            bail!("`{key}` does not go with the `file` of a pattern");
        }
        let table = PatternTable::read(file, options, folder)?;
        ensure!(
            !table.is_single_cut || downtilts.iter().all(|&downtilt| downtilt == 0.0),
            "`downtilts_deg` needs a pattern with a column zenith, but {} is a single cut",
            file.display()
        );
        table.check_steps(folder.job);
        Ok(Arc::new(Turntable::new(table.array, &bearings, &downtilts, radius)?))
    }
}
