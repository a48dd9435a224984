//! The profiles of COST 207, ITU-R M.1225, LTE and TR 38.901.

use std::sync::Arc;

use fadekit_core_math::{Error, Result, check, db_to_power};

use super::doppler::{Cost207, DopplerSpectrum, Specular};
use super::{ScatteringFunction, Tap};

/// The shift of the line of sight of TDL-D and TDL-E, over the largest.
const LINE_OF_SIGHT_SHIFT: f64 = 0.7;

/// The name of each, and its taps as delay/power in dB/Doppler class.
fn profiles() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("profiles.txt").lines().skip(1).filter_map(|line| line.split_once(' '))
}

fn build(
    name: &str,
    scalable: bool,
    delay_unit: f64,
    max_doppler: f64,
) -> Result<ScatteringFunction> {
    let cases = if scalable {
        "tdl-a to tdl-e"
    } else {
        "the COST 207, ITU and LTE names; the TDL profiles need a delay spread"
    };
    let found = profiles()
        .find(|(each, _)| each.eq_ignore_ascii_case(name) && each.starts_with("tdl") == scalable);
    let (_, taps) = found.ok_or(Error::Unavailable { name: "a standard profile", cases })?;
    // Taps of one class share their spectrum, and so their generator's plan.
    let mut spectra: Vec<(&str, Arc<dyn DopplerSpectrum>)> = Vec::new();
    for (key, class) in [
        ("class", Cost207::Class),
        ("gaus1", Cost207::Gaus1),
        ("gaus2", Cost207::Gaus2),
        ("rice", Cost207::Rice),
    ] {
        spectra.push((key, Arc::new(class.spectrum(max_doppler)?)));
    }
    spectra.push(("los", Arc::new(Specular::new(LINE_OF_SIGHT_SHIFT * max_doppler)?)));
    let tap = |text: &str| {
        let [delay, power_db, class] = Vec::from_iter(text.split('/'))[..] else { return None };
        let (_, spectrum) = spectra.iter().find(|(key, _)| *key == class)?;
        let delay = delay.parse::<f64>().ok()? * delay_unit;
        Some(Tap::new(delay, db_to_power(power_db.parse().ok()?), spectrum.clone()))
    };
    ScatteringFunction::new(
        taps.split(' ').map(|text| tap(text).expect("the built-in table is well formed")).collect(),
    )
}

impl ScatteringFunction {
    /// The names for [`standard`](Self::standard), then those for [`tdl`](Self::tdl), which begin with `tdl-`.
    pub fn standard_names() -> impl Iterator<Item = &'static str> {
        profiles().map(|(name, _)| name)
    }

    /// A profile of COST 207, ITU or LTE, such as `cost207-tu6`, `itu-veha` or `lte-eva`, at `max_doppler` ≥ 0.
    pub fn standard(name: &str, max_doppler: f64) -> Result<Self> {
        build(name, false, 1e-9, max_doppler)
    }

    /// One of TR 38.901's `tdl-a` to `tdl-e`, scaled to the nominal `delay_spread` ≥ 0. The line of sight of
    /// D and E is a tap of its own, at 0.7 f_D.
    pub fn tdl(name: &str, delay_spread: f64, max_doppler: f64) -> Result<Self> {
        build(name, true, check::non_negative("the delay spread", delay_spread)?, max_doppler)
    }
}
