//! Wi-Fi channel state, as the tools for four families of chips log it.
//!
//! A reader goes through the log once, and notes each packet's time, place and link. Packets of
//! one link make an array with the axes (time, freq, rx, tx), which is decoded only when it is read.

pub(super) mod atheros;
mod bytes;
pub(super) mod esp32;
pub(super) mod intel;
mod link;
mod log;
pub(super) mod nexmon;
mod packets;
mod sub_bands;
mod tones;

pub use nexmon::NexmonChip;
pub(super) use packets::Packets;
