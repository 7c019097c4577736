//! Which files run together, and in what order: manifests, build settings, pages and imports.

mod builds;
mod catalogue;
mod entries;
mod ignored;
mod installed;
mod manifests;
mod module_files;
mod outline;
mod pages;
mod plan;
mod resolve;
mod sprockets;
mod strays;
mod territories;
mod tsconfig;

use std::path::PathBuf;
use std::sync::{LazyLock, OnceLock};

use dashmap::DashMap;
use regex::Regex;
use rustc_hash::FxBuildHasher;
use ustr::{Ustr, UstrMap, UstrSet};

pub use builds::{Builds, BuiltPage, Bundle, Lookup, Part, ScriptList};
pub use catalogue::{Catalogue, Release, is_plain_library};
pub use entries::{configured_plan, conventional_entry, distinct_bundles, only_entry};
pub use module_files::ModuleFiles;
pub use outline::{Outline, text_speaks_angular};
pub use pages::{PagePlan, is_settings, ng_app, read_pages};
pub use plan::{Plan, Step};
pub use resolve::{Resolved, is_asset, normalize};
pub use strays::Strays;
pub use territories::{Group, split_territories};

use crate::cancellation::Cancellation;
use crate::sources::{Derived, FileId, Role, Source, Sources};
use crate::workspace::Language;

pub struct Project<'s> {
    pub sources: &'s Sources,
    pub cancellation: &'s Cancellation,
    pub manifests: Vec<manifests::Manifest>,
    pub builds: &'s Builds,
    pub catalogue: Catalogue,
    resolver: resolve::Resolver,
    imports: DashMap<(FileId, Ustr), Resolved, FxBuildHasher>,
    /// The listed scripts by file name without its extension.
    by_stem: OnceLock<UstrMap<Vec<FileId>>>,
    module_files: OnceLock<UstrMap<ModuleFiles>>,
    installed_files: OnceLock<Vec<FileId>>,
    /// The folders in which Sprockets looks for scripts.
    load_paths: OnceLock<Vec<PathBuf>>,
    unread_packages: OnceLock<Vec<Ustr>>,
    quoted_words: OnceLock<UstrSet>,
}

impl<'s> Project<'s> {
    pub fn new(sources: &'s Sources, builds: &'s Builds, cancellation: &'s Cancellation) -> Self {
        let manifests = manifests::read_all(sources);
        Self {
            sources,
            cancellation,
            catalogue: Catalogue::new(sources, &manifests),
            resolver: resolve::Resolver::new(sources, &builds.lookups),
            imports: DashMap::default(),
            manifests,
            builds,
            load_paths: OnceLock::new(),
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
        Regex::new(r"(?i)templat|partials|views\b|tpls?\b|vendor|polyfill|\blibs?\b|runtime|manifest|livereload|browser-sync|cordova|socket\.io|locale|i18n")
            .expect("a valid pattern")
    });
    !HARMLESS.is_match(url.rsplit('/').next().unwrap_or(url))
}

/// Whether a URL or a path lies where libraries do, or is named like one.
pub fn is_library_path(path: &str) -> bool {
    static LIBRARY: LazyLock<Regex> = LazyLock::new(|| {
        let folders =
            "node_modules|bower_components|bower|components|jspm_packages|webjars|vendors?|libs?|third.?party|plugins";
        Regex::new(&format!(r"(?i)(^|/)({folders})/|(^|/)(angular|ng-|jquery|ui-|bootstrap[.-])[^/]*$"))
            .expect("a valid pattern")
    });
    LIBRARY.is_match(path)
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
