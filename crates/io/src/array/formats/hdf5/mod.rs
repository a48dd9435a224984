//! HDF5, and the use that MATLAB, Octave and netCDF-4 make of it.

mod conventions;
mod soft_links;
mod trail;

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::rc::Rc;

use conventions::Conventions;
use fadekit_core_math::check;
use hdf5_pure::{AttrValue, Dataset, Datatype, Group, Layout, Object, ReadSeekSource};
use soft_links::WithoutSoftLinks;
use trail::Trail;

use super::MAX_NAME_LENGTH;
use crate::ErrorKind;
use crate::array::dataset::{Elements, check_layout, check_size, guarded, refuse_unread_numbers};
use crate::array::extent::{Codec, Extent, check_inflation};
use crate::array::gather::{Container, gather, prefixed};
use crate::array::listing::Listing;
use crate::array::storage::{Part, Piece, Source};
use crate::array::variable::{Variable, count_elements};
use crate::error::{Outcome, damaged};
use crate::limits::{MAX_ARRAYS, MAX_NESTING};

/// Of the reference to an object.
const ADDRESS_BYTES: usize = 8;

pub(super) fn list(path: &Path, file: File, length: u64, matlab: bool) -> Outcome<Listing> {
    guarded(|| {
        let file = hdf5_pure::File::from_source(WithoutSoftLinks(
            ReadSeekSource::new(file).map_err(hdf5_pure::Error::from)?,
        ))?;
        let root = file.root();
        let mut walk = Walk {
            length,
            matlab,
            reversed: matlab,
            objects: 0,
            trail: Trail::default(),
            conventions: Conventions::of(path, &root),
        };
        let mut listing = Listing::default();
        for (name, found) in walk.members(&root, 0)? {
            listing.add(name, found);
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

struct Walk<'a> {
    /// Of the file.
    length: u64,
    matlab: bool,
    /// Whether the axes are stored last first, as MATLAB and Octave do.
    reversed: bool,
    /// Objects met so far.
    objects: usize,
    trail: Trail,
    conventions: Conventions<'a>,
}

/// A name, and what was found under it.
type Member = (String, Outcome<Vec<Variable>>);

type Attributes = HashMap<String, AttrValue>;

fn class(attributes: &Attributes) -> Option<&str> {
    attributes.get("MATLAB_class").and_then(AttrValue::as_str)
}

impl Walk<'_> {
    /// Each member of a `group` by name, with its numeric variables or the reason why it cannot be read.
    fn members(&mut self, group: &Group, depth: usize) -> Outcome<Vec<Member>> {
        let mut children = children(group)?;
        // MATLAB keeps the contents of cells and objects under names such as #refs#.
        children.retain(|(name, _)| !(self.matlab && name.starts_with('#')));
        let names = Vec::from_iter(children.iter().map(|(name, _)| name.clone()));
        if self.trail.is_cycle(group, &names) {
            return Ok(Vec::new());
        }
        // The coordinates of dimensions come first, since the other members refer to them.
        for (name, child) in children.iter().filter(|_| !self.matlab) {
            if let Object::Dataset(dataset) = child {
                let length = self.length;
                self.conventions.note_dimension(name, dataset, || numeric(dataset, length, false));
            }
        }
        let mut members = Vec::new();
        let names = Rc::new(names);
        for (name, child) in children {
            self.trail.enter(names.clone(), &name);
            let found = self.object(&child, depth);
            self.trail.leave();
            members.push((name, found));
        }
        Ok(members)
    }

    /// Links can lead to one object over and over, but no honest file has more objects than room for
    /// their addresses. What is too much is judged where it holds others, so that datasets stay readable.
    fn check_descent(&self, depth: usize) -> Outcome<()> {
        let most = MAX_ARRAYS.min(self.length as usize / ADDRESS_BYTES);
        check::at_most("the number of arrays in the file", self.objects, most)?;
        Ok(check::at_most("the nesting of groups, structs and cells", depth + 1, MAX_NESTING)?)
    }

    /// The numeric variables in an object, named from there on.
    fn object(&mut self, object: &Object, depth: usize) -> Outcome<Vec<Variable>> {
        self.objects += 1;
        if matches!(object, Object::Group(_)) {
            self.check_descent(depth)?;
        }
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
                for (name, found) in self.members(group, depth + 1)? {
                    let found = found.unwrap_or_else(|error| vec![Variable::unreadable("", error)]);
                    // In a struct array each field has a reference for each element: s.h(2) is MATLAB's s(2).h.
                    variables.extend(prefixed(&format!(".{name}"), found));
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
        if !self.matlab || !matches!(dataset.datatype()?, Datatype::Reference { size: 8, .. }) {
            let variable = numeric(dataset, self.length, self.reversed)?;
            return Ok(Vec::from_iter(match variable {
                Some(variable) if !self.reversed => self.conventions.apply(dataset, variable)?,
                plain => plain,
            }));
        }
        self.check_descent(depth)?;
        let shape = shape_of(dataset, self.reversed)?;
        let count = count_elements(&shape)?;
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
        gather(elements, &shape, container)
    }
}

fn shape_of(dataset: &Dataset, reversed: bool) -> Outcome<Vec<usize>> {
    let lengths = dataset.shape()?.into_iter();
    let mut shape =
        Vec::from_iter(lengths.map(|length| usize::try_from(length).unwrap_or(usize::MAX)));
    if reversed {
        shape.reverse();
    }
    Ok(shape)
}

/// The nameless variable of a `dataset` of numbers, in a file of this length; `None` for any other.
fn numeric(dataset: &Dataset, file_length: u64, reversed: bool) -> Outcome<Option<Variable>> {
    let datatype = dataset.datatype()?;
    let Some(elements) = Elements::of(dataset, &datatype, file_length) else {
        return refuse_unread_numbers(&datatype).map(|()| None);
    };
    let shape = shape_of(dataset, reversed)?;
    let count = count_elements(&shape)?;
    let Elements { scalar, big_endian, bytes, .. } = &elements;
    let part = if elements.offsets.len() == 2 { Part::Interleaved } else { Part::Real };
    // Numbers that follow each other without gaps need no HDF5 reader.
    let packed = elements.offsets == [0, scalar.bytes()][..part.numbers()]
        && *bytes == part.numbers() * scalar.bytes();
    let source = match check_layout(dataset)? {
        Layout::Contiguous { address: Some(offset), .. }
            if offset.saturating_add((count * bytes) as u64) > file_length =>
        {
            return Err(ErrorKind::CutOff(format!("a dataset needs {} bytes", count * bytes)));
        }
        Layout::Contiguous { address: Some(offset), .. } if packed => {
            let extent = Extent { offset, length: (count * bytes) as u64, codec: Codec::Plain };
            Source::Bytes { extent, position: 0, scalar: *scalar, big_endian: *big_endian }
        }
        _ => {
            check_inflation((count * bytes) as u64, file_length)?;
            Source::Hdf5(elements.into())
        }
    };
    let piece = Piece { source, part, first: 0, count };
    Ok(Some(Variable::new(String::new(), shape, reversed, vec![piece])))
}
