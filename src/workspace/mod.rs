//! Files on disk and in open buffers. Knows nothing of AngularJS.

use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// True at both ends, as a cursor touches a word.
    pub fn touches(self, offset: u32) -> bool {
        self.start <= offset && offset <= self.end
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// With JSX.
    JavaScript,
    TypeScript,
    Tsx,
    /// HTML, and server-side templates that are written as HTML.
    Html,
    /// Indented page languages: Pug, Jade, Haml, Slim.
    Indented,
    /// Manifests, build settings and JSON data: searched as text or read as JSON.
    Data,
}

impl Language {
    pub fn of(path: &Path) -> Option<Self> {
        todo!()
    }
}

/// A file's decoded text, without its byte-order mark and with its own line ends.
pub struct File {
    pub path: PathBuf,
    pub language: Language,
    pub text: Arc<str>,
    /// Why the file could not be read; `text` is then empty.
    pub problem: Option<String>,
}

impl File {
    pub fn read(path: PathBuf, language: Language) -> Self {
        todo!()
    }

    pub fn from_buffer(path: PathBuf, language: Language, text: Arc<str>) -> Self {
        todo!()
    }
}

/// The contents of `angularjs-analyzer.toml`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Config {
    pub apps: Vec<AppConfig>,
    pub external: External,
    /// Whether a build step annotates functions; detected when absent.
    pub annotated_by_build: Option<bool>,
    /// Such as `1.5`; detected when absent.
    pub angular_version: Option<String>,
}

impl Config {
    /// Whether the user says that this path, relative to the root, is third-party code.
    pub fn is_library(&self, relative: &str) -> bool {
        todo!()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct AppConfig {
    /// The root module.
    pub module: String,
    /// Files or globs relative to the root, in load order. Empty means the whole workspace.
    pub scripts: Vec<String>,
    pub strict_di: bool,
}

/// What something outside the workspace supplies. `*` matches any text.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct External {
    /// Modules that exist and register nothing but `names`.
    pub modules: Vec<String>,
    pub names: Vec<String>,
}

/// The files that belong to a workspace, sorted by path.
pub struct Listing {
    pub files: Vec<(PathBuf, Language)>,
    /// Folders that could not be read and link loops, with the cause.
    pub problems: Vec<(PathBuf, String)>,
}

pub fn discover(root: &Path, config: &Config) -> Listing {
    todo!()
}
