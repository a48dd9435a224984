//! What one array can tell of a direction, found by probing its response.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check, wrap_angle};
use fadekit_mimo_models::{ArrayResponse, Direction, Field};

use fadekit_core_math::linalg::dot;

/// Azimuth and zenith.
pub(crate) type Angles = [f64; 2];

/// Directions without any symmetry.
const PROBES: [Angles; 4] = [[0.43, 1.37], [-0.81, 1.83], [2.2, 1.21], [-2.6, 1.72]];
const NUDGE: f64 = 1e-5;
/// At a pole the azimuth means nothing.
const POLE: f64 = 1e-3;

#[derive(Clone)]
pub(crate) struct Aperture {
    /// The components of the field whose gains can be told apart.
    pub polarisations: Vec<usize>,
    /// Whether it shows the azimuth, and the zenith.
    pub shows: [bool; 2],
    /// Whether some directions on the same side look alike.
    pub ambiguous: bool,
    /// The normals of planes whose two sides look alike; the side that they point to is reported.
    mirrors: Vec<[f64; 3]>,
    /// The search grid, and an orthonormal basis of the responses to each of its points.
    pub grid: Vec<Angles>,
    bases: Mat<Complex64>,
}

pub(crate) fn direction([azimuth, zenith]: Angles) -> Direction {
    Direction::new(wrap_angle(azimuth), zenith.clamp(0.0, PI)).expect("angles are kept finite")
}

fn mirrored(angles: Angles, normal: [f64; 3]) -> Angles {
    let unit = direction(angles).unit();
    let [x, y, z] = std::array::from_fn(|k| unit[k] - 2.0 * dot(unit, normal) * normal[k]);
    [y.atan2(x), x.hypot(y).atan2(z)]
}

/// The part of `a` that the orthonormal columns of `basis` do not span.
fn outside(basis: &Mat<Complex64>, a: MatRef<'_, Complex64>) -> Mat<Complex64> {
    a - product(basis.as_ref(), product(basis.adjoint(), a).as_ref())
}

/// By Gram and Schmidt; a column that adds nothing becomes zero.
pub(super) fn orthonormal(a: Mat<Complex64>) -> Mat<Complex64> {
    let mut basis = Mat::zeros(a.nrows(), a.ncols());
    for k in 0..a.ncols() {
        let new = outside(&basis, a.subcols(k, 1));
        if new.norm_l2() > 1e-7 * a.norm_l2() {
            basis.subcols_mut(k, 1).copy_from(&new / new.norm_l2());
        }
    }
    basis
}

impl Aperture {
    /// `elevation` overrides the rule that the zenith is estimated if the array shows it on the horizon.
    pub fn new(array: &dyn ArrayResponse, elevation: Option<bool>) -> Result<Self> {
        let mut own = Self {
            polarisations: vec![0, 1],
            shows: [false; 2],
            ambiguous: false,
            mirrors: Vec::new(),
            grid: Vec::new(),
            bases: Mat::new(),
        };
        let seen = PROBES.map(|probe| own.respond(array, probe));
        let power =
            |component: usize| seen.iter().map(|a| a.col(component).squared_norm_l2()).sum::<f64>();
        if !(power(0) + power(1)).is_normal() {
            return Err(Error::AllZero { name: "an array's response" });
        }
        // A second polarisation that is 20 dB weaker than the first is only leakage.
        let independent = |a: &Mat<Complex64>| {
            product(a.adjoint(), a.as_ref()).determinant().re > 0.01 * a.squared_norm_l2().powi(2)
        };
        if !seen.iter().any(independent) {
            own.polarisations = vec![usize::from(power(1) > power(0))];
        }

        // The change of the response with each angle that no change of gain can mimic.
        let information = |angles: Angles| {
            let basis = orthonormal(own.respond(array, angles));
            let [a, b] = [0, 1].map(|angle| {
                outside(&basis, own.slope(array, angles, angle).as_ref())
                    / own.respond(array, angles).norm_l2().max(1e-100)
            });
            let cross = fadekit_core_math::linalg::trace(product(a.adjoint(), b.as_ref()).as_ref());
            let (azimuth, zenith) = (a.squared_norm_l2(), b.squared_norm_l2());
            [
                azimuth > 1e-6,
                zenith - if azimuth > 1e-6 { cross * cross / azimuth } else { 0.0 } > 1e-3,
            ]
        };
        let on_horizon = PROBES.map(|probe| information([probe[0], FRAC_PI_2]));
        let zenith = match elevation {
            None => on_horizon.iter().any(|shown| shown[1]),
            Some(wanted) => wanted && PROBES.iter().any(|&probe| information(probe)[1]),
        };
        own.shows = [on_horizon.iter().any(|shown| shown[0]), zenith];

        let alike = |normal: &[f64; 3]| {
            PROBES.iter().map(|probe| [probe[0], if zenith { probe[1] } else { FRAC_PI_2 }]).all(
                |probe| {
                    let image = own.respond(array, mirrored(probe, *normal));
                    outside(&orthonormal(own.respond(array, probe)), image.as_ref()).norm_l2()
                        <= 1e-4 * image.norm_l2()
                },
            )
        };
        let (front, level) = (array.front(), |azimuth: f64| [azimuth.cos(), azimuth.sin(), 0.0]);
        let turned = (0..=90)
            .flat_map(|degrees| [degrees, -degrees])
            .map(|degrees| level(front[1].atan2(front[0]) + f64::from(degrees).to_radians()));
        let upright = zenith
            .then_some(front)
            .into_iter()
            .chain(turned)
            .find(|normal| own.shows[0] && alike(normal));
        own.mirrors = Vec::from_iter(
            upright.into_iter().chain(Some([0.0, 0.0, 1.0]).filter(|up| zenith && alike(up))),
        );
        own.ambiguous = own.shows[0] && own.has_grating_lobes(array);
        own.lay_grid(array)?;
        Ok(own)
    }

