//! Frequencies that are valid, but hardly what the user means: 30.72 for 30.72 MHz.

use crate::job::Job;
use crate::notice::NoticeCode;

/// What a frequency in Hz stands for.
#[derive(Clone, Copy)]
pub enum Frequency {
    Carrier,
    Bandwidth,
    ToneSpacing,
    /// Of IQ samples.
    SampleRate,
    /// Of fading gains, which need only be faster than the fading.
    GainRate,
}

impl Frequency {
    fn name(self) -> &'static str {
        match self {
            Self::Carrier => "carrier",
            Self::Bandwidth => "bandwidth",
            Self::ToneSpacing => "tone spacing",
            Self::SampleRate | Self::GainRate => "sample rate",
        }
    }

    fn is_unlikely(self, hz: f64) -> bool {
        /// Any carrier up to 100 GHz, in MHz, lies below it, and so does no radio that fades.
        const LOWEST_CARRIER_HZ: f64 = 1e5;
        /// Likewise for a band, in MHz.
        const NARROWEST_BAND_HZ: f64 = 1e3;

        match self {
            Self::Carrier => hz < LOWEST_CARRIER_HZ,
            Self::Bandwidth | Self::ToneSpacing => hz < NARROWEST_BAND_HZ,
            // A rate of 1 counts time in samples.
            Self::SampleRate => hz < NARROWEST_BAND_HZ && hz != 1.0,
            // 100 gains a second are usual, but 30.72 are not.
            Self::GainRate => hz < NARROWEST_BAND_HZ && hz.fract() != 0.0,
        }
    }
}

/// Gives notice of a value, if there is one, that seems to be in a larger unit than Hz.
pub fn frequency(kind: Frequency, hz: impl Into<Option<f64>>, job: &mut Job) {
    /// Carriers are quoted in GHz up to here, and in MHz beyond.
    const MOST_GHZ: f64 = 400.0;

    let Some(hz) = hz.into().filter(|&hz| kind.is_unlikely(hz)) else { return };
    let (unit, exponent) = match kind {
        Frequency::Carrier if hz < MOST_GHZ => ("GHz", 9),
        Frequency::ToneSpacing => ("kHz", 3),
        _ => ("MHz", 6),
    };
    let message = format!(
        "the {} is {hz} Hz, which is very low, and all figures are for that; \
         for {hz} {unit} give {hz}e{exponent}",
        kind.name()
    );
    job.notice(NoticeCode::UnlikelyFrequency, message);
}

/// Gives notice of a `--doppler-hz` that no motion gives.
pub fn doppler(hz: impl Into<Option<f64>>, job: &mut Job) {
    /// That of a satellite in low orbit at 75 GHz.
    const LARGEST_HZ: f64 = 2e6;

    if let Some(hz) = hz.into().filter(|&hz| hz > LARGEST_HZ) {
        let message = format!(
            "--doppler-hz is {hz}, more than even a satellite's; it is the shift v/λ, \
             such as 100 for 54 km/h at 2 GHz, and not the carrier"
        );
        job.notice(NoticeCode::UnlikelyFrequency, message);
    }
}
