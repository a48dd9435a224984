//! The indoor channels of IEEE 802.11n.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;
use std::sync::Arc;

use fadekit_core_math::{Complex64, Mat, Result, SPEED_OF_LIGHT, Stream, check, db_to_power};
use fadekit_propagation::large_scale::path_loss::{PathLoss, Tgn, TgnModel};
use fadekit_propagation::small_scale::doppler::{Bell, DopplerSpectrum, Specular};
use fadekit_propagation::small_scale::{ScatteringFunction, Tap, TapGains};

use super::tgn_lights::{Flicker, lit_delays_ns, strongest_line};
use super::tgn_tap::{Polarised, TgnTap, cluster_correlation};
use super::{LinkDirection, tables};
use crate::arrays::{HORIZONTAL, VERTICAL};
use crate::wideband::narrowband_by_taps;
use crate::{Broadband, Direction, Link, MimoTap, Path, Visitor, WidebandModel};

const LINE_OF_SIGHT_XPD_DB: f64 = 10.0;
/// At both ends, and also against the motion that shifts it.
const LINE_OF_SIGHT_AZIMUTH: f64 = FRAC_PI_4;
/// The tap of model F that a passing vehicle gives a spike.
const VEHICLE_DELAY_NS: u32 = 20;
/// In Hz; far above any grid's.
const MAX_MAINS_FREQUENCY: f64 = 1e4;
const KM_PER_HOUR_IN_1_M_PER_S: f64 = 3.6;

/// The choices that 802.11n leaves open.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct TgnParameters {
    /// In Hz; by default 5.25 GHz.
    pub carrier: f64,
    /// With a distance in metres, each draw has path loss and shadowing. By default it has unit power.
    pub distance: Option<f64>,
    /// Whether the first tap has a line of sight; by default only at a distance short of the breakpoint.
    pub line_of_sight: Option<bool>,
    /// The speed of people and things, in m/s; by default 1.2 km/h.
    pub environment_speed: f64,
    /// The speed of the vehicle that passes in model F; by default 40 km/h. 0 leaves it out.
    pub vehicle_speed: f64,
    /// The mains frequency of the lights in models D and E; by default 50 Hz. 0 leaves them out.
    pub mains_frequency: f64,
    /// By default the access point transmits.
    pub direction: LinkDirection,
}

impl Default for TgnParameters {
    fn default() -> Self {
        Self {
            carrier: 5.25e9,
            distance: None,
            line_of_sight: None,
            environment_speed: 1.2 / KM_PER_HOUR_IN_1_M_PER_S,
            vehicle_speed: 40.0 / KM_PER_HOUR_IN_1_M_PER_S,
            mains_frequency: 50.0,
            direction: LinkDirection::Downlink,
        }
    }
}

/// Models A to F. Each tap is a Kronecker model of its clusters' Laplacian spectra, weighted by their powers.
///
/// A line of sight comes on top of the first tap, at 45° at both ends, and the sum is scaled to unit power.
/// Cross-polar power is 3 dB down, and 10 dB for the line of sight. The lights modulate realisations over
/// time only; they add 0.05 % to the mean power.
///
/// ```
/// use fadekit_mimo_models::{Link, TgnChannel, TgnParameters};
/// use fadekit_propagation::large_scale::path_loss::TgnModel;
///
/// let office = TgnChannel::new(Link::half_wave(4, 4)?, TgnModel::D, TgnParameters::default())?;
/// assert!((office.scattering().delay_profile().rms_spread() - 50.16e-9).abs() < 0.01e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct TgnChannel {
    link: Link,
    taps: Broadband,
    scattered: Vec<Arc<TgnTap>>,
    /// Of the last tap, if there is one beyond the scattered ones; its polarisations fade together.
    line_of_sight: Option<Path>,
    loss: Option<Loss>,
    mains_frequency: f64,
    lit_taps: Vec<usize>,
}

fadekit_core_math::opaque_debug!(TgnChannel);

#[derive(Clone, Copy)]
struct Loss {
    median_db: f64,
    /// Of the shadowing.
    sigma_db: f64,
}

