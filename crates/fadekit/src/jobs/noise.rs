//! A measurement's own noise: what the data show of it, and what the user says.

use fadekit_core_math::{db_to_power, power_to_db};
use fadekit_estimation::mimo::{
    Ensemble, MeasurementNoise, NoiseEffect, NoiseEvidence, NoiseFilter,
};
use fadekit_estimation::small_scale::k_factor_without_noise;
use serde::{Deserialize, Serialize};

use crate::error::{Result, bail, ensure_usage};
use crate::job::Job;
use crate::notice::NoticeCode;

/// Özcelik neglects the noise of measurements from 30 dB on, for figures at 20 dB.
const HARMLESS_MARGIN_DB: f64 = 10.0;

/// The estimate ends just above this.
const NOISELESS_DB: f64 = 119.0;

/// A stated SNR further than this from the estimate is in doubt.
const AGREEMENT_DB: f64 = 2.0;

/// The share of a corrected figure that may be left as bias without a notice.
const HARMLESS_RESIDUAL: f64 = 0.02;

/// The share by which noise may lower a K factor without a notice.
const HARMLESS_LOSS_OF_K: f64 = 0.1;

/// A K factor that the correction multiplies by more than this rests mostly on the SNR.
const MOST_RISE_OF_K: f64 = 3.0;

/// With more of the channel's power in the mean of H, nothing but the noise was fading.
const MOST_STEADY_SHARE: f64 = 0.9;

const CURE: &str =
    "unless that floor is diffuse scattering, --measurement-snr-db auto takes it out";

/// The SNR of a measurement: the mean power of the channel over that of the noise, in one entry.
/// It is stored as `"auto"` or as the number.
///
/// ```
/// use fadekit::options::{MeasurementSnr, ValidateOptions};
///
/// let mut options = ValidateOptions::default();
/// options.measurement_snr_db = Some(MeasurementSnr::Db(12.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum MeasurementSnr {
    /// As the data show it. It is an error if they do not.
    #[serde(rename = "auto")]
    Auto,
    /// This many dB, from −10 to 200.
    #[serde(untagged)]
    Db(f64),
}

impl MeasurementSnr {
    pub(crate) fn check(given: Option<Self>) -> Result<()> {
        let Some(Self::Db(db)) = given else { return Ok(()) };
        let is_valid = (-10.0..=200.0).contains(&db);
        ensure_usage!(
            is_valid,
            "--measurement-snr-db is {db}, but must be from -10 to 200, or auto"
        );
        Ok(())
    }
}

/// The noise of a measurement. [`MeasurementNoise`] has the method of its estimate.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Noise {
    /// The mean power of the channel over that of the noise, in one entry: as given, or else as estimated.
    pub snr_db: f64,
    /// What the data show, if they do. Data without any noise get 120.
    pub estimated_snr_db: Option<f64>,
    /// Where they show it: at `delays` or `doppler_shifts` without a signal, or between `repeats`.
    pub estimated_from: Option<&'static str>,
    /// Whether it was taken out of the figures.
    pub removed: bool,
}

/// What taking the noise out did to a mean mutual information, in bit/s/Hz, and how far to trust it.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct NoiseCorrection {
    /// The figure of the matrices as they were measured.
    pub uncorrected_mi: f64,
    /// The rise of the corrected figure for each dB by which the measurement's SNR is overstated.
    pub mi_per_db: f64,
    /// Its rise if the noise is doubled on purpose, and then taken out. That is about 0 for a
    /// Gaussian channel; otherwise at least about so much bias is left.
    pub residual_mi: f64,
}

impl Noise {
    /// `None` if nothing is `given` and nothing was `estimated`.
    pub(crate) fn settle(
        given: Option<MeasurementSnr>,
        estimated: Option<MeasurementNoise>,
        job: &mut Job,
    ) -> Result<Option<Self>> {
        let estimated_snr_db = estimated.map(|noise| power_to_db(noise.snr));
        let snr_db = match (given, estimated_snr_db) {
            (Some(MeasurementSnr::Db(db)), _) | (_, Some(db)) => db,
            (None, None) => return Ok(None),
            (Some(MeasurementSnr::Auto), None) => bail!(
                "the data show no noise floor, which takes a freq axis with delays free of signal, \
                 or a time axis on which the channel changes slowly; \
                 check --axes, or give --measurement-snr-db as a number"
            ),
        };
        if let Some(seen_db) = estimated_snr_db.filter(|seen| (seen - snr_db).abs() > AGREEMENT_DB)
        {
            let message = format!(
                "the data show their noise at an SNR of {seen_db:.1} dB, not {snr_db}; \
                 --measurement-snr-db auto takes that"
            );
            job.notice(NoticeCode::NoiseDisputed, message);
        }
        let estimated_from = estimated.map(|noise| match noise.evidence {
            NoiseEvidence::Delays => "delays",
            NoiseEvidence::Repeats => "repeats",
            _ => "doppler_shifts",
        });
        Ok(Some(Self { snr_db, estimated_snr_db, estimated_from, removed: given.is_some() }))
    }

    fn is_estimate(&self) -> bool {
        self.estimated_snr_db == Some(self.snr_db)
    }

    /// A sentence for the report.
    pub(crate) fn describe(&self) -> String {
        if self.snr_db >= NOISELESS_DB && self.is_estimate() {
            return "The data show no noise.".into();
        }
        let fate = if self.removed { "taken out of" } else { "left in" };
        let origin = match self.estimated_from {
            _ if !self.is_estimate() => "as given",
            Some("delays") => "from delays without a signal",
            Some("repeats") => "from repeats of a still channel",
            _ => "from Doppler shifts without a signal",
        };
        format!(
            "The measurement's SNR is {:.1} dB, {origin}. Its noise is {fate} the figures.",
            self.snr_db
        )
    }

