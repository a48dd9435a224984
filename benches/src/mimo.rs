//! Draws and mutual information of the analytical models.

use anyhow::Result;
use fadekit_core_math::{Draws, RandomMatrix, Realisations, Stream};
use fadekit_info_theory::mutual_information_statistics;
use fadekit_mimo_models::{Kronecker, exponential_correlation};
use rand::Rng;

use crate::Workload;

fn kronecker(n: usize) -> Result<Kronecker> {
    Ok(Kronecker::new(
        exponential_correlation(n, 0.7)?.as_ref(),
        exponential_correlation(n, 0.5)?.as_ref(),
    )?)
}

pub fn workloads() -> Result<Vec<Workload>> {
    let mut all = Vec::new();
    for (n, count, target) in [
        (2, 4_000_000, Some(10.0)),
        (4, 1_000_000, Some(10.0)),
        (8, 250_000, Some(10.0)),
        (64, 1000, None),
    ] {
        let model = kronecker(n)?;
        let job = move || {
            Ok(mutual_information_statistics(
                Realisations::drawn(&model, Draws::new(count)),
                &[100.0],
                &[],
            )?)
        };
        let workload = Workload::new(format!("kronecker-mi/{n}x{n}"), ("draw", count), job);
        let flags =
            format!("--model kronecker --rx {n} --tx {n} --rx-corr 0.7 --tx-corr 0.5 --snr-db 20");
        let program = Some((format!("capacity {flags} -n {}", 5 * count), 5 * count));
        all.push(Workload {
            program,
            threaded: true,
            ..workload.against("NumPy", format!("kronecker.py mi {n}"), target)
        });
    }
    let model = kronecker(4)?;
    let job = move || Ok(model.draw_batch(Draws::new(4096))?);
    all.push(Workload::new("kronecker-draw/4x4", ("draw", 4096), job).against(
        "NumPy",
        "kronecker.py draw 4",
        5.0,
    ));

    let (mut stream, mut bytes) = (Stream::new(0, 0), vec![0; 1 << 15]);
    all.push(Workload::new("chacha8/rand_chacha", ("64 bits", 1 << 12), move || {
        stream.fill_bytes(&mut bytes);
        Ok(bytes[0])
    }));
    Ok(all)
}
