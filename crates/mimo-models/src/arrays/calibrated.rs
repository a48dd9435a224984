//! The errors of an array's cables and amplifiers.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Result, check};

use super::{ArrayResponse, Direction, Field};

/// 300 dB; far above real use, and it keeps powers finite.
const MAX_FACTOR: f64 = 1e15;

/// An array with a factor on each element.
pub(crate) struct Calibrated {
    array: Arc<dyn ArrayResponse>,
    factors: Vec<Complex64>,
}

impl Calibrated {
    pub fn new(array: Arc<dyn ArrayResponse>, factors: &[Complex64]) -> Result<Self> {
        check::that(
            "the number of calibration factors",
            factors.len() as f64,
            factors.len() == array.elements(),
            &format!("{}, one for each element", array.elements()),
        )?;
        for factor in factors {
            check::within("the modulus of a calibration factor", factor.norm(), 0.0, MAX_FACTOR)?;
        }
        Ok(Self { array, factors: factors.to_vec() })
    }
}

impl ArrayResponse for Calibrated {
    fn elements(&self) -> usize {
        self.array.elements()
    }

    fn aperture(&self) -> f64 {
        self.array.aperture()
    }

    fn front(&self) -> [f64; 3] {
        self.array.front()
    }

    fn phase_centres(&self) -> Option<Vec<[f64; 3]>> {
        self.array.phase_centres()
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        self.array.respond(direction, out);
        for (field, factor) in out.iter_mut().zip(&self.factors) {
            *field = field.map(|component| component * factor);
        }
    }
}
