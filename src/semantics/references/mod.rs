//! The one search for those who refer to a symbol. Each place is certain, or possible for a reason.

mod events;
mod locals;
mod members;
mod names;
mod states;
mod strings;
mod ties;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use ustr::Ustr;

pub use locals::{locals_named, may_bind_local, views_with_local};
pub use states::split_last;

use super::shapes::UseId;
use super::{Occurrence, Role, Semantics, Spelling, Symbol, markup};
use crate::model::Recipe;
use crate::sources::{FileId, Place};
use crate::workspace::Span;

/// The kinds of name that cannot be mistaken for each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    Module,
    Service,
    Controller,
    Filter,
    Directive,
    Animation,
    /// Resolves and other locals.
    Local,
    State,
    Event,
    Member,
    Template,
}

impl Namespace {
    pub fn of(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Module(_) => Self::Module,
            Symbol::Registered(Recipe::Animation, _) => Self::Animation,
            Symbol::Registered(Recipe::Controller, _) => Self::Controller,
            Symbol::Registered(Recipe::Filter, _) => Self::Filter,
            Symbol::Registered(Recipe::Directive | Recipe::Component, _) => Self::Directive,
            Symbol::Registered(..) => Self::Service,
            Symbol::Local(_) => Self::Local,
            Symbol::State(_) => Self::State,
            Symbol::Event(_) => Self::Event,
            Symbol::Member { .. } | Symbol::LibraryMember { .. } => Self::Member,
            Symbol::Template(_) => Self::Template,
        }
    }
}

/// A place that may refer to the symbol.
pub struct Possible {
    pub place: Place,
    pub reason: String,
    /// How the place spells the name; `Indirect` if it does not.
    pub spelling: Spelling,
}

pub struct References<'a> {
    pub semantics: &'a Semantics,
    pub namespace: Namespace,
    pub name: Ustr,
    /// The symbol, and those that no change can part from it: what overrides it, its mocks, and what shares a use.
    pub symbols: Vec<Symbol>,
    /// Both are sorted by path and position.
    pub certain: Vec<Occurrence>,
    pub possible: Vec<Possible>,
    /// For a member: its uses among the shapes with specs.
    uses: Vec<UseId>,
    /// For a binding: something that is not listed may use its attribute.
    pub has_unseen_attribute_uses: bool,
    /// The ends of the certain places, by their starts.
    covered: BTreeMap<(FileId, u32), u32>,
}

impl Semantics {
    pub fn references(&self, symbol: Symbol) -> References<'_> {
        let (namespace, name) = (Namespace::of(symbol), symbol.name().unwrap_or_default());
        let (certain, possible, uses, has_unseen_attribute_uses, covered) = Default::default();
        let symbols = vec![symbol];
        let mut found = References {
            semantics: self,
            namespace,
            name,
            symbols,
            certain,
            possible,
            uses,
            has_unseen_attribute_uses,
            covered,
        };
        match symbol {
            Symbol::Member { at, .. } => members::search(&mut found, at),
            Symbol::LibraryMember { .. } | Symbol::Template(_) => {
                self.occurrences_of(symbol).into_iter().for_each(|it| found.add(it))
            }
            Symbol::Event(_) => events::search(&mut found),
            Symbol::State(state) => states::search(&mut found, state),
            Symbol::Registered(..) | Symbol::Module(_) | Symbol::Local(_) => {
                ties::gather(&mut found);
                names::search(&mut found);
            }
        }
        if !matches!(symbol, Symbol::LibraryMember { .. } | Symbol::Template(_)) {
            found.add_unread_files();
        }
        found.sorted()
    }

    /// The places that are seen to mean the symbol. This is the first step of `references`, and much cheaper.
    pub fn occurrences_of(&self, symbol: Symbol) -> Vec<Occurrence> {
        let mut found: Vec<_> = self.mentions_of(symbol).iter().map(|it| it.occurrence(self.sources())).collect();
        found.extend(markup::occurrences_of(&self.analysis, symbol));
        match symbol {
            Symbol::State(_) | Symbol::Event(_) => found.extend(self.listed_of(symbol)),
            Symbol::Local(_) | Symbol::LibraryMember { .. } => found.extend(self.members_meaning(symbol)),
            _ => {}
        }
        found
    }
}

impl References<'_> {
    fn add(&mut self, occurrence: Occurrence) {
        let Place { file, span } = occurrence.place;
        self.covered.insert((file, span.start), span.end);
        self.certain.push(occurrence);
    }

    /// A certain reference that the model does not have.
    fn add_place(&mut self, place: Place, spelling: Spelling) {
        self.add(Occurrence { symbol: self.symbols[0], place, spelling, role: Role::Reference });
    }

    fn doubt(&mut self, place: Place, spelling: Spelling, reason: impl Into<String>) {
        self.possible.push(Possible { place, reason: reason.into(), spelling });
    }

    /// Whether a certain reference overlaps this place.
    fn covers(&self, place: Place) -> bool {
        let last =
            self.covered.range((place.file, 0)..(place.file, place.span.end.max(place.span.start + 1))).next_back();
        last.is_some_and(|(_, &end)| end > place.span.start)
    }

    /// Files that have the word, and were not understood in full.
    fn add_unread_files(&mut self) {
        let semantics = self.semantics;
        let exhausted: FxHashSet<_> = semantics.apps().iter().flat_map(|app| &app.program.exhausted).collect();
        for file in self.files_containing(&[&self.name]) {
            let (source, script) = (semantics.sources().get(file), semantics.script(file));
            let start = script.problem.as_ref().map(|problem| problem.offset.unwrap_or(0));
            // A server's syntax in a page's script garbles only its own statement.
            let is_lost = source.is_script()
                || script.lost.iter().any(|span| source.file.text[span.range()].contains(&*self.name));
            if let Some(start) = start.filter(|_| is_lost) {
                let place = Place { file, span: Span { start, end: start } };
                self.doubt(place, Spelling::Indirect, "that file has the name, and could not be read in full");
            } else if source.is_unread_code()
                || script.code.has_dynamic_scope
                || exhausted.contains(&file) && self.namespace != Namespace::Member
            {
                for place in self
                    .words_in(file, &self.name.clone())
                    .into_iter()
                    .filter(|&it| !self.covers(it))
                    .collect::<Vec<_>>()
                {
                    self.doubt(place, Spelling::NAME, "that code was not understood");
                }
            }
        }
    }

    fn sorted(mut self) -> Self {
        let sources = self.semantics.sources();
        let order = |place: Place| (&sources.get(place.file).relative, place.span);
        let mut seen = FxHashSet::default();
        self.certain.retain(|it| seen.insert((it.place, it.spelling, it.symbol)));
        self.certain.sort_by_key(|it| order(it.place));
        self.possible.sort_by_key(|it| order(it.place));
        self.possible.dedup_by_key(|it| it.place);
        self
    }
}
