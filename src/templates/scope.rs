//! The chain of scopes behind a place in a template. It is a graph, since a template may be shown in several places.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::attributes::{applicable, markers};
use super::declarations::{Declarations, outer_scopes, repeated_by};
use super::markup::Markup;
use super::members::{self, Entry, Meaning, Object};
use super::outline::controller_and_alias;
use super::reach::Host;
use super::{TemplateId, Templates};
use crate::injector::App;
use crate::model::{DirectiveScope, ViewId, ViewKind};
use crate::sources::{FileId, Sources};
use crate::syntax::html::ElementId;

/// How many positions one look-up visits.
const MAX_STEPS: usize = 2000;
/// How many of the elements that use a directive or hold a view are followed.
const MAX_HOSTS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Position {
    /// Where an element's attributes and content are evaluated.
    Inner(TemplateId, ElementId),
    /// Within the element's `ng-repeat` and `ng-if`, outside its controller.
    Outer(TemplateId, ElementId),
    /// Around a whole template.
    Around(TemplateId),
    View(ViewId),
    /// The elements that use a view's directive.
    Users(ViewId),
    /// The `ui-view` and `ng-view` elements in a state's templates, or in those of no route or state.
    Slots(Option<ViewId>),
    Root,
}

#[derive(Default)]
struct Frame {
    entries: Vec<Entry>,
    /// How many scopes are made here, which is what `$parent` counts.
    scopes: u32,
    is_isolate: bool,
    parents: Vec<Position>,
}

/// Answers for one app, remembering what it has worked out.
pub struct Scopes<'a> {
    sources: &'a Sources,
    templates: &'a Templates,
    app: &'a App,
    index: usize,
    frames: FxHashMap<Position, Rc<Frame>>,
    declarations: FxHashMap<(FileId, u32), Rc<Declarations>>,
}

impl Position {
    pub fn inside(template: TemplateId, element: Option<ElementId>) -> Self {
        element.map_or(Self::Around(template), |element| Self::Inner(template, element))
    }

    /// The scope of the element's parent.
    pub fn before(markup: &Markup, template: TemplateId, element: ElementId) -> Self {
        let is_root = markup.parts[template.part as usize].root == Some(element);
        Self::inside(template, markup.document[element].parent.filter(|_| !is_root))
    }
}

impl<'a> Scopes<'a> {
    pub fn new(sources: &'a Sources, templates: &'a Templates, apps: &'a [App], index: usize) -> Self {
        let (frames, declarations) = Default::default();
        Self { sources, templates, app: &apps[index], index, frames, declarations }
    }

    /// What a name stands for on the scope `up` steps above: one entry for each way in which the template is shown.
    pub fn look_up(&mut self, position: Position, up: u32, name: Ustr) -> Vec<Entry> {
        let (mut found, mut fallback) = (Vec::new(), None);
        self.walk(position, up, |position, entries| match entries.iter().find(|entry| entry.name == name) {
            // At the top of a template, `ng-init` assigns to the scope of the view, whose controller comes first.
            Some(entry) if matches!(position, Position::Around(_)) => {
                fallback.get_or_insert(*entry);
                true
            }
            Some(entry) => {
                found.push(*entry);
                false
            }
            None => true,
        });
        if found.is_empty() { Vec::from_iter(fallback) } else { found }
    }

    /// Everything in sight, nearest first.
    pub fn visible(&mut self, position: Position, up: u32) -> Vec<Entry> {
        let mut all = Vec::new();
        self.walk(position, up, |_, entries| {
            all.extend(entries);
            true
        });
        all
    }

    /// A property that no script sets, by its whole path.
    pub fn set_by_markup(&mut self, template: TemplateId, path: &str) -> Option<Entry> {
        let markup = self.templates.files.markup(template);
        let span = *self.declarations(template).properties.get(&Ustr::from(path))?;
        Some(Entry { name: markup.slice(span).into(), meaning: Meaning::Published(markup.place(span)), object: None })
    }

    /// The nearest states and state views around a template.
    pub fn states_around(&mut self, template: TemplateId) -> Vec<ViewId> {
        let (program, mut states) = (&self.app.program, Vec::new());
        self.walk(Position::Around(template), 0, |position, _| match position {
            Position::View(view) if matches!(program[view].kind, ViewKind::State { .. } | ViewKind::StateView(_)) => {
                states.push(view);
                false
            }
            _ => true,
        });
        states
    }

