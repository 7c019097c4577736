//! Hands each of the evaluator's questions to the file that knows the answer.

use std::sync::LazyLock;

use ustr::{Ustr, UstrMap, UstrSet};

use super::api::Api;
use super::events::forwards_event;
use super::wiring::{Machine, Wiring};
use crate::eval::{Builtin, Call, Event, Handle, Held, Host, ObjectId, Outcome, Value};
use crate::libraries::packages;
use crate::model::ModuleId;
use crate::sources::FileId;
use crate::syntax::{NodeId, Script};

impl Host for Wiring {
    fn global(name: &str) -> Option<Handle> {
        Api::global(name).map(Api::handle)
    }

    fn type_of(handle: Handle) -> Option<&'static str> {
        (Api::of(handle) == Api::Angular).then_some("object")
    }

    fn parameter(machine: &mut Machine, function: ObjectId, index: usize, name: Ustr) -> Option<Value> {
        let name = machine.written_token(function, index).map_or(Some(name), Value::exact)?;
        let api = name.starts_with('$').then(|| Api::injected_as(&name))??;
        Some(if api == Api::Injector { Api::SomeInjector } else { api }.value())
    }

    fn member(machine: &mut Machine, handle: Handle, key: Ustr) -> Value {
        let api = Api::of(handle);
        if api != Api::Angular && matches!(key.as_str(), "call" | "apply" | "bind") {
            return Value::Builtin(Builtin::Prototype, Some(key));
        }
        machine.host.added_members.get(&(api, key)).copied().unwrap_or_else(|| api.member(key))
    }

    fn set_member(machine: &mut Machine, handle: Handle, key: Ustr, held: Held) {
        let is_own = machine.is_judged(machine.here.file);
        match Api::of(handle) {
            // A shim around `angular.module` usually lifts its rules of order.
            Api::Angular if key == "module" => machine.host.is_module_shimmed |= is_own,
            Api::Angular if key == "bootstrap" || !is_own => {}
            api if api == Api::Angular || api.is_for_specs() => {
                _ = machine.host.added_members.insert((api, key), held.value)
            }
            api => machine.assign_api(api, key, held),
        }
    }

    fn call(machine: &mut Machine, handle: Handle, method: &str, call: Call) -> Outcome {
        Ok(match Api::of(handle) {
            Api::Angular => return machine.call_angular(method, call),
            Api::Module(module) => machine.call_module(module, method, call),
            Api::Mock => machine.call_unknown(Value::Unknown, call),
            api if api.is_for_specs() => machine.call_spec(api, method, call),
            api => machine.call_api(api, method, call),
        })
    }

    fn call_unknown_method(machine: &mut Machine, callee: Value, method: Ustr, call: Call) -> Value {
        machine.note_event(method, call);
        machine.call_unknown_method(callee, method, call)
    }

    fn object_member(machine: &mut Machine, object: u32, key: Ustr) -> Option<Value> {
        machine.module_member(ModuleId(object), key)
    }

    fn set_object_member(machine: &mut Machine, object: u32, key: Ustr, held: Held) -> bool {
        machine.keeps_module_member(ModuleId(object), key, held)
    }

    fn build(machine: &mut Machine, name: Ustr) -> Value {
        machine.build_service(name)
    }

    fn load_package(machine: &mut Machine, from: FileId, name: Ustr, source: Ustr) -> Option<FileId> {
        machine.load_package(from, name, source);
        *machine.host.loaded_packages.get(&source)?
    }

    fn package_member(machine: &mut Machine, package: Ustr, key: Ustr) -> Value {
        machine.package_member(package, key)
    }

    fn unread_package(_: &mut Machine, name: Ustr, _: Ustr) -> Value {
        Api::of_package(&name).map_or(Value::Package(name), Api::value)
    }

    /// A package that is given AngularJS makes its module with it, and returns that or its name.
    fn call_package(machine: &mut Machine, package: Ustr, call: Call) -> Value {
        let result = machine.call_unknown(Value::Package(package), call);
        if call.arg(0).value == Api::Angular.value() { Value::Package(package) } else { result }
    }

    fn free_name(_: &mut Machine, name: Ustr) -> Value {
        static MAKERS: LazyLock<UstrMap<Ustr>> = LazyLock::new(|| {
            packages().iter().filter_map(|package| Some((package.maker?.0.into(), package.name.into()))).collect()
        });
        // Whatever takes such a path reads it from the file's own folder.
        if name == "__dirname" {
            return Value::text(".");
        }
        MAKERS.get(&name).map_or(Value::Foreign, |&package| Value::Package(package))
    }

    fn observe(machine: &mut Machine, event: Event) {
        match event {
            Event::Made(object) => machine.note_object(object),
            Event::PropertySet(object, key) if key == "$inject" || key == "controller" => {
                machine.host.noted.push(object)
            }
            Event::PropertySet(..) => {}
            Event::ForeignWrite { holder, key, value } => {
                machine.note_foreign_write(holder.is_some_and(|holder| holder == "resolve"), key, value)
            }
            Event::HandedOver(value) => {
                machine.note_launch_options(value);
                machine.note_angular_providers(value);
                machine.note_handed_over(value)
            }
            Event::Escaped(value) if value == Api::CompiledElement.value() => machine.note_content_may_go(),
            Event::Escaped(_) => {}
            Event::LazyImport(source) => machine.note_lazy(source),
            Event::MissingImport(from, source) => {
                machine.host.absent_imports.insert((from, source));
                machine.note_missing_script(source)
            }
        }
    }

    fn at_top_level<'p>(machine: &mut Machine<'p>, run: impl FnOnce(&mut Machine<'p>)) {
        let suite = std::mem::take(&mut machine.host.suite);
        run(machine);
        machine.host.suite = suite;
    }

    fn recorded(&self) -> usize {
        self.program.registrations.len()
    }

    fn calls_itself(&self, function: ObjectId) -> bool {
        self.injected.contains(&function)
    }

    fn is_telling_word(word: Ustr) -> bool {
        static WORDS: LazyLock<UstrSet> = LazyLock::new(|| {
            let words = "module factory service provider constant controller directive component decorator requires \
                bootstrap $inject $get $injector injector invoke instantiate $controller $provide interceptors inject \
                templateUrl $stateProvider $routeProvider require define";
            words.split_whitespace().map(Ustr::from).collect()
        });
        WORDS.contains(&word)
    }

    fn is_telling_call(script: &Script, callee: NodeId, args: &[NodeId]) -> bool {
        forwards_event(script, callee, args)
    }

    fn is_telling_value(&self, value: Value) -> bool {
        match value {
            Value::Hosted(handle, _) => {
                !Api::of(handle).is_for_specs() && !matches!(Api::of(handle), Api::State | Api::Fs | Api::Path)
            }
            _ => value.exact().is_some_and(|text| self.controller_names.contains(&text)),
        }
    }

    fn is_telling_key(key: Ustr) -> bool {
        matches!(key.as_str(), "controller" | "resolve" | "views" | "templateUrl")
    }
}
