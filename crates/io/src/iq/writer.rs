//! Writes IQ samples in blocks.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use fadekit_core_math::Complex64;

use super::{IqReader, SampleFormat, sigmf};
use crate::array::npy_header;
use crate::error::{at, mismatch};
use crate::{OutputFile, Result};

/// The 16-bit integer that would stand for 1.
const FULL_SCALE: f64 = 32768.0;
/// What rounds to a 16-bit integer.
const UNCLIPPED: std::ops::Range<f64> = -FULL_SCALE - 0.5..FULL_SCALE - 0.5;

enum Sink {
    Stream(Box<dyn Write>),
    /// The file of samples, and perhaps one of metadata after it.
    Files(Vec<OutputFile>),
}

/// Samples to a raw stream, an NPY array of complex doubles, or a SigMF recording.
pub struct IqWriter {
    path: PathBuf,
    sink: Sink,
    /// `None` for NPY.
    format: Option<SampleFormat>,
    channels: usize,
    written: usize,
    clipped: u64,
}

fadekit_core_math::opaque_debug!(IqWriter);

impl IqWriter {
    /// Raw samples to `sink`; errors call it `name`.
    pub fn raw(name: &Path, sink: impl Write + 'static, format: SampleFormat) -> Self {
        Self {
            path: name.to_owned(),
            sink: Sink::Stream(Box::new(sink)),
            format: Some(format),
            channels: 1,
            written: 0,
            clipped: 0,
        }
    }

    /// Starts the file that the extension of `path` asks for: `npy`, `sigmf-meta` or `sigmf-data`, or else raw
    /// samples in `format`. SigMF keeps the metadata of `origin`, if that has any.
    pub fn create(
        path: &Path,
        format: SampleFormat,
        channels: usize,
        sample_rate: f64,
        origin: Option<&IqReader>,
    ) -> Result<Self> {
        let format = (super::extension(path) != "npy").then_some(format);
        let files = match (format, sigmf::files(path)) {
            (None, _) => vec![OutputFile::with_content(path, &npy_header(&[0], true))?],
            (Some(format), Some([meta, data])) => {
                let text = sigmf::text(
                    origin.and_then(|reader| reader.sigmf.as_ref()),
                    format,
                    channels,
                    sample_rate,
                );
                vec![OutputFile::create(&data)?, OutputFile::with_content(&meta, text.as_bytes())?]
            }
            _ => vec![OutputFile::create(path)?],
        };
        Ok(Self {
            path: path.to_owned(),
            sink: Sink::Files(files),
            format,
            channels: channels.max(1),
            written: 0,
            clipped: 0,
        })
    }

    /// Appends interleaved samples.
    pub fn write(&mut self, samples: &[Complex64]) -> Result<()> {
        let numbers = || samples.iter().flat_map(|z| [z.re, z.im]);
        let bytes = match self.format {
            None => Vec::from_iter(numbers().map(f64::to_le_bytes)).into_flattened(),
            Some(SampleFormat::Cf32) => {
                Vec::from_iter(numbers().map(|x| (x as f32).to_le_bytes())).into_flattened()
            }
            Some(SampleFormat::Ci16) => {
                self.clipped +=
                    numbers().filter(|x| !UNCLIPPED.contains(&(x * FULL_SCALE))).count() as u64;
                Vec::from_iter(numbers().map(|x| ((x * FULL_SCALE).round() as i16).to_le_bytes()))
                    .into_flattened()
            }
        };
        self.written += samples.len();
        at(&self.path, || {
            if self.format == Some(SampleFormat::Cf32)
                && numbers().any(|x| (x as f32).is_infinite())
            {
                return mismatch(
                    "a sample is too large for a 32-bit float; is the input's sample format right?",
                );
            }
            match &mut self.sink {
                Sink::Stream(sink) => Ok(sink.write_all(&bytes).and_then(|()| sink.flush())?),
                Sink::Files(files) => Ok(files[0].write_all(&bytes)?),
            }
        })
    }

    /// How many I or Q values were beyond the range of 16-bit integers, and were cut to it.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    /// The complete files, still to be [committed](OutputFile::commit).
    pub fn finish(self) -> Result<Vec<OutputFile>> {
        let Sink::Files(mut files) = self.sink else { return Ok(Vec::new()) };
        at(&self.path, || {
            let samples = &mut files[0];
            if self.format.is_none() {
                // Any such header is 128 bytes long, so the true one fits where the first stood.
                let shape = [self.written / self.channels, self.channels];
                let axes = if self.channels > 1 { 2 } else { 1 };
                samples.rewind()?;
                samples.write_all(&npy_header(&shape[..axes], true))?;
            }
            Ok(samples.flush()?)
        })?;
        Ok(files)
    }
}
