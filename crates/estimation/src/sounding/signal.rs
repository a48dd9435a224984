//! The spatial side of the signal. Data are a matrix with a column for each tone, so every path, and each
//! of its derivatives, is one column of this side times one of the tones' side.

use std::f64::consts::{FRAC_PI_2, TAU};

use fadekit_core_math::{Complex64, Mat, Result};
use fadekit_mimo_models::{Path, Sounder};

use super::aperture::{Angles, Aperture, direction};
use super::tones::Tones;

/// Delay, Doppler shift, azimuth and zenith of arrival, and those of departure.
pub(crate) type Parameters = [f64; 6];
pub(crate) const DELAY: usize = 0;
pub(crate) const DOPPLER: usize = 1;
pub(crate) const BROADSIDE: Parameters = [0.0, 0.0, 0.0, FRAC_PI_2, 0.0, FRAC_PI_2];

pub(crate) fn angles(parameters: &Parameters, end: usize) -> Angles {
    [parameters[2 + 2 * end], parameters[3 + 2 * end]]
}

#[derive(Clone)]
pub(crate) struct Signal {
    pub sounder: Sounder,
    pub ends: [Aperture; 2],
    pub stamps: Vec<f64>,
    /// The parameters that the sounder shows.
    pub free: Vec<usize>,
}

impl Signal {
    pub fn new(sounder: Sounder, elevation: Option<bool>) -> Result<Self> {
        let ends = [
            Aperture::new(sounder.arrays()[0], elevation)?,
            Aperture::new(sounder.arrays()[1], elevation)?,
        ];
        let shown = [
            [sounder.frequencies().len() > 1, sounder.timing().cycles > 1],
            ends[0].shows,
            ends[1].shows,
        ];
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

    /// A column for each polarisation of one `end`, with the Doppler shift's phases over its switch; or their derivative `by` its azimuth (0) or zenith (1).
    pub fn at_end(&self, end: usize, parameters: &Parameters, by: Option<usize>) -> Mat<Complex64> {
        let (aperture, array, timing) =
            (&self.ends[end], self.sounder.arrays()[end], self.sounder.timing());
        let mut columns = match by {
            Some(angle) => aperture.slope(array, angles(parameters, end), angle),
            None => aperture.respond(array, angles(parameters, end)),
        };
        let step = TAU * parameters[DOPPLER] * [timing.rx_switch, timing.tx_switch][end];
        if step != 0.0 && self.free.contains(&DOPPLER) {
            for (m, row) in columns.row_iter_mut().enumerate() {
                let turn = Complex64::cis(step * m as f64);
                row.iter_mut().for_each(|entry| *entry *= turn);
            }
        }
        columns
    }

    /// The Doppler shift's factor on this `cycle`.
    pub fn at_cycle(&self, cycle: usize, parameters: &Parameters) -> Complex64 {
        Complex64::cis(TAU * parameters[DOPPLER] * self.sounder.timing().cycle * cycle as f64)
    }

    /// Adds to `column` what one `gain` of this `factor` gives, with these responses of the two `ends`. The receiver's
    /// polarisation runs fastest among the gains.
    pub fn add_column(
        &self,
        [rx, tx]: [&Mat<Complex64>; 2],
        parameters: &Parameters,
        gain: usize,
        factor: Complex64,
        column: &mut [Complex64],
    ) {
        let (received, sent) =
            (rx.col_as_slice(gain % rx.ncols()), tx.col_as_slice(gain / rx.ncols()));
        for (cycle, pairs) in column.chunks_exact_mut(received.len() * sent.len()).enumerate() {
            let turn = if cycle == 0 { factor } else { factor * self.at_cycle(cycle, parameters) };
            for (rows, b) in
                pairs.chunks_exact_mut(received.len()).zip(sent.iter().map(|b| b * turn))
            {
                rows.iter_mut().zip(received).for_each(|(entry, a)| *entry += a * b);
            }
        }
    }

    /// For each free parameter, the change that turns the signal's phases by one radian RMS: about 0.3 of a
    /// resolution cell. For an angle it is at most half a radian.
    pub fn resolutions(&self, tones: &Tones, parameters: &Parameters) -> Vec<f64> {
        fn width(points: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
            let total: f64 = points.clone().map(|point| point.1).sum();
            let mean = points.clone().map(|(x, weight)| x * weight).sum::<f64>() / total;
            TAU * (points.map(|(x, weight)| (x - mean).powi(2) * weight).sum::<f64>() / total)
                .sqrt()
        }
        let sharpness = |&k: &usize| match k {
            DELAY => width(
                tones.frequencies.iter().zip(&tones.response).map(|(&f, g)| (f, g.norm_sqr())),
            )
            .max(10.0),
            DOPPLER => width(self.stamps.iter().map(|&time| (time, 1.0))),
            _ => self.ends[k / 2 - 1]
                .sharpness(self.sounder.arrays()[k / 2 - 1], angles(parameters, k / 2 - 1), k % 2)
                .max(2.0),
        };
        self.free.iter().map(sharpness).map(f64::recip).collect()
    }

    /// |α|², or [`Path::power`] if both ends are dual-polarised, from the `powers` of the gains.
    pub fn power(&self, powers: impl Iterator<Item = f64>) -> f64 {
        powers.sum::<f64>() / if self.gains() == 4 { 2.0 } else { 1.0 }
    }

    /// The `values` of the free parameters, in the places of all six.
    pub fn shown(&self, values: &[f64]) -> [Option<f64>; 6] {
        std::array::from_fn(|parameter| {
            self.free.iter().position(|&k| k == parameter).map(|place| values[place])
        })
    }

    pub fn fold(&self, parameters: Parameters) -> Parameters {
        let [rx, tx] = [0, 1].map(|end| self.ends[end].fold(angles(&parameters, end)));
        [parameters[DELAY], parameters[DOPPLER], rx[0], rx[1], tx[0], tx[1]]
    }

    /// Whether the azimuth at one `end` is within this `margin` of a plane whose two sides look alike.
    pub fn near_mirror(&self, parameters: &Parameters, end: usize, margin: f64) -> bool {
        let [azimuth, zenith] = self.ends[end].fold(angles(parameters, end));
        [azimuth - margin, azimuth + margin]
            .into_iter()
            .any(|beside| self.ends[end].fold([beside, zenith]) != [beside, zenith])
    }

    /// The entry of the polarisation matrix that each gain stands for.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        self.ends[1]
            .polarisations
            .iter()
            .flat_map(|&column| self.ends[0].polarisations.iter().map(move |&row| (row, column)))
    }

    pub fn path(&self, parameters: &Parameters, gains: &[Complex64]) -> Path {
        // With one gain, the path is taken to keep its polarisation.
        let scalar = if self.entries().eq([(0, 0)]) { gains[0] } else { Complex64::ZERO };
        let mut path =
            Path::new(scalar, direction(angles(parameters, 0)), direction(angles(parameters, 1)));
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
