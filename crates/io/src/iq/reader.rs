//! Reads IQ samples in blocks.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use fadekit_core_math::Complex64;
use serde_json::Value;

use super::container::{PROBE_BYTES, is_tar, refuse_other_kinds};
use super::format::Scale;
use super::stretches::Stretches;
use super::{IqContainer, SampleFormat, archive, sigmf};
use crate::Format;
use crate::array::{Scalar, npy_samples};
use crate::error::{Outcome, at, damaged, mismatch};
use crate::{ErrorKind, Result, Unstated, read_text};

const MAX_CHANNELS: usize = 1 << 16;
/// No more is reserved before it is read, since a caller may ask for far more samples than there are.
const RESERVED_BYTES: usize = 1 << 20;

/// Samples from a raw stream, an NPY array of shape (n) or (n, channels), or a SigMF recording or archive.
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
    container: IqContainer,
    format: SampleFormat,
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
            container: IqContainer::Raw,
            format,
            scalar: format.scalar(),
            big_endian: false,
            channels,
            sample_rate: None,
            sigmf: None,
            done: 0,
        })
    }

    /// Opens a file. A raw one has `channels`, in the `format` given or else that of its extension.
    /// A file of another kind, such as WAV or text, is never taken for a raw one.
    pub fn open(path: &Path, format: Option<SampleFormat>, channels: usize) -> Result<Self> {
        if let Some([meta, data]) = sigmf::files(path) {
            return Self::open_recording(&meta, data);
        }
        let mut file = at(path, || Ok(File::open(path)?))?;
        if let Some(array) = at(path, || npy_samples(&file))? {
            at(path, || Ok(file.seek(SeekFrom::Start(array.position))?))?;
            let raw = Self::raw(path, file.take(array.bytes), SampleFormat::Cf32, array.channels)?;
            return Ok(Self {
                container: IqContainer::Npy,
                scalar: array.scalar,
                big_endian: array.big_endian,
                ..raw
            });
        }
        let start = at(path, || start_of(&file))?;
        if is_tar(&start) || IqContainer::of(path) == Some(IqContainer::SigmfArchive) {
            return Self::open_archive(path, file);
        }
        if let Ok(other @ (Format::Npz | Format::Mat5 | Format::Mat73 | Format::Hdf5)) =
            Format::of(path)
        {
            return at(path, || {
                mismatch(format!("this is {other}, but IQ samples must be raw, NPY or SigMF"))
            });
        }
        at(path, || refuse_other_kinds(&start))?;
        match format.or(SampleFormat::of(path)) {
            Some(format) => Self::raw(path, file, format, channels),
            None => Err(Unstated::SampleFormat.error(path, "raw samples do not show their format")),
        }
    }

    fn open_recording(meta: &Path, mut data: PathBuf) -> Result<Self> {
        let text = read_text(meta)?;
        let metadata = at(meta, || sigmf::parse(&text))?;
        if let Some(name) = at(meta, || metadata.dataset())? {
            data = meta.with_file_name(name);
        }
        let source = at(&data, || -> Outcome<Box<dyn Read>> {
            let file = File::open(&data)?;
            let properties = file.metadata()?;
            if properties.is_file() {
                return Ok(Box::new(Stretches::new(
                    file,
                    metadata.stretches(0..properties.len())?,
                )));
            }
            // A pipe has no length, and cannot jump.
            let endless = 0..u64::MAX;
            if metadata.stretches(endless.clone())? != [endless] {
                return mismatch("samples with headers among them must be in a file, not a pipe");
            }
            Ok(Box::new(file))
        })?;
        Self::described(&data, source, IqContainer::Sigmf, metadata)
    }

    fn open_archive(path: &Path, file: File) -> Result<Self> {
        let recording = at(path, || archive::find_recording(&file))?;
        let metadata = at(path, || sigmf::parse(&recording.metadata))?;
        let source = Stretches::new(file, at(path, || metadata.stretches(recording.data))?);
        Self::described(path, source, IqContainer::SigmfArchive, metadata)
    }

    fn described(
        path: &Path,
        source: impl Read + 'static,
        container: IqContainer,
        metadata: sigmf::Metadata,
    ) -> Result<Self> {
        let sigmf::Metadata { scalar, big_endian, channels, sample_rate, document } = metadata;
        let format =
            if scalar == Scalar::Signed(2) { SampleFormat::Ci16 } else { SampleFormat::Cf32 };
        let raw = Self::raw(path, source, format, channels)?;
        Ok(Self { container, scalar, big_endian, sample_rate, sigmf: Some(document), ..raw })
    }

    /// The file that holds the samples, which SigMF metadata may name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The kind of file that it turned out to be.
    pub fn container(&self) -> IqContainer {
        self.container
    }

    /// How many of a SigMF recording's captures begin at a new frequency, or after lost samples.
    /// The samples are read on across them.
    pub fn breaks(&self) -> usize {
        self.sigmf.as_ref().map_or(0, sigmf::breaks)
    }

    /// The number of interleaved channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The sample rate, if the file states it.
    pub fn sample_rate(&self) -> Option<f64> {
        self.sample_rate
    }

    /// The format of a raw source. For any other it is `Ci16` if that is what it holds, or else `Cf32`.
    pub fn format(&self) -> SampleFormat {
        self.format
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
            // A pipe shows what it carries only now.
            if self.done == 0 && self.container == IqContainer::Raw {
                refuse_other_kinds(&bytes)?;
            }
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
            let Scale { zero, full } = Scale::of(self.scalar);
            let step = full.recip();
            let sample = |&[re, im]: &[f64; 2]| Complex64::new(re - zero, im - zero) * step;
            Ok(numbers.as_chunks().0.iter().map(sample).collect())
        })
    }
}

/// The first bytes of a `file`, which stays at its start. A pipe gives none, since they would be lost.
fn start_of(mut file: &File) -> Outcome<Vec<u8>> {
    let mut start = Vec::new();
    if file.metadata()?.is_file() {
        file.take(PROBE_BYTES as u64).read_to_end(&mut start)?;
        file.rewind()?;
    }
    Ok(start)
}
