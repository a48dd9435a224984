//! The spatial side of the signal.
//!
//! Data are a matrix with a row for each antenna pair and cycle, and a column for each tone. A path
//! puts b g(f) exp(−j2πf(τ − lead)) into each row. Here are b, the response at the carrier, and the
//! lead of the row's two elements, which only a [`Form`] with squint has. A path has a gain for each
//! pair of polarisations that show; the receiver's runs fastest.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use fadekit_core_math::{Complex64, Mat, Result, SPEED_OF_LIGHT};
use fadekit_mimo_models::{Dimension, Direction, Path, Sounder};

use super::TINY_SQUARED;
use super::aperture::{Aperture, NUDGE};
use super::form::{Feature, Form};
use super::hardware::Hardware;
use super::parameters::{Angle, Angles, Coordinate, End, Parameter, Parameters, PerEnd};
use super::scanner::Scanner;
use super::terminal::{Manifold, Terminal, scale_rows};
use super::tones::{Tones, centre_and_width};

/// In radians of phase for each second, and for each radian. They keep a resolution within 0.1 s
/// where one tone has all the power, and within half a radian where an angle barely shows.
const LEAST_DELAY_SHARPNESS: f64 = 10.0;
const LEAST_ANGLE_SHARPNESS: f64 = 2.0;

#[derive(Clone)]
pub(crate) struct Signal {
    pub sounder: Arc<Sounder>,
    pub terminals: Arc<PerEnd<Terminal>>,
    /// The time of each row of the data.
    pub stamps: Arc<[f64]>,
    pub form: Form,
    pub hardware: Hardware,
    /// The parameters that the sounder shows in this form.
    pub free: Vec<Parameter>,
}

impl Signal {
    /// In the plain form, with elements that are as the sounder says.
    pub fn new(sounder: Sounder, elevation: Option<bool>) -> Result<Self> {
        let sounder = Arc::new(sounder);
        let terminals = PerEnd {
            rx: Terminal::new(&sounder, End::Rx, elevation)?,
            tx: Terminal::new(&sounder, End::Tx, elevation)?,
        };
        let signal = Self {
            stamps: sounder.time_stamps().into(),
            terminals: Arc::new(terminals),
            sounder,
            form: Form::PLAIN,
            hardware: Hardware::default(),
            free: Vec::new(),
        };
        Ok(signal.in_form(Form::PLAIN))
    }

    /// For a `form` of features that it [`allows`](Self::allows).
    pub fn in_form(&self, form: Form) -> Self {
        let signal = Self { form, ..self.clone() };
        let shows = |parameter: &Parameter| match *parameter {
            Parameter::Delay => self.sounder.frequencies().len() > 1,
            Parameter::Doppler => self.sounder.timing().cycles > 1,
            Parameter::Angle(end, angle) => signal.aperture(end).shows(angle),
        };
        Self { free: Parameter::ALL.into_iter().filter(shows).collect(), ..signal }
    }

    pub fn with_hardware(&self, hardware: Hardware) -> Self {
        Self { hardware, ..self.clone() }
    }

    /// Whether enough is known of the sounder for this `feature`, and it can show it.
    pub fn allows(&self, feature: Feature) -> bool {
        let is_located =
            |end: End| self.sounder.carrier().is_some() && self.terminals[end].centres.is_some();
        // Two places show an angle, and it takes a third to show a distance.
        let can_curve = |end: End| {
            let centres = self.terminals[end].centres.as_ref();
            is_located(end) && centres.is_some_and(|centres| centres.has_three_places())
        };
        match feature {
            Feature::Squint => {
                self.sounder.frequencies().len() > 1 && End::BOTH.into_iter().any(is_located)
            }
            Feature::Curvature(end) => can_curve(end),
            Feature::Spreading => End::BOTH.into_iter().any(can_curve),
            Feature::Elevation(end) => self.terminals[end].can_be_raised(),
        }
    }

