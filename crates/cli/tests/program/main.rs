//! Runs the program as a user does.

mod array_files;
mod array_models;
mod blemishes;
mod captures;
mod channels;
mod clusters;
mod drive_tests;
mod fading_laws;
mod fading_records;
mod formats;
#[cfg(unix)]
mod inspection;
mod interruptions;
mod iq_samples;
mod large_scale;
#[cfg(unix)]
mod manual;
mod measured;
mod models;
mod path_geometry;
mod path_reports;
mod ray_tracers;
mod real_sounders;
mod responses;
mod small_scale;
mod sounder_hardware;
mod sounding;
mod stored;
mod support;
mod tables;
mod tracks;
mod validation;
