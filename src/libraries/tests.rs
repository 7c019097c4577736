use rustc_hash::{FxHashMap, FxHashSet};

use super::*;

fn package(name: &str, release: &str) -> &'static Package {
    packages().iter().find(|package| package.name == name && package.version.starts_with(release)).unwrap()
}

fn entry(package: &'static Package, module: &str, name: &str) -> Option<&'static LibraryEntry> {
    package.module(module).unwrap().entries.iter().find(|entry| entry.name == name)
}

#[test]
fn every_line_is_read() {
    let lines = |prefix| CATALOGUE.lines().filter(|line| line.starts_with(prefix)).count();
    let modules: Vec<_> = packages()
        .iter()
        .flat_map(|package| package.module_names.iter().map(|name| package.module(name).unwrap()))
        .collect();
    assert_eq!(packages().len(), lines("package "));
    assert_eq!(modules.len(), lines("module "));
    assert_eq!(modules.iter().map(|module| module.entries.len()).sum::<usize>(), lines("  "));
}

#[test]
fn versions_ascend() {
    let mut newest = FxHashMap::default();
    for package in packages() {
        let version = semver::Version::parse(package.version).unwrap();
        assert!(newest.insert(package.name, version.clone()) < Some(version), "{}", package.name);
    }
}

#[test]
fn every_required_module_is_described() {
    let known: FxHashSet<_> = packages().iter().flat_map(|package| &package.module_names).collect();
    for package in packages() {
        for required in package.module_names.iter().flat_map(|name| &package.module(name).unwrap().requires) {
            assert!(known.contains(required), "{} requires {required}", package.name);
        }
    }
}

#[test]
fn ng_has_what_its_config_block_and_providers_register() {
    let angular = package("angular", "1.8");
    let recipe = |name| entry(angular, "ng", name).map(|entry| entry.recipe);
    assert_eq!(recipe("$http"), Some(Recipe::Provider));
    assert_eq!(recipe("currency"), Some(Recipe::Filter));
    assert_eq!(recipe("ngRepeat"), Some(Recipe::Directive));
    assert_eq!(recipe("ngRepeatDirective"), None);
    assert_eq!(entry(angular, "ng", "$q").unwrap().dependencies, ["$rootScope", "$exceptionHandler"]);
    assert_eq!(entry(angular, "ngLocale", "$locale").unwrap().recipe, Recipe::Value);
}

#[test]
fn releases_differ() {
    assert!(entry(package("angular", "1.2"), "ng", "$templateRequest").is_none());
    assert!(entry(package("angular", "1.3"), "ng", "$templateRequest").is_some());
    assert!(entry(package("angular-cookies", "1.6"), "ngCookies", "$cookieStore").is_some());
    assert!(entry(package("angular-cookies", "1.7"), "ngCookies", "$cookieStore").is_none());
    assert!(entry(package("angular-ui-bootstrap", "0.13"), "ui.bootstrap.modal", "$modal").is_some());
    assert!(entry(package("angular-ui-bootstrap", "2.5"), "ui.bootstrap.modal", "$modal").is_none());
}

#[test]
fn a_plugin_counts_towards_the_module_that_it_extends() {
    let loader = package("angular-translate-loader-static-files", "2");
    assert!(loader.module_names.is_empty());
    assert_eq!(loader.exports, [("default", "pascalprecht.translate")]);
    let translate = package("angular-translate", "2.19");
    assert!(entry(translate, "pascalprecht.translate", "$translateStaticFilesLoader").is_some());
}
