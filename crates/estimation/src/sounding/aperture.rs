//! What one array can tell of a direction, found by probing its response.
//!
//! An array is only a function from direction to response, and may be a measured table. So its
//! geometry gives no more than hints. A path's gains are unknown, and two directions therefore look alike
//! if their responses span the same space; an angle shows if changing it leads out of that space.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::linalg::{dot, product, trace};
use fadekit_core_math::{Complex64, Error, Mat, Result};
use fadekit_mimo_models::{ArrayResponse, Field};

use super::TINY;
use super::parameters::{Angle, Angles};
use super::subspace::{orthonormal, outside};
use super::vector::{self, UP};

/// Directions without any symmetry.
const PROBES: [Angles; 4] = [
    Angles { azimuth: 0.43, zenith: 1.37 },
    Angles { azimuth: -0.81, zenith: 1.83 },
    Angles { azimuth: 2.2, zenith: 1.21 },
    Angles { azimuth: -2.6, zenith: 1.72 },
];
/// The components of a [`Field`].
const VERTICAL: usize = 0;
const HORIZONTAL: usize = 1;
/// The step of a central difference in radians: about the cube root of the rounding error.
pub(crate) const NUDGE: f64 = 1e-5;
/// Zeniths keep this far from the poles, where the azimuth means nothing.
const POLE: f64 = 1e-3;
/// A second polarisation that is 20 dB weaker than the first is only leakage.
const LEAKAGE: f64 = 0.01;
/// The least information, in rad⁻² at unit SNR, with which an angle counts as shown. The zenith
/// needs more, since it is what remains of a difference.
const LEAST_AZIMUTH_INFORMATION: f64 = 1e-6;
const LEAST_ZENITH_INFORMATION: f64 = 1e-3;
/// A mirror image differs by at most this share of its norm, which is −80 dB.
const MIRROR_MISS: f64 = 1e-4;
/// A grating lobe may differ by this share, since the scan for it steps over its very top.
const GRATING_MISS: f64 = 0.05;
/// That scan goes around the horizon in quarters of a degree.
const SCAN_STEPS: u32 = 1440;
/// The cosine of 2.6°, within which a lobe is the main one.
const MAIN_LOBE: f64 = 0.999;
/// Points of the search grid in a beam width, which is about 1/(aperture + 1) radians.
const POINTS_A_BEAM: f64 = 2.5;
/// The points in half a turn, at most.
const MOST_POINTS: f64 = 1e5;
/// Heights on the unit sphere that differ by less are the same.
const SAME_HEIGHT: f64 = 1e-9;

#[derive(Clone)]
pub(crate) struct Aperture {
    /// The components of the field whose gains can be told apart.
    pub polarisations: Vec<usize>,
    shows_azimuth: bool,
    shows_zenith: bool,
    /// Whether some directions on the same side look alike.
    pub ambiguous: bool,
    /// The normals of planes whose two sides look alike; the side that they point to is reported.
    mirrors: Vec<[f64; 3]>,
    /// That of a flat array's own plane, if that is a mirror and not its face, level or upright. It has
    /// no side that it looks to, so the image that is nearer the horizon is reported.
    tilted_mirror: Option<[f64; 3]>,
}

/// In radians, from one point of the search grid to the next, for an array of this `width` in wavelengths.
pub(crate) fn grid_step(width: f64) -> f64 {
    1.0 / (POINTS_A_BEAM * (width + 1.0))
}

/// The image of `angles` in the plane with this unit `normal`.
fn mirrored(angles: Angles, normal: [f64; 3]) -> Angles {
    Angles::towards(vector::mirrored(angles.direction().unit(), normal))
}

impl Aperture {
    /// `normal` is that of its plane, if it is known to be flat. `elevation` overrides the rule that
    /// the zenith is estimated if the array shows it on the horizon.
    pub fn new(
        array: &dyn ArrayResponse,
        normal: Option<[f64; 3]>,
        elevation: Option<bool>,
    ) -> Result<Self> {
        // Each finding rests on those before it.
        let mut own = Self {
            polarisations: vec![VERTICAL, HORIZONTAL],
            shows_azimuth: false,
            shows_zenith: false,
            ambiguous: false,
            mirrors: Vec::new(),
            tilted_mirror: None,
        };
        own.polarisations = own.distinct_polarisations(array)?;
        let horizon = PROBES.map(|probe| Angles::horizontal(probe.azimuth));
        own.shows_azimuth = own.shows_at(array, Angle::Azimuth, horizon);
        own.shows_zenith = match elevation {
            None => own.shows_at(array, Angle::Zenith, horizon),
            Some(wanted) => wanted && own.shows_at(array, Angle::Zenith, PROBES),
        };
        let probes = if own.shows_zenith { PROBES } else { horizon };
        own.mirrors = own.find_mirrors(array, probes);
        let unlisted =
            normal.filter(|&normal| own.mirrors.is_empty() && own.is_mirror(array, normal, probes));
        match unlisted {
            Some(normal @ [_, _, height]) if height.abs() < SAME_HEIGHT && own.shows_azimuth => {
                let side = if dot(normal, array.front()) < 0.0 { -1.0 } else { 1.0 };
                own.mirrors.push(normal.map(|x| side * x));
            }
            Some(normal) if own.shows_zenith => own.tilted_mirror = Some(normal),
            _ => {}
        }
        own.ambiguous = own.shows_azimuth && own.has_grating_lobes(array);
        Ok(own)
    }

