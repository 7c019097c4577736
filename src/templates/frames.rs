//! What each position in the chain of scopes holds, and which positions lie behind it.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use ustr::Ustr;

use super::attributes::{applicable, binding_attribute, directives_on, markers};
use super::declarations::{Declarations, outer_scopes, repeated_by};
use super::layout::Layout;
use super::markup::Region;
use super::members::{self, Entry, Meaning, Object, may_have_option};
use super::outline::controller_and_alias;
use super::scope::Position;
use super::shown::Host;
use super::{TemplateId, Templates};
use crate::injector::App;
use crate::model::{Controller, Directive, DirectiveScope, InjectableId, Owner, Recipe, Template, ViewId, ViewKind};
use crate::sources::{FileId, Sources};
use crate::syntax::html::ElementId;

/// How many of the elements that use a directive or hold a view are followed.
const MAX_HOSTS: usize = 64;
/// How many states above its own a named view may be shown.
const MAX_STATES: usize = 16;

type Parents = SmallVec<[Position; 1]>;

#[derive(Default)]
pub struct Frame {
    pub entries: Vec<Entry>,
    /// The objects whose members are in `entries`.
    pub owners: Vec<Owner>,
    /// How many scopes are made here, which is what `$parent` counts.
    pub scopes: u32,
    pub is_isolate: bool,
    /// It has, or may have, other parents than these.
    pub is_unplaced: bool,
    /// It lies in a page that we did not find.
    pub is_in_unseen_page: bool,
    /// A controller that we do not know fills it.
    pub is_open: bool,
    pub parents: Parents,
}

impl Frame {
    pub fn is_blank(&self) -> bool {
        self.entries.is_empty() && self.owners.is_empty() && !self.is_open
    }

    fn add_controller(&mut self, controller: Option<InjectableId>) {
        self.owners.extend(controller.map(Owner::Scope));
        self.is_open |= controller.is_none();
    }

    /// A frame with nothing but these parents, or else `fallback`.
    fn behind(mut parents: Parents, fallback: Position) -> Self {
        let is_unplaced = parents.is_empty() || parents.len() >= MAX_HOSTS;
        parents.extend(parents.is_empty().then_some(fallback));
        Self { parents, is_unplaced, ..Self::default() }
    }
}

/// The frames of one app, each made when it is first needed.
pub struct Frames<'a> {
    sources: &'a Sources,
    pub templates: &'a Templates,
    pub app: &'a App,
    index: usize,
    made: FxHashMap<Position, Rc<Frame>>,
    declarations: FxHashMap<(FileId, u32), Rc<Declarations>>,
    layout: OnceCell<Layout>,
}

impl<'a> Frames<'a> {
    pub fn new(sources: &'a Sources, templates: &'a Templates, app: &'a App, index: usize) -> Self {
        let (made, declarations, layout) = Default::default();
        Self { sources, templates, app, index, made, declarations, layout }
    }

