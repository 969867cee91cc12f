//! A hidden file that takes its name when it is whole, and is otherwise removed.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

use super::interrupt::HeldSignals;

pub struct Draft {
    // In this order the file is removed before a signal that was held back ends the process.
    file: NamedTempFile,
    signals: HeldSignals,
}

impl Draft {
    /// A hidden file beside `path`, with the permissions that `path` has or would get.
    pub fn beside(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Some(found) if found.permissions().readonly() => {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            None if names_a_folder(path) => {
                return Err(io::Error::other("this names a folder, not a file: add the file's name"));
            }
            None if path.is_symlink() => return Err(io::Error::other("its links run in a circle")),
            _ => {}
        }
        let signals = HeldSignals::new();
        let create = |name: &Path| File::create_new(name);
        let file = tempfile::Builder::new().prefix(".hosc-").make_in(folder(path), create)?;
        if let Some(found) = existing {
            file.as_file().set_permissions(found.permissions())?;
        }
        Ok(Self { file, signals })
    }

    pub fn close(self) -> io::Result<Closed> {
        // Some file systems report a full disk only now.
        self.file.as_file().sync_data()?;
        self.signals.check()?;
        Ok(Closed { path: self.file.into_temp_path(), _signals: self.signals })
    }

    pub fn publish(self, path: &Path) -> io::Result<()> {
        self.close()?.publish(path)
    }
}

/// A draft that is whole. It holds no descriptor, so a thousand can wait for each other.
pub struct Closed {
    path: TempPath,
    _signals: HeldSignals,
}

impl Closed {
    pub fn publish(self, path: &Path) -> io::Result<()> {
        self.path.persist(path).map_err(|failure| failure.error)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.signals.check()?;
        self.file.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_file().flush()
    }
}

impl Seek for Draft {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.as_file().seek(to)
    }
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `Path` takes `results/` and `results/.` for `results`.
pub fn names_a_folder(path: &Path) -> bool {
    let last = path.to_string_lossy().rsplit(std::path::is_separator).next().map(String::from);
    matches!(last.as_deref(), Some("" | "." | ".."))
}
