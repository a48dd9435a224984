//! The spatial side of the signal. Data are a matrix with a column for each tone, so every path, and each
//! of its derivatives, is one column of this side times one of the tones' side.

use std::f64::consts::{FRAC_PI_2, TAU};

use fadekit_core_math::{Complex64, Mat, Result};
use fadekit_mimo_models::{Path, Sounder};

use super::aperture::{Angles, Aperture, direction};

/// Delay, Doppler shift, azimuth and zenith of arrival, and those of departure.
pub(super) type Parameters = [f64; 6];
pub(super) const DELAY: usize = 0;
pub(super) const DOPPLER: usize = 1;

pub(super) fn angles(parameters: &Parameters, end: usize) -> Angles {
    [parameters[2 + 2 * end], parameters[3 + 2 * end]]
}

#[derive(Clone)]
pub(super) struct Signal {
    pub sounder: Sounder,
    pub ends: [Aperture; 2],
    pub stamps: Vec<f64>,
    /// The parameters that the sounder shows.
    pub free: Vec<usize>,
}

impl Signal {
    pub fn new(sounder: Sounder, elevation: Option<bool>) -> Result<Self> {
        let ends =
            [Aperture::new(sounder.arrays()[0], elevation)?, Aperture::new(sounder.arrays()[1], elevation)?];
        let shown =
            [[sounder.frequencies().len() > 1, sounder.timing().cycles > 1], ends[0].shows, ends[1].shows];
        Ok(Self {
            free: (0..6).filter(|&k| shown.as_flattened()[k]).collect(),
            stamps: sounder.time_stamps(),
            sounder,
            ends,
        })
    }

    /// The number of complex gains of a path.
    pub fn gains(&self) -> usize {
        self.ends[0].polarisations.len() * self.ends[1].polarisations.len()
    }

    /// A column for each gain, the receiver's polarisation running fastest; or their derivative `by` a parameter other than the delay.
    pub fn columns(&self, parameters: &Parameters, by: Option<usize>) -> Mat<Complex64> {
        let [rx, tx] = [0, 1].map(|end| {
            let (aperture, array) = (&self.ends[end], self.sounder.arrays()[end]);
            match by {
                Some(k) if k / 2 == end + 1 => aperture.slope(array, angles(parameters, end), k % 2),
                _ => aperture.respond(array, angles(parameters, end)),
            }
        });
        let mut columns = Mat::zeros(self.stamps.len(), self.gains());
        for gain in 0..self.gains() {
            let (received, sent) = (rx.col_as_slice(gain % rx.ncols()), tx.col_as_slice(gain / rx.ncols()));
            for (rows, b) in
                columns.col_as_slice_mut(gain).chunks_exact_mut(received.len()).zip(sent.iter().cycle())
            {
                rows.iter_mut().zip(received).for_each(|(entry, a)| *entry = a * b);
            }
        }
        if self.free.contains(&DOPPLER) {
            for (row, time) in columns.row_iter_mut().zip(&self.stamps) {
                let slope =
                    if by == Some(DOPPLER) { Complex64::new(0.0, TAU * time) } else { Complex64::ONE };
                let factor = slope * Complex64::cis(TAU * parameters[DOPPLER] * time);
                row.iter_mut().for_each(|entry| *entry *= factor);
            }
        }
        columns
    }

    pub fn fold(&self, parameters: Parameters) -> Parameters {
        let [rx, tx] = [0, 1].map(|end| self.ends[end].fold(angles(&parameters, end)));
        [parameters[DELAY], parameters[DOPPLER], rx[0], rx[1], tx[0], tx[1]]
    }

    /// The entry of the polarisation matrix that each gain stands for.
    fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        self.ends[1]
            .polarisations
            .iter()
            .flat_map(|&column| self.ends[0].polarisations.iter().map(move |&row| (row, column)))
    }

    pub fn path(&self, parameters: &Parameters, gains: &[Complex64]) -> Path {
        // With one gain, the path is taken to keep its polarisation.
        let scalar = if self.entries().eq([(0, 0)]) { gains[0] } else { Complex64::ZERO };
        let mut path = Path::new(scalar, direction(angles(parameters, 1)), direction(angles(parameters, 0)));
        self.entries().zip(gains).for_each(|((row, column), &gain)| path.gain[row][column] = gain);
        path.with_delay(parameters[DELAY]).with_doppler(parameters[DOPPLER])
    }

    /// The reverse of [`path`](Self::path). An array that does not show the zenith is taken to see the horizon.
    pub fn parameters(&self, path: &Path) -> (Parameters, Vec<Complex64>) {
        let [rx, tx] = [(0, path.arrival), (1, path.departure)].map(|(end, seen)| {
            [seen.azimuth(), if self.ends[end].shows[1] { seen.zenith() } else { FRAC_PI_2 }]
        });
        (
            [path.delay, path.doppler, rx[0], rx[1], tx[0], tx[1]],
            self.entries().map(|(row, column)| path.gain[row][column]).collect(),
        )
    }
}
