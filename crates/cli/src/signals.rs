//! Leaves no temporary file behind when the program is stopped.

#[cfg(unix)]
pub fn install() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    let wanted = [SIGINT, SIGTERM, SIGHUP, SIGXFSZ].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(wanted)?;
    std::thread::Builder::new().spawn(move || {
        // With SIGXFSZ caught, a write beyond the size limit fails as on a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            fadekit_io::discard_unfinished_outputs();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    Ok(())
}

/// A run that was started with nohup must outlive its terminal.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match mask {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        // Where the system does not tell, nohup shows by taking the terminal away.
        None => {
            signal == signal_hook::consts::SIGHUP && !std::io::IsTerminal::is_terminal(&std::io::stderr())
        }
    }
}

#[cfg(not(unix))]
pub fn install() -> std::io::Result<()> {
    Ok(())
}