    /// With the zenith too, if it is left out and shows off the horizon.
    pub fn raised(&self, array: &dyn ArrayResponse) -> Option<Self> {
        if self.shows_zenith || !self.shows_at(array, Angle::Zenith, PROBES) {
            return None;
        }
        let raised = Self { shows_zenith: true, ..self.clone() };
        Some(Self { mirrors: raised.find_mirrors(array, PROBES), ..raised })
    }

    /// Both, if the responses to them are independent at some probe; or else the stronger.
    fn distinct_polarisations(&self, array: &dyn ArrayResponse) -> Result<Vec<usize>> {
        let responses = PROBES.map(|probe| self.respond(array, probe));
        let power = |component: usize| {
            responses.iter().map(|a| a.col(component).squared_norm_l2()).sum::<f64>()
        };
        if !(power(VERTICAL) + power(HORIZONTAL)).is_normal() {
            return Err(Error::AllZero { name: "an array's response" });
        }
        // The determinant over the squared trace is about the weaker eigenvalue over the stronger.
        let independent = |a: &Mat<Complex64>| {
            product(a.adjoint(), a.as_ref()).determinant().re
                > LEAKAGE * a.squared_norm_l2().powi(2)
        };
        Ok(if responses.iter().any(independent) {
            vec![VERTICAL, HORIZONTAL]
        } else if power(HORIZONTAL) > power(VERTICAL) {
            vec![HORIZONTAL]
        } else {
            vec![VERTICAL]
        })
    }

    /// Whether, at one of the `probes`, the response changes with this `angle` in a way that no
    /// gain can mimic. For the zenith, no change of azimuth may mimic it either.
    fn shows_at(&self, array: &dyn ArrayResponse, angle: Angle, probes: [Angles; 4]) -> bool {
        probes.into_iter().any(|probe| {
            let response = self.respond(array, probe);
            let level = response.norm_l2().max(TINY);
            let basis = orthonormal(response);
            let change = |by| outside(&basis, self.slope(array, probe, by).as_ref()) / level;
            let by_azimuth = change(Angle::Azimuth);
            let azimuth_information = by_azimuth.squared_norm_l2();
            let shows_azimuth = azimuth_information > LEAST_AZIMUTH_INFORMATION;
            if angle == Angle::Azimuth {
                return shows_azimuth;
            }
            let by_zenith = change(Angle::Zenith);
            let cross = trace(product(by_azimuth.adjoint(), by_zenith.as_ref()).as_ref());
            let mimicked = if shows_azimuth { cross * cross / azimuth_information } else { 0.0 };
            by_zenith.squared_norm_l2() - mimicked > LEAST_ZENITH_INFORMATION
        })
    }

    /// Whether each of the `probes` looks like its image in the plane with this `normal`.
    fn is_mirror(&self, array: &dyn ArrayResponse, normal: [f64; 3], probes: [Angles; 4]) -> bool {
        probes.into_iter().all(|probe| {
            let image = self.respond(array, mirrored(probe, normal));
            let basis = orthonormal(self.respond(array, probe));
            outside(&basis, image.as_ref()).norm_l2() <= MIRROR_MISS * image.norm_l2()
        })
    }

    /// At most one plane that parts front from back, and the level one. The first is the array's own
    /// face, or else the upright plane that is turned least from it, in whole degrees.
    fn find_mirrors(&self, array: &dyn ArrayResponse, probes: [Angles; 4]) -> Vec<[f64; 3]> {
        let is_mirror = |&normal: &[f64; 3]| self.is_mirror(array, normal, probes);
        let mut mirrors = Vec::new();
        if self.shows_azimuth {
            let face = self.shows_zenith.then_some(array.front());
            let upright = (0..=90).flat_map(|degrees| [degrees, -degrees]).map(|degrees| {
                let azimuth = vector::azimuth(array.front()) + f64::from(degrees).to_radians();
                [azimuth.cos(), azimuth.sin(), 0.0]
            });
            mirrors.extend(face.into_iter().chain(upright).find(is_mirror));
        }
        if self.shows_zenith && is_mirror(&UP) {
            mirrors.push(UP);
        }
        mirrors
    }