    pub fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| Layout::new(self.templates, self.app, self.index))
    }

    pub fn at(&mut self, position: Position) -> Rc<Frame> {
        if let Some(frame) = self.made.get(&position) {
            return frame.clone();
        }
        let frame = Rc::new(match position {
            Position::Inner(template, element) => self.inner(template, element),
            Position::Outer(template, element) => self.outer(template, element),
            Position::Around(template) => self.around(template),
            Position::View(view) => self.view(view),
            Position::Users(view) => self.users(view),
            Position::Slots(state) => self.slots(state),
            Position::Root => Frame { entries: Object::RootScope.entries(self.sources, self.app), ..Frame::default() },
        });
        self.made.insert(position, frame.clone());
        frame
    }

    pub fn declarations(&mut self, template: TemplateId) -> Rc<Declarations> {
        let read = || Rc::new(Declarations::of(self.templates.files.markup(template)));
        self.declarations.entry((template.file, template.markup)).or_insert_with(read).clone()
    }

    /// Where a piece of markup is evaluated.
    pub fn position_of(&self, template: TemplateId, region: Region) -> Position {
        let Some(element) = region.element else { return Position::Around(template) };
        match self.templates.files.markup(template).attribute(region) {
            Some(attribute) => self.passing_child_scope(template, element, |directive| {
                directive.bindings.iter().any(|binding| binding_attribute(binding).0 == attribute.name)
            }),
            None => self.passing_child_scope(template, element, |directive| directive.transcludes),
        }
    }

    /// A directive with `scope: true` keeps that scope from its bindings and from the content that it transcludes.
    fn passing_child_scope(
        &self,
        template: TemplateId,
        id: ElementId,
        passes: impl Fn(&Directive) -> bool,
    ) -> Position {
        let markup = self.templates.files.markup(template);
        let mut definitions = directives_on(self.app, markup, &markup.document[id]).filter_map(|it| it.definition);
        if definitions.any(|it| it.scope == DirectiveScope::Child && !it.transcludes_element && passes(it)) {
            Position::Outer(template, id)
        } else {
            Position::Inner(template, id)
        }
    }

    fn inner(&mut self, template: TemplateId, id: ElementId) -> Frame {
        let (app, markup) = (self.app, self.templates.files.markup(template));
        let element = &markup.document[id];
        let mut frame = Frame { parents: smallvec![Position::Outer(template, id)], ..Frame::default() };
        let attribute = markup.document.attribute(element, "ngController");
        if let Some((name, alias)) = attribute.and_then(|attribute| controller_and_alias(markup, attribute.value)) {
            let controller = members::named_controller(app, markup.slice(name).into());
            frame.scopes = 1;
            frame.add_controller(controller);
            frame.entries.extend(alias.map(|alias| Entry {
                name: markup.slice(alias).into(),
                meaning: Meaning::Local(markup.place(alias)),
                object: Some(Object::Instance(controller, None)),
            }));
            frame
                .entries
                .extend(controller.iter().flat_map(|id| Entry::members(&app.program[*id].scope_members, controller)));
        }
        frame.is_open |= attribute.is_some() && frame.scopes == 0;
        for (id, definition) in markers(markup, element).flat_map(|marker| applicable(app, marker.name, marker.kind)) {
            if let Some((view, definition)) = app.program[id].view.zip(definition)
                && definition.scope != DirectiveScope::Isolate
            {
                frame.scopes |= u32::from(definition.scope == DirectiveScope::Child);
                if app.program.judged.contains(&app.program[view].at.file) {
                    self.add_view(&mut frame, view);
                } else {
                    frame.entries.extend(members::of_view(self.sources, app, view));
                }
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
            None => match Position::before(markup, template, id) {
                Position::Inner(template, parent) => self.passing_child_scope(template, parent, |it| it.transcludes),
                around => around,
            },
        };
        let (entries, scopes) = (repeated_by(markup, element), outer_scopes(markup, element));
        Frame { entries, scopes, parents: smallvec![parent], ..Frame::default() }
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
            is_unplaced: hosts.is_empty(),
            parents: hosts.iter().map(position).collect(),
            ..Frame::default()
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
            ViewKind::Directive(_) => smallvec![Position::Users(id)],
            ViewKind::Route => smallvec![Position::Slots(None)],
            ViewKind::State { .. } => smallvec![Position::Slots(self.parent_state(id))],
            // Its name may aim at a slot of any state above.
            ViewKind::StateView(state) => {
                let above = std::iter::successors(self.parent_state(state), |&state| self.parent_state(state));
                above.take(MAX_STATES).map(Some).chain([None, Some(state)]).map(Position::Slots).collect()
            }
            ViewKind::Dialog | ViewKind::Manual => smallvec![Position::Root],
        };
        let has_option = |key| may_have_option(self.sources, view, key);
        let is_unplaced = match view.kind {
            ViewKind::Directive(_) | ViewKind::Route => false,
            ViewKind::State { parent, .. } => parent.is_some() && self.parent_state(id).is_none(),
            ViewKind::StateView(state) => {
                matches!(self.app.program[state].kind, ViewKind::State { parent: Some(_), .. })
                    && self.parent_state(state).is_none()
            }
            ViewKind::Dialog | ViewKind::Manual => view.is_guess || has_option("scope"),
        };
        let is_isolate = scope == DirectiveScope::Isolate;
        let scopes = u32::from(is_isolate || view.directive.is_none());
        let mut frame = Frame { scopes, is_isolate, is_unplaced, parents, ..Frame::default() };
        self.add_view(&mut frame, id);
        frame.is_open |= view.directive.as_ref().is_some_and(|it| it.has_more_bindings && !self.is_component(id));
        frame.is_open |= view.directive.is_none() && (has_option("controllerProvider") || has_option("resolveAs"));
        frame
    }

    fn add_view(&self, frame: &mut Frame, id: ViewId) {
        let view = &self.app.program[id];
        frame.entries.extend(members::of_view(self.sources, self.app, id));
        if matches!(view.controller, Controller::Named(_) | Controller::Inline(_)) {
            frame.add_controller(members::controller_of(self.app, id));
        }
        if view.directive.is_some() && !self.is_component(id) {
            frame.owners.push(Owner::LinkScope(id));
        }
    }

    fn is_component(&self, view: ViewId) -> bool {
        let program = &self.app.program;
        matches!(program[view].kind, ViewKind::Directive(id) if program[id].recipe == Recipe::Component)
    }

    fn parent_state(&self, state: ViewId) -> Option<ViewId> {
        let ViewKind::State { parent: Some(parent), .. } = self.app.program[state].kind else { return None };
        self.layout().states.get(&parent.text).copied()
    }

    /// The elements of these templates that carry one of the names.
    fn elements_with(&self, templates: impl Iterator<Item = TemplateId>, names: &[Ustr]) -> Parents {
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

    /// Where the app shows a controller's scope, or that of a directive's link functions.
    pub fn positions_of(&self, owner: Owner) -> Vec<Position> {
        let (program, layout) = (&self.app.program, self.layout());
        let controller = match owner {
            Owner::Scope(controller) | Owner::Instance(controller) => controller,
            Owner::LinkScope(view) => return vec![Position::View(view)],
            _ => return Vec::new(),
        };
        let mut positions: Vec<_> =
            layout.views.get(&controller).into_iter().flatten().map(|&view| Position::View(view)).collect();
        let registration =
            program[controller].owner.map(|id| &program[id]).filter(|it| it.injectable == Some(controller));
        for &template in registration.and_then(|it| layout.controlled.get(&it.key)).into_iter().flatten() {
            let uses = self
                .templates
                .files
                .part(template)
                .controllers
                .iter()
                .filter(|used| Some(used.name) == registration.map(|it| it.key));
            positions.extend(uses.map(|used| Position::inside(template, used.region.element)));
        }
        positions
    }

    fn users(&self, view: ViewId) -> Frame {
        let ViewKind::Directive(id) = self.app.program[view].kind else { return Frame::default() };
        let name = self.app.program[id].name.text;
        // Markup that code compiles may use it too.
        let users = self.elements_with(self.layout().users_of(name), &[name]);
        Frame { is_unplaced: true, ..Frame::behind(users, Position::Root) }
    }

    fn slots(&self, state: Option<ViewId>) -> Frame {
        let (program, layout) = (&self.app.program, self.layout());
        let names = ["uiView".into(), "ngView".into()];
        let slots_where = |is_wanted: &dyn Fn(&Host) -> bool| {
            let holders = names.iter().flat_map(|name| layout.users_of(*name));
            self.elements_with(holders.filter(|id| self.hosts(*id).iter().any(is_wanted)), &names)
        };
        let is_nested = |host: &Host| match host {
            Host::View(view) => program[*view].directive.is_some(),
            Host::Include(..) => true,
            Host::Page => false,
        };
        let Some(state) = state else {
            let slots = Some(slots_where(&|host| *host == Host::Page)).filter(|slots| !slots.is_empty());
            let is_in_unseen_page = slots.is_none();
            let mut parents = slots.unwrap_or_else(|| slots_where(&is_nested));
            parents.extend(is_in_unseen_page.then_some(Position::Root));
            return Frame { is_in_unseen_page, ..Frame::behind(parents, Position::Root) };
        };
        let views = || [state].into_iter().chain(layout.state_views.get(&state).into_iter().flatten().copied());
        let template_of = |id| self.templates.target_of(self.index, id)?.template;
        let mut slots = self.elements_with(views().filter_map(template_of), &names);
        let is_component = |id: ViewId| matches!(program[id].controller, Controller::Component(_));
        let is_unread = |id: ViewId| program[id].template != Template::None && template_of(id).is_none();
        if slots.is_empty() && !views().any(is_unread) {
            // The slot may be in what its templates include or use.
            if views().any(|id| is_component(id) || template_of(id).is_some()) {
                slots = slots_where(&is_nested);
            }
            slots.push(Position::View(state));
        }
        Frame::behind(slots, Position::View(state))
    }
}
