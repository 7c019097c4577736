//! Test suites and ngMock.

use super::api::Api;
use super::wiring::Machine;
use crate::eval::{Array, Call, Value};
use crate::model::{Purpose, Recipe, Suite, SuiteId};
use crate::sources::Role;

impl Machine<'_> {
    pub fn call_spec(&mut self, api: Api, method: &str, call: Call) -> Value {
        let current = SuiteId(self.host.suite);
        // Source may import a test's set-up.
        let is_test = self.host.is_running_tests || self.project.sources.entry(self.here.file).role == Role::Test;
        match api {
            _ if !is_test && api != Api::MockModule || !matches!(method, "" | "only" | "skip") => {
                return self.call_unknown(Value::Unknown, call);
            }
            Api::MockModule => self.load_in_spec(current, call),
            Api::Inject => {
                for &given in call.args {
                    let spec = self.add_injectable(given, Purpose::Spec, None);
                    self.host.program[current].specs.push(spec);
                }
            }
            _ => {
                if api != Api::SpecHook {
                    self.host.suite = self.host.program.suites.len() as u32;
                    self.host.program.suites.push(Suite { parent: Some(current), is_leaf: true, ..Suite::default() });
                }
                // Hooks run again and again, in any state.
                let body = call.args.iter().find(|arg| self.heap.closure(arg.value).is_some());
                match body.and_then(|body| body.value.object()) {
                    Some(body) if self.pay_for_call() => {
                        let is_thorough = std::mem::replace(&mut self.task.is_thorough, api != Api::Spec);
                        let _ = self.maybe(|machine| machine.enter(body, Value::Unknown, None, call.at));
                        self.task.is_thorough = is_thorough;
                    }
                    // A hook that is not run may load any module.
                    Some(_) if api == Api::SpecHook => {
                        self.load_in_spec(current, Call { args: &[Value::Unknown.at(call.at)], ..call });
                    }
                    _ => {}
                }
                self.host.suite = current.0;
            }
        }
        Value::Unknown
    }

    fn load_in_spec(&mut self, suite: SuiteId, call: Call) {
        let mut list = Array::default();
        for &arg in call.args {
            if self.heap.plain(arg.value).is_some() {
                let values = self.register(Recipe::Value, None, Call { args: &[arg], ..call });
                self.host.program[suite].registrations.extend(values);
            } else {
                list.items.push(arg);
            }
        }
        let (names, configs) = self.read_module_list(&list);
        names.iter().for_each(|name| self.supply_module(name.text));
        let mut above = self.host.program[suite].parent;
        while let Some(outer) = above {
            self.host.program[outer].is_leaf = false;
            above = self.host.program[outer].parent;
        }
        self.host.program[suite].modules.extend(names);
        self.host.program[suite].configs.extend(configs.into_iter().map(|(_, config)| config));
    }
}
