//! What a name in a script or template stands for, and how it is written there.

use ustr::Ustr;

use super::ItemKind;
use crate::model::{Member, Name, Recipe, Registration};
use crate::sources::{Loc, Place};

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
    /// A property of a service, controller or scope, or a binding, by the key where it is first set.
    Member { name: Ustr, at: Loc },
    /// A member that only the catalogue knows, with the names of its parameters if it is a function.
    LibraryMember { shape: &'static str, name: &'static str, parameters: Option<&'static str> },
    /// Declared in a template: by `ng-repeat`, `ng-init`, `as alias` and the like.
    TemplateLocal(Place),
    /// A template that a URL leads to: a whole file, or a `text/ng-template` in one.
    Template(Place),
}

impl Symbol {
    pub fn registered(registration: &Registration) -> Self {
        Self::Registered(registration.recipe, registration.name)
    }

    pub fn member(member: &Member) -> Self {
        Self::Member { name: member.name, at: member.at }
    }

    /// `None` for a symbol that is known only by its place.
    pub fn name(self) -> Option<Ustr> {
        match self {
            Self::Registered(_, name) | Self::Module(name) | Self::Local(name) | Self::State(name) => Some(name.text),
            Self::Member { name, .. } | Self::Event(name) => Some(name),
            Self::LibraryMember { name, .. } => Some(name.into()),
            Self::TemplateLocal(_) | Self::Template(_) => None,
        }
    }

    pub fn kind(self) -> ItemKind {
        match self {
            Self::Registered(Recipe::Constant | Recipe::Value, _) => ItemKind::Constant,
            Self::Registered(Recipe::Controller, _) => ItemKind::Controller,
            Self::Registered(Recipe::Directive | Recipe::Component, _) => ItemKind::Directive,
            Self::Registered(Recipe::Filter, _) => ItemKind::Filter,
            Self::Registered(..) => ItemKind::Service,
            Self::Module(_) => ItemKind::Module,
            Self::State(_) => ItemKind::State,
            Self::Event(_) => ItemKind::Event,
            Self::LibraryMember { parameters: Some(_), .. } => ItemKind::Method,
            Self::Member { .. } | Self::LibraryMember { .. } => ItemKind::Property,
            Self::Local(_) | Self::TemplateLocal(_) => ItemKind::Variable,
            Self::Template(_) => ItemKind::File,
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
    pub is_definition: bool,
}

/// How the text of an occurrence follows from the symbol's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spelling {
    /// The name and a suffix: none, `Provider`, `Filter` or `Directive`.
    Plain(&'static str),
    /// A parameter that asks by its own name: as `Plain`, perhaps between underscores.
    Parameter(&'static str),
    /// `userCard` as `user-card`, `data-user-card`, `x-user:card` or `user_card`. The numbers are
    /// the bytes to keep at each end: `data-` or `ng-attr-` before, `-start` or `-end` after.
    Dashed { prefix: u8, suffix: u8 },
    /// The text does not spell the name: a constant, a computed name, a URL, a renamed parameter.
    Indirect,
}

impl Spelling {
    pub const NAME: Self = Self::Plain("");
}
