//! What a set of scripts declares once it has run: the static model that injectors replay.

use std::ops::Index;

use ustr::Ustr;

use crate::libraries::Package;
use crate::sources::FileId;
use crate::syntax::{FunctionRef, Loc};

macro_rules! ids {
    ($($id:ident => $field:ident: $item:ty),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl Index<$id> for Program {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl std::ops::IndexMut<$id> for Program {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }
    )*};
}

ids!(
    ModuleId => modules: Module,
    RegistrationId => registrations: Registration,
    InjectableId => injectables: Injectable,
    ViewId => views: View,
    SuiteId => suites: Suite
);

/// The result of running one page's scripts, one bundle, or the workspace's files.
/// The same source appears in every program that loads it; its `Loc` is its identity.
#[derive(Default)]
pub struct Program {
    pub modules: Vec<Module>,
    /// The definition in force for each name.
    pub module_by_name: ustr::UstrMap<ModuleId>,
    pub registrations: Vec<Registration>,
    pub injectables: Vec<Injectable>,
    pub views: Vec<View>,
    /// Every place that names a module without defining it.
    pub module_uses: Vec<ModuleUse>,
    /// The files that ran.
    pub files: Vec<FileId>,
    /// Custom interpolation symbols; `None` inside where one is set to something unknown.
    pub interpolation: Vec<(Option<Ustr>, Option<Ustr>)>,
    /// What is put into `$templateCache`, under which key.
    pub cached_templates: Vec<(Name, Template)>,
    /// What is assigned to `$rootScope`.
    pub root_scope_members: Vec<Member>,
    pub starts: Vec<Start>,
    /// The first holds what applies to every spec.
    pub suites: Vec<Suite>,
    /// Registrations on something that we could not trace to a module.
    pub orphans: Vec<RegistrationId>,
    pub redefinitions: Vec<Redefinition>,
    /// Getters that surely ran before their module was defined.
    pub early_getters: Vec<Name>,
    /// The files ran in the order that a browser runs them.
    pub is_ordered: bool,
    /// Code that we have not read may define modules.
    pub may_define_more: bool,
    /// Code that we have not read, and that may register on any module.
    pub gaps: Vec<Gap>,
    /// What is handed to a lazy loader: module names and file stems. `None` if there is no loader.
    pub lazy_names: Option<Vec<Name>>,
    /// Controllers that are named, or whose function is used, in a place that we do not understand.
    pub handed_controllers: ustr::UstrSet,
    /// What code adds to the resolves of routes and states that it does not own.
    pub added_resolves: Locals,
    /// The URLs of a page's libraries that we could not read.
    pub unread_libraries: Vec<Ustr>,
    /// Files that lost code to a syntax error, with their text if there is one.
    pub damaged: Vec<(FileId, Option<std::sync::Arc<str>>)>,
    /// Those of `files` that are the user's.
    pub judged: rustc_hash::FxHashSet<FileId>,
    /// What the configuration says is supplied from outside.
    pub external_names: Vec<Name>,
    pub external_modules: Vec<Name>,
    /// Those of `files` that are other files joined together.
    pub copies: rustc_hash::FxHashSet<FileId>,
    pub allows_global_controllers: bool,
    /// The `x` of AngularJS 1.x, as best known.
    pub angular_minor: u32,
    /// Files whose evaluation met a limit.
    pub exhausted: Vec<FileId>,
}

/// `ng-app`, `angular.bootstrap`, or an app in the configuration.
#[derive(Clone)]
pub struct Start {
    pub roots: Vec<Name>,
    /// Functions among the roots.
    pub configs: Vec<InjectableId>,
    pub page: Option<FileId>,
    pub is_strict: bool,
}

/// A `describe` or `it` block.
#[derive(Default)]
pub struct Suite {
    pub parent: Option<SuiteId>,
    pub modules: Vec<Name>,
    pub configs: Vec<InjectableId>,
    pub registrations: Vec<RegistrationId>,
    pub specs: Vec<InjectableId>,
    /// No block inside it loads modules or mocks of its own.
    pub is_leaf: bool,
}

pub struct Redefinition {
    pub earlier: ModuleId,
    pub at: Loc,
    pub requires_at: Loc,
    pub has_no_requires: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    /// A script or import that is not on disk.
    Script(Ustr),
    /// A module or `$provide` is handed to code that is not on disk.
    Escape(Loc),
}

/// A string that names something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// In a computed name, `Name::WILDCARD` stands for each unknown part.
    pub text: Ustr,
    /// The expression or parameter that gives the name here. `None` in built-in data.
    pub at: Option<Loc>,
    /// The one string literal, key or parameter that spells all of `text`, wherever it is.
    pub literal: Option<Loc>,
}

impl Name {
    pub const WILDCARD: char = '\u{1}';
    pub const ANY: &str = "\u{1}";

    pub fn built_in(text: &str) -> Self {
        Self { text: text.into(), at: None, literal: None }
    }

    pub fn is_exact(&self) -> bool {
        !self.text.contains(Self::WILDCARD)
    }

