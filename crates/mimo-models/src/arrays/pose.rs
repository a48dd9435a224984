//! Moving and turning an array.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Complex64, Result, check};

use super::{ArrayResponse, Direction, Field, HORIZONTAL, VERTICAL};

/// In wavelengths. A double still holds the phase to a milliradian there.
const MAX_COORDINATE: f64 = 1e12;

const X: usize = 0;
const Y: usize = 1;
const Z: usize = 2;

/// Where an array stands and how it is turned: by R_z(bearing) R_y(downtilt) R_x(roll), as in TR 38.901.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct Pose {
    /// Of its origin, in wavelengths.
    pub position: [f64; 3],
    /// The azimuth that it faces.
    pub bearing: f64,
    /// How far below the horizon it faces.
    pub downtilt: f64,
    /// Its roll about the direction that it faces.
    pub roll: f64,
}

/// Any array in a [`Pose`]. Its polarisation turns with it.
///
/// ```
/// use fadekit_mimo_models::{ArrayResponse, IdealArray, Pose, Posed};
///
/// let mut pose = Pose::default();
/// pose.bearing = 1.0;
/// assert!((Posed::new(IdealArray::linear(4, 0.5)?, pose)?.steering(&[1.0])?[(3, 0)] - 1.0).norm() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Posed<A> {
    array: A,
    position: [f64; 3],
    /// The array's own axes.
    axes: [[f64; 3]; 3],
}

impl<A: ArrayResponse> Posed<A> {
    /// For a `pose` of finite numbers.
    pub fn new(array: A, pose: Pose) -> Result<Self> {
        check::each("the array's position", &pose.position, |name, x| {
            check::within(name, x, -MAX_COORDINATE, MAX_COORDINATE)
        })?;
        check::each(
            "an angle of the pose",
            &[pose.bearing, pose.downtilt, pose.roll],
            check::finite,
        )?;
        let mut axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        // Each angle turns one coordinate axis towards another.
        for (angle, from, to) in [(pose.roll, Y, Z), (pose.downtilt, Z, X), (pose.bearing, X, Y)] {
            let (sine, cosine) = angle.sin_cos();
            for axis in &mut axes {
                (axis[from], axis[to]) =
                    (cosine * axis[from] - sine * axis[to], sine * axis[from] + cosine * axis[to]);
            }
        }
        Ok(Self { array, position: pose.position, axes })
    }

    fn to_global(&self, own: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|k| dot(own, self.axes.map(|axis| axis[k])))
    }
}

impl<A: ArrayResponse> ArrayResponse for Posed<A> {
    fn elements(&self) -> usize {
        self.array.elements()
    }

    fn aperture(&self) -> f64 {
        self.array.aperture()
    }

    fn front(&self) -> [f64; 3] {
        self.to_global(self.array.front())
    }

    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        Some(self.array.phase_centres()?.into_iter().map(|own| self.to_global(own)).collect())
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        let to_local = |vector: [f64; 3]| self.axes.map(|axis| dot(axis, vector));
        let local = Direction::towards(to_local(direction.unit()));
        self.array.respond(local, out);
        let phase = Complex64::cis(TAU * dot(direction.unit(), self.position));
        // The two components of the field are projected from the array's own basis onto the global one.
        let own = local.basis();
        let turn =
            direction.basis().map(|global| own.map(|unit| phase * dot(unit, to_local(global))));
        for field in out {
            *field = turn
                .map(|row| row[VERTICAL] * field[VERTICAL] + row[HORIZONTAL] * field[HORIZONTAL]);
        }
    }
}
