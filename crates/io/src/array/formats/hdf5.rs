//! HDF5, and MATLAB's and Octave's use of it.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fadekit_core_math::check;
use hdf5_pure::{
    AttrValue, Chunk, Dataset, Datatype, DatatypeByteOrder, Filter, Group, Layout, Object, ReadSeekSource,
};

use super::Listing;
use crate::ErrorKind;
use crate::array::gather::{gather, prefixed};
use crate::array::storage::{Codec, Extent, Part, Piece, Scalar, Source, check_inflation};
use crate::array::variable::{Variable, count_elements};
use crate::error::{Outcome, damaged};
use crate::limits::{MAX_ARRAYS, MAX_NESTING};

/// Of one read, unless a row of chunks is larger.
const WINDOW_BYTES: u64 = 1 << 22;

impl From<hdf5_pure::Error> for ErrorKind {
    fn from(error: hdf5_pure::Error) -> Self {
        Self::Damaged(format!(
            "its HDF5 structure is cut off (truncated) or invalid ({error}); if other programs read it, save it again without soft links, and with libver='v114' or older"
        ))
    }
}

/// The HDF5 reader is not ours, so a file that trips it must not take the caller down.
fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| damaged("its HDF5 structure is invalid"))
}

/// How to take the numbers out of a dataset's elements.
#[derive(Clone, Debug)]
pub(crate) struct Elements {
    dataset: Dataset,
    pub scalar: Scalar,
    big_endian: bool,
    bytes: usize,
    /// Of the real part, and perhaps of the imaginary one.
    offsets: Vec<usize>,
    /// Of the whole file.
    file_length: u64,
}

fn number(datatype: &Datatype) -> Option<(Scalar, bool)> {
    let (scalar, order) = match datatype {
        Datatype::FixedPoint { size, byte_order, layout }
            if layout.bit_offset == 0 && u32::from(layout.bit_precision) == size.saturating_mul(8) =>
        {
            (if layout.signed { Scalar::Signed } else { Scalar::Unsigned }(*size as usize), byte_order)
        }
        Datatype::FloatingPoint { size, byte_order, layout }
            if [(2, 10), (4, 23), (8, 52)].contains(&(*size, layout.mantissa_size)) =>
        {
            (Scalar::Float(*size as usize), byte_order)
        }
        // NumPy's booleans.
        Datatype::Enumeration { base_type, .. } => return number(base_type),
        _ => return None,
    };
    let big_endian = *order == DatatypeByteOrder::BigEndian;
    (scalar.is_supported() && (big_endian || *order == DatatypeByteOrder::LittleEndian))
        .then_some((scalar, big_endian))
}

impl Elements {
    fn of(dataset: &Dataset, datatype: &Datatype, file_length: u64) -> Option<Self> {
        let ((scalar, big_endian), bytes, offsets) = match datatype {
            Datatype::Compound { size, members } if members.len() == 2 => {
                let names = [["r", "i"], ["re", "im"], ["real", "imag"], ["i", "q"]];
                let member =
                    |name: &str| members.iter().find(|member| member.name.eq_ignore_ascii_case(name));
                let (re, im) = names.into_iter().find_map(|[re, im]| member(re).zip(member(im)))?;
                let kind = number(&re.datatype).filter(|_| re.datatype == im.datatype)?;
                (kind, *size as usize, vec![re.byte_offset as usize, im.byte_offset as usize])
            }
            other => number(other).map(|kind| (kind, kind.0.bytes(), vec![0]))?,
        };
        let fits = bytes <= 64 && offsets.iter().all(|offset| offset.saturating_add(scalar.bytes()) <= bytes);
        fits.then(|| Self { dataset: dataset.clone(), scalar, big_endian, bytes, offsets, file_length })
    }

    /// Refuses a dataset that is far larger than the file could hold. Chunks that were never written cost it nothing.
    pub fn check_size(&self) -> Outcome<()> {
        guarded(|| check_size(&self.dataset, self.bytes, self.file_length))
    }

