//! What attributes say of a dataset: netCDF's packing and dimensions, and HDF5's labels of axes.

use std::collections::HashMap;
use std::path::Path;

use hdf5_pure::{AttrValue, Dataset, Group};

use crate::array::Variable;
use crate::array::formats::netcdf::{Attribute, Attributes, Dimension, Packing, with_dimensions};
use crate::error::Outcome;

/// netCDF-4 makes a dataset for each dimension. One that has no values says so under `NAME`.
const NO_VARIABLE: &str = "This is a netCDF dimension but not a netCDF variable";
const DIMENSION_ID: &str = "_Netcdf4Dimid";
/// The ids of a variable's dimensions.
const DIMENSION_IDS: &str = "_Netcdf4Coordinates";
/// The names that h5py's `dims[k].label` sets.
const LABELS: &str = "DIMENSION_LABELS";

pub(super) struct Conventions<'a> {
    path: &'a Path,
    is_netcdf: bool,
    /// By their ids.
    dimensions: HashMap<i64, Dimension>,
}

type Stored = HashMap<String, AttrValue>;

fn converted(stored: &Stored) -> Attributes {
    let attribute = |value: &AttrValue| {
        let signed = || Some(value.to_i64s()?.into_iter().map(|n| n as f64).collect());
        let unsigned = || Some(value.to_u64s()?.into_iter().map(|n| n as f64).collect());
        let text = value.as_str().map(|text| Attribute::Text(text.into()));
        text.or_else(|| value.to_f64s().map(Attribute::Floats))
            .or_else(|| signed().or_else(unsigned).map(Attribute::Integers))
    };
    let known = stored.iter().filter_map(|(name, value)| Some((name.clone(), attribute(value)?)));
    Attributes(known.collect())
}

/// That of the dimension, if the dataset with these attributes stands for one.
fn dimension_id(stored: &Stored) -> Option<i64> {
    let is_scale = stored.get("CLASS").and_then(AttrValue::as_str) == Some("DIMENSION_SCALE");
    stored.get(DIMENSION_ID).filter(|_| is_scale)?.as_i64()
}

impl<'a> Conventions<'a> {
    pub fn of(path: &'a Path, root: &Group) -> Self {
        let is_netcdf = root.attrs().is_ok_and(|stored| stored.contains_key("_NCProperties"));
        Self { path, is_netcdf, dimensions: HashMap::new() }
    }

    /// Remembers the `dataset` of this `name` if it stands for a dimension. `vector` gives its variable.
    pub fn note_dimension(
        &mut self,
        name: &str,
        dataset: &Dataset,
        vector: impl FnOnce() -> Outcome<Option<Variable>>,
    ) {
        let stored = dataset.attrs().unwrap_or_default();
        let Some(id) = dimension_id(&stored) else { return };
        // Files before netCDF 4.4 show themselves only here.
        self.is_netcdf = true;
        let mut dimension = Dimension::named(name);
        if let Ok(Some(vector)) = vector() {
            let attributes = converted(&stored);
            let vector = self.packed(vector, &attributes);
            dimension = dimension.with_coordinates(&vector, &attributes, self.path);
        }
        self.dimensions.insert(id, dimension);
    }

    /// The `variable` of a `dataset` as its attributes describe it; `None` if it has no values.
    pub fn apply(&self, dataset: &Dataset, variable: Variable) -> Outcome<Option<Variable>> {
        // Without its attributes, the numbers of a netCDF variable may mean anything.
        let stored =
            if self.is_netcdf { dataset.attrs()? } else { dataset.attrs().unwrap_or_default() };
        let attributes = converted(&stored);
        if attributes.text("NAME").is_some_and(|name| name.starts_with(NO_VARIABLE)) {
            return Ok(None);
        }
        let dimensions = self.dimensions_of(&stored).unwrap_or_default();
        Ok(Some(with_dimensions(self.packed(variable, &attributes), &dimensions)))
    }

    fn packed(&self, variable: Variable, attributes: &Attributes) -> Variable {
        let scalar = variable.pieces.first().and_then(|piece| piece.source.scalar());
        let packing = scalar.and_then(|scalar| Packing::of(attributes, scalar, self.is_netcdf));
        Variable { packing: packing.map(Box::new), ..variable }
    }

    fn dimensions_of(&self, stored: &Stored) -> Option<Vec<Dimension>> {
        if let Some(ids) = stored.get(DIMENSION_IDS).and_then(AttrValue::to_i64s) {
            return ids.iter().map(|id| self.dimensions.get(id).cloned()).collect();
        }
        let labels = stored.get(LABELS)?.as_strings()?;
        Some(labels.iter().map(|label| Dimension::named(label)).collect())
    }
}
