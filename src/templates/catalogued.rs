//! The definitions of the directives that the catalogue describes.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrMap};

use crate::injector::App;
use crate::libraries::{self, LibraryDirective, Package, Transclusion, packages};
use crate::model::{Binding, Directive, DirectiveScope, Name, RegistrationId};

/// Each registration of a name, with its module. `None` where its factory could not be run.
type Definitions = UstrMap<Vec<(&'static str, Option<Directive>)>>;

pub fn definition(app: &App, id: RegistrationId) -> Option<&'static Directive> {
    type ByRelease = FxHashMap<(&'static str, &'static str), (&'static Package, OnceLock<Definitions>)>;
    static BY_RELEASE: LazyLock<ByRelease> =
        LazyLock::new(|| packages().iter().map(|it| ((it.name, it.version), (it, OnceLock::new()))).collect());
    let (program, registration) = (&*app.program, &app.program[id]);
    let module = &program[registration.module.filter(|_| registration.name.at.is_none())?];
    let (package, definitions) = module.package.and_then(|it| BY_RELEASE.get(&(it.name, it.version)))?;
    let namesakes = definitions.get_or_init(|| of_package(package)).get(&registration.name.text)?;
    let is_earlier = |other: &&RegistrationId| {
        **other < id && program[**other].module == registration.module && program[**other].name.at.is_none()
    };
    let position = match namesakes.len() {
        1 => 0,
        _ => app.directives.get(&registration.name.text)?.iter().filter(is_earlier).count(),
    };
    namesakes.iter().filter(|(name, _)| module.name.text == *name).nth(position)?.1.as_ref()
}

/// Whether the catalogue's version is the app's, or the directive is the same in all.
pub fn is_of_this_version(app: &App, id: RegistrationId) -> bool {
    let registration = &app.program[id];
    let module = registration.module.map(|module| &app.program[module]).filter(|_| registration.name.at.is_none());
    // Before 1.4, `select` and `ng-messages` did the work of these, which required nothing.
    let is_newer = matches!(registration.name.text.as_str(), "ngOptions" | "ngMessagesInclude");
    module.is_none_or(|it| it.is_version_sure || it.name.text.starts_with("ng") && is_official(it.package) && !is_newer)
}

/// The package of a catalogued directive that is not AngularJS's own.
pub fn library_of(app: &App, id: RegistrationId) -> Option<&'static str> {
    let package = app.program[app.program[id].module?].package;
    package.filter(|_| !is_official(package)).map(|package| package.name)
}

fn is_official(package: Option<crate::model::PackageVersion>) -> bool {
    package.is_some_and(|it| matches!(it.name, "angular" | "angular-messages" | "angular-route" | "angular-aria"))
}

fn of_package(package: &Package) -> Definitions {
    let mut definitions = Definitions::default();
    for known in package.directives() {
        let definition = known.is_read.then(|| converted(package, known));
        definitions.entry(known.name.into()).or_default().push((known.module, definition));
    }
    definitions
}

fn converted(package: &Package, known: &LibraryDirective) -> Directive {
    let names = |all: &[&str]| all.iter().map(|name| Ustr::from(name)).collect();
    let bindings = known.bindings.iter().map(|binding| Binding {
        name: Name::built_in(binding.property),
        definition: Name::built_in(binding.definition),
        on_controller: binding.is_on_controller,
    });
    Directive {
        restrict: known.restrict.into(),
        scope: match known.scope {
            libraries::DirectiveScope::Shared => DirectiveScope::Shared,
            libraries::DirectiveScope::Child => DirectiveScope::Child,
            libraries::DirectiveScope::Isolate => DirectiveScope::Isolate,
        },
        bindings: bindings.collect(),
        transcludes: known.transclusion != Transclusion::None,
        transcludes_element: known.transclusion == Transclusion::Element,
        // The catalogue does not record `$$tlb`.
        transcludes_alone: matches!(known.name, "ngSwitchWhen" | "ngSwitchDefault" | "ngInclude")
            && known.transclusion != Transclusion::None,
        slots: known.slots.iter().map(|(_, element)| element.trim_start_matches('?').into()).collect(),
        requires: known.requires.iter().map(|name| Name::built_in(name)).collect(),
        seeks_required: true,
        priority: known.priority,
        is_terminal: known.is_terminal,
        has_template: known.has_template,
        may_fetch_template: known.has_template,
        is_multi_element: known.is_multi_element || package.version.starts_with("1.2.") && package.is_official(),
        replaces: known.replaces,
        is_certain: !package.has_namesakes,
        scope_names: names(&known.scope_members),
        read_attributes: names(&known.read_attributes),
        ..Directive::default()
    }
}
