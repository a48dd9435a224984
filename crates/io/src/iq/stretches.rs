//! The stretches of a file that hold samples, read as one stream.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

pub(super) struct Stretches {
    file: File,
    /// The bytes that are still to come.
    remaining: VecDeque<Range<u64>>,
}

impl Stretches {
    pub fn new(file: File, stretches: Vec<Range<u64>>) -> Self {
        Self { file, remaining: stretches.into_iter().filter(|bytes| !bytes.is_empty()).collect() }
    }
}

impl Read for Stretches {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(stretch) = self.remaining.front_mut() else { return Ok(0) };
        let count = (stretch.end - stretch.start).min(buffer.len() as u64);
        self.file.seek(SeekFrom::Start(stretch.start))?;
        self.file.read_exact(&mut buffer[..count as usize])?;
        stretch.start += count;
        if stretch.is_empty() {
            self.remaining.pop_front();
        }
        Ok(count as usize)
    }
}
