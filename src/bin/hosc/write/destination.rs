//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use super::draft::{Draft, folder, names_a_folder};
use crate::args::Input;
use crate::failure::{Failure, Result};

const BUFFER_BYTES: usize = 1 << 16;
/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;

pub type Sink<'a> = BufWriter<&'a mut dyn Write>;

pub trait SeekableOutput: Write + Seek + Send + Sync {}
impl<T: Write + Seek + Send + Sync> SeekableOutput for T {}

/// For a format that goes back to complete its header.
pub type FileSink<'a> = BufWriter<&'a mut dyn SeekableOutput>;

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
            Target::File(path) => Draft::beside(path).and_then(|mut draft| {
                buffered(&mut draft)?;
                draft.publish(path)
            }),
        };
        match outcome {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(self.failure(&error)),
            _ => Ok(()),
        }
    }

    /// The same for a format that goes back to complete its header, and that can fail in its own ways.
    pub fn write_file<T>(&self, fill: impl FnOnce(&mut FileSink) -> Result<T>) -> Result<T> {
        let filled = |file: &mut dyn SeekableOutput| {
            buffered(file, fill).map_err(|failure| failure.within(&format!("cannot write {}", self.name)))
        };
        let failure = |error| self.failure(&error);
        if let Target::File(path) = &self.target {
            let mut draft = Draft::beside(path).map_err(failure)?;
            let outcome = filled(&mut draft)?;
            return draft.publish(path).map(|()| outcome).map_err(failure);
        }
        let mut whole = tempfile::tempfile().map_err(failure)?;
        let outcome = filled(&mut whole)?;
        self.write(|out| whole.rewind().and_then(|()| io::copy(&mut whole, out).map(drop)))?;
        Ok(outcome)
    }

    /// The file that is written, with links resolved.
    pub fn file(&self) -> Option<&Path> {
        match &self.target {
            Target::File(path) => Some(path),
            _ => None,
        }
    }

    /// Refuses to replace a file that the command reads.
    pub fn spare(&self, what: &str, read: &Path) -> Result<()> {
        if matches!(&self.target, Target::File(path) if resolved(read) == *path) {
            let Self { flag, name, .. } = self;
            return Err(Failure::Usage(format!("{flag} would replace {what}, {name}: name another file")));
        }
        Ok(())
    }

    fn failure(&self, error: &io::Error) -> Failure {
        Failure::Run(format!("cannot write {}: {error}", self.name))
    }
}

pub fn buffered<T>(file: &mut dyn SeekableOutput, fill: impl FnOnce(&mut FileSink) -> Result<T>) -> Result<T> {
    let mut sink = BufWriter::with_capacity(BUFFER_BYTES, file as &mut dyn SeekableOutput);
    let outcome = fill(&mut sink)?;
    sink.flush()?;
    Ok(outcome)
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
            input.map_or(Ok(()), |input| output.spare("the input", input))?;
            Draft::beside(path).map_err(|error| output.failure(&error))?;
        }
    }
    Ok(())
}

/// One spelling for all names of a file, whether it exists or not. A link leads to its target
/// even before that exists.
fn resolved(path: &Path) -> PathBuf {
    let targets = std::iter::successors(Some(path.to_owned()), |link| Some(folder(link).join(link.read_link().ok()?)));
    let end = targets.take(MAX_LINKS + 1).last().unwrap_or_default();
    let in_folder = || Some(folder(&end).canonicalize().ok()?.join(end.file_name().filter(|_| !names_a_folder(&end))?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or(end)
}
