//! Fields and records of a binary log.

use std::fs::File;
use std::io::Read;

use crate::array::extent::{Extent, ExtentReader};
use crate::error::Outcome;

/// A header, whose length the caller has checked.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    pub bytes: &'a [u8],
    pub big_endian: bool,
}

impl<'a> Fields<'a> {
    pub fn little_endian(bytes: &'a [u8]) -> Self {
        Self { bytes, big_endian: false }
    }

    pub fn big_endian(bytes: &'a [u8]) -> Self {
        Self { bytes, big_endian: true }
    }

    pub fn u16(self, offset: usize) -> u16 {
        self.unsigned(offset, 2) as u16
    }

    pub fn u32(self, offset: usize) -> u32 {
        self.unsigned(offset, 4) as u32
    }

    pub fn u64(self, offset: usize) -> u64 {
        self.unsigned(offset, 8)
    }

    fn unsigned(self, offset: usize, length: usize) -> u64 {
        let bytes = self.bytes[offset..][..length].iter();
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) }
    }
}

/// The lowest `width` bits of a `word`, in two's complement.
pub(super) fn sign_extended(word: u32, width: u32) -> i32 {
    let unused = u32::BITS - width;
    (word << unused) as i32 >> unused
}

/// A stream of bits, in which the lowest of each byte comes first. Beyond its end it has zeros.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub fn skip(&mut self, width: usize) {
        self.position += width;
    }

    /// The next number, of up to 24 bits in two's complement.
    pub fn signed(&mut self, width: u32) -> f64 {
        let byte = |k: usize| self.bytes.get(self.position / 8 + k).copied().unwrap_or(0);
        let word = u32::from_le_bytes(std::array::from_fn(byte)) >> (self.position % 8);
        self.position += width as usize;
        sign_extended(word, width).into()
    }
}

/// Goes through a log from its start.
pub(super) struct Records<'a> {
    reader: ExtentReader<'a>,
    buffer: Vec<u8>,
}

impl<'a> Records<'a> {
    pub fn new(file: &'a File, length: u64) -> Outcome<Self> {
        Ok(Self { reader: ExtentReader::new(file, Extent::whole(length))?, buffer: Vec::new() })
    }

    pub fn position(&self) -> u64 {
        self.reader.position
    }

    pub fn remaining(&self) -> u64 {
        self.reader.extent.length - self.reader.position
    }

    /// The next `length` bytes, which the caller has bounded; `None` if the file ends first.
    pub fn take(&mut self, length: usize) -> Outcome<Option<&[u8]>> {
        if length as u64 > self.remaining() {
            return Ok(None);
        }
        self.buffer.resize(length, 0);
        self.reader.read_exact(&mut self.buffer)?;
        Ok(Some(&self.buffer))
    }
}
