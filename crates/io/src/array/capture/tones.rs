//! The tones of IEEE 802.11, counted from the centre of the band.

pub(super) const SPACING_HZ: f64 = 312.5e3;

/// The bins of the transform in 20 MHz.
pub(super) const SUB_BAND_BINS: i32 = 64;
pub(super) const SUB_BAND_MHZ: u16 = 20;

/// The tones from ±`inner` to ±`outer`, in ascending order.
fn on_both_sides(inner: i32, outer: i32) -> Vec<i32> {
    (-outer..=-inner).chain(inner..=outer).collect()
}

/// Those of an 802.11a or g frame.
pub(super) fn legacy() -> Vec<i32> {
    on_both_sides(1, 26)
}

/// Those of an 802.11n or ac frame of 20, 40 or 80 MHz.
pub(super) fn high_throughput(width_mhz: u16) -> Vec<i32> {
    match width_mhz {
        20 => on_both_sides(1, 28),
        40 => on_both_sides(2, 58),
        _ => on_both_sides(2, 122),
    }
}

/// The tone of each of so many `bins` in the order of an FFT: 0 to N/2 − 1, then −N/2 to −1.
pub(super) fn fft_order(bins: i32) -> Vec<i32> {
    (0..bins / 2).chain(-bins / 2..0).collect()
}

/// The centre of a `channel` in the band at 2.4 GHz.
pub(super) fn low_band_carrier_mhz(channel: u8) -> u16 {
    if channel == 14 { 2484 } else { 2407 + 5 * u16::from(channel) }
}

/// The centre of a `channel` in the band at 5 GHz.
pub(super) fn high_band_carrier_mhz(channel: u8) -> u16 {
    5000 + 5 * u16::from(channel)
}
