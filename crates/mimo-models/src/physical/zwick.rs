//! Zwick's indoor model, in which paths are born and die.
//!
//! Time is cut into epochs of one mean lifetime, and the births of each epoch come from a stream of their own.
//! The paths at any time then follow from the last few epochs, without a run from the beginning.

use std::f64::consts::{PI, SQRT_2, TAU};

use fadekit_core_math::{Complex64, Result, Stream, check};
use fadekit_propagation::small_scale::TapGains;
use rand::RngExt;

use crate::variates::{any_angle, exponential, laplacian};
use crate::wideband::{Process, narrowband_by_taps};
use crate::{Direction, Link, Multipath, Path, Visitor, WidebandModel};

/// No path lives longer than this many mean lifetimes; one in 10⁷ would.
const OLDEST: i64 = 16;
/// Over time, paths are shared among fixed taps a quarter of a sample apart, six to each, which is good to 3·10⁻³.
const TAPS_A_SAMPLE: f64 = 4.0;
const POINTS: usize = 6;
/// The longest delay over time, in samples, which bounds the number of those taps.
const MAX_DELAY_SAMPLES: f64 = 1e3;
/// The shift that stands for the swelling and fading of paths, in cycles a mean lifetime. A short life
/// modulates its path more quickly, but few paths have one.
const MODULATION_CYCLES: f64 = 10.0;

// These limits lie far outside real use. Times are in seconds.
const MAX_MEAN_PATHS: f64 = 1e4;
const MIN_TIME: f64 = 1e-12;
const MAX_TIME: f64 = 1e9;
const MAX_DELAY: f64 = 1e-3;
const MIN_POWER_RATIO: f64 = 1e-12;
const MAX_POWER_RATIO: f64 = 1e12;
/// A double still resolves 10⁻⁴ of a lifetime after this many.
const MAX_LIFETIMES: f64 = 1e12;
/// An epoch's number stays well within 64 bits.
const MAX_EPOCH: f64 = 1e18;

/// The parameters of a [`Zwick`] model. The defaults are ours, for an office, and rest on no measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct ZwickParameters {
    /// The mean number of scattered paths, 1 to 10⁴; by default 50.
    pub mean_paths: f64,
    /// Their mean lifetime in seconds; by default 1.
    pub lifetime: f64,
    /// Excess delays are uniform up to this, at most 1 ms; by default 300 ns.
    pub max_delay: f64,
    /// Mean power falls as exp(−τ/`early_decay`) + `late_weight` exp(−τ/`late_decay`); by default 15 ns.
    pub early_decay: f64,
    /// By default 60 ns.
    pub late_decay: f64,
    /// By default 0.1.
    pub late_weight: f64,
    /// The standard deviation of the Laplacian azimuths about the direct line; by default 30°.
    pub angle_spread: f64,
    /// An azimuth is uniform instead with the probability 1 − exp(−τ/`uniform_delay`); by default 50 ns.
    pub uniform_delay: f64,
    /// The linear ratio of co-polar to cross-polar power; by default 10.
    pub xpd: f64,
    /// The power of the line of sight over that of the rest; by default 0.
    pub k_factor: f64,
}

impl Default for ZwickParameters {
    fn default() -> Self {
        Self {
            mean_paths: 50.0,
            lifetime: 1.0,
            max_delay: 300e-9,
            early_decay: 15e-9,
            late_decay: 60e-9,
            late_weight: 0.1,
            angle_spread: 30f64.to_radians(),
            uniform_delay: 50e-9,
            xpd: 10.0,
            k_factor: 0.0,
        }
    }
}

