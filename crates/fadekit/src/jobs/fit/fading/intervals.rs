//! Bootstrap intervals that allow for correlated and rounded readings.

use fadekit_estimation::Bootstrap;
use fadekit_estimation::amplitude::{Dependence, LawFit, Reading, Record};
use indexmap::IndexMap;

use super::series::Series;
use super::windows::during;
use crate::job::Job;
use crate::notice::NoticeCode;

/// A block is worth so many independent samples. Its ends then cut off a few per cent of the width.
const INDEPENDENT_IN_A_BLOCK: f64 = 8.0;
/// But a record is cut into at least so many.
const FEWEST_BLOCKS: usize = 8;

pub struct Resampler<'a> {
    record: &'a Record,
    bootstrap: Bootstrap,
    /// What is drawn whole; `None` for exact and independent amplitudes.
    blocks: Option<Vec<Vec<Reading>>>,
}

impl<'a> Resampler<'a> {
    /// The `record` is that of the `readings`.
    pub fn new(
        record: &'a Record,
        readings: &Series<Option<Reading>>,
        dependence: &Dependence,
        resamples: usize,
        seed: u64,
    ) -> Self {
        let mut bootstrap = Bootstrap::default();
        bootstrap.replicates = resamples;
        bootstrap.seed = seed;
        let is_plain = dependence.redundancy() == 1.0 && !record.has_intervals();
        Self { record, bootstrap, blocks: (!is_plain).then(|| blocks(readings, dependence)) }
    }

    pub fn intervals(
        &self,
        fit: &LawFit,
        job: &mut Job,
    ) -> Option<IndexMap<&'static str, [f64; 2]>> {
        let intervals = match &self.blocks {
            Some(blocks) => {
                let blocks = Vec::from_iter(blocks.iter().map(Vec::as_slice));
                fit.law.block_intervals(&blocks, &self.bootstrap)
            }
            None => fit.law.intervals(self.record, &self.bootstrap),
        };
        match intervals {
            Ok(intervals) => {
                let names = fit.parameters.iter().map(|&(name, _)| name);
                Some(
                    names
                        .zip(intervals.iter().map(|interval| [interval.low, interval.high]))
                        .collect(),
                )
            }
            Err(error) => {
                let name = fit.law.name();
                let message = format!("{name} has no intervals, since a resample failed: {error}");
                job.notice(NoticeCode::FigureLeftOut, message);
                None
            }
        }
    }
}

/// Stretches of time, each with all tones and antennas.
fn blocks(readings: &Series<Option<Reading>>, dependence: &Dependence) -> Vec<Vec<Reading>> {
    let length = match dependence.redundancy_along {
        1.0 => 1,
        redundancy => (INDEPENDENT_IN_A_BLOCK * redundancy).ceil() as usize,
    };
    let times_of_all_runs: usize = readings.runs().map(|run| run[0].len()).sum();
    let length = length.min(times_of_all_runs / FEWEST_BLOCKS).max(1);
    let mut blocks = Vec::new();
    for run in readings.runs() {
        let times = run[0].len();
        for start in (0..times).step_by(length) {
            let block = during(run, start..times.min(start + length)).flatten().copied();
            blocks.push(Vec::from_iter(block));
        }
    }
    blocks.retain(|block| !block.is_empty());
    blocks
}
