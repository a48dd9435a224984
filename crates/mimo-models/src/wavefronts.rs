//! What each element sees of a path, beyond its response to a plane wave at the carrier.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Complex64, Error, Result, SPEED_OF_LIGHT, check};

use crate::{ArrayResponse, Direction, lead};

/// In wavelengths. Closer to a source than this, an amplitude that falls as 1/r means nothing.
const LEAST_DISTANCE: f64 = 1e-3;

/// Where the elements of one array are.
#[derive(Clone)]
pub(crate) struct PhaseCentres(Vec<[f64; 3]>);

/// A wave as it passes one array.
pub(crate) struct Wave {
    pub direction: Direction,
    /// In metres; `None` is a plane wave.
    pub distance: Option<f64>,
    /// In Hz.
    pub carrier: f64,
    pub has_spreading_loss: bool,
}

/// How one element's response differs from that to a plane wave at the carrier.
pub(crate) struct Passage {
    amplitude: f64,
    /// At the carrier, in cycles.
    phase: f64,
    /// How much earlier than the origin the element is reached, in seconds.
    lead: f64,
}

impl Passage {
    /// The factor on a tone that is `offset` Hz off the carrier.
    fn factor(&self, offset: f64) -> Complex64 {
        Complex64::from_polar(self.amplitude, TAU * (self.phase + offset * self.lead))
    }
}

/// How a path passes both arrays.
pub(crate) enum Passages {
    Separate {
        rx: Vec<Passage>,
        tx: Vec<Passage>,
    },
    /// For each pair of elements, column by column.
    Joint(Vec<Passage>),
}

impl Passages {
    /// Each entry's factor on the tone at this `offset`, column by column.
    pub fn factors(&self, offset: f64) -> Vec<Complex64> {
        let of = |passages: &[Passage]| Vec::from_iter(passages.iter().map(|it| it.factor(offset)));
        match self {
            Self::Joint(pairs) => of(pairs),
            Self::Separate { rx, tx } => {
                let received = of(rx);
                of(tx)
                    .into_iter()
                    .flat_map(|sent| received.iter().map(move |it| it * sent))
                    .collect()
            }
        }
    }
}

impl PhaseCentres {
    /// The position of each of these elements less that of each of the `others`. A wave straight from
    /// the others' origin passes these points as the waves from their elements pass ours.
    pub fn seen_from(&self, others: &Self) -> Self {
        let from = |&other: &[f64; 3]| {
            self.0.iter().map(move |own| std::array::from_fn(|k| own[k] - other[k]))
        };
        Self(others.0.iter().flat_map(from).collect())
    }

    /// `name` says which `array` it is.
    pub fn of(array: &dyn ArrayResponse, name: &'static str) -> Result<Self> {
        let Some(centres) = array.phase_centres() else {
            let fault = "has no known phase centres, which a wideband or spherical array model \
                         needs; give the positions of its elements";
            return Err(Error::Table { name, fault: fault.into() });
        };
        check_centres(&centres, array.elements())?;
        Ok(Self(centres))
    }

    /// For each element.
    pub fn passages(&self, wave: &Wave) -> Result<Vec<Passage>> {
        let unit = wave.direction.unit();
        let wavelength = SPEED_OF_LIGHT / wave.carrier;
        let distance = wave.distance.map(|metres| metres / wavelength);
        let passage = |&centre: &[f64; 3]| {
            let lead = lead(unit, distance.map_or(0.0, f64::recip), centre);
            let amplitude = match distance {
                Some(distance) if wave.has_spreading_loss => spreading(distance, distance - lead)?,
                _ => 1.0,
            };
            Ok(Passage { amplitude, phase: lead - dot(unit, centre), lead: lead / wave.carrier })
        };
        self.0.iter().map(passage).collect()
    }
}

/// Refuses `centres` that are not one finite point for each of so many `elements`.
pub(crate) fn check_centres(centres: &[[f64; 3]], elements: usize) -> Result<()> {
    check::that(
        "the number of phase centres",
        centres.len() as f64,
        centres.len() == elements,
        &format!("{elements}, one for each element"),
    )?;
    check::each("a phase centre's coordinate", centres.as_flattened(), check::finite)
}

/// The amplitude at an element over that at the origin, from their distances to the source in wavelengths.
fn spreading(to_origin: f64, to_element: f64) -> Result<f64> {
    check::that(
        "the distance from an element to a path's source, in wavelengths,",
        to_element,
        to_element >= LEAST_DISTANCE,
        &format!("{LEAST_DISTANCE} or more for a spreading loss"),
    )?;
    Ok(to_origin / to_element)
}
