//! The strongest paths in a residual, on a grid, one dimension after another.
//!
//! This is the start of Fleury et al.'s SAGE. The delay comes first, from powers summed over all
//! antenna pairs and cycles; then the Doppler shift, the arrival and the departure. Each is summed
//! coherently once it is known, so the work is the sum of the grids' sizes and not their product.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::{inner_product, product};
use fadekit_core_math::{Complex64, Mat, MatRef};
use rustfft::FftPlanner;

use super::alignment::{self, Aligned};
use super::fit::Fit;
use super::form::Feature;
use super::least_squares::Problem;
use super::parameters::{End, Parameters, PerEnd};
use super::peak::{largest, local_maxima, parabolic_offset};
use super::scanner::Metric;
use super::signal::Signal;
use super::whitening::series_of;

/// The peaks of the delay profile that are tried, at most.
const PEAKS: usize = 12;
/// A path this far below the strongest could be one of its side lobes.
const SIDE_LOBE: f64 = 0.2;
/// With so many points in each Doppler cell, a peak between two of them loses only 0.2 dB.
pub(super) const DOPPLER_OVERSAMPLING: usize = 4;

/// A start for the refinement of a path.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub path: Parameters,
    /// What it promises to take from the residual.
    pub energy: f64,
}

/// Within ± half the rate of the cycles, from powers summed over the antenna pairs.
fn doppler(signal: &Signal, rows: &[Complex64]) -> f64 {
    let timing = signal.sounder.timing();
    if timing.cycles == 1 {
        return 0.0;
    }
    let pairs = rows.len() / timing.cycles;
    let length = (DOPPLER_OVERSAMPLING * timing.cycles).next_power_of_two();
    let fft = FftPlanner::new().plan_fft_forward(length);
    let mut powers = vec![0.0; length];
    for pair in 0..pairs {
        let mut series = Vec::from_iter(rows[pair..].iter().step_by(pairs).copied());
        series.resize(length, Complex64::ZERO);
        fft.process(&mut series);
        powers.iter_mut().zip(series).for_each(|(power, z)| *power += z.norm_sqr());
    }
    // The middle bin belongs to both signs, and takes that of its stronger neighbour.
    let bin = largest(powers.iter().copied());
    let positive = 2 * bin < length || 2 * bin == length && powers[bin - 1] > powers[bin + 1];
    let turns = bin as f64 / length as f64;
    (if positive { turns } else { turns - 1.0 }) / timing.cycle
}

/// The n_rx × n_tx sum of the `rows` over the cycles, with this `doppler` shift taken out.
fn without_doppler(signal: &Signal, rows: &[Complex64], doppler: f64) -> Mat<Complex64> {
    let (n_rx, n_tx) = signal.sounder.shape();
    let mut sum = Mat::<Complex64>::zeros(n_rx, n_tx);
    for (row, (z, time)) in rows.iter().zip(signal.stamps.iter()).enumerate() {
        sum[(row % n_rx, row / n_rx % n_tx)] +=
            if doppler == 0.0 { *z } else { z * Complex64::cis(-TAU * doppler * time) };
    }
    sum
}

/// The search in the residual of one fit.
pub(crate) struct Search<'a> {
    pub problem: Problem<'a>,
    pub fit: &'a Fit,
    /// R⁻¹r, if the residual is whitened.
    weighted: Option<Mat<Complex64>>,
}

impl<'a> Search<'a> {
    pub fn new(problem: Problem<'a>, fit: &'a Fit) -> Self {
        let weighted = problem.whitening.map(|whitening| whitening.adjoint(fit.residual.as_ref()));
        Self { problem, fit, weighted }
    }

