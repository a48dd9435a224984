//! One reader for each format, and how the content tells which.

mod analyser;
pub mod csv;
#[cfg(feature = "hdf5")]
mod hdf5;
pub mod mat5;
pub mod netcdf;
pub mod npy;
mod npz;
mod touchstone;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::NexmonChip;
use super::capture::{atheros, esp32, intel, nexmon};
use super::extent::{Extent, ExtentReader};
use super::listing::Listing;
use crate::error::{Outcome, at, unsupported};
use crate::text::{TEXT_PROBE_BYTES, console_text_of, decoded_start, looks_like_text, text_of};
use crate::{ErrorKind, Result};

const HDF5_MAGIC: &[u8; 8] = b"\x89HDF\r\n\x1a\n";

const GZIP_MAGIC: &[u8; 3] = b"\x1f\x8b\x08";
const PCAPNG_MAGIC: &[u8; 4] = b"\n\r\r\n";
/// It follows the length of the first block, in either byte order.
const PCAPNG_ORDER_MARKS: [[u8; 4]; 2] = [[0x1a, 0x2b, 0x3c, 0x4d], [0x4d, 0x3c, 0x2b, 0x1a]];

/// HDF5 may follow a block of the user's, whose size is 2 to one of these powers: 512 bytes to 8 MiB.
const USER_BLOCK_POWERS: std::ops::Range<u32> = 9..24;

/// The format is judged on this much, which reaches past long comments at the top of a text.
const PROBE_BYTES: u64 = 1 << 18;

/// MATLAB allows 63 characters. The cut keeps a damaged name from being copied into every element's.
const MAX_NAME_LENGTH: usize = 255;

/// The kind of a file of measurements.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("sweep.txt");
/// std::fs::write(&path, "# GHz S RI R 50\n5.2 0.1 -0.2\n")?;
/// assert_eq!(fadekit_io::Format::of(&path)?, fadekit_io::Format::Touchstone);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// NumPy's single array.
    Npy,
    /// NumPy's archive.
    Npz,
    /// MATLAB v5 to v7.
    Mat5,
    /// MATLAB v7.3, which is HDF5 with reversed axes.
    Mat73,
    /// Any other HDF5.
    Hdf5,
    /// A network analyser's S parameters, in version 1 or 2.
    Touchstone,
    /// Text that states its shape in a first line, as the [`ArrayWriter`](super::ArrayWriter) writes it.
    ShapedText,
    /// Any other text, which is read as a [`Table`](crate::Table) or as a matrix.
    Text,
    /// A Wi-Fi capture by the Linux 802.11n CSI Tool.
    Intel5300,
    /// A Wi-Fi capture by the Atheros CSI Tool.
    Atheros,
    /// A Wi-Fi capture by Nexmon CSI, as a pcap file.
    Nexmon,
    /// A Wi-Fi capture by the ESP32-CSI-Tool, as text.
    Esp32,
    /// A network analyser's CSV, whose header names a frequency and the parts of traces. It is also a
    /// [`Table`](crate::Table).
    AnalyserCsv,
    /// The classic formats of netCDF. netCDF-4 is [`Hdf5`](Self::Hdf5).
    NetCdf3,
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Npy => "NumPy NPY",
            Self::Npz => "NumPy NPZ",
            Self::Mat5 => "MATLAB v5/v7",
            Self::Mat73 => "MATLAB v7.3",
            Self::Hdf5 => "HDF5",
            Self::Touchstone => "Touchstone",
            Self::ShapedText | Self::Text => "CSV",
            Self::Intel5300 => "Intel 5300 capture",
            Self::Atheros => "Atheros capture",
            Self::Nexmon => "Nexmon capture",
            Self::Esp32 => "ESP32 capture",
            Self::AnalyserCsv => "Analyser CSV",
            Self::NetCdf3 => "netCDF-3",
        })
    }
}

