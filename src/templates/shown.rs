//! Follows an app from its page and views to every template that it may show.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrSet};

use super::TemplateId;
use super::attributes::applicable;
use super::files::Files;
use super::urls::{Locator, Outcome, Target, Url};
use crate::guesses::is_named_as_outlet;
use crate::injector::{App, AppKind};
use crate::model::{Controller, Template, ViewId, ViewKind};
use crate::sources::{FileId, Loc, Place, Sources};
use crate::syntax::html::ElementId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// The page, a route or a state leads to it.
    Shown,
    /// It belongs to code that the app loads, but perhaps never uses: a dialog, or a directive in no template.
    Loaded,
    /// A URL may mean it.
    Guessed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    Page,
    View(ViewId),
    Include(TemplateId, ElementId),
}

pub struct Showing {
    pub app: usize,
    pub certainty: Certainty,
    pub hosts: Vec<Host>,
}

/// One use of a URL.
pub struct Request {
    pub url: Url,
    pub origin: Origin,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Script(Loc),
    Markup(Place),
}

impl Origin {
    pub fn place(self, sources: &Sources) -> Place {
        match self {
            Origin::Script(loc) => sources.name_place(loc),
            Origin::Markup(place) => place,
        }
    }
}

pub struct ShownTemplates {
    pub locator: Locator,
    /// The most certain first.
    pub templates: Vec<(TemplateId, Certainty)>,
    pub targets: FxHashMap<ViewId, Target>,
    pub requests: Vec<Request>,
    /// The directives and filters in the templates that are `Shown`.
    pub services: Vec<Ustr>,
}

struct Walk<'a> {
    sources: &'a Sources,
    files: &'a Files,
    app: &'a App,
    index: usize,
    showings: &'a mut FxHashMap<TemplateId, Vec<Showing>>,
    shown: ShownTemplates,
    /// For each `Certainty`.
    pending: [Vec<(TemplateId, Host)>; 3],
    seen_views: FxHashSet<ViewId>,
    seen_markers: FxHashSet<(Ustr, char)>,
    seen_filters: UstrSet,
}

impl ShownTemplates {
    pub fn new(
        sources: &Sources,
        files: &Files,
        app: &App,
        index: usize,
        showings: &mut FxHashMap<TemplateId, Vec<Showing>>,
    ) -> Self {
        let (templates, targets, requests, services) = Default::default();
        let shown = Self { locator: Locator::new(sources, app), templates, targets, requests, services };
        // Specs load everything and show only what they compile themselves.
        if app.kind == AppKind::Specs {
            return shown;
        }
        let (pending, seen_views, seen_markers, seen_filters) = Default::default();
        let mut walk =
            Walk { sources, files, app, index, showings, shown, pending, seen_views, seen_markers, seen_filters };
        walk.add_page();
        walk.follow(Certainty::Shown);
        let shows_routes = !walk.lacks_outlet();
        for &view in app.views.iter().filter(|_| shows_routes) {
            if matches!(app.program[view].kind, ViewKind::Route | ViewKind::State { .. } | ViewKind::StateView(_)) {
                walk.add_view(view, Certainty::Shown);
            }
        }
        walk.follow(Certainty::Shown);
        for &view in &app.views {
            walk.add_view(view, Certainty::Loaded);
        }
        walk.follow(Certainty::Loaded);
        walk.follow(Certainty::Guessed);
        // Moving markup about must not look like a change to what the app uses.
        walk.shown.services.sort_unstable_by_key(Ustr::precomputed_hash);
        walk.shown.services.dedup();
        walk.shown
    }
}

