//! The definitions of directives and components.

use super::api::Api;
use super::wiring::Machine;
use crate::eval::{Call, Held, Kind, ObjectId, Property, Value};
use crate::model::{
    Binding, Directive, DirectiveScope, Hook, HookRole, Locals, Name, Options, Recipe, RegistrationId, ViewId, ViewKind,
};

impl Machine<'_> {
    pub fn read_directive(&mut self, registration: RegistrationId, given: Held) {
        let is_component = self.host.program[registration].recipe == Recipe::Component;
        let candidates = self.candidates(given.value);
        for &value in &candidates {
            let Some(id) = value.object() else { continue };
            // A factory may return just the link function; a component may be a class with static fields.
            let is_link = self.heap.is_callable(value) && !is_component;
            let definition = if is_link { self.new_object(given.at) } else { id };
            let locals = Locals::built_in(&["$scope", "$element", "$attrs", "$transclude"]);
            let mut view = self.read_view(ViewKind::Directive(registration), definition, locals);
            let directive = self.directive(definition, is_component);
            view.directive = Some(Directive { is_certain: directive.is_certain && candidates.len() == 1, ..directive });
            if is_component {
                view.alias.get_or_insert(Name::built_in("$ctrl"));
                for key in ["template", "templateUrl"] {
                    let helper = self.field(definition, key);
                    self.add_helper(helper, Locals::built_in(&["$element", "$attrs"]), None);
                }
            }
            let view = self.add_view(view);
            self.host.program[registration].view.get_or_insert(view);
            if self.is_judged(given.at.file) && !is_component {
                self.run_links(view, definition, is_link.then_some(value.at(given.at)));
            }
        }
    }

    /// The definition that `react2angular(Component, names)` gives: each name is a one-way binding.
    pub fn wrap_react_component(&mut self, call: Call) -> Value {
        let (definition, bindings) = (self.new_object(call.at), self.new_object(call.at));
        let names = match self.narrowed(call.arg(1).value) {
            list if list.is_nullish() => None,
            list => self.entries(list),
        };
        self.heap[bindings].is_open = names.is_none();
        for (_, name) in names.unwrap_or_default() {
            self.set_member(Value::Object(bindings), name, Value::text("<").at(name.at));
        }
        self.set(definition, "bindings".into(), call.at, Value::Object(bindings).at(call.at));
        self.escape(call.arg(0).value);
        Value::Object(definition)
    }

    fn directive(&mut self, definition: ObjectId, is_component: bool) -> Directive {
        let mut is_certain = true;
        let mut option = |machine: &mut Self, key: &str| {
            let is_ignored = is_component && !matches!(key, "template" | "templateUrl" | "transclude");
            let given = machine.field(definition, key).filter(|_| !is_ignored);
            let value = given.map_or(Value::Undefined, |given| given.value);
            // An option that only one branch sets looks like one that is always set.
            let is_either = |it: Property| matches!(it.held.value, Value::Either(_));
            let is_unsure = value.truth().is_none() || machine.heap.find(definition, key.into()).is_some_and(is_either);
            is_certain &= given.is_none() || !is_unsure || key.starts_with("template");
            value
        };
        let [multi, restrict, scope, bound, transclude, terminal, replace, priority, compile, shares, inline, url] = [
            "multiElement",
            "restrict",
            "scope",
            "bindToController",
            "transclude",
            "terminal",
            "replace",
            "priority",
            "compile",
            "$$tlb",
            "template",
            "templateUrl",
        ]
        .map(|key| option(self, key));
        let is_set = |value: Value| value.truth() == Some(true);
        let is_of_1_2 = self.host.program.angular_minor < 3;
        let mut directive = Directive {
            restrict: match restrict {
                _ if is_component => "E".into(),
                Value::Undefined if is_of_1_2 => "A".into(),
                Value::Undefined => "EA".into(),
                _ => restrict.exact().unwrap_or("EACM".into()),
            },
            scope: match scope {
                Value::Object(_) => DirectiveScope::Isolate,
                _ if is_component => DirectiveScope::Isolate,
                Value::Bool(true) => DirectiveScope::Child,
                _ => DirectiveScope::Shared,
            },
            transcludes: is_set(transclude),
            transcludes_element: transclude.exact().is_some_and(|text| text == "element"),
            transcludes_alone: is_set(transclude) && !is_set(shares),
            priority: if let Value::Number(priority) = priority { priority } else { 0 },
            is_terminal: is_set(terminal),
            has_template: is_set(inline) || is_set(url),
            may_fetch_template: url.truth() != Some(false),
            is_multi_element: multi.truth() != Some(false) || is_of_1_2,
            replaces: is_set(replace),
            has_compile: is_set(compile) || self.heap.is_callable(inline) && !is_component,
            controller_name: self
                .field(definition, "name")
                .filter(|it| !is_component && it.value != Value::Unknown)
                .map(Held::name),
            is_certain,
            ..Directive::default()
        };
        let slots = self.entries(transclude).unwrap_or_default().into_iter().filter_map(|(_, it)| it.value.exact());
        directive.slots = slots.map(|selector| selector.trim_start_matches('?').into()).collect();
        self.read_requirements(definition, &mut directive);
        let has_controller = is_component || self.field(definition, "controller").is_some();
        let binds_required = has_controller && (is_component || is_set(bound)) && !directive.required_as.is_empty();
        let link = self.field(definition, "link").filter(|_| !is_component && !is_set(compile));
        directive.seeks_required = binds_required || link.is_some_and(|link| self.heap.is_callable(link.value));
        if is_component {
            let bindings = self.field(definition, "bindings").map_or(Value::Undefined, |given| given.value);
            self.read_bindings(bindings, true, &mut directive);
        } else {
            self.read_bindings(scope, bound == Value::Bool(true), &mut directive);
            self.read_bindings(bound, true, &mut directive);
        }
        directive
    }

    fn read_bindings(&mut self, list: Value, on_controller: bool, directive: &mut Directive) {
        let entries = self.entries(list);
        directive.has_more_bindings |= entries.is_none() && !matches!(list, Value::Undefined | Value::Bool(_));
        for (key, value) in entries.unwrap_or_default() {
            match key.value.exact() {
                Some(_) => {
                    directive.bindings.push(Binding { name: key.name(), definition: value.name(), on_controller })
                }
                None => directive.has_more_bindings = true,
            }
        }
    }

    fn read_requirements(&mut self, definition: ObjectId, directive: &mut Directive) {
        let Some(given) = self.field(definition, "require") else { return };
        let Some(entries) = self.entries(given.value) else { return directive.requires.push(given.name()) };
        for (key, value) in entries {
            let mut required = value.name();
            if let Some(key_text) = key.value.exact() {
                directive.required_as.push(key.name());
                if required.text.trim_start_matches(['^', '?']).is_empty() {
                    required.text = format!("{}{key_text}", required.text).into();
                }
            }
            directive.requires.push(required);
        }
    }

    /// Records the keys of a definition, which a rule holds against the options that there are.
    pub fn note_options(&mut self, kind: ViewKind, definition: ObjectId) {
        let object = &self.heap[definition];
        if self.is_judged(object.at.file) && !self.host.is_running_tests {
            let name = |it: &Property| Name { text: it.key, at: Some(it.key_at), literal: Some(it.key_at) };
            self.host.program.options.push(Options { kind, keys: object.properties().iter().map(name).collect() });
        }
    }

    /// A method of the element that a compile function gets. All but those known to keep its content may drop that.
    pub fn call_compiled_element(&mut self, method: &str, call: Call) -> Value {
        self.call_unknown(Value::Unknown, call);
        match method {
            "html" | "text" if call.args.is_empty() => {}
            "hasClass" | "getAttribute" | "setAttribute" | "clone" => {}
            "attr" | "css" | "data" if call.args.len() < 2 => {}
            "attr" | "css" | "data" | "addClass" | "removeClass" | "toggleClass" | "removeAttr" | "on" | "bind"
            | "append" | "prepend" | "find" | "children" | "contents" | "eq" => return Api::CompiledElement.value(),
            _ => self.note_content_may_go(),
        }
        Value::Unknown
    }

    pub fn note_content_may_go(&mut self) {
        if let Some(view) = self.host.compiling {
            self.host.program[view].directive.iter_mut().for_each(|it| it.may_drop_content = true);
        }
    }

    fn note_hook(&mut self, view: ViewId, role: HookRole, given: Value) {
        let code = |value: Value| match value.object().map(|id| &self.heap[id].kind) {
            Some(Kind::Bound(bound)) if bound.args.is_empty() => self.heap.closure(bound.target),
            _ => self.heap.closure(value),
        };
        let candidates = if given == Value::Unknown { vec![given] } else { self.candidates(given).to_vec() };
        let functions = candidates.into_iter().filter(|it| it.is_opaque() || self.heap.is_callable(*it));
        let hooks: Vec<_> = functions.map(|it| Hook { role, function: code(it).map(|code| code.function) }).collect();
        self.host.program[view].directive.get_or_insert_default().hooks.extend(hooks);
    }

    /// Runs the link functions, and notes which they are.
    fn run_links(&mut self, view: ViewId, definition: ObjectId, only: Option<Held>) {
        let at = self.heap[definition].at;
        let (scope, unknown) = (self.new_object(at), Value::Unknown.at(at));
        self.heap[scope].is_open = true;
        let stage = std::mem::replace(&mut self.task.stage, crate::eval::Stage::Deferred);
        let run = |machine: &mut Self, function: Value, first: Held| {
            let call = Call { this: Value::Object(definition), args: &[first, unknown, unknown, unknown, unknown], at };
            match machine.heap.closure(function).and(function.object()) {
                Some(function) => machine.enter(function, call.this, Some(call.args), at).unwrap_or(Value::Unknown),
                None => Value::Unknown,
            }
        };
        let link = match (only.or_else(|| self.field(definition, "link")), self.field(definition, "compile")) {
            (_, Some(compile)) if self.heap.is_callable(compile.value) => {
                self.note_hook(view, HookRole::Compile, compile.value);
                let outer = self.host.compiling.replace(view);
                let link = run(self, compile.value, Api::CompiledElement.value().at(at));
                self.host.compiling = outer;
                link
            }
            (link, _) => link.map_or(Value::Undefined, |link| link.value),
        };
        let template = self.field(definition, "template").into_iter().chain(self.field(definition, "templateUrl"));
        for function in template.map(|it| it.value).filter(|&it| self.heap.is_callable(it)).collect::<Vec<_>>() {
            self.note_hook(view, HookRole::Compile, function);
        }
        let phases = self.heap.plain(link).map(|_| ["pre", "post"].map(|phase| self.get(link, phase.into())));
        for function in phases.unwrap_or([link, Value::Undefined]) {
            self.note_hook(view, HookRole::Link, function);
            let is_linked = self.heap.is_callable(function);
            self.host.program[view].directive.iter_mut().for_each(|it| it.seeks_required |= is_linked);
            run(self, function, Value::Object(scope).at(at));
        }
        self.task.stage = stage;
    }
}
