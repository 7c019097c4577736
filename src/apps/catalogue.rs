//! Picks the version of each known library that the workspace uses.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::manifests::Manifest;
use super::versions::{Minor, Versions};
use crate::libraries::{Package, is_plain_package, is_plain_script, packages};
use crate::sources::Sources;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Release {
    pub package: &'static Package,
    /// The workspace uses this very minor version.
    pub is_sure: bool,
    /// `package` is the newest version that the workspace may use, and this is the oldest.
    oldest: &'static Package,
}

impl Release {
    /// The `x` of the oldest and of the newest `1.x`.
    pub fn minors(self) -> [u32; 2] {
        [self.oldest, self.package].map(|package| number(package).1 as u32)
    }
}

fn number(package: &Package) -> Minor {
    Versions::find(package.version).map_or((0, 0), |versions| versions.oldest)
}

type Index = FxHashMap<&'static str, Vec<&'static Package>>;

fn index(keys: impl Fn(&'static Package) -> Vec<&'static str>) -> Index {
    let mut index = Index::default();
    for package in packages() {
        keys(package).into_iter().for_each(|key| index.entry(key).or_default().push(package));
    }
    index
}

static BY_NAME: LazyLock<Index> = LazyLock::new(|| index(|package| [&[package.name], &package.aliases[..]].concat()));
static BY_MODULE: LazyLock<Index> = LazyLock::new(|| index(|package| package.module_names.clone()));
static BY_STEM: LazyLock<Index> =
    LazyLock::new(|| index(|package| package.scripts.iter().map(|script| script.stem).collect()));

pub struct Catalogue {
    /// `None` where a manifest gives no number.
    declared: FxHashMap<String, Option<Versions>>,
}

impl Catalogue {
    pub fn new(sources: &Sources, manifests: &[Manifest]) -> Self {
        let mut declared = FxHashMap::<String, Option<Versions>>::default();
        for manifest in manifests {
            // The last entry of a name counts: it may be a resolution.
            let ranges: FxHashMap<_, _> = manifest.dependencies.iter().map(|(name, range)| (name, range)).collect();
            for (name, range) in ranges.into_iter().filter(|(name, _)| BY_NAME.contains_key(name.as_str())) {
                let versions = Versions::of_dependency(sources, &manifest.folder, name, range);
                let known = declared.entry(name.clone()).or_insert(versions);
                *known = known.zip(versions).map(|(one, other)| one.or(other));
            }
        }
        let copies = sources.listed_where(|it| matches!(it.name(), "angular.js" | "angular.min.js"));
        let copied = copies.filter_map(|file| Versions::find(sources.get(file).banner()));
        // A copy tells which version of a range is used, but beside another version it may be a leftover.
        let narrowed = |copied: Versions| match declared.get("angular") {
            Some(Some(range)) if !range.allows(copied.oldest) => range.or(copied),
            _ => copied,
        };
        let configured = sources.config.angular_version.as_deref().and_then(Versions::find);
        if let Some(versions) = configured.or_else(|| copied.reduce(Versions::or).map(narrowed)) {
            declared.insert("angular".to_owned(), Some(versions));
        }
        Self { declared }
    }

    fn declared_version(&self, package: &Package) -> Option<Option<Versions>> {
        [package.name].iter().chain(&package.aliases).find_map(|name| self.declared.get(*name).copied())
    }

    pub fn declared_releases(&self) -> Vec<Release> {
        let mut names: Vec<_> = self.declared.keys().collect();
        names.sort();
        names.into_iter().filter_map(|name| self.named(name)).collect()
    }

    /// Of packages that could be meant: the one that the workspace declares, in the nearest version.
    fn choose(&self, candidates: &[&'static Package], hint: Option<Versions>) -> Option<Release> {
        let first = candidates.iter().find(|package| self.declared.contains_key(package.name));
        let first = first
            .or(candidates.iter().find(|package| self.declared_version(package).is_some()))
            .or(candidates.first())?;
        let is_official = first.is_official();
        let wanted = hint
            .or(self.declared_version(first).flatten())
            .or(is_official.then(|| *self.declared.get("angular")?).flatten());
        let mut related: Vec<_> = candidates.iter().copied().filter(|package| package.is_related(first)).collect();
        related.sort_by_key(|package| (number(package), package.name == first.name));
        let versions = || related.iter().copied();
        let newest = versions().next_back()?;
        let Some(wanted) = wanted else { return Some(Release { package: newest, is_sure: false, oldest: newest }) };
        let nearest = versions().find(|package| number(package) >= wanted.oldest).unwrap_or(newest);
        let package = versions().rfind(|package| wanted.allows(number(package))).unwrap_or(nearest);
        let is_only = number(package) == wanted.oldest && (package == newest || wanted.oldest == wanted.newest);
        Some(Release { package, is_sure: is_only && !package.is_partial, oldest: nearest })
    }

    pub fn named(&self, name: &str) -> Option<Release> {
        self.choose(BY_NAME.get(name.to_lowercase().as_str())?, None)
    }

    pub fn defining(&self, module: &str) -> Option<Release> {
        // A name such as `truncate` does not tell whose module it is.
        let is_meant = |package: &&Package| !package.has_namesakes || self.declared_version(package).is_some();
        let candidates: Vec<_> = official_if_any(BY_MODULE.get(module)?).iter().copied().filter(is_meant).collect();
        self.choose(&candidates, None)
    }

    /// The library that a script's URL names, and the modules in that script.
    pub fn script(&self, url: &str, banner: Option<&str>) -> Option<(Release, &'static [&'static str])> {
        let url = url.to_lowercase();
        let stem = if stem_of(&url).starts_with("angular-locale_") {
            return Some((self.named("angular-i18n")?, &[]));
        } else {
            stem_of(&url)
        };
        let is_telling = ["ang", "ng", "ui-"].iter().any(|part| stem.starts_with(part)) || stem.contains("angular");
        let is_in_folder = |package: &&&Package| {
            url.split('/').rev().skip(1).any(|folder| {
                [package.name].iter().chain(&package.aliases).any(|name| {
                    name.rsplit('/').next() == folder.rsplit_once('@').map_or(Some(folder), |(bare, _)| Some(bare))
                })
            })
        };
        let all = BY_STEM.get(stem)?;
        let is_from_npm = ["node_modules/", "unpkg.com/", "/npm/"].iter().any(|part| url.contains(part));
        let mut candidates: Vec<_> = all.iter().filter(is_in_folder).copied().collect();
        candidates.retain(|package| is_from_npm || !package.has_namesakes);
        if candidates.is_empty() && is_telling {
            candidates.extend(official_if_any(all).iter().filter(|package| !package.has_namesakes));
        }
        let hint = banner.and_then(Versions::find).or_else(|| version_in_url(&url, &candidates));
        let release = self.choose(&candidates, hint)?;
        Some((release, &release.package.scripts.iter().find(|script| script.stem == stem)?.modules))
    }
}

/// The number right after the library's name, as in `angular.js/1.5.8/` or `ui-bootstrap-0.13.js`. Any other may be the
/// app's own.
fn version_in_url(url: &str, candidates: &[&'static Package]) -> Option<Versions> {
    let letters = |text: &str| text.replace(|it: char| !it.is_ascii_alphabetic(), "");
    let names = candidates.iter().flat_map(|package| {
        let stems = package.scripts.iter().map(|script| script.stem);
        let of_core = ["angular", "angularjs", "code.angularjs.org"].into_iter().filter(|_| package.is_official());
        stems.chain([package.name]).chain(package.aliases.iter().copied()).chain(of_core)
    });
    let names: Vec<_> = names.map(|name| letters(name.rsplit('/').next().unwrap_or(name))).collect();
    let (start, _) = url.match_indices(|it: char| it.is_ascii_digit()).find(|&(at, _)| {
        let before = url[..at].trim_end_matches('v').strip_suffix(['/', '@', '-', '.', '_']);
        before.and_then(|it| it.rsplit('/').next()).is_some_and(|name| names.contains(&letters(name)))
    })?;
    Versions::find(url[start..].split('/').next()?)
}

/// A library that carries a copy of an official module, or has a plugin called `angular.js`, does not stand for it.
fn official_if_any<'a>(candidates: &'a [&'static Package]) -> &'a [&'static Package] {
    let official = candidates.iter().take_while(|package| package.is_official()).count();
    if official > 0 { &candidates[..official] } else { candidates }
}

/// A script's name without folder, version, `.min` and `.js`.
fn stem_of(url: &str) -> &str {
    let name =
        url.rsplit('/').next().unwrap_or(url).trim_end_matches(".js").trim_end_matches(".min").trim_end_matches("-min");
    let bare = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    if name[bare.len()..].contains('.') { bare.trim_end_matches('-') } else { name }
}

/// Whether a package's name or a script's URL is that of a well-known library with no AngularJS module.
pub fn is_plain_library(name: &str) -> bool {
    let builds = [".production.", ".development.", ".custom.", ".slim."];
    let name = builds.iter().fold(name.to_lowercase(), |name, build| name.replace(build, "."));
    // A package may be called `highlight.js`, but a script called `react-app.js` is of no family of packages.
    is_plain_script(stem_of(&name))
        || ["goog/base.js", "closure/base.js"].iter().any(|closure_library| name.ends_with(closure_library))
        || if name.ends_with(".js") { is_plain_script(&name) } else { is_plain_package(&name) }
}