impl ZwickParameters {
    fn check(&self) -> Result<()> {
        check::within("the mean number of paths", self.mean_paths, 1.0, MAX_MEAN_PATHS)?;
        check::within("the largest delay", self.max_delay, MIN_TIME, MAX_DELAY)?;
        for time in [self.lifetime, self.early_decay, self.late_decay, self.uniform_delay] {
            check::within("a lifetime, decay time or delay", time, MIN_TIME, MAX_TIME)?;
        }
        check::within("the angular spread", self.angle_spread, 0.0, TAU)?;
        for ratio in [self.late_weight, self.k_factor] {
            check::within("the late weight or the K factor", ratio, 0.0, MAX_POWER_RATIO)?;
        }
        check::within("the linear XPD", self.xpd, MIN_POWER_RATIO, f64::INFINITY)?;
        Ok(())
    }

    fn decay_curve(&self, delay: f64) -> f64 {
        (-delay / self.early_decay).exp() + self.late_weight * (-delay / self.late_decay).exp()
    }

    /// Over the uniform delays.
    fn mean_of_decay_curve(&self) -> f64 {
        let mean = |decay: f64| -(-self.max_delay / decay).exp_m1() * decay / self.max_delay;
        mean(self.early_decay) + self.late_weight * mean(self.late_decay)
    }

    /// One end's direction of a path with this `delay`; the direct line lies at the azimuth `direct`.
    fn draw_direction(&self, direct: f64, delay: f64, stream: &mut Stream) -> Direction {
        let aligned = stream.random::<f64>() < (-delay / self.uniform_delay).exp();
        if aligned {
            Direction::level(direct + self.angle_spread * laplacian(stream))
        } else {
            Direction::level(any_angle(stream))
        }
    }
}

/// Polarised Rayleigh paths in the horizontal plane, born as a Poisson process and living an exponential
/// time (Zwick, Fischer and Wiesbeck). Each swells and fades as a half sine, so the channel has no jumps.
///
/// The receiver lies along +x from the transmitter. A path keeps its angles and delay while it lives.
///
/// ```
/// use fadekit_mimo_models::{Link, Zwick, ZwickParameters};
///
/// let model = Zwick::new(Link::half_wave(2, 2)?, ZwickParameters::default())?;
/// assert!((25..75).contains(&model.paths_at(3600.0, &mut fadekit_core_math::Stream::new(0, 0))?.paths().len()));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct Zwick {
    parameters: ZwickParameters,
    link: Link,
    /// The mean power of a path where the decay curve is 1.
    scale: f64,
}

fadekit_core_math::opaque_debug!(Zwick);

/// A path at its mean power, and its times in seconds.
struct Life {
    path: Path,
    birth: f64,
    span: f64,
}

impl Zwick {
    /// With all times from 10⁻¹² to 10⁹ s.
    pub fn new(link: Link, parameters: ZwickParameters) -> Result<Self> {
        parameters.check()?;
        let total =
            parameters.mean_paths * parameters.mean_of_decay_curve() * (parameters.k_factor + 1.0);
        Ok(Self { parameters, link, scale: total.recip() })
    }

    fn new_path(&self, stream: &mut Stream) -> Path {
        let ZwickParameters { max_delay, xpd, .. } = self.parameters;
        let delay = max_delay * stream.random::<f64>();
        let arrival = self.parameters.draw_direction(PI, delay, stream);
        let departure = self.parameters.draw_direction(0.0, delay, stream);
        let power = self.scale * self.parameters.decay_curve(delay);
        let mut path = Path::new(Complex64::ZERO, arrival, departure).with_delay(delay);
        path.gain = [[1.0, xpd], [xpd, 1.0]]
            .map(|row| row.map(|loss| stream.complex_normal() * (power / loss).sqrt()));
        self.link.moving(path)
    }

    /// The paths that are alive at some time within this `epoch`.
    fn lives(&self, seed: u64, epoch: i64) -> Vec<Life> {
        let ZwickParameters { mean_paths, lifetime, .. } = self.parameters;
        let mut lives = Vec::new();
        for born in epoch - OLDEST..=epoch {
            let mut stream = Stream::new(seed, born as u64);
            let mut offset = 0.0;
            loop {
                offset += exponential(&mut stream) / mean_paths;
                if offset >= 1.0 {
                    break;
                }
                let birth = born as f64 + offset;
                let span = exponential(&mut stream).min(OLDEST as f64);
                let own = stream.next_seed();
                if birth + span > epoch as f64 {
                    lives.push(Life {
                        path: self.new_path(&mut Stream::new(own, 0)),
                        birth: birth * lifetime,
                        span: span * lifetime,
                    });
                }
            }
        }
        lives
    }

