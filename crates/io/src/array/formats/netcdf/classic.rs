//! The classic formats of netCDF-3: CDF-1, CDF-2 with 64-bit offsets, and CDF-5 with 64-bit counts too.
//!
//! A big-endian header lists the dimensions, the file's attributes and the variables. One dimension may
//! be unlimited. The variables along it are interleaved: each record has one index of every one of them.

use std::fs::File;
use std::path::Path;

use fadekit_core_math::check;

use super::Packing;
use super::attributes::{Attribute, Attributes};
use super::dimensions::{Dimension, with_dimensions};
use crate::ErrorKind;
use crate::array::Variable;
use crate::array::extent::{Extent, ExtentReader};
use crate::array::formats::MAX_NAME_LENGTH;
use crate::array::listing::Listing;
use crate::array::scalar::Scalar;
use crate::array::storage::{Part, Piece, Runs, Source};
use crate::array::variable::{count_elements, describe_shape};
use crate::error::{Outcome, damaged};
use crate::limits::{MAX_ARRAYS, MAX_AXES, MAX_HEADER_BYTES};

/// Names, values and each variable's share of a record are padded to a multiple of so many bytes.
const ALIGNMENT: u64 = 4;
/// The code of the type of text.
const CHAR: u32 = 2;

/// Whether a file has this `start`.
pub(crate) fn begins(start: &[u8]) -> bool {
    matches!(start, [b'C', b'D', b'F', 1 | 2 | 5, ..])
}

fn scalar_of(code: u32) -> Outcome<Scalar> {
    Ok(match code {
        1 => Scalar::Signed(1),
        CHAR | 7 => Scalar::Unsigned(1),
        3 => Scalar::Signed(2),
        4 => Scalar::Signed(4),
        5 => Scalar::Float(4),
        6 => Scalar::Float(8),
        8 => Scalar::Unsigned(2),
        9 => Scalar::Unsigned(4),
        10 => Scalar::Signed(8),
        11 => Scalar::Unsigned(8),
        other => return damaged(format!("numbers are stored in the unknown type {other}")),
    })
}

struct NamedLength {
    name: String,
    /// `None` for the unlimited dimension.
    length: Option<usize>,
}

/// A variable as the header describes it.
struct Entry {
    name: String,
    dimensions: Vec<usize>,
    attributes: Attributes,
    scalar: Scalar,
    is_text: bool,
    offset: u64,
}

struct Header {
    records: usize,
    dimensions: Vec<NamedLength>,
    entries: Vec<Entry>,
}

struct Parser<'a> {
    reader: ExtentReader<'a>,
    version: u8,
}

impl Parser<'_> {
    fn word(&mut self) -> Outcome<u32> {
        Ok(u32::from_be_bytes(self.reader.fixed()?))
    }

    fn number(&mut self, is_long: bool) -> Outcome<u64> {
        Ok(if is_long { u64::from_be_bytes(self.reader.fixed()?) } else { self.word()?.into() })
    }

    fn count(&mut self) -> Outcome<usize> {
        Ok(usize::try_from(self.number(self.version == 5)?).unwrap_or(usize::MAX))
    }

    /// A count of items of this `size`, and their bytes.
    fn bytes(&mut self, size: usize) -> Outcome<Vec<u8>> {
        let length = self.count()?.saturating_mul(size);
        check::at_most("the length of a name or an attribute", length, MAX_HEADER_BYTES)?;
        let bytes = self.reader.header(length)?;
        self.reader.skip_to(self.reader.position.next_multiple_of(ALIGNMENT))?;
        Ok(bytes)
    }

    fn name(&mut self) -> Outcome<String> {
        Ok(String::from_utf8_lossy(&self.bytes(1)?).chars().take(MAX_NAME_LENGTH).collect())
    }

    /// A tag, which the order of the lists makes needless, a count, and so many items.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        self.word()?;
        let count = self.count()?;
        check::at_most("the number of arrays in the file", count, MAX_ARRAYS)?;
        (0..count).map(|_| item(self)).collect()
    }

    fn attributes(&mut self) -> Outcome<Attributes> {
        let named = self.list(|parser| Ok((parser.name()?, parser.attribute()?)))?;
        Ok(Attributes(named.into_iter().collect()))
    }

    fn attribute(&mut self) -> Outcome<Attribute> {
        let code = self.word()?;
        let scalar = scalar_of(code)?;
        let bytes = self.bytes(scalar.bytes())?;
        let mut numbers = Vec::new();
        scalar.decode(true, &bytes, &mut numbers);
        Ok(match scalar {
            _ if code == CHAR => Attribute::Text(String::from_utf8_lossy(&bytes).into()),
            Scalar::Float(_) => Attribute::Floats(numbers),
            _ => Attribute::Integers(numbers),
        })
    }

    fn entry(&mut self) -> Outcome<Entry> {
        let name = self.name()?;
        let axes = self.count()?;
        check::at_most("the number of axes", axes, MAX_AXES)?;
        let dimensions = (0..axes).map(|_| self.count()).collect::<Outcome<_>>()?;
        let attributes = self.attributes()?;
        let code = self.word()?;
        // Its size in bytes, which overflows for large variables.
        self.count()?;
        let offset = self.number(self.version > 1)?;
        let scalar = scalar_of(code)?;
        Ok(Entry { name, dimensions, attributes, scalar, is_text: code == CHAR, offset })
    }
}

