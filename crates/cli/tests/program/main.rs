//! Runs the program as a user does.

mod channels;
mod clusters;
mod fading_laws;
mod large_scale;
mod measured;
mod models;
mod small_scale;
mod sounding;
mod support;
mod tracks;
