//! The channel that the samples pass through.

use fadekit_core_math::{Complex64, MatRef, power_to_db};
use fadekit_propagation::small_scale::TapGains;

use crate::error::Result;
use crate::report::{Chart, Plot, Style};
use crate::units::NS_PER_SECOND;

/// On each side of the carrier.
const TONES: i32 = 300;
const HZ_PER_MHZ: f64 = 1e6;

/// The first antenna pair's taps and response, at the first sample.
pub fn of(channel: &mut impl TapGains) -> Result<Vec<Plot>> {
    let level_db = |h: MatRef<'_, Complex64>| power_to_db(h[(0, 0)].norm_sqr());

    let gains = channel.gains(0)?;
    let delays_ns = channel.delays().iter().map(|delay| NS_PER_SECOND * delay);
    let mut taps = Chart::new("Taps at the first sample", "Delay (ns)", "Gain (dB)");
    taps.add("first antenna pair", Style::Dots, delays_ns.zip(gains.iter().map(level_db)));

    let offset = |k: i32| channel.sample_rate() * f64::from(k) / f64::from(2 * TONES);
    let offsets = Vec::from_iter((-TONES..=TONES).map(offset));
    let gains = channel.frequency_response(0, &offsets)?;
    let offsets_mhz = offsets.iter().map(|offset| offset / HZ_PER_MHZ);
    let mut response =
        Chart::new("Response at the first sample", "Offset from the carrier (MHz)", "Gain (dB)");
    response.add("first antenna pair", Style::Line, offsets_mhz.zip(gains.iter().map(level_db)));
    Ok(vec![taps.plot(), response.plot()])
}
