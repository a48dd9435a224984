//! What the signal model has beyond narrowband plane waves.

use fadekit_mimo_models::ArrayModel;

use super::parameters::End;

/// One thing that the model may have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Feature {
    /// Each element's own delay across the band.
    Squint,
    /// A distance at this end.
    Curvature(End),
    /// Amplitudes that fall with the distance, across the arrays that have one.
    Spreading,
    /// A zenith angle at this end, whose array is flat and level and shows none on the horizon.
    Elevation(End),
}

impl Feature {
    /// Each comes before any that it rests on, and those that are most often idle come first.
    pub const ALL: [Self; 6] = [
        Self::Elevation(End::Rx),
        Self::Elevation(End::Tx),
        Self::Spreading,
        Self::Curvature(End::Rx),
        Self::Curvature(End::Tx),
        Self::Squint,
    ];

    /// Whether it gives each path one more unknown.
    pub fn is_unknown(self) -> bool {
        matches!(self, Self::Curvature(_) | Self::Elevation(_))
    }

    fn place(self) -> usize {
        Self::ALL.into_iter().take_while(|&other| other != self).count()
    }
}

/// A set of features.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Form([bool; Feature::ALL.len()]);

impl Form {
    pub const PLAIN: Self = Self([false; Feature::ALL.len()]);

    pub fn from_fn(has: impl FnMut(Feature) -> bool) -> Self {
        Self(Feature::ALL.map(has))
    }

    pub fn has(self, feature: Feature) -> bool {
        self.0[feature.place()]
    }

    pub fn features(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.into_iter().filter(move |&feature| self.has(feature))
    }

    pub fn with(self, feature: Feature) -> Self {
        Self::from_fn(|each| each == feature || self.has(each))
    }

    pub fn without(self, feature: Feature) -> Self {
        Self::from_fn(|each| each != feature && self.has(each))
    }

    pub fn union(self, other: Self) -> Self {
        Self::from_fn(|each| self.has(each) || other.has(each))
    }

    pub fn is_curved(self) -> bool {
        End::BOTH.into_iter().any(|end| self.has(Feature::Curvature(end)))
    }

    /// The least that includes it.
    pub fn array_model(self) -> ArrayModel {
        if self.is_curved() {
            ArrayModel::Spherical
        } else if self.has(Feature::Squint) {
            ArrayModel::Wideband
        } else {
            ArrayModel::Narrowband
        }
    }
}
