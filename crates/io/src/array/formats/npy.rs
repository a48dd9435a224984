//! NumPy's NPY format, versions 1 to 3.

use std::fs::File;
use std::io::Seek;

use fadekit_core_math::check;

use crate::ErrorKind;
use crate::array::storage::{Codec, Extent, ExtentReader, Part, Piece, Scalar, Source};
use crate::array::variable::{Variable, count_elements, describe_shape};
use crate::error::{Outcome, damaged, unsupported};
use crate::limits::MAX_HEADER_BYTES;

pub(crate) const MAGIC: &[u8; 6] = b"\x93NUMPY";

/// Reads the header, and makes sure that the data it promises are among the `available` bytes.
pub(crate) fn list(
    reader: &mut ExtentReader<'_>,
    name: String,
    available: u64,
) -> Outcome<Variable> {
    let start: [u8; 8] = reader.fixed()?;
    let length = match (start.starts_with(MAGIC), start[6]) {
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

    let (position, bytes) =
        (reader.position, count as u64 * (part.numbers() * scalar.bytes()) as u64);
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
    let open = || {
        ExtentReader::new(file, Extent { offset: 0, length: metadata.len(), codec: Codec::Plain })
    };
    if open()?.fixed().ok().as_ref() != Some(MAGIC) {
        return Ok(file.rewind().map(|()| None)?);
    }
    let Variable { shape, column_major, pieces, .. } =
        list(&mut open()?, String::new(), metadata.len())?;
    let channels = match shape[..] {
        [_] | [_, 1] | [1, _] => 1,
        [_, channels @ ..=4096] if !column_major => channels,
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

fn data_type(text: &str) -> Outcome<(Scalar, Part, bool)> {
    let Some((code, _)) = text.strip_prefix('\'').and_then(|rest| rest.split_once('\'')) else {
        return unsupported("the array holds records; save a plain numeric array");
    };
    let mut letters = code.trim_start_matches(['<', '>', '|', '=']).chars();
    let (scalar, part) = match (letters.next(), letters.as_str().parse().unwrap_or(0)) {
        (Some('f'), bytes) => (Scalar::Float(bytes), Part::Real),
        (Some('c'), bytes @ (8 | 16)) => (Scalar::Float(bytes / 2), Part::Interleaved),
        (Some('i'), bytes) => (Scalar::Signed(bytes), Part::Real),
        (Some('u' | 'b'), bytes) => (Scalar::Unsigned(bytes), Part::Real),
        (Some('O'), _) => {
            return unsupported(
                "the array holds pickled Python objects; save a plain numeric array",
            );
        }
        _ => (Scalar::Float(0), Part::Real),
    };
    if !scalar.is_supported() {
        return unsupported(format!(
            "the data type '{code}' is not read; save integers, or floats of up to 64 bits, real or complex"
        ));
    }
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
    // The data start on a multiple of 64 bytes.
    let padded = (10 + text.len() + 1).next_multiple_of(64) - 10;
    text += &format!("{:>1$}", "\n", padded - text.len());
    [MAGIC, &[1, 0][..], &(padded as u16).to_le_bytes(), text.as_bytes()].concat()
}
