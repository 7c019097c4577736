//! What the workspace says about itself: manifests, bundler settings, and where libraries are.

mod bundlers;
mod catalogue;
mod installed;
mod manifests;
mod module_files;
mod resolve;

use std::sync::{LazyLock, OnceLock};

use dashmap::DashMap;
use regex::Regex;
use rustc_hash::FxBuildHasher;
use ustr::{Ustr, UstrMap, UstrSet};

pub use bundlers::Bundler;
pub use catalogue::{Catalogue, Release, is_plain_library};
pub use module_files::ModuleFiles;
pub use resolve::{Resolved, normalize};

use crate::sources::{FileId, Role, Sources};
use crate::workspace::Language;

pub struct Project<'s> {
    pub sources: &'s Sources,
    pub manifests: Vec<manifests::Manifest>,
    pub bundlers: Vec<Bundler>,
    pub catalogue: Catalogue,
    resolver: resolve::Resolver,
    imports: DashMap<(FileId, Ustr), Resolved, FxBuildHasher>,
    /// The listed scripts by file name without its extension.
    by_stem: OnceLock<UstrMap<Vec<FileId>>>,
    module_files: OnceLock<UstrMap<ModuleFiles>>,
    installed_files: OnceLock<Vec<FileId>>,
    quoted_words: OnceLock<UstrSet>,
}

impl<'s> Project<'s> {
    pub fn new(sources: &'s Sources) -> Self {
        let (manifests, bundlers) = (manifests::read_all(sources), bundlers::read_all(sources));
        Self {
            sources,
            catalogue: Catalogue::new(sources, &manifests),
            resolver: resolve::Resolver::new(sources, &bundlers),
            imports: DashMap::default(),
            manifests,
            bundlers,
            by_stem: OnceLock::new(),
            module_files: OnceLock::new(),
            installed_files: OnceLock::new(),
            quoted_words: OnceLock::new(),
        }
    }

    /// Whether a template or a JSON file holds this controller's name, `ng-controller` aside.
    pub fn is_named_outside_code(&self, name: &Ustr) -> bool {
        self.quoted_words
            .get_or_init(|| {
                let files = self.sources.listed().iter().map(|&file| self.sources.get(file));
                let files = files.filter(|source| {
                    source.role == Role::Source && matches!(source.file.language, Language::Html | Language::Data)
                });
                files.flat_map(|source| source.controller_like_words().iter().copied()).collect()
            })
            .contains(name)
    }
}

/// Whether a script that is not on disk may register services on the app's own modules.
pub fn may_register(url: &str) -> bool {
    static HARMLESS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i)templat|partials|tpls?\b|vendor|polyfill|\blibs?\b|runtime|manifest|livereload|browser-sync|cordova|socket\.io|locale|i18n")
            .expect("a valid pattern")
    });
    !HARMLESS.is_match(url.rsplit('/').next().unwrap_or(url))
}