    /// `visit` says whether to go on to the parents.
    fn walk(&mut self, start: Position, up: u32, mut visit: impl FnMut(Position, &[Entry]) -> bool) {
        let mut pending = vec![(start, up)];
        let mut seen = FxHashSet::default();
        while let Some((position, up)) = pending.pop().filter(|_| seen.len() < MAX_STEPS) {
            if !seen.insert((position, up)) {
                continue;
            }
            let frame = self.frame(position);
            let is_skipped = up > 0 && position != Position::Root;
            if is_skipped || visit(position, &frame.entries) && !frame.is_isolate {
                pending.extend(frame.parents.iter().rev().map(|parent| (*parent, up.saturating_sub(frame.scopes))));
            }
        }
    }

    fn frame(&mut self, position: Position) -> Rc<Frame> {
        if let Some(frame) = self.frames.get(&position) {
            return frame.clone();
        }
        let frame = Rc::new(match position {
            Position::Inner(template, element) => self.inner(template, element),
            Position::Outer(template, element) => self.outer(template, element),
            Position::Around(template) => self.around(template),
            Position::View(view) => self.view(view),
            Position::Users(view) => Frame { parents: self.users(view), ..Frame::default() },
            Position::Slots(state) => Frame { parents: self.slots(state), ..Frame::default() },
            Position::Root => Frame { entries: Object::RootScope.entries(self.sources, self.app), ..Frame::default() },
        });
        self.frames.insert(position, frame.clone());
        frame
    }

    fn declarations(&mut self, template: TemplateId) -> Rc<Declarations> {
        let read = || Rc::new(Declarations::of(self.templates.files.markup(template)));
        self.declarations.entry((template.file, template.markup)).or_insert_with(read).clone()
    }

    fn inner(&mut self, template: TemplateId, id: ElementId) -> Frame {
        let (app, markup) = (self.app, self.templates.files.markup(template));
        let element = &markup.document[id];
        let mut frame = Frame { parents: vec![Position::Outer(template, id)], ..Frame::default() };
        let attribute = markup.document.attribute(element, "ngController");
        if let Some((name, alias)) = attribute.and_then(|attribute| controller_and_alias(markup, attribute.value)) {
            let controller = members::named_controller(app, markup.slice(name).into());
            frame.scopes = 1;
            frame.entries.extend(alias.map(|alias| Entry {
                name: markup.slice(alias).into(),
                meaning: Meaning::Local(markup.place(alias)),
                object: Some(Object::Instance(controller, None)),
            }));
            frame
                .entries
                .extend(controller.iter().flat_map(|id| Entry::members(&app.program[*id].scope_members, controller)));
        }
        for (id, definition) in markers(markup, element).flat_map(|marker| applicable(app, marker.name, marker.kind)) {
            if let Some((view, definition)) = app.program[id].view.zip(definition)
                && definition.scope != DirectiveScope::Isolate
            {
                frame.scopes |= u32::from(definition.scope == DirectiveScope::Child);
                frame.entries.extend(members::of_view(self.sources, app, view));
            }
        }
        frame.entries.extend(self.declarations(template).published.get(&Some(id)).into_iter().flatten());
        frame
    }

    fn outer(&mut self, template: TemplateId, id: ElementId) -> Frame {
        let markup = self.templates.files.markup(template);
        let element = &markup.document[id];
        let parent = match self.declarations(template).repeated_with.get(&id) {
            Some(start) => Position::Outer(template, *start),
            None => Position::before(markup, template, id),
        };
        let (entries, scopes) = (repeated_by(markup, element), outer_scopes(markup, element));
        Frame { entries, scopes, is_isolate: false, parents: vec![parent] }
    }

