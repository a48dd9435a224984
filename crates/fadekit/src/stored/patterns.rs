//! Antenna patterns in users' tables.

use std::path::{Path, PathBuf};

use fadekit_core_math::{Complex64, power_to_db};
use fadekit_mimo_models::{ArrayResponse, MeasuredArray, PatternSample};

use super::columns::{Columns, PLAIN};
use super::folder::Folder;
use super::tables::plain_gains;
use crate::error::{Result, ensure};
use crate::input::TableOptions;
use crate::job::Job;
use crate::notice::NoticeCode;

/// An error of −40 dB is what an estimator begins to see in a good measurement.
const MAX_INTERPOLATION_ERROR: f64 = 0.01;
/// In wavelengths; twice as far as a fitted phase centre can be off.
const MAX_MISPLACEMENT: f64 = 0.5;

pub struct PatternTable {
    pub array: MeasuredArray,
    pub is_single_cut: bool,
    path: PathBuf,
}

impl PatternTable {
    pub fn read(name: &Path, options: &TableOptions, folder: &mut Folder<'_>) -> Result<Self> {
        Columns::read(name, options, folder, |columns| {
            let directions = columns.directions("azimuth", "zenith")?;
            let elements = columns.optional("element", PLAIN, 0.0)?;
            let first = elements.iter().copied().fold(1.0, f64::min);
            ensure!(
                first >= 0.0 && elements.iter().all(|element| element.fract() == 0.0),
                "elements are whole numbers from 0 or from 1"
            );
            let vertical = plain_gains(columns)?;
            let horizontal = columns.gains("gain_h", "phase_h")?;
            let has_phases =
                vertical.has_phases && horizontal.as_ref().is_none_or(|gains| gains.has_phases);
            ensure!(
                has_phases || elements.iter().all(|&element| element == first),
                "the gains of several elements need their phases (phase, phase_h), \
                 or all would stand at one point"
            );
            let sample = |row: usize| {
                let horizontal =
                    horizontal.as_ref().map_or(Complex64::ZERO, |gains| gains.values[row]);
                let element = (elements[row] - first) as usize;
                PatternSample::new(element, directions[row], [vertical.values[row], horizontal])
            };
            Ok(Self {
                array: MeasuredArray::new(&Vec::from_iter((0..elements.len()).map(sample)))?,
                is_single_cut: directions.iter().all(|it| it.zenith() == directions[0].zenith()),
                path: columns.table().path().into(),
            })
        })
    }

    /// With the `positions` that the user states, and a notice if its phases clearly show others.
    pub fn placed(self, positions: &[[f64; 3]], job: &mut Job) -> Result<Self> {
        let axes = if self.is_single_cut { 0..2 } else { 0..3 };
        let distance = |(shown, stated): (&[f64; 3], &[f64; 3])| {
            axes.clone().map(|k| shown[k] - stated[k]).fold(0.0, f64::hypot)
        };
        let shown = self.array.phase_centres().unwrap_or_default();
        let distances = shown.iter().zip(positions).map(distance);
        if let Some((element, distance)) = distances.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
            && distance > MAX_MISPLACEMENT
        {
            let message = format!(
                "{}: its phases put element {element} (from 0) {distance:.2} wavelengths from its \
                 stated position, so wideband and spherical array models give it a wrong delay; \
                 the phases must include those of the positions, and both must count from the \
                 point about which the array was turned",
                self.path.display()
            );
            job.notice(NoticeCode::PositionsDiffer, message);
        }
        Ok(Self { array: self.array.with_phase_centres(positions)?, ..self })
    }

    /// Gives notice if the directions between its samples are uncertain.
    pub fn check_steps(&self, job: &mut Job) {
        let error = self.array.interpolation_error();
        if error > MAX_INTERPOLATION_ERROR {
            let message = format!(
                "{}: its steps are too coarse for the antennas' aperture, or its values too \
                 noisy; between them the response may be off by {:.0} dB of itself or more, which \
                 an estimator takes for further paths; measure in finer steps, or state where the \
                 elements are",
                self.path.display(),
                power_to_db(error * error)
            );
            job.notice(NoticeCode::CoarsePattern, message);
        }
    }
}
