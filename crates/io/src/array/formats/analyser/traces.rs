//! Joins the columns of a block into complex traces.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, db_to_power};

use super::heading::{Heading, Quantity, TraceName};
use crate::array::{Remark, RemarkKind};

/// Frequencies without a unit are in Hz if they reach this. Lower ones could be in any unit.
const SURELY_HZ: f64 = 1e7;
/// Room for the rounding of a full turn in radians.
const MOST_RADIANS: f64 = TAU + 0.01;

/// The columns of one trace, by their places.
pub(super) struct Columns {
    pub name: TraceName,
    frequency: usize,
    /// The real part or the magnitude.
    first: Option<(Quantity, usize)>,
    /// The imaginary part or the phase.
    second: Option<(Quantity, usize)>,
}

pub(super) struct Trace {
    pub name: TraceName,
    pub frequencies: Vec<f64>,
    /// Whether those are in Hz, and not in a unit that is unknown.
    pub is_in_hz: bool,
    pub values: Vec<Complex64>,
    pub has_phase: bool,
    pub remarks: Vec<Remark>,
}

fn is_cartesian(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::Real | Quantity::Imaginary)
}

impl Columns {
    /// Of each trace that has at least a magnitude. Each takes the last frequencies to its left,
    /// or else the first.
    pub fn of(headings: &[Heading]) -> Vec<Self> {
        let mut traces: Vec<Self> = Vec::new();
        let mut frequency = headings.iter().position(Heading::is_frequency).unwrap_or(0);
        for (place, heading) in headings.iter().enumerate() {
            match heading {
                Heading::Frequency(_) => frequency = place,
                &Heading::Trace { ref name, quantity } => {
                    // A bare `Phase` belongs to the trace before it.
                    let is_bare = *name == TraceName::Words(String::new());
                    let found =
                        traces.iter_mut().rev().find(|trace| is_bare || trace.name == *name);
                    if !found.is_some_and(|trace| trace.take(quantity, place)) {
                        let mut trace =
                            Self { name: name.clone(), frequency, first: None, second: None };
                        trace.take(quantity, place);
                        traces.push(trace);
                    }
                }
                _ => {}
            }
        }
        traces.retain(|trace| match trace.first {
            Some((Quantity::Real, _)) => trace.second.is_some(),
            first => first.is_some(),
        });
        traces
    }

    /// Takes the column at this `place`, if its `quantity` is what the trace lacks.
    fn take(&mut self, quantity: Quantity, place: usize) -> bool {
        let is_first = matches!(quantity, Quantity::Real | Quantity::Db | Quantity::Magnitude);
        let (own, other) =
            if is_first { (&mut self.first, self.second) } else { (&mut self.second, self.first) };
        let fits = own.is_none()
            && other.is_none_or(|(other, _)| is_cartesian(other) == is_cartesian(quantity));
        if fits {
            *own = Some((quantity, place));
        }
        fits
    }

    pub fn is_complex(&self) -> bool {
        self.second.is_some()
    }

    /// From the block's `headings` and the `numbers` under each.
    pub fn trace(&self, headings: &[Heading], numbers: &[Vec<f64>]) -> Option<Trace> {
        // Beside a longer sweep, a shorter one has empty cells.
        let stimulus = &numbers[self.frequency];
        let column = |place: usize| {
            let rows = numbers[place].iter().zip(stimulus);
            Vec::from_iter(rows.filter(|(_, f)| f.is_finite()).map(|(&number, _)| number))
        };
        let mut remarks = Vec::new();
        let frequencies = column(self.frequency);
        let unit_hz = match headings[self.frequency] {
            Heading::Frequency(Some(unit_hz)) => Some(unit_hz),
            _ => frequencies.iter().any(|&f| f >= SURELY_HZ).then_some(1.0),
        };
        if unit_hz.is_none() {
            remarks.push(assumed("the frequencies have no unit, and are not used"));
        }

        let (quantity, place) = self.first?;
        let first = column(place);
        let second = self.second.map(|(quantity, place)| (quantity, column(place)));
        // An analyser fills the second column of a trace in a rectangular format with zeros.
        let second = second.filter(|(quantity, numbers)| {
            is_cartesian(*quantity) || numbers.iter().any(|&x| x != 0.0)
        });
        let values = match &second {
            Some((Quantity::Imaginary, imaginary)) => {
                first.iter().zip(imaginary).map(|(&re, &im)| Complex64::new(re, im)).collect()
            }
            Some((unit, phases)) => {
                let radians = radians_in(*unit, phases, &mut remarks);
                let polar = magnitudes(quantity, first, &mut remarks).into_iter().zip(phases);
                polar.map(|(size, phase)| Complex64::from_polar(size, phase * radians)).collect()
            }
            None => {
                magnitudes(quantity, first, &mut remarks).into_iter().map(Complex64::from).collect()
            }
        };
        Some(Trace {
            name: self.name.clone(),
            frequencies: frequencies.iter().map(|f| f * unit_hz.unwrap_or(1.0)).collect(),
            is_in_hz: unit_hz.is_some(),
            values,
            has_phase: second.is_some(),
            remarks,
        })
    }
}

fn assumed(seen: &str) -> Remark {
    Remark::new(RemarkKind::AssumedUnit, seen.into())
}

fn magnitudes(quantity: Quantity, numbers: Vec<f64>, remarks: &mut Vec<Remark>) -> Vec<f64> {
    if quantity != Quantity::Db {
        if !numbers.iter().any(|&size| size < 0.0) {
            return numbers;
        }
        remarks.push(assumed(
            "the magnitudes have no unit, and are taken as dB, since some are negative",
        ));
    }
    numbers.into_iter().map(|level_db| db_to_power(level_db / 2.0)).collect()
}

/// The radians in one unit of these `phases`.
fn radians_in(unit: Quantity, phases: &[f64], remarks: &mut Vec<Remark>) -> f64 {
    let is_within_a_turn = !phases.iter().any(|phase| phase.abs() > MOST_RADIANS);
    let wraps_as_degrees =
        phases.array_windows().any(|[before, after]| (after - before).abs() > 180.0);
    match unit {
        Quantity::Radians => return 1.0,
        Quantity::Phase if is_within_a_turn => {
            remarks.push(assumed(
                "the phases have no unit, and are taken as radians, since none is beyond 2π",
            ));
            return 1.0;
        }
        Quantity::Phase if !wraps_as_degrees => {
            remarks.push(assumed("the phases have no unit, and are taken as degrees"));
        }
        _ => {}
    }
    1f64.to_radians()
}
