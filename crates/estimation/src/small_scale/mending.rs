//! Mending the tones that do not go on from their neighbours.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Result};

use super::Recording;
use super::continuity::{Continuity, ENOUGH_ENTRIES, FEWEST_PAIRS};
use super::recording::{Bins, Tones};
use super::unused_tones::some_responses;

/// So many tones in a row may be strays.
const MOST_STRAYS: usize = 3;

/// The result of [`Recording::mend_tones`], which has an example. Tones count from 0, among those
/// that the recording had before.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ToneBreaks {
    /// The tones that were removed, since the band goes on without them but not through them.
    pub strays: Vec<usize>,
    /// The tones from which on the phase was turned to join the band below.
    pub joins: Vec<usize>,
    /// The tones at which the response still jumps. Each jump widens the delay profile.
    pub jumps: Vec<usize>,
}

/// Responses on some of a recording's tones.
#[derive(Clone)]
struct Band {
    /// By response, by all of the recording's tones, and by antenna pair.
    values: Vec<Complex64>,
    columns: usize,
    pairs: usize,
    /// The index and the frequency of each tone that is in use.
    tones: Vec<(usize, f64)>,
}

impl Recording {
    /// Makes gaps of single tones that do not go on from their neighbours, such as pilots, and joins
    /// sub-bands that differ only in their phase, as those of 802.11ac do. It finds neither in
    /// taps, nor in a channel that fills most delays.
    ///
    /// ```
    /// use fadekit_core_math::{Complex64, MatrixBatch};
    /// use fadekit_estimation::small_scale::Recording;
    ///
    /// let mut gains = Vec::from_iter((0..64).map(|k| Complex64::cis(-0.1 * f64::from(k))));
    /// gains[11] *= -1.0;
    /// gains[32..].iter_mut().for_each(|z| *z *= Complex64::I);
    /// let tones = (0..64).map(|k| 1e6 * f64::from(k)).collect();
    /// let breaks = Recording::of_tones(MatrixBatch::new((1, 1), gains)?, tones)?.mend_tones()?;
    /// assert!(breaks.strays == [11] && breaks.joins == [32] && breaks.jumps.is_empty());
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn mend_tones(&mut self) -> Result<ToneBreaks> {
        let Bins::Tones(measured) = &self.bins else { return Ok(ToneBreaks::default()) };
        let columns = measured.frequencies.len();
        let pairs = self.pairs();
        let tones = Vec::from_iter(measured.frequencies.iter().copied().enumerate());
        let breaks = breaks_in(&self.values, columns, pairs, &tones)?;
        if breaks.is_empty() {
            return Ok(ToneBreaks::default());
        }
        let strays = strays_between(&breaks, columns);
        if columns - strays.len() < FEWEST_PAIRS {
            return Ok(ToneBreaks { jumps: breaks, ..ToneBreaks::default() });
        }

        let mut band = Band { values: self.values.clone(), columns, pairs, tones };
        band.tones.retain(|(tone, _)| strays.binary_search(tone).is_err());
        let found = band.breaks()?;
        // Only a jump that a turn of the phase does mend is turned.
        let unmended = band.clone().joined(&found).breaks()?;
        let (jumps, joins): (Vec<usize>, Vec<usize>) =
            found.into_iter().partition(|position| unmended.contains(position));
        let band = band.joined(&joins);

        let values = band.values_in_use();
        let frequencies = band.tones.iter().map(|&(_, frequency)| frequency).collect();
        self.bins = Bins::Tones(Arc::new(Tones::new(frequencies, &values, pairs)?));
        self.values = values;
        let tones_at =
            |positions: Vec<usize>| positions.into_iter().map(|k| band.tones[k].0).collect();
        Ok(ToneBreaks { strays, joins: tones_at(joins), jumps: tones_at(jumps) })
    }
}

/// The positions among the `tones` at which responses of so many `columns` break.
fn breaks_in(
    values: &[Complex64],
    columns: usize,
    pairs: usize,
    tones: &[(usize, f64)],
) -> Result<Vec<usize>> {
    let responses = some_responses(values, columns, pairs, ENOUGH_ENTRIES)?;
    Ok(Continuity::new(&responses, pairs, tones).breaks())
}

/// The positions among so many `tones` that lie between two near `breaks`, or between one and an end.
fn strays_between(breaks: &[usize], tones: usize) -> Vec<usize> {
    let borders = [&[0], breaks, &[tones]].concat();
    let runs = borders.array_windows().map(|&[first, end]| first..end);
    runs.filter(|run| run.len() <= MOST_STRAYS).flatten().collect()
}

impl Band {
    fn breaks(&self) -> Result<Vec<usize>> {
        breaks_in(&self.values, self.columns, self.pairs, &self.tones)
    }

    /// Without each response's jump of the phase at each of these `positions`.
    fn joined(mut self, positions: &[usize]) -> Self {
        if positions.is_empty() {
            return self;
        }
        for response in self.values.chunks_exact_mut(self.columns * self.pairs) {
            let continuity = Continuity::new(&[response], self.pairs, &self.tones);
            let jumps = Vec::from_iter(positions.iter().map(|&position| continuity.jump(position)));
            for (&position, jump) in positions.iter().zip(jumps) {
                let (tone, _) = self.tones[position];
                let back = Complex64::cis(-jump);
                response[tone * self.pairs..].iter_mut().for_each(|z| *z *= back);
            }
        }
        self
    }

    fn values_in_use(&self) -> Vec<Complex64> {
        let mut values = Vec::new();
        for response in self.values.chunks_exact(self.columns * self.pairs) {
            for (tone, _) in &self.tones {
                values.extend_from_slice(&response[tone * self.pairs..][..self.pairs]);
            }
        }
        values
    }
}
