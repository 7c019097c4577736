//! Functions that the injector calls, and what their code does.

use ustr::Ustr;

use super::{InjectableId, Locals, Name, RegistrationId, ViewId};
use crate::sources::{FileId, FunctionRef, Loc};
use crate::syntax::Script;

/// A function in a place where the injector calls it.
#[derive(Clone)]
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
    /// Its code never reads some parameter.
    pub has_idle_parameter: bool,
    /// What its code does, callbacks and methods included, in order.
    pub effects: Vec<Effect>,
    pub flaw: Option<Flaw>,
    /// It must give a value, and has no `return` with one.
    pub returns_nothing: bool,
    /// Its code uses the instance that a dialog passes to its controller.
    pub uses_dialog: bool,
    pub state_part: Option<StatePart>,
    pub is_for_tests: bool,
}

impl Injectable {
    pub fn new(at: Option<Loc>, purpose: Purpose, owner: Option<RegistrationId>) -> Self {
        Self {
            at,
            function: None,
            purpose,
            owner,
            annotation: Annotation::Unknown,
            tokens: Vec::new(),
            parameter_names: Vec::new(),
            has_idle_parameter: false,
            uses_dialog: false,
            state_part: None,
            returns_nothing: false,
            is_for_tests: false,
            effects: Vec::new(),
            flaw: None,
        }
    }

    /// Notes what rules ask of every function, so that they need not visit every script. `script` has `function`.
    pub fn read_parameters(&mut self, script: &Script) {
        let Some(function) = self.function else { return };
        let vars = || script[function.id].params.iter().map(|param| param.var.map(|var| &script[var]));
        if self.annotation != Annotation::Implicit {
            self.parameter_names = vars().map(|var| Some(var?.name)).collect();
        }
        self.has_idle_parameter = vars().flatten().any(|var| var.uses == 0);
        let dialog = self.tokens.iter().zip(vars()).find(|(token, _)| Name::is_dialog_instance(&token.text));
        self.uses_dialog = dialog.and_then(|(_, var)| var).is_some_and(|var| var.uses > 0);
    }

    /// Whether any of it is written in one of these files.
    pub fn is_in(&self, files: &rustc_hash::FxHashSet<FileId>) -> bool {
        self.at.is_none_or(|at| files.contains(&at.file))
            || self.function.is_some_and(|function| files.contains(&function.file))
    }
}

#[derive(Clone)]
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

/// The functions of a state whose parameters some release of ui-router reads by itself, even in strict mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StatePart {
    /// Before 1.0.
    Resolve,
    /// From 1.0: `templateProvider` and its like.
    Provider,
}