impl Format {
    /// By the file's content. Its name counts only for a Touchstone file without an option line.
    pub fn of(path: &Path) -> Result<Self> {
        at(path, || {
            if !std::fs::metadata(path)?.is_file() {
                return unsupported("this is a folder, a pipe or a device, not a file");
            }
            let mut file = File::open(path)?;
            let mut start = Vec::new();
            (&file).take(PROBE_BYTES).read_to_end(&mut start)?;
            let begins_as = |magic: &[u8]| start.iter().zip(magic).all(|(a, b)| a == b);
            let mut hdf5_at = |offset: u64| {
                let mut magic = [0; 8];
                file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut magic)).is_ok()
                    && magic == *HDF5_MAGIC
            };
            Ok(if start.is_empty() {
                return Err(ErrorKind::Empty);
            } else if begins_as(npy::MAGIC) {
                Self::Npy
            } else if start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06") {
                Self::Npz
            } else if start.starts_with(b"MATLAB 7.3")
                || start.get(mat5::SIGNATURE) == Some(b"\x00\x02IM")
            {
                Self::Mat73
            } else if begins_as(HDF5_MAGIC)
                || USER_BLOCK_POWERS.into_iter().any(|power| hdf5_at(1 << power))
            {
                Self::Hdf5
            } else if mat5::byte_order(&start).is_some() {
                Self::Mat5
            } else if begins_as(b"MATLAB 5") && start.len() < mat5::HEADER_BYTES {
                return Err(ErrorKind::CutOff("it ends within the MATLAB header".into()));
            } else if netcdf::classic::begins(&start) {
                Self::NetCdf3
            } else if let Some(capture) = Self::of_capture(&start)? {
                capture
            } else if looks_like_text(&start[..start.len().min(TEXT_PROBE_BYTES)]) {
                match decoded_start(&start) {
                    text if touchstone::begins(&text, path) => Self::Touchstone,
                    text if text.starts_with("# Created by Octave") => {
                        return unsupported("this is Octave's own text; write it with save -v7");
                    }
                    text if csv::stated_shape(&text).is_some() => Self::ShapedText,
                    text if analyser::begins(&text) => Self::AnalyserCsv,
                    _ => Self::Text,
                }
            } else if start.starts_with(GZIP_MAGIC) {
                return unsupported(
                    "this file is compressed with gzip; unpack it first, with gunzip",
                );
            } else if mat5::is_level_4(&start) {
                return unsupported(
                    "this is a MATLAB v4 file, which is not read; load it, and save it with -v7",
                );
            } else {
                return unsupported(
                    "the format is not recognised; NPY, NPZ, MATLAB v5 to v7.3, HDF5, netCDF, Touchstone, CSV, and the Wi-Fi captures of Intel 5300, Atheros, Nexmon and ESP32 are read",
                );
            })
        })
    }

    /// Whether each time of its arrays is a Wi-Fi packet, which has its own gain, phase and timing.
    pub fn is_wifi_capture(self) -> bool {
        matches!(self, Self::Intel5300 | Self::Atheros | Self::Nexmon | Self::Esp32)
    }

    fn of_capture(start: &[u8]) -> Outcome<Option<Self>> {
        let has_order_mark = |mark: &[u8; 4]| start.get(8..12) == Some(mark);
        if start.starts_with(PCAPNG_MAGIC) && PCAPNG_ORDER_MARKS.iter().any(has_order_mark) {
            return unsupported(
                "pcapng files are not read; convert it with editcap -F pcap IN.pcapng OUT.pcap",
            );
        }
        Ok(if nexmon::begins(start) {
            Some(Self::Nexmon)
        } else if intel::begins(start) {
            Some(Self::Intel5300)
        } else if atheros::begins(start) {
            Some(Self::Atheros)
        } else {
            esp32::begins(&decoded_start(start)).then_some(Self::Esp32)
        })
    }

    /// The `chip` is that of a Nexmon capture.
    pub(super) fn list(self, path: &Path, chip: Option<NexmonChip>) -> Outcome<Listing> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        let only = |variable| Listing::of(vec![variable]);
        match self {
            Self::Npy => {
                let mut reader = ExtentReader::new(&file, Extent::whole(length))?;
                npy::list(&mut reader, "array".into(), length).map(only)
            }
            Self::Npz => npz::list(&file, length),
            Self::Mat5 => mat5::list(&file, length),
            #[cfg(feature = "hdf5")]
            Self::Mat73 | Self::Hdf5 => hdf5::list(path, file, length, self == Self::Mat73),
            #[cfg(not(feature = "hdf5"))]
            Self::Mat73 | Self::Hdf5 => {
                unsupported(format!("{self} needs the feature `hdf5`; or save the file with -v7"))
            }
            Self::Touchstone => {
                touchstone::list(&text_of(path)?, path).map(Listing::with_channel_first)
            }
            Self::NetCdf3 => netcdf::classic::list(path, &file, length),
            Self::AnalyserCsv => Ok(analyser::list(&crate::table::narrowed(text_of(path)?))),
            Self::Intel5300 => intel::list(&file, length),
            Self::Atheros => atheros::list(&file, length),
            Self::Nexmon => nexmon::list(&file, length, chip),
            Self::Esp32 => esp32::list(&console_text_of(path)?),
            Self::ShapedText | Self::Text => {
                csv::list(&crate::table::narrowed(text_of(path)?)).map(only)
            }
        }
    }
}
