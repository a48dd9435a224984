//! Runs the program as a user does.

mod channels;
mod measured;
mod support;
