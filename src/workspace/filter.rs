//! Which entries of a folder belong to the workspace.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::{CONFIG_FILE, Config, Language, read_text};

pub const IGNORE_FILE: &str = ".gitignore";

/// Packages are read on demand, and only those that the code needs.
pub fn is_package_folder(name: &OsStr) -> bool {
    matches!(name.to_str(), Some("node_modules" | "bower_components" | "jspm_packages"))
}

/// A folder of the workspace, with the ignore files that apply inside it.
#[derive(Clone)]
pub struct Folder {
    pub path: PathBuf,
    /// From the root, with `/` after each part.
    prefix: String,
    /// Outermost first.
    ignore_files: Vec<Arc<Gitignore>>,
    /// Skipped, but on the way to something that the configuration includes.
    is_passage: bool,
}

impl Folder {
    pub fn root(path: &Path) -> Self {
        Self { path: path.to_owned(), prefix: String::new(), ignore_files: Vec::new(), is_passage: false }
    }

    pub fn is_root(&self) -> bool {
        self.prefix.is_empty()
    }

    pub fn read_ignore_file(&mut self) {
        let Ok(text) = read_text(&self.path.join(IGNORE_FILE)) else { return };
        let mut builder = GitignoreBuilder::new(&self.path);
        for line in text.split(['\r', '\n']) {
            // Git, too, passes over a pattern that it cannot read.
            let _ = builder.add_line(None, line);
        }
        self.ignore_files.extend(builder.build().ok().map(Arc::new));
    }

    pub fn subfolder(&self, name: &OsStr, config: &Config) -> Option<Self> {
        let (path, relative) = self.join(name);
        let is_skipped =
            name.as_encoded_bytes().starts_with(b".") || is_package_folder(name) || self.ignores(&path, true);
        let belongs = (!is_skipped || config.include.spells_out(&relative)) && !config.exclude.matches(&relative, true);
        let is_passage = is_skipped && config.include.only_passes_through(&relative);
        belongs.then(|| Self { is_passage, path, prefix: relative + "/", ignore_files: self.ignore_files.clone() })
    }

    pub fn file(&self, name: &OsStr, config: &Config) -> Option<(PathBuf, Language)> {
        let language = Language::of(Path::new(name))?;
        let (path, relative) = self.join(name);
        // Manifests say which libraries and build steps are in use, whichever sources are chosen.
        let is_included =
            config.include.is_empty() || language == Language::Data || config.include.matches(&relative, false);
        let belongs = is_included
            && (!self.ignores(&path, false) || config.include.spells_out(&relative))
            && !config.exclude.matches(&relative, false);
        belongs.then_some((path, language))
    }

    /// The folder at `path`, if a walk from `root` gets there.
    pub fn reach(root: &Path, config: &Config, path: &Path) -> Option<Self> {
        let mut folder = Self::root(root);
        folder.read_ignore_file();
        for name in path.strip_prefix(root).ok()? {
            folder = folder.subfolder(name, config)?;
            folder.read_ignore_file();
        }
        Some(folder)
    }

    fn join(&self, name: &OsStr) -> (PathBuf, String) {
        (self.path.join(name), format!("{}{}", self.prefix, name.to_string_lossy()))
    }

    fn ignores(&self, path: &Path, is_folder: bool) -> bool {
        let mut verdicts = self.ignore_files.iter().rev().map(|file| file.matched(path, is_folder));
        self.is_passage || verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
    }
}

/// Whether `discover` would list a file at this path, which need not exist yet.
pub fn would_list(root: &Path, config: &Config, path: &Path) -> bool {
    let listed = || Folder::reach(root, config, path.parent()?)?.file(path.file_name()?, config);
    Language::of(path).is_some() && listed().is_some()
}

/// Whether a change to this file can change which others are listed.
pub fn affects_listing(path: &Path) -> bool {
    path.ends_with(IGNORE_FILE) || path.ends_with(CONFIG_FILE)
}
