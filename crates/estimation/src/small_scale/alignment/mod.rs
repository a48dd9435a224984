//! Each response's own gain, phase and timing: whether there are such, and their removal.
//!
//! Timing comes from the delay profile, which works even if the paths fade independently from one
//! response to the next. Where neighbouring responses are alike, each is then matched to those
//! before it, which gives its phase and a far finer timing.

mod comparer;
mod need;
mod neighbours;
mod profiles;

use std::f64::consts::TAU;
use std::sync::Arc;

use comparer::{Comparer, delayed, overlaps};
use fadekit_core_math::{Complex64, Result, check, power_to_db};
use need::LinedUp;
pub use need::Misalignment;
use neighbours::Neighbours;

use super::recording::{Bins, Tones};
use super::{Recording, Threshold};

/// Fewer tones or taps do not show a timing.
const FEWEST_BINS: usize = 8;
/// A response joins the reference with this weight: enough to follow a moving channel, and little
/// enough to ride out one bad packet.
const RENEWAL: f64 = 0.25;
/// Matching each response to the last lets the timing creep. So this share of the way back to the
/// profile's timing is gone at each, which passes on −34 dB of that one's jitter.
const ANCHORING: f64 = 0.02;

/// What [`Recording::align`] removed; that has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Alignment {
    /// The standard deviation of the responses' timing, in seconds.
    pub timing_deviation: f64,
    /// That of the antenna pairs' timing, if they were lined up too.
    pub antenna_timing_deviation: Option<f64>,
    /// That of the responses' gains in dB, if gain and phase were removed. They are not where neighbouring
    /// responses differ, since they cannot be told from fading there.
    pub gain_deviation_db: Option<f64>,
    /// Whether fading went with the gains: the channel is flat, or moves and has few paths and
    /// antennas. The K factor is then too high.
    pub took_fading: bool,
}

/// What is taken out of one response.
#[derive(Clone, Copy)]
struct Offset {
    /// As a share of the period in delay.
    delay: f64,
    gain: Complex64,
}

impl Offset {
    fn in_delay(delay: f64) -> Self {
        Self { delay, gain: Complex64::ONE }
    }
}

impl Recording {
    /// Lines the responses up in delay, and the antenna pairs too if their own delays widen the
    /// profile. If neighbouring responses are alike, it also removes each one's own gain, and with
    /// [times](Self::with_times) its phase. It needs 8 or more tones or taps.
    ///
    /// What all tones and antennas have in common goes too: the mean Doppler shift, and the fading
    /// of the total power. Paths that the band does not resolve lose up to 0.2 taps² of their
    /// variance in delay, since their fading looks like timing.
    ///
    /// ```
    /// use fadekit_core_math::{Complex64, MatrixBatch};
    /// use fadekit_estimation::small_scale::{Recording, Threshold};
    ///
    /// // Two equal paths 400 ns apart, in packets that each come 30 ns later than the last.
    /// let tones = Vec::from_iter((0..64).map(|k| 312.5e3 * f64::from(k)));
    /// let path = |f: f64, delay: f64| Complex64::cis(-std::f64::consts::TAU * f * delay);
    /// let batch = MatrixBatch::from_fn(20 * 64, (1, 1), |k, _, _| {
    ///     path(tones[k % 64], 30e-9 * (k / 64) as f64) * (1.0 + path(tones[k % 64], 400e-9))
    /// })?;
    /// let mut recording = Recording::of_tones(batch, tones)?;
    /// assert!(recording.misalignment(&Threshold::default())?.is_some());
    /// recording.align()?;
    /// assert!((recording.responses()?.delays(&Threshold::default())?.rms_spread - 200e-9).abs() < 1e-9);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn align(&mut self) -> Result<Alignment> {
        check::at_least("tones or taps", self.even_bins(), FEWEST_BINS)?;
        let comparer = Comparer::new(self);
        let neighbours = Neighbours::of(self, &comparer);
        let has_shape = neighbours.is_some_and(Neighbours::share_a_shape);
        let is_timed = !self.records.is_empty();
        let are_alike = neighbours.is_some_and(Neighbours::are_alike) && (has_shape || is_timed);

        let delays = profiles::of_responses(self, &comparer);
        let mut offsets = Vec::from_iter(delays.into_iter().map(Offset::in_delay));
        if are_alike {
            self.find_levels(&mut offsets);
        }
        let pairs = self.pairs();
        let phases = match neighbours {
            Some(neighbours) if are_alike && is_timed => {
                self.follow(&comparer, &mut offsets, neighbours.have_free_phases)
            }
            _ => vec![Complex64::ONE; self.count() * pairs],
        };
        self.keep_on_taps(&mut offsets, are_alike);
        self.remove(&comparer, |response, pair| {
            let Offset { delay, gain } = offsets[response];
            Offset { delay, gain: gain * phases[response * pairs + pair] }
        })?;

        let antennas = self.antenna_offsets(&comparer, &Threshold::default())?;
        if let Some(LinedUp { offsets, .. }) = &antennas {
            self.remove(&comparer, |_, pair| offsets[pair])?;
        }

