//! What the services of AngularJS do with the objects that they are given, and what the catalogue knows of their members.

use std::sync::Arc;

use ustr::Ustr;

use super::Shapes;
use super::calls::{Call, CallId, Caller};
use super::exposure::Exposure;
use super::graph::{Edge, Marks, Slot};
use super::members::{Kind, ObjectId};
use crate::libraries::{LibraryMember, LibraryShape, SCOPE};

impl Shapes {
    /// The name of the object's shape in the catalogue.
    pub fn shape_name(&self, object: ObjectId) -> Option<Ustr> {
        match self[object].kind {
            Kind::Library(shape, None) => Some(shape),
            Kind::Scope(_) => Some(SCOPE.into()),
            _ => None,
        }
    }

    /// In the versions that the apps most likely have. The one with an empty name is a call of the object itself.
    pub fn catalogued(&self, shape: Ustr) -> Arc<[LibraryMember]> {
        let find = || {
            let loaded = self.packages.iter().map(|&package| (package, true));
            let found = LibraryShape::find(&shape, loaded).unwrap_or_default();
            found.public_members().chain(found.call()).copied().collect()
        };
        self.catalogue.entry(shape).or_insert_with(find).clone()
    }

    pub(super) fn catalogued_member(&mut self, object: ObjectId, name: Ustr) -> Option<ObjectId> {
        if self.is_scope(object) && !name.starts_with('$') {
            return None;
        }
        let shape = self.shape_name(object)?;
        match *self.catalogued(shape).iter().find(|member| name == member.name)? {
            LibraryMember { parameters: Some(_), .. } => Some(self.library(&shape, Some(name))),
            // What a scope has besides methods is other scopes.
            _ if self.is_scope(object) => None,
            LibraryMember { gives, .. } => Some(self.library(gives?, None)),
        }
    }

    pub(super) fn call_service(&mut self, shape: Ustr, method: Ustr, call: &Call) {
        let (first, place) = (call.arg(0), call.place);
        match (shape.as_str(), method.as_str()) {
            ("$http", _) => call.args.iter().for_each(|&arg| self.expose(arg, Exposure::Serialised, place)),
            ("$log", _) => return,
            ("$q", "when" | "resolve") => return self.watch(first, Edge::Await(call.result)),
            (":deferred", "resolve" | "reject" | "notify") => return self.let_escape(first),
            ("$timeout" | "$interval", "") => {
                let returned = self.call(first, call.rest(3), place);
                self.let_escape(returned);
            }
            ("$resource", "") => return self.make_resource(call),
            ("$injector", "get") => return self.look_up_service(call),
            ("$injector", "invoke" | "instantiate") => return self.invoke(method == "instantiate", call),
            ("$controller" | "$componentController", "") => return self.make_controller(shape, call),
            _ if self.call_angular_method(&method, call) => return,
            _ => {
                self.hand_named_service(call);
                call.args.iter().for_each(|&arg| self.hand_over(arg, place));
            }
        }
        let gives = self.catalogued(shape).iter().find(|member| method == member.name).and_then(|it| it.gives);
        match gives {
            Some(gives) => {
                let given = self.library(gives, None);
                self.add(call.result, given);
                self.mark(call.result, Marks::INJECTED);
            }
            None => self.copy(self.unknown_in(place.file), call.result),
        }
    }

    /// The methods of promises, scopes and elements, whose names tell what they are. False for any other.
    pub(super) fn call_angular_method(&mut self, method: &str, call: &Call) -> bool {
        let (receiver, place) = (call.receiver(), call.place);
        let unknown = self.unknown_in(place.file);
        match method {
            // A promise is followed as if it were its value.
            "then" | "catch" | "finally" | "success" | "error" if call.method.is_some() => {
                let value = self.new_slot();
                self.watch(receiver, Edge::Await(value));
                for (position, &callback) in call.args.iter().enumerate() {
                    let given = if position == 0 && method == "then" { value } else { unknown };
                    let returned = self.call(callback, &[given, unknown, unknown], place);
                    self.watch(returned, Edge::Await(call.result));
                }
                self.copy(if method == "then" { Slot::NOTHING } else { value }, call.result);
                self.mark(call.result, Marks::PASSED);
            }
            "$watch" | "$watchCollection" | "$watchGroup" | "$eval" | "$evalAsync" | "$apply" | "$applyAsync" => {
                let (value, evaluation) = (self.new_slot(), CallId(self.calls.len() as u32));
                self.calls.push(Call::new(Slot::NOTHING, &[receiver], value, place));
                self.watch(call.arg(0), Edge::Evaluate(evaluation));
                if method.starts_with("$watch") {
                    self.call(call.arg(1), &[value, value, receiver], place);
                } else {
                    self.hand_over(call.arg(1), place);
                    self.copy(value, call.result);
                }
            }
            "$new" => {
                let child = self.new_scope(None, receiver, false);
                self.add(call.result, child);
            }
            "$emit" | "$broadcast" => call.args.iter().for_each(|&arg| self.let_escape(arg)),
            "scope" | "isolateScope" | "controller" | "injector" if call.args.len() < 2 && call.method.is_some() => {
                self.mark(call.result, self.marks(unknown) | Marks::UNTRACED);
            }
            _ => return false,
        }
        true
    }

