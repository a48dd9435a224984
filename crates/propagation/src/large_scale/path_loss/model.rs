//! The trait of every path loss model.

use fadekit_core_math::{Error, Result, check};

use super::Terminals;

/// A loss in dB against the ground distance in metres.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Environment, Extrapolated, Hata, Terminals, PathLoss};
///
/// let hata = Hata::new(Terminals::new(900e6, 100.0, 2.0)?, Environment::MediumCity);
/// assert!((hata.loss_db(4000.0)? - 137.05).abs() < 0.005);
/// assert!(hata.loss_db(500.0).is_err() && Extrapolated(hata).loss_db(500.0).is_ok());
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub trait PathLoss: Send + Sync {
    /// The model's formula, whatever its validity. Implement this, and call [`loss_db`](Self::loss_db).
    fn formula_db(&self, distance: f64) -> Result<f64>;

    /// Where the model holds; by default everywhere.
    fn validity(&self) -> Validity {
        Validity::new("the model", 0.0, f64::INFINITY)
    }

    /// The loss at `distance` > 0; refused outside the model's validity.
    fn loss_db(&self, distance: f64) -> Result<f64> {
        self.validity().check(check::positive("the distance", distance)?)?;
        check::representable("the path loss", self.formula_db(distance)?)
    }
}

/// The distances that a model holds for, and whether its other parameters are in range.
#[derive(Clone, Debug, PartialEq)]
pub struct Validity {
    model: &'static str,
    distances: (f64, f64),
    fault: Option<Error>,
}

/// The (low, high) that a model holds for, of each property of the [`Terminals`].
#[derive(Clone, Copy)]
pub(super) struct LinkRanges {
    pub mhz: (f64, f64),
    pub base_height: (f64, f64),
    pub mobile_height: (f64, f64),
}

impl Validity {
    /// `model` holds from `nearest` to `farthest`, in metres.
    pub fn new(model: &'static str, nearest: f64, farthest: f64) -> Self {
        Self { model, distances: (nearest, farthest), fault: None }
    }

    /// It also needs the parameter `name` to have its `value` in the range (low, high), ends included.
    pub fn and(self, name: &'static str, value: f64, (low, high): (f64, f64)) -> Self {
        let fault = (!(low..=high).contains(&value)).then_some(Error::OutsideValidity {
            model: self.model,
            name,
            value,
            low,
            high,
        });
        Self { fault: self.fault.or(fault), ..self }
    }

    pub(super) fn frequency(self, frequency: f64, range_mhz: (f64, f64)) -> Self {
        self.and("a frequency in MHz", frequency / 1e6, range_mhz)
    }

    pub(super) fn link(self, terminals: Terminals, ranges: LinkRanges) -> Self {
        self.frequency(terminals.frequency, ranges.mhz)
            .and("a base height in m", terminals.base_height, ranges.base_height)
            .and("a mobile height in m", terminals.mobile_height, ranges.mobile_height)
    }

    /// The nearest and the farthest distance.
    pub fn distances(&self) -> (f64, f64) {
        self.distances
    }

    /// Refuses a `distance`, or any other parameter, that is out of range.
    pub fn check(self, distance: f64) -> Result<()> {
        let range = self.distances;
        self.and("a distance in m", distance, range).fault.map_or(Ok(()), Err)
    }
}

/// A model that is told to extrapolate beyond its validity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extrapolated<M>(pub M);

impl<M: PathLoss> PathLoss for Extrapolated<M> {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        self.0.formula_db(distance)
    }
}

fadekit_core_math::for_pointers!(PathLoss {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        (**self).formula_db(distance)
    }

    fn validity(&self) -> Validity {
        (**self).validity()
    }
});
