//! A SigMF archive: the two files of a recording in a tar file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::extension;
use super::stretches::Stretches;
use crate::ErrorKind;
use crate::error::{Outcome, damaged, mismatch};
use crate::limits::MAX_ARRAYS;

/// A header has this length, and each member is padded to a multiple of it.
const BLOCK: u64 = 512;

/// The one recording of an archive.
pub(super) struct Recording {
    pub metadata: String,
    /// Where its data file lies in the archive.
    pub data: Range<u64>,
}

struct Member {
    name: PathBuf,
    bytes: Range<u64>,
}

pub(super) fn find_recording(file: &File) -> Outcome<Recording> {
    let members = members(file)?;
    let metadata = members.iter().filter(|member| extension(&member.name) == "sigmf-meta");
    let metadata = match Vec::from_iter(metadata)[..] {
        [only] => only,
        [] => return mismatch("the archive holds no .sigmf-meta file"),
        ref several => {
            return mismatch(format!(
                "the archive holds {} recordings; unpack it with tar, and name one, such as {}",
                several.len(),
                several[0].name.display()
            ));
        }
    };
    let data_name = metadata.name.with_extension("sigmf-data");
    let Some(data) = members.iter().find(|member| member.name == data_name) else {
        return mismatch(format!("the archive lacks {}", data_name.display()));
    };
    let mut text = String::new();
    Stretches::new(file.try_clone()?, vec![metadata.bytes.clone()]).read_to_string(&mut text)?;
    Ok(Recording { metadata: text, data: data.bytes.clone() })
}

/// The plain files, without the `._` twins that macOS adds to them.
fn members(mut file: &File) -> Outcome<Vec<Member>> {
    let length = file.metadata()?.len();
    file.rewind()?;
    let mut archive = tar::Archive::new(file);
    let mut members = Vec::new();
    for entry in archive.entries_with_seek()?.take(MAX_ARRAYS) {
        let entry = entry.or_else(|error| damaged(format!("it is no sound tar file: {error}")))?;
        let name = entry.path()?.into_owned();
        let first = entry.raw_file_position();
        let bytes = first..first.saturating_add(entry.size());
        let is_twin = name.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"._"));
        if !entry.header().entry_type().is_file() || is_twin {
            continue;
        }
        if bytes.end > length {
            return Err(ErrorKind::CutOff(format!("it ends within {}", name.display())));
        }
        members.push(Member { name, bytes });
    }
    Ok(members)
}

/// An archive whose last member, the samples, is being written.
pub(super) struct Unfinished {
    data_header: tar::Header,
    /// Where that header stands.
    position: u64,
}

impl Unfinished {
    /// Writes all that comes before the samples of the archive at `path`.
    pub fn begin(path: &Path, metadata: &str, file: &mut (impl Write + Seek)) -> io::Result<Self> {
        let mut metadata_header = header(path, "sigmf-meta")?;
        write_header(&mut metadata_header, metadata.len() as u64, file)?;
        file.write_all(metadata.as_bytes())?;
        pad(file)?;
        let position = file.stream_position()?;
        let mut data_header = header(path, "sigmf-data")?;
        write_header(&mut data_header, 0, file)?;
        Ok(Self { data_header, position })
    }

    /// Ends the archive, and states the length of the samples, which is known only now.
    pub fn finish(mut self, file: &mut (impl Write + Seek)) -> io::Result<()> {
        let data_bytes = file.stream_position()? - self.position - BLOCK;
        pad(file)?;
        file.write_all(&[0; 2 * BLOCK as usize])?;
        file.seek(SeekFrom::Start(self.position))?;
        write_header(&mut self.data_header, data_bytes, file)
    }
}

/// The member is `NAME/NAME.extension`, after the archive, unless a header has no room for that.
fn header(archive: &Path, extension: &str) -> io::Result<tar::Header> {
    /// A header holds 100 bytes of a file's name, with its extension.
    const LONGEST_NAME: usize = 88;
    /// Anyone may read it, and its owner write.
    const MODE: u32 = 0o644;

    let stem = archive.file_stem().and_then(|stem| stem.to_str());
    let is_usable = |stem: &&str| stem.len() <= LONGEST_NAME && !stem.starts_with('.');
    let name = stem.filter(is_usable).unwrap_or("recording");
    let mut header = tar::Header::new_ustar();
    header.set_path(format!("{name}/{name}.{extension}"))?;
    header.set_entry_type(tar::EntryType::Regular);
    header.set_mode(MODE);
    header.set_uid(0);
    header.set_gid(0);
    Ok(header)
}

fn write_header(header: &mut tar::Header, size: u64, file: &mut impl Write) -> io::Result<()> {
    header.set_size(size);
    header.set_cksum();
    file.write_all(header.as_bytes())
}

fn pad(file: &mut (impl Write + Seek)) -> io::Result<()> {
    let position = file.stream_position()?;
    file.write_all(&vec![0; (position.next_multiple_of(BLOCK) - position) as usize])
}
