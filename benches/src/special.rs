//! Special functions, and the fits that rest on them.

use anyhow::Result;
use fadekit_core_math::Stream;
use fadekit_core_math::special::MeijerG;
use fadekit_estimation::amplitude::{Law, Record, rank_laws};

use crate::Workload;

pub fn workloads() -> Result<Vec<Workload>> {
    let types = [
        ("3003", MeijerG::new(&[], &[], &[0.5; 3], &[])?),
        ("4115", MeijerG::new(&[1.0], &[], &[4.0, 3.0, 2.0, 1.0], &[0.0])?),
    ];
    let arguments: Vec<f64> = (0..13).map(|k| 10f64.powf(f64::from(k) / 2.0 - 3.0)).collect();
    let mut all = Vec::from_iter(types.map(|(name, g)| {
        let arguments = arguments.clone();
        let job = move || Ok(arguments.iter().map(|&z| g.evaluate(z)).sum::<Result<f64, _>>()?);
        Workload::new(format!("meijer-g/{name}"), ("value", 13), job).against(
            "mpmath",
            format!("meijer.py {name}"),
            200.0,
        )
    }));

    let mut stream = Stream::new(0, 0);
    let mut normal = || stream.complex_normal();
    let amplitudes: Vec<f64> =
        (0..100_000).map(|_| (0.5 + 0.6 * normal() + 0.7 * normal() * normal()).norm()).collect();
    all.push(Workload::new("fit-fading/100000", ("ranking", 1), move || {
        Ok(rank_laws(&Record::new(&amplitudes)?, Law::ALL))
    }));
    Ok(all)
}
