//! The definitions of directives and components.

use super::wiring::Machine;
use crate::eval::{Call, Held, ObjectId, Value};
use crate::model::{Binding, Directive, DirectiveScope, Locals, Name, Recipe, RegistrationId, ViewId, ViewKind};

impl Machine<'_> {
    pub fn read_directive(&mut self, registration: RegistrationId, given: Held) {
        let is_component = self.host.program[registration].recipe == Recipe::Component;
        for value in self.candidates(given.value) {
            let Some(id) = value.object() else { continue };
            // A factory may return just the link function; a component may be a class with static fields.
            let is_link = self.heap.is_callable(value) && !is_component;
            let definition = if is_link { self.new_object(given.at) } else { id };
            let locals = Locals::built_in(&["$scope", "$element", "$attrs", "$transclude"]);
            let mut view = self.read_view(ViewKind::Directive(registration), definition, locals);
            view.directive = Some(self.directive(definition, is_component));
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

    fn directive(&mut self, definition: ObjectId, is_component: bool) -> Directive {
        let mut field = |key| self.field(definition, key).map(|held| held.value).unwrap_or(Value::Undefined);
        let [restrict, scope, bound, bindings, transclude, terminal] =
            ["restrict", "scope", "bindToController", "bindings", "transclude", "terminal"].map(&mut field);
        let restrict = match restrict {
            _ if is_component => "E".into(),
            Value::Undefined => "EA".into(),
            _ => restrict.exact().unwrap_or("EACM".into()),
        };
        let mut directive = Directive {
            restrict,
            scope: match scope {
                Value::Object(_) => DirectiveScope::Isolate,
                _ if is_component => DirectiveScope::Isolate,
                Value::Bool(true) => DirectiveScope::Child,
                _ => DirectiveScope::Shared,
            },
            transcludes: transclude.truth() == Some(true),
            is_terminal: terminal.truth() == Some(true),
            ..Directive::default()
        };
        let lists = if is_component {
            vec![(bindings, true)]
        } else {
            vec![(scope, bound == Value::Bool(true)), (bound, true)]
        };
        for (list, on_controller) in lists {
            for (key, value) in self.entries(list).unwrap_or_default() {
                if key.value.exact().is_some() {
                    directive.bindings.push(Binding { name: key.name(), definition: value.name(), on_controller });
                }
            }
        }
        directive
    }

    /// Runs the link functions, to see what they put on the scope.
    fn run_links(&mut self, view: ViewId, definition: ObjectId, only: Option<Held>) {
        let at = self.heap[definition].at;
        let (scope, unknown) = (self.new_object(at), Value::Unknown.at(at));
        self.heap[scope].is_open = true;
        self.heap[scope].sight.is_watched = true;
        self.host.link_scopes.push((view, scope));
        let stage = std::mem::replace(&mut self.task.stage, crate::eval::Stage::Deferred);
        let run = |machine: &mut Self, function: Value, first: Held| {
            let call = Call { this: Value::Object(definition), args: &[first, unknown, unknown, unknown, unknown], at };
            match machine.heap.closure(function).and(function.object()) {
                Some(function) => machine.enter(function, call.this, Some(call.args), at).unwrap_or(Value::Unknown),
                None => Value::Unknown,
            }
        };
        let link = match (only.or_else(|| self.field(definition, "link")), self.field(definition, "compile")) {
            (_, Some(compile)) if self.heap.is_callable(compile.value) => run(self, compile.value, unknown),
            (link, _) => link.map_or(Value::Undefined, |link| link.value),
        };
        for function in [link, self.get(link, "pre".into()), self.get(link, "post".into())] {
            run(self, function, Value::Object(scope).at(at));
        }
        self.task.stage = stage;
    }
}
