//! MATLAB's level 5 format, which `save -v6` and `save -v7` write.
//!
//! After the header come elements, each a tag of its type and length and then its data. An array is an element
//! that holds others: its class, its shape, its name, and its numbers or its members.

use std::fs::File;
use std::io::Read;

use fadekit_core_math::check;

use super::MAX_NAME_LENGTH;
use crate::ErrorKind;
use crate::array::extent::{Codec, Extent, ExtentReader, check_inflation};
use crate::array::gather::{Container, gather, prefixed};
use crate::array::listing::Listing;
use crate::array::scalar::Scalar;
use crate::array::storage::{Part, Piece, Source};
use crate::array::variable::{Variable, count_elements};
use crate::error::{Outcome, damaged};
use crate::limits::{MAX_ARRAYS, MAX_HEADER_BYTES, MAX_NESTING};

pub(crate) const HEADER_BYTES: usize = 128;
/// The header ends with the version, and with the letters "MI" as a word in the file's byte order.
pub(super) const SIGNATURE: std::ops::Range<usize> = 124..HEADER_BYTES;
pub(crate) const TAG_BYTES: usize = 8;
/// What is read beyond an array, so that the decompressor comes to its end and compares its checksum.
const TRAILING_BYTES: u64 = 64;

// The types of elements.
pub(crate) const INT8: u32 = 1;
const UINT8: u32 = 2;
const INT16: u32 = 3;
const UINT16: u32 = 4;
pub(crate) const INT32: u32 = 5;
pub(crate) const UINT32: u32 = 6;
const SINGLE: u32 = 7;
pub(crate) const DOUBLE: u32 = 9;
const INT64: u32 = 12;
const UINT64: u32 = 13;
pub(crate) const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// The lowest byte of an array's flags is its class.
const CELL_CLASS: u32 = 1;
const STRUCT_CLASS: u32 = 2;
pub(crate) const DOUBLE_CLASS: u32 = 6;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = DOUBLE_CLASS..=15;
const OPAQUE_CLASS: u32 = 17;
pub(crate) const COMPLEX_FLAG: u32 = 0x800;

/// Whether the file is big-endian, if `header` is of level 5.
pub(crate) fn byte_order(header: &[u8]) -> Option<bool> {
    match header.get(SIGNATURE)? {
        b"\x00\x01IM" => Some(false),
        b"\x01\x00MI" => Some(true),
        _ => None,
    }
}

/// Whether a file has the `start` of level 4: five words, which are a type, the rows, the columns, a flag
/// for imaginary parts and the length of a name, and then that name.
pub(super) fn is_level_4(start: &[u8]) -> bool {
    /// The digits of a type are the byte order, 0, the precision and the kind of matrix.
    const MAX_TYPE: u32 = 1052;
    let Some((header, name)) = start.split_first_chunk::<20>() else { return false };
    [u32::from_le_bytes, u32::from_be_bytes].into_iter().any(|word| {
        let words = Vec::from_iter(header.as_chunks().0.iter().copied().map(word));
        let [..=MAX_TYPE, _, _, 0 | 1, length @ 2..=64] = words[..] else { return false };
        matches!(name.get(..length as usize), Some([first, .., 0]) if first.is_ascii_alphabetic())
    })
}

