//! The path loss of 3GPP TR 38.901.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::{Result, check};
use rand::{Rng, RngExt};

use super::hata::large_city_mobile_gain;
use super::model::LinkRanges;
use super::{PathLoss, Terminals, Validity};
use crate::large_scale::shadowing::{Gudmundson, Shadowing};

/// The scenarios of TR 38.901.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Scenario {
    /// Rural macrocell: 10 m–10 km (5 km without a line of sight), base 10–150 m, mobile 1–10 m, up to 30 GHz.
    Rma,
    /// Urban macrocell: 10 m–5 km, base 25 m, mobile 1.5–22.5 m.
    Uma,
    /// Urban street canyon: 10 m–5 km, base 10 m, mobile 1.5–22.5 m.
    Umi,
    /// Indoor mixed office: a direct distance of 1–150 m.
    InhMixed,
    /// Indoor open office, which differs only in its probability of a line of sight.
    InhOpen,
}

impl Scenario {
    /// The scenario's usual base height.
    pub fn base_height(self) -> f64 {
        match self {
            Self::Rma => 35.0,
            Self::Uma => 25.0,
            Self::Umi => 10.0,
            Self::InhMixed | Self::InhOpen => 3.0,
        }
    }
}

/// Tables 7.4.1-1 and 7.4.2-1 of TR 38.901, for 0.5–100 GHz and outdoor or all-indoor links.
///
/// Breakpoints use the exact speed of light where the report rounds it, which moves the loss by
/// less than 0.01 dB.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Terminals, PathLoss, Scenario, Tr38901};
///
/// let model = Tr38901::new(Scenario::Uma, Terminals::new(5e9, 25.0, 1.5)?, false);
/// assert!((model.loss_db(100.0)? - 106.136).abs() < 0.0005);
/// assert!((model.line_of_sight_probability(100.0)? - 0.3477).abs() < 0.00005);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tr38901 {
    scenario: Scenario,
    terminals: Terminals,
    line_of_sight: bool,
    building_height: f64,
    street_width: f64,
    environment_height: f64,
}

impl Tr38901 {
    /// With or without a `line_of_sight`. Rural buildings are 5 m high and streets 20 m wide, and the
    /// urban environment height is 1 m.
    pub fn new(scenario: Scenario, terminals: Terminals, line_of_sight: bool) -> Self {
        Self {
            scenario,
            terminals,
            line_of_sight,
            building_height: 5.0,
            street_width: 20.0,
            environment_height: 1.0,
        }
    }

    /// With other rural buildings and streets; the model holds for 5–50 m of each.
    pub fn with_buildings(self, height: f64, street_width: f64) -> Result<Self> {
        Ok(Self {
            building_height: check::positive("the building height", height)?,
            street_width: check::positive("the street width", street_width)?,
            ..self
        })
    }

    /// One random link at `distance`: with a line of sight or not, and in UMa with a random environment height.
    pub fn draw_link(self, distance: f64, rng: &mut dyn Rng) -> Result<Self> {
        let line_of_sight = rng.random::<f64>() < self.line_of_sight_probability(distance)?;
        // The heights 12, 15, … up to 1.5 m below the mobile. There are none below 13.5 m.
        let choices = ((self.terminals.mobile_height - 10.5) / 3.0).floor();
        let raised =
            choices >= 1.0 && rng.random::<f64>() * (1.0 + self.high_mobile_term(distance)) > 1.0;
        let environment_height =
            if raised { 12.0 + 3.0 * (rng.random::<f64>() * choices).floor() } else { 1.0 };
        Ok(Self { line_of_sight, environment_height, ..self })
    }

    /// The report's C(d, h_UT), which is zero outside UMa.
    fn high_mobile_term(&self, d: f64) -> f64 {
        let height = ((self.terminals.mobile_height - 13.0) / 10.0).max(0.0).powf(1.5);
        if self.scenario == Scenario::Uma && d > 18.0 {
            height * 1.25 * (d / 100.0 * (-d / 450.0).exp()).powi(3)
        } else {
            0.0
        }
    }

    /// The probability of a line of sight at the ground `distance` > 0.
    pub fn line_of_sight_probability(&self, distance: f64) -> Result<f64> {
        let d = check::positive("the distance", distance)?;
        let urban = |reach: f64| {
            if d <= 18.0 { 1.0 } else { 18.0 / d + (1.0 - 18.0 / d) * (-d / reach).exp() }
        };
        let probability: f64 = match self.scenario {
            Scenario::Rma => ((10.0 - d) / 1000.0).exp(),
            Scenario::Uma => urban(63.0) * (1.0 + self.high_mobile_term(d)),
            Scenario::Umi => urban(36.0),
            Scenario::InhMixed if d < 6.5 => ((1.2 - d) / 4.7).exp(),
            Scenario::InhMixed => 0.32 * ((6.5 - d) / 32.6).exp(),
            Scenario::InhOpen if d <= 49.0 => ((5.0 - d) / 70.8).exp(),
            Scenario::InhOpen => 0.54 * ((49.0 - d) / 211.7).exp(),
        };
        Ok(probability.min(1.0))
    }