    /// What paths are matched to, with a column for each tone.
    pub fn data(&self) -> MatRef<'_, Complex64> {
        self.weighted.as_ref().unwrap_or(&self.fit.residual).as_ref()
    }

    /// The energy that a path at each searched delay could take, if its rows had free gains.
    pub fn profile(&self) -> &'a [f64] {
        self.fit.profile.get_or_init(|| match self.problem.whitening {
            Some(whitening) => whitening.matched_profile(self.problem.tones, self.data()),
            None => self.problem.tones.matched_profile(self.data()),
        })
    }

    /// One or more, at distinct delays; the strongest first.
    pub fn candidates(&self) -> Vec<Candidate> {
        self.among_peaks(PEAKS)
    }

    /// Those at up to so many `peaks` of the delay profile.
    pub fn among_peaks(&self, peaks: usize) -> Vec<Candidate> {
        let Problem { signal, tones, .. } = self.problem;
        let aligned = alignment::needed_at(signal, tones)
            .map(|end| Aligned::new(self.problem, self.data(), end));
        let profile = aligned.as_ref().map_or_else(|| self.profile(), |own| &own.profile);
        let mut bins = local_maxima(profile);
        // A profile without any peak still gets its first bin tried.
        bins.resize(bins.len().clamp(1, peaks), 0);
        let bin_width = tones.delay(1) - tones.delay(0);
        let mut found = Vec::new();
        let mut best = 0.0;
        for bin in bins {
            // No path has more energy than the profile at its delay.
            if profile[bin] < SIDE_LOBE * best {
                break;
            }
            // The top of the parabola saves a step of the refinement.
            let delay = tones.delay(bin) + parabolic_offset(profile, bin) * bin_width;
            let candidate = match &aligned {
                Some(aligned) => self.aligned_at(delay, &aligned.row_offsets(signal, bin)),
                None => self.at_delay(delay),
            };
            best = candidate.energy.max(best);
            found.push(candidate);
        }
        found.sort_by(|a, b| b.energy.total_cmp(&a.energy));
        found.truncate(found.partition_point(|each| each.energy >= SIDE_LOBE * best).max(1));
        found
    }

    /// The best path with this mean `delay`, if its rows' delays are too near to it to matter.
    pub fn at_delay(&self, delay: f64) -> Candidate {
        let column = self.problem.tones.columns(&[delay]);
        self.in_rows(delay, product(self.data(), column.conjugate()).col_as_slice(0))
    }

    /// Likewise, if its rows' delays are roughly these `offsets` from it. The path that is found so
    /// tells them better, and is looked for once more.
    fn aligned_at(&self, delay: f64, offsets: &[f64]) -> Candidate {
        let delays = Vec::from_iter(offsets.iter().map(|offset| delay + offset));
        let rough = self.in_rows(delay, &self.matched_rows(&delays));
        let delays = self.problem.signal.row_delays(&rough.path);
        self.in_rows(delay, &self.matched_rows(&delays))
    }

    /// Each row of the data matched to its own one of the `delays`.
    fn matched_rows(&self, delays: &[f64]) -> Vec<Complex64> {
        let mut matched = Vec::with_capacity(delays.len());
        for_each_row(self.problem, self.data(), delays, |tones, row| {
            matched.push(inner_product(tones, row));
        });
        matched
    }

    /// The best path for these `rows`, which have been matched to its mean `delay`.
    fn in_rows(&self, delay: f64, rows: &[Complex64]) -> Candidate {
        let Problem { signal, tones, whitening, .. } = self.problem;
        let doppler = doppler(signal, rows);
        let mut matrix = without_doppler(signal, rows, doppler);
        let bin = tones.bin_of(delay);

        // Under a tail with a direction, each end is searched in the modes of the other.
        let directional = whitening.filter(|whitening| !whitening.is_separable());
        let modes = PerEnd::from_fn(|end| directional.and_then(|whitening| whitening.modes(end)));
        let best = |end: End, signals: Mat<Complex64>, energies: Option<MatRef<'_, f64>>| {
            let metric = energies.map(|energies| Metric { modes: modes[end], energies });
            signal.scanner(end).best(
                signal.manifold(end),
                signal.hardware.gains(end),
                signals,
                metric,
            )
        };
        if let Some(modes) = modes.tx {
            matrix = product(matrix.as_ref(), modes.conjugate());
        }
        let energies = directional.map(|whitening| whitening.energies(bin));
        let rx = best(End::Rx, matrix, energies.as_ref().map(Mat::as_ref));
        let beams = match modes.tx {
            Some(modes) => product(modes.as_ref(), rx.coordinates.transpose()),
            None => rx.coordinates.transpose().to_owned(),
        };
        let tx = best(End::Tx, beams, directional.map(|_| rx.energies.transpose()));

        let mut path = Parameters { delay, doppler, ..Parameters::BROADSIDE }
            .with_source(End::Rx, rx.source)
            .with_source(End::Tx, tx.source);
        if signal.form.has(Feature::Squint) {
            path.delay += delay - signal.mean_delay(&path);
        }
        let of_tones = match (directional, whitening) {
            (Some(_), _) => 1.0,
            (None, Some(whitening)) => whitening.mean_energy(bin),
            (None, None) => tones.energy,
        };
        Candidate { path, energy: tx.energy() / (of_tones * signal.sounder.timing().cycles as f64) }
    }
}

/// Hands `visit` each row of `data`, after the tones of its own one of the `delays`.
pub(crate) fn for_each_row(
    problem: Problem<'_>,
    data: MatRef<'_, Complex64>,
    delays: &[f64],
    mut visit: impl FnMut(&[Complex64], &[Complex64]),
) {
    /// So many rows share a cache line or two.
    const ROWS: usize = 8;

    let mut tones = vec![Complex64::ZERO; data.ncols()];
    for (block, delays) in delays.chunks(ROWS).enumerate() {
        let series = series_of(data.subrows(block * ROWS, delays.len()));
        for (row, &delay) in series.chunks(data.ncols()).zip(delays) {
            problem.tones.fill(delay, &mut tones);
            visit(&tones, row);
        }
    }
}
