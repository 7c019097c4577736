//! Abstract values.

use ustr::Ustr;

use super::heap::ObjectId;
use crate::link::Name;
use crate::sources::FileId;
use crate::syntax::Loc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Unknown,
    Undefined,
    Null,
    Bool(bool),
    Number(i32),
    /// Unknown parts are `Name::WILDCARD`. The place is the literal that spells all of it.
    Str(Ustr, Option<Loc>),
    /// Markup, by the expression that holds it.
    Markup(Loc),
    /// An imported HTML file.
    File(FileId),
    Regex(Ustr),
    Object(ObjectId),
    /// Something that we model, such as `angular` or `$provide`, or one of its methods.
    Host(Host, Option<Ustr>),
    /// An injected service or provider, which is built only if it is looked into.
    Service(Ustr),
    /// What a package exports, when we have not run it.
    Package(Ustr),
    /// A global that no code on disk defines, or part of one.
    Foreign,
    /// One of several values, by index into `Machine::alternatives`.
    Either(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Host {
    Object,
    Array,
    /// The methods of arrays, strings and functions.
    Prototype,
    Lodash,
    JQuery,
    /// `console` and the like, which keep nothing that they are given.
    Harmless,
    Require,
    DynamicImport,
    Define,
    /// CommonJS's object, and ngMock's function.
    Module,

    Angular,
    AngularMock,
    /// The methods of one module, by `ModuleId`.
    ModuleApi(u32),
    Suite,
    Spec,
    SpecHook,
    Inject,
    /// An injected service or provider whose methods wire things.
    Api(Api),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Api {
    Provide,
    ProviderInjector,
    Injector,
    /// An injector that we cannot tie to an app.
    SomeInjector,
    ControllerProvider,
    FilterProvider,
    CompileProvider,
    AnimateProvider,
    HttpProvider,
    Interceptors,
    InterpolateProvider,
    RouteProvider,
    StateProvider,
    StateRegistry,
    UiRouter,
    UrlRouterProvider,
    Controller,
    ComponentController,
    Filter,
    TemplateCache,
    LazyLoad,
    Modal,
    UibModal,
    MdDialog,
    MdPanel,
    NgDialog,
}

/// A value with the expression that gave it.
#[derive(Clone, Copy, Debug)]
pub struct Held {
    pub value: Value,
    pub at: Loc,
}

impl Value {
    pub fn text(text: &str) -> Self {
        const MAX_LENGTH: usize = 400;
        if text.len() > MAX_LENGTH { Value::Unknown } else { Value::Str(text.into(), None) }
    }

    pub fn at(self, at: Loc) -> Held {
        Held { value: self, at }
    }

    pub fn exact(self) -> Option<Ustr> {
        match self {
            Value::Str(text, _) if !text.contains(Name::WILDCARD) => Some(text),
            _ => None,
        }
    }

    pub fn is_nullish(self) -> bool {
        matches!(self, Value::Undefined | Value::Null)
    }

    pub fn is_opaque(self) -> bool {
        matches!(self, Value::Unknown | Value::Foreign | Value::Package(_) | Value::Service(_))
    }

    pub fn object(self) -> Option<ObjectId> {
        match self {
            Value::Object(id) => Some(id),
            _ => None,
        }
    }

    pub fn truth(self) -> Option<bool> {
        match self {
            Value::Undefined | Value::Null => Some(false),
            Value::Bool(value) => Some(value),
            Value::Number(number) => Some(number != 0),
            Value::Str(text, _) if text.is_empty() => Some(false),
            Value::Str(text, _) => text.chars().any(|c| c != Name::WILDCARD).then_some(true),
            Value::Markup(_) | Value::File(_) | Value::Regex(_) | Value::Object(_) | Value::Host(_, None) => Some(true),
            _ => None,
        }
    }

    /// `===`, where it can be told.
    pub fn equals(self, other: Value) -> Option<bool> {
        let is_known = |value: Value| {
            value.exact().is_some()
                || matches!(
                    value,
                    Value::Undefined | Value::Null | Value::Bool(_) | Value::Number(_) | Value::Object(_)
                )
        };
        if self.is_nullish() && other.truth() == Some(true) || other.is_nullish() && self.truth() == Some(true) {
            return Some(false);
        }
        (is_known(self) && is_known(other))
            .then(|| self == other || self.exact().is_some() && self.exact() == other.exact())
    }
}

impl Held {
    /// Anything but a string gives a name that may be any.
    pub fn name(self) -> Name {
        let (text, literal) = match self.value {
            Value::Str(text, literal) => (text, literal),
            _ => (Name::ANY.into(), None),
        };
        Name { text, at: Some(self.at), literal }
    }
}