pub(crate) fn list(file: &File, length: u64) -> Outcome<Listing> {
    let header: [u8; HEADER_BYTES] = ExtentReader::new(file, Extent::whole(length))?.fixed()?;
    let big_endian = byte_order(&header) == Some(true);
    let mut listing = Listing::default();
    let mut inflated = 0;
    let mut arrays = 0;
    let mut offset = HEADER_BYTES as u64;
    while offset < length {
        let open = |extent, arrays| {
            Ok::<_, ErrorKind>(Parser {
                reader: ExtentReader::new(file, extent)?,
                big_endian,
                arrays,
                name: None,
            })
        };
        let rest = Extent { offset, length: length - offset, codec: Codec::Plain };
        let tag = open(rest, arrays)?.tag()?;
        if tag.end > rest.length {
            return Err(ErrorKind::CutOff(format!(
                "a variable needs {} bytes, but {} are left",
                tag.end, rest.length
            )));
        }
        let extent = match tag.kind {
            COMPRESSED => {
                Extent { offset: offset + TAG_BYTES as u64, length: tag.bytes, codec: Codec::Zlib }
            }
            _ => Extent { length: tag.end, ..rest },
        };
        let mut parser = open(extent, arrays)?;
        // A fault in an array leaves the place of the next one known.
        let found = match parser.variable() {
            Err(error) if ![MATRIX, COMPRESSED].contains(&tag.kind) => return Err(error),
            found => found,
        };
        arrays = if found.is_ok() { parser.arrays } else { arrays + 1 };
        check::at_most("the number of arrays in the file", arrays, MAX_ARRAYS)?;
        inflated += parser.reader.position;
        check_inflation(inflated, length)?;
        match parser.name {
            // The nameless variable is MATLAB's own store for objects.
            Some(name) if name.is_empty() => {}
            Some(name) => listing.add(name, found),
            None if found.is_err() => listing.add(format!("the variable at byte {offset}"), found),
            None => {}
        }
        offset += if tag.kind == COMPRESSED { tag.end } else { tag.next };
    }
    Ok(listing)
}

struct Tag {
    kind: u32,
    bytes: u64,
    /// Where the element's data end, and where the next element begins.
    end: u64,
    next: u64,
}

struct Parser<'a> {
    reader: ExtentReader<'a>,
    big_endian: bool,
    /// Arrays met in the file so far.
    arrays: usize,
    /// Of the outermost array, once it is read.
    name: Option<String>,
}

