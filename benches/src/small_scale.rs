//! Fading gains, and IQ samples through a tapped delay line.

use anyhow::Result;
use fadekit_core_math::{Complex64, Stream};
use fadekit_propagation::small_scale::doppler::Jakes;
use fadekit_propagation::small_scale::{
    Convolver, FadingMethod, FadingPlan, ScatteringFunction, TappedDelayLine,
};

use crate::{Units, Workload};

/// Samples in a block: 128 kB, which stay in cache.
const BLOCK: usize = 1 << 13;
/// Enough blocks a call that each pays its share of the slow noise.
const BLOCKS: usize = 64;

pub fn workloads() -> Result<Vec<Workload>> {
    let mut stream = Stream::new(0, 0);
    let units = Units::new((BLOCK * BLOCKS) as u64, "sample");
    let mut samples = vec![Complex64::ZERO; BLOCK];
    stream.fill_complex_normal(&mut samples);

    let mut fading =
        FadingPlan::new(&Jakes::new(0.01)?, 1.0, FadingMethod::Spectral)?.start(&mut stream);
    let mut gains = samples.clone();
    let jakes = Workload::new("fading/Jakes at 0.01", units, move || {
        for _ in 0..BLOCKS {
            fading.fill(std::hint::black_box(&mut gains));
        }
        Ok(())
    });

    let line = TappedDelayLine::new(
        &ScatteringFunction::standard("itu-veha", 350.0)?,
        30.72e6,
        FadingMethod::Spectral,
        &mut stream,
    )?;
    let mut channel = Convolver::new(line)?;
    let mut received = Vec::new();
    let vehicular = Workload::new("fading/Vehicular A on IQ", units, move || {
        for _ in 0..BLOCKS {
            received.clear();
            channel.process(&samples, std::hint::black_box(&mut received))?;
        }
        Ok(())
    });
    // IT++ is several times faster in blocks that stay in cache, though those of its fastest generator do not join.
    let against = |workload: Workload, job: &str, target: f64| {
        workload.against("IT++, 10⁶ a call", format!("itpp.py {job} 1000000"), target).against(
            "IT++, best block",
            format!("itpp.py {job} 1024 8192"),
            target,
        )
    };
    Ok(vec![against(jakes, "jakes", 5.0), against(vehicular, "vehicular", 8.0)])
}
