//! Vectors in space.

use fadekit_core_math::linalg::dot;

pub(crate) type Vector = [f64; 3];

pub(crate) const UP: Vector = [0.0, 0.0, 1.0];

pub(crate) fn between(from: Vector, to: Vector) -> Vector {
    std::array::from_fn(|k| to[k] - from[k])
}

pub(crate) fn norm(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

pub(crate) fn cross([ax, ay, az]: Vector, [bx, by, bz]: Vector) -> Vector {
    [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]
}

pub(crate) fn azimuth([x, y, _]: Vector) -> f64 {
    y.atan2(x)
}

/// Its image in the plane through the origin with this `normal`, which may have any length.
pub(crate) fn mirrored(vector: Vector, normal: Vector) -> Vector {
    let along = dot(vector, normal) / dot(normal, normal);
    std::array::from_fn(|k| vector[k] - 2.0 * along * normal[k])
}
