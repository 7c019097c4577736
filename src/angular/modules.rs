//! `angular.module` and `angular.bootstrap`.

use ustr::Ustr;

use super::api::Api;
use super::wiring::{Machine, ModuleState};
use crate::eval::{Array, Builtin, Call, Exit, Held, Kind, Outcome, Stage, Value};
use crate::model::{ConfigBlock, InjectableId, Module, ModuleId, Name, Purpose, Recipe, Redefinition, Start, Timing};
use crate::sources::{Loc, Role};

impl Machine<'_> {
    pub fn call_angular(&mut self, method: &str, call: Call) -> Outcome {
        match method {
            "module" => {
                let mut handles = Vec::new();
                // The name is used as a key, so a list of one stands for its item.
                let list = self.heap.array(call.arg(0).value).filter(|it| !it.is_approximate && it.items.len() == 1);
                let names = self.names(list.map_or(call.arg(0), |list| list.items[0]));
                for &name in &names {
                    let handle = |machine: &mut Self| machine.module_handle(name, call);
                    handles.push(if names.len() == 1 {
                        handle(self)?
                    } else {
                        self.maybe(handle).unwrap_or(Value::Unknown)
                    });
                }
                Ok(self.join_all(handles))
            }
            "bootstrap" => Ok(self.bootstrap(call)),
            "injector" => Ok(Api::SomeInjector.value()),
            "bind" => Ok(self.bind(call.arg(1).value, call.arg(0).value, call.rest(2), call.at)),
            // Its other helpers are named and work as Lodash's do.
            _ => self.call_utility(Builtin::Lodash, method, call),
        }
    }

    fn module_handle(&mut self, name: Name, call: Call) -> Outcome {
        let requires = call.arg(1);
        let is_getter = requires.value.truth() == Some(false) || self.is_in_uncalled_code();
        let module =
            if is_getter { self.fetch_module(name, call.at)? } else { Some(self.define_module(name, requires)) };
        let Some(module) = module else { return Ok(Value::Unknown) };
        if call.arg(2).value.truth() != Some(false) {
            self.call_module(module, "config", Call { args: call.rest(2), ..call });
        }
        Ok(Value::Object(self.host.modules[module.0 as usize].object))
    }

    pub fn add_module(&mut self, name: Name, at: Loc) -> ModuleId {
        let id = ModuleId(self.host.program.modules.len() as u32);
        let object = self.heap.add(Kind::Hosted(id.0), at);
        self.host.modules.push(ModuleState { object, requires: Vec::new(), is_read: false });
        self.host.program.module_by_name.insert(name.text, id);
        self.host.program.modules.push(Module {
            name,
            package: None,
            is_version_sure: false,
            is_defined: false,
            is_own: false,
            requires: Vec::new(),
            has_optional_requires: false,
            requires_at: None,
            inline_configs: Vec::new(),
            invoke_queue: Vec::new(),
            config_blocks: Vec::new(),
            run_blocks: Vec::new(),
        });
        id
    }

    pub fn defined_module(&self, name: Ustr) -> Option<ModuleId> {
        let program = &self.host.program;
        program.module_by_name.get(&name).copied().filter(|&module| program[module].is_defined)
    }

    fn fetch_module(&mut self, name: Name, at: Loc) -> Result<Option<ModuleId>, Exit> {
        if !name.is_exact() {
            return Ok(self.fetch_computed_module(name));
        }
        self.host.program.module_uses.push(name);
        if self.defined_module(name.text).is_none() {
            for file in self.host.definers.remove(&name.text).unwrap_or_default() {
                self.run_file(file, false);
            }
            self.supply_module(name.text);
        }
        if let Some(module) = self.defined_module(name.text) {
            return Ok(Some(module));
        }
        if self.task.tries > 0 && !self.host.is_module_shimmed {
            return Err(Exit::Throw);
        }
        if self.host.program.is_ordered && self.is_certain() && !self.host.is_module_shimmed {
            self.host.program.early_getters.push(name);
        }
        // What is registered on it is kept, so that one fault gives one error.
        let known = self.host.program.module_by_name.get(&name.text).copied();
        Ok(Some(known.unwrap_or_else(|| self.add_module(Name::built_in(&name.text), at))))
    }

    /// Names that are computed in the same way are one name. If no part is known, that takes the same expression.
    fn fetch_computed_module(&mut self, name: Name) -> Option<ModuleId> {
        for file in self.host.definers.remove(&Name::ANY.into()).unwrap_or_default() {
            self.run_file(file, false);
        }
        let sources = self.project.sources;
        let written = |name: Name| name.at.map(|at| sources.text(sources.place(at)));
        let module = self.defined_module(name.text)?;
        (name.text != Name::ANY || written(name) == written(self.host.program[module].name)).then_some(module)
    }

    fn define_module(&mut self, name: Name, requires: Held) -> ModuleId {
        let (file, program) = (self.here.file, &self.host.program);
        // A bundle's copy of AngularJS, or a locale file, must not replace what we know of them.
        if matches!(name.text.as_str(), "ng" | "ngLocale") && !self.is_judged(file) {
            return self.add_module(Name::built_in(&Name::ANY.repeat(2)), requires.at);
        }
        let earlier = program.module_by_name.get(&name.text).copied();
        let is_sure = name.is_exact()
            && self.is_certain()
            && !self.host.is_module_shimmed
            && requires.value.truth() == Some(true);
        let at = name.at.unwrap_or(requires.at);
        let mut module = earlier.unwrap_or_else(|| self.add_module(name, at));
        if let Some(earlier) = earlier.filter(|&earlier| self.host.program[earlier].is_defined) {
            let has_no_requires = self.heap.array(requires.value).is_some_and(|list| list.items.is_empty());
            let program = &mut self.host.program;
            let is_after = program.is_ordered
                || program[earlier].name.at.is_some_and(|first| first.file == file && first.file == at.file);
            let is_stand_in = self.host.is_running_tests || self.project.sources.entry(file).role == Role::Test;
            if is_sure && !is_stand_in && !program.copies.contains(&file) {
                program.redefinitions.push(Redefinition { earlier, at, requires_at: requires.at, has_no_requires });
            }
            if !(is_sure && is_after) || is_stand_in {
                let state = &mut self.host.modules[earlier.0 as usize];
                state.requires.push(requires);
                state.is_read &= is_stand_in;
                return earlier;
            }
            module = self.add_module(name, at);
        }
        let is_own = self.project.sources.entry(at.file).role == Role::Source;
        let state = &mut self.host.modules[module.0 as usize];
        state.requires.insert(0, requires);
        state.is_read = false;
        let defined = &mut self.host.program[module];
        (defined.name, defined.is_defined, defined.is_own, defined.requires_at) =
            (name, true, is_own, Some(requires.at));
        module
    }

    pub fn module_member(&mut self, module: ModuleId, key: Ustr) -> Option<Value> {
        match key.as_str() {
            "name" => {
                let name = self.host.program[module].name;
                Some(Value::Str(name.text, name.literal))
            }
            "requires" => {
                let state = &self.host.modules[module.0 as usize];
                let (known, at) =
                    (state.requires.first().map(|held| self.narrowed(held.value)), self.heap[state.object].at);
                known.filter(|&value| self.heap.array(value).is_some()).or_else(|| {
                    let added = self.array_of(Vec::new(), at);
                    self.host.modules[module.0 as usize].requires.insert(0, added.at(at));
                    Some(added)
                })
            }
            "config" | "run" | "info" => Some(Api::Module(module).method(key)),
            _ if Recipe::from_method(&key).is_some() => Some(Api::Module(module).method(key)),
            _ if key.starts_with('_') => Some(Value::Unknown),
            _ => None,
        }
    }

    /// Whether an assignment leaves the module's own member in force. Lazy loaders replace its methods
    /// with ones that do the same.
    pub fn keeps_module_member(&mut self, module: ModuleId, key: Ustr, held: Held) -> bool {
        if key == "requires" {
            self.host.modules[module.0 as usize].requires.insert(0, held);
        }
        key == "requires" || key == "config" || key == "run" || Recipe::from_method(&key).is_some()
    }

    pub fn call_module(&mut self, module: ModuleId, method: &str, call: Call) -> Value {
        // A test's additions to the app's modules exist only while tests run.
        let is_for_specs = self.host.is_running_tests
            && self.host.modules[module.0 as usize].is_read
            && self.host.program[module].is_defined;
        match (method, Recipe::from_method(method)) {
            (_, recipe) if self.is_in_uncalled_code() => {
                let registrations = recipe.map(|recipe| self.register(recipe, Some(module), call));
                self.host.program.uncalled.extend(registrations.into_iter().flatten());
            }
            (_, Some(recipe)) => {
                for registration in self.register(recipe, Some(module), call) {
                    let program = &mut self.host.program;
                    match recipe {
                        _ if is_for_specs => program.suites[0].registrations.push(registration),
                        Recipe::Decorator => program[module].config_blocks.push(ConfigBlock::Decorator(registration)),
                        _ => program[module].invoke_queue.push(registration),
                    }
                }
            }
            ("config", _) => {
                let block = self.add_injectable(call.arg(0), Purpose::Config, None);
                match is_for_specs {
                    true => self.host.program.suites[0].configs.push(block),
                    false => self.host.program[module].config_blocks.push(ConfigBlock::Function(block)),
                }
            }
            ("run", _) => {
                let block = self.add_injectable(call.arg(0), Purpose::Run, None);
                match is_for_specs {
                    true => self.host.program.suites[0].specs.push(block),
                    false => self.host.program[module].run_blocks.push(block),
                }
            }
            _ => {}
        }
        Value::Object(self.host.modules[module.0 as usize].object)
    }

    /// Splits a list of modules into its names and its config functions.
    pub fn read_module_list(&mut self, list: &Array) -> (Vec<Name>, Vec<(usize, InjectableId)>) {
        let (mut names, mut configs) = (Vec::new(), Vec::new());
        for item in &list.items {
            let candidates = self.candidates(item.value);
            for value in if candidates.is_empty() { smallvec::smallvec![Value::Unknown] } else { candidates } {
                let name = match value {
                    Value::Package(package) => self.module_of_package(package),
                    Value::Object(id) if let Kind::Hosted(module) = self.heap[id].kind => {
                        self.host.program[ModuleId(module)].name.text
                    }
                    Value::Object(_) if self.heap.is_callable(value) || self.heap.array(value).is_some() => {
                        configs.push((names.len(), self.add_injectable(value.at(item.at), Purpose::Config, None)));
                        continue;
                    }
                    _ => value.at(item.at).name().text,
                };
                names.push(Name { text: name, ..value.at(item.at).name() });
            }
        }
        let uses = names.iter().filter(|name| name.is_exact()).copied();
        self.host.program.module_uses.extend(uses);
        (names, configs)
    }

    /// Reads the requires of the modules that have not been read, and supplies the modules that they name.
    pub fn read_requires(&mut self) {
        let mut index = 0;
        while let Some(state) = self.host.modules.get_mut(index) {
            let module = ModuleId(index as u32);
            index += 1;
            if std::mem::replace(&mut state.is_read, true) {
                continue;
            }
            let (lists, mut all) = (state.requires.clone(), Array::default());
            self.task.fuel = i64::from(i32::MAX);
            lists.iter().for_each(|&list| self.append_items(&mut all, list));
            let is_optional = all.is_approximate || all.items.iter().any(|item| matches!(item.value, Value::Either(_)));
            let (mut names, configs) = self.read_module_list(&all);
            let mut seen = ustr::UstrSet::default();
            names.retain(|name| seen.insert(name.text) || lists.len() == 1);
            names.iter().for_each(|name| self.supply_module(name.text));
            let read = &mut self.host.program[module];
            read.requires.retain(|known| names.iter().all(|name| name.text != known.text));
            read.requires.extend(names);
            read.inline_configs = configs;
            read.has_optional_requires = is_optional;
        }
    }

    pub fn bootstrap(&mut self, call: Call) -> Value {
        let mut list = Array::default();
        self.append_items(&mut list, call.arg(1));
        let is_own = self.project.sources.entry(self.here.file).role == Role::Source || self.host.program.is_listed;
        if is_own && !self.host.is_running_tests {
            let (roots, configs) = self.read_module_list(&list);
            let strict = self.heap.plain(call.arg(2).value).and_then(|options| self.field(options, "strictDi"));
            let is_strict = strict.is_some_and(|strict| strict.value.truth() == Some(true));
            let page = self.project.sources.get(self.here.file).html().map(|_| self.here.file);
            if roots.iter().any(Name::is_exact) {
                let configs = configs.into_iter().map(|(_, config)| config).collect();
                self.host.starts.push(Start { roots, configs, page, is_strict });
            }
        }
        Api::SomeInjector.value()
    }

    /// Remembers what a lazy loader is asked for.
    pub fn note_lazy(&mut self, what: Held) {
        let (mut pending, mut names) = (vec![what], Vec::new());
        while let Some(held) = pending.pop().filter(|_| self.spend(20)) {
            match held.value {
                Value::Str(..) | Value::Unknown | Value::Foreign => names.push(held.name()),
                value => pending.extend(self.entries(value).into_iter().flatten().map(|(_, item)| item)),
            }
        }
        self.host.program.lazy_names.get_or_insert_default().extend(names);
    }

    /// When something that happens here happens, seen from the injectable that owns the code.
    pub fn timing(&self) -> Timing {
        match self.task.stage {
            _ if self.task.conditions > 0 || self.task.tries > 0 || !self.is_judged(self.here.file) => Timing::Guarded,
            Stage::Injecting => Timing::Now,
            _ => Timing::Later,
        }
    }
}
