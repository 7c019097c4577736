//! A line and a link for what AngularJS itself provides.

use crate::model::Recipe;

/// Each line is a name as injected, a tab, and what it is for.
const SUMMARIES: &str = include_str!("built_ins.txt");

const OFFICIAL_MODULES: &[&str] = &[
    "ng",
    "ngAnimate",
    "ngAria",
    "ngCookies",
    "ngMessageFormat",
    "ngMessages",
    "ngMock",
    "ngMockE2E",
    "ngParseExt",
    "ngResource",
    "ngRoute",
    "ngSanitize",
    "ngTouch",
];

const API: &str = "https://docs.angularjs.org/api";

pub fn is_official(module: &str) -> bool {
    OFFICIAL_MODULES.contains(&module)
}

pub fn summary(key: &str) -> Option<&'static str> {
    SUMMARIES.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('\t'))
}

/// The API page of something that an official module registers.
pub fn link(module: &str, recipe: Recipe, name: &str, as_provider: bool) -> Option<String> {
    let page = match recipe {
        _ if name.starts_with("$$") => return None,
        Recipe::Filter => format!("filter/{name}"),
        Recipe::Directive | Recipe::Component => format!("directive/{name}"),
        // Only providers with settings have a page, and these are the ones with a line of their own.
        _ if as_provider && summary(&format!("{name}Provider")).is_some() => format!("provider/{name}Provider"),
        _ => format!("service/{name}"),
    };
    Some(format!("{API}/{module}/{page}"))
}

pub fn module_link(module: &str) -> String {
    format!("{API}/{module}")
}

/// The API page of what no module registers.
pub fn given_link(name: &str) -> Option<String> {
    let page = match name {
        "$injector" => "auto/service/$injector",
        "$provide" | "$delegate" => "auto/service/$provide",
        "$rootElement" => "ng/service/$rootElement",
        "$scope" => "ng/type/$rootScope.Scope",
        "$attrs" => "ng/type/$compile.directive.Attributes",
        "$element" => "ng/function/angular.element",
        "$transclude" => "ng/service/$compile",
        _ => return None,
    };
    Some(format!("{API}/{page}"))
}
