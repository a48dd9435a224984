//! Okumura's curves.

use fadekit_core_math::{Result, check};

use super::hata::area_gain_db;
use super::model::LinkRanges;
use super::{Environment, PathLoss, Terminals, Validity, free_space_db};

const RANGES: LinkRanges =
    LinkRanges { mhz: (150.0, 1920.0), base_height: (30.0, 1000.0), mobile_height: (1.0, 10.0) };

/// The heights in metres that the curves are drawn for.
const REFERENCE_BASE: f64 = 200.0;
const REFERENCE_MOBILE: f64 = 3.0;

const FREQUENCIES_MHZ: [f64; 11] =
    [100., 150., 200., 300., 500., 700., 900., 1000., 1500., 2000., 3000.];
const DISTANCES_KM: [f64; 11] = [1., 2., 5., 10., 20., 30., 40., 50., 60., 80., 100.];

/// The median attenuation over free space in dB, a row for each frequency.
const MEDIAN: [[f64; 11]; 11] = [
    [15.8, 18.6, 21.7, 24.7, 27.4, 31.2, 34.7, 38.2, 41.6, 47.7, 51.3],
    [16.2, 18.9, 22.3, 25.2, 27.9, 31.6, 35.3, 39.0, 42.6, 48.9, 52.5],
    [16.5, 19.3, 22.7, 25.6, 28.4, 32.0, 35.8, 39.7, 43.4, 49.8, 53.5],
    [17.0, 19.9, 23.4, 26.3, 29.1, 32.8, 36.8, 40.8, 44.8, 51.2, 55.0],
    [18.0, 21.1, 24.6, 27.6, 30.4, 34.2, 38.3, 42.6, 46.8, 53.3, 57.2],
    [18.9, 22.1, 25.7, 28.7, 31.5, 35.4, 39.5, 44.0, 48.4, 54.9, 59.0],
    [19.7, 23.0, 26.6, 29.7, 32.4, 36.4, 40.6, 45.2, 49.8, 56.3, 60.4],
    [20.1, 23.4, 27.1, 30.1, 32.9, 36.9, 41.1, 45.7, 50.4, 56.9, 61.1],
    [21.8, 25.4, 29.1, 32.1, 34.9, 39.0, 43.2, 48.1, 52.9, 59.4, 63.8],
    [23.3, 27.0, 30.8, 33.8, 36.6, 40.7, 44.9, 50.1, 55.0, 61.5, 66.0],
    [25.9, 29.7, 33.7, 36.7, 39.5, 43.5, 47.8, 53.3, 58.3, 64.8, 69.5],
];

/// Okumura et al.'s model, L = L_FS + A_mu(f, d) − G_b − G_m − G_area, for quasi-smooth terrain.
///
/// It holds for 150–1920 MHz, 1–100 km, base heights of 30–1000 m and mobile heights of 1–10 m. A_mu was
/// traced from a small copy of the published chart: allow ±0.5 dB, and 2 dB against textbook
/// readings. The area gain is Hata's fit unless given.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Environment, Terminals, Okumura, PathLoss};
///
/// let model = Okumura::new(Terminals::new(900e6, 100.0, 10.0)?, Environment::MediumCity).with_area_gain(9.0)?;
/// assert!((model.loss_db(50e3)? - 157.28).abs() < 0.005);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Okumura {
    terminals: Terminals,
    area_gain_db: f64,
}

impl Okumura {
    /// The model; both kinds of city have no area gain.
    pub fn new(terminals: Terminals, environment: Environment) -> Self {
        Self { terminals, area_gain_db: area_gain_db(environment, terminals.mhz()) }
    }

    /// With your own reading of G_area.
    pub fn with_area_gain(self, gain_db: f64) -> Result<Self> {
        Ok(Self { area_gain_db: check::finite("the area gain", gain_db)?, ..self })
    }
}

/// Linear in the logarithm of x; the outer stretches run on beyond the table.
fn interpolate(nodes: &[f64; 11], x: f64, value: impl Fn(usize) -> f64) -> f64 {
    let k = nodes[1..nodes.len() - 1].partition_point(|&node| node < x);
    value(k) + (value(k + 1) - value(k)) * (x / nodes[k]).ln() / (nodes[k + 1] / nodes[k]).ln()
}

impl PathLoss for Okumura {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let Terminals { frequency, base_height, mobile_height } = self.terminals;
        let median = interpolate(&FREQUENCIES_MHZ, self.terminals.mhz(), |row| {
            interpolate(&DISTANCES_KM, distance / 1e3, |k| MEDIAN[row][k])
        });
        let slope = if mobile_height <= REFERENCE_MOBILE { 10.0 } else { 20.0 };
        let mobile_gain = slope * (mobile_height / REFERENCE_MOBILE).log10();
        Ok(free_space_db(frequency, distance)? + median
            - 20.0 * (base_height / REFERENCE_BASE).log10()
            - mobile_gain
            - self.area_gain_db)
    }

    fn validity(&self) -> Validity {
        Validity::new("Okumura's model", 1e3, 1e5).link(self.terminals, RANGES)
    }
}
