//! Scatterers at places, and terminals that move among them.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Complex64, Mat, Result, SPEED_OF_LIGHT, Stream, check};
use fadekit_propagation::small_scale::TapGains;

use crate::paths::End;
use crate::variates::any_angle;
use crate::wideband::{Process, narrowband_by_taps};
use crate::{Direction, Link, Multipath, Path, Visitor, WidebandModel};

// These limits, in metres where they have a unit, lie far outside real use and keep every power finite.
const MAX_COORDINATE: f64 = 1e9;
const MAX_STRENGTH: f64 = 1e50;
const MIN_WAVELENGTH: f64 = 1e-9;
const MAX_WAVELENGTH: f64 = 1e6;
/// Two wavelengths that differ by less than this share differ by rounding.
const SAME_WAVELENGTH: f64 = 1e-9;

/// A point that scatters evenly.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Scatterer {
    /// In metres.
    pub position: [f64; 3],
    /// Its cross-section, relative to the others'.
    pub strength: f64,
}

impl Scatterer {
    /// At a `position` in metres, with a `strength` ≥ 0.
    pub fn new(position: [f64; 3], strength: f64) -> Self {
        Self { position, strength }
    }
}

/// One bounce on each scatterer, with a power ∝ strength/(d_tx d_rx)² and a phase that each draw picks anew.
///
/// The terminals move in straight lines as the link says. Angles, powers and phases follow them; the
/// total power is 1 at time zero. Delays are in excess of the direct path's. Those of
/// [`start`](WidebandModel::start) stay at their first values, so keep the travel below c over the bandwidth.
///
/// ```
/// use fadekit_mimo_models::{Link, Scatterer, SingleBounce};
///
/// let link = Link::half_wave(2, 2)?.with_motion([0.0, 10.0, 0.0], [0.0; 3], 0.1)?;
/// let wall = Scatterer::new([0.0, 40.0, 0.0], 1.0);
/// let model = SingleBounce::new(link, 0.1, [0.0; 3], [30.0, 0.0, 0.0], &[wall])?;
/// assert!((model.paths_at(1.0)?.paths()[0].doppler - 100.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct SingleBounce {
    link: Link,
    wavelength: f64,
    /// The places at time zero.
    rx_start: [f64; 3],
    tx_start: [f64; 3],
    scatterers: Vec<Scatterer>,
    /// The amplitude of a scattered path of unit strength, times its two distances.
    scattered_scale: f64,
    /// The amplitude of the direct path, times its length; 0 without one.
    direct_scale: f64,
}

/// The straight line from one place to another.
#[derive(Clone, Copy)]
struct Leg {
    direction: Direction,
    length: f64,
}

fadekit_core_math::opaque_debug!(SingleBounce);

impl SingleBounce {
    /// For terminals that start at `rx` and `tx`, at the `wavelength` of the link's motion. Coordinates are
    /// within ±10⁹ m; no distance counts as less than a wavelength.
    pub fn new(
        link: Link,
        wavelength: f64,
        rx: [f64; 3],
        tx: [f64; 3],
        scatterers: &[Scatterer],
    ) -> Result<Self> {
        check::at_least("scatterers", scatterers.len(), 1)?;
        for position in scatterers.iter().map(|scatterer| scatterer.position).chain([rx, tx]) {
            check::each("a coordinate", &position, |name, x| {
                check::within(name, x, -MAX_COORDINATE, MAX_COORDINATE)
            })?;
        }
        for scatterer in scatterers {
            check::within("a scatterer's strength", scatterer.strength, 0.0, MAX_STRENGTH)?;
        }
        check::within("the wavelength", wavelength, MIN_WAVELENGTH, MAX_WAVELENGTH)?;
        if let Some(own) = link.wavelength {
            let same = (wavelength / own - 1.0).abs() < SAME_WAVELENGTH;
            check::that(
                "the wavelength",
                wavelength,
                same,
                &format!("the {own} m of the link's motion"),
            )?;
        }
        let model = Self {
            link,
            wavelength,
            rx_start: rx,
            tx_start: tx,
            scatterers: scatterers.to_vec(),
            scattered_scale: 1.0,
            direct_scale: 0.0,
        };
        let total: f64 = model.paths_at(0.0)?.paths().iter().map(Path::power).sum();
        Ok(Self { scattered_scale: total.sqrt().recip(), ..model })
    }