    fn epoch(&self, time: f64) -> i64 {
        (time / self.parameters.lifetime).floor().clamp(-MAX_EPOCH, MAX_EPOCH) as i64
    }

    /// The direct path first, even if it has no power.
    fn alive(&self, lives: &[Life], time: f64) -> impl Iterator<Item = Path> {
        let k = self.parameters.k_factor;
        let direct = self.link.moving(Path::new(
            (k / (k + 1.0)).sqrt().into(),
            Direction::level(PI),
            Direction::level(0.0),
        ));
        let scattered = lives.iter().filter_map(move |life| {
            // The half sine has a mean square of ½.
            let age = (time - life.birth) / life.span;
            (0.0..1.0).contains(&age).then(|| life.path.scaled((SQRT_2 * (PI * age).sin()).into()))
        });
        [direct]
            .into_iter()
            .chain(scattered)
            .map(move |path| path.scaled(Complex64::cis(TAU * (path.doppler * time).fract())))
    }

    /// The paths at a `time` of the realisation that `stream` picks; clone the stream to follow it through
    /// time. It is an error if no path is alive.
    pub fn paths_at(&self, time: f64, stream: &mut Stream) -> Result<Multipath> {
        check::within(
            "the time in lifetimes",
            time / self.parameters.lifetime,
            -MAX_LIFETIMES,
            MAX_LIFETIMES,
        )?;
        Multipath::new(
            self.alive(&self.lives(stream.next_seed(), self.epoch(time)), time)
                .filter(|path| path.power() > 0.0)
                .collect(),
        )
    }
}

narrowband_by_taps!(Zwick);

impl WidebandModel for Zwick {
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>) {
        self.link.visit(self.alive(&self.lives(stream.next_seed(), 0), 0.0), visit);
    }

    fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<Box<dyn TapGains>> {
        let max_doppler = check::doppler_shift(self.link.max_doppler(), sample_rate)?
            + MODULATION_CYCLES / self.parameters.lifetime;
        let delay_samples = self.parameters.max_delay * sample_rate;
        check::within("the largest delay in samples", delay_samples, 0.0, MAX_DELAY_SAMPLES)?;
        let taps = (delay_samples * TAPS_A_SAMPLE) as usize + POINTS;
        let spacing = (TAPS_A_SAMPLE * sample_rate).recip();

        let model = self.clone();
        let seed = stream.next_seed();
        let mut known_epoch = None;
        let mut lives = Vec::new();
        let evaluate = Box::new(move |sample: u64, gains: &mut [Complex64]| {
            let time = sample as f64 / sample_rate;
            let epoch = model.epoch(time);
            if known_epoch != Some(epoch) {
                known_epoch = Some(epoch);
                lives = model.lives(seed, epoch);
            }
            model.link.visit(model.alive(&lives, time), &mut |delay, matrix| {
                share_among_taps(delay / spacing, matrix, gains)
            });
        });
        let delays = (0..taps).map(|tap| tap as f64 * spacing).collect();
        Process { shape: self.link.shape(), sample_rate, delays, max_doppler, evaluate }
            .interpolated()
    }
}

/// Adds a path's `matrix` to the `gains` of the taps around its `place` among them, with Lagrange's weights.
fn share_among_taps(place: f64, matrix: &[Complex64], gains: &mut [Complex64]) {
    let first = (place as usize).saturating_sub(POINTS / 2 - 1);
    for tap in first..first + POINTS {
        let weight = crate::lagrange::weight(first..first + POINTS, tap, |k| k as f64, place);
        for (gain, entry) in gains[tap * matrix.len()..].iter_mut().zip(matrix) {
            *gain += weight * entry;
        }
    }
}
