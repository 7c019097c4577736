//! What `ng` and well-known libraries register, as data. `docs/libraries.md` describes the catalogue.

mod details;
mod directives;
mod environments;
mod plain;
mod shapes;

use std::sync::{LazyLock, OnceLock};

use memchr::memmem;

use crate::model::{PackageVersion, Recipe};

pub use directives::{DirectiveScope, LibraryDirective, Transclusion};
pub use environments::Environment;
pub use plain::{is_plain_package, is_plain_script};
pub use shapes::{LibraryMember, LibraryShape, SCOPE};

/// One version of an npm package.
pub struct Package {
    pub name: &'static str,
    pub version: &'static str,
    /// Other names of the same library, in lower case: on Bower, on a CDN, or formerly on npm.
    pub aliases: Vec<&'static str>,
    pub scripts: Vec<LibraryScript>,
    /// The module name that importing the package gives: under `default`, or a named export.
    /// A package that exports the module itself has its name under `name`.
    pub exports: Vec<(&'static str, &'static str)>,
    /// For a package that makes its module when the app calls it, as in `angularDragula(angular)`:
    /// the global that its script defines, and the module whose name the call returns.
    pub maker: Option<(&'static str, &'static str)>,
    /// Other libraries have the same name for their Bower package, their script or their module.
    pub has_namesakes: bool,
    /// Other builds of it register more than is recorded.
    pub is_partial: bool,
    /// Empty for a plugin, whose registrations count as those of the module that it adds to.
    pub module_names: Vec<&'static str>,
    /// The text of each of `module_names`, and what it was parsed to.
    modules: Vec<(&'static str, OnceLock<LibraryModule>)>,
}

/// The catalogue holds each package once.
impl PartialEq for Package {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Package {}

impl std::hash::Hash for Package {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

pub struct LibraryScript {
    /// The file's name without folder, `.min` and `.js`, in lower case.
    pub stem: &'static str,
    /// A bundle has modules of other packages too.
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
    /// Whether both are one library, perhaps under different names.
    pub fn is_related(&self, other: &Package) -> bool {
        self.name == other.name || self.aliases.contains(&other.name) || other.aliases.contains(&self.name)
    }

    /// AngularJS or one of its own modules. Their data is complete, so their files are not read.
    pub fn is_official(&self) -> bool {
        let parts = "animate aria cookies i18n message-format messages mocks parse-ext resource route sanitize touch";
        self.name == "angular"
            || self.name.strip_prefix("angular-").is_some_and(|name| parts.split(' ').any(|part| part == name))
    }

    /// Parsed on first use.
    pub fn module(&self, name: &str) -> Option<&LibraryModule> {
        let (text, module) = &self.modules[self.module_names.iter().position(|known| *known == name)?];
        Some(module.get_or_init(|| LibraryModule::parse(text)))
    }

    fn index(text: &'static str) -> Option<Self> {
        let mut sections = sections(text, "\nmodule ");
        let mut header = sections.next()?.lines().map(str::split_ascii_whitespace);
        let mut title = header.next()?;
        let modules: Vec<_> = sections.map(|text| (text, OnceLock::new())).collect();
        let mut package = Self {
            name: title.next()?,
            version: title.next()?,
            aliases: title.collect(),
            scripts: Vec::new(),
            exports: Vec::new(),
            maker: None,
            has_namesakes: false,
            is_partial: false,
            module_names: modules.iter().map(|(text, _)| first_word(text)).collect(),
            modules,
        };
        for mut words in header {
            match (words.next()?, words.next()?) {
                ("export", name) => package.exports.push((name, words.next()?)),
                ("maker", global) => package.maker = Some((global, words.next()?)),
                ("unsure", "name") => package.has_namesakes = true,
                ("unsure", "contents") => package.is_partial = true,
                ("script", stems) => {
                    let script = |stem| LibraryScript { stem, modules: words.clone().collect() };
                    package.scripts.extend(stems.split(',').map(script));
                }
                _ => return None,
            }
        }
        Some(package)
    }
}

impl LibraryModule {
    fn parse(text: &'static str) -> Self {
        let mut lines = text.lines().map(str::split_ascii_whitespace);
        let requires = lines.next().into_iter().flatten().skip(1).collect();
        let entries = lines.filter_map(|mut words| {
            let recipe = Recipe::from_method(words.next()?)?;
            Some(LibraryEntry { recipe, name: words.next()?, dependencies: words.collect() })
        });
        Self { name: first_word(text), requires, entries: entries.collect() }
    }
}

const CATALOGUE: &str = include_str!("catalogue.txt");

/// Every package, AngularJS's own first, with the versions of each from oldest to newest.
pub fn packages() -> &'static [Package] {
    static PACKAGES: LazyLock<Vec<Package>> =
        LazyLock::new(|| sections(CATALOGUE, "\npackage ").skip(1).filter_map(Package::index).collect());
    &PACKAGES
}

pub fn package_of(release: PackageVersion) -> Option<&'static Package> {
    packages().iter().find(|it| (it.name, it.version) == (release.name, release.version))
}

/// As `str::split`, but with a vectorised search: every run of the program pays for this.
fn sections(text: &'static str, separator: &'static str) -> impl Iterator<Item = &'static str> {
    let mut start = 0;
    memmem::find_iter(text.as_bytes(), separator).chain([text.len()]).map(move |end| {
        let section = &text[start..end];
        start = end + separator.len();
        section
    })
}

fn first_word(text: &str) -> &str {
    text.split_ascii_whitespace().next().unwrap_or_default()
}

#[cfg(test)]
mod tests;