    /// With a direct path that has `k_factor` ≥ 0 times the scattered power at time zero.
    pub fn with_line_of_sight(self, k_factor: f64) -> Result<Self> {
        let k = check::non_negative("the K factor", k_factor)?;
        let scattered: f64 =
            self.paths(0.0).take(self.scatterers.len()).map(|path| path.power()).sum();
        let distance = self.leg(self.rx_start, self.tx_start).length;
        Ok(Self {
            scattered_scale: self.scattered_scale / (scattered * (k + 1.0)).sqrt(),
            direct_scale: distance * (k / (k + 1.0)).sqrt(),
            ..self
        })
    }

    fn leg(&self, from: [f64; 3], to: [f64; 3]) -> Leg {
        let offset: [f64; 3] = std::array::from_fn(|k| to[k] - from[k]);
        Leg {
            direction: Direction::towards(offset),
            length: dot(offset, offset).sqrt().max(self.wavelength),
        }
    }

    /// Where the `end` that began at `start` is after this `time`.
    fn place(&self, end: End, start: [f64; 3], time: f64) -> [f64; 3] {
        let velocity = self.link.velocity(end);
        std::array::from_fn(|k| start[k] + velocity[k] * self.wavelength * time)
    }

    /// The path over each scatterer, and then any direct one.
    fn paths(&self, time: f64) -> impl Iterator<Item = Path> {
        let rx = self.place(End::Rx, self.rx_start, time);
        let tx = self.place(End::Tx, self.tx_start, time);
        let direct = self.leg(tx, rx);
        let path = move |amplitude: f64, length: f64, back: &Leg, out: &Leg| {
            let gain = Complex64::from_polar(amplitude, -TAU * (length / self.wavelength).fract());
            let delay = (length - direct.length).max(0.0) / SPEED_OF_LIGHT;
            let path = Path::new(gain, back.direction, out.direction).with_delay(delay);
            self.link.moving(Path {
                rx_distance: Some(back.length),
                tx_distance: Some(out.length),
                ..path
            })
        };
        let bounce = move |scatterer: &Scatterer| {
            let out = self.leg(tx, scatterer.position);
            let back = self.leg(rx, scatterer.position);
            let amplitude =
                self.scattered_scale * scatterer.strength.sqrt() / (out.length * back.length);
            path(amplitude, out.length + back.length, &back, &out)
        };
        let line_of_sight = (self.direct_scale > 0.0).then(|| {
            let amplitude = self.direct_scale / direct.length;
            let path = path(amplitude, direct.length, &self.leg(rx, tx), &direct);
            Path { is_line_of_sight: true, ..path }
        });
        self.scatterers.iter().map(bounce).chain(line_of_sight)
    }

    /// The paths at a finite `time`, with their distances and the phases of their lengths alone. The direct
    /// path comes last.
    pub fn paths_at(&self, time: f64) -> Result<Multipath> {
        Multipath::new(self.paths(check::finite("the time", time)?).collect())
    }

    /// Likewise with the phases of one draw, which the same `stream` gives at any `time`.
    pub fn draw_paths_at(&self, time: f64, stream: &mut Stream) -> Result<Multipath> {
        let paths = self.paths(check::finite("the time", time)?).zip(self.turns(stream));
        Multipath::new(paths.map(|(path, turn)| path.scaled(turn)).collect())
    }

    /// R_H at time zero.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        self.link.correlation(self.paths(0.0))
    }

    /// A factor for each path: a phase for each scatterer, and 1 for the direct path.
    fn turns(&self, stream: &mut Stream) -> Vec<Complex64> {
        self.scatterers
            .iter()
            .map(|_| Complex64::cis(any_angle(stream)))
            .chain([Complex64::ONE])
            .collect()
    }
}

narrowband_by_taps!(SingleBounce);

impl WidebandModel for SingleBounce {
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>) {
        self.link.visit(
            self.paths(0.0).zip(self.turns(stream)).map(|(path, turn)| path.scaled(turn)),
            visit,
        );
    }

    fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<Box<dyn TapGains>> {
        let model = self.clone();
        let turns = self.turns(stream);
        let evaluate = Box::new(move |sample: u64, gains: &mut [Complex64]| {
            let paths = model
                .paths(sample as f64 / sample_rate)
                .zip(&turns)
                .map(|(path, &turn)| path.scaled(turn));
            let mut taps = gains.chunks_exact_mut(model.link.size());
            model.link.visit(paths, &mut |_, matrix| {
                if let Some(tap) = taps.next() {
                    tap.copy_from_slice(matrix);
                }
            });
        });
        let delays = self.paths(0.0).map(|path| path.delay).collect();
        let max_doppler = check::doppler_shift(self.link.max_doppler(), sample_rate)?;
        Process { shape: self.link.shape(), sample_rate, delays, max_doppler, evaluate }
            .interpolated()
    }
}