    /// Whether the response to a probe on the horizon comes again elsewhere on the same side.
    fn has_grating_lobes(&self, array: &dyn ArrayResponse) -> bool {
        let on_horizon = |azimuth: f64| self.fold(Angles::horizontal(azimuth));
        // Two more points give those at the seam their neighbours.
        let scan = Vec::from_iter(
            (0..SCAN_STEPS + 2).map(|k| on_horizon(f64::from(k) * TAU / f64::from(SCAN_STEPS))),
        );
        let responses = Vec::from_iter(scan.iter().map(|&angles| self.respond(array, angles)));
        // The probes turn with the array, to stay clear of its two ends, which look alike at half a wavelength.
        let front = self.mirrors.first().copied().map_or(0.0, vector::azimuth);
        PROBES.iter().map(|probe| on_horizon(front + probe.azimuth)).any(|probe| {
            let basis = orthonormal(self.respond(array, probe));
            let misses = Vec::from_iter(
                responses.iter().map(|a| outside(&basis, a.as_ref()).norm_l2() / a.norm_l2()),
            );
            (1..scan.len() - 1).any(|k| {
                let is_lobe = misses[k] < misses[k - 1].min(misses[k + 1]).min(GRATING_MISS);
                is_lobe && dot(scan[k].direction().unit(), probe.direction().unit()) < MAIN_LOBE
            })
        })
    }

    /// The azimuths and the zeniths of a grid with this `step`.
    fn grid_shape(&self, step: f64) -> (usize, usize) {
        let half_turn = (PI / step).ceil().min(MOST_POINTS) as usize;
        let azimuths = if self.shows_azimuth { 2 * half_turn } else { 1 };
        let zeniths = if self.shows_zenith { half_turn } else { 1 };
        (azimuths, zeniths)
    }

    /// Of the search grid for this `width` in wavelengths, mirror images included.
    pub fn grid_points(&self, width: f64) -> usize {
        let (azimuths, zeniths) = self.grid_shape(grid_step(width));
        azimuths * zeniths
    }

    /// Evenly in the angles that show, this `step` apart, and only on the side that is reported.
    pub fn grid(&self, step: f64) -> Vec<Angles> {
        let (azimuths, zeniths) = self.grid_shape(step);
        let centre = |k: usize, count: usize| (k as f64 + 0.5) / count as f64;
        let points = (0..azimuths * zeniths).map(|k| Angles {
            azimuth: TAU * (centre(k % azimuths, azimuths) - 0.5),
            zenith: PI * centre(k / azimuths, zeniths),
        });
        points.filter(|&point| self.fold(point) == point).collect()
    }

    /// Whether this `angle` is estimated.
    pub fn shows(&self, angle: Angle) -> bool {
        match angle {
            Angle::Azimuth => self.shows_azimuth,
            Angle::Zenith => self.shows_zenith,
        }
    }

    /// A column for each of its polarisations.
    pub fn respond(&self, array: &dyn ArrayResponse, angles: Angles) -> Mat<Complex64> {
        let mut fields = vec![Field::default(); array.elements()];
        array.respond(angles.direction(), &mut fields);
        Mat::from_fn(fields.len(), self.polarisations.len(), |m, k| {
            fields[m][self.polarisations[k]]
        })
    }

    /// The derivative of the response by one `angle`.
    fn slope(&self, array: &dyn ArrayResponse, angles: Angles, angle: Angle) -> Mat<Complex64> {
        let at = |offset: f64| {
            let mut nudged = angles;
            nudged[angle] += offset;
            self.respond(array, nudged)
        };
        (at(NUDGE) - at(-NUDGE)) / (2.0 * NUDGE)
    }

    /// The RMS of the change with one `angle` that no gain can mimic, for each radian.
    pub fn sharpness(&self, array: &dyn ArrayResponse, angles: Angles, angle: Angle) -> f64 {
        let response = self.respond(array, angles);
        let level = response.norm_l2().max(TINY);
        outside(&orthonormal(response), self.slope(array, angles, angle).as_ref()).norm_l2() / level
    }

    /// The direction that is reported for these `angles` and their mirror images.
    pub fn fold(&self, mut angles: Angles) -> Angles {
        angles.zenith = angles.zenith.clamp(POLE, PI - POLE);
        for &normal in &self.mirrors {
            if dot(angles.direction().unit(), normal) < 0.0 {
                angles = mirrored(angles, normal);
            }
        }
        if let Some(normal) = self.tilted_mirror {
            let image = mirrored(angles, normal);
            let gain_in_height = image.zenith.cos().abs() - angles.zenith.cos().abs();
            if gain_in_height < -SAME_HEIGHT {
                angles = image;
            }
        }
        angles
    }

    /// Whether it shows the zenith, and above looks like below.
    pub fn is_level(&self) -> bool {
        self.mirrors.contains(&UP)
    }

    /// The other direction that looks like these `angles`, across a plane that is not the array's face.
    pub fn image(&self, angles: Angles) -> Option<Angles> {
        let level = self.is_level().then_some(UP);
        Some(mirrored(angles, self.tilted_mirror.or(level)?))
    }

    /// Whether the azimuth is within this `margin` of a plane whose two sides look alike.
    pub fn near_mirror(&self, angles: Angles, margin: f64) -> bool {
        let angles = self.fold(angles);
        [-margin, margin].into_iter().any(|offset| {
            let beside = Angles { azimuth: angles.azimuth + offset, ..angles };
            self.fold(beside) != beside
        })
    }
}
