//! The indoor channels of IEEE 802.11n.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_4, TAU};
use std::sync::Arc;

use fadekit_core_math::{Complex64, Mat, Result, SPEED_OF_LIGHT, Stream, check, db_to_power};
use fadekit_propagation::large_scale::path_loss::{PathLoss, Tgn, TgnModel};
use fadekit_propagation::small_scale::doppler::{Bell, DopplerSpectrum, Specular};
use fadekit_propagation::small_scale::{ScatteringFunction, Tap, TapGains};

use super::tgn_tap::{Polarised, TgnTap, cluster_correlation};
use super::{LinkDirection, rows};
use crate::physical::any_angle;
use crate::wideband::narrowband_by_taps;
use crate::{Broadband, Direction, Link, MimoTap, Path, Visitor, WidebandModel};

const LINE_OF_SIGHT_XPD_DB: f64 = 10.0;
/// The lines of fluorescent lights: multiples of the mains frequency, and levels in dB.
const LIGHTS: [(f64, f64); 3] = [(2.0, 0.0), (6.0, -15.0), (10.0, -20.0)];

/// The choices that 802.11n leaves open.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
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
            environment_speed: 1.2 / 3.6,
            vehicle_speed: 40.0 / 3.6,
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
    /// The median loss and the standard deviation of the shadowing, in dB.
    loss_db: Option<(f64, f64)>,
    mains_frequency: f64,
    lit_taps: Vec<usize>,
}

fadekit_core_math::opaque_debug!(TgnChannel);

