//! The directions over the tones in which a diffuse tail is uncorrelated.
//!
//! For a few tones they are the eigenvectors of its covariance. On a lattice that covariance is a
//! Toeplitz matrix, whose eigenvectors tend to sinusoids as it grows. So for many tones a Fourier
//! transform takes their place, and the work grows only as K log K. What it leaves correlated is
//! `leakage`, which needs the exact covariance; that too is applied by Fourier transforms.

use std::f64::consts::TAU;
use std::sync::Arc;

use fadekit_core_math::faer::Side;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check};
use rustfft::{Fft, FftPlanner};

use super::leakage::Leakage;
use super::tones::{Tones, hann};
use super::whitening::multiplied;

/// Up to so many tones the eigenvectors cost no more than the fit of the tail itself.
const FEW_TONES: usize = 256;
/// A lattice with more places than this for each tone is mostly gaps, into which all would leak.
const MOST_PLACES_A_TONE: usize = 4;
/// The directions that leak at the two edges of the band; those at one gap, at most; and in all.
const EDGE_LEAKS: usize = 16;
const GAP_LEAKS: usize = 8;
const MOST_LEAKS: usize = 128;
/// The covariance of more such tones would pass 256 MiB.
const MOST_SCATTERED_TONES: usize = 4096;

pub(crate) struct ToneModes {
    basis: Basis,
    /// The power of the tail in each mode.
    pub levels: Vec<f64>,
    /// A path meets those, and a mode on average this share of them. It is below 1 for bins under an
    /// uneven response, since the path's own weights favour the tones where the tail is strong.
    pub evenness: f64,
}

enum Basis {
    Eigenvectors(Mat<Complex64>),
    Fourier(Fourier),
}

struct Fourier {
    to_delay: Arc<dyn Fft<f64>>,
    to_tones: Arc<dyn Fft<f64>>,
    places: Vec<usize>,
    /// For each tone: it undoes the phase of the system's response, and makes the transform keep energy.
    factors: Vec<Complex64>,
    /// The eigenvalues of a circulant matrix of twice the size, with the tail's covariance in its corner.
    circulant: Vec<f64>,
}

impl Fourier {
    fn new(tones: &Tones, correlation: impl Fn(f64) -> Complex64) -> Self {
        let length = tones.lattice_length();
        let factor =
            |g: &Complex64| Complex64::from_polar((length as f64).sqrt().recip(), -g.arg());
        let mut lags = one_sided(&vec![1.0; length], tones.spacing, correlation);
        lags.resize(tones.fft.len(), Complex64::ZERO);
        tones.fft.process(&mut lags);
        let mut planner = FftPlanner::new();
        Self {
            to_delay: planner.plan_fft_inverse(length),
            to_tones: planner.plan_fft_forward(length),
            places: tones.places.clone(),
            factors: tones.response.iter().map(factor).collect(),
            circulant: lags.iter().map(|sum| sum.re).collect(),
        }
    }

    /// The tail's delay profile at each bin, for a flat response. Hann's window keeps leakage out of it.
    fn profile(&self, tones: &Tones, correlation: impl Fn(f64) -> Complex64) -> Vec<f64> {
        let length = self.to_delay.len();
        let lags = tones.autocorrelation((0..length).map(|place| (place, hann(place, length))));
        let mut terms = one_sided(&lags, tones.spacing, correlation);
        self.to_delay.process(&mut terms);
        terms.iter().map(|sum| sum.re.max(0.0) / lags[0]).collect()
    }

    /// The tail's covariance times a `series` of the `tones`.
    fn times_tail(&self, tones: &Tones, series: &[Complex64]) -> Vec<Complex64> {
        let length = self.circulant.len();
        let mut values = vec![Complex64::ZERO; length];
        for ((z, g), &place) in series.iter().zip(&tones.response).zip(&self.places) {
            values[place] = g.conj() * z;
        }
        tones.fft.process(&mut values);
        // Between two conjugates, the same transform goes back.
        for (z, eigenvalue) in values.iter_mut().zip(&self.circulant) {
            *z = z.conj() * (eigenvalue / length as f64);
        }
        tones.fft.process(&mut values);
        tones
            .response
            .iter()
            .zip(&self.places)
            .map(|(g, &place)| g * values[place].conj())
            .collect()
    }
}

/// The `lags` of an autocorrelation, this `spacing` apart, times a `correlation`. A negative lag
/// is the conjugate of the positive one, so the real part of a sum over these stands for both.
pub(crate) fn one_sided(
    lags: &[f64],
    spacing: f64,
    correlation: impl Fn(f64) -> Complex64,
) -> Vec<Complex64> {
    let term = |(lag, weight): (usize, &f64)| {
        let sides = if lag == 0 { 1.0 } else { 2.0 };
        sides * weight * correlation(lag as f64 * spacing)
    };
    lags.iter().enumerate().map(term).collect()
}

