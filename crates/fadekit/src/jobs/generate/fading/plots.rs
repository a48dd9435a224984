//! The level and the spectrum of generated gains.

use fadekit_core_math::{Complex64, power_to_db};
use fadekit_estimation::small_scale::{Periodogram, Window};
use fadekit_propagation::small_scale::doppler::DopplerSpectrum;

use crate::error::Result;
use crate::report::{Chart, Plot, Style};

pub fn of(
    gains: &[Complex64],
    spectrum: &dyn DopplerSpectrum,
    doppler_hz: f64,
    rate_hz: f64,
) -> Result<Vec<Plot>> {
    Ok(vec![level(gains, doppler_hz, rate_hz), density(gains, spectrum, doppler_hz, rate_hz)?])
}

fn level(gains: &[Complex64], doppler_hz: f64, rate_hz: f64) -> Plot {
    const DOPPLER_CYCLES: f64 = 20.0;
    const POINTS: usize = 1000;
    const DEEPEST_FADE_DB: f64 = -60.0;

    let shown = ((DOPPLER_CYCLES * (rate_hz / doppler_hz)) as usize).min(gains.len());
    let point = |n: usize| (1e3 * n as f64 / rate_hz, power_to_db(gains[n].norm_sqr()));
    let mut chart = Chart::new("Level", "Time (ms)", "Level (dB)");
    chart.add("gain", Style::Line, (0..shown).step_by(shown.div_ceil(POINTS)).map(point));
    chart.y_from(DEEPEST_FADE_DB).plot()
}

fn density(
    gains: &[Complex64],
    spectrum: &dyn DopplerSpectrum,
    doppler_hz: f64,
    rate_hz: f64,
) -> Result<Plot> {
    const FEWEST_SEGMENTS: usize = 16;
    const BINS_TO_THE_DOPPLER_SHIFT: f64 = 60.0;
    const DOPPLER_SHIFTS_SHOWN: f64 = 3.0;
    const RANGE_DB: f64 = 40.0;

    let wanted_bins = (BINS_TO_THE_DOPPLER_SHIFT * (rate_hz / doppler_hz)) as usize;
    let bins = wanted_bins.min(gains.len() / FEWEST_SEGMENTS).max(1);
    let bin_hz = rate_hz / bins as f64;
    let periodogram = Periodogram::new(gains, bins, Window::Hann)?;

    let mut measured = Vec::new();
    let mut asked_for = Vec::new();
    for (bin, power) in periodogram.powers.iter().enumerate() {
        let shift_hz = periodogram.frequency(bin) * rate_hz;
        if shift_hz.abs() <= DOPPLER_SHIFTS_SHOWN * doppler_hz {
            measured.push((shift_hz, power_to_db(power / bin_hz)));
            asked_for.extend(spectrum.density(shift_hz).map(|it| (shift_hz, power_to_db(it))));
        }
    }
    let mut chart = Chart::new("Doppler spectrum", "Doppler shift (Hz)", "Density (dB/Hz)");
    chart.add("measured", Style::Dots, measured);
    chart.add("asked for", Style::Line, asked_for);
    let typical_db = -power_to_db(doppler_hz.max(bin_hz));
    Ok(chart.y_from(typical_db - RANGE_DB).plot())
}
