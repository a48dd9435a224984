//! NumPy's NPY format, versions 1 to 3.

use std::fs::File;
use std::io::Seek;

use fadekit_core_math::check;

use crate::ErrorKind;
use crate::array::extent::{Extent, ExtentReader};
use crate::array::scalar::Scalar;
use crate::array::storage::{Part, Piece, Source};
use crate::array::variable::{Variable, count_elements, describe_shape};
use crate::error::{Outcome, damaged, unsupported};
use crate::limits::MAX_HEADER_BYTES;

pub(crate) const MAGIC: &[u8; 6] = b"\x93NUMPY";

/// The magic, the version and the header's length, in version 1.
const PREAMBLE_BYTES: usize = 10;
/// The data start on a multiple of this many bytes.
const ALIGNMENT: usize = 64;
/// A longer second axis is not taken for channels.
const MAX_CHANNELS: usize = 4096;

/// Reads the header, and makes sure that the data it promises are among the `available` bytes.
pub(crate) fn list(
    reader: &mut ExtentReader<'_>,
    name: String,
    available: u64,
) -> Outcome<Variable> {
    let [magic @ .., major_version, _] = reader.fixed::<8>()?;
    let length = match (magic == *MAGIC, major_version) {
        (false, _) => return damaged("it does not begin as an NPY file does"),
        (_, 1) => usize::from(u16::from_le_bytes(reader.fixed()?)),
        (_, 2 | 3) => u32::from_le_bytes(reader.fixed()?) as usize,
        (_, version) => return unsupported(format!("NPY version {version} is not known")),
    };
    check::at_most("the length of the header", length, MAX_HEADER_BYTES)?;
    let header: String =
        String::from_utf8_lossy(&reader.header(length)?).split_whitespace().collect();
    let header = header.replace('"', "'");

    let (scalar, part, big_endian) = data_type(value(&header, "descr")?)?;
    let column_major = match value(&header, "fortran_order")? {
        order if order.starts_with("True") => true,
        order if order.starts_with("False") => false,
        _ => return damaged("'fortran_order' in the header is neither True nor False"),
    };
    let Some(shape) = shape(value(&header, "shape")?) else {
        return damaged("'shape' in the header is not a tuple of lengths");
    };
    let count = count_elements(&shape)?;

    let position = reader.position;
    let bytes = count as u64 * (part.numbers() * scalar.bytes()) as u64;
    if position + bytes > available {
        return Err(ErrorKind::CutOff(format!(
            "its {} array needs {bytes} bytes",
            describe_shape(&shape)
        )));
    }
    let source = Source::Bytes { extent: reader.extent, position, scalar, big_endian };
    Ok(Variable {
        hidden_order: column_major,
        ..Variable::new(name, shape, column_major, vec![Piece { source, part, first: 0, count }])
    })
}

/// Where the samples of a complex array of shape (n) or (n, channels) are.
pub(crate) struct Samples {
    pub position: u64,
    pub bytes: u64,
    pub scalar: Scalar,
    pub big_endian: bool,
    pub channels: usize,
}

/// `None`, with the file at its start, if it is not NPY.
pub(crate) fn samples(mut file: &File) -> Outcome<Option<Samples>> {
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Ok(None);
    }
    let open = || ExtentReader::new(file, Extent::whole(metadata.len()));
    if open()?.fixed().ok().as_ref() != Some(MAGIC) {
        file.rewind()?;
        return Ok(None);
    }
    let Variable { shape, column_major, pieces, .. } =
        list(&mut open()?, String::new(), metadata.len())?;
    let channels = match shape[..] {
        [_] | [_, 1] | [1, _] => 1,
        [_, channels @ ..=MAX_CHANNELS] if !column_major => channels,
        _ => 0,
    };
    match pieces[0] {
        Piece {
            source: Source::Bytes { position, scalar, big_endian, .. },
            part: Part::Interleaved,
            count,
            ..
        } if channels > 0 => Ok(Some(Samples {
            position,
            bytes: 2 * count as u64 * scalar.bytes() as u64,
            scalar,
            big_endian,
            channels,
        })),
        _ => unsupported(format!(
            "IQ samples are a complex, C-ordered array of shape (n) or (n, channels); this one's is {}",
            describe_shape(&shape)
        )),
    }
}

/// The header from the value of `key` onwards.
fn value<'a>(header: &'a str, key: &str) -> Outcome<&'a str> {
    match header.split_once(&format!("'{key}':")) {
        Some((_, rest)) => Ok(rest),
        None => damaged(format!("the header has no '{key}'")),
    }
}

fn shape(text: &str) -> Option<Vec<usize>> {
    let (lengths, _) = text.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote long integers with an L.
    lengths.split_terminator(',').map(|length| length.trim_end_matches('L').parse().ok()).collect()
}

/// The number type of a code such as `'<c16'`, its parts, and whether it is big-endian.
fn data_type(text: &str) -> Outcome<(Scalar, Part, bool)> {
    let Some((code, _)) = text.strip_prefix('\'').and_then(|rest| rest.split_once('\'')) else {
        return unsupported("the array holds records; save a plain numeric array");
    };
    let mut letters = code.trim_start_matches(['<', '>', '|', '=']).chars();
    let known = match (letters.next(), letters.as_str().parse().unwrap_or(0)) {
        (Some('f'), bytes) => Some((Scalar::Float(bytes), Part::Real)),
        (Some('c'), bytes @ (8 | 16)) => Some((Scalar::Float(bytes / 2), Part::Interleaved)),
        (Some('i'), bytes) => Some((Scalar::Signed(bytes), Part::Real)),
        (Some('u' | 'b'), bytes) => Some((Scalar::Unsigned(bytes), Part::Real)),
        (Some('O'), _) => {
            return unsupported(
                "the array holds pickled Python objects; save a plain numeric array",
            );
        }
        _ => None,
    };
    let Some((scalar, part)) = known.filter(|(scalar, _)| scalar.is_supported()) else {
        return unsupported(format!(
            "the data type '{code}' is not read; save integers, or floats of up to 64 bits, real or complex"
        ));
    };
    Ok((scalar, part, code.starts_with('>')))
}

/// The header of a C-ordered array of doubles.
pub(crate) fn header(shape: &[usize], complex: bool) -> Vec<u8> {
    let lengths: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let code = if complex { "<c16" } else { "<f8" };
    let mut text = format!(
        "{{'descr': '{code}', 'fortran_order': False, 'shape': ({}), }}",
        lengths.trim_end()
    );
    let padded = (PREAMBLE_BYTES + text.len() + 1).next_multiple_of(ALIGNMENT) - PREAMBLE_BYTES;
    text += &" ".repeat(padded - text.len() - 1);
    text.push('\n');
    let version = [1, 0];
    [MAGIC, &version[..], &(padded as u16).to_le_bytes(), text.as_bytes()].concat()
}
