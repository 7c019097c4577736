//! What a directive, route, state or dialog gives to its scope and its controller.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrMap};

use super::calls::{Call, Caller};
use super::exposure::{Exposure, SiteId};
use super::graph::{Edge, Marks, Slot};
use super::injection::{Injected, Injector};
use super::members::{Kind, Origin};
use super::scopes::TwoWay;
use crate::injector::App;
use crate::model::{
    Binding, Controller, Directive, DirectiveScope, Effect, HookRole, Name, Recipe, View, ViewId, ViewKind,
};
use crate::sources::{FunctionRef, Loc, Place};
use crate::templates::{TemplateId, alias_place, binding_attribute};

/// The slots of one view, which all apps that have it share.
pub(super) struct ViewSlots {
    /// The scopes that its template and its controller get.
    pub scopes: Slot,
    /// The scopes around it.
    pub outer: Slot,
    pub instance: Slot,
    /// What its transcluded content may see besides the scope that it was written in, and the scopes of that content.
    pub lent: Slot,
    pub contents: Slot,
    pub bindings: Vec<BindingSlots>,
}

pub(super) struct BindingSlots {
    pub attribute: Ustr,
    /// `@`, `<`, `=` or `&`.
    pub mode: char,
    /// What its users give; for `&`, what their expressions return.
    pub given: Slot,
    /// What goes back to them: the writes to a `=` binding, or the locals of a `&`.
    pub returned: Slot,
}

/// What tells a view from others, in whichever program. A helper may make many of one definition.
type Identity = (Loc, Option<Ustr>, Option<FunctionRef>, Option<TemplateId>);

pub(super) struct Views<'a> {
    pub injector: Injector<'a>,
    by_id: FxHashMap<(usize, ViewId), Rc<ViewSlots>>,
    by_identity: FxHashMap<Identity, Rc<ViewSlots>>,
    /// The controllers that `require` gives, by the directive's name.
    required: UstrMap<Slot>,
    pub two_way: UstrMap<Vec<TwoWay>>,
}

/// What the app's libraries put on the scope or the controller of a dialog, besides names with a `$`.
const GIVEN_BY_DIALOGS: [(&str, &str); 2] =
    [("ngDialog", "ngDialogData ngDialogId closeThisDialog confirm"), ("$modal", "title content")];

impl<'a> Views<'a> {
    pub fn new(injector: Injector<'a>) -> Self {
        let (by_id, by_identity, required, two_way) = Default::default();
        Self { injector, by_id, by_identity, required, two_way }
    }

    pub fn slots(&mut self, index: usize, app: &App, id: ViewId) -> Rc<ViewSlots> {
        if let Some(known) = self.by_id.get(&(index, id)) {
            return known.clone();
        }
        let (program, view) = (&app.program, &app.program[id]);
        let name_of = |view: &View| match view.kind {
            ViewKind::Directive(registration) => Some(program[registration].name.text),
            ViewKind::State { name, .. } => Some(name.text),
            _ => None,
        };
        let name = if let ViewKind::StateView(state) = view.kind { name_of(&program[state]) } else { name_of(view) };
        let template = self.injector.analysis.templates.target_of(index, id).and_then(|target| target.template);
        let identity = (view.at, name, app.controller_of(id).and_then(|it| program[it].function), template);
        let slots = self.by_identity.get(&identity).cloned().unwrap_or_else(|| self.make(app, id, template).into());
        self.by_identity.insert(identity, slots.clone());
        self.by_id.entry((index, id)).or_insert(slots).clone()
    }

    fn make(&mut self, app: &App, id: ViewId, template: Option<TemplateId>) -> ViewSlots {
        let (view, sources) = (&app.program[id], &self.injector.analysis.sources);
        let controller = app.controller_of(id).and_then(|it| self.injector.injected(&app.program, it)).cloned();
        let (shapes, place) = (&mut *self.injector.shapes, sources.place(view.at));
        let [scopes, outer, lent, contents] = [(); 4].map(|()| shapes.new_wide_slot(None));
        let scope = match view.directive.as_ref().map(|directive| directive.scope) {
            // Markup that code compiles may use it too.
            Some(DirectiveScope::Shared | DirectiveScope::Child) => shapes.new_unplaced_scope(template),
            kind => shapes.new_scope(template, outer, kind.is_some()),
        };
        shapes.add(scopes, scope);
        let instance = match (&controller, view.controller) {
            (Some(controller), _) => controller.result,
            (None, Controller::None | Controller::Component(_)) => shapes.make(Kind::Instance(None)),
            (None, _) => {
                shapes.expose(scopes, Exposure::Filled, place);
                Slot::UNKNOWN
            }
        };
        shapes.controllers.push(instance);
        if let Some(alias) = view.alias {
            let spelled = alias_place(sources, alias).map(|place| (place, Origin::Text));
            let code = controller.as_ref().map(|it| shapes.function(it.function).place);
            let (place, origin) = spelled.unwrap_or((code.unwrap_or(place), Origin::Implied));
            shapes.declare(scopes, alias.text, instance, place, origin);
        }
        controller.iter().for_each(|controller| self.injector.feed(controller, "$scope", scopes));
        let mut slots = ViewSlots { scopes, outer, instance, lent, contents, bindings: Vec::new() };
        match &view.directive {
            Some(directive) => self.add_directive(app, view, directive, controller.as_ref(), &mut slots),
            None => self.add_locals(app, id, &slots),
        }
        slots
    }

