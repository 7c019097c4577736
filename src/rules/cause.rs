//! Puts into words why a service, controller or filter is missing, and what would supply it.

use ustr::Ustr;

use crate::diagnostic::{Diagnostic, Remedy};
use crate::injector::{App, Cause, UsedBy};
use crate::model::{ModuleId, Recipe, RegistrationId, ViewKind};
use crate::sources::{FunctionRef, Loc, Place, Sources};
use crate::workspace::Span;

/// A name that an app lacks.
pub struct Wanted<'a> {
    pub sources: &'a Sources,
    pub app: &'a App,
    pub name: &'a str,
    /// `service`, `controller` or `filter`.
    pub noun: &'static str,
    /// The module whose code asks for it, if any.
    pub module: Option<ModuleId>,
    /// The parameter that receives it, if any.
    pub parameter: Option<(FunctionRef, u32)>,
}

impl Wanted<'_> {
    /// Adds the cause, the cure and the guessing fix to a finding that stands on the name.
    pub fn explain(&self, cause: &Cause, finding: Diagnostic) -> Diagnostic {
        let Self { sources, app, name, noun, .. } = *self;
        match *cause {
            Cause::NotRequired { module, at } => self.not_required(module, at, finding),
            Cause::NotLoaded { at } => {
                let file = &sources.get(at.file).relative;
                finding
                    .with_help(format!("`{name}` is registered in `{file}`, which {}", not_loaded_by(sources, app)))
                    .with_help("add a script tag or an import for that file")
                    .with_related(Some(sources.name_place(at)), "registered here")
            }
            Cause::NeverCalled { at } => finding
                .with_help(format!("`{name}` is registered inside a function that nothing calls"))
                .with_help("call that function; a wrapper ends in `})();`")
                .with_related(Some(sources.name_place(at)), "never registered"),
            Cause::Dropped { registration, redefinition } => finding
                .with_help(format!("`{name}` was registered, but defining its module again dropped it"))
                .with_help("to add to a module, fetch it with `angular.module(name)`, without a requires list")
                .with_related(self.place_of(registration), "registered here")
                .with_related(Some(sources.name_place(redefinition)), "the module starts afresh here"),
            Cause::NotYetAService(registration) => self.not_yet_a_service(registration, finding),
            Cause::NoLongerAProvider(registration) => self.no_longer_a_provider(registration, finding),
            Cause::RegisteredLater(registration) => self.registered_later(registration, finding),
            Cause::Constant(registration) => finding
                .with_help(format!("`{name}` is a constant, and a constant has no provider"))
                .with_help("register it with `value` to decorate it; a config block can inject a constant by its name")
                .with_related(self.place_of(registration), "registered as a constant here"),
            Cause::OtherKind(registration) => self.other_kind(registration, finding),
            Cause::LocalOnly => self.local_only(finding),
            Cause::NotPassed { by, passed_at } => self.not_passed(by, passed_at, finding),
            Cause::NearMiss(near) => {
                let finding = Diagnostic { milder_rule: Some(super::misspelled_provider::RULE.name), ..finding };
                self.suggest(near, finding.with_help(format!("did you mean `{near}`?")))
            }
            Cause::Nowhere => finding
                .with_help(format!("no module of `{}` registers a {noun} named `{name}`", app.name))
                .with_help("register it, or list it under `external.names` if code outside the workspace does"),
        }
    }

    /// Offers `to` in place of the name, where the finding's own text spells the name.
    pub fn suggest(&self, to: Ustr, finding: Diagnostic) -> Diagnostic {
        let place = self.sources.text(finding.place).find(self.name).map(|offset| {
            let start = finding.place.span.start as usize + offset;
            Place { file: finding.place.file, span: Span::new(start, start + self.name.len()) }
        });
        finding.with_remedy(place.map(|place| Remedy::Respell { place, to, parameter: self.parameter }))
    }

    fn place_of(&self, registration: RegistrationId) -> Option<Place> {
        self.app.program[registration].name.at.map(|at| self.sources.name_place(at))
    }

    fn not_required(&self, module: Ustr, at: Option<Loc>, finding: Diagnostic) -> Diagnostic {
        let Self { sources, app, name, .. } = *self;
        let asking = self.module.or_else(|| app.program.module_by_name.get(&app.name).copied());
        let of = asking.map_or(app.name, |id| app.program[id].name.text);
        finding
            .with_help(format!("`{name}` is registered in module `{module}`, which `{}` does not require", app.name))
            .with_help(format!("add `{module}` to the requires list of `{of}`"))
            .with_related(at.map(|at| sources.name_place(at)), "registered here")
            .with_remedy(asking.and_then(|id| require(app, id, module)))
    }

    fn not_yet_a_service(&self, id: RegistrationId, finding: Diagnostic) -> Diagnostic {
        let name = self.name;
        let recipe = self.app.program[id].recipe;
        let finding = finding
            .with_help(format!("`{name}` does not exist yet: the config phase has only providers and constants"))
            .with_related(self.place_of(id), format!("registered as a {} here", recipe.method()));
        match recipe {
            Recipe::Provider => self.suggest(
                format!("{name}Provider").as_str().into(),
                finding
                    .with_help(format!("a config block can inject `{name}Provider`; a run block can inject `{name}`")),
            ),
            Recipe::Value => finding.with_help("register it with `constant`, or move this code to a run block"),
            _ => finding.with_help("move this code to a run block, or to the provider's `$get`"),
        }
    }

    fn no_longer_a_provider(&self, id: Option<RegistrationId>, finding: Diagnostic) -> Diagnostic {
        let name = self.name;
        let finding = finding
            .with_help(format!("`{name}` can be injected only into config blocks and provider constructors"))
            .with_related(id.and_then(|id| self.place_of(id)), "registered here");
        match name.strip_suffix("Provider") {
            Some(service) => self.suggest(
                service.into(),
                finding.with_help(format!("inject `{service}` here, or move this code to a config block")),
            ),
            None => finding.with_help("move this code to a config block"),
        }
    }

    fn registered_later(&self, id: RegistrationId, finding: Diagnostic) -> Diagnostic {
        let program = &self.app.program;
        let finding = finding
            .with_help(format!("`{}` is registered only after this code has run", self.name))
            .with_related(self.place_of(id), "registered here, later");
        match (self.module, program[id].module) {
            (Some(asking), Some(giving)) if asking != giving => {
                let (of, module) = (program[asking].name, program[giving].name);
                finding
                    .with_help(format!("make `{of}` require `{module}`, so that `{module}` loads first"))
                    .with_remedy(require(self.app, asking, module.text))
            }
            _ => finding.with_help("register it earlier: providers, config blocks and decorators run in order"),
        }
    }

    fn other_kind(&self, id: RegistrationId, finding: Diagnostic) -> Diagnostic {
        let Self { name, noun, .. } = *self;
        let registration = &self.app.program[id];
        let (kind, key) = (registration.recipe.method(), registration.key);
        let finding = finding
            .with_help(format!("`{name}` is a {kind}, not a {noun}"))
            .with_related(self.place_of(id), format!("registered as a {kind} here"));
        match registration.recipe {
            _ if noun != "service" => finding.with_help(format!("register it with `{noun}`")),
            Recipe::Controller => finding
                .with_help(format!("move what is shared into a service, or call `$controller('{name}', locals)`")),
            _ => self.suggest(key, finding.with_help(format!("the injector knows it as `{key}`"))),
        }
    }

    fn local_only(&self, finding: Diagnostic) -> Diagnostic {
        let name = self.name;
        let (given_to, cure) = match name {
            "$scope" => ("controllers", "inject `$rootScope`, or take the scope as an argument"),
            "$element" | "$attrs" | "$transclude" => (
                "the controllers of directives and components",
                "use it there, or take it from the parameters of a link function",
            ),
            "$delegate" => ("decorators", "inject the service by its name, or register this function with `decorator`"),
            _ => ("the functions of the route, state or dialog that supplies it", "pass it in as an argument"),
        };
        finding.with_help(format!("`{name}` is no service: it is passed only to {given_to}")).with_help(cure)
    }

    fn not_passed(&self, by: UsedBy, passed_at: Option<Loc>, finding: Diagnostic) -> Diagnostic {
        let Self { sources, app, name, .. } = *self;
        let finding = match by {
            UsedBy::Template(file) => finding
                .with_help(format!("`ng-controller` in `{}` does not pass `{name}`", sources.get(file).relative))
                .with_help("remove that `ng-controller`, which makes an instance of its own with only `$scope`"),
            UsedBy::View(id) => {
                let view = &app.program[id];
                let (user, cure) = match view.kind {
                    ViewKind::Directive(_) => ("a directive", "pass it as a binding"),
                    ViewKind::Route => ("a route", "add it to that route's `resolve`"),
                    ViewKind::State { .. } | ViewKind::StateView(_) => {
                        ("a state", "add it to the `resolve` of that state or of a parent")
                    }
                    ViewKind::Dialog => ("a dialog", "add it to that dialog's `resolve` or `locals`"),
                    ViewKind::Manual => ("a `$controller` call", "add it to the locals of that call"),
                };
                finding
                    .with_help(format!("this controller is used by {user} that does not pass `{name}`"))
                    .with_help(cure)
                    .with_related(Some(first_line(sources, sources.place(view.at))), "used here without it")
            }
        };
        finding.with_related(passed_at.map(|at| sources.name_place(at)), "another use passes it here")
    }
}