impl Header {
    fn read(file: &File, length: u64) -> Outcome<Self> {
        let mut reader = ExtentReader::new(file, Extent::whole(length))?;
        let [.., version] = reader.fixed::<4>()?;
        let mut parser = Parser { reader, version };
        let records = parser.count()?;
        let dimensions = parser.list(|parser| {
            let name = parser.name()?;
            Ok(NamedLength { name, length: Some(parser.count()?).filter(|&length| length > 0) })
        })?;
        parser.attributes()?;
        let entries = parser.list(Parser::entry)?;
        if entries.iter().flat_map(|entry| &entry.dimensions).any(|&id| id >= dimensions.len()) {
            return damaged("a variable has a dimension that is not listed");
        }
        Ok(Self { records, dimensions, entries })
    }

    fn is_in_records(&self, entry: &Entry) -> bool {
        entry.dimensions.first().is_some_and(|&id| self.dimensions[id].length.is_none())
    }

    /// The elements that follow each other: those in one record, or else all.
    fn run(&self, entry: &Entry) -> u64 {
        let lengths = entry.dimensions.iter().filter_map(|&id| self.dimensions[id].length);
        lengths.fold(1, |count, length| count.saturating_mul(length as u64))
    }

    fn record_bytes(&self) -> u64 {
        let in_records = self.entries.iter().filter(|entry| self.is_in_records(entry));
        let size = |entry: &Entry| self.run(entry).saturating_mul(entry.scalar.bytes() as u64);
        let padded = |size: &u64| size.checked_next_multiple_of(ALIGNMENT).unwrap_or(u64::MAX);
        match Vec::from_iter(in_records.map(size)).as_slice() {
            // A lone variable is not padded.
            [only] => *only,
            sizes => sizes.iter().map(padded).fold(0, u64::saturating_add),
        }
    }

    fn variable(&self, entry: &Entry, record_bytes: u64, file_length: u64) -> Outcome<Variable> {
        let length = |&id: &usize| self.dimensions[id].length.unwrap_or(self.records);
        let shape = Vec::from_iter(entry.dimensions.iter().map(length));
        let count = count_elements(&shape)?;
        let run = if self.is_in_records(entry) { self.run(entry) as usize } else { count.max(1) };
        let runs = Runs { offset: entry.offset, run, stride: record_bytes, scalar: entry.scalar };
        if runs.end(count) > file_length {
            let shape = describe_shape(&shape);
            return Err(ErrorKind::CutOff(format!("its {shape} array does not fit into it")));
        }
        let piece = Piece { source: Source::Runs(runs), part: Part::Real, first: 0, count };
        Ok(Variable {
            packing: Packing::of(&entry.attributes, entry.scalar, true).map(Box::new),
            ..Variable::new(entry.name.clone(), shape, false, vec![piece])
        })
    }
}

pub(crate) fn list(path: &Path, file: &File, length: u64) -> Outcome<Listing> {
    let header = Header::read(file, length)?;
    let record_bytes = header.record_bytes();
    let (texts, entries): (Vec<_>, Vec<_>) = header.entries.iter().partition(|entry| entry.is_text);
    let variables = Vec::from_iter(entries.iter().map(|entry| {
        let variable = header.variable(entry, record_bytes, length);
        variable.unwrap_or_else(|error| Variable::unreadable(&entry.name, error))
    }));

    // A coordinate variable has the name of its only dimension.
    let mut dimensions =
        Vec::from_iter(header.dimensions.iter().map(|each| Dimension::named(&each.name)));
    for (entry, variable) in entries.iter().zip(&variables) {
        if let [id] = entry.dimensions[..]
            && header.dimensions[id].name == entry.name
        {
            let dimension = Dimension::named(&entry.name);
            dimensions[id] = dimension.with_coordinates(variable, &entry.attributes, path);
        }
    }
    let named = entries.iter().zip(variables).map(|(entry, variable)| {
        let own = Vec::from_iter(entry.dimensions.iter().map(|&id| dimensions[id].clone()));
        with_dimensions(variable, &own)
    });
    let others = texts.iter().map(|entry| entry.name.clone()).collect();
    Ok(Listing { others, ..Listing::of(named.collect()) })
}
