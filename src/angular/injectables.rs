//! Runs each injectable's body, once loading has ended.

use ustr::Ustr;

use super::wiring::{Job, Machine};
use crate::eval::{Held, ObjectId, Stage, Task, Value};
use crate::model::{Annotation, Effect, Injectable, InjectableId, Name, Purpose, Recipe, RegistrationId};
use crate::sources::Loc;
use crate::syntax::script::FunctionKind;

/// Services that look into each other while they are built run inside each other's tasks.
const MAX_NESTED_BUILDS: u32 = 100;

impl Machine<'_> {
    pub fn add_injectable(&mut self, given: Held, purpose: Purpose, owner: Option<RegistrationId>) -> InjectableId {
        let id = InjectableId(self.host.jobs.len() as u32);
        self.charge_record();
        let (is_certain, suite) = (self.is_certain(), self.host.suite);
        self.host.jobs.push(Job {
            given,
            is_certain,
            this: None,
            scope: None,
            result: None,
            locals: Value::Undefined,
            suite,
        });
        let is_for_tests = self.host.is_running_tests;
        self.host
            .program
            .injectables
            .push(Injectable { is_for_tests, ..Injectable::new(Some(given.at), purpose, owner) });
        // Of several functions that it may be, the first is the injectable; the others are judged as strays.
        for other in self
            .candidates(given.value)
            .into_iter()
            .filter(|&value| self.heap.is_callable(value))
            .skip(1)
            .collect::<Vec<_>>()
        {
            if other.object().is_some_and(|id| self.host.injected.insert(id)) {
                self.add_injectable(other.at(given.at), Purpose::Stray, None);
            }
        }
        let (_, function) = self.split_annotation(given);
        self.host.injected.extend([self.narrowed(given.value), function.value].into_iter().filter_map(Value::object));
        match purpose {
            Purpose::Config | Purpose::ProviderConstructor => self.host.waiting_configs.push_back(id),
            _ => self.host.waiting.push_back(id),
        }
        id
    }

    /// An injectable that the running code hands to the injector.
    pub fn add_inner_injectable(&mut self, given: Held, purpose: Purpose) -> InjectableId {
        let owner = self.task.owner.and_then(|outer| self.host.program[outer].owner);
        self.add_injectable(given, purpose, owner)
    }

    pub fn add_effect(&mut self, effect: Effect) {
        let owner = self.task.owner.unwrap_or_else(|| {
            // Code outside every injectable gets a holder that no module loads.
            let holder = self.add_injectable(Value::Unknown.at(self.heap[self.window].at), Purpose::Stray, None);
            self.host.program[holder].at = None;
            holder
        });
        self.host.program[owner].effects.push(effect);
    }

    /// Runs an injectable at once, as `$injector.invoke` does.
    pub fn invoke_now(&mut self, id: InjectableId, this: Value, locals: Value, constructs: bool) -> Value {
        let job = &mut self.host.jobs[id.0 as usize];
        (job.this, job.locals) = (this.object(), locals);
        self.run_injectable(id, constructs)
    }

    /// Runs all that waits, and all that this brings up.
    pub fn settle(&mut self) {
        self.run_load_callbacks();
        loop {
            self.read_requires();
            while self.run_next_injectable() || self.run_next_deferred() {}
            self.adopt_strays();
            let wiring = &self.host;
            if wiring.waiting.is_empty()
                && wiring.waiting_configs.is_empty()
                && wiring.modules.iter().all(|module| module.is_read)
            {
                break;
            }
        }
    }

    fn run_next_injectable(&mut self) -> bool {
        if let Some(id) = self.host.waiting_configs.pop_front() {
            self.run_injectable(id, false);
        } else if !self.host.waiting_objects.is_empty() {
            for registration in std::mem::take(&mut self.host.waiting_objects) {
                self.read_object(registration);
            }
        } else if let Some(id) = self.host.waiting.pop_front() {
            self.run_injectable(id, false);
        } else {
            return false;
        }
        true
    }

    fn read_object(&mut self, registration: RegistrationId) {
        let given = self.host.given[&registration];
        if self.host.program[registration].recipe == Recipe::Provider {
            return self.read_provider(registration, given.value);
        }
        // A component has no factory of its own; this one holds what its definition does.
        let holder = self.add_injectable(Value::Unknown.at(given.at), Purpose::Instance, Some(registration));
        self.host.program[registration].injectable = Some(holder);
        self.run_task(Task::new(Stage::Injecting, Some(holder), false, 0), given.at.file, |machine| {
            machine.read_directive(registration, given);
            Ok(Value::Undefined)
        });
    }

    fn read_provider(&mut self, registration: RegistrationId, instance: Value) {
        self.host.provider_instances.insert(registration, instance);
        let Some(object) = self.narrowed(instance).object() else { return };
        match self.field(object, "$get") {
            Some(get) => {
                let id = self.add_injectable(get, Purpose::Instance, Some(registration));
                self.host.jobs[id.0 as usize].this = Some(object);
                self.host.program[registration].injectable = Some(id);
            }
            None => self.host.program[registration].lacks_get = self.heap.plain(instance).is_some(),
        }
    }

    /// What an injected service is.
    pub fn build_service(&mut self, name: Ustr) -> Value {
        let provided = name
            .strip_suffix("Provider")
            .and_then(Ustr::from_existing)
            .filter(|_| !self.host.by_key.contains_key(&name));
        let known = self.host.by_key.get(&provided.unwrap_or(name)).filter(|_| !name.contains(Name::WILDCARD));
        let Some(&id) = known else { return Value::Unknown };
        if self.host.is_running_tests || self.host.nested_builds > MAX_NESTED_BUILDS {
            return Value::Unknown;
        }
        self.host.nested_builds += 1;
        if let Some(constructor) = self.host.program[id].constructor {
            self.run_injectable(constructor, false);
        }
        let registration = &self.host.program[id];
        let built = match (registration.recipe, registration.injectable) {
            (Recipe::Provider, _) if provided.is_some() => {
                self.host.provider_instances.get(&id).copied().unwrap_or(self.host.given[&id].value)
            }
            _ if provided.is_some() => Value::Unknown,
            (Recipe::Value | Recipe::Constant, _) => self.host.given[&id].value,
            (_, Some(injectable)) => self.run_injectable(injectable, false),
            _ => Value::Unknown,
        };
        let built = self.built(built);
        self.host.nested_builds -= 1;
        if built.is_nullish() { Value::Unknown } else { built }
    }

    /// Runs an injectable ahead of its turn, since the running code needs what it gives.
    pub fn run_nested(&mut self, id: InjectableId) -> Value {
        if self.host.nested_builds > MAX_NESTED_BUILDS {
            return Value::Unknown;
        }
        self.host.nested_builds += 1;
        let result = self.run_injectable(id, false);
        self.host.nested_builds -= 1;
        result
    }

    fn run_injectable(&mut self, id: InjectableId, constructs: bool) -> Value {
        if let Some(result) = self.host.jobs[id.0 as usize].result {
            return result;
        }
        self.host.jobs[id.0 as usize].result = Some(Value::Unknown);
        let Injectable { purpose, owner, .. } = self.host.program[id];
        let recipe = owner.filter(|_| purpose == Purpose::Instance).map(|owner| self.host.program[owner].recipe);
        let is_thorough = matches!(purpose, Purpose::Config | Purpose::ProviderConstructor);
        let constructs = constructs
            || matches!(purpose, Purpose::Controller | Purpose::ProviderConstructor)
            || recipe == Some(Recipe::Service);
        let file = self.host.jobs[id.0 as usize].given.at.file;
        let suite = std::mem::replace(&mut self.host.suite, self.host.jobs[id.0 as usize].suite);
        let result = self.run_task(Task::new(Stage::Injecting, Some(id), is_thorough, 0), file, |machine| {
            let result = machine
                .annotate(id)
                .map_or(Value::Unknown, |function| machine.call_injectable(id, function, constructs));
            match (owner, recipe) {
                (Some(owner), _) if purpose == Purpose::ProviderConstructor => machine.read_provider(owner, result),
                (Some(owner), Some(Recipe::Directive)) => {
                    machine.read_directive(owner, result.at(machine.host.jobs[id.0 as usize].given.at));
                }
                (_, Some(Recipe::Factory | Recipe::Filter | Recipe::Animation)) => machine.check_result(id),
                _ => {}
            }
            Ok(result)
        });
        self.host.suite = suite;
        self.host.jobs[id.0 as usize].result = Some(result);
        result
    }

    fn call_injectable(&mut self, id: InjectableId, function: ObjectId, constructs: bool) -> Value {
        let (Some(reference), at) = (self.host.program[id].function, self.heap[function].at) else {
            return Value::Unknown;
        };
        let Injectable { purpose, annotation, .. } = self.host.program[id];
        // Functions can hand each other to the injector without end.
        if !self.host.injected_functions.insert(reference) && self.is_exhausted() {
            self.exhausted.push(reference.file);
            return Value::Unknown;
        }
        let is_needless = !self.is_judged(reference.file)
            && matches!(purpose, Purpose::Run | Purpose::ViewHelper | Purpose::Controller);
        if is_needless {
            return Value::Unknown;
        }
        self.earn(self.size_of(reference) as usize);
        let declared = &self.script(reference.file)[reference.id];
        let constructs = constructs && declared.kind != FunctionKind::Arrow
            || matches!(declared.kind, FunctionKind::Constructor | FunctionKind::DefaultConstructor);
        let tokens = self.host.program[id].tokens.clone();
        let mut args: Vec<_> = tokens.iter().map(|token| self.injected_value(id, token.text).at(at)).collect();
        if annotation == Annotation::Unknown || args.len() < declared.params.len() {
            args.resize(args.len().max(declared.params.len()), Value::Unknown.at(at));
        }
        let this = match self.host.jobs[id.0 as usize].this {
            _ if constructs => self.new_instance(Value::Object(function), at),
            Some(this) => this,
            None => self.new_object(at),
        };
        self.host.jobs[id.0 as usize].this = Some(this);
        if let Some(closure) = self.heap.closure_mut(Value::Object(function)) {
            closure.owner = Some(id);
        }
        let returned = self.enter(function, Value::Object(this), Some(&args), at).unwrap_or(Value::Unknown);
        self.heap[this].is_open |= self.task.hit_limit || purpose == Purpose::Controller;
        let result = if constructs { self.constructed(this, returned) } else { returned };
        self.adopt_methods(this);
        result
    }

    fn injected_value(&mut self, id: InjectableId, token: Ustr) -> Value {
        let (job, purpose) = (&self.host.jobs[id.0 as usize], self.host.program[id].purpose);
        let at = job.given.at;
        if let Some(local) = job.locals.object().and_then(|locals| self.heap[locals].own(token)) {
            return local.held.value;
        }
        let decorated = self.host.program[id].owner.map(|owner| &self.host.program[owner]);
        let decorated = decorated.filter(|it| it.recipe == Recipe::Decorator).map(|it| it.key);
        match token.as_str() {
            "$scope" => {
                let scope = self.new_scope(at);
                self.host.jobs[id.0 as usize].scope = Some(scope);
                Value::Object(scope)
            }
            "$delegate" if decorated.is_some_and(|key| key == "$rootScope") => self.root_scope(),
            "$delegate" if let Some(key) = decorated => Value::Lazy(key),
            "$window" => Value::Object(self.window),
            _ => self.looked_up_value(token, matches!(purpose, Purpose::Config | Purpose::ProviderConstructor)),
        }
    }

    /// What an injector gives for a name, which may be computed.
    pub fn looked_up_value(&mut self, name: Ustr, is_config: bool) -> Value {
        if name == "$rootScope" {
            return self.root_scope();
        }
        self.service_value(name, is_config)
    }

    fn root_scope(&mut self) -> Value {
        let scope = self.host.root_scope.unwrap_or_else(|| self.new_scope(self.heap[self.window].at));
        Value::Object(*self.host.root_scope.insert(scope))
    }

    fn new_scope(&mut self, at: Loc) -> ObjectId {
        let scope = self.new_object(at);
        self.heap[scope].is_open = true;
        scope
    }
}
