//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::args::Input;
use crate::failure::{Failure, Result};

const BUFFER_BYTES: usize = 1 << 16;

pub type Sink<'a> = BufWriter<&'a mut dyn Write>;

pub struct Destination {
    flag: &'static str,
    /// The name that the user gave.
    name: String,
    target: Target,
}

enum Target {
    Stdout,
    /// A device or pipe, which must be written to and never replaced.
    Stream(PathBuf),
    /// A file, with links resolved so that they survive its replacement.
    File(PathBuf),
}

impl Destination {
    /// No path, or `-`, is standard output.
    pub fn new(flag: &'static str, path: Option<&Path>) -> Self {
        let Some(path) = path.filter(|path| !["-", "/dev/stdout"].map(Path::new).contains(path)) else {
            return Self { flag, name: "standard output".into(), target: Target::Stdout };
        };
        let is_descriptor = ["/dev/stderr", "/dev/fd"].iter().any(|start| path.starts_with(start));
        let target = match fs::metadata(path) {
            Ok(found) if is_descriptor || !(found.is_file() || found.is_dir()) => Target::Stream(path.into()),
            _ => Target::File(resolved(path)),
        };
        Self { flag, name: path.display().to_string(), target }
    }

    /// A reader that has closed its pipe wants no more, which is not a failure.
    pub fn write(&self, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<()> {
        let buffered = |out: &mut dyn Write| {
            let mut sink = BufWriter::with_capacity(BUFFER_BYTES, out as &mut dyn Write);
            fill(&mut sink).and_then(|()| sink.flush())
        };
        let outcome = match &self.target {
            Target::Stdout => buffered(&mut io::stdout().lock()),
            Target::Stream(path) => File::options().append(true).open(path).and_then(|mut file| buffered(&mut file)),
            Target::File(path) => draft(path).and_then(|mut draft| {
                buffered(draft.as_file_mut())?;
                // Some file systems report a full disk only now.
                draft.as_file().sync_data()?;
                draft.persist(path).map(drop).map_err(|failure| failure.error)
            }),
        };
        match outcome {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(self.failure(&error)),
            _ => Ok(()),
        }
    }

    fn failure(&self, error: &io::Error) -> Failure {
        Failure::Run(format!("cannot write {}: {error}", self.name))
    }
}

/// Refuses, before any work is done, outputs that collide or cannot be written.
pub fn check<const N: usize>(outputs: [Option<&Destination>; N], input: Option<&Input>) -> Result<()> {
    let outputs: Vec<_> = outputs.into_iter().flatten().collect();
    let input = input.map(|input| if input.is_stdin() { Path::new("/dev/stdin") } else { &input.file });
    for (at, output) in outputs.iter().enumerate() {
        let collides = |other: &&&Destination| match (&other.target, &output.target) {
            (Target::Stdout, Target::Stdout) => true,
            (Target::File(first), Target::File(second)) => first == second,
            _ => false,
        };
        let (flag, name) = (output.flag, &output.name);
        if let Some(other) = outputs[..at].iter().find(collides) {
            let other = other.flag;
            return Err(Failure::Usage(format!("{other} and {flag} both go to {name}: name another file")));
        }
        if let Target::File(path) = &output.target {
            if input.is_some_and(|input| resolved(input) == *path) {
                return Err(Failure::Usage(format!("{flag} would replace the input, {name}: name another file")));
            }
            draft(path).map_err(|error| output.failure(&error))?;
        }
    }
    Ok(())
}

/// A hidden file beside `path`, with the permissions that `path` has or would get.
fn draft(path: &Path) -> io::Result<NamedTempFile> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(found) if found.permissions().readonly() => {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        _ => {}
    }
    let create = |name: &Path| File::create_new(name);
    let draft = tempfile::Builder::new().prefix(".hosc-").make_in(folder(path), create)?;
    if let Some(found) = existing {
        draft.as_file().set_permissions(found.permissions())?;
    }
    Ok(draft)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// One spelling for all names of a file, whether it exists or not.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into())
}
