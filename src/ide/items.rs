//! What completion and hover give, for scripts and templates alike.

use crate::model::Recipe;
use crate::semantics::Symbol;
use crate::workspace::Span;

#[derive(Clone, Debug)]
pub struct Completion {
    /// What is shown, matched against the typed text and, without a `snippet`, inserted.
    pub label: String,
    pub kind: ItemKind,
    /// A few words beside the label, such as `factory in shop`.
    pub detail: String,
    /// Its hover becomes the item's documentation, once the item is selected.
    pub symbol: Option<Symbol>,
    /// The word being typed: on one line, and touching the cursor.
    pub replace: Span,
    /// Inserted in place of the label where the editor knows tab stops (`$1`, `$0`).
    pub snippet: Option<String>,
    /// Edits elsewhere in the same file.
    pub also: Vec<(Span, String)>,
    /// Lower comes first; equal ranks sort by label.
    pub rank: u8,
}

impl Completion {
    pub fn new(label: impl Into<String>, kind: ItemKind, replace: Span) -> Self {
        let label = label.into();
        Self { label, kind, detail: String::new(), symbol: None, replace, snippet: None, also: Vec::new(), rank: 0 }
    }
}

/// Chooses the icon of a completion or symbol, and the colour of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Module,
    Service,
    Constant,
    Controller,
    Directive,
    Filter,
    State,
    Event,
    Method,
    Property,
    Variable,
    File,
}

#[derive(Clone, Debug)]
pub struct Hover {
    pub span: Span,
    pub markdown: String,
}

impl ItemKind {
    pub fn of(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Registered(Recipe::Constant | Recipe::Value, _) => Self::Constant,
            Symbol::Registered(Recipe::Controller, _) => Self::Controller,
            Symbol::Registered(Recipe::Directive | Recipe::Component, _) => Self::Directive,
            Symbol::Registered(Recipe::Filter, _) => Self::Filter,
            Symbol::Registered(..) => Self::Service,
            Symbol::Module(_) => Self::Module,
            Symbol::State(_) => Self::State,
            Symbol::Event(_) => Self::Event,
            Symbol::LibraryMember { parameters: Some(_), .. } => Self::Method,
            Symbol::Member { is_local: true, .. } => Self::Variable,
            Symbol::Member { .. } | Symbol::LibraryMember { .. } => Self::Property,
            Symbol::Local(_) => Self::Variable,
            Symbol::Template(_) => Self::File,
        }
    }
}
