//! The names and units of a path's six dimensions, in files, JSON and plots.

use fadekit_mimo_models::Dimension;

#[derive(Clone, Copy)]
pub struct Named {
    pub dimension: Dimension,
    pub name: &'static str,
    /// As it ends a key.
    pub unit: &'static str,
    /// From the libraries' unit to that one.
    pub scale: f64,
    title: &'static str,
    symbol: &'static str,
}

const fn angle(dimension: Dimension, name: &'static str, title: &'static str) -> Named {
    Named { dimension, name, unit: "deg", scale: 180.0 / std::f64::consts::PI, title, symbol: "°" }
}

pub const DELAY: Named = Named {
    dimension: Dimension::Delay,
    name: "delay",
    unit: "ns",
    scale: 1e9,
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
    /// `delay_ns`, or with a `part` such as `_spread`, `delay_spread_ns`.
    pub fn key(&self, part: &str) -> String {
        format!("{}{part}_{}", self.name, self.unit)
    }

    pub fn title(&self) -> &'static str {
        self.title
    }

    /// For an axis.
    pub fn label(&self) -> String {
        format!("{} ({})", self.title, self.symbol)
    }

    /// For a column.
    pub fn heading(&self) -> String {
        format!("{} ({})", self.name, self.symbol)
    }
}

/// The key of each coupling, and its two dimensions.
pub fn pairs() -> impl Iterator<Item = (String, Dimension, Dimension)> {
    const ORDER: [Named; 6] = [AOA, ZOA, AOD, ZOD, DELAY, DOPPLER];
    (0..6).flat_map(|i| {
        ORDER[i + 1..].iter().map(move |b| {
            (format!("{}_{}", ORDER[i].name, b.name), ORDER[i].dimension, b.dimension)
        })
    })
}
