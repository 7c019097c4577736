//! What an analysis asked of the disk beyond the listed files, so that the server can tell when it is out of date.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use dashmap::DashMap;
use oxc_resolver::{FileMetadata, FileSystem, FileSystemOs, ResolveError};

use crate::workspace;

/// What is at a path, as far as that can be told without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stamp {
    Missing,
    Folder,
    File { length: u64, modified: Option<SystemTime>, created: Option<SystemTime> },
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        match path.metadata() {
            Ok(it) if it.is_dir() => Self::Folder,
            Ok(it) if it.is_file() => {
                Self::File { length: it.len(), modified: it.modified().ok(), created: it.created().ok() }
            }
            _ => Self::Missing,
        }
    }

    pub fn is_file(self) -> bool {
        matches!(self, Self::File { .. })
    }

    /// Whether another write now might get the same time, which some file systems round to two seconds.
    pub fn is_recent(self) -> bool {
        let Self::File { modified: Some(time), .. } = self else { return false };
        time.elapsed().is_ok_and(|age| age < Duration::from_secs(2))
    }
}

/// The one way in which an analysis asks about a path. The first answer is kept, so all its parts see the same disk.
#[derive(Clone, Default)]
pub struct Disk(Arc<DashMap<PathBuf, Stamp>>);

impl Disk {
    pub fn look_at(&self, path: &Path) -> Stamp {
        let known = self.0.get(path).map(|known| *known);
        known.unwrap_or_else(|| *self.0.entry(path.to_owned()).or_insert(Stamp::of(path)))
    }

    /// For a file that is no source, such as the manifest of a package.
    pub fn read_text(&self, path: &Path) -> Option<Arc<str>> {
        self.look_at(path).is_file().then(|| workspace::read_text(path).ok())?
    }

    pub fn has_looked_at(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.iter().map(|entry| entry.key().clone()).collect()
    }

    pub(super) fn changed(&self) -> Vec<PathBuf> {
        self.paths().into_iter().filter(|path| Stamp::of(path) != self.look_at(path)).collect()
    }

    fn noting<'a>(&self, path: &'a Path) -> &'a Path {
        self.look_at(path);
        path
    }
}

impl FileSystem for Disk {
    fn new() -> Self {
        Self::default()
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(self.noting(path))
    }

    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        FileSystemOs::read_to_string(self.noting(path))
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        match self.look_at(path) {
            Stamp::Missing => Err(io::ErrorKind::NotFound.into()),
            stamp => Ok(FileMetadata::new(stamp.is_file(), stamp == Stamp::Folder, false)),
        }
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        self.metadata(path).and_then(|_| FileSystemOs::symlink_metadata(path))
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        FileSystemOs::read_link(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        FileSystemOs::canonicalize(path)
    }
}