    /// The resolves of a route, state or dialog, as `$resolve` and as members of a controller that they are bound to.
    fn add_locals(&mut self, app: &App, id: ViewId, slots: &ViewSlots) {
        let (view, sources) = (&app.program[id], &self.injector.analysis.sources);
        let (definition, place) = (self.injector.slot_at(view.at), sources.place(view.at));
        let has_option = |key| sources.get(view.at.file).script().may_have_key(view.at.node, key);
        let is_dialog = view.kind == ViewKind::Dialog;
        let says_bound = is_dialog && (has_option("bindToController") || has_option("locals"));
        let is_bound = says_bound || is_dialog && view.is_guess;
        let resolves = self.injector.shapes.make(Kind::Plain);
        for &local in app.lineage(id).into_iter().flat_map(|view| &app.program[view].locals.names) {
            let (value, shapes) = (self.injector.local(local), &mut *self.injector.shapes);
            let place = local.at.map_or(place, |at| sources.name_place(at));
            let holders = [local.at.map(|_| resolves), is_bound.then_some(slots.instance)];
            for holder in holders.into_iter().flatten() {
                shapes.locals.insert(shapes.next_use(), local);
                shapes.declare(holder, local.text, value, place, Origin::Implied);
            }
        }
        let shapes = &mut *self.injector.shapes;
        let scope = shapes.objects(slots.scopes)[0];
        shapes.give(scope, "$resolve".into(), resolves);
        if has_option("resolveAs") || has_option("controllerProvider") {
            shapes.expose(slots.scopes, Exposure::Filled, place);
        }
        if is_bound && view.locals.is_open {
            let site = if says_bound { shapes.site(Exposure::Filled, place) } else { SiteId::MAY_BE_FILLED };
            shapes.watch(slots.instance, Edge::Expose(site));
        }
        if is_dialog {
            let given = shapes.probe(definition, "scope".into(), place);
            shapes.copy(given, slots.outer);
            shapes[scope].is_unplaced = view.is_guess || has_option("scope");
            let used = GIVEN_BY_DIALOGS.iter().filter(|(service, _)| app.services.contains_key(&(*service).into()));
            for name in used.flat_map(|(_, names)| names.split(' ')) {
                shapes.give(scope, name.into(), Slot::UNKNOWN);
                shapes.declare(
                    if is_bound { slots.instance } else { Slot::NOTHING },
                    name.into(),
                    Slot::UNKNOWN,
                    place,
                    Origin::Implied,
                );
            }
        }
    }

    fn add_directive(
        &mut self,
        app: &App,
        view: &View,
        directive: &Directive,
        controller: Option<&Injected>,
        slots: &mut ViewSlots,
    ) {
        let (program, sources) = (&app.program, &self.injector.analysis.sources);
        let ViewKind::Directive(registration) = view.kind else { return };
        let place = sources.place(view.at);
        let changes = self.injector.shapes.make(Kind::Plain);
        slots.bindings =
            directive.bindings.iter().map(|binding| self.add_binding(binding, slots, changes, place)).collect();
        let required = self.add_requirements(app, directive, slots.instance, place);
        let own = self.required(directive.controller_name.unwrap_or(program[registration].name).text);

        let shapes = &mut *self.injector.shapes;
        let has_controller = view.controller != Controller::None || program[registration].recipe == Recipe::Component;
        shapes.copy(slots.instance, if has_controller { own } else { Slot::NOTHING });
        let hook = shapes.probe(slots.instance, "$onChanges".into(), place);
        shapes.call(hook, &[changes], place);
        if directive.has_more_bindings {
            shapes.expose(slots.instance, Exposure::Filled, place);
            let may_bind_to_scope = program[registration].recipe != Recipe::Component;
            shapes.expose(if may_bind_to_scope { slots.scopes } else { Slot::NOTHING }, Exposure::Filled, place);
        }
        let attributes = shapes.new_object(Kind::Attributes);
        shapes.attributes.entry(view.at).or_default().push(attributes);
        let (attributes, transclude) = (shapes.slot_of(attributes), shapes.new_function(None, place, 2, false));
        let params = shapes.function(transclude).params.clone();
        shapes.copy(params[0], slots.lent);
        params.iter().for_each(|&callback| _ = shapes.call(callback, &[Slot::UNKNOWN, slots.contents], place));
        shapes.mark(shapes.function(transclude).result, Marks::UNKNOWN);
        let transclude = shapes.slot_of(shapes.function(transclude).object);

        // A component's `template` may be injected too.
        let effects = program[registration].injectable.iter().flat_map(|&it| &program[it].effects);
        let helpers = effects.filter_map(|effect| match *effect {
            Effect::Invoke { injectable, .. } => self.injector.injected(program, injectable),
            _ => None,
        });
        for injected in helpers.chain(controller).cloned().collect::<Vec<_>>() {
            self.injector.feed(&injected, "$attrs", attributes);
            self.injector.feed(&injected, "$transclude", transclude);
        }
        for hook in &directive.hooks {
            let args = match hook.role {
                HookRole::Link => &[slots.scopes, Slot::UNKNOWN, attributes, required, transclude][..],
                HookRole::Compile => &[Slot::UNKNOWN, attributes, transclude],
            };
            let call = Call { caller: Caller::Injector, ..Call::new(Slot::NOTHING, args, Slot::NOTHING, place) };
            match hook.function.and_then(|function| self.injector.function_at(function)) {
                Some(function) => self.injector.shapes.enter(function, &call),
                None => self.injector.shapes.hand_arguments(&call),
            }
        }
    }