impl Parser<'_> {
    fn word(&mut self) -> Outcome<u32> {
        let bytes = self.reader.fixed()?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    fn tag(&mut self) -> Outcome<Tag> {
        let first = self.word()?;
        // An element of up to four bytes packs its length beside its type.
        let (kind, bytes, unit) = if first >> 16 == 0 {
            (first, self.word()?, 8)
        } else {
            (first & 0xffff, first >> 16, 4)
        };
        if unit == 4 && bytes > 4 {
            return damaged("a short element claims more than four bytes");
        }
        let start = self.reader.position;
        let bytes = u64::from(bytes);
        Ok(Tag { kind, bytes, end: start + bytes, next: start + bytes.next_multiple_of(unit) })
    }

    fn header_element(&mut self) -> Outcome<Vec<u8>> {
        let tag = self.tag()?;
        check::at_most("the length of a variable's header", tag.bytes as usize, MAX_HEADER_BYTES)?;
        let bytes = self.reader.header(tag.bytes as usize)?;
        self.reader.skip_to(tag.next)?;
        Ok(bytes)
    }

    fn header_words(&mut self) -> Outcome<Vec<u32>> {
        let word = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        Ok(self.header_element()?.as_chunks().0.iter().copied().map(word).collect())
    }

    /// The numeric variables in an outermost array.
    fn variable(&mut self) -> Outcome<Vec<Variable>> {
        let found = self.array(0)?;
        std::io::copy(&mut (&mut self.reader).take(TRAILING_BYTES), &mut std::io::sink())?;
        Ok(found)
    }

    /// The numeric variables in an array, named from there on.
    fn array(&mut self, depth: usize) -> Outcome<Vec<Variable>> {
        self.arrays += 1;
        check::at_most("the number of arrays in the file", self.arrays, MAX_ARRAYS)?;
        check::at_most("the nesting of structs and cells", depth, MAX_NESTING)?;
        let tag = self.tag()?;
        if tag.kind != MATRIX {
            return damaged(format!(
                "an element of type {} stands where an array should",
                tag.kind
            ));
        }
        check_inflation(tag.bytes, self.reader.extent.length)?;
        if tag.bytes == 0 {
            return Ok(Vec::new());
        }
        let Some(&flags) = self.header_words()?.first() else {
            return damaged("an array has no class");
        };
        let class = flags & 0xff;
        let shape = if class == OPAQUE_CLASS { Vec::new() } else { self.header_words()? };
        let shape: Vec<usize> = shape.into_iter().map(|length| length as usize).collect();
        let name = text(&self.header_element()?);
        let name = self.name.get_or_insert(name).clone();
        let variables = match class {
            CELL_CLASS => self.container(&shape, &[String::new()], Container::Cell, depth)?,
            STRUCT_CLASS => {
                let fields = self.field_names()?;
                self.container(&shape, &fields, Container::Struct, depth)?
            }
            _ if NUMERIC_CLASSES.contains(&class) => {
                vec![self.numeric(shape, flags & COMPLEX_FLAG != 0, tag.end)?]
            }
            _ => Vec::new(),
        };
        if self.reader.position > tag.next {
            return damaged(format!("the array '{name}' is longer than it claims"));
        }
        // The outermost array need not be padded.
        self.reader.skip_to(if depth == 0 { tag.end } else { tag.next })?;
        Ok(variables)
    }

    fn numeric(&mut self, shape: Vec<usize>, complex: bool, end: u64) -> Outcome<Variable> {
        let count = count_elements(&shape)?;
        let mut pieces = Vec::new();
        let parts: &[Part] = if complex { &[Part::Real, Part::Imaginary] } else { &[Part::Real] };
        for &part in parts {
            let tag = self.tag()?;
            // MATLAB stores whole numbers in the smallest type that holds them, whatever the class.
            let scalar = match tag.kind {
                INT8 => Scalar::Signed(1),
                UINT8 => Scalar::Unsigned(1),
                INT16 => Scalar::Signed(2),
                UINT16 => Scalar::Unsigned(2),
                INT32 => Scalar::Signed(4),
                UINT32 => Scalar::Unsigned(4),
                SINGLE => Scalar::Float(4),
                DOUBLE => Scalar::Float(8),
                INT64 => Scalar::Signed(8),
                UINT64 => Scalar::Unsigned(8),
                other => return damaged(format!("numbers are stored in the unknown type {other}")),
            };
            if tag.bytes != count as u64 * scalar.bytes() as u64 || tag.end > end {
                return damaged(format!(
                    "an array of {count} numbers has {} bytes of data",
                    tag.bytes
                ));
            }
            let ExtentReader { extent, position, .. } = self.reader;
            let source = Source::Bytes { extent, position, scalar, big_endian: self.big_endian };
            pieces.push(Piece { source, part, first: 0, count });
            self.reader.skip_to(tag.next.min(end))?;
        }
        Ok(Variable::new(String::new(), shape, true, pieces))
    }

    fn field_names(&mut self) -> Outcome<Vec<String>> {
        let width = self.header_words()?.first().map_or(0, |&width| width as usize);
        Ok(self
            .header_element()?
            .chunks_exact(width.max(1))
            .map(|name| format!(".{}", text(name)))
            .collect())
    }

    /// A cell or struct array: for each of its elements, one array for each field.
    fn container(
        &mut self,
        shape: &[usize],
        fields: &[String],
        container: Container,
        depth: usize,
    ) -> Outcome<Vec<Variable>> {
        let mut elements = Vec::new();
        let count = if fields.is_empty() { 0 } else { count_elements(shape)? };
        for _ in 0..count {
            let mut variables = Vec::new();
            for field in fields {
                variables.extend(prefixed(field, self.array(depth + 1)?));
            }
            elements.push(variables);
        }
        gather(elements, shape, container)
    }
}

/// A name, which MATLAB pads with zeros.
fn text(bytes: &[u8]) -> String {
    let name: Vec<u8> =
        bytes.iter().copied().take_while(|&byte| byte != 0).take(MAX_NAME_LENGTH).collect();
    String::from_utf8_lossy(&name).into_owned()
}
