//! The path loss of IEEE 802.11n.

use fadekit_core_math::{Result, SPEED_OF_LIGHT, check};

use super::{PathLoss, Validity, free_space_db};

/// The indoor models of IEEE 802.11n (TGn).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum TgnModel {
    /// Flat fading.
    A,
    /// A home.
    B,
    /// A small office.
    C,
    /// A typical office.
    D,
    /// A large office.
    E,
    /// A large space, indoors or out.
    F,
}

/// Free space up to the model's breakpoint, and 35 dB a decade beyond.
///
/// It is taken to hold from 2 to 7.125 GHz, around the bands that it was made for.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{PathLoss, Tgn, TgnModel};
///
/// let model = Tgn::new(TgnModel::D, 5.25e9)?;
/// assert!((model.loss_db(100.0)? - model.loss_db(10.0)? - 35.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tgn {
    model: TgnModel,
    frequency: f64,
}

impl Tgn {
    /// At this `frequency` > 0 in Hz.
    pub fn new(model: TgnModel, frequency: f64) -> Result<Self> {
        Ok(Self { model, frequency: check::positive("the frequency", frequency)? })
    }

    /// The distance up to which there is a line of sight.
    pub fn breakpoint(&self) -> f64 {
        match self.model {
            TgnModel::A | TgnModel::B | TgnModel::C => 5.0,
            TgnModel::D => 10.0,
            TgnModel::E => 20.0,
            TgnModel::F => 30.0,
        }
    }

    /// The standard deviation of the shadowing at `distance` > 0.
    pub fn sigma_db(&self, distance: f64) -> Result<f64> {
        let near = check::positive("the distance", distance)? < self.breakpoint();
        Ok(match self.model {
            _ if near => 3.0,
            TgnModel::A | TgnModel::B => 4.0,
            TgnModel::C | TgnModel::D => 5.0,
            TgnModel::E | TgnModel::F => 6.0,
        })
    }
}

impl PathLoss for Tgn {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let near = check::positive("the distance", distance)?.min(self.breakpoint());
        Ok(free_space_db(self.frequency, near)? + 35.0 * (distance / near).log10())
    }

    fn validity(&self) -> Validity {
        Validity::new("the 802.11n model", SPEED_OF_LIGHT / self.frequency, f64::INFINITY)
            .frequency(self.frequency, (2000.0, 7125.0))
    }
}
