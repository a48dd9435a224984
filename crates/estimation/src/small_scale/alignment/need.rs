//! Whether responses need aligning.

use fadekit_core_math::Result;

use super::comparer::Comparer;
use super::neighbours::Neighbours;
use super::{FEWEST_BINS, Offset, deviation, profiles};
use crate::small_scale::recording::{Bins, mean_power};
use crate::small_scale::responses::in_band;
use crate::small_scale::{Recording, Threshold};

/// Fewer responses may be alike by chance.
const FEWEST_ALIKE: usize = 5;
/// Fewer do not show how their power changes over one step and over two.
const FEWEST_FOR_GAINS: usize = 30;
/// Lining up narrows any fading profile a little. The timing is off only if the spread falls by
/// this factor, and both its square and the variance of the timing are so many taps².
const LEAST_WIDENING: f64 = 1.1;
const LEAST_VARIANCE: f64 = 0.4;
/// Among a few profiles, fading alone may put one's strongest path where the others have their
/// second. So of fewer than this many, the spread must fall by the larger factor.
const MANY_PROFILES: usize = 8;
const LEAST_WIDENING_OF_FEW: f64 = 1.5;

/// A sign that [`Recording::align`] is needed; that has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Misalignment {
    /// Neighbouring responses have one shape, but each has its own gain, phase or timing.
    OwnOffsets,
    /// The responses begin at different delays.
    #[non_exhaustive]
    Responses {
        /// The RMS delay spread of some of them once they are lined up, in seconds.
        aligned_spread: f64,
    },
    /// The antenna pairs do, as with unequal cables or the cyclic shifts of Wi-Fi's streams.
    #[non_exhaustive]
    Antennas {
        /// Likewise.
        aligned_spread: f64,
    },
}

/// Timing offsets that widen a profile.
pub struct LinedUp {
    pub offsets: Vec<Offset>,
    /// Without them, in seconds.
    spread: f64,
}

impl Recording {
    /// What shows that the responses need to be [aligned](Self::align), if anything does. Spreads are
    /// taken above this `threshold`.
    ///
    /// Offsets cannot be seen in a flat channel, where they look like fading. In responses that
    /// fade independently, only a timing that varies by more than 0.6 taps RMS is seen.
    pub fn misalignment(&self, threshold: &Threshold) -> Result<Option<Misalignment>> {
        if self.even_bins() < FEWEST_BINS {
            return Ok(None);
        }
        let comparer = Comparer::new(self);
        if self.count() >= FEWEST_ALIKE
            && Neighbours::of(self, &comparer).is_some_and(|it| {
                it.have_own_offsets()
                    || self.count() >= FEWEST_FOR_GAINS && it.have_own_gains(&self.powers())
            })
        {
            return Ok(Some(Misalignment::OwnOffsets));
        }
        let some = self.excerpt(&comparer);
        let delays = profiles::of_responses(&some, &comparer);
        if let Some(lined_up) =
            some.line_up(&comparer, delays, |response, _| response, threshold)?
        {
            return Ok(Some(Misalignment::Responses { aligned_spread: lined_up.spread }));
        }
        let antennas = self.antenna_offsets(&comparer, threshold)?;
        Ok(antennas.map(|lined_up| Misalignment::Antennas { aligned_spread: lined_up.spread }))
    }

    /// Whether the antenna pairs' phases jump against each other between responses that are otherwise
    /// alike, as the Intel 5300's do by quarter turns.
    pub fn antenna_phases_jump(&self) -> bool {
        self.even_bins() >= FEWEST_BINS
            && self.count() >= FEWEST_ALIKE
            && Neighbours::of(self, &Comparer::new(self))
                .is_some_and(|it| it.have_free_phases && it.are_alike())
    }

    /// The antenna pairs' own delays, if they widen the profile.
    pub(super) fn antenna_offsets(
        &self,
        comparer: &Comparer,
        threshold: &Threshold,
    ) -> Result<Option<LinedUp>> {
        if self.pairs() == 1 {
            return Ok(None);
        }
        let some = self.excerpt(comparer);
        let delays = profiles::of_pairs(&some, comparer);
        some.line_up(comparer, delays, |_, pair| pair, threshold)
    }

    /// In one period. Taps that are finer than their band resolves count for fewer.
    fn resolvable_taps(&self, comparer: &Comparer) -> f64 {
        let Bins::Taps { count, .. } = self.bins else { return comparer.bins as f64 };
        let responses =
            Vec::from_iter((0..self.count()).flat_map(|index| comparer.tones(self, index)));
        let amplitudes =
            responses.chunks_exact(self.pairs()).map(|matrix| mean_power(matrix).sqrt().into());
        in_band(&Vec::from_iter(amplitudes), count).into_iter().filter(|&inside| inside).count()
            as f64
    }

    /// Enough responses for a mean profile, without their times.
    fn excerpt(&self, comparer: &Comparer) -> Self {
        let chosen = profiles::some_responses(self, comparer);
        let values = chosen.into_iter().flat_map(|index| self.response(index)).copied().collect();
        Self { values, shape: self.shape, bins: self.bins.clone(), records: Vec::new() }
    }

    /// The `delays` as offsets, if they widen the profile. `pick` tells which of them a response
    /// has at an antenna pair.
    fn line_up(
        mut self,
        comparer: &Comparer,
        delays: Vec<f64>,
        pick: fn(usize, usize) -> usize,
        threshold: &Threshold,
    ) -> Result<Option<LinedUp>> {
        let taps = self.resolvable_taps(comparer);
        if (deviation(delays.iter().copied()) * taps).powi(2) < LEAST_VARIANCE {
            return Ok(None);
        }
        let mut offsets = Vec::from_iter(delays.into_iter().map(Offset::in_delay));
        self.keep_on_taps(&mut offsets, false);

        // An excerpt may show nothing above the noise, where the whole recording does.
        let spread_of = |it: &Self| it.responses()?.delays(threshold).map(|it| it.rms_spread);
        let Ok(plain_spread) = spread_of(&self) else { return Ok(None) };
        self.remove(comparer, |response, pair| offsets[pick(response, pair)])?;
        let Ok(spread) = spread_of(&self) else { return Ok(None) };

        let are_many = offsets.len() >= MANY_PROFILES;
        let least_widening = if are_many { LEAST_WIDENING } else { LEAST_WIDENING_OF_FEW };
        let added_variance =
            (plain_spread.powi(2) - spread.powi(2)) * (taps / self.period()).powi(2);
        let is_widened = plain_spread > least_widening * spread && added_variance > LEAST_VARIANCE;
        Ok(is_widened.then_some(LinedUp { offsets, spread }))
    }
}
