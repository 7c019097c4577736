//! Gathers names from several apps, and makes items of only the best few.

use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrMap};

use super::{Completions, MAX_ITEMS};
use crate::ide::cursor::{Cursor, is_fuzzy_match};
use crate::ide::{Completion, ItemKind, Snapshot, actions, outline};
use crate::injector::{App, Phase};
use crate::model::{ModuleId, Name, Recipe, RegistrationId};
use crate::semantics::Symbol;

#[derive(Clone, Copy)]
enum Origin<'a> {
    Registered(&'a App, RegistrationId),
    Other(Symbol, &'static str),
}

pub struct Offers<'a> {
    snapshot: &'a Snapshot,
    cursor: &'a Cursor<'a>,
    /// With the number of apps that have each.
    names: UstrMap<(Origin<'a>, usize)>,
    /// Names that do not match what is typed are dropped at once.
    is_filtered: bool,
    only: Option<Ustr>,
    typed: &'a str,
}

impl<'a> Offers<'a> {
    pub fn new(snapshot: &'a Snapshot, cursor: &'a Cursor<'a>) -> Self {
        let is_filtered = snapshot.apps().iter().any(|app| app.program.registrations.len() > 4 * MAX_ITEMS);
        Self { snapshot, cursor, names: UstrMap::default(), is_filtered, only: None, typed: cursor.typed() }
    }

    pub fn matching_only(self) -> Self {
        Self { is_filtered: true, ..self }
    }

    pub fn only(self, name: Ustr) -> Self {
        Self { only: Some(name), ..self }
    }

    fn offer(&mut self, name: Ustr, origin: Origin<'a>) {
        if let Some((_, apps)) = self.names.get_mut(&name) {
            *apps += 1;
            return;
        }
        // Ranking every name of a huge app takes too long. The fuller the list, the closer a match has to be.
        let is_wanted = match (self.only, self.names.len() / MAX_ITEMS) {
            (Some(only), _) => name == only,
            _ if !self.is_filtered => true,
            (_, 0..2) => is_fuzzy_match(self.typed, &name),
            (_, 2) => name.starts_with(self.typed),
            _ => !self.typed.is_empty() && name == self.typed,
        };
        if is_wanted && (!name.starts_with("$$") || self.typed.starts_with("$$")) && !name.contains(Name::WILDCARD) {
            self.names.insert(name, (origin, 1));
        }
    }

    pub fn registered(&mut self, name: Ustr, app: &'a App, id: RegistrationId) {
        self.offer(name, Origin::Registered(app, id));
    }

    pub fn other(&mut self, symbol: Symbol, detail: &'static str) {
        symbol.name().into_iter().for_each(|name| self.offer(name, Origin::Other(symbol, detail)));
    }

    /// All that this app's injector gives in this phase. A config block sees only the modules up to its own.
    pub fn injectable(&mut self, app: &'a App, phase: Phase, module: Option<ModuleId>) {
        for name in actions::given(phase) {
            self.other(Symbol::Local(Name::built_in(name)), "built in");
        }
        if phase == Phase::Run {
            return app.services.iter().for_each(|(&name, service)| self.registered(name, app, service.winner));
        }
        let order: FxHashMap<ModuleId, usize> = app.modules.iter().enumerate().map(|(at, &id)| (id, at)).collect();
        let position = |module: Option<ModuleId>| order.get(&module?);
        for (&name, &id) in &app.providers {
            if position(app.program[id].module).zip(position(module)).is_none_or(|(theirs, ours)| theirs <= ours) {
                self.registered(name, app, id);
            }
        }
    }

    pub fn remove(&mut self, name: Ustr) {
        self.names.remove(&name);
    }

    /// `apps` is how many apps made offers: what only some of them have comes last.
    pub fn finish(self, apps: usize) -> Completions {
        let sources = self.snapshot.sources();
        let is_own = |name: Name| name.at.is_some_and(|at| sources.get(at.file).role.is_judged());
        let rank = |origin| match origin {
            Origin::Other(Symbol::Local(_), "local") => 0,
            Origin::Other(Symbol::Module(name) | Symbol::State(name), _) if is_own(name) => 1,
            Origin::Other(..) => 2,
            Origin::Registered(app, id) => match app.program[id].recipe {
                Recipe::Directive | Recipe::Component | Recipe::Animation => 4 - u8::from(is_own(app.program[id].name)),
                _ => 2 - u8::from(is_own(app.program[id].name)),
            },
        };
        let is_long = self.names.len() > MAX_ITEMS;
        let matching = self.names.iter().filter(|(name, _)| !is_long || is_fuzzy_match(self.typed, name));
        let mut best: Vec<_> = matching
            .map(|(name, &(origin, count))| {
                let rank = if count < apps { 5 } else { rank(origin) };
                ((!name.starts_with(self.typed), rank, name.as_str()), origin)
            })
            .collect();
        if best.len() > MAX_ITEMS {
            best.select_nth_unstable_by_key(MAX_ITEMS, |it| it.0);
            best.truncate(MAX_ITEMS);
        }
        best.sort_unstable_by_key(|it| it.0);
        let word = self.cursor.word();
        let items = best.into_iter().map(|((_, rank, name), origin)| {
            let (symbol, mut detail) = match origin {
                Origin::Registered(app, id) => {
                    (Symbol::registered(&app.program[id]), outline::detail(app, &app.program[id]))
                }
                Origin::Other(symbol, detail) => (symbol, detail.into()),
            };
            if rank == 5 {
                detail += ", not in every app that loads this file";
            }
            Completion { detail, symbol: Some(symbol), rank, ..Completion::new(name, ItemKind::of(symbol), word) }
        });
        Completions { items: items.collect(), is_incomplete: is_long || self.is_filtered }
    }
}