    fn hosts(&self, template: TemplateId) -> &'a [Host] {
        let showing = self.templates.showings_of(template).iter().find(|showing| showing.app == self.index);
        showing.map_or(&[], |showing| &showing.hosts)
    }

    fn around(&mut self, template: TemplateId) -> Frame {
        let hosts = self.hosts(template);
        let position = |host: &Host| match *host {
            Host::Page => Position::Root,
            Host::View(view) => Position::View(view),
            Host::Include(template, element) => Position::Inner(template, element),
        };
        let mut frame = Frame {
            entries: self.declarations(template).published.get(&None).cloned().unwrap_or_default(),
            scopes: u32::from(matches!(hosts.first(), Some(Host::Include(..)))),
            is_isolate: false,
            parents: hosts.iter().map(position).collect(),
        };
        if hosts.is_empty() {
            frame.entries.extend(self.of_namesake(template));
            // A library's directive that takes the id of a `text/ng-template` most likely stands beside it.
            let markup = self.templates.files.markup(template);
            let script = markup.parts[template.part as usize].root.and_then(|root| markup.document[root].parent);
            let outside = markup.template_at(script).filter(|outside| *outside != template);
            frame.parents.push(outside.map_or(Position::Root, |outside| Position::inside(outside, script)));
        }
        frame
    }

    /// For a file that nothing provably shows: what `cart.controller.js` beside `cart.html` would give it.
    fn of_namesake(&self, template: TemplateId) -> Vec<Entry> {
        let stem = |file: FileId| {
            let path = self.sources.get(file).relative.as_str();
            let end = path.rfind('/').map_or(0, |slash| slash + 1);
            let stem = &path[..path[end..].find('.').map_or(path.len(), |dot| end + dot)];
            let stem = ["Controller", "controller", "Ctrl"].iter().find_map(|it| stem.strip_suffix(it)).unwrap_or(stem);
            stem.trim_end_matches(['-', '_'])
        };
        let program = &self.app.program;
        let wanted = stem(template.file);
        let controllers = self.app.controllers.values().filter_map(|service| program[service.winner].injectable);
        let mut namesakes =
            controllers.filter(|id| program[*id].function.is_some_and(|it| stem(it.file).eq_ignore_ascii_case(wanted)));
        let (Some(id), None) = (namesakes.next(), namesakes.next()) else { return Vec::new() };
        let aliases = ["$ctrl", "vm", "ctrl"].map(|alias| Entry::given(alias, Some(Object::Instance(Some(id), None))));
        Entry::members(&program[id].scope_members, Some(id)).chain(aliases).collect()
    }

    fn view(&self, id: ViewId) -> Frame {
        let view = &self.app.program[id];
        let scope = view.directive.as_ref().map_or(DirectiveScope::Child, |directive| directive.scope);
        let parents = match view.kind {
            ViewKind::Directive(_) => vec![Position::Users(id)],
            ViewKind::Route => vec![Position::Slots(None)],
            ViewKind::State { .. } => vec![Position::Slots(self.parent_state(id))],
            ViewKind::StateView(state) => vec![Position::Slots(self.parent_state(state)), Position::Slots(Some(state))],
            ViewKind::Dialog | ViewKind::Manual => vec![Position::Root],
        };
        let entries = members::of_view(self.sources, self.app, id);
        let is_isolate = scope == DirectiveScope::Isolate;
        Frame { entries, scopes: u32::from(is_isolate || view.directive.is_none()), is_isolate, parents }
    }

    fn parent_state(&self, state: ViewId) -> Option<ViewId> {
        let ViewKind::State { parent: Some(parent), .. } = self.app.program[state].kind else { return None };
        let is_parent = |id: &ViewId| matches!(self.app.program[*id].kind, ViewKind::State { name, .. } if name.text == parent.text);
        self.app.views.iter().copied().find(is_parent)
    }

    /// The elements of these templates that carry one of the names.
    fn elements_with(&self, templates: impl Iterator<Item = TemplateId>, names: &[Ustr]) -> Vec<Position> {
        let files = &self.templates.files;
        let candidates = templates.filter(|id| files.part(*id).markers.iter().any(|(name, _)| names.contains(name)));
        let positions = candidates.flat_map(|template| {
            let markup = files.markup(template);
            let elements = markup.document.elements().filter(move |(id, element)| {
                markup.template_at(Some(*id)) == Some(template)
                    && markers(markup, element).any(|it| names.contains(&it.name))
            });
            elements.map(move |(id, _)| Position::Inner(template, id))
        });
        positions.take(MAX_HOSTS).collect()
    }

    fn shown(&self) -> impl Iterator<Item = TemplateId> {
        self.templates.reaches[self.index].templates.iter().map(|(id, _)| *id)
    }

    fn users(&self, view: ViewId) -> Vec<Position> {
        let ViewKind::Directive(id) = self.app.program[view].kind else { return Vec::new() };
        let users = self.elements_with(self.shown(), &[self.app.program[id].name.text]);
        if users.is_empty() { vec![Position::Root] } else { users }
    }

    fn slots(&self, state: Option<ViewId>) -> Vec<Position> {
        let program = &self.app.program;
        let names = ["uiView".into(), "ngView".into()];
        let Some(state) = state else {
            let is_routed = |host: &Host| matches!(host, Host::View(view) if program[*view].directive.is_none());
            let is_page = |id: &TemplateId| self.hosts(*id).contains(&Host::Page);
            let mut slots = self.elements_with(self.shown().filter(is_page), &names);
            if slots.is_empty() {
                slots = self.elements_with(self.shown().filter(|id| !self.hosts(*id).iter().any(is_routed)), &names);
            }
            return if slots.is_empty() { vec![Position::Root] } else { slots };
        };
        let views =
            self.app.views.iter().filter(|id| **id == state || program[**id].kind == ViewKind::StateView(state));
        let slots =
            self.elements_with(views.filter_map(|id| self.templates.target_of(self.index, *id)?.template), &names);
        if slots.is_empty() { vec![Position::View(state)] } else { slots }
    }
}
