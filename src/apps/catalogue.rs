//! Picks the version of each known library that the workspace uses.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashMap;

use super::manifests::Manifest;
use crate::libraries::{Package, is_plain_package, is_plain_script, packages};
use crate::sources::Sources;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Release {
    pub package: &'static Package,
    /// The workspace uses this very minor version.
    pub is_sure: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Version {
    major: u32,
    minor: u32,
    /// A later minor version may be installed.
    may_be_later: bool,
}

impl Version {
    /// The first version in a range, a URL or a banner.
    pub fn find(text: &str) -> Option<Self> {
        static NUMBER: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"([\^>]?)=? ?v?([0-9]{1,3})\.([0-9]{1,3}|x|\*)").expect("a valid pattern"));
        let found = NUMBER.captures(text)?;
        let (major, minor) = (found[2].parse().ok()?, found[3].parse::<u32>().ok());
        let may_be_later = minor.is_none() || &found[1] == ">" || &found[1] == "^" && major > 0 || text.contains("||");
        Some(Self { major, minor: minor.unwrap_or(0), may_be_later })
    }
}

impl Release {
    pub fn minor(self) -> u32 {
        Version::find(self.package.version).map_or(0, |version| version.minor)
    }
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
    /// `None` where manifests disagree or give no number.
    declared: FxHashMap<String, Option<Version>>,
}

impl Catalogue {
    pub fn new(sources: &Sources, manifests: &[Manifest]) -> Self {
        let mut declared = FxHashMap::default();
        let mut declare = |name: &str, version: Option<Version>| {
            declared
                .entry(name.to_owned())
                .and_modify(|known: &mut Option<_>| *known = known.filter(|&known| Some(known) == version))
                .or_insert(version);
        };
        for (name, range) in manifests.iter().flat_map(|manifest| &manifest.dependencies) {
            declare(name, Version::find(range));
        }
        let copies = sources.listed_where(|it| matches!(it.name(), "angular.js" | "angular.min.js"));
        copies.for_each(|file| declare("angular", Version::find(sources.get(file).banner())));
        if let Some(version) = sources.config.angular_version.as_deref().and_then(Version::find) {
            declared.insert("angular".to_owned(), Some(version));
        }
        Self { declared }
    }

    fn declared_version(&self, package: &Package) -> Option<Option<Version>> {
        [package.name].iter().chain(&package.aliases).find_map(|name| self.declared.get(*name).copied())
    }

    pub fn declared_releases(&self) -> Vec<Release> {
        let mut names: Vec<_> = self.declared.keys().collect();
        names.sort();
        names.into_iter().filter_map(|name| self.named(name, None)).collect()
    }

    /// Of packages that could be meant: the one that the workspace declares, in the nearest version.
    fn choose(&self, candidates: &[&'static Package], hint: Option<Version>) -> Option<Release> {
        let first = candidates.iter().find(|package| self.declared.contains_key(package.name));
        let first = first
            .or(candidates.iter().find(|package| self.declared_version(package).is_some()))
            .or(candidates.first())?;
        let is_official = first.is_official();
        let wanted = hint
            .or(self.declared_version(first).flatten())
            .or(is_official.then(|| *self.declared.get("angular")?).flatten());
        let number =
            |package: &Package| Version::find(package.version).map_or((0, 0), |version| (version.major, version.minor));
        let mut related: Vec<_> = candidates.iter().copied().filter(|package| package.is_related(first)).collect();
        related.sort_by_key(|package| (number(package), package.name == first.name));
        let versions = || related.iter().copied();
        let newest = versions().next_back()?;
        let Some(wanted) = wanted else { return Some(Release { package: newest, is_sure: false }) };
        let latest_allowed = versions().rfind(|package| wanted.may_be_later && number(package).0 == wanted.major);
        let package = latest_allowed
            .or_else(|| versions().find(|package| number(package) >= (wanted.major, wanted.minor)))
            .unwrap_or(newest);
        Some(Release { package, is_sure: !package.is_partial && number(package) == (wanted.major, wanted.minor) })
    }

    pub fn named(&self, name: &str, hint: Option<Version>) -> Option<Release> {
        self.choose(BY_NAME.get(name.to_lowercase().as_str())?, hint)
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
            return Some((self.named("angular-i18n", None)?, &[]));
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
        let after_host =
            url.split_once("//").and_then(|(_, rest)| rest.split_once('/')).map_or(url.as_str(), |(_, path)| path);
        let release = self.choose(&candidates, banner.and_then(Version::find).or_else(|| Version::find(after_host)))?;
        Some((release, &release.package.scripts.iter().find(|script| script.stem == stem)?.modules))
    }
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
        || if name.ends_with(".js") { is_plain_script(&name) } else { is_plain_package(&name) }
}
