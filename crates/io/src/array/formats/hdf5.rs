//! HDF5, and MATLAB's and Octave's use of it.

use std::collections::HashMap;
use std::fs::File;

use fadekit_core_math::check;
use hdf5_pure::{AttrValue, Dataset, Datatype, Group, Layout, Object, ReadSeekSource};

use super::{Listing, MAX_NAME_LENGTH};
use crate::ErrorKind;
use crate::array::dataset::{Elements, check_size, guarded};
use crate::array::extent::{Codec, Extent};
use crate::array::gather::{Container, gather, prefixed};
use crate::array::storage::{Part, Piece, Source};
use crate::array::variable::{Variable, count_elements};
use crate::error::{Outcome, damaged};
use crate::limits::{MAX_ARRAYS, MAX_NESTING};

/// Of the reference to an object.
const ADDRESS_BYTES: usize = 8;

pub(super) fn list(file: File, length: u64, matlab: bool) -> Outcome<Listing> {
    guarded(|| {
        let file = hdf5_pure::File::from_source(
            ReadSeekSource::new(file).map_err(hdf5_pure::Error::from)?,
        )?;
        let mut walk = Walk { length, matlab, reversed: matlab, objects: 0 };
        let mut listing = Listing::default();
        for (name, object) in children(&file.root())? {
            // MATLAB keeps the contents of cells and objects under names such as #refs#.
            if !(matlab && name.starts_with('#')) {
                listing.add(name, walk.object(&object, 0)?);
            }
        }
        Ok(listing)
    })
}

fn children(group: &Group) -> Outcome<Vec<(String, Object)>> {
    let datasets =
        group.iter_datasets()?.map(|(name, dataset)| (name, Object::Dataset(Box::new(dataset))));
    let mut all = Vec::from_iter(
        datasets.chain(group.iter_groups()?.map(|(name, group)| (name, Object::Group(group)))),
    );
    for (name, _) in &mut all {
        *name = name.chars().take(MAX_NAME_LENGTH).collect();
    }
    all.sort_by(|(a, _), (b, _)| a.cmp(b));
    Ok(all)
}

struct Walk {
    /// Of the file.
    length: u64,
    matlab: bool,
    /// Whether the axes are stored last first, as MATLAB and Octave do.
    reversed: bool,
    /// Objects met so far.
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
            MAX_ARRAYS.min(self.length as usize / ADDRESS_BYTES),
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
                let cell = class(&attributes) == Some("cell");
                self.dataset(dataset, if cell { Container::Cell } else { Container::Struct }, depth)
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
        // It must be a single string, no longer than a name.
        let oversize =
            kind.shape()?.len().max(kind.element_size()? as usize / (MAX_NAME_LENGTH + 1));
        check::at_most("the size of a type's name", oversize, 0)?;
        let kind = kind.read_string()?.concat();
        let value = children(group)?.into_iter().find(|(name, _)| name == "value");
        match value {
            Some((_, Object::Group(cell))) if kind == "cell" => {
                let members =
                    children(&cell)?.into_iter().filter(|(name, _)| name.starts_with('_'));
                let elements = members
                    .map(|(_, member)| self.object(&member, depth + 1))
                    .collect::<Outcome<Vec<_>>>()?;
                let count = elements.len();
                gather(elements, &[count], Container::Cell)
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

    /// If the `dataset` holds MATLAB's references, they are the elements of a `container`.
    fn dataset(
        &mut self,
        dataset: &Dataset,
        container: Container,
        depth: usize,
    ) -> Outcome<Vec<Variable>> {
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
            check_size(dataset, ADDRESS_BYTES, self.length)?;
            let elements = dataset
                .dereference()?
                .iter()
                .map(|element| self.object(element, depth + 1))
                .collect::<Outcome<Vec<_>>>()?;
            if elements.len() != count {
                return damaged("a cell does not have the size that it claims");
            }
            return gather(elements, &shape, container);
        }
        let Some(elements) = Elements::of(dataset, &datatype, self.length) else {
            return Ok(Vec::new());
        };
        let Elements { scalar, big_endian, bytes, .. } = &elements;
        let part = if elements.offsets.len() == 2 { Part::Interleaved } else { Part::Real };
        // Numbers that follow each other without gaps need no HDF5 reader.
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
