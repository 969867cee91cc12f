//! The folder of `--split`: a cloud for each cluster.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::parts::{MAX_CLUSTER_FILES, Parts, REST};
use super::positions::{self, NewCloud};
use super::{label, las, ply};
use crate::args::CloudFormat;
use crate::console::{self, Console, counted, excerpt};
use crate::failure::{Failure, Result, fail};
use crate::read::{Original, Table};
use crate::write::destination::{Destination, FileSink, buffered};
use crate::write::draft::{Closed, Draft};

pub struct SplitClouds {
    folder: PathBuf,
    /// Whether this run made the folder, and so removes it if it stays empty.
    is_new: bool,
}

impl SplitClouds {
    /// Makes the folder, and refuses one whose clouds would be replaced or mixed with the new ones.
    /// It comes before the other outputs are looked at, which may then be in the folder too.
    pub fn prepare(folder: &Path) -> Result<Self> {
        let failure = |error: io::Error| Failure::Run(format!("cannot write in {}: {error}", folder.display()));
        let split = Self { folder: folder.into(), is_new: !folder.exists() };
        if !split.is_new && !folder.is_dir() {
            fail!("--split: {} is a file: name a folder", folder.display());
        }
        fs::create_dir_all(folder).map_err(failure)?;
        for entry in fs::read_dir(folder).map_err(failure)? {
            let name = entry.map_err(failure)?.file_name();
            if is_part(Path::new(&name)) {
                let (folder, name) = (folder.display(), excerpt(&name.to_string_lossy()));
                fail!("--split: {folder} has {name} already: remove the earlier clouds, or name another folder");
            }
        }
        Draft::beside(&folder.join(REST)).map_err(failure)?;
        Ok(split)
    }

    /// Refuses another output that could take the name of one of the clouds.
    pub fn spare(&self, output: &Destination) -> Result<()> {
        let is_here = |path: &&Path| path.parent() == self.folder.canonicalize().ok().as_deref();
        match output.file().filter(is_here).filter(|path| is_part(path)) {
            Some(path) => Err(Failure::Usage(format!("--split may write {} too: name another file", path.display()))),
            None => Ok(()),
        }
    }

    /// Without a `format`, LAS and LAZ stay as they are and all else becomes PLY.
    pub fn write(
        &self,
        format: Option<CloudFormat>,
        original: &mut Original,
        table: &Table,
        labels: &[Option<usize>],
        console: Console,
    ) -> Result<()> {
        let parts = Parts::new(labels);
        let mut labels = label::of_rows(table, labels);
        let files = match original {
            Original::Ply(input) => {
                let (header, vertices) = ply::divide(input, &mut labels, &parts)?;
                let vertices = vertices.iter().map(|part| (part.count > 0).then_some(part));
                self.write_each(&parts, CloudFormat::Ply, vertices, |part, out| header.write(part, out))?
            }
            Original::Las(input) => {
                let mut template = las::Template::of(input, &mut labels)?;
                let points = template.divide(input, &mut labels, &parts)?;
                let points = points.iter().map(|part| (part.count > 0).then_some(part));
                let own = if template.file.format.is_compressed { CloudFormat::Laz } else { CloudFormat::Las };
                let format = format.unwrap_or(own);
                template.advice().iter().for_each(|advice| console.notice(advice));
                let is_compressed = format == CloudFormat::Laz;
                self.write_each(&parts, format, points, |part, out| {
                    template.write_part(part, input, is_compressed, out)
                })?
            }
            Original::Positions(positions) => {
                let mut points = vec![Vec::new(); parts.names.len()];
                let labelled = positions.iter().copied().zip(labels).filter(|(_, label)| parts.of(*label).is_some());
                for point in positions::placed("--split", labelled)? {
                    parts.of(point.1).into_iter().for_each(|part| points[part].push(point));
                }
                let points = points.iter().map(|part| (!part.is_empty()).then_some(part));
                let format = format.unwrap_or(CloudFormat::Ply);
                let cloud = NewCloud::new(format, table);
                self.write_each(&parts, format, points, |part, out| cloud.write(part.iter().copied(), out).map(drop))?
            }
        };
        if parts.left_over > 0 {
            console::warning(&format!(
                "--split gives the {MAX_CLUSTER_FILES} largest clusters a file each, and puts the {} more in {REST}: \
                 fewer --clusters or a larger --min-cluster-size would leave none over",
                parts.left_over
            ));
        }
        console.notice(&format!("wrote {} in {}", counted(files, "cloud"), self.folder.display()));
        Ok(())
    }

    /// Writes a file for each part that has contents: all of them, or none. Returns their number.
    fn write_each<T>(
        &self,
        parts: &Parts,
        format: CloudFormat,
        contents: impl Iterator<Item = Option<T>>,
        mut fill: impl FnMut(T, &mut FileSink) -> Result<()>,
    ) -> Result<usize> {
        let mut drafts = Vec::new();
        for (name, content) in parts.names.iter().zip(contents) {
            let Some(content) = content else { continue };
            let path = self.folder.join(name).with_extension(format.ending());
            let write = || -> Result<Closed> {
                let mut draft = Draft::beside(&path)?;
                buffered(&mut draft, |out| fill(content, out))?;
                Ok(draft.close()?)
            };
            drafts
                .push((write().map_err(|failure| failure.within(&format!("cannot write {}", path.display())))?, path));
        }
        publish_all(drafts)
    }
}

fn publish_all(drafts: Vec<(Closed, PathBuf)>) -> Result<usize> {
    // Another run may have been given the same folder.
    if let Some((_, path)) = drafts.iter().find(|(_, path)| path.symlink_metadata().is_ok()) {
        fail!("--split: {} has appeared since the start, and is not replaced", path.display());
    }
    let mut published = Vec::new();
    for (draft, path) in drafts {
        if let Err(error) = draft.publish(&path) {
            published.iter().for_each(|path| drop(fs::remove_file(path)));
            fail!("cannot write {}: {error}", path.display());
        }
        published.push(path);
    }
    Ok(published.len())
}

impl Drop for SplitClouds {
    fn drop(&mut self) {
        if self.is_new {
            // This fails, as it should, if there is anything in it.
            let _ = fs::remove_dir(&self.folder);
        }
    }
}

fn is_part(path: &Path) -> bool {
    CloudFormat::of(path).is_some() && path.file_stem().is_some_and(|name| Parts::is_name(&name.to_string_lossy()))
}
