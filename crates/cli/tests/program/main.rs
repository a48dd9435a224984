//! Runs the program as a user does.

mod channels;
mod fading_laws;
mod measured;
mod support;
