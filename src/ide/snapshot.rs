//! One state of a workspace, with what the features derive from it on first use.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::index::{FileIndex, Holder, Index, Mention};
use super::{Occurrence, Symbol, events, states, template};
use crate::analysis::{Analysis, Events};
use crate::cancellation::Cancellation;
use crate::diagnostic::Diagnostic;
use crate::injector::{App, AppKind, Undecided, Verdict};
use crate::model::{Member, Name, Recipe, RegistrationId};
use crate::rules::Checker;
use crate::sources::{Change, FileId, Focus, Place, Sources};
use crate::syntax::Script;
use crate::templates::StateUse;
use crate::workspace::Span;

pub struct Snapshot {
    pub analysis: Analysis,
    index: OnceLock<Index>,
    events: OnceLock<Events>,
    state_uses: OnceLock<Vec<StateUse>>,
    /// The uses of events and states, which the analysis lists for the whole workspace.
    listed: OnceLock<FxHashMap<FileId, Vec<Occurrence>>>,
    checker: Checker,
}

impl Snapshot {
    pub fn new(sources: Sources) -> Self {
        Self::of(Analysis::new(sources))
    }

    /// `None` if it was cancelled.
    pub fn update(&self, changes: Vec<Change>, cancellation: &Cancellation) -> Option<Self> {
        self.analysis.update(changes, cancellation).map(Self::of)
    }

    fn of(analysis: Analysis) -> Self {
        let (index, events, state_uses, listed) = Default::default();
        Self { checker: Checker::new(&analysis), analysis, index, events, state_uses, listed }
    }

    pub fn sources(&self) -> &Sources {
        &self.analysis.sources
    }

    /// Whether a fresh start would know the file too. The sources also keep libraries that only an earlier state loaded.
    pub fn reads(&self, file: FileId) -> bool {
        let is_listed = self.sources().listed_id(&self.sources().get(file).file.path).is_some();
        is_listed || self.apps().iter().any(|app| app.program.files.contains(&file))
    }

    /// Sorted by path and position. `None` if it was cancelled.
    pub fn findings(&self, focus: &Focus) -> Option<&[Diagnostic]> {
        self.checker.findings(&self.analysis, focus)
    }

    pub fn findings_in(&self, file: FileId) -> impl Iterator<Item = &Diagnostic> {
        self.findings(&Focus { file: Some(file), ..Focus::all() }).into_iter().flatten()
    }

    pub(super) fn text(&self, file: FileId) -> &str {
        &self.sources().get(file).file.text
    }

    pub(super) fn script(&self, file: FileId) -> &Script {
        self.sources().get(file).script()
    }

    pub(super) fn apps(&self) -> &[App] {
        &self.analysis.model.apps
    }

    pub(super) fn app(&self, index: u32) -> &App {
        &self.apps()[index as usize]
    }

