//! Finds all that has to take a new name together.

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::strings::bound_copy;
use super::{owners, resolves, states};
use crate::ide::index::{Mention, Usage};
use crate::ide::snapshot::namesakes;
use crate::ide::{Occurrence, Snapshot, Spelling, Symbol, template};
use crate::injector::AppKind;
use crate::model::{Annotation, Name, Recipe};
use crate::sources::{FileId, Place, Role};
use crate::syntax::Node;
use crate::workspace::Span;

/// The namespaces whose names can be changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Module,
    Service,
    Controller,
    Filter,
    Directive,
    /// Resolves and other locals.
    Local,
    State,
    Event,
    /// Of services, controllers and scopes, bindings included.
    Member,
}

impl Family {
    pub fn of(symbol: Symbol) -> Option<Self> {
        match symbol {
            Symbol::Module(_) => Some(Self::Module),
            Symbol::Registered(Recipe::Animation, _) => None,
            Symbol::Registered(Recipe::Controller, _) => Some(Self::Controller),
            Symbol::Registered(Recipe::Filter, _) => Some(Self::Filter),
            Symbol::Registered(Recipe::Directive | Recipe::Component, _) => Some(Self::Directive),
            Symbol::Registered(..) => Some(Self::Service),
            Symbol::Local(_) => Some(Self::Local),
            Symbol::State(_) => Some(Self::State),
            Symbol::Event(_) => Some(Self::Event),
            Symbol::Member { .. } | Symbol::LibraryMember { .. } => Some(Self::Member),
            Symbol::TemplateLocal(_) | Symbol::Template(_) => None,
        }
    }
}

/// Everything that has to take the new name together.
pub struct Subject<'a> {
    pub snapshot: &'a Snapshot,
    pub family: Family,
    pub name: Ustr,
    pub symbols: Vec<Symbol>,
    pub mentions: Vec<Mention>,
    pub in_templates: Vec<Occurrence>,
}

impl<'a> Subject<'a> {
    pub fn at(snapshot: &'a Snapshot, file: FileId, offset: u32) -> Result<Option<(Span, Self)>, String> {
        let occurrences = snapshot.occurrences_at(file, offset);
        let is_spelled = |occurrence: &&Occurrence| occurrence.spelling != Spelling::Indirect;
        let renameable =
            occurrences.iter().filter(is_spelled).find_map(|it| Some((it, Family::of(it.symbol)?, it.symbol.name()?)));
        if let Some((occurrence, family, name)) = renameable {
            let subject = Self::gather(snapshot, family, name, occurrence.symbol)?;
            return Ok(Some((occurrence.place.span, subject)));
        }
        let script = snapshot.script(file);
        let key = script.nodes().find(|&(id, node)| matches!(node, Node::Key(_)) && script.span(id).touches(offset));
        if let Some((method, copy)) = key.and_then(|(key, _)| Some((key, bound_copy(script, key)?))) {
            let found = Self::at(snapshot, file, script.span(copy).start)?;
            return Ok(found.map(|(_, subject)| (script.span(method), subject)));
        }
        // The editor can rename a variable, and a parameter that an annotation stands for, but not one that is a token.
        let mentions = snapshot.mentions_at(file, offset);
        let declaration = mentions.iter().find(|it| it.usage == Usage::Variable).and_then(|mention| {
            let (app, injection) = mention.entry?.injection(snapshot.apps())?;
            (app.program[injection.injectable?].annotation == Annotation::Implicit).then_some(injection.token.at?)
        });
        if let Some(at) = declaration.filter(|at| at.file == file && mentions.iter().all(|it| it.at != *at)) {
            let found = Self::at(snapshot, file, snapshot.sources().place(at).span.start)?;
            return Ok(found.map(|(_, subject)| (occurrences[0].place.span, subject)));
        }
        let is_guess = |it: &&Occurrence| matches!(it.symbol, Symbol::Member { .. });
        match occurrences.iter().find(|it| is_spelled(it) || is_guess(it)).map(|occurrence| occurrence.symbol) {
            Some(Symbol::Registered(_, name)) => {
                Err(format!("`{name}` cannot be renamed: style sheets name an animation"))
            }
            Some(Symbol::Member { name, .. }) => {
                Err(format!("`{name}` cannot be renamed from here: it is not certain which object has it"))
            }
            _ => Ok(None),
        }
    }

