//! SAGE, on the scene of `peers/sage.py`.

use anyhow::{Result, ensure};
use fadekit_core_math::{Complex64, Stream};
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_mimo_models::{Direction, Link, Multipath, Path, Sounder};

use crate::Workload;

fn workload(tones: i32) -> Result<Workload> {
    let path = |k: f64| {
        let angle = |step: f64| Direction::horizontal(2.0 * ((k * step).fract() - 0.5));
        let gain = Complex64::from_polar(10f64.powf(-0.75 * k / 19.0), k * k);
        Ok(Path::new(gain, angle(0.5698)?, angle(0.7549)?).with_delay(20e-9 + 400e-9 * (k * 0.618).fract()))
    };
    let scene = Multipath::new((0..20).map(f64::from).map(path).collect::<Result<_>>()?)?;
    let sounder = Sounder::new(
        Link::half_wave(8, 8)?,
        &Vec::from_iter((0..tones).map(|k| 625e3 * f64::from(k - tones / 2))),
    )?;
    let mut stream = Stream::new(0, 0);
    let data = Vec::from_iter(
        sounder.measure(&scene)?.entries().iter().map(|h| h + 0.1f64.sqrt() * stream.complex_normal()),
    );
    let sage = Sage::new(sounder, SageOptions::default())?;
    Ok(Workload::new(format!("sage/20 paths, 8x8, {tones} tones"), ("snapshot", 1), move || {
        ensure!(sage.estimate(&data)?.paths.len() == 20, "SAGE missed the number of paths");
        Ok(())
    }))
}

pub fn workloads() -> Result<Vec<Workload>> {
    Ok(vec![workload(193)?.against("NumPy", "sage.py", 20.0), workload(1930)?])
}
