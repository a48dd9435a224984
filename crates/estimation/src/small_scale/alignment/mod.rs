//! Each response's own gain, phase and timing: whether there are such, and their removal.
//!
//! Timing comes from the delay profile, which works even if the paths fade independently from one
//! response to the next. Where neighbouring responses are alike, each is then matched to those
//! before it, which gives its phase and a far finer timing.

mod comparer;
mod need;
mod profiles;

use std::f64::consts::TAU;
use std::sync::Arc;

use comparer::{Comparer, delayed};
use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Complex64, Result, check, power_to_db};
pub use need::Misalignment;
use need::Neighbours;

use super::Recording;
use super::recording::{Bins, Tones};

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
    /// That of their gains in dB, if gain and phase were removed. They are not where neighbouring
    /// responses differ, since they cannot be told from fading there.
    pub gain_deviation_db: Option<f64>,
    /// Whether one path holds nearly all of each response, so that its fading went with the gain and phase.
    pub took_fading: bool,
}

/// What is taken out of one response.
#[derive(Clone, Copy)]
struct Offset {
    /// As a share of the period in delay.
    delay: f64,
    gain: Complex64,
}

impl Recording {
    /// Lines the responses up in delay. If neighbours are alike, it also removes each one's own gain
    /// and phase, as a radio without a common clock gives them. It needs 8 or more tones or taps.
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
        let has_shape = neighbours.is_some_and(|it| it.share_a_shape());
        let is_followed =
            neighbours.is_some_and(|it| it.are_alike()) && (has_shape || !self.records.is_empty());

        let delays = profiles::delays(self, &comparer);
        let offsets = if is_followed {
            self.follow(&comparer, &delays)
        } else {
            self.timing_offsets(&delays)
        };
        self.remove(&comparer, &offsets)?;

        let deviation = |figure: fn(&Offset) -> f64| -> Result<f64> {
            let summary = Summary::of(offsets.iter().map(figure).collect(), &[])?;
            Ok(summary.variance.unwrap_or(0.0).sqrt())
        };
        let gain_db = |offset: &Offset| power_to_db(offset.gain.norm_sqr());
        Ok(Alignment {
            timing_deviation: self.period() * deviation(|offset| offset.delay)?,
            gain_deviation_db: is_followed.then(|| deviation(gain_db)).transpose()?,
            took_fading: is_followed && !has_shape,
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

    /// Matches each response to a running mean of those before it, from its profile's own of the `delays`.
    fn follow(&self, comparer: &Comparer, delays: &[f64]) -> Vec<Offset> {
        let powers = self.powers();
        let level = crate::mean(&powers);
        let record_starts = Vec::from_iter(self.record_ranges().map(|record| record.start));
        let mut reference: Vec<Complex64> = Vec::new();
        let mut offsets = Vec::new();
        for (index, (&coarse, power)) in delays.iter().zip(powers).enumerate() {
            if record_starts.binary_search(&index).is_ok() {
                reference.clear();
            }
            let amplitude = (power / level).sqrt();
            if !amplitude.is_normal() {
                offsets.push(Offset { delay: coarse, gain: Complex64::ONE });
                continue;
            }
            let own = delayed(&comparer.tones(self, index), self.pairs(), -coarse);
            if reference.is_empty() {
                reference.extend(own.iter().map(|z| z / amplitude));
            }
            let fine = comparer.best_match(&reference, &own).delay;
            // A profile that was a whole tap off is no anchor.
            let is_anchor = fine.abs() * (self.even_bins() as f64) < 1.0;
            let fine = if is_anchor { fine * (1.0 - ANCHORING) } else { fine };
            let own = delayed(&own, self.pairs(), -fine);
            let overlap: Complex64 = reference.iter().zip(&own).map(|(r, z)| r.conj() * z).sum();
            let gain = Complex64::from_polar(amplitude, overlap.arg());
            for (mean, z) in reference.iter_mut().zip(own) {
                *mean += RENEWAL * (z / gain - *mean);
            }
            offsets.push(Offset { delay: coarse + fine, gain });
        }
        if let Bins::Taps { count, .. } = self.bins {
            remove_shared_fraction(&mut offsets, count);
        }
        offsets
    }

    /// For the profiles' `delays` alone. Those are too rough to move a path off its tap.
    fn timing_offsets(&self, delays: &[f64]) -> Vec<Offset> {
        let offset = |&delay: &f64| Offset { delay, gain: Complex64::ONE };
        let mut offsets = Vec::from_iter(delays.iter().map(offset));
        if let Bins::Taps { count, .. } = self.bins {
            remove_shared_fraction(&mut offsets, count);
            for offset in &mut offsets {
                offset.delay = (offset.delay * count as f64).round() / count as f64;
            }
        }
        offsets
    }

    /// Takes its own of the `offsets` out of each response.
    fn remove(&mut self, comparer: &Comparer, offsets: &[Offset]) -> Result<()> {
        let pairs = self.pairs();
        let mut values = Vec::with_capacity(self.values.len());
        for (index, &Offset { delay, gain }) in offsets.iter().enumerate() {
            match &self.bins {
                Bins::Taps { .. } => {
                    let tones = delayed(&comparer.tones(self, index), pairs, -delay);
                    values.extend(comparer.taps(&tones).into_iter().map(|z| z / gain));
                }
                // On the measured tones, so that the gaps can be filled again from the sharper profile.
                Bins::Tones(tones) => {
                    let centre = (tones.even_count / 2) as f64;
                    for (matrix, place) in
                        self.response(index).chunks_exact(pairs).zip(&tones.places)
                    {
                        let factor = Complex64::cis(TAU * delay * (place - centre)) / gain;
                        values.extend(matrix.iter().map(|z| z * factor));
                    }
                }
            }
        }
        if let Bins::Tones(tones) = &self.bins {
            self.bins =
                Bins::Tones(Arc::new(Tones::new(tones.frequencies.clone(), &values, pairs)?));
        }
        self.values = values;
        Ok(())
    }
}

/// Moving all paths off their `taps` would give them skirts, so the `offsets` lose the fraction of a
/// tap that they share.
fn remove_shared_fraction(offsets: &mut [Offset], taps: usize) {
    let taps = taps as f64;
    let shared = circular_mean(offsets.iter().map(|offset| offset.delay * taps));
    offsets.iter_mut().for_each(|offset| offset.delay -= shared / taps);
}

/// Of `values` of the period 1, from −½ to ½.
fn circular_mean(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| Complex64::cis(TAU * value)).sum::<Complex64>().arg() / TAU
}

/// A value of the period 1, from −½ to ½.
fn nearest_to_zero(value: f64) -> f64 {
    value - value.round()
}
