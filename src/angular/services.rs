//! The injected services and providers whose methods wire things.

use ustr::Ustr;

use super::api::Api;
use super::wiring::Machine;
use crate::eval::{Call, Held, Kind, Value};
use crate::model::{Effect, Gap, Locals, LookupKind, Purpose, Recipe, Timing};

impl Machine<'_> {
    pub fn service_value(&mut self, name: Ustr, is_config: bool) -> Value {
        let own = self.host.by_key.get(&name).map(|&id| (id, &self.host.program[id]));
        match (Api::injected_as(&name), own) {
            (Some(Api::Injector), _) if is_config => Api::ProviderInjector.value(),
            (_, Some((id, own))) if own.recipe == Recipe::Constant => self.host.given[&id].value,
            // The config phase has no services, so this is the provider of another one.
            (_, Some(_)) if is_config && name.ends_with("Provider") => Value::Unknown,
            (_, Some((_, own))) if own.name.at.is_some_and(|at| self.is_judged(at.file)) => Value::Lazy(name),
            (Some(api), _) => api.value(),
            (None, _) => Value::Lazy(name),
        }
    }

    pub fn call_api(&mut self, api: Api, method: &str, call: Call) -> Value {
        let itself = api.value();
        let recipe = match (api, method) {
            (Api::Provide, _) => Recipe::from_method(method),
            (Api::CompileProvider, "directive" | "component") => Recipe::from_method(method),
            (Api::ControllerProvider, "register") => Some(Recipe::Controller),
            (Api::FilterProvider, "register") => Some(Recipe::Filter),
            (Api::AnimateProvider, "register") => Some(Recipe::Animation),
            _ => None,
        };
        if let Some(recipe) = recipe {
            for registration in self.register(recipe, None, call) {
                self.add_effect(Effect::Register { registration, timing: self.timing() });
            }
            return itself;
        }
        match (api, method) {
            (Api::Injector | Api::ProviderInjector | Api::SomeInjector, _) => {
                return self.call_injector(api, method, call);
            }
            (Api::Filter, "") => {
                self.look_up(call.arg(0), LookupKind::Filter, self.timing());
                return Value::Unknown;
            }
            (Api::Interceptors, "push" | "unshift") => call.args.iter().for_each(|&arg| self.add_interceptor(arg)),
            (Api::Interceptors, "splice") => call.rest(2).iter().for_each(|&arg| self.add_interceptor(arg)),
            (Api::InterpolateProvider, "startSymbol") if !call.args.is_empty() => {
                self.set_symbol(Some(call.arg(0).value), None)
            }
            (Api::InterpolateProvider, "endSymbol") if !call.args.is_empty() => {
                self.set_symbol(None, Some(call.arg(0).value))
            }
            (Api::ControllerProvider, "allowGlobals") => self.host.program.allows_global_controllers = true,
            (Api::TemplateCache, "put") => {
                let template = self.template(Some(call.arg(1)), None);
                self.host.program.cached_templates.push((call.arg(0).name(), template));
            }
            (Api::State, _) => return self.call_state_service(method, call),
            (Api::FutureStateProvider, "futureState") => return self.note_future_state(call),
            (Api::StateRegistry, "get") => return self.call_state_service(method, call),
            (Api::CompiledElement, _) => return self.call_compiled_element(method, call),
            // The key stands for the template: `template` takes the name of a file for a URL.
            (Api::TemplateCache, "get") => return self.join(call.arg(0).value, Value::Undefined),
            (Api::Fs, "readFileSync") => return self.read_template_file(call),
            (Api::Path, "join" | "resolve") => {
                let parts: Vec<_> = call.args.iter().flat_map(|part| [Value::text("/"), part.value]).skip(1).collect();
                return self.concat(&parts, call.at);
            }
            (Api::DowngradeModule, "") => return self.downgrade_module(call),
            (Api::AngularAmd, _) => return self.call_angular_amd(method, call),
            (Api::React2Angular, "") => return self.wrap_react_component(call),
            (Api::LazyLoad, _) => {
                self.loader.loads_unseen_code = true;
                self.note_lazy(call.arg(0));
                return self.call_unknown(Value::Unknown, call);
            }
            _ => return self.call_view_api(api, method, call),
        }
        itself
    }

    fn set_symbol(&mut self, start: Option<Value>, end: Option<Value>) {
        let old = self.host.interpolation;
        self.host.interpolation = (start.or(old.0), end.or(old.1));
        if let (Some(start), Some(end)) = self.host.interpolation {
            self.host.program.interpolation.push((start.exact(), end.exact()));
            self.host.interpolation = (None, None);
        }
    }

    pub fn assign_api(&mut self, api: Api, key: Ustr, held: Held) {
        match (api, key.as_str()) {
            (Api::HttpProvider, "interceptors") => {
                self.entries(held.value).into_iter().flatten().for_each(|(_, item)| self.add_interceptor(item));
            }
            (Api::CompiledElement, _) => self.note_content_may_go(),
            // A wrapper put in the method's place may add resolves.
            (_, "when" | "state" | "open" | "show") => self.host.program.added_resolves.is_open = true,
            _ => {}
        }
        self.escape(held.value);
    }

    fn add_interceptor(&mut self, given: Held) {
        let timing = if self.timing() == Timing::Now { Timing::WithHttp } else { Timing::Guarded };
        if self.narrowed(given.value).object().is_some() {
            let injectable = self.add_inner_injectable(given, Purpose::Interceptor);
            self.add_effect(Effect::Invoke {
                injectable,
                locals: Locals::default(),
                state: None,
                timing,
                is_config: false,
            });
        } else {
            self.look_up(given, LookupKind::Service, timing);
        }
    }

    pub fn look_up(&mut self, token: Held, kind: LookupKind, timing: Timing) {
        let names = self.names(token);
        let timing = if names.len() > 1 { Timing::Guarded } else { timing };
        for name in names {
            self.add_effect(Effect::Lookup { name, kind, timing });
        }
    }

    fn call_injector(&mut self, api: Api, method: &str, call: Call) -> Value {
        let (first, is_config) = (call.arg(0), api == Api::ProviderInjector);
        let timing = if api == Api::SomeInjector { Timing::Guarded } else { self.timing() };
        match method {
            "get" => {
                self.look_up(first, if is_config { LookupKind::Provider } else { LookupKind::Service }, timing);
                self.looked_up_value(first.name().text, is_config)
            }
            "has" => {
                self.host.tested_names.insert((first.at.file, first.name().text));
                Value::Unknown
            }
            "invoke" | "instantiate" => {
                let constructs = method == "instantiate";
                let (this, given) =
                    if constructs { (Value::Undefined, call.arg(1)) } else { (call.arg(1).value, call.arg(2)) };
                let (injectable, locals) =
                    (self.add_inner_injectable(first, Purpose::Invoked), self.locals(Some(given)));
                self.add_effect(Effect::Invoke { injectable, locals, state: None, timing, is_config });
                if self.host.nested_builds > 20 {
                    return Value::Unknown;
                }
                self.host.nested_builds += 1;
                let result = self.invoke_now(injectable, this, given.value, constructs);
                self.host.nested_builds -= 1;
                result
            }
            "loadNewModules" => {
                self.note_lazy(first);
                Value::Unknown
            }
            _ => Value::Unknown,
        }
    }

    /// Code that is not on disk may register anything on a module or `$provide` that it is given.
    pub fn note_handed_over(&mut self, arg: Held) {
        self.note_state_provider_handed_over(arg);
        let can_register = match self.narrowed(arg.value) {
            Value::Object(id) => matches!(self.heap[id].kind, Kind::Hosted(_)),
            value => value == Api::Provide.value(),
        };
        if can_register && self.is_judged(arg.at.file) && !self.host.is_running_tests {
            self.host.gaps.push(Gap::Escape(arg.at));
        }
    }

    /// Code that changes a route or state that it was handed, as `to.resolve.user = …` does.
    pub fn note_foreign_write(&mut self, is_in_resolve: bool, key: Held, held: Held) {
        if is_in_resolve && key.value.exact().is_some() {
            self.host.program.added_resolves.names.push(key.name());
        } else if key.value.exact().is_some_and(|key| key == "resolve") && self.heap.plain(held.value).is_some() {
            let added = self.locals(Some(held));
            self.host.program.added_resolves.names.extend(added.names);
        }
    }
}
