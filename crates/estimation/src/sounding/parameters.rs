//! The parameters of a path, other than its gains.
//!
//! A further one is a field of [`Parameters`], and a variant: of [`Parameter`] if tracks follow it
//! and clusters spread in it, or else of [`Coordinate`]. The compiler then asks for it wherever the
//! kinds of parameter differ.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::{Index, IndexMut};

use fadekit_core_math::wrap_angle;
use fadekit_mimo_models::{Dimension, Direction};

/// One end of the link.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Rx,
    Tx,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Rx, Self::Tx];

    pub fn other(self) -> Self {
        match self {
            Self::Rx => Self::Tx,
            Self::Tx => Self::Rx,
        }
    }
}

/// A value for each [`End`].
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct PerEnd<T> {
    pub rx: T,
    pub tx: T,
}

impl<T> PerEnd<T> {
    pub fn from_fn(mut value: impl FnMut(End) -> T) -> Self {
        Self { rx: value(End::Rx), tx: value(End::Tx) }
    }

    pub fn as_ref(&self) -> PerEnd<&T> {
        PerEnd { rx: &self.rx, tx: &self.tx }
    }
}

impl<T> Index<End> for PerEnd<T> {
    type Output = T;

    fn index(&self, end: End) -> &T {
        match end {
            End::Rx => &self.rx,
            End::Tx => &self.tx,
        }
    }
}

impl<T> IndexMut<End> for PerEnd<T> {
    fn index_mut(&mut self, end: End) -> &mut T {
        match end {
            End::Rx => &mut self.rx,
            End::Tx => &mut self.tx,
        }
    }
}

/// One of the two angles of a direction.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Angle {
    Azimuth,
    Zenith,
}

/// A direction in radians. Unlike a [`Direction`] it may leave the usual ranges, as steps do.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Angles {
    pub azimuth: f64,
    pub zenith: f64,
}

impl Angles {
    pub const fn horizontal(azimuth: f64) -> Self {
        Self { azimuth, zenith: FRAC_PI_2 }
    }

    /// Along a vector of any length.
    pub fn towards([x, y, z]: [f64; 3]) -> Self {
        Self { azimuth: y.atan2(x), zenith: x.hypot(y).atan2(z) }
    }

    pub fn direction(self) -> Direction {
        Direction::new(wrap_angle(self.azimuth), self.zenith.clamp(0.0, PI))
            .expect("angles are kept finite")
    }
}

impl Index<Angle> for Angles {
    type Output = f64;

    fn index(&self, angle: Angle) -> &f64 {
        match angle {
            Angle::Azimuth => &self.azimuth,
            Angle::Zenith => &self.zenith,
        }
    }
}

impl IndexMut<Angle> for Angles {
    fn index_mut(&mut self, angle: Angle) -> &mut f64 {
        match angle {
            Angle::Azimuth => &mut self.azimuth,
            Angle::Zenith => &mut self.zenith,
        }
    }
}

/// Where a wave comes from, or goes to, as one array's origin sees it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Source {
    pub angles: Angles,
    /// The inverse of its distance in wavelengths. Unlike the distance it passes smoothly through
    /// a plane wave, at 0.
    pub curvature: f64,
}

/// One of the numbers of a [`Source`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coordinate {
    Angle(Angle),
    Curvature,
}

impl Source {
    pub fn moved(mut self, coordinate: Coordinate, change: f64) -> Self {
        match coordinate {
            Coordinate::Angle(angle) => self.angles[angle] += change,
            Coordinate::Curvature => self.curvature += change,
        }
        self
    }
}

/// One of the dimensions in which a path is placed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Parameter {
    Delay,
    Doppler,
    Angle(End, Angle),
}

impl Parameter {
    pub const COUNT: usize = 6;
    pub const ALL: [Self; Self::COUNT] = [
        Self::Delay,
        Self::Doppler,
        Self::Angle(End::Rx, Angle::Azimuth),
        Self::Angle(End::Rx, Angle::Zenith),
        Self::Angle(End::Tx, Angle::Azimuth),
        Self::Angle(End::Tx, Angle::Zenith),
    ];

    /// Its name in results.
    pub fn dimension(self) -> Dimension {
        match self {
            Self::Delay => Dimension::Delay,
            Self::Doppler => Dimension::Doppler,
            Self::Angle(End::Rx, Angle::Azimuth) => Dimension::ArrivalAzimuth,
            Self::Angle(End::Rx, Angle::Zenith) => Dimension::ArrivalZenith,
            Self::Angle(End::Tx, Angle::Azimuth) => Dimension::DepartureAzimuth,
            Self::Angle(End::Tx, Angle::Zenith) => Dimension::DepartureZenith,
        }
    }

    /// The one that results call by this `dimension`.
    pub fn named(dimension: Dimension) -> Option<Self> {
        Self::ALL.into_iter().find(|parameter| parameter.dimension() == dimension)
    }

    pub fn is_angle(self) -> bool {
        matches!(self, Self::Angle(..))
    }

    pub fn is_azimuth(self) -> bool {
        matches!(self, Self::Angle(_, Angle::Azimuth))
    }
}

/// A value for each [`Parameter`], in seconds, Hz and radians; and the curvature of each [`Source`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Parameters {
    pub delay: f64,
    pub doppler: f64,
    pub angles: PerEnd<Angles>,
    pub curvatures: PerEnd<f64>,
}

impl Parameters {
    /// No delay or Doppler shift, and plane waves from broadside at both ends.
    pub const BROADSIDE: Self = Self {
        delay: 0.0,
        doppler: 0.0,
        angles: PerEnd { rx: Angles::horizontal(0.0), tx: Angles::horizontal(0.0) },
        curvatures: PerEnd { rx: 0.0, tx: 0.0 },
    };

    pub fn source(&self, end: End) -> Source {
        Source { angles: self.angles[end], curvature: self.curvatures[end] }
    }

    pub fn with_source(mut self, end: End, source: Source) -> Self {
        self.angles[end] = source.angles;
        self.curvatures[end] = source.curvature;
        self
    }

    pub fn from_fn(value: impl Fn(Parameter) -> f64) -> Self {
        Parameter::ALL.into_iter().fold(Self::BROADSIDE, |all, each| all.with(each, value(each)))
    }

    pub fn with(mut self, parameter: Parameter, value: f64) -> Self {
        self[parameter] = value;
        self
    }

    /// With each of the `free` parameters moved by one of the `offsets`.
    pub fn moved(mut self, free: &[Parameter], offsets: impl IntoIterator<Item = f64>) -> Self {
        for (&parameter, offset) in free.iter().zip(offsets) {
            self[parameter] += offset;
        }
        self
    }
}

impl Index<Parameter> for Parameters {
    type Output = f64;

    fn index(&self, parameter: Parameter) -> &f64 {
        match parameter {
            Parameter::Delay => &self.delay,
            Parameter::Doppler => &self.doppler,
            Parameter::Angle(end, angle) => &self.angles[end][angle],
        }
    }
}

impl IndexMut<Parameter> for Parameters {
    fn index_mut(&mut self, parameter: Parameter) -> &mut f64 {
        match parameter {
            Parameter::Delay => &mut self.delay,
            Parameter::Doppler => &mut self.doppler,
            Parameter::Angle(end, angle) => &mut self.angles[end][angle],
        }
    }
}
