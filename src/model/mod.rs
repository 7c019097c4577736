//! What a set of scripts declares once it has run: the static model that injectors replay.

mod event;
mod injectable;
mod name;

mod state;
mod view;

use std::ops::{Deref, Index};
use std::sync::Arc;

use ustr::Ustr;

pub use event::{EventAction, EventCall, EventScope};
pub use injectable::{Annotation, Effect, Flaw, Injectable, LookupKind, Purpose, StatePart, Timing};
pub use name::{Name, token_of};
pub use state::{State, StateMention, StateRole};
pub use view::{
    Binding, Controller, Directive, DirectiveScope, Hook, HookRole, Locals, Options, Template, View, ViewKind,
};

use crate::sources::{FileId, Loc};

macro_rules! ids {
    ($($id:ident => $field:ident: $item:ty),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl Index<$id> for Wired {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl std::ops::IndexMut<$id> for Wired {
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
#[derive(Clone)]
pub struct Program {
    /// These four also depend on the pages around the scripts.
    pub starts: Vec<Start>,
    /// Code that we have not read, and that may register on any module.
    pub gaps: Vec<Gap>,
    /// The URLs of a page's libraries that we could not read.
    pub unread_libraries: Vec<Ustr>,
    /// Scripts that its pages surely do not load, although it is not known what else they do.
    pub dropped: Vec<FileId>,
    pub wired: Arc<Wired>,
}

impl Program {
    /// Whether a file that it has not run is known to be no part of it.
    pub fn leaves_out(&self, file: FileId) -> bool {
        self.is_listed || self.dropped.contains(&file)
    }
}

impl Deref for Program {
    type Target = Wired;
    fn deref(&self) -> &Wired {
        &self.wired
    }
}

/// The bulk of a program. Analyses share it for as long as its scripts stand.
#[derive(Default)]
pub struct Wired {
    pub modules: Vec<Module>,
    /// The definition in force for each name.
    pub module_by_name: ustr::UstrMap<ModuleId>,
    pub registrations: Vec<Registration>,
    pub injectables: Vec<Injectable>,
    pub views: Vec<View>,
    pub options: Vec<Options>,
    pub states: Vec<State>,
    pub state_mentions: Vec<StateMention>,
    /// Every place that names a module without defining it.
    pub module_uses: Vec<Name>,
    /// The files that ran.
    pub files: Vec<FileId>,
    /// What their imports lead to, by the file and the text of each.
    pub imports: rustc_hash::FxHashMap<(FileId, Ustr), Imported>,
    /// The globals that they set.
    pub globals: ustr::UstrSet,
    /// Custom interpolation symbols; `None` inside where one is set to something unknown.
    pub interpolation: Vec<(Option<Ustr>, Option<Ustr>)>,
    /// What is put into `$templateCache`, under which key.
    pub cached_templates: Vec<(Name, Template)>,
    pub events: Vec<EventCall>,
    /// The first holds what applies to every spec.
    pub suites: Vec<Suite>,
    /// Registrations on something that we could not trace to a module.
    pub orphans: Vec<RegistrationId>,
    /// Registrations in a function that nothing calls. They are in no queue.
    pub uncalled: rustc_hash::FxHashSet<RegistrationId>,
    pub redefinitions: Vec<Redefinition>,
    /// Getters that surely ran before their module was defined.
    pub early_getters: Vec<Name>,
    /// The files ran in the order that a browser runs them.
    pub is_ordered: bool,
    /// A page or a build lists the files, in an order that may be unknown. No other source of the workspace runs.
    pub is_listed: bool,
    /// The names of the workspace's own packages.
    pub own_packages: Vec<Ustr>,
    /// The declared packages that are neither installed nor known.
    pub third_parties: Vec<Ustr>,
    /// Code that we have not read may define modules.
    pub may_define_more: bool,
    /// What is handed to a lazy loader: module names and file stems. `None` if there is no loader.
    pub lazy_names: Option<Vec<Name>>,
    /// Controllers that are named, or whose function is used, in a place that we do not understand.
    pub handed_controllers: ustr::UstrSet,
    /// The unregistered names under `controller` in objects that reach nothing we know, each with whether a template
    /// stands beside it.
    pub stray_controllers: Vec<(Name, bool)>,
    /// What code adds to the resolves of routes and states that it does not own.
    pub added_resolves: Locals,
    /// Files that lost code to a syntax error, with their text if there is one.
    pub damaged: Vec<(FileId, Option<Arc<str>>)>,
    /// Those of `files` that are the user's.
    pub judged: rustc_hash::FxHashSet<FileId>,
    /// What the configuration says is supplied from outside.
    pub external_names: Vec<Name>,

    /// Those of `files` that are other files joined together.
    pub copies: rustc_hash::FxHashSet<FileId>,

    /// The libraries and build output among `files`, with their text. They are evaluated with less care.
    pub libraries: Vec<(FileId, Arc<str>)>,
    /// Where order is unknown, the path of each source file.
    pub paths: rustc_hash::FxHashMap<FileId, Ustr>,
    pub allows_global_controllers: bool,
    /// The `x` of the newest AngularJS 1.x that the workspace may run, and of the oldest. An error must hold on each.
    pub angular_minor: u32,
    pub oldest_angular_minor: u32,
    /// Files whose evaluation met a limit.
    pub exhausted: Vec<FileId>,
}

#[derive(Clone, Copy)]
pub enum Imported {
    File(FileId),
    /// A library that is also a global, such as Lodash, or one of its members.
    Global(&'static str, Option<Ustr>),
}

/// `ng-app`, `angular.bootstrap`, or an app in the configuration.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Start {
    pub roots: Vec<Name>,
    /// Functions among the roots.
    pub configs: Vec<InjectableId>,
    pub page: Option<FileId>,
    pub is_strict: bool,
}

/// A `describe` or `it` block.
#[derive(Clone, Default)]
pub struct Suite {
    pub parent: Option<SuiteId>,
    pub modules: Vec<Name>,
    pub configs: Vec<InjectableId>,
    pub registrations: Vec<RegistrationId>,
    pub specs: Vec<InjectableId>,
    /// No block inside it loads modules or mocks of its own.
    pub is_leaf: bool,
}

#[derive(Clone)]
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

#[derive(Clone)]
pub struct Module {
    pub name: Name,
    /// Where built-in data stands in for the module's code.
    pub package: Option<PackageVersion>,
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

/// An entry of the catalogue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PackageVersion {
    pub name: &'static str,
    pub version: &'static str,
}

#[derive(Clone, Copy)]
pub enum ConfigBlock {
    Function(InjectableId),
    Decorator(RegistrationId),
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
        use Recipe::{
            Animation, Component, Constant, Controller, Decorator, Directive, Factory, Filter, Provider, Service, Value,
        };
        [Provider, Factory, Service, Value, Constant, Decorator, Controller, Directive, Component, Filter, Animation]
            .into_iter()
            .find(|recipe| recipe.method() == method)
    }
}

#[derive(Clone)]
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
    /// The expression that is registered. `None` in built-in data.
    pub given: Option<Loc>,
    /// The members that the instance was seen to get while it was built.
    pub members: Vec<Member>,
    /// The definition of a directive or component.
    pub view: Option<ViewId>,
    /// Made under a condition or at a time that we cannot tell.
    pub is_conditional: bool,
    /// Made by a test file or a spec.
    pub is_for_tests: bool,
    /// A provider that surely has no `$get`.
    pub lacks_get: bool,
}

/// A property of a service.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub name: Ustr,
    /// The key where it is first set.
    pub at: Loc,
}

impl Wired {
    pub fn has_strays(&self) -> bool {
        self.injectables.iter().any(|injectable| injectable.purpose == Purpose::Stray && injectable.at.is_some())
    }

    pub fn is_damaged(&self, file: FileId) -> bool {
        self.damaged.iter().any(|(damaged, _)| *damaged == file)
    }
}

impl Recipe {
    /// What the injector appends to a name that is registered with this recipe.
    pub fn suffix(self) -> &'static str {
        match self {
            Recipe::Filter => "Filter",
            Recipe::Directive | Recipe::Component => "Directive",
            Recipe::Animation => "-animation",
            _ => "",
        }
    }

    /// The name under which the injector knows a registration.
    pub fn key(self, name: Ustr) -> Ustr {
        match self.suffix() {
            "" => name,
            suffix => format!("{name}{suffix}").into(),
        }
    }
}

impl Registration {
    pub fn new(recipe: Recipe, name: Name, module: Option<ModuleId>) -> Self {
        Self {
            recipe,
            name,
            key: recipe.key(name.text),
            module,
            injectable: None,
            constructor: None,
            given: None,
            members: Vec::new(),
            view: None,
            is_conditional: false,
            is_for_tests: false,
            lacks_get: false,
        }
    }
}
