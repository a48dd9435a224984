//! Writes IQ samples in blocks.

use std::io::{Seek, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use fadekit_core_math::Complex64;

use super::format::Scale;
use super::{IqContainer, IqReader, SampleFormat, archive, sigmf};
use crate::array::npy_header;
use crate::error::{at, mismatch};
use crate::{OutputFile, Result};

enum Sink {
    Stream(Box<dyn Write>),
    /// The file of samples, and perhaps one of metadata after it.
    Files(Vec<OutputFile>),
}

/// Samples to a raw stream, an NPY array of complex doubles, or a SigMF recording or archive.
pub struct IqWriter {
    path: PathBuf,
    sink: Sink,
    /// `None` for NPY.
    format: Option<SampleFormat>,
    archive: Option<Box<archive::Unfinished>>,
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
            archive: None,
            channels: 1,
            written: 0,
            clipped: 0,
        }
    }

    /// Starts the [kind of file](IqContainer::for_writing) that the extension of `path` asks for. All but
    /// NPY hold samples in `format`. SigMF keeps the metadata of `origin`, if that has any.
    pub fn create(
        path: &Path,
        format: SampleFormat,
        channels: usize,
        sample_rate: f64,
        origin: Option<&IqReader>,
    ) -> Result<Self> {
        let container = IqContainer::for_writing(path)?;
        let origin = origin.and_then(|reader| reader.sigmf.as_ref());
        let metadata = || sigmf::text(origin, format, channels, sample_rate);
        let mut files = match sigmf::files(path) {
            Some([meta, data]) => vec![
                OutputFile::create(&data)?,
                OutputFile::with_content(&meta, metadata().as_bytes())?,
            ],
            None => vec![OutputFile::create(path)?],
        };
        let mut archive = None;
        at(path, || {
            let samples = &mut files[0];
            match container {
                IqContainer::Npy => samples.write_all(&npy_header(&[0], true))?,
                IqContainer::SigmfArchive => {
                    archive =
                        Some(Box::new(archive::Unfinished::begin(path, &metadata(), samples)?));
                }
                IqContainer::Raw | IqContainer::Sigmf => {}
            }
            Ok(())
        })?;
        Ok(Self {
            path: path.to_owned(),
            sink: Sink::Files(files),
            format: (container != IqContainer::Npy).then_some(format),
            archive,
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
            Some(format @ SampleFormat::Ci16) => {
                let integers = self.round(numbers(), format, i16::MIN.into()..=i16::MAX.into());
                Vec::from_iter(integers.map(|x| (x as i16).to_le_bytes())).into_flattened()
            }
            Some(format @ SampleFormat::Ci8) => {
                let integers = self.round(numbers(), format, i8::MIN.into()..=i8::MAX.into());
                integers.map(|x| (x as i8).cast_unsigned()).collect()
            }
            Some(format @ SampleFormat::Cu8) => {
                self.round(numbers(), format, 0.0..=u8::MAX.into()).map(|x| x as u8).collect()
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

    /// The `numbers` as the integers of a `format`. Those beyond its `range` are counted; a cast cuts them.
    fn round(
        &mut self,
        numbers: impl Iterator<Item = f64>,
        format: SampleFormat,
        range: RangeInclusive<f64>,
    ) -> impl Iterator<Item = f64> {
        let Scale { zero, full } = Scale::of(format.scalar());
        numbers
            .map(move |x| (zero + full * x).round())
            .inspect(move |integer| self.clipped += u64::from(!range.contains(integer)))
    }

    /// How many I or Q values were beyond the range of an integer format, and were cut to it.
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
            if let Some(archive) = self.archive {
                archive.finish(samples)?;
            }
            Ok(samples.flush()?)
        })?;
        Ok(files)
    }
}
