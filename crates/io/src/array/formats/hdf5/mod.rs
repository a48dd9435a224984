//! HDF5, and MATLAB's and Octave's use of it.

mod chunks;
mod elements;

use std::collections::HashMap;
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) use elements::Elements;
use elements::check_size;
use fadekit_core_math::check;
use hdf5_pure::{AttrValue, Dataset, Datatype, Group, Layout, Object, ReadSeekSource};

use super::Listing;
use crate::ErrorKind;
use crate::array::gather::{gather, prefixed};
use crate::array::storage::{Codec, Extent, Part, Piece, Source};
use crate::array::variable::{Variable, count_elements};
use crate::error::{Outcome, damaged};
use crate::limits::{MAX_ARRAYS, MAX_NESTING};

impl From<hdf5_pure::Error> for ErrorKind {
    fn from(error: hdf5_pure::Error) -> Self {
        Self::Damaged(format!(
            "its HDF5 structure is cut off (truncated) or invalid ({error}); if other programs read it, save it again without soft links, and with libver='v114' or older"
        ))
    }
}

/// The HDF5 reader is not ours, so a file that trips it must not take the caller down.
fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| damaged("its HDF5 structure is invalid"))
}

pub(super) fn list(file: File, length: u64, matlab: bool) -> Outcome<Listing> {
    guarded(|| {
        let file = hdf5_pure::File::from_source(
            ReadSeekSource::new(file).map_err(hdf5_pure::Error::from)?,
        )?;
        let (mut walk, (mut variables, mut others)) =
            (Walk { length, matlab, reversed: matlab, objects: 0 }, Listing::default());
        // MATLAB keeps the contents of cells and objects under names such as #refs#.
        for (name, object) in children(&file.root())?
            .into_iter()
            .filter(|child| !(matlab && child.0.starts_with('#')))
        {
            match walk.object(&object, 0)? {
                found if found.is_empty() => others.push(name),
                found => variables.extend(prefixed(&name, found)),
            }
        }
        Ok((variables, others))
    })
}

fn children(group: &Group) -> Outcome<Vec<(String, Object)>> {
    let datasets =
        group.iter_datasets()?.map(|(name, dataset)| (name, Object::Dataset(Box::new(dataset))));
    let mut all = Vec::from_iter(
        datasets.chain(group.iter_groups()?.map(|(name, group)| (name, Object::Group(group)))),
    );
    all.iter_mut().for_each(|child| child.0 = child.0.chars().take(255).collect());
    all.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(all)
}

struct Walk {
    length: u64,
    matlab: bool,
    /// Whether the axes are stored last first, as MATLAB and Octave do.
    reversed: bool,
    objects: usize,
}

type Attributes = HashMap<String, AttrValue>;

fn class(attributes: &Attributes) -> Option<&str> {
    attributes.get("MATLAB_class").and_then(AttrValue::as_str)
}

