//! Zwick's indoor model, in which paths are born and die.

use std::f64::consts::{PI, SQRT_2, TAU};

use fadekit_core_math::{Complex64, Result, Stream, check};
use fadekit_propagation::small_scale::TapGains;
use rand::RngExt;

use super::{any_angle, exponential, laplacian};
use crate::wideband::{Process, narrowband_by_taps};
use crate::{Direction, Link, Multipath, Path, Visitor, WidebandModel};

/// No path lives longer than this many mean lifetimes; one in 10⁷ would.
const OLDEST: i64 = 16;
/// Over time, paths are shared among fixed taps a quarter of a sample apart, six to each, which is good to 3·10⁻³.
const TAPS_A_SAMPLE: f64 = 4.0;
const POINTS: usize = 6;

/// The parameters of a [`Zwick`] model. The defaults are ours, for an office, and rest on no measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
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

struct Life {
    path: Path,
    birth: f64,
    span: f64,
}

impl Zwick {
    /// With all times from 10⁻¹² to 10⁹ s.
    pub fn new(link: Link, parameters: ZwickParameters) -> Result<Self> {
        let p = parameters;
        check::within("the mean number of paths", p.mean_paths, 1.0, 1e4)?;
        check::within("the largest delay", p.max_delay, 1e-12, 1e-3)?;
        let times = [p.lifetime, p.early_decay, p.late_decay, p.uniform_delay];
        check::each("a lifetime, decay time or delay", &times, |name, time| {
            check::within(name, time, 1e-12, 1e9)
        })?;
        check::within("the angular spread", p.angle_spread, 0.0, TAU)?;
        check::each("the late weight or the K factor", &[p.late_weight, p.k_factor], |name, x| {
            check::within(name, x, 0.0, 1e12)
        })?;
        check::within("the linear XPD", p.xpd, 1e-12, f64::INFINITY)?;
        let mean = |decay: f64| -(-p.max_delay / decay).exp_m1() * decay / p.max_delay;
        let total = p.mean_paths
            * (mean(p.early_decay) + p.late_weight * mean(p.late_decay))
            * (p.k_factor + 1.0);
        Ok(Self { parameters, link, scale: total.recip() })
    }

    fn new_path(&self, stream: &mut Stream) -> Path {
        let p = &self.parameters;
        let delay = p.max_delay * stream.random::<f64>();
        let mut direction = |line: f64| {
            let aligned = stream.random::<f64>() < (-delay / p.uniform_delay).exp();
            Direction::level(if aligned {
                line + p.angle_spread * laplacian(stream)
            } else {
                any_angle(stream)
            })
        };
        let mut path = Path::new(Complex64::ZERO, direction(PI), direction(0.0)).with_delay(delay);
        let power = self.scale
            * ((-delay / p.early_decay).exp() + p.late_weight * (-delay / p.late_decay).exp());
        path.gain = [[1.0, p.xpd], [p.xpd, 1.0]]
            .map(|row| row.map(|loss| stream.complex_normal() * (power / loss).sqrt()));
        self.link.moving(path)
    }

    /// The paths that are alive at some time within lifetime number `epoch`. Each epoch's births have a stream of their own.
    fn lives(&self, seed: u64, epoch: i64) -> Vec<Life> {
        let (ZwickParameters { mean_paths, lifetime, .. }, mut lives) =
            (self.parameters, Vec::new());
        for born in epoch - OLDEST..=epoch {
            let (mut stream, mut offset) = (Stream::new(seed, born as u64), 0.0);
            loop {
                offset += exponential(&mut stream) / mean_paths;
                if offset >= 1.0 {
                    break;
                }
                let (birth, span, own) = (
                    born as f64 + offset,
                    exponential(&mut stream).min(OLDEST as f64),
                    stream.next_seed(),
                );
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
        (time / self.parameters.lifetime).floor().clamp(-1e18, 1e18) as i64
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
        check::within("the time in lifetimes", time / self.parameters.lifetime, -1e12, 1e12)?;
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
        // A short life modulates its path quickly, but few paths have one.
        let max_doppler = check::doppler_shift(self.link.max_doppler(), sample_rate)?
            + 10.0 / self.parameters.lifetime;
        let (spacing, size) = ((TAPS_A_SAMPLE * sample_rate).recip(), self.link.size());
        let taps = check::within(
            "the largest delay in samples",
            self.parameters.max_delay * sample_rate,
            0.0,
            1e3,
        )
        .map(|samples| (samples * TAPS_A_SAMPLE) as usize + POINTS)?;
        let (model, seed, mut known) = (self.clone(), stream.next_seed(), (None, Vec::new()));
        let evaluate = Box::new(move |sample: u64, gains: &mut [Complex64]| {
            let time = sample as f64 / sample_rate;
            if known.0.replace(model.epoch(time)) != Some(model.epoch(time)) {
                known.1 = model.lives(seed, model.epoch(time));
            }
            model.link.visit(model.alive(&known.1, time), &mut |delay, matrix| {
                let (x, first) =
                    (delay / spacing, ((delay / spacing) as usize).saturating_sub(POINTS / 2 - 1));
                for tap in first..first + POINTS {
                    let weight =
                        crate::lagrange::weight(first..first + POINTS, tap, |k| k as f64, x);
                    gains[tap * size..]
                        .iter_mut()
                        .zip(matrix)
                        .for_each(|(gain, entry)| *gain += weight * entry);
                }
            });
        });
        Process {
            shape: self.link.shape(),
            sample_rate,
            delays: (0..taps).map(|tap| tap as f64 * spacing).collect(),
            max_doppler,
            evaluate,
        }
        .boxed()
    }
}