    /// Whether it is named as the modules are in which build steps put templates, and nothing else.
    pub fn is_for_templates(&self) -> bool {
        let lower = self.text.to_lowercase();
        ["templat", "tpl", "partials", ".html"].iter().any(|part| lower.contains(part))
    }

    /// Whether this name, computed or not, can be `text`.
    pub fn may_be(&self, text: &str) -> bool {
        let mut parts = self.text.split(Self::WILDCARD);
        let Some(mut rest) = parts.next().and_then(|prefix| text.strip_prefix(prefix)) else {
            return false;
        };
        let Some(suffix) = parts.next_back() else {
            return rest.is_empty();
        };
        for part in parts {
            match rest.split_once(part) {
                Some((_, after)) => rest = after,
                None => return false,
            }
        }
        rest.ends_with(suffix)
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.text.replace(Self::WILDCARD, "*"))
    }
}

pub struct Module {
    pub name: Name,
    /// Where built-in data stands in for the module's code.
    pub package: Option<&'static Package>,
    /// The workspace pins the minor version that the data describes.
    pub is_version_sure: bool,
    /// False when code only fetches it. Its name then has no `at`.
    pub is_defined: bool,
    /// Defined by the workspace's own code, tests aside.
    pub is_own: bool,
    pub requires: Vec<Name>,
    /// Some of `requires` are there only under a condition.
    pub has_optional_requires: bool,
    /// The requires argument of the definition.
    pub requires_at: Option<Loc>,
    /// Functions in the requires list, each with the number of names before it.
    pub inline_configs: Vec<(usize, InjectableId)>,
    pub invoke_queue: Vec<RegistrationId>,
    pub config_blocks: Vec<ConfigBlock>,
    pub run_blocks: Vec<InjectableId>,
}

#[derive(Clone, Copy)]
pub enum ConfigBlock {
    Function(InjectableId),
    Decorator(RegistrationId),
}

pub struct ModuleUse {
    pub name: Name,
    pub kind: ModuleUseKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModuleUseKind {
    Require,
    /// `angular.module(name)`.
    Getter,
    /// `ng-app`, `angular.bootstrap` or `angular.injector`.
    Bootstrap,
    /// ngMock's `module(name)`.
    Spec,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recipe {
    Provider,
    Factory,
    Service,
    Value,
    Constant,
    Decorator,
    Controller,
    Directive,
    Component,
    Filter,
    Animation,
}

impl Recipe {
    /// The module method of this name.
    pub fn method(self) -> &'static str {
        match self {
            Recipe::Provider => "provider",
            Recipe::Factory => "factory",
            Recipe::Service => "service",
            Recipe::Value => "value",
            Recipe::Constant => "constant",
            Recipe::Decorator => "decorator",
            Recipe::Controller => "controller",
            Recipe::Directive => "directive",
            Recipe::Component => "component",
            Recipe::Filter => "filter",
            Recipe::Animation => "animation",
        }
    }

    pub fn from_method(method: &str) -> Option<Self> {
        use Recipe::*;
        [Provider, Factory, Service, Value, Constant, Decorator, Controller, Directive, Component, Filter, Animation]
            .into_iter()
            .find(|recipe| recipe.method() == method)
    }
}

pub struct Registration {
    pub recipe: Recipe,
    /// As registered: `money` for a filter.
    pub name: Name,
    /// The name in the injector: `moneyFilter`. A controller keeps its own.
    pub key: Ustr,
    /// `None` when the receiver could not be traced to a module.
    pub module: Option<ModuleId>,
    /// What builds the instance; for a provider, its `$get`.
    pub injectable: Option<InjectableId>,
    /// A provider's constructor.
    pub constructor: Option<InjectableId>,
    /// The instance's members.
    pub members: Vec<Member>,
    pub provider_members: Vec<Member>,
    /// The definition of a directive or component.
    pub view: Option<ViewId>,
    /// Made under a condition or at a time that we cannot tell.
    pub is_conditional: bool,
    /// Made by a test file or a spec.
    pub is_for_tests: bool,
    /// A provider that surely has no `$get`.
    pub lacks_get: bool,
}

/// A property of an instance or a scope.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub name: Ustr,
    /// The key where it is first set.
    pub at: Loc,
    pub function: Option<FunctionRef>,
}

/// A function in a place where the injector calls it.
pub struct Injectable {
    /// The expression that hands it over.
    pub at: Option<Loc>,
    /// The function or class whose parameters receive the tokens.
    pub function: Option<FunctionRef>,
    pub purpose: Purpose,
    /// The registration that it builds, or in whose code it was found.
    pub owner: Option<RegistrationId>,
    pub annotation: Annotation,
    pub tokens: Vec<Name>,
    /// Where an annotation gives the tokens; `None` for a pattern.
    pub parameter_names: Vec<Option<Ustr>>,
    /// The members of `this`.
    pub this_members: Vec<Member>,
    /// What it assigns to its `$scope`.
    pub scope_members: Vec<Member>,
    /// What its code does, callbacks and methods included, in order.
    pub effects: Vec<Effect>,
    pub flaw: Option<Flaw>,
    /// Its code uses the instance that a dialog passes to its controller.
    pub uses_dialog: bool,
    pub is_for_tests: bool,
}

