//! Every workload under criterion, on one thread.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};

fn main() -> anyhow::Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_secs(1))
        .configure_from_args();
    for mut workload in fadekit_benches::workloads()? {
        let (subject, size) = workload.name.split_once('/').unwrap_or((&workload.name, "all"));
        let mut group = criterion.benchmark_group(subject);
        group
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(workload.units.count));
        group.bench_function(size, |bencher| {
            bencher.iter(|| (workload.call)().expect("the workload runs"))
        });
    }
    criterion.final_summary();
    Ok(())
}
