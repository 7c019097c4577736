//! Abstract values.

use ustr::Ustr;

use super::heap::ObjectId;
use crate::model::Name;
use crate::sources::{FileId, Loc};
use crate::syntax::script::List;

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
    /// Part of JavaScript or of its common tools, or one of its methods.
    Builtin(Builtin, Option<Ustr>),
    /// Something that the host models, or one of its methods.
    Hosted(Handle, Option<Ustr>),
    /// What the host builds under this name, but only if code looks into it.
    Lazy(Ustr),
    /// What a package exports, when we have not run it.
    Package(Ustr),
    /// A global that no code on disk defines, or part of one.
    Foreign,
    /// One of several values, which are in `Machine::alternatives`.
    Either(List),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Object,
    Array,
    /// A set is taken for the array of its items.
    Set,
    /// The methods of arrays, strings and functions.
    Prototype,
    Lodash,
    JQuery,
    /// `console` and the like, which keep nothing that they are given.
    Harmless,
    Require,
    DynamicImport,
    Define,
    /// The Closure Library's `goog`.
    Closure,
    /// CommonJS's object.
    Module,
}

/// A number that means something to the host alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle(pub u32);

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
        matches!(self, Value::Unknown | Value::Foreign | Value::Package(_) | Value::Lazy(_))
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
            Value::Markup(_)
            | Value::File(_)
            | Value::Regex(_)
            | Value::Object(_)
            | Value::Builtin(_, None)
            | Value::Hosted(_, None) => Some(true),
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
        // Other built-ins share a value, and so cannot be told apart.
        if let (Value::Builtin(one, None), Value::Builtin(another, None)) = (self, other) {
            return [one, another].contains(&Builtin::Array).then_some(one == another);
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