    /// Hands `sink(first element, numbers)` all `count` elements.
    pub fn stream(&self, count: usize, mut sink: impl FnMut(usize, &[f64])) -> Outcome<()> {
        guarded(|| {
            let rows = self.dataset.shape()?.first().map_or(1, |&rows| rows.max(1));
            let chunk =
                self.dataset.chunk_shape()?.and_then(|shape| shape.first().copied()).unwrap_or(1).max(1);
            let each = count as u64 / rows;
            let step = (WINDOW_BYTES / (each * self.bytes as u64).max(1) / chunk).max(1) * chunk;
            let (mut packed, mut numbers) = (Vec::new(), Vec::new());
            for row in (0..rows).step_by(step as usize) {
                let expected = (step.min(rows - row) * each) as usize * self.bytes;
                // The reader would abort if this much could not be had.
                Vec::<u8>::new()
                    .try_reserve_exact(expected)
                    .map_err(|_| fadekit_core_math::Error::OutOfMemory { bytes: expected as u128 })?;
                let bytes = self.dataset.read_raw_rows(row, step)?;
                if bytes.len() != expected {
                    return damaged("a dataset does not have the size that it claims");
                }
                for (k, run) in bytes.chunks(self.bytes << 14).enumerate() {
                    packed.clear();
                    numbers.clear();
                    for element in run.chunks_exact(self.bytes) {
                        self.offsets.iter().for_each(|&offset| {
                            packed.extend_from_slice(&element[offset..][..self.scalar.bytes()])
                        });
                    }
                    self.scalar.decode(self.big_endian, &packed, &mut numbers);
                    sink((row * each) as usize + (k << 14), &numbers);
                }
            }
            Ok(())
        })
    }
}

fn check_size(dataset: &Dataset, element: usize, file_length: u64) -> Outcome<()> {
    let bytes = |shape: Vec<u64>| shape.into_iter().fold(element as u64, u64::saturating_mul);
    let (shape, Some(chunk)) = (dataset.shape()?, dataset.chunk_shape()?) else {
        return check_inflation(bytes(dataset.shape()?), file_length);
    };
    check_inflation(bytes(shape.clone()).max(bytes(chunk.clone())), file_length)?;
    // The reader trusts the index of the chunks, and the sizes that a scale-offset filter states.
    let (chunks, mut seen) = (dataset.chunks().unwrap_or_default(), HashSet::new());
    let on_the_grid = |offset: &[u64]| {
        offset
            .iter()
            .zip(&chunk)
            .zip(&shape)
            .all(|((at, side), length)| at.is_multiple_of(*side) && at < length)
    };
    let sound = |own: &Chunk| {
        own.address.saturating_add(own.storage_size) <= file_length
            && on_the_grid(&own.offset)
            && seen.insert(own.offset.clone())
    };
    let stated = |filter: &Filter| match filter.client_data[..] {
        [_, _, count, _, size, ..] if filter.id == 6 => {
            u64::from(count) * u64::from(size) == bytes(chunk.clone())
        }
        _ => true,
    };
    if chunks.iter().all(sound) && dataset.filter_pipeline().iter().all(stated) {
        Ok(())
    } else {
        damaged("the index of a dataset's chunks is invalid")
    }
}

pub(super) fn list(file: File, length: u64, matlab: bool) -> Outcome<Listing> {
    guarded(|| {
        let file = hdf5_pure::File::from_source(ReadSeekSource::new(file).map_err(hdf5_pure::Error::from)?)?;
        let (mut walk, (mut variables, mut others)) =
            (Walk { length, matlab, reversed: matlab, objects: 0 }, Listing::default());
        // MATLAB keeps the contents of cells and objects under names such as #refs#.
        for (name, object) in
            children(&file.root())?.into_iter().filter(|child| !(matlab && child.0.starts_with('#')))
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
    let datasets = group.iter_datasets()?.map(|(name, dataset)| (name, Object::Dataset(Box::new(dataset))));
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
            _ if opaque || matches!(class(&attributes), Some("char" | "function_handle")) => Ok(Vec::new()),
            Object::Dataset(dataset) => self.dataset(dataset, class(&attributes) == Some("cell"), depth),
            Object::Group(group) if group.attrs().is_ok_and(|own| own.contains_key("OCTAVE_NEW_FORMAT")) => {
                let outside = std::mem::replace(&mut self.reversed, true);
                let variables = self.octave(group, depth);
                self.reversed = outside;
                variables
            }
            Object::Group(group) => {
                let mut variables = Vec::new();
                for (name, child) in children(group)? {
                    // In a struct array each field has a reference for each element: s.h(2) is MATLAB's s(2).h.
                    variables.extend(prefixed(&format!(".{name}"), self.object(&child, depth + 1)?));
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
        let (kind, value) =
            (kind.read_string()?.concat(), children(group)?.into_iter().find(|child| child.0 == "value"));
        match value {
            Some((_, Object::Group(cell))) if kind == "cell" => {
                let members = children(&cell)?.into_iter().filter(|child| child.0.starts_with('_'));
                let elements =
                    members.map(|child| self.object(&child.1, depth + 1)).collect::<Outcome<Vec<_>>>()?;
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
            dataset.shape()?.into_iter().map(|length| usize::try_from(length).unwrap_or(usize::MAX)),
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
        let Some(elements) = Elements::of(dataset, &datatype, self.length) else { return Ok(Vec::new()) };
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
