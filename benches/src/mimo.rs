//! Draws and mutual information of the analytical models.

use anyhow::Result;
use fadekit_core_math::{Draws, RandomMatrix, Realisations, Stream};
use fadekit_info_theory::mutual_information_statistics;
use fadekit_mimo_models::{Kronecker, exponential_correlation};
use rand::Rng;

use crate::{ProgramRun, Units, Workload};

/// The model of `peers/kronecker.py`.
fn kronecker(n: usize) -> Result<Kronecker> {
    Ok(Kronecker::new(
        exponential_correlation(n, 0.7)?.as_ref(),
        exponential_correlation(n, 0.5)?.as_ref(),
    )?)
}

pub fn workloads() -> Result<Vec<Workload>> {
    Ok(vec![
        mutual_information(2, 4_000_000, Some(10.0))?,
        mutual_information(4, 1_000_000, Some(10.0))?,
        mutual_information(8, 250_000, Some(10.0))?,
        mutual_information(64, 1000, None)?,
        draws()?,
        random_bits(),
    ])
}

/// The mean over `count` draws of an n × n channel at 20 dB, which is to be `target` times as fast as NumPy.
fn mutual_information(n: usize, count: u64, target: Option<f64>) -> Result<Workload> {
    let model = kronecker(n)?;
    let job = move || {
        let channels = Realisations::drawn(&model, Draws::new(count));
        Ok(mutual_information_statistics(channels, &[100.0], &[])?)
    };
    let workload = Workload::new(format!("kronecker-mi/{n}x{n}"), Units::new(count, "draw"), job)
        .against("NumPy", format!("kronecker.py mi {n}"), target);
    // The program runs longer, so that its start counts for little.
    let count = 5 * count;
    let flags =
        format!("--model kronecker --rx {n} --tx {n} --rx-corr 0.7 --tx-corr 0.5 --snr-db 20");
    let program = ProgramRun { arguments: format!("capacity {flags} -n {count}"), count };
    Ok(Workload { program: Some(program), threaded: true, ..workload })
}

fn draws() -> Result<Workload> {
    const COUNT: u64 = 4096;
    let model = kronecker(4)?;
    let job = move || Ok(model.draw_batch(Draws::new(COUNT))?);
    let workload = Workload::new("kronecker-draw/4x4", Units::new(COUNT, "draw"), job);
    Ok(workload.against("NumPy", "kronecker.py draw 4", 5.0))
}

/// The raw bits alone, as a yardstick for the draws.
fn random_bits() -> Workload {
    const WORDS: usize = 4096;
    let mut stream = Stream::new(0, 0);
    let mut bytes = vec![0; WORDS * size_of::<u64>()];
    Workload::new("chacha8/rand_chacha", Units::new(WORDS as u64, "64 bits"), move || {
        stream.fill_bytes(&mut bytes);
        Ok(bytes[0])
    })
}
