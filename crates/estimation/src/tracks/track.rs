//! A path's history.

use fadekit_core_math::Complex64;

use super::filter::{Belief, Filter, Frame};
use crate::paths::{Deviations, EstimatedPath, Sage};

/// A path in one snapshot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct TrackPoint {
    /// The number of the snapshot, from 0.
    pub sample: usize,
    /// The filter's mean and deviations, with the gain that fits this snapshot best there.
    pub estimate: EstimatedPath,
    /// The change for each second in each of [`Dimension::ALL`](fadekit_mimo_models::Dimension::ALL) that the sounder shows.
    pub rates: [Option<f64>; 6],
    /// Whether the path was lost in the noise. It is then put on the line between its neighbours.
    pub faded: bool,
}

/// One path from its birth to its death. [`Tracker`](super::Tracker) has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Track {
    /// In order of time. The first and the last are not faded.
    pub points: Vec<TrackPoint>,
}

pub(super) struct Record {
    pub sample: usize,
    pub belief: Belief,
    /// In the scale of the data, with the deviation of them all.
    pub gains: (Vec<Complex64>, f64),
    pub faded: bool,
}

/// A track that may go on.
pub(super) struct Open {
    pub frame: Frame,
    pub filter: Box<dyn Filter>,
    pub records: Vec<Record>,
    /// The last snapshot that it was seen in, and in how many it was.
    pub seen: usize,
    pub sightings: usize,
}

impl Open {
    pub fn close(mut self, sage: &Sage, interval: f64) -> Track {
        let sightings = Vec::from_iter((0..self.records.len()).filter(|&k| !self.records[k].faded));
        for pair in sightings.windows(2) {
            let [(begin, from), (end, to)] =
                [0, 1].map(|k| &self.records[pair[k]]).map(|r| (r.sample as f64, r.belief));
            for record in &mut self.records[pair[0] + 1..pair[1]] {
                record.belief.rate =
                    std::array::from_fn(|k| (to.position[k] - from.position[k]) / (end - begin));
                record.belief.position = std::array::from_fn(|k| {
                    from.position[k] + record.belief.rate[k] * (record.sample as f64 - begin)
                });
            }
        }
        // At its birth nothing was known of the rates.
        if let [first, second, ..] = &mut self.records[..] {
            first.belief.rate = second.belief.rate;
        }
        let in_units = |values: [f64; 6]| {
            sage.signal.shown(&Vec::from_iter(
                self.frame.units.iter().zip(values).map(|(unit, x)| unit * x),
            ))
        };
        let point = |Record { sample, belief, gains, faded }: &Record| {
            let deviations = Deviations::new(in_units(belief.variance.map(f64::sqrt)), gains.1);
            let parameters = sage.signal.fold(self.frame.parameters(&belief.position));
            TrackPoint {
                sample: *sample,
                estimate: sage.estimated(&parameters, &gains.0, deviations, 1.0),
                rates: in_units(belief.rate.map(|rate| rate / interval)),
                faded: *faded,
            }
        };
        Track {
            points: self
                .records
                .iter()
                .filter(|record| record.sample <= self.seen)
                .map(point)
                .collect(),
        }
    }
}