    pub(super) fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.analysis))
    }

    pub(super) fn file_index(&self, file: FileId) -> Arc<FileIndex> {
        self.index().file(&self.analysis, file)
    }

    pub(super) fn events(&self) -> &Events {
        self.events.get_or_init(|| Events::new(&self.analysis))
    }

    pub(super) fn state_uses(&self) -> &[StateUse] {
        self.state_uses.get_or_init(|| self.analysis.templates.state_uses(self.sources(), self.apps()))
    }

    pub(super) fn members(&self, holder: Holder) -> Vec<Member> {
        self.index().objects(self.apps()).members(self.apps(), holder)
    }

    /// What a path that is being typed stands for. An empty name in it is a call.
    pub(super) fn holders_of_path(&self, file: FileId, path: &[&str], offset: u32) -> Vec<Holder> {
        let index = self.file_index(file);
        let from = |length: usize| {
            let (start, rest) = path.split_at_checked(length)?;
            let start = index.holders.of_path(self.script(file), start, offset).to_vec();
            let found = rest
                .iter()
                .fold(start, |holders, name| Vec::from_iter(self.index().library.step(self.apps(), &holders, name)));
            (!found.is_empty()).then_some(found)
        };
        from(2).or_else(|| from(1)).unwrap_or_default()
    }

    fn listed(&self) -> &FxHashMap<FileId, Vec<Occurrence>> {
        self.listed.get_or_init(|| {
            let mut files = events::by_file(self.events());
            states::occurrences(self).for_each(|it| files.entry(it.place.file).or_default().push(it));
            files
        })
    }

    pub(super) fn listed_in(&self, file: FileId) -> &[Occurrence] {
        self.listed().get(&file).map_or(&[], Vec::as_slice)
    }

    /// In no order.
    pub(super) fn listed_uses(&self, symbol: Symbol) -> impl Iterator<Item = Place> {
        self.listed().values().flatten().filter(move |it| it.symbol == symbol).map(|it| it.place)
    }

    /// What the word at this offset stands for, best first.
    pub(super) fn occurrences_at(&self, file: FileId, offset: u32) -> Vec<Occurrence> {
        // A cursor before an opening quote is on the string that follows.
        let is_on_quote = self.text(file).as_bytes().get(offset as usize).is_some_and(|byte| b"'\"`".contains(byte));
        let found = self.occurrences_touching(file, offset);
        if found.is_empty() && is_on_quote { self.occurrences_touching(file, offset + 1) } else { found }
    }

    fn occurrences_touching(&self, file: FileId, offset: u32) -> Vec<Occurrence> {
        let mut found: Vec<_> =
            self.listed_in(file).iter().filter(|it| it.place.span.touches(offset)).copied().collect();
        let in_template = template::occurrences_at(&self.analysis, file, offset);
        if in_template.is_empty() {
            found.extend(self.mentions_at(file, offset).iter().map(|mention| mention.occurrence(self.sources())));
        }
        found.extend(in_template);
        found
    }

    /// The mentions of the smallest node at this offset.
    pub(super) fn mentions_at(&self, file: FileId, offset: u32) -> Vec<Mention> {
        let (script, index) = (self.script(file), self.file_index(file));
        let touched = || index.mentions.iter().filter(|mention| script.span(mention.at.node).touches(offset));
        let smallest = touched().map(|mention| script.span(mention.at.node)).min_by_key(|span| span.end - span.start);
        touched().filter(|mention| Some(script.span(mention.at.node)) == smallest).copied().collect()
    }

    /// An undecided name stands for no symbol, so it has no mention.
    pub(super) fn undecided_at(&self, file: FileId, offset: u32) -> Option<(Span, Name, &Undecided)> {
        let mut injections = self.index().entries(file).iter().filter_map(|entry| entry.injection(self.apps()));
        injections.find_map(|(_, injection)| {
            let Verdict::Undecided(undecided) = &injection.verdict else { return None };
            let span = self.sources().name_place(injection.token.at.filter(|at| at.file == file)?).span;
            span.touches(offset).then_some((span, injection.token, &**undecided))
        })
    }

    pub(super) fn occurrences_in(&self, file: FileId) -> Vec<Occurrence> {
        let mut all = template::occurrences_in(&self.analysis, file);
        all.extend(self.listed_in(file));
        all.extend(self.file_index(file).mentions.iter().map(|mention| mention.occurrence(self.sources())));
        all
    }

    /// Every mention of the symbol in scripts.
    pub(super) fn mentions_of(&self, symbol: Symbol) -> Vec<Mention> {
        let files = self.index().files_mentioning(&self.analysis, symbol);
        files.into_iter().flat_map(|file| self.file_index(file).mentions_of(symbol).collect::<Vec<_>>()).collect()
    }

    /// The symbol's registration in each app that loads it; failing that, where it is merely declared.
    pub(super) fn registrations_of(&self, symbol: Symbol) -> Vec<(u32, RegistrationId)> {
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
    pub(super) fn apps_of(&self, file: FileId) -> Vec<u32> {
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

    /// Sorts by path and position, and drops repeats.
    pub(super) fn sort_places(&self, places: &mut Vec<Place>) {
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
pub(super) fn namesakes<'a>(
    app: &'a App,
    recipe: Recipe,
    name: &str,
) -> impl Iterator<Item = RegistrationId> + use<'a> {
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