    fn add_binding(&mut self, binding: &Binding, slots: &ViewSlots, changes: Slot, whole: Place) -> BindingSlots {
        let shapes = &mut *self.injector.shapes;
        let (name, mode) = (binding.name.text, binding.definition.text.trim().chars().next().unwrap_or('='));
        let spelled = binding.name.at.map(|at| (self.injector.analysis.sources.name_place(at), Origin::Text));
        let (place, origin) = spelled.unwrap_or((whole, Origin::Implied));
        let holders = if binding.on_controller { slots.instance } else { slots.scopes };
        let (mut given, mut returned) = (shapes.new_slot(), shapes.new_slot());
        let mut value = given;
        match mode {
            '@' => value = Slot::PRIMITIVE,
            '&' => {
                let callback = shapes.new_function(None, place, 1, false);
                let function = shapes.function(callback);
                (given, returned) = (function.result, function.params[0]);
                value = shapes.slot_of(function.object);
            }
            '<' => {}
            _ => self.two_way.entry(name).or_default().push((holders, returned)),
        }
        shapes.declare(holders, name, value, place, origin);
        if binding.on_controller && mode != '&' {
            let change = shapes.new_object(Kind::Plain);
            ["currentValue", "previousValue"].into_iter().for_each(|key| shapes.give(change, key.into(), value));
            shapes.give(change, "isFirstChange".into(), Slot::UNKNOWN);
            let change = shapes.slot_of(change);
            shapes.declare(changes, name, change, place, origin);
        }
        BindingSlots { attribute: binding_attribute(binding).0, mode, given, returned }
    }

    fn required(&mut self, name: Ustr) -> Slot {
        *self.required.entry(name).or_insert_with(|| self.injector.shapes.new_slot())
    }

    /// Gives what the link functions get for `require`.
    fn add_requirements(&mut self, app: &App, directive: &Directive, instance: Slot, whole: Place) -> Slot {
        if directive.requires.is_empty() {
            return instance;
        }
        let (by_key, any) = (self.injector.shapes.make(Kind::Plain), self.injector.shapes.new_slot());
        for (position, &Name { text, .. }) in directive.requires.iter().enumerate() {
            let name = Ustr::from(text.trim_start_matches(['^', '?']));
            let (controllers, sources) = (self.required(name), &self.injector.analysis.sources);
            let shapes = &mut *self.injector.shapes;
            let is_own = app.directives.get(&name).into_iter().flatten().all(|&id| app.program[id].view.is_some());
            let doubt = if text.contains(Name::WILDCARD) { Marks::UNKNOWN | Marks::UNTRACED } else { Marks::OPEN };
            shapes.mark(controllers, if is_own { Marks::empty() } else { doubt });
            shapes.copy(controllers, any);
            if let Some(key) = directive.required_as.get(position) {
                // In `{ tabs: '^' }` the key is also the directive's name.
                let origin = if key.text == name { Origin::Implied } else { Origin::Text };
                let place = key.at.map_or(whole, |at| sources.name_place(at));
                [instance, by_key]
                    .into_iter()
                    .for_each(|holder| shapes.declare(holder, key.text, controllers, place, origin));
            }
        }
        let shapes = &mut *self.injector.shapes;
        let list = if directive.required_as.is_empty() { shapes.new_array(any) } else { return by_key };
        if directive.requires.len() > 1 { list } else { shapes.either(list, any) }
    }

    /// A state or a dialog fills the bindings of its component from its resolves.
    pub fn bind_resolves(&mut self, app: &App, route: ViewId, component: &ViewSlots) {
        let locals: Vec<_> = app.lineage(route).into_iter().flat_map(|view| &app.program[view].locals.names).collect();
        for binding in &component.bindings {
            let local = locals.iter().find(|local| local.text == binding.attribute);
            let value = local.map_or(Slot::UNKNOWN, |&&local| self.injector.local(local));
            self.injector.shapes.copy(value, binding.given);
            self.injector.shapes.let_escape(binding.returned);
        }
    }
}
