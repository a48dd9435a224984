//! The spatial side of the signal.
//!
//! Data are a matrix with a row for each antenna pair and cycle, and a column for each tone. Every
//! path, and each of its derivatives, is then one column of this side times one of the tones' side.
//! A path has a gain for each pair of polarisations that show; the receiver's runs fastest.

use std::f64::consts::{FRAC_PI_2, TAU};

use fadekit_core_math::{Complex64, Mat, Result};
use fadekit_mimo_models::{ArrayResponse, Dimension, Direction, Path, Sounder};

use super::aperture::Aperture;
use super::parameters::{Angle, Angles, End, Parameter, Parameters, PerEnd};
use super::tones::Tones;

/// In radians of phase for each second, and for each radian. They keep a resolution within 0.1 s
/// where one tone has all the power, and within half a radian where an angle barely shows.
const LEAST_DELAY_SHARPNESS: f64 = 10.0;
const LEAST_ANGLE_SHARPNESS: f64 = 2.0;

#[derive(Clone)]
pub(crate) struct Signal {
    pub sounder: Sounder,
    pub apertures: PerEnd<Aperture>,
    /// The time of each row of the data.
    pub stamps: Vec<f64>,
    /// The parameters that the sounder shows.
    pub free: Vec<Parameter>,
}

/// The standard deviation of values that come with their weights.
fn rms_width(points: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let total: f64 = points.clone().map(|(_, weight)| weight).sum();
    let mean = points.clone().map(|(x, weight)| x * weight).sum::<f64>() / total;
    (points.map(|(x, weight)| (x - mean).powi(2) * weight).sum::<f64>() / total).sqrt()
}

impl Signal {
    pub fn new(sounder: Sounder, elevation: Option<bool>) -> Result<Self> {
        let [rx, tx] = sounder.arrays();
        let apertures =
            PerEnd { rx: Aperture::new(rx, elevation)?, tx: Aperture::new(tx, elevation)? };
        let shows = |parameter: &Parameter| match *parameter {
            Parameter::Delay => sounder.frequencies().len() > 1,
            Parameter::Doppler => sounder.timing().cycles > 1,
            Parameter::Angle(end, angle) => apertures[end].shows(angle),
        };
        let free = Parameter::ALL.into_iter().filter(shows).collect();
        Ok(Self { stamps: sounder.time_stamps(), sounder, apertures, free })
    }

    fn array(&self, end: End) -> &dyn ArrayResponse {
        let [rx, tx] = self.sounder.arrays();
        PerEnd { rx, tx }[end]
    }

    /// The number of complex gains of a path.
    pub fn gains(&self) -> usize {
        self.apertures.rx.polarisations.len() * self.apertures.tx.polarisations.len()
    }

    /// The real unknowns of a path: its free parameters, then the two parts of each gain.
    pub fn unknowns(&self) -> usize {
        self.free.len() + 2 * self.gains()
    }

    /// The column of each end's response that this `gain` belongs to.
    pub fn polarisations_of(&self, gain: usize) -> PerEnd<usize> {
        let received = self.apertures.rx.polarisations.len();
        PerEnd { rx: gain % received, tx: gain / received }
    }

    /// A column for each polarisation of one `end`, with the Doppler shift's phases over its switch.
    pub fn at_end(&self, end: End, path: &Parameters) -> Mat<Complex64> {
        self.switched(end, path, self.apertures[end].respond(self.array(end), path.angles[end]))
    }

    pub fn at_ends(&self, path: &Parameters) -> PerEnd<Mat<Complex64>> {
        PerEnd::from_fn(|end| self.at_end(end, path))
    }

    /// The derivative of [`at_end`](Self::at_end) by one `angle`.
    pub fn slope_at_end(&self, end: End, path: &Parameters, angle: Angle) -> Mat<Complex64> {
        self.switched(
            end,
            path,
            self.apertures[end].slope(self.array(end), path.angles[end], angle),
        )
    }

    /// Turns each element's row by the phase that the Doppler shift has reached when its turn comes.
    fn switched(&self, end: End, path: &Parameters, mut columns: Mat<Complex64>) -> Mat<Complex64> {
        let timing = self.sounder.timing();
        let step = TAU * path.doppler * PerEnd { rx: timing.rx_switch, tx: timing.tx_switch }[end];
        if step != 0.0 && self.free.contains(&Parameter::Doppler) {
            for (element, row) in columns.row_iter_mut().enumerate() {
                let turn = Complex64::cis(step * element as f64);
                row.iter_mut().for_each(|entry| *entry *= turn);
            }
        }
        columns
    }

    /// The Doppler shift's factor on this `cycle`.
    pub fn at_cycle(&self, cycle: usize, path: &Parameters) -> Complex64 {
        Complex64::cis(TAU * path.doppler * self.sounder.timing().cycle * cycle as f64)
    }

