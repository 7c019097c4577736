//! Libraries that call `angular.bootstrap` for the app.

use super::wiring::Machine;
use crate::eval::{Call, Held, ObjectId, Value};
use crate::model::{Effect, Gap, Name, Purpose, Start, Timing};
use crate::sources::Role;

impl Machine<'_> {
    /// `launcher.bootstrap(element, ['app'])`.
    pub fn launch_list(&mut self, call: Call) -> Value {
        if self.project.outline(self.here.file).may_start_hybrid {
            self.add_names_of_upgrade();
        } else {
            self.host.gaps.push(Gap::Escape(call.at));
        }
        self.bootstrap(call)
    }

    /// What ngUpgrade's own modules register.
    fn add_names_of_upgrade(&mut self) {
        let names = ["$$angular", "ng2."].map(|start| Name::built_in(&format!("{start}{}", Name::ANY)));
        self.host.program.external_names.extend(names);
    }

    /// ngUpgrade's `downgradeModule` makes a module that starts Angular, and gives its name.
    pub fn downgrade_module(&mut self, call: Call) -> Value {
        const NAME: &str = "$$UpgradeModule.lazy";
        self.call_unknown(Value::Unknown, call);
        self.add_names_of_upgrade();
        self.add_built_in_module(NAME.into());
        Value::text(NAME)
    }

    /// Angular calls `useFactory` with AngularJS's injector, for a provider whose `deps` are `['$injector']`.
    pub fn note_angular_providers(&mut self, options: Held) {
        let providers = self.heap.plain(options.value).and_then(|id| self.heap[id].own("providers".into()));
        let mut pending = Vec::from_iter(providers.map(|list| list.held.value));
        while let Some(value) = pending.pop().filter(|_| self.spend(1)) {
            pending.extend(self.heap.array(value).iter().flat_map(|list| &list.items).map(|item| item.value));
            let Some(provider) = self.heap.plain(value) else { continue };
            let [Some(factory), Some(deps)] = ["useFactory", "deps"].map(|key| self.field(provider, key)) else {
                continue;
            };
            let token = self.heap.array(deps.value).and_then(|list| <[_; 1]>::try_from(&list.items[..]).ok());
            if let Some([token]) = token.filter(|[token]| token.value.exact().is_some_and(|it| it == "$injector")) {
                let annotated = self.array_of(vec![token, factory], deps.at).at(factory.at);
                let id = self.add_injectable(annotated, Purpose::Stray, None);
                self.host.angular_factories.push(id);
            }
        }
    }

    /// They run in the app that is started. Of several hybrids, we cannot tell which asks Angular for what.
    pub fn adopt_angular_factories(&mut self, starts: &[Start]) {
        let roots = starts.iter().filter_map(|start| start.roots.iter().find_map(|it| self.defined_module(it.text)));
        let Some(root) = roots.min().filter(|_| !self.host.angular_factories.is_empty()) else { return };
        let (project, program) = (self.project, &mut self.host.program);
        let scripts = project.sources.listed_where(|it| it.is_script() && it.role == Role::Source);
        let has_several = scripts.filter(|&file| project.outline(file).may_start_hybrid).count() > 1;
        for &id in &self.host.angular_factories {
            program[id].purpose = Purpose::Run;
            program[root].run_blocks.push(id);
            for effect in program[id].effects.iter_mut().filter(|_| has_several) {
                if let Effect::Lookup { timing, .. } = effect {
                    *timing = Timing::Guarded;
                }
            }
        }
    }

    /// angularAMD starts the app, and lets RequireJS add to it later.
    pub fn call_angular_amd(&mut self, method: &str, call: Call) -> Value {
        let first = call.arg(0);
        match method {
            "bootstrap" => {
                self.host.program.lazy_names.get_or_insert_default();
                self.launch(first, Value::Undefined);
            }
            "route" => {}
            _ => return self.call_unknown_method(Value::Unknown, method.into(), call),
        }
        first.value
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