/// The sum of the clusters at one delay.
struct TabulatedTap {
    power: f64,
    /// The correlations of the two arrays, times the power.
    rx: Polarised,
    tx: Polarised,
}

impl TabulatedTap {
    fn empty((n_rx, n_tx): (usize, usize)) -> Self {
        let zeros = |n| [Mat::zeros(n, n), Mat::zeros(n, n)];
        Self { power: 0.0, rx: zeros(n_rx), tx: zeros(n_tx) }
    }

    fn add_cluster(&mut self, power: f64, rx: &Polarised, tx: &Polarised) {
        self.power += power;
        for (sum, correlation) in self.rx.iter_mut().zip(rx).chain(self.tx.iter_mut().zip(tx)) {
            *sum += correlation * power;
        }
    }

    /// At unit power.
    fn spatial_model(&self) -> Result<TgnTap> {
        let mean = |sums: &Polarised| sums.each_ref().map(|sum| sum / self.power);
        TgnTap::new(&mean(&self.rx), &mean(&self.tx))
    }
}

/// By delay in ns.
fn tabulated_taps(
    model: TgnModel,
    link: &Link,
    direction: LinkDirection,
) -> Result<BTreeMap<u32, TabulatedTap>> {
    let mut taps = BTreeMap::new();
    for cluster in tables::tgn(model as usize) {
        let (rx_azimuth, tx_azimuth) = direction.rx_and_tx(cluster.access_point, cluster.terminal);
        let rx = cluster_correlation(&*link.rx, rx_azimuth)?;
        let tx = cluster_correlation(&*link.tx, tx_azimuth)?;
        for arrival in cluster.arrivals {
            let tap =
                taps.entry(arrival.delay_ns).or_insert_with(|| TabulatedTap::empty(link.shape()));
            tap.add_cluster(db_to_power(arrival.power_db), &rx, &tx);
        }
    }
    Ok(taps)
}

/// The power of the line of sight over that of the first tap.
fn k_factor_db(model: TgnModel) -> f64 {
    match model {
        TgnModel::D => 3.0,
        TgnModel::E | TgnModel::F => 6.0,
        _ => 0.0,
    }
}

/// Of unit co-polar gain.
fn line_of_sight_path() -> Path {
    let direction = Direction::level(LINE_OF_SIGHT_AZIMUTH);
    let mut path = Path::new(Complex64::ONE, direction, direction);
    // With the diagonal's opposite signs this is a rotation, which keeps the two polarisations orthogonal.
    let leak = db_to_power(-LINE_OF_SIGHT_XPD_DB / 2.0);
    path.gain[VERTICAL][HORIZONTAL] = leak.into();
    path.gain[HORIZONTAL][VERTICAL] = leak.into();
    path
}

