//! Counts the templates and directives that were understood, and lists the rest and the unread files with their causes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Analysis;
use crate::injector::{App, AppKind, Lookup};
use crate::model::{Controller, Recipe, View, ViewKind};
use crate::sources::{FileId, Place, Role};
use crate::templates::{Certainty, Host, Markup, TemplateId, definition_of};
use crate::workspace::{Language, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PartKind {
    Template,
    /// Also a component.
    Directive,
    /// A source file that no reader understands.
    File,
}

/// A part of the user's own code.
pub struct Part {
    pub kind: PartKind,
    pub place: Place,
    /// Why it could not be checked in full. `None` if it could.
    pub gap: Option<String>,
}

impl PartKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Template => "template",
            Self::Directive => "directive",
            Self::File => "file",
        }
    }
}

impl Analysis {
    /// Each once, in no order.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts: Vec<_> =
            self.templates.files.main_markup().flat_map(|markup| self.templates_in(markup)).collect();
        parts.extend(self.directives());
        parts.extend(self.sources.listed().iter().filter_map(|&file| self.unread_file(file)));
        parts.retain(|part| self.sources.get(part.place.file).role == Role::Source);
        parts
    }

    fn templates_in<'a>(&'a self, markup: &'a Markup) -> impl Iterator<Item = Part> + 'a {
        // Markup that is shown by no app and has no sign of AngularJS is another's. So is a page outside its `ng-app`.
        let has_apps = markup.parts.iter().any(|part| part.app.is_some());
        let ours = markup.templates().filter(move |(id, part)| {
            !self.templates.showings_of(*id).is_empty() || part.id.is_some() || markup.dialect.is_angularjs && !has_apps
        });
        ours.map(|(id, part)| {
            let start = part.root.map_or(0, |root| markup.document[root].name_span.start);
            let place = markup.place(Span { start, end: start });
            Part { kind: PartKind::Template, place, gap: self.gap_in_scope(id, &mut FxHashSet::default()) }
        })
    }

    /// Why it is not known what fills the scope of a template, in some place that shows it.
    fn gap_in_scope(&self, id: TemplateId, seen: &mut FxHashSet<TemplateId>) -> Option<String> {
        let showings = self.templates.showings_of(id);
        if showings.is_empty() {
            return Some("no page, route, directive or include is seen to show it".into());
        }
        if showings.iter().all(|showing| showing.certainty == Certainty::Guessed) {
            return Some("only a URL that does not fit it exactly leads to it".into());
        }
        seen.insert(id);
        let mut hosts = showings.iter().flat_map(|it| it.hosts.iter().map(|host| (&self.model.apps[it.app], host)));
        hosts.find_map(|(app, host)| match *host {
            Host::Page => None,
            Host::View(view) => gap_in_view(app, &app.program[view]),
            Host::Include(outer, _) if seen.contains(&outer) => None,
            Host::Include(outer, _) => self
                .gap_in_scope(outer, seen)
                .map(|_| format!("`{}` includes it, whose scope is not known", self.sources.get(outer.file).relative)),
        })
    }

    /// One that several apps have was read if any of them has read it.
    fn directives(&self) -> impl Iterator<Item = Part> {
        let mut gaps = FxHashMap::<_, Option<String>>::default();
        for app in self.model.apps.iter().filter(|app| app.kind != AppKind::Specs) {
            for &id in app.directives.values().flatten() {
                let registration = &app.program[id];
                let Some(at) = registration.name.literal.or(registration.name.at) else { continue };
                let gap = match definition_of(app, id) {
                    _ if !matches!(registration.recipe, Recipe::Directive | Recipe::Component) => continue,
                    _ if !registration.name.is_exact() => Some("has a name that is only known at run time"),
                    None => Some("has a definition that could not be followed"),
                    Some(it) if it.has_more_bindings => Some("has bindings that could not be read"),
                    Some(it) if !it.is_certain => Some("has options that are only known at run time"),
                    Some(_) => None,
                };
                let gap = gap.map(|gap| format!("`{}` {gap}", registration.name));
                let known = gaps.entry((at, registration.name.text)).or_insert_with(|| gap.clone());
                known.take_if(|_| gap.is_none());
            }
        }
        gaps.into_iter().map(|((at, _), gap)| Part {
            kind: PartKind::Directive,
            place: self.sources.name_place(at),
            gap,
        })
    }

    fn unread_file(&self, file: FileId) -> Option<Part> {
        let source = self.sources.get(file);
        let extension = source.name().rsplit('.').next()?;
        let has_unread_markup = || {
            source.file.language == Language::Indented
                && source.file.text.contains("ng-")
                && self.templates.markup_in(&self.sources, file).is_empty()
        };
        let gap = match Language::unread(extension) {
            Some(language) => format!("{language} is not read"),
            None if has_unread_markup() => format!("the markup of `.{extension}` files is not read"),
            None => return None,
        };
        Some(Part { kind: PartKind::File, place: Place { file, span: Span::default() }, gap: Some(gap) })
    }
}

fn gap_in_view(app: &App, view: &View) -> Option<String> {
    if let (ViewKind::Directive(id), Some(true)) = (view.kind, view.directive.as_ref().map(|it| it.has_more_bindings)) {
        return Some(format!("the bindings of `{}` could not be read", app.program[id].name));
    }
    let (injectable, which) = match view.controller {
        Controller::None | Controller::Component(_) => return None,
        Controller::Inline(id) => (Some(id), String::new()),
        Controller::Named(name) if !name.is_exact() => return Some("its controller is chosen at run time".into()),
        Controller::Named(name) => match app.controller(&name.text) {
            Lookup::Found(id) => (app.program[id].injectable, format!(" `{name}`")),
            _ => (None, format!(" `{name}`")),
        },
    };
    let is_read = injectable.is_some_and(|id| app.program[id].function.is_some());
    (!is_read).then(|| format!("the code of its controller{which} was not found"))
}
