//! Reads the disk beyond the listed files and records what was read, so that the server can detect changes.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use dashmap::DashMap;
use oxc_resolver::{FileMetadata, FileSystem, FileSystemOs, ResolveError};
use rustc_hash::FxHashMap;

use crate::workspace::{self, File, Language};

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
pub struct Disk {
    stamps: Arc<DashMap<PathBuf, Stamp>>,
    /// The files of another revision, which hide those on disk.
    old_files: Arc<FxHashMap<PathBuf, Vec<u8>>>,
}

impl Disk {
    /// This disk, with some files as they once were. `None` is a file that was not there.
    pub(super) fn with_old_files(&self, files: FxHashMap<PathBuf, Option<Vec<u8>>>) -> Self {
        let (stamps, mut old_files) = (DashMap::clone(&self.stamps), FxHashMap::default());
        files
            .iter()
            .filter(|(_, bytes)| bytes.is_none())
            .for_each(|(path, _)| _ = stamps.insert(path.clone(), Stamp::Missing));
        for (path, bytes) in files.into_iter().filter_map(|(path, bytes)| Some((path, bytes?))) {
            path.ancestors().skip(1).for_each(|folder| _ = stamps.insert(folder.to_owned(), Stamp::Folder));
            stamps.insert(path.clone(), Stamp::File { length: bytes.len() as u64, modified: None, created: None });
            old_files.insert(path, bytes);
        }
        Self { stamps: Arc::new(stamps), old_files: Arc::new(old_files) }
    }

    pub(super) fn read_file(&self, path: PathBuf, language: Language) -> File {
        let text = self.text_of(&path);
        File::from_reading(path, language, text)
    }

    fn text_of(&self, path: &Path) -> io::Result<Arc<str>> {
        self.old_files.get(path).map_or_else(|| workspace::read_text(path), |bytes| workspace::decode_text(bytes))
    }

    /// Whether a path is there only in the other revision, so that the system knows nothing about it.
    pub(super) fn is_gone(&self, path: &Path) -> bool {
        !self.old_files.is_empty() && self.look_at(path) != Stamp::Missing && Stamp::of(path) == Stamp::Missing
    }

    pub fn look_at(&self, path: &Path) -> Stamp {
        let known = self.stamps.get(path).map(|known| *known);
        known.unwrap_or_else(|| *self.stamps.entry(path.to_owned()).or_insert(Stamp::of(path)))
    }

    /// For a file that is no source, such as the manifest of a package.
    pub fn read_text(&self, path: &Path) -> Option<Arc<str>> {
        self.look_at(path).is_file().then(|| self.text_of(path).ok())?
    }

    pub fn has_looked_at(&self, path: &Path) -> bool {
        self.stamps.contains_key(path)
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.stamps.iter().map(|entry| entry.key().clone()).collect()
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
        self.old_files.get(path).map_or_else(|| std::fs::read(self.noting(path)), |bytes| Ok(bytes.clone()))
    }

    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        match self.old_files.contains_key(path) {
            true => self.text_of(path).map(|text| text.to_string()),
            false => FileSystemOs::read_to_string(self.noting(path)),
        }
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        match self.look_at(path) {
            Stamp::Missing => Err(io::ErrorKind::NotFound.into()),
            stamp => Ok(FileMetadata::new(stamp.is_file(), stamp == Stamp::Folder, false)),
        }
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        self.metadata(path)
            .and_then(|it| if self.is_gone(path) { Ok(it) } else { FileSystemOs::symlink_metadata(path) })
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        FileSystemOs::read_link(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        if self.is_gone(path) { Ok(path.to_owned()) } else { FileSystemOs::canonicalize(path) }
    }
}
