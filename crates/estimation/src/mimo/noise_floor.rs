//! The SNR of a measurement, from the measurement itself.
//!
//! Over L neighbouring tones a channel has only as many dimensions as its delays fill, and over L
//! times as many as its Doppler shifts do. White noise fills all L alike, so the weakest
//! eigenvalues of the L × L covariance are a floor at its power. That needs no window and no even
//! spacing, and is the same in any order of the tones.
//!
//! A channel's own tail can look like a floor too. But it has the channel's spatial correlation,
//! which noise has not, and that is tested.

use std::ops::Range;

use fadekit_core_math::linalg::Eigenmodes;
use fadekit_core_math::{Complex64, Mat, MatRef, MatrixBatch, Result};

use super::grid::{Grid, Place};
use super::modes::Basis;
use super::moments::end_correlations;
use super::parts::{matrices_at, size_of};
use crate::spread_evenly;

const COVARIANCE: &str = "the covariance along an axis";

/// An eigenvalue this far below the mean power is rounding.
const ROUNDING: f64 = 1e-12;

/// Longer stretches cost more, and tell no more.
const LONGEST_STRETCH: usize = 128;
/// Longer ones than this are cut further until there are so many, for each half to show the channel.
const SHORT_STRETCH: usize = 32;
const FEWEST_LONG_STRETCHES: usize = 8;
/// None is cut shorter than this, where the weakest part of any channel would pass for a floor.
const SHORTEST_CUT: usize = 8;
const RUNS_OF_STRETCHES: usize = 4;
/// The observations for each dimension of the covariance, at the least.
const OBSERVATIONS_A_DIMENSION: usize = 4;
/// So many entries settle the floor to a hundredth of a dB.
const ENOUGH_ENTRIES: usize = 1 << 19;

/// A receiver's noise is flat only to this share, beyond what chance explains.
const RIPPLE: f64 = 0.1;
/// The channel must stand this many times above the floor's upper edge.
const CLEARANCE: f64 = 2.0;

/// In data that it was not found in, a floor may be this many times as high, since some of the channel leaks in.
const HELD_OUT_RISE: f64 = 2.0;
/// As a share of the power: an SNR of −5 dB.
const MOST_NOISE: f64 = 0.75;

/// From this ratio of the strong spatial modes to the weak ones on, a channel's tail would show.
const TELLING_CONTRAST: f64 = 4.0;
const STANDARD_ERRORS: f64 = 3.0;

/// The SNR that a measurement shows: the mean power of the channel over that of white noise, in one entry.
///
/// It needs a quarter of the delays, or of the Doppler shifts, to be free of the channel, and half
/// of them if the antennas are hardly correlated. Noise that has been smoothed or gated to the
/// channel's own delays cannot be seen, and diffuse scattering that is white in every way is taken
/// for noise.
///
/// ```
/// use fadekit_estimation::mimo::{Grid, MeasurementNoise};
///
/// // The scene's noise lies 40 dB down.
/// let matrices = fadekit_mimo_models::IndoorScene::default().measure(0)?;
/// let noise = MeasurementNoise::estimate(&matrices, &Grid::new(1, 193)?)?.unwrap();
/// assert!((fadekit_core_math::power_to_db(noise.snr) - 40.0).abs() < 0.2);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct MeasurementNoise {
    /// Linear. Data without any noise get 10¹².
    pub snr: f64,
    /// Where the noise showed.
    pub evidence: NoiseEvidence,
}

/// Where a [`MeasurementNoise`] showed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum NoiseEvidence {
    /// At delays without a signal.
    Delays,
    /// At Doppler shifts without a signal.
    DopplerShifts,
    /// Between repeats of a channel that stands still. Fading that is independent from one time to
    /// the next, and between antennas, would look the same.
    Repeats,
}

