//! Says which names another version of an unpinned library may register.

use std::sync::LazyLock;

use ustr::{Ustr, UstrMap, UstrSet};

use super::app::App;
use crate::libraries::{LibraryEntry, Package, package_of, packages};
use crate::model::Recipe;

/// Names that start with the same so many letters are in one style.
const STYLE_LENGTH: usize = 4;

/// A loaded library whose version we do not know.
#[derive(Clone)]
pub struct Unpinned {
    pub package: &'static str,
    /// What any of its catalogued versions registers.
    keys: UstrSet,
    /// How many of its names start each way. Empty for AngularJS, all of whose versions are catalogued.
    styles: UstrMap<usize>,
}

impl Unpinned {
    pub fn all_in(app: &App) -> Vec<Self> {
        let unsure = app.modules.iter().map(|&id| &app.program[id]).filter(|module| !module.is_version_sure);
        let mut seen = UstrSet::default();
        let loaded = unsure.filter_map(|module| module.package).filter(|package| seen.insert(package.name.into()));
        let described = loaded.filter_map(package_of);
        described.map(|package| Self::new(app, package)).collect()
    }

    fn new(app: &App, package: &'static Package) -> Self {
        let is_version = |other: &&Package| {
            package.is_related(other)
                || !package.is_official() && package.module_names.first() == other.module_names.first()
        };
        let entries = packages().iter().filter(is_version).flat_map(|version| loadable_entries(app, version));
        let mut styles = UstrMap::default();
        for entry in loadable_entries(app, package).filter(|_| !package.is_official()) {
            if let Some(style) = entry.name.get(..STYLE_LENGTH) {
                *styles.entry(style.into()).or_default() += 1;
            }
        }
        Self { package: package.name, keys: entries.map(|it| it.recipe.key(it.name.into())).collect(), styles }
    }

    pub fn some_version_has(&self, key: Ustr) -> bool {
        self.keys.contains(&key)
    }

    /// The catalogue only samples the versions of a library, so a name in its style may be its own.
    pub fn is_in_style(&self, key: Ustr) -> bool {
        let fewest = if key.starts_with('$') { 1 } else { 3 };
        key.get(..STYLE_LENGTH).and_then(|style| self.styles.get(&style.into())).is_some_and(|&names| names >= fewest)
    }
}

/// Leaves out the modules that the app could require and does not.
fn loadable_entries(app: &App, package: &'static Package) -> impl Iterator<Item = &'static LibraryEntry> {
    let is_loadable =
        |name: &&&str| app.program.module_by_name.get(&(**name).into()).is_none_or(|&id| app.has_loaded(id));
    package.module_names.iter().filter(is_loadable).filter_map(|name| package.module(name)).flat_map(|it| &it.entries)
}

/// The module of AngularJS itself that has a key, so that we can say what to require.
pub fn official_module_of(key: Ustr) -> Option<Ustr> {
    static MODULES: LazyLock<UstrMap<Ustr>> = LazyLock::new(|| {
        let is_wanted = |package: &&Package| {
            package.is_official()
                && !matches!(package.name, "angular" | "angular-mocks")
                && package.version.starts_with("1.8.")
        };
        let mut modules = UstrMap::default();
        for package in packages().iter().filter(is_wanted) {
            for module in package.module_names.iter().filter_map(|name| package.module(name)) {
                for entry in module.entries.iter().filter(|entry| entry.recipe != Recipe::Decorator) {
                    modules.entry(entry.recipe.key(entry.name.into())).or_insert(module.name.into());
                }
            }
        }
        modules
    });
    MODULES.get(&key).copied()
}
