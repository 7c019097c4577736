//! Routes, states, dialogs and `$controller`: the places that give a controller its locals.

use ustr::Ustr;

use super::api::Api;
use super::template_urls::names_template;
use super::wiring::Machine;
use crate::eval::{Call, Held, Kind, ObjectId, Value};
use crate::model::{
    Controller, Effect, InjectableId, Locals, LookupKind, Name, Purpose, StatePart, Template, Timing, View, ViewId,
    ViewKind,
};
use crate::sources::Loc;
use crate::syntax::Node;
use crate::syntax::script::Mark;

/// The options that Material's dialogs, toasts and sheets have unless they are given.
const MATERIAL_OPTIONS: [&str; 12] = [
    "scope",
    "parent",
    "preserveScope",
    "isolateScope",
    "targetEvent",
    "hasBackdrop",
    "clickOutsideToClose",
    "escapeToClose",
    "disableParentScroll",
    "fullscreen",
    "position",
    "hideDelay",
];
const STATE_LOCALS: [&str; 3] = ["$stateParams", "$transition$", "$state$"];

impl Machine<'_> {
    pub fn call_view_api(&mut self, api: Api, method: &str, call: Call) -> Value {
        let (first, second) = (call.arg(0), call.arg(1));
        match (api, method) {
            (Api::RouteProvider, "when") => self.add_route(second),
            (Api::RouteProvider, "otherwise") => self.add_route(first),
            (Api::StateProvider, "state" | "setNestedState") | (Api::StateRegistry, "register") => {
                match self.narrowed(first.value) {
                    Value::Object(_) => self.add_state(None, first.value, None, false),
                    _ => self.add_state(Some(first), second.value, None, false),
                }
            }
            (Api::StateProvider | Api::StateRegistry, "decorator") => {
                let adds_resolves = first
                    .value
                    .exact()
                    .is_none_or(|part| matches!(part.as_str(), "resolve" | "resolvables" | "parent"));
                self.host.program.added_resolves.is_open |= adds_resolves && self.is_judged(self.here.file);
                self.escape(second.value);
            }
            (Api::UrlRouterProvider, "when") => {
                self.add_helper(Some(second), Locals::built_in(&["$match", "$stateParams"]), None)
            }
            (Api::Controller, "") => {
                let locals = self.locals(Some(second));
                self.add_manual_view(first, locals, call.at);
                return Value::Unknown;
            }
            (Api::Modal, "open" | "") => {
                return self.add_dialog(first, Locals::built_in(&["$scope", "$modalInstance"]));
            }
            (Api::UibModal, "open") => {
                let has_old_name = self.defined_module("ui.bootstrap.modal".into()).is_none_or(|module| {
                    let module = &self.host.program[module];
                    module.package.map_or(self.host.by_key.contains_key(&"$modal".into()), |p| {
                        p.version.starts_with("0.") || !module.is_version_sure
                    })
                });
                return self.add_dialog(
                    first,
                    Locals::built_in(
                        &["$scope", "$uibModalInstance", "$modalInstance"][..2 + usize::from(has_old_name)],
                    ),
                );
            }
            (Api::MdDialog, "show") => {
                // Material passes each option as a local, and `locals` is one of them.
                let passed = Locals::built_in(&["$scope", "$element"]).with(Locals::built_in(&MATERIAL_OPTIONS));
                let passed = passed.with(self.locals(Some(first)));
                return self.add_dialog(first, passed);
            }
            (Api::NgDialog, "open" | "openConfirm") => {
                return self.add_dialog(first, Locals::built_in(&["$scope", "$element"]));
            }
            (Api::MdPanel, "open" | "create") => {
                let options = if call.args.len() > 1 { second } else { first };
                return self.add_dialog(options, Locals::built_in(&["$scope", "$element", "mdPanelRef"]));
            }
            _ => return self.call_unknown(Value::Unknown, call),
        }
        api.value()
    }

    fn objects_in(&self, value: Value) -> Vec<ObjectId> {
        self.candidates(value).into_iter().filter_map(|value| self.heap.plain(value)).collect()
    }

    /// The keys of an object of locals or resolves.
    pub fn locals(&mut self, given: Option<Held>) -> Locals {
        let mut locals = Locals::default();
        for value in given.map(|given| self.candidates(given.value)).unwrap_or_default() {
            let Some(entries) = self.entries(value) else {
                locals.is_open = true;
                continue;
            };
            for (key, item) in entries {
                // ui-router 1.x also takes a list of `{ token, resolveFn }`.
                let key = match self.heap.array(value) {
                    Some(_) => {
                        item.value.object().and_then(|id| self.field(id, "token").or_else(|| self.field(id, "provide")))
                    }
                    None => Some(key),
                };
                match key.map(Held::name).filter(Name::is_exact) {
                    Some(name) => locals.names.push(name),
                    None => locals.is_open = true,
                }
            }
        }
        locals
    }

    /// Records the functions and service names among resolves.
    fn add_resolves(&mut self, resolve: Option<Held>, locals: &Locals, state: Option<ViewId>, timing: Timing) {
        for object in resolve.map(|resolve| self.objects_in(resolve.value)).unwrap_or_default() {
            for (_, item) in self.entries(Value::Object(object)).unwrap_or_default() {
                let is_list = self
                    .heap
                    .array(item.value)
                    .is_some_and(|array| !array.items.last().is_some_and(|last| self.heap.is_callable(last.value)));
                match item.value {
                    Value::Str(..) if timing == Timing::Later => {
                        self.look_up(item, LookupKind::Service, if state.is_some() { Timing::Guarded } else { timing });
                    }
                    _ if is_list => {}
                    _ => self.add_state_part(Some(item), locals.clone(), state, state.map(|_| StatePart::Resolve)),
                }
            }
        }
    }

    pub fn add_helper(&mut self, given: Option<Held>, locals: Locals, state: Option<ViewId>) {
        self.add_state_part(given, locals, state, None);
    }

    fn add_state_part(&mut self, given: Option<Held>, locals: Locals, state: Option<ViewId>, part: Option<StatePart>) {
        let is_injectable = |value| self.heap.is_callable(value) || self.heap.array(value).is_some();
        if let Some(given) = given.filter(|given| self.candidates(given.value).into_iter().any(is_injectable)) {
            let injectable = self.add_inner_injectable(given, Purpose::ViewHelper);
            self.host.program[injectable].state_part = part;
            self.add_effect(Effect::Invoke { injectable, locals, state, timing: Timing::Later, is_config: false });
        }
    }

    pub fn template(&mut self, inline: Option<Held>, url: Option<Held>) -> Template {
        match (inline.map(|held| held.value), url.map(|held| (held.value, held))) {
            (Some(Value::File(file)), _) | (_, Some((Value::File(file), _))) => Template::File(file),
            (Some(Value::Str(text, _)), _) if let Some(key) = inline.filter(|_| names_template(&text)) => {
                let name = key.name();
                Template::Url(Name { at: name.literal.or(name.at), ..name })
            }
            (Some(Value::Markup(at) | Value::Str(_, Some(at))), _) => Template::Inline(at),
            (_, Some((Value::Str(..), url))) => Template::Url(url.name()),
            (None, Some((_, url))) => self.built_url(url),
            (None, None) => Template::None,
            _ => match inline.map(|given| self.built_url(self.split_annotation(given).1)) {
                Some(Template::Url(url)) if url.text != Name::ANY => Template::Url(url),
                _ => Template::Unknown,
            },
        }
    }

    /// The controller that a value names or is, and the alias in `Name as alias`.
    fn controller(&mut self, given: Held) -> (Controller, Option<Name>) {
        let value = self.built(self.narrowed(given.value));
        if self.candidates(value).into_iter().any(|value| value.object().is_some()) {
            return (Controller::Inline(self.add_inner_injectable(value.at(given.at), Purpose::Controller)), None);
        }
        let name = value.at(given.at).name();
        self.host.understood.extend(name.literal);
        let mut words = name.text.split_whitespace();
        let text = words.next().filter(|&word| word != "@").unwrap_or(Name::ANY).into();
        (Controller::Named(Name { text, ..name }), words.nth(1).map(|alias| Name { text: alias.into(), ..name }))
    }

    /// Reads what all definitions have in common.
    pub fn read_view(&mut self, kind: ViewKind, definition: ObjectId, locals: Locals) -> View {
        self.note_options(kind, definition);
        let given = self.field(definition, "controller").filter(|given| given.value.truth() != Some(false));
        let (mut controller, alias) = given.map_or((Controller::None, None), |given| self.controller(given));
        if let Some(provider) = self.field(definition, "controllerProvider").filter(|_| given.is_none()) {
            controller = Controller::Named(Value::Unknown.at(provider.at).name());
        }
        let named = |machine: &mut Self, key| {
            machine.field(definition, key).filter(|held| matches!(held.value, Value::Str(..))).map(Held::name)
        };
        if let Some(component) = named(self, "component").filter(|_| !matches!(kind, ViewKind::Directive(_))) {
            controller = Controller::Component(component);
        }
        let alias = named(self, "controllerAs").or(alias);
        let (inline, url) = (self.field(definition, "template"), self.field(definition, "templateUrl"));
        let template = self.template(inline, url);
        let is_guess = !self.is_judged(self.heap[definition].at.file);
        View {
            kind,
            at: self.heap[definition].at,
            controller,
            alias,
            template,
            locals,
            directive: None,
            is_guess,
            is_for_tests: self.host.is_running_tests,
        }
    }

    pub fn add_view(&mut self, view: View) -> ViewId {
        let id = ViewId(self.host.program.views.len() as u32);
        self.host.program.views.push(view);

        self.add_effect(Effect::View(id));
        id
    }

    /// `choices` are all the objects that the options may be.
    fn add_defined_view(&mut self, view: View, definition: ObjectId, choices: &[ObjectId]) -> ViewId {
        let id = self.add_view(view);
        self.host.definitions.push((id, definition));
        self.host.conditional_views.extend((self.task.conditions > 0 || choices.len() > 1).then_some(id));
        id
    }

    fn add_manual_view(&mut self, given: Held, locals: Locals, at: Loc) {
        let (candidates, is_guess) =
            (self.candidates(given.value), self.task.tries > 0 || !self.is_judged(self.here.file));
        for &value in &candidates {
            let (controller, alias) = self.controller(value.at(given.at));
            let (kind, template, is_guess) = (ViewKind::Manual, Template::None, is_guess || candidates.len() > 1);
            self.add_view(View {
                kind,
                at,
                controller,
                alias,
                template,
                locals: locals.clone(),
                directive: None,
                is_guess,
                is_for_tests: self.host.is_running_tests,
            });
        }
    }

    fn add_route(&mut self, route: Held) {
        let choices = self.objects_in(route.value);
        for &definition in &choices {
            let resolve = self.field(definition, "resolve");
            let locals = Locals::built_in(&["$scope", "$template"]).with(self.locals(resolve));
            let view = self.read_view(ViewKind::Route, definition, locals);
            self.add_defined_view(view, definition, &choices);
            self.add_resolves(resolve, &Locals::default(), None, Timing::Later);
            let redirect = self.field(definition, "resolveRedirectTo");
            self.add_helper(redirect, Locals::default(), None);
        }
    }

    fn add_dialog(&mut self, options: Held, passed: Locals) -> Value {
        let choices = self.objects_in(options.value);
        for &definition in &choices {
            let (resolve, given) = (self.field(definition, "resolve"), self.field(definition, "locals"));
            let locals = passed.clone().with(self.locals(resolve)).with(self.locals(given));
            let view = self.read_view(ViewKind::Dialog, definition, locals);
            self.add_defined_view(view, definition, &choices);
            // With ui-router loaded, ui-bootstrap lets resolves inject each other.
            let siblings = self.locals(resolve);
            self.add_resolves(resolve, &siblings, None, Timing::Guarded);
        }
        Value::Unknown
    }

    /// An object with a `controller` that reached nothing we know may be any kind of view.
    pub fn add_guessed_view(&mut self, definition: ObjectId) {
        let mut locals = Locals { is_open: true, ..Locals::built_in(&["$scope"]) };
        for key in ["resolve", "locals", "inputs"] {
            let given = self.field(definition, key);
            locals = locals.with(self.locals(given));
        }
        let view = self.read_view(ViewKind::Dialog, definition, locals);
        self.add_view(View { is_guess: true, ..view });
    }

    pub fn add_state(&mut self, name: Option<Held>, state: Value, outer: Option<Name>, is_guess: bool) {
        const COST: usize = 200;
        self.note_unread_state(name, state);
        let choices = self.objects_in(state);
        for &definition in &choices {
            let given = name.or_else(|| self.field(definition, "name"));
            let mut name = given.unwrap_or(Value::Unknown.at(self.heap[definition].at)).name();
            let explicit = self.field(definition, "parent").map(|parent| match self.heap.plain(parent.value) {
                Some(_) => self.get(parent.value, "name".into()).at(parent.at).name(),
                None => parent.name(),
            });
            if let Some(outer) = outer.filter(|outer| !name.text.starts_with(&format!("{}.", outer.text))) {
                name = Name { text: format!("{}.{}", outer.text, name.text).into(), literal: None, ..name };
            }
            let dotted = name.text.rsplit_once('.').map(|(parent, _)| Name::built_in(parent));
            let unknown = (!name.is_exact()).then(|| Name::built_in(Name::ANY));
            let parent = explicit.filter(Name::is_exact).or(dotted).or(explicit).or(unknown);
            self.note_state(given, name, parent, definition, is_guess);
            let resolve = self.field(definition, "resolve");
            let shared = Locals { is_open: is_guess, ..Locals::built_in(&STATE_LOCALS) };
            let locals = shared.with(self.locals(resolve));
            let mut view = self.read_view(ViewKind::State { name, parent }, definition, locals);
            let views = self.field(definition, "views").filter(|views| views.value.object().is_some());
            view.is_guess |= is_guess || views.is_some();
            let id = self.add_defined_view(view, definition, &choices);
            self.add_state_helpers(definition, id);
            for (_, entry) in views.and_then(|views| self.entries(views.value)).unwrap_or_default() {
                self.add_state_view(entry, id, is_guess);
            }
            let children = self.field(definition, "children").and_then(|children| self.entries(children.value));
            for (_, child) in children.unwrap_or_default() {
                if self.spend(COST) {
                    crate::stack::with_room(|| self.add_state(None, child.value, Some(name), is_guess));
                }
            }
        }
    }

    fn add_state_view(&mut self, entry: Held, state: ViewId, is_guess: bool) {
        let kind = ViewKind::StateView(state);
        if entry.value.exact().is_some() {
            let (controller, template, locals) =
                (Controller::Component(entry.name()), Template::None, Locals::default());
            self.add_view(View {
                kind,
                at: entry.at,
                controller,
                alias: None,
                template,
                locals,
                directive: None,
                is_guess,
                is_for_tests: self.host.is_running_tests,
            });
        }
        for definition in self.objects_in(entry.value) {
            let resolve = self.field(definition, "resolve");
            let locals = self.locals(resolve);
            let view = self.read_view(kind, definition, locals);
            let id = self.add_view(View { is_guess: is_guess || view.is_guess, ..view });
            self.add_state_helpers(definition, id);
        }
    }

    fn add_state_helpers(&mut self, definition: ObjectId, view: ViewId) {
        let resolve = self.field(definition, "resolve");
        self.add_resolves(resolve, &Locals::default(), Some(view), Timing::Later);
        for key in ["controllerProvider", "templateProvider", "componentProvider", "onEnter", "onExit", "onRetain"] {
            let helper = self.field(definition, key);
            let locals = Locals::built_in(&["params"][..usize::from(key == "templateProvider")]);
            let next = InjectableId(self.host.jobs.len() as u32);
            self.add_state_part(helper, locals, Some(view), key.ends_with("Provider").then_some(StatePart::Provider));
            let is_added = key == "templateProvider" && self.host.jobs.len() > next.0 as usize;
            if let Some(helper) = helper.filter(|_| is_added && self.host.program[view].template == Template::None) {
                self.host.program[view].template = self.provided_template(next, helper);
            }
        }
        let params = self.field(definition, "params").and_then(|params| self.entries(params.value));
        for (_, param) in params.unwrap_or_default() {
            let default = self.heap.plain(param.value).map_or(Some(param), |id| self.field(id, "value"));
            let is_function = |held: &Held| {
                let last = self.heap.array(held.value).map_or(Some(held), |array| array.items.last());
                last.is_some_and(|last| self.heap.is_callable(last.value))
            };
            self.add_helper(default.filter(is_function), Locals::default(), None);
        }
    }

    /// Remembers an object, array or function that may prove to be a view or an injectable.
    pub fn note_object(&mut self, object: ObjectId) {
        let is_telling = |key: Ustr| key == "controller" || key == "$inject";
        let is_noted = match &self.heap[object].kind {
            Kind::Array(array) => {
                let function = array
                    .items
                    .last()
                    .filter(|last| self.heap.is_callable(last.value) && array.items[0].value.exact().is_some());
                self.host.annotating_arrays.extend(function.and_then(|it| it.value.object()).map(|it| (it, object)));
                self.looks_annotated(&array.items)
            }
            Kind::Function(it) if self.script(it.function.file)[it.function.id].mark == Some(Mark::Inject) => true,
            _ => self.heap[object].properties().iter().any(|property| is_telling(property.key)),
        };
        self.host.noted.extend(is_noted.then_some(object));
    }

    fn looks_annotated(&self, items: &[Held]) -> bool {
        let Some((last, tokens)) = items.split_last() else { return false };
        let Some(closure) = self.heap.closure(last.value) else { return false };
        let is_literal = |token: &Held| matches!(self.script(token.at.file)[token.at.node], Node::Str(_));
        let params = self.script(closure.function.file)[closure.function.id].params.len();
        !tokens.is_empty() && tokens.len() == params && tokens.iter().all(is_literal)
    }
}
