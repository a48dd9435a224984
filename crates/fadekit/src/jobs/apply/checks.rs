//! Whether the input, the channel and the output suit each other.

use fadekit_core_math::{Draws, power_to_db};
use fadekit_io::{IqContainer, IqReader, SampleFormat};
use fadekit_propagation::small_scale::TapGains;

use super::IqFormat;
use crate::choice::Choice;
use crate::error::{Result, ensure_usage};
use crate::job::Job;
use crate::model::Model;
use crate::notice::NoticeCode;
use crate::text::significant;
use crate::units::NS_PER_SECOND;

pub fn gain(model: &Model, seed: u64, job: &mut Job) -> Result<()> {
    /// Less would not show in an SNR.
    const HARMLESS_DB: f64 = 0.1;

    let power = model.unusual_wideband_power(Draws::new(1000).with_seed(seed))?;
    if let Some(gain_db) = power.map(power_to_db).filter(|gain_db| gain_db.abs() > HARMLESS_DB) {
        let message = format!(
            "the model's mean gain is {gain_db:.1} dB, which the output's level and its SNR take on"
        );
        job.notice(NoticeCode::ModelGain, message);
    }
    Ok(())
}

/// Of a file that was opened with this `--format`.
pub fn input(reader: &IqReader, format: Option<IqFormat>, job: &mut Job) {
    if let Some(format) = format {
        let name = format.name();
        if reader.container() != IqContainer::Raw {
            let message = format!("--format {name} has no effect, since the file states its own");
            job.notice(NoticeCode::UnusedOption, message);
        } else if SampleFormat::of(reader.path()).is_some_and(|named| named != format.stored()) {
            let message = format!(
                "the input is read as {name}, but its extension names another format; \
                 if that is right, the samples are garbled: leave out --format"
            );
            job.notice(NoticeCode::FormatDiffers, message);
        } else if IqContainer::for_writing(reader.path()).is_err() {
            let message = format!(
                "the input is read as {name}, but its extension names a format that is not read; \
                 if that is right, the samples are garbled: convert them, or describe them by SigMF"
            );
            job.notice(NoticeCode::FormatDiffers, message);
        }
    }
    if let breaks @ 1.. = reader.breaks() {
        let message = format!(
            "{breaks} of the recording's captures begin at a new frequency or after lost samples, \
             but one channel runs on through all; for a channel of its own, cut each capture out"
        );
        job.notice(NoticeCode::BrokenRecording, message);
    }
}

/// The delays of a realisation against its sample rate.
pub fn channel(taps: &impl TapGains, job: &mut Job) -> Result<()> {
    /// What a convolver holds.
    const MOST_SAMPLES: f64 = (1 << 22) as f64;
    /// With echoes within this part of a sample, the response hardly changes over the band.
    const FLAT_SAMPLES: f64 = 0.1;
    /// A lower rate may be one in kHz, up to 5G's 122880, so there a whole sample is reason to ask.
    const MOST_KHZ: f64 = 1.25e5;

    let rate_hz = taps.sample_rate();
    let first = taps.delays().iter().copied().fold(f64::INFINITY, f64::min);
    let last = taps.delays().iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let in_ns = |delay: f64| significant(delay * NS_PER_SECOND, 4);
    ensure_usage!(
        first >= 0.0,
        "a path has the delay {} ns, but none may be negative; add a common delay to all paths",
        in_ns(first)
    );
    ensure_usage!(
        last * rate_hz <= MOST_SAMPLES,
        "the last echo comes after {} ns, but at a sample rate of {rate_hz} Hz the limit is {} ns, \
         or {MOST_SAMPLES} samples",
        in_ns(last),
        in_ns(MOST_SAMPLES / rate_hz)
    );
    let span = last - first;
    let least_samples = if rate_hz < MOST_KHZ { 1.0 } else { FLAT_SAMPLES };
    if span > 0.0 && span * rate_hz < least_samples {
        let message = format!(
            "all echoes arrive within {} ns, and a sample at {rate_hz} Hz lasts {} ns, so the \
             fading is about flat; if that is not meant, check that --sample-rate-hz is in Hz and the \
             delays in ns",
            in_ns(span),
            in_ns(rate_hz.recip())
        );
        job.notice(NoticeCode::UnresolvedDelays, message);
    }
    Ok(())
}

/// The output's `mean_power` against the integers of its `format`.
pub fn level(mean_power: f64, format: SampleFormat, clipped: u64, job: &mut Job) {
    /// Closer to the signal, rounding is the noise that counts in every fade.
    const LEAST_MARGIN_DB: f64 = 20.0;

    let Some(step) = format.step() else { return };
    if clipped > 0 {
        let message = format!(
            "{clipped} values were clipped to the range of the output's integers; \
             lower the input's level, or write cf32"
        );
        job.notice(NoticeCode::Clipped, message);
    }
    // I and Q each get an error with a variance of step²/12.
    let margin_db = power_to_db(mean_power / (step * step / 6.0));
    if mean_power > 0.0 && margin_db < LEAST_MARGIN_DB {
        let message = format!(
            "the output's level is {:.1} dB against full scale, so rounding it to integers leaves \
             an SNR of {margin_db:.1} dB; raise the input's level, or write cf32",
            power_to_db(mean_power)
        );
        job.notice(NoticeCode::CoarseOutput, message);
    }
}
