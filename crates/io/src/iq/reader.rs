//! Reads IQ samples in blocks.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use fadekit_core_math::Complex64;
use serde_json::Value;

use super::{SampleFormat, sigmf};
use crate::Format;
use crate::array::{Scalar, npy_samples};
use crate::error::{at, damaged, mismatch};
use crate::{ErrorKind, Result, Unstated, read_text};

const MAX_CHANNELS: usize = 1 << 16;
/// No more is reserved before it is read, since a caller may ask for far more samples than there are.
const RESERVED_BYTES: usize = 1 << 20;

/// Samples from a raw stream, an NPY array of shape (n) or (n, channels), or a SigMF recording.
///
/// ```
/// use fadekit_io::{IqReader, SampleFormat};
///
/// let mut reader = IqReader::raw("two samples".as_ref(), &[0, 64, 0, 192, 0, 0, 0, 0][..], SampleFormat::Ci16, 1)?;
/// assert_eq!(reader.read(100)?[0], fadekit_core_math::Complex64::new(0.5, -0.5));
/// assert!(reader.read(100)?.is_empty());
/// # Ok::<(), fadekit_io::Error>(())
/// ```
pub struct IqReader {
    path: PathBuf,
    source: Box<dyn Read>,
    scalar: Scalar,
    big_endian: bool,
    channels: usize,
    sample_rate: Option<f64>,
    pub(super) sigmf: Option<Value>,
    done: u64,
}

fadekit_core_math::opaque_debug!(IqReader);

impl IqReader {
    /// Raw samples of 1 to 65536 interleaved `channels`; errors call the source `name`.
    pub fn raw(
        name: &Path,
        source: impl Read + 'static,
        format: SampleFormat,
        channels: usize,
    ) -> Result<Self> {
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return at(name, || {
                mismatch(format!("a stream has 1 to {MAX_CHANNELS} channels, not {channels}"))
            });
        }
        Ok(Self {
            path: name.to_owned(),
            source: Box::new(source),
            scalar: format.scalar(),
            big_endian: false,
            channels,
            sample_rate: None,
            sigmf: None,
            done: 0,
        })
    }

    /// Opens a file. A raw one has `channels`, in the `format` given or else that of its extension.
    pub fn open(path: &Path, format: Option<SampleFormat>, channels: usize) -> Result<Self> {
        if let Some([meta, data]) = sigmf::files(path) {
            let text = read_text(&meta)?;
            let sigmf::Metadata { scalar, big_endian, channels, sample_rate, document } =
                at(&meta, || sigmf::parse(&text))?;
            let raw = Self::raw(
                &data,
                at(&data, || Ok(File::open(&data)?))?,
                SampleFormat::Cf32,
                channels,
            )?;
            return Ok(Self { scalar, big_endian, sample_rate, sigmf: Some(document), ..raw });
        }
        let mut file = at(path, || Ok(File::open(path)?))?;
        if let Some(array) = at(path, || npy_samples(&file))? {
            at(path, || Ok(file.seek(SeekFrom::Start(array.position))?))?;
            let raw = Self::raw(path, file.take(array.bytes), SampleFormat::Cf32, array.channels)?;
            return Ok(Self { scalar: array.scalar, big_endian: array.big_endian, ..raw });
        }
        if let Ok(other @ (Format::Npz | Format::Mat5 | Format::Mat73 | Format::Hdf5)) =
            Format::of(path)
        {
            return at(path, || {
                mismatch(format!("this is {other}, but IQ samples must be raw, NPY or SigMF"))
            });
        }
        match format.or(SampleFormat::of(path)) {
            Some(format) => Self::raw(path, file, format, channels),
            None => Err(Unstated::SampleFormat.error(path, "raw samples do not show their format")),
        }
    }

    /// The number of interleaved channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The sample rate, if the file states it.
    pub fn sample_rate(&self) -> Option<f64> {
        self.sample_rate
    }

    /// The raw format that is nearest to the source's.
    pub fn format(&self) -> SampleFormat {
        if self.scalar == Scalar::Signed(2) { SampleFormat::Ci16 } else { SampleFormat::Cf32 }
    }

    /// The next `count` samples of each channel, or fewer at the end. Integers are scaled to ±1. It is an
    /// error if there are none at all, if one is not finite, or if the data end within one.
    pub fn read(&mut self, count: usize) -> Result<Vec<Complex64>> {
        let frame = 2 * self.scalar.bytes() * self.channels;
        let mut bytes = Vec::new();
        let mut numbers = Vec::new();
        at(&self.path, || {
            bytes.reserve(count.saturating_mul(frame).min(RESERVED_BYTES));
            (&mut self.source).take(count.saturating_mul(frame) as u64).read_to_end(&mut bytes)?;
            let whole = self.done + (bytes.len() / frame) as u64;
            let over = bytes.len() % frame;
            if over > 0 {
                return Err(ErrorKind::CutOff(format!(
                    "it ends in mid-sample, with {over} of {frame} bytes after {whole} samples"
                )));
            }
            if whole == 0 && count > 0 {
                return Err(ErrorKind::Empty);
            }
            self.scalar.decode(self.big_endian, &bytes, &mut numbers);
            if let Some(place) = numbers.iter().position(|x| !x.is_finite()) {
                return damaged(format!(
                    "sample {} is {}; is the sample format right?",
                    self.done + (place / 2 / self.channels) as u64,
                    numbers[place]
                ));
            }
            self.done = whole;
            let unit = if let Scalar::Signed(bytes) = self.scalar {
                0.5f64.powi(8 * bytes as i32 - 1)
            } else {
                1.0
            };
            Ok(numbers
                .as_chunks()
                .0
                .iter()
                .map(|&[re, im]| Complex64::new(re, im) * unit)
                .collect())
        })
    }
}