impl MeasurementNoise {
    /// From `matrices` that fill a `grid`; `None` if they show no floor. Samples are taken to be
    /// unrelated, and matrices of zeros to be missing.
    pub fn estimate(matrices: &MatrixBatch, grid: &Grid) -> Result<Option<Self>> {
        let places = grid.places(matrices.count())?;
        if grid.tones == 1 && grid.times == 1 {
            return Ok(None);
        }
        let heard =
            matrices.iter().zip(places).enumerate().filter(|(_, (h, _))| h.norm_max() > 0.0);
        let heard = Vec::from_iter(heard.map(|(index, (_, place))| (index, place)));
        let rms = matrices.rms() * (matrices.count() as f64 / heard.len() as f64).sqrt();
        if !rms.is_normal() {
            return Ok(None);
        }

        let over_tones = Stretches::new(&heard, grid.tones, size_of(matrices), |place| {
            (place.sweep, place.tone)
        });
        let over_times = Stretches::new(&heard, grid.times, size_of(matrices), |place| {
            (place.sample * grid.tones + place.tone, place.sweep % grid.times)
        });
        let mut found = Vec::new();
        for (stretches, is_over_tones) in [(over_tones, true), (over_times, false)] {
            let Some(stretches) = stretches else { continue };
            let Some(Floor { power, signal_rank }) = stretches.floor(matrices, rms)? else {
                continue;
            };
            let evidence = match (is_over_tones, signal_rank) {
                (true, _) => NoiseEvidence::Delays,
                (false, 1) => NoiseEvidence::Repeats,
                (false, _) => NoiseEvidence::DopplerShifts,
            };
            found.push((power, evidence));
        }
        // A floor may hold some of the channel, so the lower one is nearer. But none at all on one
        // axis may only mean that the data were interpolated along it.
        found.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let lowest = found.iter().find(|(power, _)| *power > ROUNDING).or(found.first());
        Ok(lowest.map(|&(power, evidence)| Self { snr: (1.0 - power) / power, evidence }))
    }
}

/// Runs of matrices along one axis, all on like positions.
struct Stretches {
    length: usize,
    /// One stretch after another.
    indices: Vec<usize>,
}

struct Floor {
    /// As a share of the mean power.
    power: f64,
    signal_rank: usize,
}

impl Stretches {
    /// Along an axis of so many `positions`, for matrices of this `size`. `locate` gives the line
    /// along that axis on which a place lies, and its position there.
    fn new(
        heard: &[(usize, Place)],
        positions: usize,
        size: usize,
        locate: impl Fn(&Place) -> (usize, usize),
    ) -> Option<Self> {
        if positions < 2 {
            return None;
        }
        let lines = heard.iter().map(|(_, place)| locate(place).0).max()? + 1;
        let mut table = vec![None; lines * positions];
        let mut counts = vec![0; positions];
        for (index, place) in heard {
            let (line, position) = locate(place);
            table[line * positions + position] = Some(*index);
            counts[position] += 1;
        }
        // Guard tones are missing nearly everywhere, and must not spoil every line.
        let most = *counts.iter().max()?;
        let live = Vec::from_iter((0..positions).filter(|&position| 2 * counts[position] >= most));

        let mut length = live.len().min(LONGEST_STRETCH);
        let shortest = length.clamp(2, SHORTEST_CUT);
        while length >= shortest {
            let complete = table.chunks_exact(positions).flat_map(|line| {
                let at = move |run: &[usize]| run.iter().map(|&position| line[position]).collect();
                live.chunks_exact(length).filter_map(at)
            });
            let complete: Vec<Vec<usize>> = complete.collect();
            let fewest = if length > SHORT_STRETCH { FEWEST_LONG_STRETCHES } else { 2 };
            if complete.len() >= fewest
                && complete.len() * size >= OBSERVATIONS_A_DIMENSION * length
            {
                let wanted = ENOUGH_ENTRIES.div_ceil(length * size).max(fewest);
                let taken = spread_evenly(complete.len(), wanted);
                let indices = taken.into_iter().flat_map(|k| complete[k].iter().copied()).collect();
                return Some(Self { length, indices });
            }
            length /= 2;
        }
        None
    }

