//! The directions of dense multipath at one end.
//!
//! Its covariance is a sum of the array's beams, each with its own power, and of a part that is
//! independent between elements. So it may have any angular spectrum, but has only as many unknowns as
//! the array has beams. Each power is multiplied by what its beam sees over what it should see,
//! until the two agree, which is where the likelihood is greatest.

use fadekit_core_math::linalg::{Eigenmodes, product};
use fadekit_core_math::{Complex64, Mat, MatRef, Result};

use super::Sector;
use super::profile::{Levels, Profile};
use crate::sounding::TINY_SQUARED;
use crate::sounding::form::Feature;
use crate::sounding::parameters::{Angle, End, Source};
use crate::sounding::signal::Signal;
use crate::spread_evenly;

/// Beyond so many elements, or elements times beams, a fit would take seconds.
const MOST_ELEMENTS: usize = 128;
const MOST_ENTRIES: usize = 1 << 18;
/// A delay is of use if the tail there has this share of the noise's power.
const USEFUL: f64 = 0.3;
/// So many delays tell each beam's power to 10 %, even with one element at the other end.
const MOST_DELAYS: usize = 200;
/// The vectors of one end that are used, at most.
const MOST_VECTORS: usize = 1000;
const ROUNDS: usize = 25;
/// One delay counts with no more than this many times its expected power. A path that is still to
/// be found can then not pass for the tail.
const CAP: f64 = 5.0;
/// Under Hann's window, about half the delays are independent.
const INDEPENDENT: f64 = 0.5;
/// The gain in log-likelihood that directions must bring, beyond one for each element.
const EVIDENCE: f64 = 15.0;

pub(super) struct Directions {
    /// Of the covariance, in units of the tail's mean power.
    pub modes: Eigenmodes,
    /// If the array shows an azimuth.
    pub sector: Option<Sector>,
}

/// The residual at delays that the tail fills.
pub(super) struct Samples<'a> {
    signal: &'a Signal,
    /// A row for each of the data's, and a column for each delay.
    values: Mat<Complex64>,
    /// What the tail puts into each column, and the noise into any.
    tail: Vec<f64>,
    noise: f64,
}

/// Columns over the live elements of one end. Each has the covariance scale · R + noise · I.
struct Vectors {
    values: Mat<Complex64>,
    scales: Vec<f64>,
    noise: f64,
}

/// The power of each beam, and of the part without a direction.
struct Spectrum {
    powers: Vec<f64>,
    white: f64,
}

impl<'a> Samples<'a> {
    pub fn new(
        signal: &'a Signal,
        profile: &Profile<'_>,
        levels: &Levels,
        residual: MatRef<'_, Complex64>,
    ) -> Self {
        let tones = profile.tones;
        let expected = profile.of_tail(&levels.tail);
        let noise = profile.of_noise(levels.noise);
        let bins_a_cell = (tones.fft.len() / tones.lattice_length()).max(1);
        let each_cell = (0..expected.len()).step_by(bins_a_cell);
        let useful = Vec::from_iter(each_cell.filter(|&bin| expected[bin] > USEFUL * noise));
        let bins =
            Vec::from_iter(spread_evenly(useful.len(), MOST_DELAYS).into_iter().map(|k| useful[k]));

        let mut values = Mat::zeros(residual.nrows(), bins.len());
        tones.transform_rows(residual, &tones.window(), |row, all| {
            for (k, &bin) in bins.iter().enumerate() {
                values[(row, k)] = all[tones.place_of(bin)];
            }
        });
        Self { signal, values, tail: bins.iter().map(|&bin| expected[bin]).collect(), noise }
    }

