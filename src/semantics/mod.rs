//! Answers four questions for scripts and markup alike, so that rules, edits and the editor cannot disagree.
//!
//! | Question | Answer |
//! | --- | --- |
//! | What may this expression hold, and what members has that? | `shapes` |
//! | What does this name mean? | `Semantics::occurrences_at` |
//! | Who refers to this symbol? | `Semantics::references` |

mod attributes;
mod events;
pub mod index;
pub mod markup;
pub mod members;
pub mod mentions;
pub mod references;
pub mod shapes;
mod states;
mod symbol;
pub mod words;

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

pub use attributes::{attribute_reads, reads_attribute};
use index::{FileIndex, Index, Mention};
use shapes::{Origin, Shapes, Use};
pub use symbol::{Occurrence, Role, Spelling, Symbol};

use crate::analysis::{Analysis, Events};
use crate::injector::{App, AppKind, Undecided, Verdict};
use crate::model::{Name, Recipe, RegistrationId};
use crate::sources::{FileId, Place, Sources};
use crate::syntax::script::VarKind;
use crate::syntax::{Node, Script};
use crate::templates::StateUse;
use crate::workspace::Span;

/// One analysis, with the indexes that are made from it on first use.
pub struct Semantics {
    pub analysis: Analysis,
    index: OnceLock<Index>,
    events: OnceLock<Events>,
    state_uses: OnceLock<Vec<StateUse>>,
    /// The uses of events and states, which the analysis lists for the whole workspace.
    listed: OnceLock<FxHashMap<FileId, Vec<Occurrence>>>,
    listed_by_symbol: OnceLock<FxHashMap<Symbol, Vec<Occurrence>>>,
}

impl Semantics {
    pub fn new(analysis: Analysis) -> Self {
        let (index, events, state_uses, listed, listed_by_symbol) = Default::default();
        Self { analysis, index, events, state_uses, listed, listed_by_symbol }
    }

    pub fn sources(&self) -> &Sources {
        &self.analysis.sources
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.sources().get(file).file.text
    }

    pub fn script(&self, file: FileId) -> &Script {
        self.sources().get(file).script()
    }

    pub fn apps(&self) -> &[App] {
        &self.analysis.model.apps
    }