    /// Of `matrices` whose entries have this `rms` value.
    fn floor(&self, matrices: &MatrixBatch, rms: f64) -> Result<Option<Floor>> {
        let mut data = matrices_at(matrices, &self.indices)?;
        data.scale(rms.recip())?;
        let size = size_of(&data);
        let stretches = || {
            let each = data.entries().chunks_exact(size * self.length);
            each.map(|stretch| MatRef::from_column_major_slice(stretch, size, self.length))
        };
        // Each entry of each stretch is one observation.
        let observations = data.entries().len() / self.length;
        // Neighbouring stretches may be repeats of each other, so the halves take turns in long runs.
        let count = self.indices.len() / self.length;
        let runs = RUNS_OF_STRETCHES.min(count);
        let [even, odd] = [0, 1].map(|parity| {
            let own = stretches().enumerate().filter(|(k, _)| k * runs / count % 2 == parity);
            Half::of(&Vec::from_iter(own.map(|(_, stretch)| stretch)))
        });
        let covariance = (&even.sum + &odd.sum) / observations as f64;
        let modes = Eigenmodes::new(COVARIANCE, covariance.as_ref())?;
        let values = modes.values();

        if let Some(band) = flat_band(values, observations)
            && let held_out = even.powers_of(&odd, band.clone())?
            && let level = crate::mean(&values[band.clone()])
            && crate::mean(&held_out) <= MOST_NOISE.min(HELD_OUT_RISE * level)
        {
            let vectors = modes.vectors().get(.., band.clone());
            let mut entries = Vec::new();
            for stretch in stretches() {
                entries.extend((stretch * vectors).col_iter().flat_map(|column| column.iter()));
            }
            let residual = MatrixBatch::new(data.shape(), entries)?;
            let is_wide = band.len() >= 2
                && 2 * band.len() >= self.length
                && is_level(&held_out, odd.observations);
            if let Some(share) = white_share(&data, &residual, is_wide)? {
                // The channel's dimensions have taken their share of the noise with them.
                let signal_rank = band.start;
                let level = share * residual.mean_power()
                    / (1.0 - signal_rank as f64 / observations as f64);
                // Interpolated data have no noise in the dimensions below the band.
                let power = level * band.end as f64 / self.length as f64;
                return Ok((power < 1.0).then_some(Floor { power, signal_rank }));
            }
        }
        let signal_rank = values.iter().filter(|&&value| value > ROUNDING).count();
        let is_clean = signal_rank > 0 && 4 * (self.length - signal_rank) >= self.length;
        Ok(is_clean.then_some(Floor { power: ROUNDING, signal_rank }))
    }
}

/// The sum of the outer products of the observations in half of the stretches.
struct Half {
    sum: Mat<Complex64>,
    observations: usize,
}

