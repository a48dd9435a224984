//! From stored numbers to values: value = stored × `scale_factor` + `add_offset`, and NaN for those
//! that are marked as missing or lie outside the valid range.

use std::ops::RangeInclusive;

use super::attributes::Attributes;
use crate::array::scalar::Scalar;
use crate::array::storage::Part;

const RANGE_NAMES: [&str; 3] = ["valid_range", "valid_min", "valid_max"];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Packing {
    scale: f64,
    offset: f64,
    /// The stored numbers that mean "no value".
    missing: Vec<f64>,
    valid: RangeInclusive<f64>,
    /// Whether that range is one of values, and not of stored numbers.
    is_range_of_values: bool,
    /// What is added to a negative stored number. The classic format keeps unsigned types as signed ones.
    wrap: f64,
}

/// What the netCDF library puts where nothing was written. Bytes have no value to spare for it.
fn default_fill(scalar: Scalar) -> Option<f64> {
    match scalar {
        Scalar::Float(4 | 8) => Some(9.969_209_968_386_869e36),
        Scalar::Signed(2) => Some(-32_767.0),
        Scalar::Signed(4) => Some(-2_147_483_647.0),
        Scalar::Signed(8) => Some((i64::MIN + 2) as f64),
        Scalar::Unsigned(2) => Some(u16::MAX.into()),
        Scalar::Unsigned(4) => Some(u32::MAX.into()),
        Scalar::Unsigned(8) => Some((u64::MAX - 1) as f64),
        _ => None,
    }
}

impl Packing {
    /// Of a variable with these `attributes`; `None` if its numbers stand for themselves. Other HDF5
    /// files use the attributes too, but only one that `is_netcdf` has the default fill.
    pub fn of(attributes: &Attributes, scalar: Scalar, is_netcdf: bool) -> Option<Self> {
        let is_unsigned =
            attributes.text("_Unsigned").is_some_and(|text| text.eq_ignore_ascii_case("true"));
        let wrap = match scalar {
            Scalar::Signed(bytes) if is_unsigned => 256f64.powi(bytes as i32),
            _ => 0.0,
        };
        // An attribute may have a wider type than the variable.
        let as_stored = |number: f64| match scalar {
            Scalar::Float(4) => f64::from(number as f32),
            _ => unwrapped(number, wrap),
        };
        let fill = attributes.number("_FillValue").or(default_fill(scalar).filter(|_| is_netcdf));
        let missing = attributes.numbers("missing_value").into_iter().chain(fill);

        let scale = attributes.number("scale_factor");
        let is_range_of_values = scale.is_some()
            && !matches!(scalar, Scalar::Float(_))
            && RANGE_NAMES.iter().any(|name| attributes.is_float(name));
        let [least, most] = match attributes.numbers("valid_range")[..] {
            [least, most] => [Some(least), Some(most)],
            _ => [attributes.number("valid_min"), attributes.number("valid_max")],
        };
        let bound = |number| if is_range_of_values { number } else { as_stored(number) };
        let packing = Self {
            scale: scale.unwrap_or(1.0),
            offset: attributes.number("add_offset").unwrap_or(0.0),
            missing: missing.map(as_stored).collect(),
            valid: least.map_or(f64::NEG_INFINITY, bound)..=most.map_or(f64::INFINITY, bound),
            is_range_of_values,
            wrap,
        };
        (packing != Self::none()).then_some(packing)
    }

    fn none() -> Self {
        Self {
            scale: 1.0,
            offset: 0.0,
            missing: Vec::new(),
            valid: f64::NEG_INFINITY..=f64::INFINITY,
            is_range_of_values: false,
            wrap: 0.0,
        }
    }

    /// The values of `stored` numbers. Of a complex number, only the real part gets the offset.
    pub fn unpack(&self, stored: &[f64], part: Part) -> Vec<f64> {
        let value = |(k, &number): (usize, &f64)| {
            let number = unwrapped(number, self.wrap);
            let is_imaginary = part == Part::Interleaved && k % 2 == 1;
            let value = number * self.scale + if is_imaginary { 0.0 } else { self.offset };
            let is_valid =
                self.valid.contains(if self.is_range_of_values { &value } else { &number });
            if is_valid && !self.missing.contains(&number) { value } else { f64::NAN }
        };
        stored.iter().enumerate().map(value).collect()
    }
}

fn unwrapped(number: f64, wrap: f64) -> f64 {
    if number < 0.0 { number + wrap } else { number }
}
