//! What the rates of measured matrices have beyond those of a model: correlated errors, and noise.

use fadekit_core_math::{MatrixBatch, db_to_power};
use fadekit_estimation::mimo::{Grid, MeasuredRate, Warning};

use super::options::CapacityOptions;
use super::result::CapacityPoint;
use crate::error::Result;
use crate::job::Job;
use crate::jobs::noise::{Noise, NoiseCorrection};
use crate::notice::NoticeCode;

pub struct Measured<'a> {
    pub batch: &'a MatrixBatch,
    pub grid: &'a Grid,
    pub noise: Option<&'a Noise>,
    /// One for each SNR, if the noise was taken out.
    pub corrections: &'a [NoiseCorrection],
}

impl Measured<'_> {
    pub fn points(&self, options: &CapacityOptions, job: &mut Job) -> Result<Vec<CapacityPoint>> {
        let mut points = Vec::new();
        let mut rough = None;
        for (k, &snr_db) in options.snr_db.iter().enumerate() {
            let rate =
                MeasuredRate::new(self.batch, self.grid, db_to_power(snr_db), &options.outage)?;
            if rate.is_rough() {
                rough = Some(Warning::FewIndependent(rate.effective_realisations));
            }
            points.push(CapacityPoint {
                standard_error: rate.standard_error,
                effective_realisations: Some(rate.effective_realisations),
                correction: self.corrections.get(k).copied(),
                ..CapacityPoint::new(snr_db, &options.outage, &rate.summary)
            });
        }
        if let Some(warning) = rough {
            job.notice(NoticeCode::FewIndependent, warning);
        }
        // One notice is enough, at the first SNR that needs it.
        for point in &points {
            if point.correction.is_some_and(|it| it.check(point.ergodic_mi, point.snr_db, job)) {
                break;
            }
        }
        Ok(points)
    }

    pub fn add_notes(&self, points: &[CapacityPoint], job: &mut Job) {
        let Some(highest) = points.iter().max_by(|a, b| a.snr_db.total_cmp(&b.snr_db)) else {
            return;
        };
        if let Some(worth) = highest.effective_realisations {
            job.report.note(format!("The matrices are worth about {worth:.0} independent ones."));
        }
        if let Some(noise) = self.noise {
            let mut note = noise.describe();
            if let Some(correction) = highest.correction {
                note += &format!("\n{}", correction.describe(highest.ergodic_mi, highest.snr_db));
            }
            job.report.note(note);
        }
    }
}