    fn has_grating_lobes(&self, array: &dyn ArrayResponse) -> bool {
        let horizon =
            Vec::from_iter((0..=1441).map(|k| self.fold([f64::from(k) * TAU / 1440.0, FRAC_PI_2])));
        let responses = Vec::from_iter(horizon.iter().map(|&angles| self.respond(array, angles)));
        // The probes turn with the array, to stay clear of its two ends, which look alike at half a wavelength.
        let front = self.mirrors.first().map_or(0.0, |normal| normal[1].atan2(normal[0]));
        PROBES.iter().map(|probe| self.fold([front + probe[0], FRAC_PI_2])).any(|probe| {
            let basis = orthonormal(self.respond(array, probe));
            let misses = Vec::from_iter(
                responses.iter().map(|a| outside(&basis, a.as_ref()).norm_l2() / a.norm_l2()),
            );
            let elsewhere =
                |angles: Angles| dot(direction(angles).unit(), direction(probe).unit()) < 0.999;
            misses.windows(3).zip(&horizon[1..]).any(|(miss, &angles)| {
                miss[1] < miss[0].min(miss[2]).min(0.05) && elsewhere(angles)
            })
        })
    }

    fn lay_grid(&mut self, array: &dyn ArrayResponse) -> Result<()> {
        let half_turn = (PI * 2.5 * (array.aperture() + 1.0)).ceil().min(1e5) as usize;
        let [columns, rows] =
            [0, 1].map(|angle| if self.shows[angle] { (2 - angle) * half_turn } else { 1 });
        check::at_most(
            "the size of the search grid",
            (columns * rows).saturating_mul(array.elements()),
            1 << 27,
        )?;
        let centre = |k: usize, count: usize| (k as f64 + 0.5) / count as f64;
        let points = (0..columns * rows)
            .map(|k| [TAU * (centre(k % columns, columns) - 0.5), PI * centre(k / columns, rows)]);
        self.grid = points.filter(|&point| self.fold(point) == point).collect();
        let (count, mut bases) = (
            self.polarisations.len(),
            Mat::zeros(array.elements(), self.grid.len() * self.polarisations.len()),
        );
        for (k, &point) in self.grid.iter().enumerate() {
            bases.subcols_mut(k * count, count).copy_from(orthonormal(self.respond(array, point)));
        }
        self.bases = bases;
        Ok(())
    }

    /// A column for each of its polarisations.
    pub fn respond(&self, array: &dyn ArrayResponse, angles: Angles) -> Mat<Complex64> {
        let mut fields = vec![Field::default(); array.elements()];
        array.respond(direction(angles), &mut fields);
        Mat::from_fn(fields.len(), self.polarisations.len(), |m, k| {
            fields[m][self.polarisations[k]]
        })
    }

    /// The derivative by the azimuth (0) or the zenith (1).
    pub fn slope(&self, array: &dyn ArrayResponse, angles: Angles, angle: usize) -> Mat<Complex64> {
        let at = |offset: f64| {
            self.respond(
                array,
                std::array::from_fn(|k| angles[k] + if k == angle { offset } else { 0.0 }),
            )
        };
        (at(NUDGE) - at(-NUDGE)) / (2.0 * NUDGE)
    }

    /// The RMS of the change with one `angle` that no gain can mimic, for each radian.
    pub fn sharpness(&self, array: &dyn ArrayResponse, angles: Angles, angle: usize) -> f64 {
        let response = self.respond(array, angles);
        let level = response.norm_l2().max(1e-100);
        outside(&orthonormal(response), self.slope(array, angles, angle).as_ref()).norm_l2() / level
    }

    /// The direction that is reported for these angles and their mirror images.
    pub fn fold(&self, [azimuth, zenith]: Angles) -> Angles {
        let front = |angles: Angles, &normal: &[f64; 3]| {
            if dot(direction(angles).unit(), normal) < 0.0 {
                mirrored(angles, normal)
            } else {
                angles
            }
        };
        self.mirrors.iter().fold([azimuth, zenith.clamp(POLE, PI - POLE)], front)
    }

    /// The grid point that takes up most of the columns of `signals`, and their coordinates in its basis.
    pub fn best(&self, signals: MatRef<'_, Complex64>) -> (Angles, Mat<Complex64>) {
        let (all, count) = (product(self.bases.adjoint(), signals), self.polarisations.len());
        let mut powers = vec![0.0; all.nrows()];
        (0..all.ncols()).for_each(|k| {
            powers.iter_mut().zip(all.col_as_slice(k)).for_each(|(power, z)| *power += z.norm_sqr())
        });
        let best = super::search::largest(powers.chunks(count).map(|point| point.iter().sum()));
        (self.grid[best], all.subrows(best * count, count).to_owned())
    }
}