impl Half {
    /// Of one or more `stretches`, each with a row for each entry and a column for each position.
    fn of(stretches: &[MatRef<'_, Complex64>]) -> Self {
        let (size, length) = stretches[0].shape();
        let observations = stretches.len() * size;
        let stacked =
            Mat::from_fn(observations, length, |row, k| stretches[row / size][(row % size, k)]);
        Self { sum: stacked.adjoint() * &stacked, observations }
    }

    /// The mean power that the `other` half has along each of this one's eigenvectors of a `band`.
    ///
    /// Few sweeps of correlated antennas leave some directions weak by chance. Those of noise are
    /// weak in the other half too.
    fn powers_of(&self, other: &Self, band: Range<usize>) -> Result<Vec<f64>> {
        let modes = Eigenmodes::new(COVARIANCE, self.sum.as_ref())?;
        let vectors = modes.vectors().get(.., band);
        let energies = vectors.col_iter().map(|vector| (vector.adjoint() * &other.sum * vector).re);
        Ok(energies.map(|energy| energy / other.observations as f64).collect())
    }
}

/// Whether two or more held-out `powers`, each from so many `observations`, do not fall from their
/// first half to their second. Chance has not sorted these, so the test is a sharp one.
fn is_level(powers: &[f64], observations: usize) -> bool {
    let (first, second) = powers.split_at(powers.len() / 2);
    let chance = STANDARD_ERRORS * (2.0 / (first.len() * observations) as f64).sqrt();
    crate::mean(first) <= crate::mean(second) * (1.0 + chance.hypot(RIPPLE))
}

/// The run of the eigenvalues `values`, largest first, that is as flat as noise: a quarter of them
/// or more, with the channel clear above it.
///
/// From M `observations`, k equal eigenvalues come out between (1 ± √(k/M))² times their own level
/// (Marchenko and Pastur).
fn flat_band(values: &[f64], observations: usize) -> Option<Range<usize>> {
    /// The band settles in two or three.
    const STEPS: usize = 8;

    let above_rounding = values.partition_point(|&value| value > ROUNDING);
    // Not from the very weakest, which a filter or a constant tone may have pushed lower.
    let mut level = values[above_rounding.checked_sub(1 + values.len() / 8)?];
    let mut band = 0..above_rounding;
    let mut top = level;
    for _ in 0..STEPS {
        let spread = (band.len() as f64 / observations as f64).sqrt();
        top = level * (1.0 + spread).powi(2) * (1.0 + RIPPLE);
        let bottom = level * (1.0 - spread).powi(2) / (1.0 + RIPPLE);
        band = values.partition_point(|&value| value > top)
            ..values.partition_point(|&value| value >= bottom);
        if band.is_empty() {
            return None;
        }
        level = crate::mean(&values[band.clone()]);
    }
    (4 * band.len() >= values.len() && values[0] > CLEARANCE * top).then_some(band)
}

/// The share of a `residual`'s power that is white over the antennas, if that is most of it where
/// the channel of the `data` is weak. If the channel is too white to tell, the floor must be `wide` and level.
///
/// In each spatial mode the residual has P = σ² + β (Ω − σ²), where the data have Ω, and β is the
/// part of the channel that has got in. The weaker half and the strongest quarter of the modes
/// give both unknowns.
fn white_share(data: &MatrixBatch, residual: &MatrixBatch, is_wide: bool) -> Result<Option<f64>> {
    const MOST_LEAKAGE: f64 = 0.5;

    let (rx, tx) = end_correlations(data.entries(), data.shape());
    let vectors = |end: Mat<Complex64>| Eigenmodes::new("an end's correlation", end.as_ref());
    let basis = Basis::of_ends(vectors(rx)?.vectors(), vectors(tx)?.vectors());
    let mut modes =
        Vec::from_iter(basis.powers_of(data).into_iter().zip(basis.powers_of(residual)));
    // A dead antenna has not even noise.
    modes.retain(|&(total, _)| total > ROUNDING);
    modes.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let weak = &modes[..modes.len().div_ceil(2)];
    let strong = &modes[modes.len() - modes.len().div_ceil(4)..];
    let means = |modes: &[(f64, f64)]| {
        let (totals, floors): (Vec<f64>, Vec<f64>) = modes.iter().copied().unzip();
        (crate::mean(&totals), crate::mean(&floors))
    };
    let (weak_total, weak_floor) = means(weak);
    let (strong_total, strong_floor) = means(strong);
    if !is_wide && strong_total - weak_floor < TELLING_CONTRAST * (weak_total - weak_floor) {
        return Ok(None);
    }

    let chance = STANDARD_ERRORS * (2.0 / (strong.len() * residual.count()) as f64).sqrt();
    if strong_floor <= weak_floor * (1.0 + chance) {
        return Ok(Some(1.0));
    }
    let leakage = (strong_floor - weak_floor) / (strong_total - weak_total);
    let white = (weak_floor - leakage * weak_total) / (1.0 - leakage);
    let is_noise = leakage < MOST_LEAKAGE && white > weak_floor / 2.0;
    Ok(is_noise.then(|| white / residual.mean_power()))
}
