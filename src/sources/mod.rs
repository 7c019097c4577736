//! The set of files that one analysis reads, each with its summary, made on first use.

mod changes;
mod derived;
mod disk;
mod focus;
mod memo;
mod rescan;
mod revision;
mod role;
mod source;

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use changes::Change;
pub use derived::ByType;
pub use disk::{Disk, Stamp};
pub use focus::Focus;
pub use memo::{Edits, LazyMemo, Memo, Memos};
pub use source::{Derived, FileEntry, HasSuites, Role, Source};

use crate::guesses::Basis;
use crate::syntax::{FunctionId, NodeId};
use crate::workspace::{self, Config, File, Language, Listing, Span};
use role::Layout;

/// Stays the same for a path across changes. Its order means nothing: sort by path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A node of a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loc {
    pub file: FileId,
    pub node: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionRef {
    pub file: FileId,
    pub id: FunctionId,
}

/// A range of text in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub file: FileId,
    pub span: Span,
}

/// Which files there are. Edits to their text leave this alone.
#[derive(Clone, Default)]
struct Index {
    listed: Vec<FileId>,
    by_path: FxHashMap<std::ffi::OsString, FileId>,
    layout: Layout,
}

/// A handle on the files. One that a `Memo` gives to its work notes what is read through it.
#[derive(Clone)]
pub struct Sources {
    store: Arc<Store>,
    reads: Option<Arc<Mutex<memo::Reads>>>,
}

pub struct Store {
    pub root: PathBuf,
    pub config: Arc<Config>,
    /// Folders that could not be listed, with the cause.
    pub problems: Vec<(PathBuf, String)>,
    pub disk: Disk,
    files: boxcar::Vec<Arc<Source>>,
    index: Arc<Index>,
    /// Files that are not listed, and were read on demand.
    unlisted: DashMap<PathBuf, FileId>,
    /// Those that an earlier reading of the workspace had loaded, kept for their summaries.
    spare: Arc<FxHashMap<PathBuf, Arc<Source>>>,
}

impl Deref for Sources {
    type Target = Store;
    fn deref(&self) -> &Store {
        &self.store
    }
}

impl From<Store> for Sources {
    fn from(store: Store) -> Self {
        Self { store: Arc::new(store), reads: None }
    }
}

impl Sources {
    /// Reads the workspace under `root`, an absolute path.
    pub fn discover(root: PathBuf, config: Arc<Config>) -> Self {
        let listing = workspace::discover(&root, &config);
        Self::read(root, config, listing, None)
    }

    /// Reads the listed files. What `earlier` has worked out about a text that is still the same is kept.
    pub fn read(root: PathBuf, config: Arc<Config>, listing: Listing, earlier: Option<&Self>) -> Self {
        let loaded = earlier.iter().flat_map(|it| it.unlisted.iter().map(|file| it.files[file.0 as usize].clone()));
        let spare = Arc::new(loaded.map(|source| (source.file.path.clone(), source)).collect());
        let mut sources = Store { problems: listing.problems, spare, ..Store::empty(root, config) };
        let layout =
            Layout::new(&sources.root, &listing.files.iter().map(|(path, _)| path.as_path()).collect::<Vec<_>>());
        let read = |(path, language): (PathBuf, _)| {
            let known = earlier.and_then(|earlier| Some(earlier.get(earlier.id(&path)?)));
            Arc::new(sources.placed(sources.source(read(path, language), known), &layout))
        };
        let files: Vec<_> = listing.files.into_par_iter().map(read).collect();
        let listed: Vec<_> = (0..files.len() as u32).map(FileId).collect();
        let by_path = files.iter().map(|source| source.file.path.clone().into()).zip(listed.iter().copied()).collect();
        (sources.files, sources.index) = (files.into_iter().collect(), Arc::new(Index { listed, by_path, layout }));
        sources.into()
    }

    /// A workspace with no files, to be filled by `with_changes`.
    #[cfg(test)]
    pub fn empty(root: PathBuf, config: Arc<Config>) -> Self {
        Store::empty(root, config).into()
    }

    /// Parses on all threads what evaluation, which has one thread for a program, would otherwise wait for.
    pub fn parse_ahead(&self, files: impl IntoIterator<Item = FileId>) {
        let mut files: Vec<_> = files.into_iter().filter(|&file| !self.get(file).is_parsed()).collect();
        // The largest first, so that no thread is left with one at the end.
        files.sort_unstable_by_key(|&file| (std::cmp::Reverse(self.get(file).file.text.len()), file));
        files.dedup();
        files.iter().par_bridge().for_each(|&file| _ = self.get(file).script());
    }

