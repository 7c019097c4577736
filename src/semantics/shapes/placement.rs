//! Joins templates and views: which scope each template is given, and which scopes stand around each view.

use rustc_hash::FxHashMap;
use ustr::UstrMap;

use super::graph::Slot;
use super::markup::MarkupReader;
use crate::injector::App;
use crate::model::{Controller, Template, ViewId, ViewKind};
use crate::templates::{Host, TemplateId};

/// How many states above its own a named view may be shown.
const MAX_STATES: usize = 16;

/// The views of one app.
struct Placement<'r, 'a> {
    reader: &'r mut MarkupReader<'a>,
    app: &'a App,
    index: usize,
    root: Slot,
    states: UstrMap<ViewId>,
    /// The entries under each state's `views`.
    state_views: FxHashMap<ViewId, Vec<ViewId>>,
    /// The scopes at the `ui-view` and `ng-view` elements in a state's templates, or in those of no state.
    outlets: FxHashMap<Option<ViewId>, Slot>,
    /// Those in the templates of directives and includes.
    nested_outlets: Slot,
}

impl<'a> MarkupReader<'a> {
    /// After all markup has been read.
    pub fn place_views(&mut self) {
        for (index, app, root) in self.views.injector.apps.clone() {
            let nested_outlets = self.shapes().new_wide_slot(None);
            let (states, state_views, outlets) = Default::default();
            let mut placement =
                Placement { reader: self, app, index, root, states, state_views, outlets, nested_outlets };
            placement.place_templates();
            placement.place_views();
        }
    }
}

impl Placement<'_, '_> {
    fn place_templates(&mut self) {
        let (templates, page) =
            (&self.reader.views.injector.analysis.templates, self.reader.shapes().new_wide_slot(None));
        let (mut has_outlet_in_page, program, index) = (false, &self.app.program, self.index);
        for &(template, _) in &templates.shown[self.index].templates {
            let showings = templates.showings_of(template).iter().filter(|showing| showing.app == index);
            for &host in showings.flat_map(|showing| &showing.hosts) {
                let (scopes, outlets) = match host {
                    Host::Page => (self.root, page),
                    Host::View(view) => {
                        let is_nested = program[view].directive.is_some();
                        let scopes = self.reader.views.slots(self.index, self.app, view).scopes;
                        (scopes, if is_nested { self.nested_outlets } else { Slot::NOTHING })
                    }
                    Host::Include(outer, element) => {
                        (self.reader.included(outer, element, template), self.nested_outlets)
                    }
                };
                let around = self.reader.around(template);
                self.reader.shapes().copy(scopes, around);
                has_outlet_in_page |= self.add_outlets(template, outlets) && host == Host::Page;
            }
        }
        if !has_outlet_in_page {
            // The outlet is in a page that we did not find, or in what a page uses.
            let shapes = self.reader.shapes();
            let unseen = shapes.new_scope(None, self.root, false);
            shapes.unseen_pages.push(unseen);
            shapes.add(page, unseen);
            shapes.copy(self.nested_outlets, page);
        }
        self.outlets.insert(None, page);
    }

    /// False if the template has none.
    fn add_outlets(&mut self, template: TemplateId, to: Slot) -> bool {
        let outlets = self.reader.outlets.get(&template).copied();
        outlets.inspect(|&outlets| self.reader.shapes().copy(outlets, to)).is_some()
    }

    fn place_views(&mut self) {
        let (app, program) = (self.app, &self.app.program);
        for &id in &app.views {
            match program[id].kind {
                ViewKind::State { name, .. } => _ = self.states.entry(name.text).or_insert(id),
                ViewKind::StateView(state) => self.state_views.entry(state).or_default().push(id),
                _ => {}
            }
        }
        for &id in app.views.iter().filter(|&&id| program.judged.contains(&program[id].at.file)) {
            let view = &program[id];
            if view.kind == ViewKind::Manual {
                self.note_manual(id);
                continue;
            }
            let slots = self.reader.views.slots(self.index, app, id);
            let state = if let ViewKind::StateView(state) = view.kind { state } else { id };
            let outer = match view.kind {
                ViewKind::Route => vec![self.outlets_of(None)],
                ViewKind::State { .. } => vec![self.outlets_of(self.parent_of(id))],
                // Its name may aim at an outlet of any state above, or of its own.
                ViewKind::StateView(_) => {
                    let line: Vec<_> =
                        std::iter::successors(Some(state), |&it| self.parent_of(it)).take(MAX_STATES).collect();
                    line.into_iter().map(Some).chain([None]).map(|state| self.outlets_of(state)).collect()
                }
                ViewKind::Dialog => vec![self.root],
                ViewKind::Directive(_) | ViewKind::Manual => Vec::new(),
            };
            let lacks_parent = matches!(program[state].kind, ViewKind::State { parent: Some(_), .. })
                && self.parent_of(state).is_none();
            for outer in outer.into_iter().chain(lacks_parent.then_some(Slot::UNKNOWN)) {
                self.reader.shapes().copy(outer, slots.outer);
            }
            for component in self.components_of(id) {
                let component = self.reader.views.slots(self.index, app, component);
                self.reader.shapes().copy(slots.scopes, component.outer);
                self.reader.views.bind_resolves(app, id, &component);
            }
        }
    }

    fn note_manual(&mut self, id: ViewId) {
        let injector = &mut self.reader.views.injector;
        if let Some(constructor) = self.app.controller_of(id).and_then(|it| injector.constructor(&self.app.program, it))
        {
            let call = injector.analysis.sources.place(self.app.program[id].at);
            injector.shapes.wiring.made_at.entry(call).or_default().push(constructor);
        }
    }

    fn components_of(&self, view: ViewId) -> Vec<ViewId> {
        let Controller::Component(name) = self.app.program[view].controller else { return Vec::new() };
        self.app.directives.get(&name.text).into_iter().flatten().filter_map(|&id| self.app.program[id].view).collect()
    }

    fn parent_of(&self, state: ViewId) -> Option<ViewId> {
        let ViewKind::State { parent: Some(parent), .. } = self.app.program[state].kind else { return None };
        self.states.get(&parent.text).copied()
    }

    fn outlets_of(&mut self, state: Option<ViewId>) -> Slot {
        let (Some(id), None) = (state, self.outlets.get(&state)) else { return self.outlets[&state] };
        let (templates, slot) =
            (&self.reader.views.injector.analysis.templates, self.reader.shapes().new_wide_slot(None));
        let mut views: Vec<_> =
            [id].into_iter().chain(self.state_views.get(&id).into_iter().flatten().copied()).collect();
        views.extend(views.iter().flat_map(|&view| self.components_of(view)).collect::<Vec<_>>());
        let (mut has_outlet, mut has_markup, mut has_unread) = (false, false, false);
        for view in views {
            let template = templates.target_of(self.index, view).and_then(|target| target.template);
            has_outlet |= template.is_some_and(|template| self.add_outlets(template, slot));
            has_markup |= template.is_some();
            has_unread |= template.is_none() && self.app.program[view].template != Template::None;
        }
        if !has_outlet {
            let own = self.reader.views.slots(self.index, self.app, id).scopes;
            // The outlet may be in what its templates include or use.
            let elsewhere = match () {
                () if has_unread => Slot::UNKNOWN,
                () if has_markup => self.nested_outlets,
                () => Slot::NOTHING,
            };
            [own, elsewhere].into_iter().for_each(|scopes| self.reader.shapes().copy(scopes, slot));
        }
        *self.outlets.entry(state).or_insert(slot)
    }
}
