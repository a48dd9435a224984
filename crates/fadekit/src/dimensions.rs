//! The names and units of a path's six dimensions, in files, JSON and plots.

use fadekit_mimo_models::Dimension;

use crate::units::{DEGREES_PER_RADIAN, NS_PER_SECOND};

#[derive(Clone, Copy)]
pub struct Named {
    pub dimension: Dimension,
    pub name: &'static str,
    /// As it ends a key.
    unit: &'static str,
    /// From the libraries' unit to that one.
    pub scale: f64,
    pub title: &'static str,
    symbol: &'static str,
}

const fn angle(dimension: Dimension, name: &'static str, title: &'static str) -> Named {
    Named { dimension, name, unit: "deg", scale: DEGREES_PER_RADIAN, title, symbol: "°" }
}

pub const DELAY: Named = Named {
    dimension: Dimension::Delay,
    name: "delay",
    unit: "ns",
    scale: NS_PER_SECOND,
    title: "Delay",
    symbol: "ns",
};
pub const AOA: Named = angle(Dimension::ArrivalAzimuth, "aoa", "Azimuth of arrival");
pub const ZOA: Named = angle(Dimension::ArrivalZenith, "zoa", "Zenith of arrival");
pub const AOD: Named = angle(Dimension::DepartureAzimuth, "aod", "Azimuth of departure");
pub const ZOD: Named = angle(Dimension::DepartureZenith, "zod", "Zenith of departure");
pub const DOPPLER: Named = Named {
    dimension: Dimension::Doppler,
    name: "doppler",
    unit: "hz",
    scale: 1.0,
    title: "Doppler shift",
    symbol: "Hz",
};
pub const ALL: [Named; 6] = [DELAY, AOA, ZOA, AOD, ZOD, DOPPLER];

impl Named {
    /// Such as `delay_ns`.
    pub fn key(&self) -> String {
        format!("{}_{}", self.name, self.unit)
    }

    /// With a `figure` such as `spread`, `delay_spread_ns`.
    pub fn key_of(&self, figure: &str) -> String {
        format!("{}_{figure}_{}", self.name, self.unit)
    }

    /// For an axis.
    pub fn label(&self) -> String {
        format!("{} ({})", self.title, self.symbol)
    }

    /// For a column.
    pub fn heading(&self) -> String {
        format!("{} ({})", self.name, self.symbol)
    }

    pub fn spread_heading(&self) -> String {
        format!("{} spread ({})", self.name, self.symbol)
    }
}

/// Two dimensions that may be coupled.
#[derive(Clone, Copy)]
pub struct Pair {
    pub first: Named,
    pub second: Named,
}

impl Pair {
    /// Each pair once, in the order in which keys name its two.
    pub fn all() -> impl Iterator<Item = Self> {
        const ORDER: &[Named] = &[AOA, ZOA, AOD, ZOD, DELAY, DOPPLER];
        ORDER.iter().enumerate().flat_map(|(k, &first)| {
            ORDER[k + 1..].iter().map(move |&second| Self { first, second })
        })
    }

    /// Such as `aoa_delay`.
    pub fn key(&self) -> String {
        format!("{}_{}", self.first.name, self.second.name)
    }

    pub fn reversed(self) -> Self {
        Self { first: self.second, second: self.first }
    }

    pub fn dimensions(&self) -> (Dimension, Dimension) {
        (self.first.dimension, self.second.dimension)
    }
}
