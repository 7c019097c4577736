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

fn shape(name: &str, loaded: &[(&str, &str)]) -> LibraryShape {
    LibraryShape::find(name, loaded.iter().map(|(name, release)| (package(name, release), true))).unwrap()
}

fn directive(package: &Package, name: &str) -> &'static LibraryDirective {
    package.directives().iter().find(|directive| directive.name == name).unwrap()
}

#[test]
fn every_directive_has_a_definition() {
    let recorded = details::DETAILS.lines().filter(|line| line.starts_with("directive ")).count();
    assert_eq!(packages().iter().map(|package| package.directives().len()).sum::<usize>(), recorded);
    for package in packages() {
        let defined: FxHashSet<_> = package.directives().iter().map(|it| (it.module, it.name)).collect();
        for module in package.module_names.iter().map(|name| package.module(name).unwrap()) {
            for entry in module.entries.iter().filter(|it| matches!(it.recipe, Recipe::Directive | Recipe::Component)) {
                assert!(defined.contains(&(module.name, entry.name)), "{} of {}", entry.name, package.name);
            }
        }
    }
}

#[test]
fn the_promise_of_http_loses_success_in_1_6() {
    let lacks_success = |release| {
        let loaded = [("angular", release)];
        shape(shape("$http", &loaded).member("get").unwrap().gives.unwrap(), &loaded).lacks_method("success")
    };
    assert_eq!(["1.2", "1.5", "1.6", "1.8"].map(lacks_success), [false, false, true, true]);

    let of_any_release = LibraryShape::find(":http-promise", [(package("angular", "1.8"), false)]).unwrap();
    assert!(!of_any_release.lacks_method("success"));
    assert!(of_any_release.lacks_method("done"));
}

#[test]
fn shapes_have_parameters_and_lead_to_further_shapes() {
    let loaded = [("angular", "1.8"), ("angular-resource", "1.8")];
    assert_eq!(shape("$http", &loaded).member("post").unwrap().parameters, Some("url,data,config"));
    assert_eq!(shape("$timeout", &loaded).call().unwrap().gives, Some(":promise"));
    assert_eq!(shape(":deferred", &loaded).member("promise").unwrap().gives, Some(":promise"));
    assert_eq!(shape("$rootScope", &loaded).member("$new").unwrap().gives, Some(SCOPE));
    assert_eq!(shape(":resource-class", &loaded).member("get").unwrap().gives, Some(":resource"));
    assert!(shape("$httpProvider", &loaded).public_members().any(|member| member.name == "interceptors"));
}

#[test]
fn only_a_complete_shape_lacks_a_method() {
    let core = [("angular", "1.8"), ("angular-route", "1.8")];
    assert!(shape("$location", &core).lacks_method("go"));
    assert!(!shape("$location", &core).lacks_method("hasOwnProperty"));
    assert!(!shape("$timeout", &core).lacks_method("apply"));
    assert!(!shape("$routeParams", &core).lacks_method("anything"));
    assert!(!shape("$cookies", &[("angular-cookies", "1.3")]).lacks_method("anything"));
    assert!(shape("$cookies", &[("angular-cookies", "1.4")]).lacks_method("anything"));

    let bootstrap = package("angular-ui-bootstrap", "2.5");
    let lacks = |is_sure| LibraryShape::find("$uibModal", [(bootstrap, is_sure)]).unwrap().lacks_method("showModal");
    assert_eq!([true, false].map(lacks), [true, false]);
}

#[test]
fn a_package_adds_to_the_services_of_another() {
    assert!(shape("$q", &[("angular", "1.8")]).lacks_method("allSettled"));
    assert!(!shape("$q", &[("angular", "1.8"), ("angular-promise-extras", "0")]).lacks_method("allSettled"));
    assert!(!shape("$timeout", &[("angular", "1.8"), ("angular-mocks", "1.8")]).lacks_method("flush"));
    assert!(LibraryShape::find("$q", [(package("angular-promise-extras", "0"), true)]).is_none());
}

#[test]
fn directives_are_as_their_factories_define_them() {
    let repeat = directive(package("angular", "1.8"), "ngRepeat");
    assert_eq!((repeat.restrict, repeat.priority, repeat.transclusion), ("A", 1000, Transclusion::Element));
    assert!(repeat.is_terminal && repeat.is_multi_element);

    let tab = directive(package("angular-ui-bootstrap", "2.5"), "uibTab");
    assert_eq!((tab.scope, tab.controller_as), (DirectiveScope::Isolate, Some("tab")));
    assert_eq!(tab.requires, ["^uibTabset"]);
    let on_select = tab.bindings.iter().find(|binding| binding.property == "onSelect").unwrap();
    assert_eq!((on_select.definition, on_select.is_on_controller), ("&select", false));
    assert!(tab.has_template && tab.read_attributes.contains(&"disable"));
}

#[test]
fn globals_come_from_environments_and_scripts() {
    assert_eq!(Environment::defining("document"), [Environment::Browser]);
    assert_eq!(Environment::defining("spyOn"), [Environment::Tests]);
    assert!(Environment::defining("JSON").contains(&Environment::Language));
    assert_eq!(Environment::defining("$http"), []);
    assert!(package("angular-mocks", "1.8").globals().any(|name| name == "inject"));
    assert!(package("ionic-angular", "1").globals().any(|name| name == "ionic"));
}

#[test]
fn a_module_with_a_run_block_is_not_passive() {
    assert!(package("angular-cookies", "1.8").is_passive("ngCookies"));
    assert!(!package("angular-route", "1.8").is_passive("ngRoute"));
}

#[test]
fn no_plain_library_is_in_the_catalogue() {
    for package in packages() {
        for name in [package.name].iter().chain(&package.aliases) {
            assert!(!plain::PLAIN.scripts.contains(name) && !plain::PLAIN.packages.contains(name), "{name}");
        }
    }
    assert!(is_plain_package("d3-shape") && is_plain_package("FileSaver") && is_plain_script("jquery.cookie"));
    assert!(!is_plain_package("react-in-angularjs") && !is_plain_script("react-widgets") && !is_plain_script("store"));
}