pub enum Effect {
    /// Through `$provide` or a provider.
    Register {
        registration: RegistrationId,
        timing: Timing,
    },
    Lookup {
        name: Name,
        kind: LookupKind,
        timing: Timing,
    },
    /// With `state`, the function also gets that state's resolves.
    Invoke {
        injectable: InjectableId,
        locals: Locals,
        state: Option<ViewId>,
        timing: Timing,
        is_config: bool,
    },
    View(ViewId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LookupKind {
    Service,
    /// Through the injector that config blocks get.
    Provider,
    Filter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// Surely, while the function runs.
    Now,
    /// When `$http` is built.
    WithHttp,
    Later,
    /// Only under a condition, or with its failure caught.
    Guarded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// With the type as AngularJS words it.
    NotAFunction(&'static str),
    InvalidToken {
        at: Loc,
        shown: Ustr,
    },
    ReturnsNothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Config,
    Run,
    ProviderConstructor,
    /// Builds its owner: a factory, service, `$get`, decorator, filter, directive or animation.
    Instance,
    Controller,
    /// A resolve, state hook, URL rule or template function.
    ViewHelper,
    Interceptor,
    /// Passed to `$injector.invoke` or `instantiate`.
    Invoked,
    /// Passed to ngMock's `inject`.
    Spec,
    /// Annotated, but handed to code that we cannot follow.
    Stray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Annotation {
    /// By parameter names.
    Implicit,
    /// The array that ends in the function.
    Array(Loc),
    /// The value of `$inject`, which may be a parent class's.
    Inject { at: Loc, is_inherited: bool },
    /// Built-in data, or something that we could not read.
    Unknown,
}

/// A place that pairs a controller with its locals and its template.
pub struct View {
    pub kind: ViewKind,
    /// The definition object, or the `$controller` call.
    pub at: Loc,
    pub controller: Controller,
    /// From `controllerAs` or `Name as alias`; a component's default has no `at`.
    pub alias: Option<Name>,
    pub template: Template,
    pub locals: Locals,
    /// For a directive or component.
    pub directive: Option<Directive>,
    /// It only looks like a view, or may never be shown; nothing in it is an error.
    pub is_guess: bool,
    pub is_for_tests: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewKind {
    Directive(RegistrationId),
    Route,
    /// A ui-router state. `parent` is the explicit parent or the dotted prefix.
    State {
        name: Name,
        parent: Option<Name>,
    },
    /// An entry under a state's `views`.
    StateView(ViewId),
    Dialog,
    /// `$controller(…)`.
    Manual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Controller {
    None,
    /// Without ` as alias`, which the literal may still hold. May be computed.
    Named(Name),
    Inline(InjectableId),
    /// A route to a component.
    Component(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Template {
    None,
    /// A string literal, or an expression that joins several.
    Inline(Loc),
    /// May be computed.
    Url(Name),
    /// An imported HTML file, whether a loader makes it a string or a URL.
    File(FileId),
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct Locals {
    /// Those that AngularJS or a library passes have no `at`.
    pub names: Vec<Name>,
    /// There may be more.
    pub is_open: bool,
}

#[derive(Debug, Default)]
pub struct Directive {
    /// Letters of `EACM`.
    pub restrict: Ustr,
    pub scope: DirectiveScope,
    pub bindings: Vec<Binding>,
    pub transcludes: bool,
    /// `terminal: true`: what is inside the element is not compiled with it.
    pub is_terminal: bool,
    /// What its link functions assign to the scope.
    pub scope_members: Vec<Member>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DirectiveScope {
    #[default]
    Shared,
    Child,
    Isolate,
}

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    /// The key: the property that receives the value.
    pub name: Name,
    /// The value, such as `<?other`. May be computed.
    pub definition: Name,
    pub on_controller: bool,
}

impl Program {
    pub fn has_strays(&self) -> bool {
        self.injectables.iter().any(|injectable| injectable.purpose == Purpose::Stray && injectable.at.is_some())
    }

    pub fn is_damaged(&self, file: FileId) -> bool {
        self.damaged.iter().any(|(damaged, _)| *damaged == file)
    }
}

impl Injectable {
    /// Whether any of it is written in one of these files.
    pub fn is_in(&self, files: &rustc_hash::FxHashSet<FileId>) -> bool {
        self.at.is_none_or(|at| files.contains(&at.file))
            || self.function.is_some_and(|function| files.contains(&function.file))
    }
}

impl Locals {
    pub fn built_in(names: &[&str]) -> Self {
        Self { names: names.iter().map(|name| Name::built_in(name)).collect(), is_open: false }
    }

    pub fn add(&mut self, more: &Locals) {
        self.names.extend(&more.names);
        self.is_open |= more.is_open;
    }

    pub fn with(mut self, more: Locals) -> Self {
        self.add(&more);
        self
    }
}