impl ToneModes {
    /// Of a tail with this `correlation` between tones so many Hz apart.
    pub fn new(tones: &Tones, correlation: impl Fn(f64) -> Complex64) -> Result<Self> {
        let count = tones.count();
        if count > FEW_TONES && tones.lattice_length() <= MOST_PLACES_A_TONE * count {
            let fourier = Fourier::new(tones, &correlation);
            let fourth_powers: f64 = tones.response.iter().map(|g| g.norm_sqr().powi(2)).sum();
            let gain = fourth_powers / tones.energy;
            let levels =
                fourier.profile(tones, correlation).iter().map(|level| gain * level).collect();
            let evenness = tones.energy / (count as f64 * gain);
            return Ok(Self { basis: Basis::Fourier(fourier), levels, evenness });
        }

        let name = "the number of unevenly spaced tones, with dense multipath,";
        check::at_most(name, count, MOST_SCATTERED_TONES)?;
        let f = &tones.frequencies;
        let g = &tones.response;
        let covariance =
            Mat::from_fn(count, count, |i, k| g[i] * g[k].conj() * correlation(f[i] - f[k]));
        let eigen = covariance
            .self_adjoint_eigen(Side::Lower)
            .map_err(|_| Error::Singular { name: "the covariance of the dense multipath" })?;
        let levels = (0..count).map(|k| eigen.S()[k].re.max(0.0)).collect();
        Ok(Self { basis: Basis::Eigenvectors(eigen.U().to_owned()), levels, evenness: 1.0 })
    }

    /// What remains correlated of this `share` of the tail and this `noise`, with these `weights` on the modes.
    pub(super) fn leakage(
        &self,
        tones: &Tones,
        share: f64,
        noise: f64,
        weights: &[f64],
    ) -> Option<Leakage> {
        let Basis::Fourier(fourier) = &self.basis else { return None };
        let mut places = fourier.places.clone();
        places.sort_unstable();
        let of_gaps = places
            .array_windows()
            .map(|[last, next]| (next - last).saturating_sub(1).min(GAP_LEAKS));
        let directions = (EDGE_LEAKS + of_gaps.sum::<usize>()).min(MOST_LEAKS);
        let weighted =
            |modes: &[Complex64]| Vec::from_iter(modes.iter().zip(weights).map(|(z, w)| z * w));
        Some(Leakage::find(weights.len(), directions, |modes| {
            let series = self.synthesise(weighted(modes));
            let of_tail = fourier.times_tail(tones, &series);
            let sum = series.iter().zip(of_tail).map(|(z, of_tail)| noise * z + share * of_tail);
            weighted(&self.analyse(&Vec::from_iter(sum)))
        }))
    }

    /// The coordinates of each series of tones, which follow one another in `series`.
    pub fn analyse(&self, series: &[Complex64]) -> Vec<Complex64> {
        match &self.basis {
            Basis::Eigenvectors(vectors) => multiplied(vectors.adjoint(), series),
            Basis::Fourier(Fourier { to_delay, places, factors, .. }) => {
                let mut bins = vec![Complex64::ZERO; series.len() / places.len() * to_delay.len()];
                let pairs = series.chunks(places.len()).zip(bins.chunks_mut(to_delay.len()));
                for (tones, bins) in pairs {
                    for ((z, factor), &place) in tones.iter().zip(factors).zip(places) {
                        bins[place] = z * factor;
                    }
                }
                if !bins.is_empty() {
                    to_delay.process(&mut bins);
                }
                bins
            }
        }
    }

    /// The adjoint of [`analyse`](Self::analyse).
    pub fn synthesise(&self, mut coordinates: Vec<Complex64>) -> Vec<Complex64> {
        match &self.basis {
            Basis::Eigenvectors(vectors) => multiplied(vectors.as_ref(), &coordinates),
            Basis::Fourier(Fourier { to_tones, places, factors, .. }) => {
                to_tones.process(&mut coordinates);
                let mut series = Vec::with_capacity(coordinates.len());
                for lattice in coordinates.chunks(to_tones.len()) {
                    let tones = places.iter().zip(factors);
                    series.extend(tones.map(|(&place, factor)| lattice[place] * factor.conj()));
                }
                series
            }
        }
    }

    /// The energy of a path at each searched delay, if the modes' powers are multiplied by one
    /// column of the `weights`.
    pub fn energies(&self, tones: &Tones, weights: MatRef<'_, f64>) -> Mat<f64> {
        let delays = Vec::from_iter(tones.delays());
        match &self.basis {
            Basis::Eigenvectors(vectors) => {
                let coordinates = vectors.adjoint() * tones.columns(&delays);
                let power = |delay: usize, mode: usize| coordinates[(mode, delay)].norm_sqr();
                Mat::from_fn(delays.len(), self.levels.len(), power) * weights
            }
            // A path between two bins is shared by them, as the cosine and the sine of its place.
            Basis::Fourier(_) => Mat::from_fn(delays.len(), weights.ncols(), |delay, column| {
                let count = self.levels.len();
                let place = (delays[delay] * tones.spacing).rem_euclid(1.0) * count as f64;
                let later = (TAU / 4.0 * place.fract()).sin().powi(2);
                let weight = |step: usize| weights[((place as usize + step) % count, column)];
                tones.energy * ((1.0 - later) * weight(0) + later * weight(1))
            }),
        }
    }
}
