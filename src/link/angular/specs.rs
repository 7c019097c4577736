//! Test suites and ngMock.

use crate::link::eval::heap::Array;
use crate::link::eval::{Call, Host, Machine, Value};
use crate::link::*;

impl Machine<'_> {
    pub fn call_spec(&mut self, host: Host, method: &str, call: Call) -> Value {
        let current = SuiteId(self.wiring.suite);
        // Source may import a test's set-up.
        let is_test =
            self.wiring.is_running_tests || self.project.sources.get(self.here.file).role == crate::sources::Role::Test;
        match host {
            _ if !is_test && host != Host::Module || !matches!(method, "" | "only") => {
                return self.call_unknown(Value::Unknown, call);
            }
            Host::Module => self.load_in_spec(current, call),
            Host::Inject => {
                for &given in call.args {
                    let spec = self.add_injectable(given, Purpose::Spec, None);
                    self.wiring.program[current].specs.push(spec);
                }
            }
            _ => {
                if host != Host::SpecHook {
                    self.wiring.suite = self.wiring.program.suites.len() as u32;
                    self.wiring.program.suites.push(Suite { parent: Some(current), is_leaf: true, ..Suite::default() });
                }
                // Hooks run again and again, in any state.
                let body = call.args.iter().find(|arg| self.heap.closure(arg.value).is_some());
                match body.and_then(|body| body.value.object()) {
                    Some(body) if self.pay_for_call() => {
                        let is_thorough = std::mem::replace(&mut self.task.is_thorough, host != Host::Spec);
                        let _ = self.maybe(|machine| machine.enter(body, Value::Unknown, None, call.at));
                        self.task.is_thorough = is_thorough;
                    }
                    // A hook that is not run may load any module.
                    Some(_) if host == Host::SpecHook => {
                        self.load_in_spec(current, Call { args: &[Value::Unknown.at(call.at)], ..call });
                    }
                    _ => {}
                }
                self.wiring.suite = current.0;
            }
        }
        Value::Unknown
    }

    fn load_in_spec(&mut self, suite: SuiteId, call: Call) {
        let mut list = Array::default();
        for &arg in call.args {
            if self.heap.plain(arg.value).is_some() {
                let values = self.register(Recipe::Value, None, Call { args: &[arg], ..call });
                self.wiring.program[suite].registrations.extend(values);
            } else {
                list.items.push(arg);
            }
        }
        let (names, configs) = self.read_module_list(&list);
        names.iter().for_each(|name| self.supply_module(name.text));
        let mut above = self.wiring.program[suite].parent;
        while let Some(outer) = above {
            self.wiring.program[outer].is_leaf = false;
            above = self.wiring.program[outer].parent;
        }
        self.wiring.program[suite].modules.extend(names);
        self.wiring.program[suite].configs.extend(configs.into_iter().map(|(_, config)| config));
    }
}
