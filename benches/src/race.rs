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
const SECONDS_PER_ROUND: f64 = 0.5;

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let python = arguments.next().context("run this through `cargo xtask bench --peers`")?;
    let filter = arguments.next().unwrap_or_default();
    println!("vector kernels: {}\n", fadekit_core_math::vector_back_end());
    println!(
        "| Workload | Time a unit | Against | Its time | Ratio | Target |\n| --- | --- | --- | --- | --- | --- |"
    );
    let workloads = fadekit_benches::workloads()?;
    workloads
        .into_iter()
        .filter(|workload| workload.name.contains(&filter))
        .try_for_each(|workload| race(workload, &python))
}

fn race(mut workload: Workload, python: &str) -> Result<()> {
    let [mut one, mut two, mut program] = [f64::INFINITY; 3];
    let mut peers = vec![f64::INFINITY; workload.peers.len()];
    for _ in 0..ROUNDS {
        one = one.min(time_library(&mut workload, 1)?);
        if workload.threaded {
            two = two.min(time_library(&mut workload, 2)?);
        }
        if let Some((arguments, units)) = &workload.program {
            program = program.min(time_program(arguments)? / *units as f64);
        }
        for (best, peer) in peers.iter_mut().zip(&mut workload.peers) {
            *best = best.min(match &mut peer.job {
                PeerJob::Script(script) => time_script(script, python)?,
                PeerJob::Library(other) => time_library(other, 1)?,
                PeerJob::Limit(seconds) => 1e9 * *seconds,
            });
        }
    }
    let row = |variant: &str, ours: f64, peer: &str, theirs: f64, target: Option<f64>| {
        let verdict = |target: f64| {
            format!("{target}×, {}", if theirs / ours >= target { "met" } else { "MISSED" })
        };
        let (name, unit, target) =
            (&workload.name, workload.units.0, target.map(verdict).unwrap_or_default());
        println!(
            "| {name}{variant} | {} / {unit} | {peer} | {} | {:.2}× | {target} |",
            time(ours),
            time(theirs),
            theirs / ours
        );
    };
    if peers.is_empty() {
        println!("| {} | {} / {} | | | | |", workload.name, time(one), workload.units.0);
    }
    for (peer, &theirs) in workload.peers.iter().zip(&peers) {
        row("", one, peer.name, theirs, peer.target);
        if program.is_finite() {
            row(", the program", program, peer.name, theirs, peer.target);
        }
    }
    if workload.threaded {
        row(", 2 threads", two, "1 thread", one, Some(1.8));
    }
    Ok(())
}

fn time(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e4 => format!("{nanoseconds:.1} ns"),
        ..1e7 => format!("{:.1} µs", nanoseconds / 1e3),
        _ => format!("{:.1} ms", nanoseconds / 1e6),
    }
}

fn time_library(workload: &mut Workload, threads: usize) -> Result<f64> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| {
        let (begun, mut best) = (Instant::now(), f64::INFINITY);
        while begun.elapsed().as_secs_f64() < SECONDS_PER_ROUND {
            let call = Instant::now();
            (workload.call)()?;
            best = best.min(call.elapsed().as_nanos() as f64);
        }
        Ok(best / workload.units.1 as f64)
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
