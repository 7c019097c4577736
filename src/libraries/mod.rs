//! What `ng` and well-known libraries register, as data.

use crate::link::Recipe;

/// One version of an npm package.
pub struct Package {
    pub name: &'static str,
    pub version: &'static str,
    /// Other names of the same library: on Bower, on a CDN, or formerly on npm.
    pub aliases: Vec<&'static str>,
    pub scripts: Vec<LibraryScript>,
    /// The module name that importing the package gives: under `default`, or a named export.
    pub exports: Vec<(&'static str, &'static str)>,
    pub module_names: Vec<&'static str>,
}

pub struct LibraryScript {
    /// The file's name without folder, `.min` and `.js`, in lower case.
    pub stem: &'static str,
    pub modules: Vec<&'static str>,
}

pub struct LibraryModule {
    pub name: &'static str,
    pub requires: Vec<&'static str>,
    /// All that loading the module registers, through its queues or from its config blocks.
    pub entries: Vec<LibraryEntry>,
}

pub struct LibraryEntry {
    pub recipe: Recipe,
    /// As registered: `date` for a filter, `$http` for a provider.
    pub name: &'static str,
    /// The services that building it asks for, in order.
    pub dependencies: Vec<&'static str>,
}

impl Package {
    /// Parsed on first use.
    pub fn module(&self, name: &str) -> Option<&LibraryModule> {
        None
    }
}

/// Every package, with the versions of each from oldest to newest.
pub fn packages() -> &'static [Package] {
    &[]
}
