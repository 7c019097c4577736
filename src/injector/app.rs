//! Each app's injector, and what every injection in it resolves to.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use ustr::{Ustr, UstrMap};

use super::doubt::Doubt;
use crate::model::{InjectableId, ModuleId, Name, Program, RegistrationId, ViewId};
use crate::sources::{FileId, Loc};

#[derive(Clone)]
pub struct Model {
    /// Started apps first.
    pub apps: Vec<App>,
    /// For each injection site in judged code: the injection that speaks for it, then the others.
    /// The first is the unknown one if any app that judges the site has one.
    pub sites: Vec<Site>,
}

/// The injections that share a token's place and text; one expression in a helper can yield several names.
pub type Site = SmallVec<[InjectionRef; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InjectionRef {
    pub app: u32,
    pub index: u32,
}

impl Model {
    pub fn injection(&self, reference: InjectionRef) -> (&App, &Injection) {
        let app = &self.apps[reference.app as usize];
        (app, &app.injections[reference.index as usize])
    }

    /// Each site once, in no order.
    pub fn verdicts(&self) -> impl Iterator<Item = (&App, &Injection)> {
        self.sites.iter().map(|all| self.injection(all[0]))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AppKind {
    /// Started by `ng-app`, `angular.bootstrap` or the configuration.
    Started,
    /// The modules that no started app loads. They may rely on a host, so they are judged gently.
    Unhosted,
    /// Everything that specs can load. Only the specs' own injections are judged.
    Specs,
}

#[derive(Clone)]
pub struct App {
    /// Its first root module, of the workspace's own if it has any. `*` stands for a computed part.
    pub name: Ustr,
    pub kind: AppKind,
    pub program: Arc<Program>,
    pub page: Option<FileId>,
    pub is_strict: bool,
    pub roots: Vec<Name>,
    /// In load order, `ng` first.
    pub modules: Vec<ModuleId>,
    /// The module that first required each; roots and `ng` are absent.
    pub required_by: FxHashMap<ModuleId, ModuleId>,
    /// Required modules whose code is unknown.
    pub unread_modules: Vec<Name>,
    /// Those of them that are spelled almost as one of the workspace's own, each with that one.
    pub suspected_modules: Vec<(Name, Ustr)>,
    /// The instance injector, by `Registration::key`.
    pub services: UstrMap<Service>,
    /// The provider injector at the end of loading: constants and each `nameProvider`.
    pub providers: UstrMap<RegistrationId>,
    pub controllers: UstrMap<Service>,
    /// By the registered name, such as `userCard`.
    pub directives: UstrMap<Vec<RegistrationId>>,
    /// The views that the loaded code sets up.
    pub views: Vec<ViewId>,
    /// Each function that this app can inject, with the locals of all its uses.
    pub injectables: Vec<Injected>,
    pub injections: Vec<Injection>,
    pub faults: Vec<Fault>,
    /// It is unhosted in a workspace that has apps, so AngularJS never runs it.
    pub(super) is_dead_code: bool,
    pub(super) registry: Arc<super::registry::Registry>,
    pub(super) workspace: Arc<super::registry::Everywhere>,
    pub(super) openings: Vec<super::openings::Opening>,
    /// The variables that AngularJS would take for a controller.
    pub(super) globals: ustr::UstrSet,
    pub(super) indexes: super::lookup::Indexes,
    pub(super) replay: super::load::Replay,
}

#[derive(Clone)]
pub struct Service {
    pub winner: RegistrationId,
    pub losers: Vec<RegistrationId>,
    pub decorators: Vec<RegistrationId>,
}

#[derive(Clone)]
pub struct Injected {
    pub id: InjectableId,
    pub phase: Phase,
    pub locals: Vec<Name>,
    /// Code that we could not follow calls it, and may pass it more.
    pub has_unknown_locals: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Served by the provider injector.
    Config,
    Run,
}

#[derive(Clone)]
pub struct Injection {
    /// As written: for `$filter('a')` and `decorator('a')` it is `a`; for `_a_` it is `a`.
    pub token: Name,
    pub kind: InjectionKind,
    /// The function in which it stands; `None` for a decorator's target.
    pub injectable: Option<InjectableId>,
    /// The registration whose code it is in; `None` in config and run blocks and specs.
    pub owner: Option<RegistrationId>,
    pub module: Option<ModuleId>,
    pub phase: Phase,
    pub verdict: Verdict,
    pub(super) weight: Weight,
}

/// How much an injection counts against others at the same site.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weight {
    Full,
    /// Nothing is seen to call the function in this way.
    Unused,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InjectionKind {
    /// The token at this index of the injectable's annotation.
    Parameter(u32),
    /// `$injector.get`, an interceptor's name, or a resolve that names a service.
    Lookup,
    /// `$filter('name')`.
    Filter,
    /// The name that a decorator decorates.
    Decorated,
}

#[derive(Clone)]
pub enum Verdict {
    Resolved(Target),
    Unknown(Box<Missing>),
    Undecided(Box<Undecided>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Service(RegistrationId),
    /// `nameProvider`.
    Provider(RegistrationId),
    /// A resolve or another local. Those that AngularJS or a library passes have no `at`.
    Local(Name),
    /// `$injector`, `$provide`, `$rootElement`, or a name that the configuration supplies.
    Given,
}

#[derive(Clone)]
pub struct Missing {
    /// What AngularJS throws, such as `Unknown provider: aProvider <- a <- b`.
    pub message: String,
    pub cause: Cause,
}

#[derive(Clone)]
pub struct Undecided {
    pub doubt: Doubt,
    /// A known name so close that this one is probably its misspelling.
    pub near_miss: Option<Ustr>,
}

/// Why a service, controller or filter is missing. Registrations belong to the app's program.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// Registered in a module that the app does not require. `at` is `None` for a known library.
    NotRequired {
        module: Ustr,
        at: Option<Loc>,
    },
    /// Registered in a file that the page or bundle does not load.
    NotLoaded {
        at: Loc,
    },
    /// Registered in a function that nothing calls.
    NeverCalled {
        at: Loc,
    },
    /// Registered on a module that was defined again.
    Dropped {
        registration: RegistrationId,
        redefinition: Loc,
    },
    /// A service, asked for in the config phase.
    NotYetAService(RegistrationId),
    /// A provider or `$provide`, asked for after the config phase.
    NoLongerAProvider(Option<RegistrationId>),
    /// Registered only after the config block or provider that asks for it.
    RegisteredLater(RegistrationId),
    /// A constant has no provider, so it cannot be decorated.
    Constant(RegistrationId),
    /// A controller, filter or directive of that name.
    OtherKind(RegistrationId),
    /// A local such as `$scope`, which this kind of function never gets.
    LocalOnly,
    /// A local that this use of the controller does not pass.
    NotPassed {
        by: UsedBy,
        passed_at: Option<Loc>,
    },
    NearMiss(Ustr),
    Nowhere,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UsedBy {
    View(ViewId),
    /// `ng-controller` in this file.
    Template(FileId),
}

/// The answer for a name that is no local.
#[derive(Clone)]
pub enum Lookup {
    Found(RegistrationId),
    /// The configuration supplies it, or it is a global function that serves as a controller.
    Given,
    Missing(Cause),
    Undecided(Doubt),
}

/// An error other than an unknown provider. Each is certain.
#[derive(Clone)]
pub struct Fault {
    pub kind: FaultKind,
    pub at: Loc,
    /// The name as written, or the owner's.
    pub name: Option<Ustr>,
    /// What AngularJS throws; for a warning, empty.
    pub message: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum FaultKind {
    /// `defined_at` is a definition that runs later or is not loaded; `package` is a known library.
    UnknownModule {
        defined_at: Option<Loc>,
        is_loaded_later: bool,
        package: Option<&'static str>,
        near_miss: Option<Ustr>,
    },
    /// `cycle` holds the other injections on it that are in source files.
    Circular {
        cycle: Vec<Name>,
    },
    MissingGet,
    FactoryReturnsNothing,
    InvalidName,
    InvalidToken,
    NotAFunction,
    UnknownController(Cause),
    /// `at` is the later definition's name; `requires_at` its requires argument.
    ModuleRedefined {
        earlier: Loc,
        requires_at: Option<Loc>,
        dropped: usize,
    },
    /// `at` is the loser's name. Only where the order is known.
    Shadowed {
        winner: RegistrationId,
    },
}