/// By delay in ns: the power, and the correlations of receiver and transmitter times that power.
fn tabulated_taps(
    model: TgnModel,
    link: &Link,
    direction: LinkDirection,
) -> Result<BTreeMap<u32, (f64, [Polarised; 2])>> {
    let (rx, tx) = if direction == LinkDirection::Downlink { (0, 2) } else { (2, 0) };
    let mut taps = BTreeMap::new();
    for row in rows(include_str!("tgn.txt"), model as usize) {
        let ends = [
            cluster_correlation(&*link.rx, row[rx], row[rx + 1])?,
            cluster_correlation(&*link.tx, row[tx], row[tx + 1])?,
        ];
        for &[delay, power_db] in row[4..].as_chunks().0 {
            let (power, sums) = taps
                .entry(delay as u32)
                .or_insert_with(|| (0.0, ends.clone().map(|end| end.map(|r| r * 0.0))));
            *power += db_to_power(power_db);
            sums.as_flattened_mut()
                .iter_mut()
                .zip(ends.as_flattened())
                .for_each(|(sum, r)| *sum += r * db_to_power(power_db));
        }
    }
    Ok(taps)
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
        let shift = |speed| {
            check::non_negative("a speed", speed)
                .map(|speed| speed * options.carrier / SPEED_OF_LIGHT)
        };
        let (doppler, vehicle) = (shift(options.environment_speed)?, shift(options.vehicle_speed)?);
        check::that(
            "the environment's speed",
            doppler,
            doppler > 0.0 || vehicle == 0.0 || model != TgnModel::F,
            "above 0 while a vehicle passes",
        )?;
        let (bell, mut taps, mut scattered) = (Bell::new(doppler)?, Vec::new(), Vec::new());
        let tabulated = tabulated_taps(model, &link, options.direction)?;
        for (&delay, (power, sums)) in &tabulated {
            let passing = model == TgnModel::F && delay == 20 && vehicle > 0.0;
            let spectrum: Arc<dyn DopplerSpectrum> =
                if passing { Arc::new(bell.with_spike(vehicle)?) } else { Arc::new(bell) };
            taps.push(Tap::new(f64::from(delay) / 1e9, *power, spectrum));
            let [rx, tx] = sums.each_ref().map(|end| end.each_ref().map(|sum| sum / *power));
            scattered.push(Arc::new(TgnTap::new(&rx, &tx)?));
        }
        let mut spatial = Vec::from_iter(scattered.iter().map(|tap| MimoTap::new(tap.clone())));

        let near = options.distance.is_some_and(|distance| distance < path_loss.breakpoint());
        let line_of_sight = options.line_of_sight.unwrap_or(near).then(|| {
            let (mut path, leak) = (
                Path::new(Complex64::ONE, Direction::level(FRAC_PI_4), Direction::level(FRAC_PI_4)),
                db_to_power(-LINE_OF_SIGHT_XPD_DB / 2.0),
            );
            // With the diagonal's opposite signs this is a rotation, which keeps the two polarisations orthogonal.
            (path.gain[0][1], path.gain[1][0]) = (leak.into(), leak.into());
            path
        });
        if let Some(path) = line_of_sight {
            let power = taps[0].power * db_to_power([0.0, 0.0, 0.0, 3.0, 6.0, 6.0][model as usize]);
            taps.push(Tap::new(0.0, power, Arc::new(Specular::new(doppler * FRAC_PI_4.cos())?)));
            spatial.push(MimoTap { line_of_sight: Some(link.matrix(path)), ..spatial[0].clone() });
        }
        let lit: &[u32] = match model {
            TgnModel::D => &[140, 200, 290],
            TgnModel::E => &[20, 50, 110],
            _ => &[],
        };
        let mains_frequency =
            check::within("the mains frequency", options.mains_frequency, 0.0, 1e4)?;
        Ok(Self {
            taps: Broadband::new(ScatteringFunction::new(taps)?, spatial)?,
            loss_db: options
                .distance
                .map(|distance| {
                    path_loss
                        .loss_db(distance)
                        .and_then(|loss| Ok((loss, path_loss.sigma_db(distance)?)))
                })
                .transpose()?,
            lit_taps: tabulated
                .keys()
                .enumerate()
                .filter(|tap| mains_frequency > 0.0 && lit.contains(tap.1))
                .map(|tap| tap.0)
                .collect(),
            link,
            scattered,
            line_of_sight,
            mains_frequency,
        })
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
        self.scattered
            .iter()
            .zip(taps)
            .try_for_each(|(spatial, tap)| spatial.add_correlation(&mut sum, tap.power))?;
        Ok(sum)
    }

    fn draw_amplitude(&self, stream: &mut Stream) -> Option<f64> {
        self.loss_db.map(|(loss, sigma)| db_to_power((sigma * stream.normal() - loss) / 2.0))
    }

    /// The lines of a·g(t), in cycles a sample. Their power over that of the whole channel is X², for a Gaussian X.
    fn draw_lights(&self, sample_rate: f64, stream: &mut Stream) -> [(Complex64, f64); 3] {
        let lit: f64 = self.lit_taps.iter().map(|&tap| self.scattering().taps()[tap].power).sum();
        let lines: f64 = LIGHTS.iter().map(|line| db_to_power(line.1)).sum();
        let depth = (0.0203 + 0.0107 * stream.normal()) / (lit * lines).sqrt();
        LIGHTS.map(|(multiple, level_db)| {
            (
                Complex64::from_polar(depth * db_to_power(level_db / 2.0), any_angle(stream)),
                multiple * self.mains_frequency / sample_rate,
            )
        })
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
        let (amplitude, mut process) =
            (self.draw_amplitude(stream).unwrap_or(1.0), self.taps.process(sample_rate, stream)?);
        let (lights, lit_taps, size, mut unlit) = (
            self.draw_lights(sample_rate, stream),
            self.lit_taps.clone(),
            self.link.size(),
            process.evaluate,
        );
        // The lights are weak, so their strongest line sets the pace.
        process.max_doppler +=
            if lit_taps.is_empty() { 0.0 } else { LIGHTS[0].0 * self.mains_frequency };
        process.evaluate = Box::new(move |sample, gains| {
            unlit(sample, gains);
            let flicker: Complex64 = lights
                .iter()
                .map(|(gain, cycles)| gain * Complex64::cis(TAU * (cycles * sample as f64).fract()))
                .sum();
            for (tap, gains) in gains.chunks_exact_mut(size).enumerate() {
                let factor = amplitude
                    * if lit_taps.contains(&tap) { 1.0 + flicker } else { Complex64::ONE };
                gains.iter_mut().for_each(|gain| *gain *= factor);
            }
        });
        process.boxed()
    }
}
