//! The delay profile of an array that is wider than a resolution cell.
//!
//! Each element then has a path at its own delay, and the sum of their profiles has no one peak.
//! So they are shifted as a wave from each of a few directions would need, and then summed in power.

use fadekit_core_math::{Complex64, MatRef};

use super::centres::Tiling;
use super::form::Feature;
use super::least_squares::Problem;
use super::parameters::{End, Source};
use super::signal::Signal;
use super::tones::Tones;

/// In resolution cells across an array: with less, the plain profile loses under 1 dB.
const NEGLIGIBLE: f64 = 0.5;
/// Elements within this many cells are summed once, and shifted together.
const POOLED: f64 = 0.35;
/// The directions of one search, at most. Those of a wider array are spread more thinly.
const MOST_DIRECTIONS: f64 = 4000.0;

/// The resolution cells that a wave needs for one wavelength. Tones to one side of the carrier
/// count as a band around it, since they too turn a beam.
fn cells_a_wavelength(signal: &Signal, tones: &Tones) -> f64 {
    2.0 * tones.frequencies.iter().fold(0.0, |far: f64, f| far.max(f.abs())) * signal.period()
}

/// Whether the two arrays together are so wide that squint needs it.
pub(crate) fn is_wide(signal: &Signal, tones: &Tones) -> bool {
    let spans = signal.terminals.rx.span() + signal.terminals.tx.span();
    spans * cells_a_wavelength(signal, tones) > NEGLIGIBLE
}

/// The end whose elements must be aligned, if the `signal` has squint and is that wide.
pub(crate) fn needed_at(signal: &Signal, tones: &Tones) -> Option<End> {
    let is_tx_wider = signal.terminals.tx.span() > signal.terminals.rx.span();
    let wider = if is_tx_wider { End::Tx } else { End::Rx };
    (signal.form.has(Feature::Squint) && is_wide(signal, tones)).then_some(wider)
}

pub(super) struct Aligned {
    end: End,
    /// In each searched bin, the most energy that a path with that mean delay could take.
    pub profile: Vec<f64>,
    /// The direction that gives it.
    sources: Vec<Source>,
}

/// For a wave from a `source` at this `end`, the delay of each element less their mean.
fn offsets(signal: &Signal, end: End, source: Source) -> Vec<f64> {
    let leads =
        signal.terminals[end].centres.as_ref().map_or_else(Vec::new, |own| own.leads(source));
    let mean = crate::mean(&leads);
    leads.iter().map(|lead| (mean - lead) * signal.period()).collect()
}

/// The power of each tile in all bins of the transform, twice over, so that any shift is a slice.
fn tile_profiles(
    problem: Problem<'_>,
    data: MatRef<'_, Complex64>,
    end: End,
    tiling: &Tiling,
) -> Vec<Vec<f32>> {
    let Problem { signal, tones, .. } = problem;
    let mut tile_of = vec![0; signal.elements(end)];
    for (tile, elements) in tiling.tiles().enumerate() {
        elements.iter().for_each(|&element| tile_of[element] = tile);
    }
    // Single precision halves the work, and this scale keeps it in range.
    let scale = (data.squared_norm_l2() * tones.energy).max(f64::MIN_POSITIVE).recip();
    let mut profiles = vec![vec![0.0; tones.fft.len()]; tiling.tiles().count()];
    tones.transform_rows(data, &tones.matched_filter(), |row, bins| {
        let profile = &mut profiles[tile_of[signal.element_of(end, row)]];
        profile.iter_mut().zip(bins).for_each(|(power, z)| *power += (scale * z.norm_sqr()) as f32);
    });
    profiles.iter_mut().for_each(|profile| profile.extend_from_within(..));
    profiles
}

impl Aligned {
    /// Of `data` that paths are matched to, along the array at an `end` where that is [needed](needed_at).
    pub fn new(problem: Problem<'_>, data: MatRef<'_, Complex64>, end: End) -> Self {
        let Problem { signal, tones, whitening, .. } = problem;
        let manifold = signal.manifold(end);
        let centres = manifold.centres.expect("an array with a span has centres");
        let cells = cells_a_wavelength(signal, tones);
        let tiling = centres.tilings().find(|tiling| tiling.span * cells <= POOLED);
        let tiling = tiling.or_else(|| centres.tilings().last()).expect("the whole is a tiling");
        let profiles = tile_profiles(problem, data, end, &tiling);

        // Half a step then shifts the rim by a quarter of a cell.
        let step = (centres.span * cells + 1.0).recip();
        let directions = manifold.aperture.grid(step);
        let thinning = (directions.len() as f64 / MOST_DIRECTIONS).sqrt();
        let directions =
            if thinning > 1.0 { manifold.aperture.grid(step * thinning) } else { directions };

        let length = tones.fft.len();
        let bin_width = tones.delay(1) - tones.delay(0);
        let mut highest = vec![f32::NEG_INFINITY; tones.bins.len()];
        let mut sources = vec![Source { angles: directions[0], curvature: 0.0 }; highest.len()];
        let mut sums = vec![0.0; highest.len()];
        for angles in directions {
            let source = Source { angles, curvature: 0.0 };
            let offsets = offsets(signal, end, source);
            sums.fill(0.0);
            for (tile, profile) in tiling.tiles().zip(&profiles) {
                let offset = tile.iter().map(|&m| offsets[m]).sum::<f64>() / tile.len() as f64;
                let first = tones.bins.start + (offset / bin_width).round() as isize;
                let shifted = &profile[first.rem_euclid(length as isize) as usize..];
                sums.iter_mut().zip(shifted).for_each(|(sum, power)| *sum += power);
            }
            for (bin, &sum) in sums.iter().enumerate() {
                if sum > highest[bin] {
                    highest[bin] = sum;
                    sources[bin] = source;
                }
            }
        }

        let scale = data.squared_norm_l2() * tones.energy;
        let of_unit_path = |bin: usize| whitening.map_or(tones.energy, |own| own.mean_energy(bin));
        let energy = |(bin, &sum): (usize, &f32)| scale * f64::from(sum) / of_unit_path(bin);
        Self { end, profile: highest.iter().enumerate().map(energy).collect(), sources }
    }

    /// The delay of each row of the data less their mean, for the peak in this `bin`.
    pub fn row_offsets(&self, signal: &Signal, bin: usize) -> Vec<f64> {
        let offsets = offsets(signal, self.end, self.sources[bin]);
        (0..signal.stamps.len()).map(|row| offsets[signal.element_of(self.end, row)]).collect()
    }
}
