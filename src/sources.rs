//! The set of files that one analysis reads, each with its summary, made on first use.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::syntax::{Html, Loc, Script};
use crate::workspace::{Config, File, Span};

/// Stays the same for a path across changes. Its order means nothing: sort by path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of text in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub file: FileId,
    pub span: Span,
}

/// What a file is to the people who work here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Source,
    Test,
    /// Third-party code.
    Library,
    /// Minified files, bundles and other build output.
    Generated,
}

impl Role {
    /// Whether findings are reported in such a file, and edits offered.
    pub fn is_judged(self) -> bool {
        matches!(self, Role::Source | Role::Test)
    }
}

pub struct Source {
    pub file: File,
    /// The path from the root, with `/`.
    pub relative: String,
    pub role: Role,
}

impl Source {
    /// The file's code; for HTML, its inline scripts. Empty for other files.
    pub fn script(&self) -> &Script {
        todo!()
    }

    /// `Some` for HTML and indented page languages.
    pub fn html(&self) -> Option<&Html> {
        todo!()
    }
}

pub enum Change {
    /// An open buffer's text, which hides the file on disk.
    Buffer(PathBuf, Arc<str>),
    /// Read this file again; it may be new or gone.
    Disk(PathBuf),
}

pub struct Sources {
    pub root: PathBuf,
    pub config: Arc<Config>,
    /// Folders that could not be listed, with the cause.
    pub problems: Vec<(PathBuf, String)>,
}

impl Sources {
    /// Reads the workspace under `root`, an absolute path.
    pub fn discover(root: PathBuf, config: Arc<Config>) -> Self {
        todo!()
    }

    /// A workspace with no files, to be filled by `with_changes`.
    pub fn empty(root: PathBuf, config: Arc<Config>) -> Self {
        todo!()
    }

    /// A copy that shares every unchanged file. A changed path joins the listed files.
    pub fn with_changes(&self, changes: Vec<Change>) -> Self {
        todo!()
    }

    /// The workspace's own files, sorted by path.
    pub fn listed(&self) -> &[FileId] {
        todo!()
    }

    pub fn get(&self, file: FileId) -> &Source {
        todo!()
    }

    /// A file that is listed or was loaded.
    pub fn id(&self, path: &Path) -> Option<FileId> {
        todo!()
    }

    /// Also reads a file that is not listed, such as one in `node_modules`.
    pub fn load(&self, path: &Path) -> Option<FileId> {
        todo!()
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
