//! Closed forms, against the simulation that they replace.

use anyhow::Result;
use fadekit_core_math::{Complex64, Draws, Mat, Realisations};
use fadekit_info_theory::{IidRayleigh, SeparableChannel, mutual_information_statistics};
use fadekit_mimo_models::{Iid, exponential_correlation};

use crate::{Units, Workload};

pub fn workloads() -> Result<Vec<Workload>> {
    let simulation = || {
        Workload::new("", Units::new(1, "value"), || {
            let model = Iid::new(64, 64)?;
            let channels = Realisations::drawn(&model, Draws::new(10_000));
            Ok(mutual_information_statistics(channels, &[100.0], &[])?)
        })
    };
    let exact = Workload::new("exact-mean/64x64", Units::new(1, "value"), || {
        Ok(IidRayleigh::new(64, 64)?.ergodic_mi(100.0)?)
    });
    let bound = Workload::new("rician-bound/64x64", Units::new(1, "value"), || {
        let mean = Mat::from_fn(64, 64, |i, k| Complex64::cis(0.01 * (i * k * k) as f64));
        let diffuse = SeparableChannel::new(
            exponential_correlation(64, 0.6)?.as_ref(),
            Mat::identity(64, 64).as_ref(),
        )?;
        Ok(diffuse.with_line_of_sight(3.0, mean.as_ref())?.upper_bound(100.0)?)
    });
    Ok(Vec::from([exact, bound].map(|workload| workload.beside("10,000 draws", simulation(), 1.0))))
}
