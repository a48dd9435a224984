//! The standards' MIMO models.

use anyhow::Result;
use fadekit_core_math::{Draws, Stream};
use fadekit_mimo_models::{
    Cdl, CdlModel, Link, LinkDirection, TgnChannel, TgnParameters, WidebandModel,
};
use fadekit_propagation::large_scale::path_loss::TgnModel;

use crate::{Units, Workload};

const DRAWS: u64 = 1000;

pub fn workloads() -> Result<Vec<Workload>> {
    // The set-up is timed too, as the peer's is.
    let tgn = Workload::new("standards/802.11n D 4x4, taps", Units::new(DRAWS, "channel"), || {
        let model = TgnChannel::new(Link::half_wave(4, 4)?, TgnModel::D, TgnParameters::default())?;
        let mut taps = Vec::new();
        for k in 0..DRAWS {
            model.draw_taps(&mut Stream::new(0, k), &mut |_, tap| taps.extend_from_slice(tap));
        }
        Ok(taps)
    });
    let model = Cdl::new(Link::half_wave(4, 4)?, CdlModel::C, 300e-9, LinkDirection::Downlink)?;
    let tones = Vec::from_iter((-32..32).map(|k| 312.5e3 * f64::from(k)));
    let cdl =
        Workload::new("standards/CDL-C 4x4, 64 tones", Units::new(DRAWS, "channel"), move || {
            Ok(model.frequency_responses(Draws::new(DRAWS), &tones)?)
        });
    Ok(vec![
        tgn.against("quadriga-lib", "standards.py tgn", 10.0),
        cdl.against("Sionna", "standards.py cdl", 10.0),
    ])
}
