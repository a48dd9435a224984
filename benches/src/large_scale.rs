//! Shadowing maps.

use fadekit_core_math::Stream;
use fadekit_propagation::large_scale::shadowing::{Gudmundson, Shadowing};

use crate::{Units, Workload};

pub fn workloads() -> Vec<Workload> {
    // The set-up is timed too, on both sides.
    let map = |side: usize, distance: f64| {
        let job = move || {
            Ok(Shadowing::new(8.0, Gudmundson::new(distance)?)?
                .map((side, side), 1.0)?
                .draw(&mut Stream::new(0, 0))?)
        };
        Workload::new(
            format!("shadowing-map/{side}x{side}, D = {distance} cells"),
            Units::new((side * side) as u64, "point"),
            job,
        )
    };
    let against = |distance: f64| {
        map(1024, distance).against("NumPy", format!("shadowing.py 1024 {distance}"), 4.0)
    };
    vec![against(20.0), against(50.0), against(200.0), map(3240, 20.0)]
}