    pub fn app(&self, index: u32) -> &App {
        &self.apps()[index as usize]
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.analysis))
    }

    pub fn file_index(&self, file: FileId) -> Arc<FileIndex> {
        self.index().file(&self.analysis, file)
    }

    pub fn events(&self) -> &Events {
        self.events.get_or_init(|| Events::new(&self.analysis))
    }

    pub fn state_uses(&self) -> &[StateUse] {
        self.state_uses.get_or_init(|| self.analysis.templates.state_uses(self.sources(), self.apps()))
    }

    fn listed(&self) -> &FxHashMap<FileId, Vec<Occurrence>> {
        self.listed.get_or_init(|| {
            let mut files = events::by_file(self.events());
            states::occurrences(self).for_each(|it| files.entry(it.place.file).or_default().push(it));
            files
        })
    }

    pub fn listed_in(&self, file: FileId) -> &[Occurrence] {
        self.listed().get(&file).map_or(&[], Vec::as_slice)
    }

    /// In no order.
    fn listed_of(&self, symbol: Symbol) -> impl Iterator<Item = Occurrence> {
        let group = || {
            let mut by_symbol = FxHashMap::<_, Vec<_>>::default();
            self.listed().values().flatten().for_each(|it| by_symbol.entry(it.symbol).or_default().push(*it));
            by_symbol
        };
        self.listed_by_symbol.get_or_init(group).get(&symbol).into_iter().flatten().copied()
    }

    /// The members among the uses that pass a test.
    fn members_in(&self, file: FileId, is_wanted: impl Fn(&Use) -> bool) -> Vec<Occurrence> {
        let shapes = Shapes::for_file(&self.analysis, file);
        let wanted = shapes.uses_in(file).filter(|(_, used)| used.origin != Origin::Implied && is_wanted(used));
        let mut seen = FxHashSet::default();
        wanted.flat_map(|(id, _)| members::occurrences_of_use(self, shapes, id)).filter(|it| seen.insert(*it)).collect()
    }

    /// For a symbol that is no member itself, as a resolve is under `$resolve`.
    fn members_meaning(&self, symbol: Symbol) -> Vec<Occurrence> {
        let shapes = Shapes::with_specs(&self.analysis);
        let named = shapes.uses_named(symbol.name().unwrap_or_default());
        let spelled = named.filter(|(_, used)| !matches!(used.origin, Origin::Implied | Origin::Hidden));
        spelled
            .flat_map(|(id, _)| members::occurrences_of_use(self, shapes, id))
            .filter(|it| it.symbol == symbol)
            .collect()
    }

    /// What the word at this offset stands for, best first.
    pub fn occurrences_at(&self, file: FileId, offset: u32) -> Vec<Occurrence> {
        // A cursor before an opening quote is on the string that follows.
        let is_on_quote = self.text(file).as_bytes().get(offset as usize).is_some_and(|byte| b"'\"`".contains(byte));
        let found = self.occurrences_touching(file, offset);
        if found.is_empty() && is_on_quote { self.occurrences_touching(file, offset + 1) } else { found }
    }

    fn occurrences_touching(&self, file: FileId, offset: u32) -> Vec<Occurrence> {
        let mut found: Vec<_> =
            self.listed_in(file).iter().filter(|it| it.place.span.touches(offset)).copied().collect();
        let in_markup = markup::occurrences_at(&self.analysis, file, offset);
        let members = self.members_in(file, |used| used.place.span.touches(offset));
        // The key of a resolve is a member too, which matters less. So is a word within a string that is a name.
        let mentions = self.mentions_at(file, offset).into_iter().map(|mention| mention.occurrence(self.sources()));
        let is_outdone = |name: &Occurrence| {
            members
                .iter()
                .any(|it| it.place != name.place || name.role == Role::Variable && it.spelling != Spelling::Indirect)
        };
        found.extend(mentions.filter(|name| in_markup.is_empty() && !is_outdone(name)));
        found.extend(in_markup);
        // `EVENTS.saved` names an event, and is a member too.
        if found.iter().all(|it| it.role == Role::Variable || matches!(it.symbol, Symbol::Event(_))) {
            found.extend(members);
        }
        found
    }

    /// The mentions of the smallest node at this offset.
    pub fn mentions_at(&self, file: FileId, offset: u32) -> Vec<Mention> {
        let (script, index) = (self.script(file), self.file_index(file));
        let touched = || index.mentions.iter().filter(|mention| script.span(mention.at.node).touches(offset));
        let smallest = touched().map(|mention| script.span(mention.at.node)).min_by_key(|span| span.end - span.start);
        touched().filter(|mention| Some(script.span(mention.at.node)) == smallest).copied().collect()
    }

    /// An undecided name stands for no symbol, so it has no mention.
    pub fn undecided_at(&self, file: FileId, offset: u32) -> Option<(Span, Name, &Undecided)> {
        let mut injections = self.index().entries(file).iter().filter_map(|entry| entry.injection(self.apps()));
        injections.find_map(|(_, injection)| {
            let Verdict::Undecided(undecided) = &injection.verdict else { return None };
            let span = self.sources().name_place(injection.token.at.filter(|at| at.file == file)?).span;
            span.touches(offset).then_some((span, injection.token, &**undecided))
        })
    }

    pub fn occurrences_in(&self, file: FileId) -> Vec<Occurrence> {
        [self.names_in(file), self.members_in(file, |_| true)].concat()
    }

    /// The members that markup names. Those in scripts are many more.
    pub fn members_in_markup(&self, file: FileId) -> Vec<Occurrence> {
        self.members_in(file, |used| matches!(used.origin, Origin::Markup(..) | Origin::Text))
    }

    /// All occurrences but those of members.
    pub fn names_in(&self, file: FileId) -> Vec<Occurrence> {
        let mut all = markup::occurrences_in(&self.analysis, file);
        all.extend(self.listed_in(file));
        all.extend(self.file_index(file).mentions.iter().map(|mention| mention.occurrence(self.sources())));
        all
    }

    /// Every mention of the symbol in scripts.
    pub fn mentions_of(&self, symbol: Symbol) -> Vec<Mention> {
        let files = self.index().files_mentioning(&self.analysis, symbol);
        files.into_iter().flat_map(|file| self.file_index(file).mentions_of(symbol).collect::<Vec<_>>()).collect()
    }

    /// The symbol's registration in each app that loads it; failing that, where it is merely declared.
    pub fn registrations_of(&self, symbol: Symbol) -> Vec<(u32, RegistrationId)> {
        let Symbol::Registered(recipe, name) = symbol else { return Vec::new() };
        let mut found = Vec::new();
        for (index, app) in self.apps().iter().enumerate() {
            let same = namesakes(app, recipe, &name.text).find(|&id| Symbol::registered(&app.program[id]) == symbol);
            found.extend(same.map(|id| (index as u32, id)));
        }
        if found.is_empty()
            && let Some(at) = name.at
        {
            found
                .extend(self.file_index(at.file).mentions_of(symbol).find_map(|mention| mention.entry?.registration()));
        }
        found
    }

    /// The apps in which this file's code runs; every app, for a file that none knows yet.
    pub fn apps_of(&self, file: FileId) -> Vec<u32> {
        let mut apps: Vec<u32> = self.index().entries(file).iter().map(|entry| entry.app).collect();
        apps.sort_unstable();
        apps.dedup();
        if apps.is_empty() {
            apps.extend(0..self.apps().len() as u32);
        }
        let is_spec = self.sources().get(file).role == crate::sources::Role::Test;
        let fits = |&app: &u32| (self.app(app).kind == AppKind::Specs) == is_spec;
        if apps.iter().any(fits) {
            apps.retain(fits);
        }
        apps
    }

    /// Where a symbol is defined. `None` for what only built-in data knows.
    pub fn place_of(&self, symbol: Symbol) -> Option<Place> {
        match symbol {
            Symbol::Registered(_, name) | Symbol::Module(name) | Symbol::Local(name) | Symbol::State(name) => {
                let at = if self.is_given_by_helper(name) { name.literal } else { name.at };
                Some(self.sources().name_place(at?))
            }
            Symbol::Member { at: place, .. } | Symbol::Template(place) => Some(place),
            Symbol::LibraryMember { .. } => None,
            Symbol::Event(name) => self.events().named(name).iter().find(|it| !it.is_listener()).map(|it| it.place),
        }
    }

    /// In a helper or a loop the name is a mere variable, and the string that feeds it says more.
    fn is_given_by_helper(&self, name: Name) -> bool {
        let Some(at) = name.at.filter(|&at| name.literal.is_some_and(|literal| literal != at)) else { return false };
        let (script, index) = (self.script(at.file), self.file_index(at.file));
        let mut defined_here = index.mentions.iter().filter(|it| it.at == at && it.role == Role::Definition);
        matches!(script[at.node], Node::Var(var) if script[var].kind == VarKind::Param)
            || defined_here.any(|other| other.symbol.name() != Some(name.text))
    }

    /// Sorts by path and position, and drops repeats.
    pub fn sort_places(&self, places: &mut Vec<Place>) {
        places.sort_by_key(|place| (&self.sources().get(place.file).relative, place.span));
        places.dedup();
    }

    /// `path:line`, for messages.
    pub fn describe(&self, place: Place) -> String {
        let source = self.sources().get(place.file);
        format!("{}:{}", source.relative, source.file.lines().line_of(place.span.start) + 1)
    }
}

/// Everything that the app registers under the name that this recipe would take. May repeat.
pub fn namesakes<'a>(app: &'a App, recipe: Recipe, name: &str) -> impl Iterator<Item = RegistrationId> + use<'a> {
    let stem = if recipe == Recipe::Animation { name.trim_start_matches('.') } else { name };
    let key = ustr::existing_ustr(&format!("{stem}{}", recipe.suffix()));
    let table = if recipe == Recipe::Controller { &app.controllers } else { &app.services };
    let service = key.and_then(|key| table.get(&key));
    let directives = ustr::existing_ustr(name).filter(|_| recipe.suffix() == "Directive");
    let directives = directives.and_then(|name| app.directives.get(&name)).into_iter().flatten();
    service
        .into_iter()
        .flat_map(|service| [&service.winner].into_iter().chain(&service.losers))
        .chain(directives)
        .copied()
}