/// The help and the related places that a finding on this name would have, for a name that nothing asks for.
pub fn explain_missing(
    sources: &Sources,
    app: &App,
    name: &str,
    noun: &'static str,
    cause: &Cause,
) -> (Vec<String>, Vec<(Place, String)>) {
    let Some(&file) = sources.listed().first() else { return Default::default() };
    let blank = Diagnostic::new(&super::unknown_provider::RULE, Place { file, span: Span::default() }, "");
    let finding = Wanted { sources, app, name, noun, module: None, parameter: None }.explain(cause, blank);
    (finding.help, finding.related)
}

/// Completes "a file which …".
pub fn not_loaded_by(sources: &Sources, app: &App) -> String {
    match app.page {
        Some(page) => format!("`{}` does not load", sources.get(page).relative),
        None => format!("the app `{}` does not load", app.name),
    }
}

pub fn require(app: &App, of: ModuleId, module: Ustr) -> Option<Remedy> {
    let of = &app.program[of];
    Some(Remedy::Require { list: of.requires_at?, of: of.name.text, module })
}

/// Keeps an excerpt short where the place is a whole function or object.
pub fn first_line(sources: &Sources, place: Place) -> Place {
    let line = sources.text(place).split(['\r', '\n']).next().unwrap_or_default().trim_end();
    Place { file: place.file, span: Span { start: place.span.start, end: place.span.start + line.len() as u32 } }
}
