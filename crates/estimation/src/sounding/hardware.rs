//! How the elements differ from what the sounder says of them.

use fadekit_core_math::Complex64;

use super::parameters::{End, PerEnd};

/// The complex gain of each element, at each end that has any but 1. A dead element has 0.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Hardware(PerEnd<Option<Vec<Complex64>>>);

impl Hardware {
    pub fn gains(&self, end: End) -> Option<&[Complex64]> {
        self.0[end].as_deref()
    }

    pub fn gain(&self, end: End, element: usize) -> Complex64 {
        self.gains(end).map_or(Complex64::ONE, |gains| gains[element])
    }

    pub fn is_dead(&self, end: End, element: usize) -> bool {
        self.gain(end, element) == Complex64::ZERO
    }

    pub fn dead(&self, end: End) -> Vec<usize> {
        let elements = self.gains(end).map_or(0, <[Complex64]>::len);
        (0..elements).filter(|&element| self.is_dead(end, element)).collect()
    }

    pub fn set_gains(&mut self, end: End, gains: Vec<Complex64>) {
        self.0[end] = Some(gains);
    }

    /// With those elements left out too that are dead in an `other`.
    pub fn without_dead_of(&self, other: &Self) -> Self {
        let mut own = self.clone();
        for end in End::BOTH {
            let elements = other.gains(end).map_or(0, <[Complex64]>::len);
            other.dead(end).into_iter().for_each(|element| own.leave_out(end, element, elements));
        }
        own
    }

    /// Leaves out one `element` of so many `elements`.
    pub fn leave_out(&mut self, end: End, element: usize, elements: usize) {
        self.0[end].get_or_insert_with(|| vec![Complex64::ONE; elements])[element] =
            Complex64::ZERO;
    }
}