    /// A scope is given a function to call, or an expression that is not written out. That may do anything to it.
    pub(super) fn evaluate(&mut self, call: CallId, given: Option<ObjectId>, marks: Marks) {
        let call = self.calls[call.0 as usize].clone();
        match given.map(|given| self[given].kind) {
            Some(Kind::Function(function)) => self.enter(function, &call),
            // The value of an attribute, which was exposed where it is written.
            None if !marks.intersects(Marks::PRIMITIVE | Marks::UNKNOWN) => self.mark(call.result, Marks::UNKNOWN),
            _ => {
                self.hand_over(call.arg(0), call.place);
                self.mark(call.result, Marks::UNKNOWN);
            }
        }
    }

    /// A library's provider that is told the name of a service, as of a loader, will use that service's members.
    pub(super) fn hand_named_service(&mut self, call: &Call) {
        let is_provider = |&object: &ObjectId| self.shape_name(object).is_some_and(|shape| shape.ends_with("Provider"));
        let names_route = call.method.is_some_and(|(_, method)| method == "state" || method == "when");
        if let Some(&service) = call.word.and_then(|word| self.wiring.by_name.get(&word))
            && !names_route
            && self.objects(call.receiver()).iter().any(is_provider)
        {
            self.hand_over(service, call.place);
        }
    }

    /// The model has the arguments. The function may stand at the end of an annotation.
    fn invoke(&mut self, constructs: bool, call: &Call) {
        let function = self.new_slot();
        self.watch(call.arg(0), Edge::Flatten(function));
        let (this, caller) = if constructs { (Slot::NOTHING, Caller::New) } else { (call.arg(1), Caller::Code) };
        self.expose(call.arg(if constructs { 1 } else { 2 }), Exposure::Enumerated, call.place);
        self.add_call(Call { this, caller, ..Call::new(function, &[], call.result, call.place) });
    }

    fn make_resource(&mut self, call: &Call) {
        let class = self.new_object(Kind::Resource);
        for action in ["get", "save", "query", "remove", "delete"] {
            self.give(class, action.into(), Slot::UNKNOWN);
        }
        let made = self.slot_of(class);
        self.extend(made, call.arg(2), call.place);
        self.extend(made, if self.wiring.alters_resources { Slot::UNKNOWN } else { Slot::NOTHING }, call.place);
        self.hand_over(call.arg(1), call.place);
        let actions = self.new_slot();
        // The transformers and interceptors among the actions get what the server sends.
        self.watch(call.arg(2), Edge::Values(actions));
        self.hand_over(actions, call.place);
        self.copy(made, call.result);
    }

    pub(super) fn library_service(&mut self, name: Ustr) -> Slot {
        let object = if name == "$window" { self.window } else { self.library(&name, None) };
        self.slot_of(object)
    }

    /// What a name gives in any app, for code of which no injector tells.
    pub(super) fn service_named(&mut self, name: Ustr) -> Option<Slot> {
        let is_of_library = name == "$window" || !self.catalogued(name).is_empty();
        let library = if is_of_library { self.library_service(name) } else { Slot::NOTHING };
        self.services.extend(is_of_library.then_some((name, library)));
        match self.wiring.by_name.get(&name).copied() {
            _ if name == "$rootScope" => Some(self.roots),
            Some(own) => Some(self.either(own, library)),
            None => is_of_library.then_some(library),
        }
    }

    fn look_up_service(&mut self, call: &Call) {
        match call.word.and_then(|name| self.service_named(name)) {
            Some(service) => self.copy(service, call.result),
            None => self.mark(call.result, self.marks(self.unknown_in(call.place.file)) | Marks::UNTRACED),
        }
        self.mark(call.result, Marks::INJECTED);
    }

    fn make_controller(&mut self, service: Ustr, call: &Call) {
        let (locals, place) = (call.arg(1), call.place);
        let name = call.word.and_then(|word| word.split_whitespace().next().map(Ustr::from));
        let by_name = name.and_then(|name| self.wiring.controllers.get(&(service, name)));
        let Some(controllers) = self.wiring.made_at.get(&place).or(by_name).cloned() else {
            self.expose(locals, Exposure::Filled, place);
            let scope = self.probe(locals, "$scope".into(), place);
            self.expose(scope, Exposure::Filled, place);
            self.mark(call.result, Marks::UNTRACED);
            return self.hand_arguments(call);
        };
        self.expose(locals, Exposure::Enumerated, place);
        for (function, tokens) in controllers {
            let args: Vec<_> = tokens.iter().map(|&token| self.probe(locals, token, place)).collect();
            let call = Call { caller: Caller::New, ..Call::new(Slot::NOTHING, &args, call.result, place) };
            self.enter(function, &call);
        }
        self.extend(call.result, call.arg(2), place);
    }
}