    /// Adds to `column` what one `gain` of this `value` gives, with these `responses` of the ends.
    pub fn add_column(
        &self,
        responses: PerEnd<&Mat<Complex64>>,
        path: &Parameters,
        gain: usize,
        value: Complex64,
        column: &mut [Complex64],
    ) {
        let polarisations = self.polarisations_of(gain);
        let received = responses.rx.col_as_slice(polarisations.rx);
        let sent = responses.tx.col_as_slice(polarisations.tx);
        for (cycle, pairs) in column.chunks_exact_mut(received.len() * sent.len()).enumerate() {
            let turned = if cycle == 0 { value } else { value * self.at_cycle(cycle, path) };
            for (rows, a_tx) in pairs.chunks_exact_mut(received.len()).zip(sent) {
                let factor = a_tx * turned;
                rows.iter_mut().zip(received).for_each(|(entry, a_rx)| *entry += a_rx * factor);
            }
        }
    }

    /// For each free parameter, the change that turns the signal's phases by one radian RMS: √12/2π, or 0.55, of a
    /// resolution cell such as 1/B. For an angle it is at most half a radian.
    pub fn resolutions(&self, tones: &Tones, path: &Parameters) -> Vec<f64> {
        let sharpness = |&parameter: &Parameter| match parameter {
            Parameter::Delay => {
                let powers = tones.response.iter().map(Complex64::norm_sqr);
                let bandwidth = rms_width(tones.frequencies.iter().copied().zip(powers));
                (TAU * bandwidth).max(LEAST_DELAY_SHARPNESS)
            }
            Parameter::Doppler => TAU * rms_width(self.stamps.iter().map(|&time| (time, 1.0))),
            Parameter::Angle(end, angle) => self.apertures[end]
                .sharpness(self.array(end), path.angles[end], angle)
                .max(LEAST_ANGLE_SHARPNESS),
        };
        self.free.iter().map(sharpness).map(f64::recip).collect()
    }

    /// Whether this `end` can tell two polarisations apart.
    pub fn is_dual_polarised(&self, end: End) -> bool {
        self.apertures[end].polarisations.len() == 2
    }

    /// |α|², or [`Path::power`] if both ends are dual-polarised, from the `powers` of the gains.
    pub fn power(&self, powers: impl Iterator<Item = f64>) -> f64 {
        let both_dual = End::BOTH.into_iter().all(|end| self.is_dual_polarised(end));
        powers.sum::<f64>() / if both_dual { 2.0 } else { 1.0 }
    }

    /// Of the `values` of the free parameters, the one in this `dimension`.
    pub fn value_in(&self, dimension: Dimension, values: &[f64]) -> Option<f64> {
        let place = self.free.iter().position(|parameter| parameter.dimension() == dimension)?;
        Some(values[place])
    }

    /// The path that is reported for this one and its mirror images.
    pub fn fold(&self, path: Parameters) -> Parameters {
        Parameters {
            angles: PerEnd::from_fn(|end| self.apertures[end].fold(path.angles[end])),
            ..path
        }
    }

    /// Whether the azimuth at one `end` is within this `margin` of a plane whose two sides look alike.
    pub fn near_mirror(&self, path: &Parameters, end: End, margin: f64) -> bool {
        self.apertures[end].near_mirror(path.angles[end], margin)
    }

    /// The row and the column of the polarisation matrix that each gain stands for.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.gains()).map(|gain| {
            let PerEnd { rx, tx } = self.polarisations_of(gain);
            (self.apertures.rx.polarisations[rx], self.apertures.tx.polarisations[tx])
        })
    }

    /// Whether only vertical to vertical shows. A path is then taken to keep its polarisation.
    pub fn is_scalar(&self) -> bool {
        self.entries().eq([(0, 0)])
    }

    pub fn path(&self, parameters: &Parameters, gains: &[Complex64]) -> Path {
        let scalar = if self.is_scalar() { gains[0] } else { Complex64::ZERO };
        let PerEnd { rx, tx } = parameters.angles;
        let mut path = Path::new(scalar, rx.direction(), tx.direction());
        for ((row, column), &gain) in self.entries().zip(gains) {
            path.gain[row][column] = gain;
        }
        path.with_delay(parameters.delay).with_doppler(parameters.doppler)
    }

    /// The reverse of [`path`](Self::path). An array that does not show the zenith is taken to see the horizon.
    pub fn parameters(&self, path: &Path) -> (Parameters, Vec<Complex64>) {
        let seen = |end: End, direction: Direction| Angles {
            azimuth: direction.azimuth(),
            zenith: if self.apertures[end].shows(Angle::Zenith) {
                direction.zenith()
            } else {
                FRAC_PI_2
            },
        };
        let angles = PerEnd { rx: seen(End::Rx, path.arrival), tx: seen(End::Tx, path.departure) };
        let gains = self.entries().map(|(row, column)| path.gain[row][column]).collect();
        (Parameters { delay: path.delay, doppler: path.doppler, angles }, gains)
    }
}
