//! Leaves no temporary file behind when the program is stopped.

#[cfg(unix)]
pub fn install() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    let ignored = ignored_signals();
    let wanted = [SIGINT, SIGTERM, SIGHUP, SIGXFSZ]
        .into_iter()
        .filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let mut signals = signal_hook::iterator::Signals::new(wanted)?;
    std::thread::Builder::new().spawn(move || {
        // With SIGXFSZ caught, a write beyond the size limit fails as on a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            fadekit::io::discard_unfinished_outputs();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    Ok(())
}

/// A bit for each, from signal 1. A run that was started with nohup must outlive its terminal.
#[cfg(unix)]
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Where the system does not tell, nohup shows by taking the terminal away.
    let detached = !std::io::IsTerminal::is_terminal(&std::io::stderr());
    mask.unwrap_or(u64::from(detached) << (signal_hook::consts::SIGHUP - 1))
}

#[cfg(not(unix))]
pub fn install() -> std::io::Result<()> {
    Ok(())
}
