//! Which files run together, and in what order: manifests, build settings, pages and imports.

mod bundlers;
mod catalogue;
mod entries;
mod installed;
mod manifests;
mod module_files;
mod outline;
mod pages;
mod resolve;
mod territories;
mod tsconfig;

use std::sync::{LazyLock, OnceLock};

use dashmap::DashMap;
use regex::Regex;
use rustc_hash::FxBuildHasher;
use ustr::{Ustr, UstrMap, UstrSet};

pub use bundlers::Bundler;
pub use catalogue::{Catalogue, Release, is_plain_library};
pub use entries::{configured_steps, conventional_entry, only_entry};
pub use module_files::ModuleFiles;
pub use outline::Outline;
pub use pages::{PagePlan, Step, is_settings, ng_app, page_gaps, read_page};
pub use resolve::{Resolved, normalize};
pub use territories::{Group, split_territories};

use crate::cancellation::Cancellation;
use crate::sources::{Derived, FileId, Role, Source, Sources};
use crate::workspace::Language;

pub struct Project<'s> {
    pub sources: &'s Sources,
    pub cancellation: &'s Cancellation,
    pub manifests: Vec<manifests::Manifest>,
    pub bundlers: Vec<Bundler>,
    pub catalogue: Catalogue,
    resolver: resolve::Resolver,
    imports: DashMap<(FileId, Ustr), Resolved, FxBuildHasher>,
    /// The listed scripts by file name without its extension.
    by_stem: OnceLock<UstrMap<Vec<FileId>>>,
    module_files: OnceLock<UstrMap<ModuleFiles>>,
    installed_files: OnceLock<Vec<FileId>>,
    unread_packages: OnceLock<Vec<Ustr>>,
    quoted_words: OnceLock<UstrSet>,
}

impl<'s> Project<'s> {
    pub fn new(sources: &'s Sources, cancellation: &'s Cancellation) -> Self {
        let (manifests, bundlers) = (manifests::read_all(sources), bundlers::read_all(sources));
        Self {
            sources,
            cancellation,
            catalogue: Catalogue::new(sources, &manifests),
            resolver: resolve::Resolver::new(sources, &bundlers),
            imports: DashMap::default(),
            manifests,
            bundlers,
            by_stem: OnceLock::new(),
            module_files: OnceLock::new(),
            installed_files: OnceLock::new(),
            unread_packages: OnceLock::new(),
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
                files.flat_map(|source| source.derived::<ControllerLikeWords>().0.iter().copied()).collect()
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

/// The quoted words of a template or data file that may name a controller.
struct ControllerLikeWords(UstrSet);

impl Derived for ControllerLikeWords {
    fn derive(source: &Source) -> Self {
        static NAMED: LazyLock<Regex> = LazyLock::new(|| {
            let pattern =
                r#"(?i-u)[\w-]*(controller|ctrl)[\w-]*["']?\s*[=:]\s*["']+[\w.$]+|["'][\w.$]+(controller|ctrl)["' ]"#;
            Regex::new(pattern).expect("a valid pattern")
        });
        let word = |found: regex::Match| {
            let text = found.as_str().trim_end_matches(['"', '\'', ' ']);
            let is_directive = text.trim_start_matches("data-").to_ascii_lowercase().starts_with("ng-controller");
            text.rsplit(['"', '\'']).next().filter(|_| !is_directive).map(Ustr::from)
        };
        Self(NAMED.find_iter(&source.file.text).filter_map(word).collect())
    }
}