    fn gather(snapshot: &'a Snapshot, family: Family, name: Ustr, first: Symbol) -> Result<Self, String> {
        let mut subject =
            Self { snapshot, family, name, symbols: vec![first], mentions: Vec::new(), in_templates: Vec::new() };
        let mut done = 0;
        while let Some(&symbol) = subject.symbols.get(done) {
            done += 1;
            subject.check_is_own(symbol)?;
            let mentions = snapshot.mentions_of(symbol);
            let in_templates = template::occurrences_of(&snapshot.analysis, symbol);
            let bound =
                [subject.rivals(symbol), subject.sharing_code(&mentions)?, subject.sharing_markup(&in_templates)];
            for other in bound.into_iter().flatten() {
                if !subject.symbols.contains(&other) {
                    subject.symbols.push(other);
                }
            }
            subject.mentions.extend(mentions);
            subject.in_templates.extend(in_templates);
        }
        Ok(subject)
    }

    fn rivals(&self, symbol: Symbol) -> Vec<Symbol> {
        match symbol {
            Symbol::Local(local) => resolves::rivals(self, local),
            Symbol::State(state) => states::rivals(self, state),
            Symbol::Member { .. } => owners::rivals(self, symbol),
            _ => self.overriding(symbol),
        }
    }

    /// What overrides the symbol or is overridden by it, the mocks in specs included.
    fn overriding(&self, symbol: Symbol) -> Vec<Symbol> {
        let snapshot = self.snapshot;
        let is_in_spec = |name: Name| name.at.is_some_and(|at| snapshot.sources().get(at.file).role == Role::Test);
        let mut rivals = Vec::new();
        for app in snapshot.apps() {
            let program = &app.program;
            let (Symbol::Registered(_, own) | Symbol::Module(own)) = symbol else { break };
            let all: Vec<(Symbol, Name)> = match symbol {
                // A mock lives in the injector of one spec, and so in no table.
                Symbol::Registered(..) if app.kind == AppKind::Specs => (program.registrations.iter())
                    .filter(|it| it.name.text == own.text && it.recipe != Recipe::Decorator)
                    .map(|it| (Symbol::registered(it), it.name))
                    .filter(|&(other, _)| Family::of(other) == Some(self.family))
                    .collect(),
                Symbol::Registered(recipe, _) => namesakes(app, recipe, &own.text)
                    .map(|id| (Symbol::registered(&program[id]), program[id].name))
                    .collect(),
                _ => program
                    .modules
                    .iter()
                    .filter(|it| it.name.text == own.text)
                    .map(|it| (Symbol::Module(it.name), it.name))
                    .collect(),
            };
            if all.iter().any(|&(other, _)| other == symbol) {
                // Specs can load every app, which does not make the apps' own definitions rivals.
                let is_rival = |name| app.kind != AppKind::Specs || is_in_spec(name) || is_in_spec(own);
                rivals.extend(all.into_iter().filter(|&(_, name)| is_rival(name)).map(|(other, _)| other));
            }
        }
        rivals
    }

    /// What the same tokens stand for in other apps, or where a local takes a service's place.
    fn sharing_code(&self, mentions: &[Mention]) -> Result<Vec<Symbol>, String> {
        let spelled = mentions.iter().filter(|mention| mention.spelling != Spelling::Indirect);
        let nodes: FxHashSet<_> = spelled.map(|mention| mention.at).collect();
        let mut others = Vec::new();
        for file in nodes.iter().map(|at| at.file).collect::<FxHashSet<_>>() {
            for other in self.snapshot.file_index(file).mentions.iter().filter(|other| nodes.contains(&other.at)) {
                match other.symbol {
                    Symbol::Local(_) if self.family == Family::Service => others.push(other.symbol),
                    symbol if Family::of(symbol) == Some(self.family) => others.push(symbol),
                    _ => {
                        return Err(
                            self.refusal(other.place(self.snapshot.sources()), "that string also names something else")
                        );
                    }
                }
            }
        }
        Ok(others)
    }

    /// What the same words of a shared template stand for in other apps.
    fn sharing_markup(&self, occurrences: &[Occurrence]) -> Vec<Symbol> {
        let places: FxHashSet<_> = occurrences.iter().map(|occurrence| occurrence.place).collect();
        let files: FxHashSet<_> = places.iter().map(|place| place.file).collect();
        let all = files.into_iter().flat_map(|file| template::occurrences_in(&self.snapshot.analysis, file));
        all.filter(|it| places.contains(&it.place) && Family::of(it.symbol) == Some(self.family))
            .map(|it| it.symbol)
            // An attribute may feed bindings of other names, and a relative name may lead to other states.
            .filter(|symbol| symbol.name() == Some(self.name) || !matches!(self.family, Family::Member | Family::State))
            .collect()
    }

    pub fn taken(&self, name: &str, place: Place) -> String {
        format!("`{name}` is taken: see {}", self.snapshot.describe(place))
    }

    pub fn refusal(&self, place: Place, reason: &str) -> String {
        format!("`{}` cannot be renamed at {}: {reason}", self.name, self.snapshot.describe(place))
    }
}
