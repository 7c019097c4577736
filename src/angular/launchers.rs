//! Libraries that call `angular.bootstrap` for the app.

use super::wiring::Machine;
use crate::eval::{Call, Held, ObjectId, Value};
use crate::model::{Gap, Name};

impl Machine<'_> {
    /// `launcher.bootstrap(element, ['app'])`.
    pub fn launch_list(&mut self, call: Call) -> Value {
        let is_hybrid = self.here.script.required_sources().any(|source| source.contains("/upgrade"));
        if is_hybrid {
            // What ngUpgrade's own modules register.
            let names = ["$$angular", "ng2."].map(|start| Name::built_in(&format!("{start}{}", Name::ANY)));
            self.host.program.external_names.extend(names);
        } else {
            self.host.gaps.push(Gap::Escape(call.at));
        }
        self.bootstrap(call)
    }

    /// angular-deferred-bootstrap's `bootstrap({ module, resolve })`, which makes a constant of each resolve.
    pub fn launch_deferred(&mut self, options: ObjectId, call: Call) -> Value {
        let mut holders = vec![options];
        let for_modules = self.field(options, "moduleResolves").and_then(|list| self.entries(list.value));
        holders.extend(for_modules.into_iter().flatten().filter_map(|(_, item)| item.value.object()));
        for holder in holders {
            if let Some(resolve) = self.field(holder, "resolve") {
                let constants = self.keys(resolve).items;
                self.host.program.external_names.extend(constants.into_iter().map(Held::name));
            }
        }
        let settings = self.field(options, "bootstrapConfig").map_or(Value::Undefined, |held| held.value);
        if let Some(module) = self.field(options, "module") {
            self.launch(module, settings);
        }
        self.call_unknown(Value::Unknown, call)
    }

    /// single-spa-angularjs is handed options that name the root module.
    pub fn note_launch_options(&mut self, options: Held) {
        let module = self.heap.plain(options.value).and_then(|id| self.heap[id].own("mainAngularModule".into()));
        if let Some(module) = module.map(|property| property.held) {
            self.launch(module, options.value);
        }
    }

    fn launch(&mut self, module: Held, settings: Value) {
        let at = module.at;
        let args = [Value::Unknown, self.array_of(vec![module], at), settings].map(|value| value.at(at));
        self.bootstrap(Call { this: Value::Undefined, args: &args, at });
    }
}