impl Walk {
    /// The numeric variables in an object, named from there on.
    fn object(&mut self, object: &Object, depth: usize) -> Outcome<Vec<Variable>> {
        self.objects += 1;
        // Links can lead to one object over and over, but no honest file has more objects than room for their addresses.
        check::at_most(
            "the number of arrays in the file",
            self.objects,
            MAX_ARRAYS.min(self.length as usize / 8),
        )?;
        check::at_most("the nesting of groups, structs and cells", depth, MAX_NESTING)?;
        let attributes = match object {
            _ if !self.matlab => Attributes::new(),
            Object::Dataset(dataset) => dataset.attrs()?,
            Object::Group(group) => group.attrs()?,
            _ => return Ok(Vec::new()),
        };
        let opaque = ["MATLAB_sparse", "MATLAB_object_decode", "MATLAB_empty"]
            .iter()
            .any(|key| attributes.contains_key(*key));
        match object {
            _ if opaque || matches!(class(&attributes), Some("char" | "function_handle")) => {
                Ok(Vec::new())
            }
            Object::Dataset(dataset) => {
                self.dataset(dataset, class(&attributes) == Some("cell"), depth)
            }
            Object::Group(group)
                if group.attrs().is_ok_and(|own| own.contains_key("OCTAVE_NEW_FORMAT")) =>
            {
                let outside = std::mem::replace(&mut self.reversed, true);
                let variables = self.octave(group, depth);
                self.reversed = outside;
                variables
            }
            Object::Group(group) => {
                let mut variables = Vec::new();
                for (name, child) in children(group)? {
                    // In a struct array each field has a reference for each element: s.h(2) is MATLAB's s(2).h.
                    variables
                        .extend(prefixed(&format!(".{name}"), self.object(&child, depth + 1)?));
                }
                Ok(variables)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Octave makes each variable a group of its `type` and its `value`.
    fn octave(&mut self, group: &Group, depth: usize) -> Outcome<Vec<Variable>> {
        let kind = group.dataset("type")?;
        check::at_most(
            "the size of a type's name",
            kind.shape()?.len().max(kind.element_size()? as usize / 256),
            0,
        )?;
        let (kind, value) = (
            kind.read_string()?.concat(),
            children(group)?.into_iter().find(|child| child.0 == "value"),
        );
        match value {
            Some((_, Object::Group(cell))) if kind == "cell" => {
                let members = children(&cell)?.into_iter().filter(|child| child.0.starts_with('_'));
                let elements = members
                    .map(|child| self.object(&child.1, depth + 1))
                    .collect::<Outcome<Vec<_>>>()?;
                let count = elements.len();
                gather(elements, &[count], ['{', '}'])
            }
            Some((_, value))
                if !kind.contains("string")
                    && !kind.contains("sparse")
                    && (kind.contains("matrix") || kind.contains("scalar") || kind == "struct") =>
            {
                self.object(&value, depth + 1)
            }
            _ => Ok(Vec::new()),
        }
    }

    fn dataset(&mut self, dataset: &Dataset, cell: bool, depth: usize) -> Outcome<Vec<Variable>> {
        let Ok(datatype) = dataset.datatype() else { return Ok(Vec::new()) };
        let mut shape = Vec::from_iter(
            dataset
                .shape()?
                .into_iter()
                .map(|length| usize::try_from(length).unwrap_or(usize::MAX)),
        );
        if self.reversed {
            shape.reverse();
        }
        let count = count_elements(&shape)?;
        if self.matlab && matches!(datatype, Datatype::Reference { size: 8, .. }) {
            check::at_most("the number of arrays in the file", count, MAX_ARRAYS)?;
            check_size(dataset, 8, self.length)?;
            let elements = dataset
                .dereference()?
                .iter()
                .map(|element| self.object(element, depth + 1))
                .collect::<Outcome<Vec<_>>>()?;
            return match elements.len() == count {
                true => gather(elements, &shape, if cell { ['{', '}'] } else { ['(', ')'] }),
                false => damaged("a cell does not have the size that it claims"),
            };
        }
        let Some(elements) = Elements::of(dataset, &datatype, self.length) else {
            return Ok(Vec::new());
        };
        let (part, Elements { scalar, big_endian, bytes, .. }) =
            (if elements.offsets.len() == 2 { Part::Interleaved } else { Part::Real }, &elements);
        let packed = elements.offsets == [0, scalar.bytes()][..part.numbers()]
            && *bytes == part.numbers() * scalar.bytes();
        // A layout that cannot be read spoils only its own dataset.
        let source = match dataset.layout() {
            Ok(Layout::Contiguous { address: Some(offset), .. })
                if offset.saturating_add((count * bytes) as u64) > self.length =>
            {
                return Err(ErrorKind::CutOff(format!("a dataset needs {} bytes", count * bytes)));
            }
            Ok(Layout::Contiguous { address: Some(offset), .. }) if packed => {
                let extent = Extent { offset, length: (count * bytes) as u64, codec: Codec::Plain };
                Source::Bytes { extent, position: 0, scalar: *scalar, big_endian: *big_endian }
            }
            _ => Source::Hdf5(elements.into()),
        };
        Ok(vec![Variable::new(
            String::new(),
            shape,
            self.reversed,
            vec![Piece { source, part, first: 0, count }],
        )])
    }
}
