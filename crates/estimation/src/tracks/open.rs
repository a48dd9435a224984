//! A track that may go on, and how it becomes a finished one.

use fadekit_core_math::{Complex64, Result};
use fadekit_mimo_models::Dimension;

use super::filter::{Belief, Filter, Frame, Measurement, Observation, Peak};
use super::track::{Track, TrackPoint};
use crate::paths::{Deviations, EstimatedPath};
use crate::sounding::least_squares::Problem;
use crate::sounding::signal::Signal;

/// A track with fewer sightings may be noise, and may fade for only that share of the usual time.
const ESTABLISHED: usize = 3;

/// What is known of a path in one snapshot.
pub(super) struct Record {
    pub sample: usize,
    pub belief: Belief,
    /// In the scale of the data, as is the deviation of them all.
    pub gains: Vec<Complex64>,
    pub gain_deviation: f64,
    pub faded: bool,
}

pub(super) struct Open {
    pub frame: Frame,
    filter: Box<dyn Filter>,
    pub records: Vec<Record>,
    /// The last snapshot that it was seen in, and in how many it was.
    last_seen: usize,
    pub sightings: usize,
}

impl Open {
    /// One that is first seen in this `sample`.
    pub fn new(frame: Frame, filter: Box<dyn Filter>, sample: usize) -> Self {
        Self { frame, filter, records: Vec::new(), last_seen: sample, sightings: 1 }
    }

    /// The snapshots from its last sighting to this `sample`.
    pub fn gap(&self, sample: usize) -> f64 {
        (sample - self.last_seen) as f64
    }

    /// Whether it has been faded for too long when this `sample` comes.
    pub fn has_ended(&self, sample: usize, max_fade: usize) -> bool {
        let faded = sample - self.last_seen - 1;
        faded > max_fade.min(self.sightings.saturating_mul(max_fade) / ESTABLISHED)
    }

    pub fn predict(&self, sample: usize) -> Belief {
        self.filter.predict(self.gap(sample))
    }

    pub fn ln_plausibility(&self, sample: usize, peak: &Measurement) -> f64 {
        self.filter.ln_plausibility(self.gap(sample), peak)
    }

    /// Takes in a sighting at this `peak`, where it was `expected`. `alone` has the data less the other paths.
    pub fn update(
        &mut self,
        sample: usize,
        alone: Problem<'_>,
        noise: f64,
        peak: &Peak,
        expected: &Belief,
    ) -> Result<()> {
        let gap = self.gap(sample);
        let seen = self.frame.measurement(peak, &expected.position);
        let observation = Observation { problem: alone, noise, frame: &self.frame };
        self.filter.update(gap, &observation, &seen)?;
        self.last_seen = sample;
        self.sightings += 1;
        Ok(())
    }

    /// Up to its last sighting, for snapshots that are `interval` seconds apart.
    pub fn close(mut self, signal: &Signal, interval: f64) -> Track {
        self.bridge_fades();
        // At its birth nothing was known of the rates.
        if let [first, second, ..] = &mut self.records[..] {
            first.belief.rate = second.belief.rate;
        }
        let records = self.records.iter().filter(|record| record.sample <= self.last_seen);
        Track { points: records.map(|record| self.point(record, signal, interval)).collect() }
    }

    /// Puts the faded records on the line between the sightings before and after them.
    fn bridge_fades(&mut self) {
        let sightings = Vec::from_iter((0..self.records.len()).filter(|&k| !self.records[k].faded));
        for (&before, &after) in sightings.iter().zip(sightings.iter().skip(1)) {
            let begin = self.records[before].sample;
            let duration = (self.records[after].sample - begin) as f64;
            let from = self.records[before].belief.position;
            let to = self.records[after].belief.position;
            let rate = std::array::from_fn(|k| (to[k] - from[k]) / duration);
            for record in &mut self.records[before + 1..after] {
                let elapsed = (record.sample - begin) as f64;
                record.belief.rate = rate;
                record.belief.position = std::array::from_fn(|k| from[k] + rate[k] * elapsed);
            }
        }
    }

    fn point(&self, record: &Record, signal: &Signal, interval: f64) -> TrackPoint {
        let Belief { position, variance, rate } = record.belief;
        let parameters = signal.fold(self.frame.parameters(&position));
        let deviations = Vec::from_iter(self.frame.in_si_units(variance.map(f64::sqrt)));
        let deviations = Deviations::new(
            |dimension| signal.value_in(dimension, &deviations),
            record.gain_deviation,
        );
        let rates = Vec::from_iter(self.frame.in_si_units(rate.map(|rate| rate / interval)));
        TrackPoint {
            sample: record.sample,
            estimate: EstimatedPath::new(signal, &parameters, &record.gains, deviations),
            rates: Dimension::ALL.map(|dimension| signal.value_in(dimension, &rates)),
            faded: record.faded,
        }
    }
}
