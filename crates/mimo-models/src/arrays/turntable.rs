//! One antenna that is turned in steps.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Result, check};

use super::beam::APERTURE_TIMES_BEAMWIDTH;
use super::ideal::{MAX_COORDINATE, diagonal};
use super::{ArrayResponse, Direction, Field, Pose, Posed};

/// The scan of a beam takes this many steps a turn for each wavelength of the antenna's aperture, which is
/// about five in a beamwidth. The limits serve a wide beam, and bound the work.
const SCAN_STEPS_PER_WAVELENGTH: f64 = 20.0;
const MIN_SCAN_STEPS: f64 = 360.0;
const MAX_SCAN_STEPS: f64 = 1e5;

/// A virtual array: one antenna, such as a horn, that is pointed in one direction after another.
///
/// Each pointing is an element, or as many as the antenna has. Those run fastest, then the bearings, then the
/// downtilts. The phase must hold from one pointing to the next, as with a network analyser.
///
/// ```
/// use fadekit_mimo_models::{ArrayResponse, GaussianBeam, Turntable};
///
/// let horn = GaussianBeam::new(100.0, 0.3, 0.3)?;
/// let bearings = Vec::from_iter((0..36).map(|k| f64::from(10 * k).to_radians()));
/// let scan = Turntable::new(horn, &bearings, &[0.0], 0.0)?;
/// assert!((scan.steering(&[bearings[9]])?[(9, 0)].re - 10.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Turntable<A> {
    pointings: Vec<Posed<Arc<A>>>,
    centres: Vec<[f64; 3]>,
    aperture: f64,
    front: [f64; 3],
}

impl<A: ArrayResponse> Turntable<A> {
    /// For an `antenna` that faces +x, at each of the `bearings` for each of the `downtilts`, which are within
    /// ±π/2. Its origin lies `radius` wavelengths, up to 10⁴, ahead of the point about which it is turned and
    /// tilted, or behind if that is negative. That origin counts as its phase centre, unless it knows better.
    pub fn new(antenna: A, bearings: &[f64], downtilts: &[f64], radius: f64) -> Result<Self> {
        let ports = antenna.elements();
        check::at_least("bearings", bearings.len(), 1)?;
        check::at_least("downtilts", downtilts.len(), 1)?;
        check::antennas(ports.saturating_mul(bearings.len()).saturating_mul(downtilts.len()), 1)?;
        check::each("a bearing", bearings, check::finite)?;
        check::each("a downtilt in radians", downtilts, |name, downtilt| {
            check::within(name, downtilt, -FRAC_PI_2, FRAC_PI_2)
        })?;
        check::within("the radius in wavelengths", radius, -MAX_COORDINATE, MAX_COORDINATE)?;

        let own_aperture = match antenna.phase_centres() {
            Some(_) => APERTURE_TIMES_BEAMWIDTH * steepness(&antenna),
            None => antenna.aperture(),
        };
        let antenna = Arc::new(antenna);
        let mut pointings = Vec::new();
        let mut centres = Vec::new();
        for &downtilt in downtilts {
            for &bearing in bearings {
                let boresight = Direction::at(bearing, FRAC_PI_2 + downtilt).unit();
                let position = boresight.map(|x| radius * x);
                let pose = Pose { position, bearing, downtilt, roll: 0.0 };
                let pointing = Posed::new(antenna.clone(), pose)?;
                for own in pointing.phase_centres().unwrap_or(vec![[0.0; 3]; ports]) {
                    centres.push(std::array::from_fn(|k| position[k] + own[k]));
                }
                pointings.push(pointing);
            }
        }
        let diameter = 2.0 * centres.iter().map(|&x| dot(x, x).sqrt()).fold(0.0, f64::max);
        let aperture = own_aperture + diameter.min(diagonal(&centres));
        Ok(Self { pointings, centres, aperture, front: middle(bearings) })
    }
}

/// The level unit vector amid the `bearings`, or +x if they go all around.
fn middle(bearings: &[f64]) -> [f64; 3] {
    /// Bearings all around add up to rounding alone.
    const LEAST_SUM: f64 = 1e-6;
    let x: f64 = bearings.iter().map(|bearing| bearing.cos()).sum();
    let y: f64 = bearings.iter().map(|bearing| bearing.sin()).sum();
    Direction::level(if x.hypot(y) > LEAST_SUM { y.atan2(x) } else { 0.0 }).unit()
}

/// The steepest slope of an `antenna`'s amplitudes in its two main planes, over their peak. For a Gaussian
/// beam that is one over its width in radians. A table's own aperture tells only how finely it was sampled.
fn steepness(antenna: &impl ArrayResponse) -> f64 {
    let wanted = SCAN_STEPS_PER_WAVELENGTH * antenna.aperture();
    let steps = wanted.clamp(MIN_SCAN_STEPS, MAX_SCAN_STEPS) as usize;
    let step = TAU / steps as f64;
    let upright = |angle: f64| Direction::towards([angle.cos(), 0.0, angle.sin()]);
    let amplitudes = |direction: Direction| {
        let mut fields = vec![Field::default(); antenna.elements()];
        antenna.respond(direction, &mut fields);
        Vec::from_iter(fields.iter().map(|[v, h]| v.norm().hypot(h.norm())))
    };
    // The upright scan stops short of the poles, where a table of a few cuts jumps from front to back.
    let quarter = (steps / 4) as i32 - 1;
    let scans = [
        Vec::from_iter((0..=steps).map(|k| Direction::level(k as f64 * step))),
        Vec::from_iter((-quarter..=quarter).map(|k| upright(f64::from(k) * step))),
    ];
    let mut peak = f64::MIN_POSITIVE;
    let mut largest_change: f64 = 0.0;
    for &[from, to] in scans.iter().flat_map(|scan| scan.array_windows()) {
        for (before, after) in amplitudes(from).into_iter().zip(amplitudes(to)) {
            peak = peak.max(before);
            largest_change = largest_change.max((after - before).abs());
        }
    }
    largest_change / peak / step
}

impl<A: ArrayResponse> ArrayResponse for Turntable<A> {
    fn elements(&self) -> usize {
        self.centres.len()
    }

    /// The span of the phase centres, and the aperture that the beam's sharpness stands for.
    fn aperture(&self) -> f64 {
        self.aperture
    }

    fn front(&self) -> [f64; 3] {
        self.front
    }

    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        Some(self.centres.clone())
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        let ports = self.centres.len() / self.pointings.len();
        for (pointing, out) in self.pointings.iter().zip(out.chunks_mut(ports)) {
            pointing.respond(direction, out);
        }
    }
}