    /// Of the `live` elements at this `end`, in the modes of the `other` if it has any.
    fn vectors(&self, end: End, live: &[usize], other: Option<&Eigenmodes>) -> Vectors {
        let (n_rx, n_tx) = self.signal.sounder.shape();
        let mut columns = Vec::new();
        for (delay, tail) in self.tail.iter().enumerate() {
            for cycle in self.values.col_as_slice(delay).chunks(n_rx * n_tx) {
                let matrix = MatRef::from_column_major_slice(cycle, n_rx, n_tx);
                let matrix = if end == End::Rx { matrix } else { matrix.transpose() };
                let turned = other.map(|modes| product(matrix, modes.vectors().conjugate()));
                for (k, column) in
                    turned.as_ref().map_or(matrix, Mat::as_ref).col_iter().enumerate()
                {
                    let is_dead = self.signal.hardware.is_dead(end.other(), k);
                    let share = other.map_or(f64::from(!is_dead), |modes| modes.values()[k]);
                    if tail * share > USEFUL * self.noise {
                        columns
                            .push((tail * share, Vec::from_iter(live.iter().map(|&m| column[m]))));
                    }
                }
            }
        }
        let used = Vec::from_iter(
            spread_evenly(columns.len(), MOST_VECTORS).into_iter().map(|k| &columns[k]),
        );
        Vectors {
            values: Mat::from_fn(live.len(), used.len(), |m, k| used[k].1[m]),
            scales: used.iter().map(|&&(scale, _)| scale).collect(),
            noise: self.noise,
        }
    }

    /// At one `end`, given the modes of the `other`; `None` if its elements look independent.
    pub fn fit(&self, end: End, other: Option<&Eigenmodes>) -> Result<Option<Directions>> {
        let signal = self.signal;
        let elements = signal.elements(end);
        let live = Vec::from_iter((0..elements).filter(|&m| !signal.hardware.is_dead(end, m)));
        if live.len() < 2 || elements > MOST_ELEMENTS {
            return Ok(None);
        }
        let scanner =
            signal.terminals[end].scanner(signal.form.has(Feature::Elevation(end)), false);
        let beams = scanner.beams().filter(|(_, bases)| elements * bases.ncols() <= MOST_ENTRIES);
        let vectors = self.vectors(end, &live, other);
        let Some((sources, bases)) = beams.filter(|_| !vectors.scales.is_empty()) else {
            return Ok(None);
        };
        let beams = Mat::from_fn(live.len(), bases.ncols(), |m, k| {
            signal.hardware.gain(end, live[m]) * bases[(live[m], k)]
        });

        // Half the power has a direction at first, evenly.
        let each = 0.5 * live.len() as f64 / beams.ncols() as f64;
        let mut spectrum = Spectrum { powers: vec![each; beams.ncols()], white: 0.5 };
        for _ in 0..ROUNDS {
            spectrum = spectrum.improved(&beams, &vectors)?;
        }
        let covariance = spectrum.covariance(&beams);
        let independent = Mat::identity(live.len(), live.len());
        let gain = vectors.ln_likelihood(&covariance)? - vectors.ln_likelihood(&independent)?;
        if INDEPENDENT * gain < live.len() as f64 + EVIDENCE {
            return Ok(None);
        }

        let mut of_all = Mat::zeros(elements, elements);
        for (i, &row) in live.iter().enumerate() {
            live.iter()
                .enumerate()
                .for_each(|(k, &column)| of_all[(row, column)] = covariance[(i, k)]);
        }
        let sector = signal.aperture(end).shows(Angle::Azimuth).then(|| spectrum.sector(sources));
        Ok(Some(Directions { modes: modes_of(&of_all)?, sector }))
    }
}

fn modes_of(covariance: &Mat<Complex64>) -> Result<Eigenmodes> {
    Eigenmodes::new("the covariance of the dense multipath", covariance.as_ref())
}

impl Vectors {
    /// Their coordinates in these `modes` of R, and the inverse of the power that each should have.
    fn in_modes(&self, modes: &Eigenmodes) -> (Mat<Complex64>, Mat<f64>) {
        let inverse =
            |m: usize, k: usize| (self.scales[k] * modes.values()[m] + self.noise).recip();
        let coordinates = product(modes.vectors().adjoint(), self.values.as_ref());
        (coordinates, Mat::from_fn(self.values.nrows(), self.scales.len(), inverse))
    }