impl Walk<'_> {
    fn add_page(&mut self) {
        let Some(markup) = self.app.page.and_then(|page| self.files.of_html(page)) else { return };
        let is_root = |name: Ustr| name.is_empty() || self.app.roots.iter().any(|root| root.text == name);
        match markup.templates().find(|(_, part)| part.app.is_some_and(is_root)) {
            Some((id, _)) => self.pending[Certainty::Shown as usize].push((id, Host::Page)),
            // Code starts the app, on an element that we do not know.
            None => {
                let parts = markup.templates().filter(|(_, part)| part.id.is_none() && part.fills.is_none());
                self.pending[Certainty::Loaded as usize].extend(parts.map(|(id, _)| (id, Host::Page)));
            }
        }
    }

    /// Whether all that the page shows by itself is known, and has no place for a route.
    fn lacks_outlet(&self) -> bool {
        let Self { shown, files, .. } = self;
        let page = self.app.page.and_then(|page| self.sources.get(page).html());
        let mut markers = shown.templates.iter().flat_map(|(id, _)| &files.part(*id).markers);
        page.is_some_and(|html| !html.page.additions.templates)
            && !shown.templates.is_empty()
            && shown.requests.iter().all(|request| matches!(request.outcome, Outcome::Found(_)))
            && !markers.any(|(name, _)| is_named_as_outlet(name))
    }

    fn add_view(&mut self, id: ViewId, certainty: Certainty) {
        if !self.seen_views.insert(id) {
            return;
        }
        let view = &self.app.program[id];
        let outcome = match view.template {
            Template::Url(name) => {
                let at = name.at.unwrap_or(view.at);
                self.request(Url::of(name), at.file, Origin::Script(at))
            }
            other => Target::of(self.sources, self.files, other).map_or(Outcome::Elsewhere, Outcome::Found),
        };
        self.shown.targets.extend(outcome.target().map(|target| (id, target)));
        self.add_outcome(outcome, Host::View(id), certainty);
        if let Controller::Component(name) = view.controller {
            self.add_directives(name.text, 'E', certainty);
        }
    }

    fn request(&mut self, url: Url, referrer: FileId, origin: Origin) -> Outcome {
        let outcome = self.shown.locator.resolve(self.sources, self.files, referrer, url);
        self.shown.requests.push(Request { url, origin, outcome });
        outcome
    }

    fn add_outcome(&mut self, outcome: Outcome, host: Host, certainty: Certainty) {
        let certainty = match outcome {
            Outcome::Found(_) => certainty,
            _ => Certainty::Guessed,
        };
        self.pending[certainty as usize].extend(outcome.target().and_then(|it| it.template).map(|id| (id, host)));
    }

    fn add_directives(&mut self, name: Ustr, kind: char, certainty: Certainty) {
        let app = self.app;
        if certainty != Certainty::Shown
            || !app.directives.contains_key(&name)
            || !self.seen_markers.insert((name, kind))
        {
            return;
        }
        for (id, _) in applicable(app, name, kind) {
            self.shown.services.push(app.program[id].key);
            if let Some(view) = app.program[id].view {
                self.add_view(view, certainty);
            }
        }
    }

    fn follow(&mut self, certainty: Certainty) {
        while let Some((id, host)) = self.pending[certainty as usize].pop() {
            let showings = self.showings.entry(id).or_default();
            if let Some(showing) = showings.last_mut().filter(|showing| showing.app == self.index) {
                showing.hosts.push(host);
                continue;
            }
            showings.push(Showing { app: self.index, certainty, hosts: vec![host] });
            self.shown.templates.push((id, certainty));
            let (markup, part) = (self.files.markup(id), self.files.part(id));
            for include in &part.includes {
                let outcome = self.request(include.url, id.file, Origin::Markup(markup.place(include.span)));
                self.add_outcome(outcome, Host::Include(id, include.element), certainty);
            }
            for &(element, composition) in &part.compositions {
                let composed = self.files.composed(self.sources, id.file, composition);
                self.pending[certainty as usize]
                    .extend(composed.into_iter().map(|it| (it, Host::Include(id, element))));
            }
            for &(name, kind) in &part.markers {
                self.add_directives(name, kind, certainty);
            }
            for filter in part.filters.iter().filter(|_| certainty == Certainty::Shown) {
                if self.seen_filters.insert(filter.name) {
                    self.shown.services.push(format!("{}Filter", filter.name).as_str().into());
                }
            }
        }
    }
}