impl TgnChannel {
    /// On a `link` at rest: in these models the surroundings move.
    pub fn new(link: Link, model: TgnModel, options: TgnParameters) -> Result<Self> {
        check::that(
            "the Doppler shift of the terminals",
            link.max_doppler(),
            link.max_doppler() == 0.0,
            "0 in 802.11n; set the environment's speed",
        )?;
        let path_loss = Tgn::new(model, options.carrier)?;
        let shift = |speed| -> Result<f64> {
            Ok(check::non_negative("a speed", speed)? * options.carrier / SPEED_OF_LIGHT)
        };
        let doppler = shift(options.environment_speed)?;
        let vehicle_shift = shift(options.vehicle_speed)?;
        let vehicle_passes = model == TgnModel::F && vehicle_shift > 0.0;
        check::that(
            "the environment's speed",
            doppler,
            doppler > 0.0 || !vehicle_passes,
            "above 0 while a vehicle passes",
        )?;
        let bell = Bell::new(doppler)?;

        let mut taps = Vec::new();
        let mut scattered = Vec::new();
        let mut lit_taps = Vec::new();
        for (delay_ns, tap) in tabulated_taps(model, &link, options.direction)? {
            let spectrum: Arc<dyn DopplerSpectrum> =
                if vehicle_passes && delay_ns == VEHICLE_DELAY_NS {
                    Arc::new(bell.with_spike(vehicle_shift)?)
                } else {
                    Arc::new(bell)
                };
            if options.mains_frequency > 0.0 && lit_delays_ns(model).contains(&delay_ns) {
                lit_taps.push(taps.len());
            }
            taps.push(Tap::new(f64::from(delay_ns) / 1e9, tap.power, spectrum));
            scattered.push(Arc::new(tap.spatial_model()?));
        }
        let mut spatial = Vec::from_iter(scattered.iter().map(|tap| MimoTap::new(tap.clone())));

        let near = options.distance.is_some_and(|distance| distance < path_loss.breakpoint());
        let line_of_sight = options.line_of_sight.unwrap_or(near).then(line_of_sight_path);
        if let Some(path) = line_of_sight {
            let power = taps[0].power * db_to_power(k_factor_db(model));
            let line = Specular::new(doppler * LINE_OF_SIGHT_AZIMUTH.cos())?;
            taps.push(Tap::new(0.0, power, Arc::new(line)));
            spatial.push(MimoTap { line_of_sight: Some(link.matrix(path)), ..spatial[0].clone() });
        }

        let mains_frequency = check::within(
            "the mains frequency",
            options.mains_frequency,
            0.0,
            MAX_MAINS_FREQUENCY,
        )?;
        let taps = Broadband::new(ScatteringFunction::new(taps)?, spatial)?;
        let loss = match options.distance {
            Some(distance) => Some(Loss {
                median_db: path_loss.loss_db(distance)?,
                sigma_db: path_loss.sigma_db(distance)?,
            }),
            None => None,
        };
        Ok(Self { link, taps, scattered, line_of_sight, loss, mains_frequency, lit_taps })
    }

    /// Its power over delay and Doppler shift, without the lights. A line of sight is the last tap.
    pub fn scattering(&self) -> &ScatteringFunction {
        self.taps.scattering()
    }

    /// R_H, without path loss and shadowing.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        let taps = self.scattering().taps();
        let mut sum = self.link.correlation(
            self.line_of_sight.map(|path| path.scaled(taps[taps.len() - 1].power.sqrt().into())),
        )?;
        for (spatial, tap) in self.scattered.iter().zip(taps) {
            spatial.add_correlation(&mut sum, tap.power)?;
        }
        Ok(sum)
    }

    /// The factor of path loss and shadowing, if it has any.
    fn draw_amplitude(&self, stream: &mut Stream) -> Option<f64> {
        let Loss { median_db, sigma_db } = self.loss?;
        Some(db_to_power((sigma_db * stream.normal() - median_db) / 2.0))
    }
}

narrowband_by_taps!(TgnChannel, only_gaussians_fade);

impl WidebandModel for TgnChannel {
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>) {
        match self.draw_amplitude(stream) {
            None => self.taps.draw_taps(stream, visit),
            Some(amplitude) => self.taps.draw_taps(stream, &mut |delay, tap| {
                visit(delay, &Vec::from_iter(tap.iter().map(|gain| gain * amplitude)))
            }),
        }
    }

    fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<Box<dyn TapGains>> {
        let amplitude = self.draw_amplitude(stream).unwrap_or(1.0);
        let mut process = self.taps.process(sample_rate, stream)?;
        let lit_taps = self.lit_taps.clone();
        let lit_power = lit_taps.iter().map(|&tap| self.scattering().taps()[tap].power).sum();
        let flicker = Flicker::draw(lit_power, self.mains_frequency, sample_rate, stream);
        if !lit_taps.is_empty() {
            // The lights are weak, so their strongest line sets the pace.
            process.max_doppler += strongest_line(self.mains_frequency);
        }
        let size = self.link.size();
        let mut unlit = process.evaluate;
        process.evaluate = Box::new(move |sample, gains| {
            unlit(sample, gains);
            let lit = 1.0 + flicker.at(sample);
            for (tap, gains) in gains.chunks_exact_mut(size).enumerate() {
                let factor = amplitude * if lit_taps.contains(&tap) { lit } else { Complex64::ONE };
                gains.iter_mut().for_each(|gain| *gain *= factor);
            }
        });
        process.interpolated()
    }
}
