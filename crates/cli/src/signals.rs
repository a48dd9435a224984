//! Leaves no temporary file behind when the program is stopped.

#[cfg(unix)]
pub fn install() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    let mut signals = signal_hook::iterator::Signals::new(
        [SIGINT, SIGTERM, SIGHUP, SIGXFSZ].into_iter().filter(|&signal| {
            // A terminal that closes must not end a run started with nohup, which has no terminal to write to.
            signal != SIGHUP || std::io::IsTerminal::is_terminal(&std::io::stderr())
        }),
    )?;
    std::thread::Builder::new().spawn(move || {
        // With SIGXFSZ caught, a write beyond the size limit fails as on a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            fadekit_io::discard_unfinished_outputs();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    Ok(())
}

#[cfg(not(unix))]
pub fn install() -> std::io::Result<()> {
    Ok(())
}
