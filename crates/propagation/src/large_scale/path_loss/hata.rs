//! Hata's formulas for Okumura's curves, and COST 231's extension of them.

use fadekit_core_math::{Result, check};

use super::model::LinkRanges;
use super::{Environment, PathLoss, Terminals, Validity};

const RANGES: LinkRanges =
    LinkRanges { mhz: (150.0, 1500.0), base_height: (30.0, 200.0), mobile_height: (1.0, 10.0) };

/// Hata's model, L = 69.55 + 26.16 log f − 13.82 log h_b − a(h_m) + (44.9 − 6.55 log h_b) log d − G_area,
/// with f in MHz and d in km.
///
/// It holds for 150–1500 MHz, 1–20 km, base heights of 30–200 m and mobile heights of 1–10 m. The
/// large-city term a is not defined between 200 and 400 MHz, and changes form at 300 MHz here.
/// [`PathLoss`] has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hata {
    terminals: Terminals,
    environment: Environment,
}

impl Hata {
    /// The model.
    pub fn new(terminals: Terminals, environment: Environment) -> Self {
        Self { terminals, environment }
    }
}

/// COST 231's extension to 1500–2000 MHz, which begins 46.3 + 33.9 log f.
///
/// A large city adds 3 dB and keeps the medium city's a(h_m). COST 231 treats suburbs as a medium
/// city, and has no open areas: those take Hata's area gain and count as extrapolation.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Cost231Hata, Environment, Terminals, PathLoss};
///
/// let model = Cost231Hata::new(Terminals::new(1800e6, 30.0, 1.5)?, Environment::LargeCity);
/// assert!((model.loss_db(1000.0)? - 139.20).abs() < 0.005);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost231Hata {
    terminals: Terminals,
    area_gain_db: f64,
}

impl Cost231Hata {
    /// The model.
    pub fn new(terminals: Terminals, environment: Environment) -> Self {
        let area_gain_db = match environment {
            Environment::LargeCity => -3.0,
            Environment::Suburban => 0.0,
            other => area_gain_db(other, terminals.mhz()),
        };
        Self { terminals, area_gain_db }
    }
}

/// G_area.
pub(super) fn area_gain_db(environment: Environment, mhz: f64) -> f64 {
    let open = 4.78 * mhz.log10().powi(2) - 18.33 * mhz.log10() + 40.94;
    match environment {
        Environment::LargeCity | Environment::MediumCity => 0.0,
        Environment::Suburban => 2.0 * (mhz / 28.0).log10().powi(2) + 5.4,
        Environment::QuasiOpen => open - 5.0,
        Environment::Open => open,
    }
}

/// a(h_m) of a small or medium city.
fn medium_city_mobile_gain(terminals: Terminals) -> f64 {
    (1.1 * terminals.mhz().log10() - 0.7) * terminals.mobile_height
        - (1.56 * terminals.mhz().log10() - 0.8)
}

/// a(h_m) of a large city from 400 MHz on.
pub(super) fn large_city_mobile_gain(terminals: Terminals) -> f64 {
    3.2 * (11.75 * terminals.mobile_height).log10().powi(2) - 4.97
}

/// The terms in h_b and d, which both models share.
fn base_and_distance(terminals: Terminals, distance: f64) -> Result<f64> {
    let base = terminals.base_height.log10();
    Ok((44.9 - 6.55 * base) * (check::positive("the distance", distance)? / 1e3).log10()
        - 13.82 * base)
}

impl PathLoss for Hata {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let terminals = self.terminals;
        let mobile_gain = match self.environment {
            Environment::LargeCity if terminals.mhz() <= 300.0 => {
                8.29 * (1.54 * terminals.mobile_height).log10().powi(2) - 1.1
            }
            Environment::LargeCity => large_city_mobile_gain(terminals),
            _ => medium_city_mobile_gain(terminals),
        };
        Ok(69.55 + 26.16 * terminals.mhz().log10() - mobile_gain
            + base_and_distance(terminals, distance)?
            - area_gain_db(self.environment, terminals.mhz()))
    }

    fn validity(&self) -> Validity {
        Validity::new("Hata's model", 1e3, 2e4).link(self.terminals, RANGES)
    }
}

impl PathLoss for Cost231Hata {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        Ok(46.3 + 33.9 * self.terminals.mhz().log10() - medium_city_mobile_gain(self.terminals)
            + base_and_distance(self.terminals, distance)?
            - self.area_gain_db)
    }

    fn validity(&self) -> Validity {
        Validity::new("the COST 231 Hata model", 1e3, 2e4)
            .link(self.terminals, LinkRanges { mhz: (1500.0, 2000.0), ..RANGES })
            .and("an area gain in dB", self.area_gain_db, (-3.0, 0.0))
    }
}
