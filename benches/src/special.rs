//! Special functions, and the fits that rest on them.

use anyhow::Result;
use fadekit_core_math::Stream;
use fadekit_core_math::special::MeijerG;
use fadekit_estimation::amplitude::{Law, Record, rank_laws};

use crate::{Units, Workload};

pub fn workloads() -> Result<Vec<Workload>> {
    Ok(vec![
        meijer("3003", MeijerG::new(&[], &[], &[0.5; 3], &[])?),
        meijer("4115", MeijerG::new(&[1.0], &[], &[4.0, 3.0, 2.0, 1.0], &[0.0])?),
        ranking(),
    ])
}

/// G from z = 0.001 to 1000 in half decades. Its `orders` m, n, p and q name it in `peers/meijer.py`.
fn meijer(orders: &str, g: MeijerG) -> Workload {
    let arguments: Vec<f64> = (0..13).map(|k| 10f64.powf(f64::from(k) / 2.0 - 3.0)).collect();
    let units = Units::new(arguments.len() as u64, "value");
    let job = move || Ok(arguments.iter().map(|&z| g.evaluate(z)).sum::<Result<f64, _>>()?);
    let workload = Workload::new(format!("meijer-g/{orders}"), units, job);
    workload.against("mpmath", format!("meijer.py {orders}"), 200.0)
}

/// Every law, fitted to a line of sight with single and double scattering.
fn ranking() -> Workload {
    let mut stream = Stream::new(0, 0);
    let mut normal = || stream.complex_normal();
    let amplitudes: Vec<f64> =
        (0..100_000).map(|_| (0.5 + 0.6 * normal() + 0.7 * normal() * normal()).norm()).collect();
    Workload::new("fit-fading/100000", Units::new(1, "ranking"), move || {
        Ok(rank_laws(&Record::new(&amplitudes)?, Law::ALL))
    })
}