    /// The shadowing at `distance` > 0.
    pub fn shadowing(&self, distance: f64) -> Result<Shadowing<Gudmundson>> {
        let far = check::positive("the distance", distance)? > self.breakpoint();
        let (sigma_db, correlation_distance) = match self.scenario {
            Scenario::Rma if self.line_of_sight => (if far { 6.0 } else { 4.0 }, 37.0),
            Scenario::Rma => (8.0, 120.0),
            Scenario::Uma if self.line_of_sight => (4.0, 37.0),
            Scenario::Uma => (6.0, 50.0),
            Scenario::Umi if self.line_of_sight => (4.0, 10.0),
            Scenario::Umi => (7.82, 13.0),
            Scenario::InhMixed | Scenario::InhOpen if self.line_of_sight => (3.0, 10.0),
            Scenario::InhMixed | Scenario::InhOpen => (8.03, 6.0),
        };
        Shadowing::new(sigma_db, Gudmundson::new(correlation_distance)?)
    }

    /// The report's d_BP in RMa, and its d′_BP elsewhere.
    fn breakpoint(&self) -> f64 {
        let Terminals { base_height: base, mobile_height: mobile, .. } = self.terminals;
        let floor = self.environment_height;
        let heights = match self.scenario {
            Scenario::Rma => TAU * base * mobile,
            _ => 4.0 * (base - floor) * (mobile - floor),
        };
        heights / self.terminals.wavelength()
    }
}

impl PathLoss for Tr38901 {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let Terminals { frequency, base_height: base, mobile_height: mobile } = self.terminals;
        let ghz = frequency / 1e9;
        let direct = check::positive("the distance", distance)?.hypot(base - mobile);
        let breakpoint = self.breakpoint();
        // The table's log₁₀ d_3D and log₁₀ f_c.
        let d = direct.log10();
        let f = ghz.log10();
        // Beyond the breakpoint the slope is 40 dB a decade, and the two stretches meet there.
        let urban = |constant: f64, slope: f64| {
            constant
                + slope * d
                + 20.0 * f
                + (40.0 - slope) * (d - breakpoint.hypot(base - mobile).log10()).max(0.0)
        };
        let (clear, obstructed) = match self.scenario {
            Scenario::Rma => {
                let h = self.building_height;
                let clutter = self.building_height.powf(1.72);
                let near = |x: f64| {
                    20.0 * (40.0 * PI * x * ghz / 3.0).log10()
                        + (0.03 * clutter).min(10.0) * x.log10()
                        - (0.044 * clutter).min(14.77)
                        + 0.002 * x * h.log10()
                };
                let surroundings = 161.04 - 7.1 * self.street_width.log10() + 7.5 * h.log10()
                    - (24.37 - 3.7 * (h / base).powi(2)) * base.log10();
                let clear = if distance <= breakpoint {
                    near(direct)
                } else {
                    near(breakpoint) + 40.0 * (direct / breakpoint).log10()
                };
                let obstructed = surroundings + (43.42 - 3.1 * base.log10()) * (d - 3.0) + 20.0 * f
                    - large_city_mobile_gain(self.terminals);
                (clear, obstructed)
            }
            Scenario::Uma => {
                (urban(28.0, 22.0), 13.54 + 39.08 * d + 20.0 * f - 0.6 * (mobile - 1.5))
            }
            Scenario::Umi => (urban(32.4, 21.0), 22.4 + 35.3 * d + 21.3 * f - 0.3 * (mobile - 1.5)),
            Scenario::InhMixed | Scenario::InhOpen => {
                (32.4 + 17.3 * d + 20.0 * f, 17.3 + 38.3 * d + 24.9 * f)
            }
        };
        Ok(if self.line_of_sight { clear } else { clear.max(obstructed) })
    }

    fn validity(&self) -> Validity {
        let terminals = self.terminals;
        let base = self.scenario.base_height();
        let rural = LinkRanges {
            mhz: (500.0, 3e4),
            base_height: (10.0, 150.0),
            mobile_height: (1.0, 10.0),
        };
        let urban =
            LinkRanges { mhz: (500.0, 1e5), base_height: (base, base), mobile_height: (1.5, 22.5) };
        match self.scenario {
            Scenario::Rma => {
                Validity::new("TR 38.901 RMa", 10.0, if self.line_of_sight { 1e4 } else { 5e3 })
                    .link(terminals, rural)
                    .and("a building height in m", self.building_height, (5.0, 50.0))
                    .and("a street width in m", self.street_width, (5.0, 50.0))
            }
            Scenario::Uma => Validity::new("TR 38.901 UMa", 10.0, 5e3).link(terminals, urban),
            Scenario::Umi => Validity::new("TR 38.901 UMi", 10.0, 5e3).link(terminals, urban),
            Scenario::InhMixed | Scenario::InhOpen => {
                let ground = |direct: f64| {
                    (direct * direct - (terminals.base_height - terminals.mobile_height).powi(2))
                        .max(0.0)
                        .sqrt()
                };
                Validity::new("TR 38.901 InH", ground(1.0), ground(150.0))
                    .frequency(terminals.frequency, (500.0, 1e5))
            }
        }
    }
}