    pub fn manifold(&self, end: End) -> Manifold<'_> {
        self.terminals[end].manifold(self.form.has(Feature::Elevation(end)))
    }

    pub fn aperture(&self, end: End) -> &Aperture {
        self.manifold(end).aperture
    }

    pub fn scanner(&self, end: End) -> &Scanner {
        let raised = self.form.has(Feature::Elevation(end));
        self.terminals[end].scanner(raised, self.form.has(Feature::Curvature(end)))
    }

    pub fn elements(&self, end: End) -> usize {
        let (rx, tx) = self.sounder.shape();
        PerEnd { rx, tx }[end]
    }

    /// The element at this `end` that a `row` of the data belongs to.
    pub fn element_of(&self, end: End, row: usize) -> usize {
        let (n_rx, n_tx) = self.sounder.shape();
        PerEnd { rx: row % n_rx, tx: row / n_rx % n_tx }[end]
    }

    pub fn live_elements(&self, end: End) -> usize {
        self.elements(end) - self.hardware.dead(end).len()
    }

    /// The rows of the data whose two elements work.
    pub fn live_rows(&self) -> usize {
        self.sounder.timing().cycles * self.live_elements(End::Rx) * self.live_elements(End::Tx)
    }

    /// The ends at which a distance is estimated.
    pub fn curved_ends(&self) -> impl Iterator<Item = End> {
        End::BOTH.into_iter().filter(|&end| self.form.has(Feature::Curvature(end)))
    }

    /// The number of complex gains of a path.
    pub fn gains(&self) -> usize {
        self.aperture(End::Rx).polarisations.len() * self.aperture(End::Tx).polarisations.len()
    }

    /// The unknowns that place a path: its free parameters, then its curvatures.
    pub fn coordinates(&self) -> usize {
        self.free.len() + self.curved_ends().count()
    }

    /// The real unknowns of a path: those, then the two parts of each gain.
    pub fn unknowns(&self) -> usize {
        self.coordinates() + 2 * self.gains()
    }

    /// The column of each end's response that this `gain` belongs to.
    pub fn polarisations_of(&self, gain: usize) -> PerEnd<usize> {
        let received = self.aperture(End::Rx).polarisations.len();
        PerEnd { rx: gain % received, tx: gain / received }
    }

    /// A column for each polarisation of one `end`, with the Doppler shift's phases over its switch.
    pub fn at_end(&self, end: End, path: &Parameters) -> Mat<Complex64> {
        let manifold = self.manifold(end);
        let source = path.source(end);
        let mut response = manifold.respond(source);
        if let Some(centres) = manifold.centres.filter(|_| self.form.has(Feature::Spreading)) {
            scale_rows(&mut response, centres.spreading(source).map(Complex64::from));
        }
        if let Some(gains) = self.hardware.gains(end) {
            scale_rows(&mut response, gains.iter().copied());
        }
        // Each element's row turns by the phase that the Doppler shift has reached when its turn comes.
        let timing = self.sounder.timing();
        let step = TAU * path.doppler * PerEnd { rx: timing.rx_switch, tx: timing.tx_switch }[end];
        if step != 0.0 && self.free.contains(&Parameter::Doppler) {
            scale_rows(&mut response, (0..).map(|m: u32| Complex64::cis(step * f64::from(m))));
        }
        response
    }

    pub fn at_ends(&self, path: &Parameters) -> PerEnd<Mat<Complex64>> {
        PerEnd::from_fn(|end| self.at_end(end, path))
    }

    /// A `path` nudged back and forth in one `coordinate`, and how far apart the two are.
    fn nudged(
        &self,
        end: End,
        path: &Parameters,
        coordinate: Coordinate,
    ) -> ([Parameters; 2], f64) {
        let nudge = match coordinate {
            Coordinate::Angle(_) => NUDGE,
            Coordinate::Curvature => NUDGE * self.curvature_unit(end),
        };
        let moved = |change| path.with_source(end, path.source(end).moved(coordinate, change));
        ([moved(-nudge), moved(nudge)], 2.0 * nudge)
    }

    /// The curvature that turns a wave by about a radian at the farthest element of this `end`.
    pub fn curvature_unit(&self, end: End) -> f64 {
        self.terminals[end].centres.as_ref().map_or(0.0, |centres| centres.reach.recip())
    }

    /// The derivative of [`at_end`](Self::at_end) by one `coordinate`.
    pub fn slope_at_end(
        &self,
        end: End,
        path: &Parameters,
        coordinate: Coordinate,
    ) -> Mat<Complex64> {
        let ([before, after], apart) = self.nudged(end, path, coordinate);
        (self.at_end(end, &after) - self.at_end(end, &before)) / apart
    }

    /// How much earlier than its origin each element of one `end` is reached, in wavelengths.
    pub fn leads_at_end(&self, end: End, path: &Parameters) -> Vec<f64> {
        match &self.terminals[end].centres {
            Some(centres) => centres.leads(path.source(end)),
            None => vec![0.0; self.elements(end)],
        }
    }

    /// Their derivative by one `coordinate`.
    pub fn lead_slopes(&self, end: End, path: &Parameters, coordinate: Coordinate) -> Vec<f64> {
        let (beside, apart) = self.nudged(end, path, coordinate);
        let [before, after] = beside.map(|path| self.leads_at_end(end, &path));
        after.iter().zip(before).map(|(after, before)| (after - before) / apart).collect()
    }

    /// The carrier's period in seconds, in which a wave goes one wavelength; 0 if it is not known.
    pub fn period(&self) -> f64 {
        self.sounder.carrier().map_or(0.0, f64::recip)
    }

    /// In metres, likewise.
    pub fn wavelength(&self) -> f64 {
        SPEED_OF_LIGHT * self.period()
    }

    /// The delay of a `path` in each row of the data.
    pub fn row_delays(&self, path: &Parameters) -> Vec<f64> {
        let mut delays = vec![path.delay; self.stamps.len()];
        if self.form.has(Feature::Squint) {
            for end in End::BOTH {
                let leads = self.leads_at_end(end, path);
                for (row, delay) in delays.iter_mut().enumerate() {
                    *delay -= self.period() * leads[self.element_of(end, row)];
                }
            }
        }
        delays
    }

    /// The mean of those.
    pub fn mean_delay(&self, path: &Parameters) -> f64 {
        if !self.form.has(Feature::Squint) {
            return path.delay;
        }
        let mean_lead = |end: End| crate::mean(&self.leads_at_end(end, path));
        path.delay - self.period() * (mean_lead(End::Rx) + mean_lead(End::Tx))
    }

    /// The path in this form that comes nearest to one that was found with an `other` signal.
    pub fn adopt(&self, other: &Self, path: &Parameters) -> Parameters {
        let mut own = *path;
        for end in End::BOTH {
            if !self.form.has(Feature::Curvature(end)) {
                own.curvatures[end] = 0.0;
            }
            if !self.aperture(end).shows(Angle::Zenith) {
                own.angles[end].zenith = FRAC_PI_2;
            }
        }
        own.delay += other.heard_delay(path) - self.heard_delay(&own);
        self.fold(own)
    }

    /// The mean of a path's delays, with the power that each element has of it as its weight.
    fn heard_delay(&self, path: &Parameters) -> f64 {
        if !self.form.has(Feature::Squint) {
            return path.delay;
        }
        let mean_lead = |end: End| {
            let response = self.at_end(end, path);
            let powers = response.row_iter().map(|element| element.squared_norm_l2());
            let sum: f64 =
                powers.zip(self.leads_at_end(end, path)).map(|(power, lead)| power * lead).sum();
            sum / response.squared_norm_l2().max(TINY_SQUARED)
        };
        path.delay - self.period() * (mean_lead(End::Rx) + mean_lead(End::Tx))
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
                let (_, bandwidth) = tones.centre_and_width();
                (TAU * bandwidth).max(LEAST_DELAY_SHARPNESS)
            }
            Parameter::Doppler => {
                let (_, duration) = centre_and_width(self.stamps.iter().map(|&time| (time, 1.0)));
                TAU * duration
            }
            Parameter::Angle(end, angle) => self
                .aperture(end)
                .sharpness(self.manifold(end).array, path.angles[end], angle)
                .max(LEAST_ANGLE_SHARPNESS),
        };
        self.free.iter().map(sharpness).map(f64::recip).collect()
    }

    /// Whether this `end` can tell two polarisations apart.
    pub fn is_dual_polarised(&self, end: End) -> bool {
        self.aperture(end).polarisations.len() == 2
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
            angles: PerEnd::from_fn(|end| self.aperture(end).fold(path.angles[end])),
            ..path
        }
    }

    /// Whether the azimuth at one `end` is within this `margin` of a plane whose two sides look alike.
    pub fn near_mirror(&self, path: &Parameters, end: End, margin: f64) -> bool {
        self.aperture(end).near_mirror(path.angles[end], margin)
    }

    /// The row and the column of the polarisation matrix that each gain stands for.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.gains()).map(|gain| {
            let PerEnd { rx, tx } = self.polarisations_of(gain);
            (self.aperture(End::Rx).polarisations[rx], self.aperture(End::Tx).polarisations[tx])
        })
    }

    /// Whether only vertical to vertical shows. A path is then taken to keep its polarisation.
    pub fn is_scalar(&self) -> bool {
        self.entries().eq([(0, 0)])
    }

    /// Without distances, which are reported only where they stand out of their errors.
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
            zenith: if self.aperture(end).shows(Angle::Zenith) {
                direction.zenith()
            } else {
                FRAC_PI_2
            },
        };
        let angles = PerEnd { rx: seen(End::Rx, path.arrival), tx: seen(End::Tx, path.departure) };
        let gains = self.entries().map(|(row, column)| path.gain[row][column]).collect();
        let curvatures = PerEnd::from_fn(|end| {
            let distance = PerEnd { rx: path.rx_distance, tx: path.tx_distance }[end];
            let shown = distance.filter(|_| self.form.has(Feature::Curvature(end)));
            shown.map_or(0.0, |distance| self.wavelength() / distance)
        });
        (Parameters { delay: path.delay, doppler: path.doppler, angles, curvatures }, gains)
    }
}
