//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Result;
use crate::error::{at, unsupported};

const BUFFER_BYTES: usize = 1 << 16;

/// The temporary files of this process that are not committed yet.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every uncommitted [`OutputFile`] of this process. Call it before exiting on a signal,
/// when no destructor will run.
pub fn discard_unfinished_outputs() {
    for path in unfinished().drain(..) {
        let _ = fs::remove_file(path);
    }
}

/// A file that is written under a temporary name and takes its own on [`commit`](Self::commit).
///
/// Dropped before that, it leaves nothing, and an older file of that name stays. A device or a
/// named pipe is written directly.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("note.txt");
/// let file = fadekit_io::OutputFile::with_content(&path, b"whole")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert!(path.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    /// The temporary name, and the final one with links resolved.
    rename: Option<(PathBuf, PathBuf)>,
    writer: BufWriter<File>,
}

impl OutputFile {
    /// Starts the file `path`.
    pub fn create(path: &Path) -> Result<Self> {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        at(path, || {
            let (file, rename) = match fs::metadata(path) {
                Ok(existing) if existing.is_dir() => {
                    return unsupported("this is a folder, not a file");
                }
                Ok(existing) if !existing.is_file() => {
                    (File::options().write(true).open(path)?, None)
                }
                _ => {
                    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
                    let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
                    // Jobs on different hosts may share a folder and a process number.
                    let salt =
                        std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.subsec_nanos());
                    let temporary = target.with_file_name(format!(
                        ".fadekit-{}-{serial}-{salt}.tmp",
                        std::process::id()
                    ));
                    let mut list = unfinished();
                    let file = File::create_new(&temporary)?;
                    list.push(temporary.clone());
                    (file, Some((temporary, target)))
                }
            };
            Ok(Self {
                path: path.to_owned(),
                rename,
                writer: BufWriter::with_capacity(BUFFER_BYTES, file),
            })
        })
    }

    /// Starts the file `path` and writes all of `content`.
    pub fn with_content(path: &Path, content: &[u8]) -> Result<Self> {
        let mut file = Self::create(path)?;
        at(path, || Ok(file.write_all(content).and_then(|()| file.flush())?))?;
        Ok(file)
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Gives the file its name.
    pub fn commit(mut self) -> Result<()> {
        at(&self.path, || {
            self.writer.flush()?;
            if let Some((temporary, target)) = &self.rename {
                // Some file systems report a full disk only now.
                self.writer.get_ref().sync_all()?;
                fs::rename(temporary, target)?;
            }
            Ok(())
        })
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, position: io::SeekFrom) -> io::Result<u64> {
        self.writer.seek(position)
    }
}

impl Drop for OutputFile {
    fn drop(&mut self) {
        if let Some((temporary, _)) = &self.rename {
            // After a commit there is nothing left to remove.
            let _ = fs::remove_file(temporary);
            unfinished().retain(|path| path != temporary);
        }
    }
}