    /// The workspace's own files, sorted by path.
    pub fn listed(&self) -> &[FileId] {
        &self.index.listed
    }

    pub fn listed_under(&self, folder: &Path) -> &[FileId] {
        let rest = &self.listed()[self.listed().partition_point(|&file| self.entry(file).path < folder)..];
        &rest[..rest.partition_point(|&file| self.entry(file).path.starts_with(folder))]
    }

    pub fn get(&self, file: FileId) -> &Source {
        self.note_text(file);
        &self.files[file.0 as usize]
    }

    /// A file without its text, so that what is made from it outlives edits to the file.
    pub fn entry(&self, file: FileId) -> FileEntry<'_> {
        self.files[file.0 as usize].entry()
    }

    /// The listed files whose entries pass a test.
    pub fn listed_where<'a>(&'a self, is_wanted: impl Fn(FileEntry) -> bool + 'a) -> impl Iterator<Item = FileId> + 'a {
        self.listed().iter().copied().filter(move |&file| is_wanted(self.entry(file)))
    }

    pub fn listed_id(&self, path: &Path) -> Option<FileId> {
        let native;
        let path = if cfg!(windows) {
            native = path.components().collect::<PathBuf>();
            &native
        } else {
            path
        };
        self.index.by_path.get(path.as_os_str()).copied()
    }

    /// A file that is listed or was loaded.
    pub fn id(&self, path: &Path) -> Option<FileId> {
        self.listed_id(path).or_else(|| self.unlisted.get(path).map(|id| *id))
    }

    /// Also reads a file that is not listed, such as one in `node_modules`.
    pub fn load(&self, path: &Path) -> Option<FileId> {
        if let Some(known) = self.id(path) {
            return Some(known);
        }
        let language = Language::of(path).filter(|_| self.disk.look_at(path).is_file())?;
        let real = workspace::canonical(path).ok().or_else(|| self.disk.is_gone(path).then(|| path.to_owned()))?;
        self.listed_id(&real).or_else(|| {
            let loaded = self.unlisted.entry(real.clone()).or_insert_with(|| {
                self.disk.look_at(&real);
                let spare = self.spare.get(&real).map(Arc::as_ref);
                let source = self.placed_outside(self.source(self.disk.read_file(real, language), spare));
                FileId(self.files.push(Arc::new(source)) as u32)
            });
            Some(*loaded)
        })
    }

    pub fn place(&self, loc: Loc) -> Place {
        Place { file: loc.file, span: self.get(loc.file).script().span(loc.node) }
    }

    /// As `place`, without the quotes of a string literal.
    pub fn name_place(&self, loc: Loc) -> Place {
        let source = self.get(loc.file);
        Place { file: loc.file, span: source.script().unquoted_span(loc.node, &source.file.text) }
    }

    pub fn text(&self, place: Place) -> &str {
        self.get(place.file).file.text.get(place.span.range()).unwrap_or_default()
    }
}

impl Store {
    fn empty(root: PathBuf, config: Arc<Config>) -> Self {
        Self {
            root,
            config,
            problems: Vec::new(),
            files: boxcar::Vec::new(),
            index: Arc::default(),
            unlisted: DashMap::new(),
            spare: Arc::default(),
            disk: Disk::default(),
        }
    }

    fn source(&self, file: File, known: Option<&Source>) -> Source {
        if let Some(known) = known.filter(|known| known.file.text == file.text && known.file.problem == file.problem) {
            return known.clone();
        }
        let relative = file.path.strip_prefix(&self.root).unwrap_or(&file.path).to_string_lossy().replace('\\', "/");
        Source::new(file, relative)
    }

    fn placed(&self, mut source: Source, layout: &Layout) -> Source {
        let is_library = self.config.is_library(&source.relative);
        let (role, basis) = if is_library { (Role::Library, Basis::Read) } else { layout.role(&source) };
        (source.role, source.apparent_role, source.role_basis) = (role, role, basis);
        source
    }

    /// What the repository ignores is not the user's to mend.
    fn placed_outside(&self, source: Source) -> Source {
        let mut source = self.placed(source, &self.index.layout);
        if source.role.is_judged() {
            (source.role, source.apparent_role) = (Role::Generated, Role::Generated);
        }
        source
    }
}

/// Larger data files are lock files, translations and fixtures, which say nothing of wiring.
const MAX_DATA_BYTES: u64 = 256 << 10;

fn read(path: PathBuf, language: Language) -> File {
    if language == Language::Data && path.metadata().is_ok_and(|metadata| metadata.len() > MAX_DATA_BYTES) {
        return File::from_buffer(path, language, "".into());
    }
    File::read(path, language)
}
