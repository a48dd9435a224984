//! Named dimensions as axes, and their coordinate variables as frequencies and times.

use std::path::Path;
use std::sync::Arc;

use super::attributes::Attributes;
use crate::array::units::{hertz_in, seconds_in};
use crate::array::{Array, Axis, Layout, Variable};

/// The coordinates of a longer dimension are not read: that would slow down the opening of the file.
const MOST_COORDINATES: usize = 1 << 24;

#[derive(Clone)]
pub(crate) struct Dimension {
    axis: Option<Axis>,
    /// In Hz or in seconds.
    coordinates: Option<Arc<[f64]>>,
}

impl Dimension {
    pub fn named(name: &str) -> Self {
        let axis = match name.to_lowercase().as_str() {
            "frequency" => Some(Axis::Freq),
            "complex" => Some(Axis::Part),
            other => other.parse().ok(),
        };
        Self { axis, coordinates: None }
    }

    /// With the values of its coordinate variable, a `vector` with these `attributes` in the file at
    /// `path`. Without a unit they may be mere indices, and are not taken.
    pub fn with_coordinates(self, vector: &Variable, attributes: &Attributes, path: &Path) -> Self {
        // A time's unit may go on, as in "seconds since 2024-05-01".
        let unit = attributes.text("units").and_then(|units| units.split_whitespace().next());
        let factor = match self.axis {
            Some(Axis::Freq) => unit.and_then(hertz_in),
            Some(Axis::Time) => unit.and_then(seconds_in),
            _ => None,
        };
        let coordinates =
            factor.filter(|_| vector.elements() <= MOST_COORDINATES).and_then(|factor| {
                let values = real_values(vector, path)
                    .filter(|values| values.iter().all(|value| value.is_finite()))?;
                // A date counts from so long ago that its steps would lose their digits.
                let origin = if self.axis == Some(Axis::Time) { *values.first()? } else { 0.0 };
                Some(values.iter().map(|value| (value - origin) * factor).collect())
            });
        Self { coordinates, ..self }
    }
}

fn real_values(vector: &Variable, path: &Path) -> Option<Vec<f64>> {
    let vector = Variable { path: path.into(), ..vector.clone() };
    let array = Array::read(&[&vector], &Layout::new(&[Axis::Sample]).ok()?).ok()?;
    Some(array.values().iter().map(|z| z.re).collect())
}

/// The `variable` with the axes that its `dimensions` name, if all that are longer than 1 name one.
pub(crate) fn with_dimensions(mut variable: Variable, dimensions: &[Dimension]) -> Variable {
    let axis = |(dimension, &length): (&Dimension, &usize)| {
        dimension.axis.or((length == 1).then_some(Axis::Sample))
    };
    let axes: Option<Vec<Axis>> = dimensions.iter().zip(&variable.shape).map(axis).collect();
    let fits = dimensions.len() == variable.shape.len() && !dimensions.is_empty();
    let Some(axes) = axes.filter(|_| fits) else { return variable };
    variable = variable.with_axes(&axes);
    for (k, dimension) in dimensions.iter().enumerate() {
        if let Some(values) = &dimension.coordinates
            && values.len() == variable.shape[k]
        {
            variable = variable.with_coordinates(axes[k], values.clone());
        }
    }
    variable
}
