//! What a name in a script or template stands for, and how it is written there.

use ustr::Ustr;

use crate::model::{Name, Recipe, Registration};
use crate::sources::Place;
use crate::syntax::script::{VarId, VarKind};
use crate::syntax::{Node, NodeId, Script};

/// Holds no id of a `Program`, so the same source is the same symbol in every app that loads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A service, controller, filter, directive or component. Built-ins have no `at`.
    Registered(Recipe, Name),
    /// By the name in its definition.
    Module(Name),
    /// A resolve or another local. What AngularJS itself passes or supplies has no `at`.
    Local(Name),
    /// A ui-router state.
    State(Name),
    /// What `$emit` and `$broadcast` send, and `$on` listens for.
    Event(Ustr),
    /// A property of any object, by the place that best defines it.
    /// It is local if markup makes it on a scope: a loop's variable, an alias, a form.
    Member { name: Ustr, at: Place, is_local: bool },
    /// A member that only the catalogue knows, with the names of its parameters if it is a function.
    LibraryMember { shape: &'static str, name: &'static str, parameters: Option<&'static str> },
    /// A template that a URL leads to: a whole file, or a `text/ng-template` in one.
    Template(Place),
}

impl Symbol {
    pub fn registered(registration: &Registration) -> Self {
        Self::Registered(registration.recipe, registration.name)
    }

    /// `None` for a symbol that is known only by its place.
    pub fn name(self) -> Option<Ustr> {
        match self {
            Self::Registered(_, name) | Self::Module(name) | Self::Local(name) | Self::State(name) => Some(name.text),
            Self::Member { name, .. } | Self::Event(name) => Some(name),
            Self::LibraryMember { name, .. } => Some(name.into()),
            Self::Template(_) => None,
        }
    }
}

/// One mention of a symbol. A place that apps resolve differently has one for each symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Occurrence {
    pub symbol: Symbol,
    /// The whole word, with its prefix and suffix and without quotes.
    pub place: Place,
    pub spelling: Spelling,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Definition,
    Reference,
    /// The string that spells the name for a definition or reference elsewhere.
    Literal,
    /// A parameter that received the service, or a use of it.
    Variable,
}

/// How the text of an occurrence follows from the symbol's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spelling {
    /// The name and a suffix: none, `Provider`, `Filter` or `Directive`.
    Plain(&'static str),
    /// A parameter that asks by its own name: as `Plain`, perhaps between underscores.
    Parameter(&'static str, VarId),
    /// As `Plain`, as a key that needs quotes unless it is an identifier.
    Key(&'static str),
    /// `{ name }`, which is a key and a value in one word.
    Shorthand { is_key: bool },
    /// A binding's attribute, as `attrs` has it.
    Attribute,
    /// The last part of a state's name, with so many bytes after it in the name of a state below.
    Part { after: u32 },
    /// `userCard` as `user-card`, `data-user-card`, `x-user:card` or `user_card`. The numbers are
    /// the bytes to keep at each end: `data-` or `ng-attr-` before, `-start` or `-end` after.
    Dashed { prefix: u8, suffix: u8 },
    /// The text does not spell the name: a constant, a computed name, a URL, a renamed parameter.
    Indirect,
}

impl Spelling {
    pub const NAME: Self = Self::Plain("");

    /// For a string, a key or a parameter that spells the name and this suffix.
    pub(super) fn of_node(script: &Script, node: NodeId, suffix: &'static str) -> Self {
        let is_own_value =
            |value: NodeId| script.span(value) == script.span(node) && !matches!(script[value], Node::Function(_));
        match (script[node], matches!(script[node], Node::Key(_)).then(|| script.value_of_key(node)).flatten()) {
            (Node::Str(_), _) => Self::Plain(suffix),
            (Node::Key(_), Some(value)) if is_own_value(value) => Self::Shorthand { is_key: true },
            (Node::Key(_), Some(_)) => Self::Key(suffix),
            (Node::Var(var), _) if script[var].kind == VarKind::Param && script[var].declaration == node => {
                Self::Parameter(suffix, var)
            }
            _ => Self::Indirect,
        }
    }
}
