//! A number for each of a path's dimensions.

use fadekit_mimo_models::Dimension;
use serde::{Serialize, Serializer};

use crate::dimensions::{self, Named};

/// A number for each of a path's dimensions, or `None` where the sounder does not show that one.
///
/// JSON has the six in the place of the field that holds them, with the field's meaning in the
/// key: the `delay_ns` of a field `spread` is `delay_spread_ns`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Coordinates {
    /// In delay.
    pub delay_ns: Option<f64>,
    /// In the azimuth of arrival.
    pub aoa_deg: Option<f64>,
    /// In the zenith angle of arrival.
    pub zoa_deg: Option<f64>,
    /// In the azimuth of departure.
    pub aod_deg: Option<f64>,
    /// In the zenith angle of departure.
    pub zod_deg: Option<f64>,
    /// In Doppler shift.
    pub doppler_hz: Option<f64>,
}

impl Coordinates {
    /// From the `value` of each dimension in seconds, radians or Hz.
    pub(super) fn from_fn(value: impl Fn(Dimension) -> Option<f64>) -> Self {
        let [delay_ns, aoa_deg, zoa_deg, aod_deg, zod_deg, doppler_hz] =
            dimensions::ALL.map(|named| value(named.dimension).map(|value| named.scale * value));
        Self { delay_ns, aoa_deg, zoa_deg, aod_deg, zod_deg, doppler_hz }
    }

    fn all(&self) -> impl Iterator<Item = (Named, Option<f64>)> + use<> {
        let Self { delay_ns, aoa_deg, zoa_deg, aod_deg, zod_deg, doppler_hz } = *self;
        dimensions::ALL.into_iter().zip([delay_ns, aoa_deg, zoa_deg, aod_deg, zod_deg, doppler_hz])
    }

    /// Those that the sounder shows.
    pub(super) fn shown(&self) -> impl Iterator<Item = (Named, f64)> + use<> {
        self.all().filter_map(|(named, value)| Some((named, value?)))
    }

    pub(super) fn get(&self, named: Named) -> Option<f64> {
        self.shown().find(|(own, _)| own.dimension == named.dimension).map(|(_, value)| value)
    }

    fn serialize_as<S: Serializer>(
        &self,
        key: fn(Named) -> String,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        to.collect_map(self.all().map(|(named, value)| (key(named), value)))
    }

    pub(super) fn as_sd<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.serialize_as(|named| named.key_of("sd"), to)
    }

    pub(super) fn as_spread<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.serialize_as(|named| named.key_of("spread"), to)
    }

    pub(super) fn as_spread_sd<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.serialize_as(|named| named.key_of("spread_sd"), to)
    }

    pub(super) fn as_rate<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.serialize_as(|named| named.key_of("rate") + "_per_s", to)
    }
}