        let timing_deviation = |offsets: &[Offset]| {
            self.period() * deviation(offsets.iter().map(|offset| offset.delay))
        };
        let gains_db = offsets.iter().map(|offset| power_to_db(offset.gain.norm_sqr()));
        Ok(Alignment {
            timing_deviation: timing_deviation(&offsets),
            antenna_timing_deviation: antennas.map(|it| timing_deviation(&it.offsets)),
            gain_deviation_db: are_alike.then(|| deviation(gains_db)),
            took_fading: are_alike
                && (!has_shape
                    || neighbours.is_some_and(|it| it.total_power_fades(self, &comparer))),
        })
    }

    fn even_bins(&self) -> usize {
        match &self.bins {
            Bins::Taps { count, .. } => *count,
            Bins::Tones(tones) => tones.even_count,
        }
    }

    /// In delay, in seconds.
    fn period(&self) -> f64 {
        match &self.bins {
            Bins::Taps { count, step } => *count as f64 * step,
            Bins::Tones(tones) => tones.spacing.recip(),
        }
    }

    /// Gives each of the `offsets` the amplitude of its response, against the mean power.
    fn find_levels(&self, offsets: &mut [Offset]) {
        let powers = self.powers();
        let level = crate::mean(&powers);
        for (offset, power) in offsets.iter_mut().zip(powers) {
            if (power / level).is_normal() {
                offset.gain = (power / level).sqrt().into();
            }
        }
    }

    /// Matches each response to a running mean of those before it in its record. It adds the fine
    /// timing to the `offsets`, and gives the phase of each response and antenna pair. The pairs
    /// share one unless their phases `are_free`.
    fn follow(
        &self,
        comparer: &Comparer,
        offsets: &mut [Offset],
        are_free: bool,
    ) -> Vec<Complex64> {
        let pairs = self.pairs();
        let phases_of = |reference: &[Complex64], tones: &[Complex64]| {
            let mut overlaps = overlaps(reference, tones, pairs);
            if !are_free {
                overlaps = vec![overlaps.iter().sum(); pairs];
            }
            Vec::from_iter(overlaps.into_iter().map(|overlap| Complex64::cis(overlap.arg())))
        };
        let turned_back = |tones: &[Complex64], phases: &[Complex64]| {
            Vec::from_iter(
                tones.iter().zip(phases.iter().cycle()).map(|(z, phase)| z * phase.conj()),
            )
        };

        let mut all_phases = Vec::with_capacity(offsets.len() * pairs);
        for record in self.record_ranges() {
            let mut reference: Vec<Complex64> = Vec::new();
            for (index, offset) in record.clone().zip(&mut offsets[record]) {
                let mut own = delayed(&comparer.tones(self, index), pairs, -offset.delay);
                own.iter_mut().for_each(|z| *z /= offset.gain);
                if reference.is_empty() {
                    reference.clone_from(&own);
                }
                let found = comparer
                    .best_match(&reference, &turned_back(&own, &phases_of(&reference, &own)));
                // The poorer the match, the more the profile's timing is trusted.
                let fine = found.delay * (1.0 - ANCHORING - found.loss).max(0.0);
                offset.delay += fine;

                let own = delayed(&own, pairs, -fine);
                let phases = phases_of(&reference, &own);
                for (mean, z) in reference.iter_mut().zip(turned_back(&own, &phases)) {
                    *mean += RENEWAL * (z - *mean);
                }
                all_phases.extend(phases);
            }
        }
        all_phases
    }

    /// Moving a path off its tap would give it skirts. So `offsets` of taps lose the fraction of a
    /// tap that they share, and all of their fractions unless they `are_fine` enough to be trusted.
    fn keep_on_taps(&self, offsets: &mut [Offset], are_fine: bool) {
        let Bins::Taps { count, .. } = self.bins else { return };
        let taps = count as f64;
        let shared = circular_mean(offsets.iter().map(|offset| offset.delay * taps));
        for offset in offsets {
            let in_taps = offset.delay * taps - shared;
            offset.delay = if are_fine { in_taps } else { in_taps.round() } / taps;
        }
    }

    /// Takes out the offset that each response has at each antenna pair.
    fn remove(
        &mut self,
        comparer: &Comparer,
        offset_of: impl Fn(usize, usize) -> Offset,
    ) -> Result<()> {
        let pairs = self.pairs();
        let centre = (comparer.bins / 2) as f64;
        let take_out = |tones: &mut [Complex64], places: &[f64], response: usize| {
            for (matrix, place) in tones.chunks_exact_mut(pairs).zip(places) {
                for (pair, z) in matrix.iter_mut().enumerate() {
                    let Offset { delay, gain } = offset_of(response, pair);
                    *z *= Complex64::cis(TAU * delay * (place - centre)) / gain;
                }
            }
        };
        let size = self.response_size();
        match self.bins.clone() {
            Bins::Taps { count, .. } => {
                let places = Vec::from_iter((0..count).map(|place| place as f64));
                for response in 0..self.count() {
                    let mut tones = comparer.tones(self, response);
                    take_out(&mut tones, &places, response);
                    self.values[response * size..][..size].copy_from_slice(&comparer.taps(&tones));
                }
            }
            // On the measured tones, so that the gaps can be filled again from the sharper profile.
            Bins::Tones(tones) => {
                for (response, values) in self.values.chunks_exact_mut(size).enumerate() {
                    take_out(values, &tones.places, response);
                }
                let refilled = Tones::new(tones.frequencies.clone(), &self.values, pairs)?;
                self.bins = Bins::Tones(Arc::new(refilled));
            }
        }
        Ok(())
    }
}

/// The standard deviation of one or more `values`, with the divisor n.
fn deviation(values: impl Iterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    let mean = crate::mean(&values);
    crate::mean(&Vec::from_iter(values.iter().map(|value| (value - mean).powi(2)))).sqrt()
}

/// Of `values` of the period 1, from −½ to ½.
fn circular_mean(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| Complex64::cis(TAU * value)).sum::<Complex64>().arg() / TAU
}

/// A value of the period 1, from −½ to ½.
fn nearest_to_zero(value: f64) -> f64 {
    value - value.round()
}