    /// Gives notice if it stays in, and matters for figures at up to `wanted_db`.
    pub(crate) fn check_margin(&self, wanted_db: f64, job: &mut Job) {
        if !self.removed && self.snr_db < wanted_db + HARMLESS_MARGIN_DB {
            let message = format!(
                "the measurement's SNR is {:.1} dB, too low for figures at {wanted_db} dB: \
                 its noise raises the mutual information and whitens every correlation; \
                 {CURE}",
                self.snr_db
            );
            job.notice(NoticeCode::NoisyMeasurement, message);
        }
    }

    /// The `ensemble` without it, and what that does at each of the `snrs_db`.
    pub(crate) fn remove(
        &self,
        ensemble: Ensemble,
        snrs_db: &[f64],
        seed: u64,
        job: &mut Job,
    ) -> Result<(Ensemble, Vec<NoiseCorrection>)> {
        let filter = NoiseFilter::new(&ensemble, db_to_power(self.snr_db).max(0.1))?;
        if filter.exceeds_data() {
            let message = format!(
                "the weakest modes of the data have less power than noise at {:.1} dB would give \
                 them, so too much is taken out and the figures are too low; \
                 raise --measurement-snr-db, or leave out a dead antenna with --select",
                self.snr_db
            );
            job.notice(NoticeCode::NoiseDisputed, message);
        }
        let snrs = Vec::from_iter(snrs_db.iter().copied().map(db_to_power));
        let correction = |NoiseEffect { uncorrected, per_db, residual, .. }| NoiseCorrection {
            uncorrected_mi: uncorrected,
            mi_per_db: per_db,
            residual_mi: residual,
        };
        let corrections = filter.effects(&ensemble, &snrs, seed)?.into_iter().map(correction);
        let corrections = corrections.collect();
        let clean = filter.apply(ensemble)?;
        let mean = clean.matrices().mean();
        let steady_share = mean.squared_norm_l2() / (mean.nrows() * mean.ncols()) as f64;
        if self.is_estimate() && self.snr_db < NOISELESS_DB && steady_share > MOST_STEADY_SHARE {
            job.notice(
                NoticeCode::NoiseDisputed,
                "all that varies was taken for noise, and one steady matrix is left; if it was the \
                 diffuse part of a Rician channel, the figures are too low: \
                 give --measurement-snr-db as a number, or leave it out",
            );
        }
        Ok((clean, corrections))
    }

    /// The `measured` K factor, less this noise if that is to be taken out. It is `None` if the
    /// noise explains all of the fading.
    pub(crate) fn k_factor(&self, measured: f64, job: &mut Job) -> Result<Option<f64>> {
        let snr_db = self.snr_db;
        let corrected = k_factor_without_noise(measured, db_to_power(snr_db))?;
        if self.removed {
            if corrected.is_none() {
                let message = format!(
                    "noise at {snr_db:.1} dB explains all of the fading, so the K factor is only \
                     known to be far above the {measured:.3} that was measured"
                );
                job.notice(NoticeCode::NoiseRemains, message);
            }
            if let Some(k) = corrected.filter(|&k| k > MOST_RISE_OF_K * measured) {
                let message = format!(
                    "most of the fading was taken for noise, which raises the K factor from \
                     {measured:.3} to {k:.3}; a small error in the SNR, or diffuse scattering \
                     in its floor, makes that far too high: check --measurement-snr-db"
                );
                job.notice(NoticeCode::NoiseDisputed, message);
            }
            return Ok(corrected);
        }
        if corrected.is_none_or(|k| measured < (1.0 - HARMLESS_LOSS_OF_K) * k) {
            let message = format!(
                "the measurement's SNR is {snr_db:.1} dB, and its noise counts as fading, \
                 which lowers the K factor; {CURE}"
            );
            job.notice(NoticeCode::NoisyMeasurement, message);
        }
        Ok(Some(measured))
    }

    /// As [`settle`](Self::settle), for a K factor. Between repeats, the diffuse part is just what
    /// cannot be told from noise, so they are no evidence.
    pub(crate) fn settle_for_k(
        given: Option<MeasurementSnr>,
        estimated: Option<MeasurementNoise>,
        job: &mut Job,
    ) -> Result<Option<Self>> {
        Self::settle(given, estimated.filter(|noise| noise.evidence != NoiseEvidence::Repeats), job)
    }
}

impl NoiseCorrection {
    /// For the `corrected` figure at `snr_db`.
    pub(crate) fn describe(&self, corrected: f64, snr_db: f64) -> String {
        format!(
            "At {snr_db} dB that lowers the measured MI from {:.2} to {corrected:.2}. \
             An error of 1 dB in the\nmeasurement's SNR moves it by {:.2}, and a trial with \
             twice the noise by {:+.2}.",
            self.uncorrected_mi, self.mi_per_db, self.residual_mi
        )
    }

    /// Gives notice if the `corrected` figure at `snr_db` is still biased, and says whether it did.
    pub(crate) fn check(&self, corrected: f64, snr_db: f64, job: &mut Job) -> bool {
        let is_biased = self.residual_mi > HARMLESS_RESIDUAL * corrected;
        if is_biased {
            let message = format!(
                "at {snr_db} dB not all of the noise can be taken out, since the channel is not \
                 Gaussian or its weak modes are lost in it: the mutual information is still too \
                 high, by {:.2} bit or more; lower --snr-db, or measure with less noise",
                self.residual_mi
            );
            job.notice(NoticeCode::NoiseRemains, message);
        }
        is_biased
    }
}
