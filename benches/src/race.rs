//! Runs each workload and its peers in turn, and prints the ratios.
//!
//! Arguments: the Python interpreter that has the peers, and a part of the workloads' names.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fadekit_benches::{PeerJob, Workload};

/// Both sides take turns this often, and each keeps its best time, so that a busy moment costs neither.
const ROUNDS: usize = 5;
/// As long as a script runs by default, in `peers/timing.py`.
const SECONDS_PER_ROUND: f64 = 0.5;
/// The speed-up that a second thread is to give.
const TWO_THREAD_TARGET: f64 = 1.8;

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let python = arguments.next().context("run this through `cargo xtask bench --peers`")?;
    let filter = arguments.next().unwrap_or_default();
    println!("vector kernels: {}\n", fadekit_core_math::vector_back_end());
    println!(
        "| Workload | Time a unit | Against | Its time | Ratio | Target |\n| --- | --- | --- | --- | --- | --- |"
    );
    for mut workload in fadekit_benches::workloads()? {
        if workload.name.contains(&filter) {
            let times = race(&mut workload, &python)?;
            print_rows(&workload, &times);
        }
    }
    Ok(())
}

/// The best times in nanoseconds a unit; ∞ for what was not run.
struct Times {
    one_thread: f64,
    two_threads: f64,
    program: f64,
    peers: Vec<f64>,
}

fn race(workload: &mut Workload, python: &str) -> Result<Times> {
    let mut best = Times {
        one_thread: f64::INFINITY,
        two_threads: f64::INFINITY,
        program: f64::INFINITY,
        peers: vec![f64::INFINITY; workload.peers.len()],
    };
    for _ in 0..ROUNDS {
        best.one_thread = best.one_thread.min(time_library(workload, 1)?);
        if workload.threaded {
            best.two_threads = best.two_threads.min(time_library(workload, 2)?);
        }
        if let Some(run) = &workload.program {
            best.program = best.program.min(time_program(&run.arguments)? / run.count as f64);
        }
        for (best, peer) in best.peers.iter_mut().zip(&mut workload.peers) {
            *best = best.min(match &mut peer.job {
                PeerJob::Script(script) => time_script(script, python)?,
                PeerJob::Library(other) => time_library(other, 1)?,
                PeerJob::Limit(seconds) => 1e9 * *seconds,
            });
        }
    }
    Ok(best)
}

fn print_rows(workload: &Workload, times: &Times) {
    let name = &workload.name;
    let unit = workload.units.name;
    let row = |variant: &str, ours: f64, peer: &str, theirs: f64, target: Option<f64>| {
        let ratio = theirs / ours;
        let verdict = match target {
            Some(target) if ratio >= target => format!("{target}×, met"),
            Some(target) => format!("{target}×, MISSED"),
            None => String::new(),
        };
        let (ours, theirs) = (format_time(ours), format_time(theirs));
        println!(
            "| {name}{variant} | {ours} / {unit} | {peer} | {theirs} | {ratio:.2}× | {verdict} |"
        );
    };
    if workload.peers.is_empty() {
        println!("| {name} | {} / {unit} | | | | |", format_time(times.one_thread));
    }
    for (peer, &theirs) in workload.peers.iter().zip(&times.peers) {
        row("", times.one_thread, peer.name, theirs, peer.target);
        if workload.program.is_some() {
            row(", the program", times.program, peer.name, theirs, peer.target);
        }
    }
    if workload.threaded {
        row(
            ", 2 threads",
            times.two_threads,
            "1 thread",
            times.one_thread,
            Some(TWO_THREAD_TARGET),
        );
    }
}

fn format_time(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e4 => format!("{nanoseconds:.1} ns"),
        ..1e7 => format!("{:.1} µs", nanoseconds / 1e3),
        _ => format!("{:.1} ms", nanoseconds / 1e6),
    }
}

fn time_library(workload: &mut Workload, threads: usize) -> Result<f64> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| {
        let begun = Instant::now();
        let mut best = f64::INFINITY;
        while begun.elapsed().as_secs_f64() < SECONDS_PER_ROUND {
            let call = Instant::now();
            (workload.call)()?;
            best = best.min(call.elapsed().as_nanos() as f64);
        }
        Ok(best / workload.units.count as f64)
    })
}

/// The whole process, its start included.
fn time_program(arguments: &str) -> Result<f64> {
    let mut command = Command::new(std::env::current_exe()?.with_file_name("fadekit"));
    let begun = Instant::now();
    output(command.args(arguments.split(' ')).args(["--threads", "1"]))?;
    Ok(begun.elapsed().as_nanos() as f64)
}

fn time_script(script: &str, python: &str) -> Result<f64> {
    let mut command = Command::new(python);
    command
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("peers"))
        .args(script.split(' '));
    command.envs(
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"].map(|name| (name, "1")),
    );
    // These can hold OpenBLAS to an older, slower kernel.
    command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
    Ok(output(&mut command)?.lines().last().unwrap_or_default().parse()?)
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}
