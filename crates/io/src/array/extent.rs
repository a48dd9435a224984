//! Stretches of a file, compressed or not.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use flate2::bufread::{DeflateDecoder, ZlibDecoder};

use crate::error::Outcome;
use crate::limits::{MAX_INFLATED_BYTES, MAX_INFLATION};

/// What a file of any size may claim to hold, since small arrays of fill values need no storage at all.
const FREE_BYTES: u64 = 64 << 20;

/// Refuses data that claim so many `bytes`, if those `stored` for them cannot be enough.
pub(crate) fn check_inflation(bytes: u64, stored: u64) -> Outcome<()> {
    let (name, limit) = match stored.saturating_mul(MAX_INFLATION).saturating_add(FREE_BYTES) {
        limit @ ..MAX_INFLATED_BYTES => {
            ("the number of bytes that so small a file claims to hold", limit)
        }
        _ => ("the decompressed size in bytes", MAX_INFLATED_BYTES),
    };
    if bytes > limit {
        Err(fadekit_core_math::Error::TooLarge { name, found: bytes, limit }.into())
    } else {
        Ok(())
    }
}

/// A stretch of the file, and how it is compressed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    pub offset: u64,
    pub length: u64,
    pub codec: Codec,
}

impl Extent {
    /// All of a file of this `length`.
    pub fn whole(length: u64) -> Self {
        Self { offset: 0, length, codec: Codec::Plain }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Codec {
    Plain,
    Zlib,
    /// A member of an archive, with its own size and CRC.
    Zip {
        deflated: bool,
        size: u64,
        checksum: u32,
    },
}

/// Reads an extent forwards, and knows how far it has come.
pub(crate) struct ExtentReader<'a> {
    pub extent: Extent,
    pub position: u64,
    stream: Stream<'a>,
}

enum Stream<'a> {
    Plain(BufReader<&'a File>),
    Compressed(Box<dyn BufRead + 'a>),
}

/// Compares the CRC with the last byte.
struct Checked<R> {
    inner: io::Take<flate2::CrcReader<R>>,
    checksum: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        if self.inner.limit() == 0 && self.inner.get_ref().crc().sum() != self.checksum {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "an array's checksum is wrong"));
        }
        Ok(length)
    }
}

impl<'a> ExtentReader<'a> {
    /// The extent must lie within the file.
    pub fn new(mut file: &'a File, extent: Extent) -> io::Result<Self> {
        file.seek(SeekFrom::Start(extent.offset))?;
        let buffered = BufReader::new(file);
        let stream = match extent.codec {
            Codec::Plain => Stream::Plain(buffered),
            Codec::Zlib => Stream::Compressed(Box::new(BufReader::new(ZlibDecoder::new(
                buffered.take(extent.length),
            )))),
            Codec::Zip { deflated, size, checksum } => {
                let stored = buffered.take(extent.length);
                let inner: Box<dyn Read> =
                    if deflated { Box::new(DeflateDecoder::new(stored)) } else { Box::new(stored) };
                Stream::Compressed(Box::new(BufReader::new(Checked {
                    inner: flate2::CrcReader::new(inner).take(size),
                    checksum,
                })))
            }
        };
        Ok(Self { extent, position: 0, stream })
    }

    /// Moves forwards to `position`; an error if the data end first.
    pub fn skip_to(&mut self, position: u64) -> io::Result<()> {
        let distance = position.saturating_sub(self.position);
        let reached = match &mut self.stream {
            Stream::Plain(file) => {
                position <= self.extent.length && file.seek_relative(distance as i64).is_ok()
            }
            Stream::Compressed(stream) => {
                io::copy(&mut stream.take(distance), &mut io::sink())? == distance
            }
        };
        self.position += distance;
        if reached { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    pub fn fixed<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes).map(|()| bytes)
    }

    /// `length` bytes of header, which the caller has bounded.
    pub fn header(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.read_exact(&mut bytes).map(|()| bytes)
    }
}

impl Read for ExtentReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match &mut self.stream {
            Stream::Plain(file) => {
                file.take(self.extent.length.saturating_sub(self.position)).read(buffer)?
            }
            Stream::Compressed(stream) => stream.read(buffer)?,
        };
        self.position += length as u64;
        Ok(length)
    }
}
