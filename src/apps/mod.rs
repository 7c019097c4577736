//! Which files run together, and in what order: manifests, build settings, pages and imports.

mod builds;
mod catalogue;
mod entries;
mod ignored;
mod installed;
mod manifests;
mod module_files;
mod named;
mod outline;
mod pages;
mod plan;
mod project;
mod resolve;
mod sprockets;
mod strays;
mod territories;
mod tsconfig;
mod versions;

use std::sync::LazyLock;

use regex::Regex;

pub use builds::{Builds, BuiltPage, Bundle, Lookup, Part, Replacement, ScriptList, SpecList};
pub use catalogue::{Catalogue, Release, is_plain_library};
pub use entries::{configured_plan, conventional_entry, distinct_bundles, only_entry};
pub use module_files::ModuleFiles;
pub use outline::{Outline, text_speaks_angular};
pub use pages::{PagePlan, is_settings, ng_app, read_pages};
pub use plan::{Plan, Step};
pub use project::{Project, Survey};
pub use resolve::{Resolved, is_asset, normalize};
pub use strays::Strays;
pub use territories::{Group, split_territories};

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