    /// Of this `covariance` R, up to a constant.
    fn ln_likelihood(&self, covariance: &Mat<Complex64>) -> Result<f64> {
        let (coordinates, inverses) = self.in_modes(&modes_of(covariance)?);
        let term = |m: usize, k: usize| {
            let level = inverses[(m, k)] * coordinates[(m, k)].norm_sqr();
            // Beyond the cap it grows only slowly, or a path would outweigh the whole tail.
            let counted = if level < CAP { level } else { CAP * (1.0 + (level / CAP).ln()) };
            inverses[(m, k)].ln() - counted
        };
        Ok(Mat::from_fn(inverses.nrows(), inverses.ncols(), term).sum())
    }

    /// For each row of `outputs`, its power summed over the vectors; and the same of their `variances`.
    fn seen_and_expected(
        &self,
        outputs: &Mat<Complex64>,
        variances: &Mat<f64>,
    ) -> (Vec<f64>, Vec<f64>) {
        let mean_under_cap = 1.0 - (-CAP).exp();
        let mut seen = vec![0.0; outputs.nrows()];
        let mut expected = seen.clone();
        for (k, scale) in self.scales.iter().enumerate() {
            let column = outputs.col_as_slice(k).iter().zip(variances.col_as_slice(k));
            for ((seen, expected), (z, variance)) in seen.iter_mut().zip(&mut expected).zip(column)
            {
                *seen += scale * z.norm_sqr().min(CAP * variance);
                *expected += scale * variance * mean_under_cap;
            }
        }
        (seen, expected)
    }
}

impl Spectrum {
    fn covariance(&self, beams: &Mat<Complex64>) -> Mat<Complex64> {
        let weighted =
            Mat::from_fn(beams.nrows(), beams.ncols(), |m, k| beams[(m, k)] * self.powers[k]);
        let mut covariance = product(weighted.as_ref(), beams.adjoint());
        (0..beams.nrows()).for_each(|m| covariance[(m, m)] += self.white);
        covariance
    }

    /// After one round. A beam a sees |aᴴC⁻¹y|² of a vector y with the covariance C, and should see aᴴC⁻¹a.
    fn improved(&self, beams: &Mat<Complex64>, vectors: &Vectors) -> Result<Self> {
        let modes = modes_of(&self.covariance(beams))?;
        let (coordinates, inverses) = vectors.in_modes(&modes);
        let weighted = Mat::from_fn(inverses.nrows(), inverses.ncols(), |m, k| {
            coordinates[(m, k)] * inverses[(m, k)]
        });
        let (seen, expected) = vectors.seen_and_expected(&weighted, &inverses);
        let white = self.white * seen.iter().sum::<f64>() / expected.iter().sum::<f64>();

        let beams = product(beams.adjoint(), modes.vectors());
        let shares = Mat::from_fn(beams.nrows(), beams.ncols(), |k, m| beams[(k, m)].norm_sqr());
        let outputs = product(beams.as_ref(), weighted.as_ref());
        let (seen, expected) = vectors.seen_and_expected(&outputs, &(shares * inverses));
        let power = |k: usize| self.powers[k] * seen[k] / expected[k].max(TINY_SQUARED);
        Ok(Self { powers: (0..self.powers.len()).map(power).collect(), white })
    }

    /// Of the beams to these `sources`, each of which has one for each polarisation.
    fn sector(&self, sources: &[Source]) -> Sector {
        let total = self.powers.iter().sum::<f64>().max(TINY_SQUARED);
        let of_source = self.powers.chunks(self.powers.len() / sources.len()).zip(sources);
        let mean: Complex64 = of_source
            .map(|(powers, source)| {
                Complex64::from_polar(powers.iter().sum::<f64>() / total, source.angles.azimuth)
            })
            .sum();
        let length = mean.norm().clamp(f64::EPSILON, 1.0);
        Sector { azimuth: mean.arg(), spread: (-2.0 * length.ln()).abs().sqrt() }
    }
}
